"""A paper's printed numbers set against ours, each with a computed verdict.

``book/verdicts.md`` states the rule, and `verdicts.audit` applies it. Its parts are:

- `printed`: the paper's numbers, and their places in its tables;
- `agreement`: the tolerance of one number, and the allowance for chance;
- `identities`, `simulated_bounds` and `impossible_cells`: the numbers that cannot be right;
- `deviations`, `scores`, `trials` and `reconstructions`: the programs that may have given them;
- `open_blocks`: what is known of the numbers that stay without a cause;
- `ledger`: the file of all the verdicts.

Its terms are:

- a *program* is one way to compute a table's numbers, and *ours* is the paper's stated design;
- a number *misses* if it does not agree with a program's value, and is *exact* if not simulated;
- a *deviation* is a stated change to the design, and its *block* is the cells that it moves;
- a *reconstruction* is the value that an accepted deviation gives in a cell;
- a *placebo* is a simple wrong program, which should fail where the deviation fits;
- a *neighbour* is the deviation with another value of a constant that was read from the print;
- a *break* is an identity or a bound that the printed numbers violate.
"""
