"""Families that a reader defines by one formula. SymPy is imported only when one is.

`define` is the entry. It calls `trial.build`, which takes these steps:

1. `grammar` parses the text into a SymPy expression, without running it.
2. `equations` derives the density. It has `log_rewrite` express the logarithms of the survival
   function, the distribution function and the density in the stable functions of `primitives`,
   and has `autodiff` differentiate and evaluate them.
3. `validate` refuses what is no survival function, and finds the parameters' ranges by trial.

The result is a `family.Formula`, on one of the three ranges of time in `support`.
"""
