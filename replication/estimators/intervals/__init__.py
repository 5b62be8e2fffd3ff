"""Confidence and credible intervals, for parameters, quantiles and reliability.

Start at `kinds`, which lists the kinds and chooses the default. Each kind has a file of its own,
and `targets` holds the quantities that an interval can be for.
"""
