"""A paper's printed numbers set against ours, each with a computed verdict."""
