"""Bias-corrected percentile intervals from a parametric bootstrap.

The life test is repeated under the fitted model, and each repeat is fitted by the same method.
The limits are percentiles of the target over those refits, with Efron's correction: if a share
Phi(z0) of the refits lies below the estimate, the normal scores of both percentiles move by 2 z0.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from replication.arrays import Floats
from replication.estimators.intervals import resample
from replication.estimators.intervals.percentiles import ordered_values, quantiles, tail_shares
from replication.estimators.intervals.request import Limits, Request
from replication.estimators.intervals.targets import Target
from replication.estimators.problem import Problem


def why_unsupported(problem: Problem, method: str, target: Target) -> str | None:
    """Say why the bootstrap is not valid here, or return None if the test can be repeated."""
    return resample.why_unsupported(problem.sample)


def limits(request: Request) -> Limits:
    """Bootstrap each replication that has an estimate, from repeats of its own."""
    ends = request.blank_ends()
    failed = 0
    for row in np.flatnonzero(request.estimate.exists):
        single, values = request.replication(row)
        refits = resample.simulated_estimates(
            single, request.method, values, request.simulations, request.rng
        )
        failed += int((~refits.exists).sum())
        for index, target in enumerate(request.targets):
            ordered = ordered_values(target, single, refits.values)
            shares = _corrected_shares(ordered, request.points[index, row], request.level)
            ends[index, :, row] = quantiles(ordered, shares)
    return Limits(ends, failed)


def _corrected_shares(refitted: Floats, point: float, level: float) -> Floats:
    """Return the shares of the refitted values that are to lie below the two limits."""
    # A tie counts half. So does the estimate itself, which keeps the share away from 0 and 1.
    halves_below = (refitted < point).sum() + (refitted <= point).sum() + 1
    median_bias = ndtri(halves_below / (2 * len(refitted) + 2))
    return ndtr(2 * median_bias + ndtri(tail_shares(level)))
