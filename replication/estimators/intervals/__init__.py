"""Confidence and credible intervals, for parameters, quantiles and reliability."""
