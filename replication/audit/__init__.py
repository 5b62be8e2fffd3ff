"""A paper's printed numbers set against ours, each with a computed verdict.

``book/verdicts.md`` states the rule, and `verdicts.audit` applies it. Its parts are:

- `printed`: the paper's numbers, and their places in its tables;
- `agreement`: the tolerance of one number, and the allowance for chance;
- `identities`, `simulated_bounds` and `impossible_cells`: the numbers that cannot be right;
- `deviations`, `scores`, `trials` and `reconstructions`: the programs that may have given them;
- `open_blocks`: what is known of the numbers that stay without a cause;
- `ledger`: the file of all the verdicts.
"""
