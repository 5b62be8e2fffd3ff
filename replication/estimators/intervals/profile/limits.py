"""Profile-likelihood intervals: the values that a likelihood-ratio test does not reject."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtri, stdtrit

from replication.arrays import Floats
from replication.estimators.intervals.profile import penalized, regression
from replication.estimators.intervals.profile.search import Walks, can_hold
from replication.estimators.intervals.targets import (
    MeanTarget,
    ParameterTarget,
    QuantileTarget,
    Target,
)
from replication.estimators.methods.registry import solve, split_by_cause
from replication.estimators.ml import existence
from replication.estimators.problem import Estimate, Problem


def why_unsupported(problem: Problem, target: Target) -> str | None:
    if can_hold(problem, _simplest(problem, target)):
        return None
    if problem.has_free_threshold:
        return "are not available for this quantity when the threshold theta is estimated"
    if len(problem.free) > penalized.MOST_PARAMETERS:
        return f"are not available for this quantity beyond {penalized.MOST_PARAMETERS} parameters"
    return None


def is_too_slow(problem: Problem, target: Target) -> bool:
    """Whether the search would take more than a few seconds, even on the condensed sample."""
    if problem.size > 1:
        return False
    part = split_by_cause(problem)[0] if isinstance(target, ParameterTarget) else problem
    rows = part.condensed().sample.rows
    parameters = len(problem.free)
    if problem.free_shapes:
        return rows * parameters > 4_000 or len(part.free) > penalized.MOST_PARAMETERS
    if not isinstance(target, ParameterTarget):
        return rows * parameters**2 > 2e6 and not can_hold(problem, target)
    if regression.applies(problem):
        return rows * parameters > (6e5 if problem.sample.failures[0] > 50 * parameters else 2.5e6)
    return parameters * (rows + 2_000) * (len(part.free) ** 2 + 50) > 4e7


def _simplest(problem: Problem, target: Target) -> Target:
    """The exponential's mean is the time at which its cumulative hazard is 1."""
    if isinstance(target, MeanTarget) and problem.has_free_threshold and not problem.sample.causes:
        return QuantileTarget(-np.expm1(-1), target.covariates)
    return target


def profile(
    problem: Problem, estimate: Estimate, targets: Sequence[Target], level: float, adjusted: bool
) -> Floats:
    """Limits of shape (targets, 2, replications), for targets that are all of one type."""
    targets = [_simplest(problem, target) for target in targets]
    if isinstance(targets[0], ParameterTarget):
        found = np.full((len(targets), 2, problem.size), np.nan)
        if regression.applies(problem):
            cut_off = _cut_off(problem, estimate, targets[0], level, adjusted)[0]
            limits = regression.limits(problem, estimate, cut_off)
            named = dict(zip(problem.free, limits, strict=True))
            found[..., 0] = [named[t.name] for t in targets if isinstance(t, ParameterTarget)]
        for own, (part, fitted, target) in zip(
            found, _own_models(problem, estimate, targets), strict=True
        ):
            if np.isnan(own).any():
                own[:] = Walks(
                    part, fitted, [target], _cut_off(part, fitted, target, level, adjusted)
                ).limits()[0]
        return found
    if len(problem.free) == 1:
        return _through_only_parameter(problem, estimate, targets, level, adjusted)
    return Walks(
        problem, estimate, targets, _cut_off(problem, estimate, targets[0], level, adjusted)
    ).limits()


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
