"""Profile-likelihood intervals: the values of a quantity that a likelihood-ratio test accepts.

The quantity is called the target. It is a parameter, a quantile, a reliability or the mean. Its
profile at a value v is the highest log-likelihood among all the parameters that give the target
that value. The fall is the log-likelihood at the estimate less that, and the deviance is twice the
fall. The interval holds every v whose deviance is below a cut-off, usually χ² on one degree.

The work is divided as follows.

- `cut_off` gives the cut-off.
- `routes` chooses how the limits are found. This file then follows that route.
- `search` moves outward from the estimate on each side, until the deviance reaches the cut-off.
- At each value it needs the fall. `refit` gets that from the family's own solver. `penalized` gets
  it for any target from a penalised likelihood, in the coordinates of `whitened`.
- `regression` is a shortcut that finds all the limits of a large regression together.
"""

from collections.abc import Sequence

import numpy as np

from replication.arrays import Floats
from replication.distributions.naming import cause_suffixes
from replication.estimators.intervals.profile import penalized, refit, regression
from replication.estimators.intervals.profile.cut_off import cut_off
from replication.estimators.intervals.profile.routes import Route, choose_route, simplest
from replication.estimators.intervals.profile.search import ProfileSearch
from replication.estimators.intervals.targets import ParameterTarget, Target
from replication.estimators.methods.registry import solve, split_by_cause
from replication.estimators.problem import Estimate, Problem

# A target need not be monotone in the only parameter, so it is evaluated at this many values.
POINTS_ALONG_INTERVAL = 65
# An open end of that parameter's interval is replaced by this number, or by its reciprocal.
HUGE = 1e150


def profile(
    problem: Problem, estimate: Estimate, targets: Sequence[Target], level: float, adjusted: bool
) -> Floats:
    """Return the limits (targets, 2, replications) for targets that are all of one type.

    A limit that the data do not set is the end of the target's range, which may be infinite.
    The penalised route keeps an unknown shape of a location-scale family within the family's grid,
    so a limit beyond that may count as not set. The limits are NaN where there is no estimate.
    """
    targets = [simplest(problem, target) for target in targets]
    names = [target.name for target in targets if isinstance(target, ParameterTarget)]
    route = choose_route(problem, targets)
    match route:
        case Route.CAUSE_BY_CAUSE:
            return _cause_by_cause(problem, names, level, adjusted)
        case Route.THROUGH_ONLY_PARAMETER:
            return _through_only_parameter(problem, estimate, targets, level, adjusted)
        case Route.WHOLE_REGRESSION:
            return _whole_regression(problem, estimate, names, level, adjusted)
        case Route.ONE_BY_ONE:
            each = [profile(problem, estimate, [target], level, adjusted) for target in targets]
            return np.concatenate(each)

    deviance = cut_off(problem, estimate, targets[0], level, adjusted)
    search = ProfileSearch(problem, estimate, targets, deviance)
    if route is Route.REFIT:
        distances = refit.distances(search, search.wanted)
    else:
        distances = penalized.distances(search, check=route is Route.PENALIZED_AND_CHECKED)
    return search.limits_at(distances)


def _cause_by_cause(problem: Problem, names: list[str], level: float, adjusted: bool) -> Floats:
    """Profile each parameter within its own cause, since the likelihood is a product over them."""
    limits: dict[str, Floats] = {}
    suffixes = cause_suffixes(problem.sample.causes)
    for suffix, part in zip(suffixes, split_by_cause(problem), strict=True):
        wanted = [name for name in part.names if name + suffix in names]
        if not wanted:
            continue
        targets = [ParameterTarget(name) for name in wanted]
        found = profile(part, solve(part, "ml"), targets, level, adjusted)
        limits |= {name + suffix: ends for name, ends in zip(wanted, found, strict=True)}
    return np.array([limits[name] for name in names])


def _through_only_parameter(
    problem: Problem, estimate: Estimate, targets: Sequence[Target], level: float, adjusted: bool
) -> Floats:
    """Return each target's range over the interval of the one parameter that is free."""
    only = ParameterTarget(problem.free[0])
    ends = profile(problem, estimate, [only], level, adjusted)[0]
    limits = _ranges_within(problem, estimate, targets, ends, HUGE)
    is_open = np.isinf(ends) | (ends == 0)
    if not is_open.any():
        return limits

    # A limit that depends on what stands in for an open end is itself open.
    nearer = _ranges_within(problem, estimate, targets, ends, np.sqrt(HUGE))
    has_moved = np.isfinite(nearer) & ~np.isclose(limits, nearer, atol=0)
    link = targets[0].link(problem, for_profile=True)
    ends_of_range = link.back(np.array([[link.lower], [link.upper]]))
    return np.where(has_moved, ends_of_range, limits)


def _ranges_within(
    problem: Problem, estimate: Estimate, targets: Sequence[Target], ends: Floats, huge: float
) -> Floats:
    """Return each target's range between the only parameter's ``ends``, with ``huge`` if open."""
    only = ParameterTarget(problem.free[0])
    lower, upper = np.where(np.isinf(ends), np.sign(ends) * huge, ends.clip(-HUGE, HUGE))
    if only.link(problem).forward is np.log:
        lower = np.where(lower == 0, 1 / huge, lower.clip(1 / HUGE))
    along = lower[:, None] + (upper - lower)[:, None] * np.linspace(0, 1, POINTS_ALONG_INTERVAL)
    # Adding 0 times the points gives the fixed parameters their shape, and their NaNs.
    values = {name: value[:, None] + 0 * along for name, value in estimate.values.items()}
    values[only.name] = along
    reached = np.array([target.value(problem, values) for target in targets])
    return np.stack([reached.min(axis=2), reached.max(axis=2)], axis=1)


def _whole_regression(
    problem: Problem, estimate: Estimate, names: list[str], level: float, adjusted: bool
) -> Floats:
    """Find all the limits together, and refit for any parameter on which that does not converge."""
    deviance = cut_off(problem, estimate, ParameterTarget(names[0]), level, adjusted)
    together = regression.limits(problem, estimate, deviance[0])
    limits = np.empty((len(names), 2, 1))
    for index, name in enumerate(names):
        limits[index, :, 0] = together[problem.free.index(name)]
        if np.isnan(limits[index]).any():
            search = ProfileSearch(problem, estimate, [ParameterTarget(name)], deviance)
            limits[index] = search.limits_at(refit.distances(search, search.wanted))[0]
    return limits
