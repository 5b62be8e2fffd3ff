"""Profile-likelihood intervals: the values that a likelihood-ratio test does not reject."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import chdtri

from replication.arrays import Floats, Ints
from replication.distributions.location_scale import LocationScale
from replication.estimators.intervals.targets import (
    IDENTITY,
    ParameterTarget,
    QuantileTarget,
    Target,
)
from replication.estimators.intervals.wald import standard_error
from replication.estimators.methods.registry import solve, split_by_cause
from replication.estimators.solvers import existence
from replication.estimators.solvers.likelihood import loglik
from replication.estimators.solvers.problem import Estimate, Pin, Problem

# On a logarithmic link, a limit further away than this is reported as 0 or infinity.
FURTHEST_LOG = 25.0
MAX_DOUBLINGS = 14


def objection(problem: Problem, target: Target) -> str | None:
    if isinstance(target, ParameterTarget):
        return None
    if problem.sample.causes:
        return "are not available for the life under all causes together"
    if "intercept" in problem.fixed:
        return "are not available for quantiles and reliability when the intercept is fixed"
    if "mu" in problem.fixed and problem.free_shapes:
        return "are not available for quantiles and reliability when only the location is fixed"
    return None


def profile(problem: Problem, estimate: Estimate, target: Target, level: float) -> Floats:
    if problem.sample.causes:
        assert isinstance(target, ParameterTarget)
        cause, index = divmod(
            problem.names.index(target.name), len(problem.names) // len(problem.sample.causes)
        )
        part = split_by_cause(problem)[cause]
        return profile(part, solve(part, "ml"), ParameterTarget(part.names[index]), level)
    if len(problem.free) == 1 and not isinstance(target, ParameterTarget):
        return _through_only_parameter(problem, estimate, target, level)

    link, size = target.link(problem, for_profile=True), problem.size
    centre = np.clip(link.forward(target.value(problem, estimate.values)), -1e300, 1e300)
    is_log = link.back is not IDENTITY.back
    if is_log and not isinstance(target, ParameterTarget | QuantileTarget):
        centre = centre.clip(-6.5, 30)  # a reliability that has rounded to 0 or 1
    # Both sides of every replication form one batch.
    source, side = np.tile(np.arange(size), 2), np.repeat([-1.0, 1.0], size)
    critical = np.sqrt(chdtri(_degrees(problem, estimate, target), 1 - level))[source]
    stride = side * critical * _first_step(problem, estimate, target, is_log)[source]
    room = np.where(side < 0, centre[source] - link.lower, link.upper - centre[source])
    furthest = (np.minimum(room, FURTHEST_LOG) if is_log else room) / np.abs(stride)

    def excess(strides: Floats, rows: Ints) -> Floats:
        rows = rows.astype(np.int64)
        at = np.clip(centre[source[rows]] + strides * stride[rows], link.lower, link.upper)
        drop = estimate.criterion[source[rows]] - _height(
            problem.take(source[rows]), target, link.back(at)
        )
        return np.where(np.isfinite(drop), np.sqrt(2 * drop.clip(0)), 1e3) - critical[rows]

    strides = _crossing(excess, furthest, estimate.exists[source], _has_wall(problem))
    limits = np.clip(centre[source] + strides * stride, link.lower, link.upper)
    return link.back(limits).reshape(2, size)


def _crossing(
    excess: Callable[[Floats, Ints], Floats], furthest: Floats, wanted: np.ndarray, has_wall: bool
) -> Floats:
    """How many strides out the excess turns positive: infinity if it never does."""
    found = np.where(wanted, np.inf, np.nan)
    inner, outer = np.zeros(len(found)), np.minimum(1.0, furthest)
    rows, crossed = np.flatnonzero(wanted), np.zeros(len(found), dtype=bool)
    for _ in range(MAX_DOUBLINGS):
        if not len(rows):
            break
        crossed[rows] = excess(outer[rows], rows) > 0
        rows = rows[~crossed[rows] & (outer[rows] < furthest[rows])]
        inner[rows], outer[rows] = outer[rows], np.minimum(2 * outer[rows], furthest[rows])
    rows = np.flatnonzero(crossed)
    if len(rows):
        tolerances = {"xatol": 1e-7, "fatol": 1e-6}
        root = find_root(excess, (inner[rows], outer[rows]), args=(rows,), tolerances=tolerances)
        # A jump is the end of the support if the model has one, and otherwise a failed search,
        # which must not pass for a limit.
        genuine = has_wall | (np.abs(root.f_x) < 1e-2)
        found[rows] = np.where(root.status == -1, 0, np.where(genuine, root.x, np.inf))
    return found


def _height(problem: Problem, target: Target, value: Floats) -> Floats:
    """The highest log-likelihood at which the target has this value."""
    if isinstance(target, ParameterTarget):
        held = problem.fixing({target.name: value})
        if not held.free:
            return loglik(held.sample, held.family, held.fixed)
        return solve(held, "ml").criterion
    if isinstance(target, QuantileTarget):
        pin = Pin(value, np.full_like(value, -np.log1p(-target.probability)), target.covariates)
    else:
        pin = Pin(np.full_like(value, target.time), -np.log(value), target.covariates)
    return solve(replace(problem, pin=pin), "ml").criterion


def _first_step(problem: Problem, estimate: Estimate, target: Target, is_log: bool) -> Floats:
    """The standard error, or where there is none the natural size of the target."""
    error = standard_error(problem, estimate, target, target.link(problem, for_profile=True))
    natural = np.full(problem.size, 0.3)
    if not is_log and "sigma" in estimate.values:
        natural = estimate.values["sigma"] / problem.sample.failures
    elif target == ParameterTarget("beta") and "rate" in estimate.values:
        natural = 1 / existence.last_known_alive(problem.sample)
    step = np.where((error > 0) & np.isfinite(error), error, natural)
    return np.minimum(step, 1.0) if is_log else step


def _has_wall(problem: Problem) -> bool:
    return isinstance(problem.family, LocationScale) and not problem.family.regular


def _degrees(problem: Problem, estimate: Estimate, target: Target) -> Floats:
    """At the first failure the exponential's location is not regular: its ratio is χ² on 2."""
    if target != ParameterTarget("theta") or not _has_wall(problem):
        return np.ones(problem.size)
    return np.where(
        estimate.values["theta"] >= existence.first_known_dead(problem.sample), 2.0, 1.0
    )


def _through_only_parameter(
    problem: Problem, estimate: Estimate, target: Target, level: float
) -> Floats:
    """With one free parameter, the target's range over that parameter's interval."""
    only = ParameterTarget(problem.free[0])
    lower, upper = profile(problem, estimate, only, level).clip(-1e150, 1e150)
    lower = lower.clip(1e-150) if only.link(problem).forward is np.log else lower
    along = lower[:, None] + (upper - lower)[:, None] * np.linspace(0, 1, 65)
    values = {name: value[:, None] + 0 * along for name, value in estimate.values.items()}
    reached = target.value(problem, values | {only.name: along})
    return np.stack([reached.min(axis=1), reached.max(axis=1)])
