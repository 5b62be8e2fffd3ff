"""Percentiles of simulated values, which the pivotal, bootstrap and credible kinds share."""

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Values
from replication.estimators.intervals.targets import Target
from replication.estimators.problem import Problem

# Interpolating between infinite draws would give NaN, so they are given this size.
STAND_IN_FOR_INFINITY = 1e300
# A quantile beyond this is taken to have been interpolated towards such a draw.
LARGEST_FINITE = 1e150


def ordered_values(target: Target, problem: Problem, draws: Values) -> Floats:
    """Return the target at each draw of one sample's parameters, sorted and without NaN."""
    values = np.sort(target.value(problem, draws))
    return values[~np.isnan(values)]


def tail_shares(level: float) -> Floats:
    """Return the shares of a law that lie below the two limits of an equal-tailed interval."""
    return np.array([0.5 - level / 2, 0.5 + level / 2])


def equal_tails(draws: Floats, level: float) -> Floats:
    """Return the two `quantiles` that have the middle ``level`` of the draws between them."""
    return quantiles(draws, tail_shares(level))


def quantiles(draws: Floats, shares: Floats) -> Floats:
    """Return quantiles along the last axis, with the shares first; NaN if there are no draws.

    The k-th of n draws stands at the share k / (n + 1), which makes the coverage exact on average
    over the simulation.
    """
    if not draws.shape[-1]:
        return np.full((len(shares), *draws.shape[:-1]), np.nan)
    finite = draws.clip(-STAND_IN_FOR_INFINITY, STAND_IN_FOR_INFINITY)
    found = np.quantile(finite, shares, axis=-1, method="weibull")
    return np.where(np.abs(found) > LARGEST_FINITE, found * np.inf, found)
