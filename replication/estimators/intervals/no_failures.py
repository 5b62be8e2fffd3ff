"""The one-sided bound from a test in which nothing failed, when one parameter is unknown.

It excludes the values at which so clean a record would have a chance below 1 - level. For a
Weibull law of known shape this is the bound often called Weibayes.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize.elementwise import find_root

from replication.arrays import Floats
from replication.estimators.intervals.targets import ParameterTarget, Target
from replication.estimators.ml.existence import last_known_alive
from replication.estimators.objectives.loglik import loglik, within_support
from replication.estimators.problem import Problem

# The parameter is looked for within this many natural logarithms, or asinh units, of 1.
REACH = np.linspace(-300, 300, 601)


def why_unsupported(problem: Problem, method: str) -> str | None:
    if problem.sample.failures.any():
        return "are for a test without failures"
    return None if method == "ml" and len(problem.free) == 1 else "need ml and one free parameter"


def bounds(problem: Problem, targets: Sequence[Target], level: float) -> Floats:
    """Limits of shape (targets, 2, replications); the open side is the end of the range."""
    name = problem.free[0]
    sample = within_support(problem.sample, problem.family)
    own = ParameterTarget(name).link(problem, for_profile=True)
    is_positive = own.forward is np.log or own.lower == 0
    back = np.exp if is_positive else np.sinh

    def values(point: Floats) -> dict[str, Floats]:
        known = {key: np.full(len(point), value) for key, value in problem.fixed.items()}
        return known | {name: back(point)}

    def excess(point: Floats, rows: np.ndarray) -> Floats:
        height = loglik(sample.take(rows.astype(np.int64)), problem.family, values(point))
        return np.maximum(height, -1e6) - np.log1p(-level)

    every = np.arange(problem.size)
    heights = np.array([excess(np.full(problem.size, point), every) for point in REACH])
    crossings = (heights[:-1] * heights[1:] <= 0) & (heights[:-1] != heights[1:])
    cell = crossings.argmax(axis=0)
    root = find_root(excess, (REACH[cell], REACH[cell + 1]), args=(every,)).x
    # Anything but one crossing leaves no single bound.
    root[(crossings.sum(axis=0) != 1) | ~np.isfinite(last_known_alive(sample))] = np.nan
    safer = root + 1e-4 * np.sign(heights[cell + 1, every] - heights[cell, every])
    limits = []
    for target in targets:
        bound, beyond = (target.value(problem, values(point)) for point in (root, safer))
        link = target.link(problem, for_profile=True)
        least, most = link.back(np.array([link.lower, link.upper]))
        ends = np.where(beyond >= bound, bound, least), np.where(beyond >= bound, most, bound)
        limits.append(np.where(np.isnan(bound), np.nan, ends))
    return np.array(limits)
