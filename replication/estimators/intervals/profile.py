"""Profile-likelihood intervals: the values that a likelihood-ratio test does not reject."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import chdtri, stdtrit

from replication.arrays import Floats, Ints, Mask
from replication.distributions.formula.family import Formula
from replication.distributions.location_scale import LocationScale
from replication.estimators.intervals import coefficients, ridge
from replication.estimators.intervals.crossing import crossing
from replication.estimators.intervals.targets import (
    IDENTITY,
    LOG_LOG,
    MeanTarget,
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
    merged,
)
from replication.estimators.intervals.wald import standard_error
from replication.estimators.methods.registry import solve, split_by_cause
from replication.estimators.solvers import existence
from replication.estimators.solvers.likelihood import loglik, within_support
from replication.estimators.solvers.problem import Estimate, Pin, Problem
from replication.estimators.solvers.shapes import best_on_grid

# On a logarithmic link, a limit further away than this is reported as 0 or infinity.
FURTHEST_LOG = 25.0
MOST_CHECKED, ONE_PEAK_FROM = 3, 1_000
# Beyond these, on its link, a chance has rounded to 0 or 1.
CHANCE_RANGE = (-6.5, 30.0)

# For linked values to aim at and the walks that they belong to: the fall of the log-likelihood,
# and the values reached.
Descent = Callable[[Floats, Ints], tuple[Floats, Floats]]


def objection(problem: Problem, target: Target) -> str | None:
    if _can_hold(problem, _simplest(problem, target)):
        return None
    if problem.has_free_threshold:
        return "are not available for this quantity when the threshold theta is estimated"
    if len(problem.free) > ridge.MOST_PARAMETERS:
        return f"are not available for this quantity beyond {ridge.MOST_PARAMETERS} parameters"
    return None


def is_too_slow(problem: Problem, target: Target) -> bool:
    """Whether the search would take more than a few seconds, even on the condensed sample."""
    if problem.size > 1:
        return False
    part = split_by_cause(problem)[0] if isinstance(target, ParameterTarget) else problem
    rows, parameters = part.condensed().sample.rows, len(problem.free)
    if problem.free_shapes:
        return rows * parameters > 4_000 or len(part.free) > ridge.MOST_PARAMETERS
    if not isinstance(target, ParameterTarget):
        return rows * parameters**2 > 2e6 and not _can_hold(problem, target)
    if coefficients.applies(problem):
        return rows * parameters > 2.5e6
    return parameters * (rows + 2_000) * (len(part.free) ** 2 + 50) > 4e7


def _simplest(problem: Problem, target: Target) -> Target:
    """The exponential's mean is the time at which its cumulative hazard is 1."""
    if isinstance(target, MeanTarget) and problem.has_free_threshold and not problem.sample.causes:
        return QuantileTarget(-np.expm1(-1), target.covariates)
    return target


def _can_hold(problem: Problem, target: Target) -> bool:
    """Whether the model's own solver can hold the target at a value."""
    if isinstance(target, ParameterTarget):
        return True
    is_point_on_curve = isinstance(target, QuantileTarget) or (
        isinstance(target, ReliabilityTarget) and target.given is None
    )
    needs_location = "intercept" in problem.fixed or ("mu" in problem.fixed and problem.free_shapes)
    has_pins = not isinstance(problem.family, Formula) and not problem.sample.causes
    return is_point_on_curve and has_pins and not needs_location


def profile(
    problem: Problem, estimate: Estimate, targets: Sequence[Target], level: float, adjusted: bool
) -> Floats:
    """Limits of shape (targets, 2, replications), for targets that are all of one type."""
    targets = [_simplest(problem, target) for target in targets]
    if isinstance(targets[0], ParameterTarget):
        found = np.full((len(targets), 2, problem.size), np.nan)
        if coefficients.applies(problem):
            cut_off = _cut_off(problem, estimate, targets[0], level, adjusted)[0]
            limits = coefficients.limits(problem, estimate, cut_off)
            named = dict(zip(problem.free, limits, strict=True))
            found[..., 0] = [named[t.name] for t in targets if isinstance(t, ParameterTarget)]
        for own, (part, fitted, target) in zip(
            found, _own_models(problem, estimate, targets), strict=True
        ):
            if np.isnan(own).any():
                own[:] = _search(part, fitted, [target], level, adjusted)[0]
        return found
    if len(problem.free) == 1:
        return _through_only_parameter(problem, estimate, targets, level, adjusted)
    return _search(problem, estimate, targets, level, adjusted)


def _own_models(
    problem: Problem, estimate: Estimate, targets: Sequence[Target]
) -> list[tuple[Problem, Estimate, Target]]:
    """A parameter's profile involves its own cause alone."""
    if not problem.sample.causes:
        return [(problem, estimate, target) for target in targets]
    parts = [(part, solve(part, "ml")) for part in split_by_cause(problem)]
    each = [(part, fitted, ParameterTarget(name)) for part, fitted in parts for name in part.names]
    named = dict(zip(map(ParameterTarget, problem.names), each, strict=True))
    return [named[target] for target in targets if isinstance(target, ParameterTarget)]


def _search(
    problem: Problem, estimate: Estimate, targets: Sequence[Target], level: float, adjusted: bool
) -> Floats:
    """Both sides of every target and replication are walks in one batch."""
    link, shape = targets[0].link(problem, for_profile=True), (len(targets), 2, problem.size)
    which, is_upper, source = np.indices(shape).reshape(3, -1)
    side, is_log = 2.0 * is_upper - 1, link.back is not IDENTITY.back
    points = np.array([target.value(problem, estimate.values) for target in targets])
    least, most = CHANCE_RANGE if link is LOG_LOG else (link.lower, link.upper)
    centre = np.clip(link.forward(points), least, most).clip(-1e300, 1e300)[which, source]
    critical = np.sqrt(_cut_off(problem, estimate, targets[0], level, adjusted))[source]
    unit = np.array([_first_step(problem, estimate, target, is_log) for target in targets])
    unit = unit[which, source]
    stride = side * critical * unit
    room = np.where(side < 0, centre - least, most - centre)
    if is_log and link is not LOG_LOG:
        room = np.minimum(room, FURTHEST_LOG)

    def walk(descend: Descent, wanted: Mask, furthest: Floats) -> Floats:
        def excess(strides: Floats, walks: Ints) -> tuple[Floats, Floats]:
            drop, reached = descend(centre[walks] + strides * stride[walks], walks)
            root = np.sqrt(2 * drop.clip(0))
            return root - critical[walks], (reached - centre[walks]) / stride[walks]

        return crossing(excess, -critical, furthest / np.abs(stride), wanted, problem.has_threshold)

    wanted = estimate.exists[source] & np.isfinite(points[which, source])
    can_hold, strides = _can_hold(problem, targets[0]), np.full(len(source), np.nan)
    whole, problem = problem, problem.condensed()
    if problem is not whole:
        supported = within_support(problem.sample, problem.family)
        estimate = replace(estimate, criterion=loglik(supported, problem.family, estimate.values))

    def held(aim: Floats, walks: Ints) -> Problem:
        value = link.back(np.clip(aim, link.lower, link.upper))
        return _holding(problem.take(source[walks]), merged(targets, which[walks]), value)

    def hold(aim: Floats, walks: Ints) -> tuple[Floats, Floats]:
        own = held(aim, walks)
        height = (
            solve(own, "ml").criterion if own.free else loglik(own.sample, own.family, own.fixed)
        )
        return estimate.criterion[source[walks]] - height, aim

    if not can_hold or _holding_is_slow(problem, targets[0]):
        allowed = critical**2 / 2
        path = ridge.Ridge(problem, estimate, targets, link, (source, which, unit), allowed)
        # The ridge lags behind its aim, so it must aim past a bound in order to reach it.
        beyond = room + 4 * unit * (link is not LOG_LOG)
        strides = walk(path.climb, wanted, beyond)
        # A ridge is local. One global search at its end shows whether another is higher.
        walks = np.flatnonzero(wanted & np.isfinite(strides))
        wanted = np.zeros(len(source), dtype=bool)
        if can_hold and len(walks) and _is_worth_checking(problem, targets):
            ends, lowest = (
                centre[walks] + strides[walks] * stride[walks],
                estimate.criterion[source[walks]] - allowed[walks],
            )
            best = (
                best_on_grid(held(ends, walks))
                if problem.free_shapes
                else solve(held(ends, walks), "ml")
            )
            wanted[walks] = best.criterion > lowest + 0.005
            if problem.free_shapes and wanted.any():
                path.restart(walks, best.values)
                strides = np.fmax(strides, walk(path.climb, wanted, beyond))
                wanted[:] = False
    strides = np.where(wanted, walk(hold, wanted, room), strides)
    return link.back(np.clip(centre + strides * stride, link.lower, link.upper)).reshape(shape)


def _holding_is_slow(problem: Problem, target: Target) -> bool:
    """Whether each solution would need a global search."""
    if not 1 < len(problem.free) <= ridge.MOST_PARAMETERS:
        return False
    if isinstance(problem.family, LocationScale):
        return bool(problem.free_shapes)
    return target != ParameterTarget(getattr(problem.family, "shape_name", ""))


def _is_worth_checking(problem: Problem, targets: Sequence[Target]) -> bool:
    """Second peaks belong to small samples, and are too slow to look for all along a band."""
    is_band = len(targets) > MOST_CHECKED and bool(problem.free_shapes)
    return problem.sample.failures.min() < ONE_PEAK_FROM and not is_band


def _holding(problem: Problem, target: Any, value: Floats) -> Problem:
    """The problem with the target held at a value for each replication."""
    if isinstance(target, ParameterTarget):
        return problem.fixing({target.name: value})
    if isinstance(target, QuantileTarget):
        return replace(
            problem, pin=Pin(value, 0 * value - np.log1p(-target.probability), target.covariates)
        )
    return replace(problem, pin=Pin(0 * value + target.time, -np.log(value), target.covariates))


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


def _cut_off(
    problem: Problem, estimate: Estimate, target: Target, level: float, adjusted: bool
) -> Floats:
    """The largest deviance that is not rejected."""
    degrees = np.ones(problem.size)
    if target == ParameterTarget("theta") and problem.has_threshold:
        # At the first failure the location is not regular: its ratio is χ² on 2.
        degrees += estimate.values["theta"] >= existence.first_known_dead(problem.sample)
    plain = chdtri(degrees, 1 - level)
    if not adjusted:
        return plain
    # In a normal linear model the deviance of a coefficient is exactly n log(1 + t² / spare).
    # Here the failures stand for n.
    failures = problem.sample.failures
    spare = np.maximum(failures - len(problem.free) + 1, 1)
    t = stdtrit(spare, 0.5 + level / 2)
    return plain / chdtri(1, 1 - level) * np.maximum(failures, spare + 1) * np.log1p(t**2 / spare)


def _through_only_parameter(
    problem: Problem, estimate: Estimate, targets: Sequence[Target], level: float, adjusted: bool
) -> Floats:
    """With one free parameter, each target's range over that parameter's interval."""
    only = ParameterTarget(problem.free[0])
    lower, upper = profile(problem, estimate, [only], level, adjusted)[0].clip(-1e150, 1e150)
    lower = lower.clip(1e-150) if only.link(problem).forward is np.log else lower
    along = lower[:, None] + (upper - lower)[:, None] * np.linspace(0, 1, 65)
    values = {name: value[:, None] + 0 * along for name, value in estimate.values.items()}
    reached = np.array([target.value(problem, values | {only.name: along}) for target in targets])
    return np.stack([reached.min(axis=2), reached.max(axis=2)], axis=1)
