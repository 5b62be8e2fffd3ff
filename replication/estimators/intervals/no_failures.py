"""The one-sided bound from a test in which nothing failed, when one parameter is unknown.

It excludes the values at which so clean a record would have a chance below 1 - level. For a
Weibull law of known shape this is the bound often called Weibayes. That chance is the likelihood,
so the bound is a root, which a scan brackets and SciPy then finds.
"""

import numpy as np
from scipy.optimize.elementwise import find_root

from replication.arrays import Floats
from replication.estimators.intervals.request import Limits, Request
from replication.estimators.intervals.targets import ParameterTarget, Target
from replication.estimators.ml.existence import last_known_alive
from replication.estimators.objectives.loglik import loglik, within_support
from replication.estimators.problem import Problem

# The bound is looked for at these values of x, which is the logarithm of a positive parameter
# and the asinh of any other.
SCAN = np.linspace(-300, 300, 601)
# A step this long in x, into the values that are not excluded, shows which way a target moves.
SMALL_STEP = 1e-4
# The root finder needs finite values, so lower log-likelihoods are raised to this.
LOWEST_LOGLIK = -1e6


def why_unsupported(problem: Problem, method: str, target: Target) -> str | None:
    """Say why the one-sided bound is not valid here, or return None if it is."""
    if problem.sample.failures.any():
        return "are for a test without failures"
    if method != "ml" or len(problem.free) != 1:
        return "need ml and one free parameter"
    return None


def limits(request: Request) -> Limits:
    """Return each target's bound on one side, and the end of its range on the other."""
    problem = request.problem
    at_bound, just_inside = _bounding_parameters(problem, request.level)
    ends = []
    for target in request.targets:
        bound = target.value(problem, at_bound)
        is_lower_bound = target.value(problem, just_inside) >= bound
        link = target.link(problem, for_profile=True)
        least, most = link.back(np.array([link.lower, link.upper]))
        lower = np.where(is_lower_bound, bound, least)
        upper = np.where(is_lower_bound, most, bound)
        ends.append(np.where(np.isnan(bound), np.nan, [lower, upper]))
    return Limits(np.array(ends))


def _bounding_parameters(
    problem: Problem, level: float
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Return the parameters at each replication's bound, and just on its allowed side.

    The free parameter is NaN where there is no single bound.
    """
    (free,) = problem.free
    sample = within_support(problem.sample, problem.family)
    link = ParameterTarget(free).link(problem, for_profile=True)
    is_positive = link.forward is np.log or link.lower == 0

    def parameters_at(x: Floats) -> dict[str, Floats]:
        """Return all the parameters, with the free one at ``x``."""
        values = {name: np.full(len(x), value) for name, value in problem.fixed.items()}
        values[free] = np.exp(x) if is_positive else np.sinh(x)
        return values

    def excess(x: Floats, rows: np.ndarray) -> Floats:
        """Return the log chance of no failure, less log(1 - level), for these replications."""
        log_chance = loglik(sample.take(rows.astype(np.int64)), problem.family, parameters_at(x))
        return np.maximum(log_chance, LOWEST_LOGLIK) - np.log1p(-level)

    rows = np.arange(problem.size)
    scanned = np.array([excess(np.full(problem.size, x), rows) for x in SCAN])
    before = scanned[:-1]
    after = scanned[1:]
    changes_sign = (before * after <= 0) & (before != after)
    cell = changes_sign.argmax(axis=0)
    root = find_root(excess, (SCAN[cell], SCAN[cell + 1]), args=(rows,)).x
    has_one_root = changes_sign.sum(axis=0) == 1
    has_survivor = np.isfinite(last_known_alive(sample))
    root[~(has_one_root & has_survivor)] = np.nan
    uphill = np.sign(after[cell, rows] - before[cell, rows])
    return parameters_at(root), parameters_at(root + SMALL_STEP * uphill)
