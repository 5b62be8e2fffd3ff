"""Walk outward from an estimate until the profile likelihood has fallen far enough."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.formula.family import Formula
from replication.distributions.location_scale import LocationScale
from replication.estimators.intervals.profile import penalized
from replication.estimators.intervals.targets import (
    IDENTITY,
    LOG_LOG,
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
    merged,
)
from replication.estimators.intervals.wald import standard_error
from replication.estimators.ml import existence
from replication.estimators.ml.location_scale import at_known_shapes
from replication.estimators.ml.profile_over_shapes import best_on_grid
from replication.estimators.ml.solvers import maximize
from replication.estimators.objectives.constraint import Constraint
from replication.estimators.objectives.likelihood import ConstrainedLikelihood, Likelihood
from replication.estimators.objectives.loglik import loglik, within_support
from replication.estimators.optimize.roots import crossing
from replication.estimators.problem import Estimate, Problem, in_blocks

# On a logarithmic link, a limit further away than this is reported as 0 or infinity.
FURTHEST_LOG = 25.0
MOST_CHECKED = 3
ONE_PEAK_FROM = 1_000
# Beyond these, on its link, a chance has rounded to 0 or 1.
CHANCE_RANGE = (-6.5, 30.0)

# For linked values to aim at and the walks that they belong to: the fall of the log-likelihood,
# and the values reached.
Descent = Callable[[Floats, Ints], tuple[Floats, Floats]]


def can_hold(problem: Problem, target: Target) -> bool:
    """Whether the model's own solver can hold the target at a value."""
    if isinstance(target, ParameterTarget):
        return True
    is_point_on_curve = isinstance(target, QuantileTarget) or (
        isinstance(target, ReliabilityTarget) and target.given is None
    )
    needs_location = "intercept" in problem.fixed or ("mu" in problem.fixed and problem.free_shapes)
    has_pins = not isinstance(problem.family, Formula) and not problem.sample.causes
    return is_point_on_curve and has_pins and not needs_location


class Walks:
    """Both sides of every target and replication, as one batch.

    Distances are in strides: that to a Wald limit, on the target's link.
    """

    def __init__(
        self, problem: Problem, estimate: Estimate, targets: Sequence[Target], cut_off: Floats
    ) -> None:
        self.targets = targets
        self.link = targets[0].link(problem, for_profile=True)
        self.shape, link = (len(targets), 2, problem.size), self.link
        self.which, is_upper, self.source = np.indices(self.shape).reshape(3, -1)
        own = (self.which, self.source)
        is_log = link.back is not IDENTITY.back
        points = np.array([target.value(problem, estimate.values) for target in targets])[own]
        self.wanted = estimate.exists[self.source] & np.isfinite(points)
        least, most = CHANCE_RANGE if link is LOG_LOG else (link.lower, link.upper)
        self.centre = np.clip(link.forward(points), least, most).clip(-1e300, 1e300)
        self.allowed = cut_off[self.source] / 2
        self.unit = np.array([_first_step(problem, estimate, one, is_log) for one in targets])[own]
        self.stride = (2 * is_upper - 1) * np.sqrt(2 * self.allowed) * self.unit
        self.room = np.where(is_upper, most - self.centre, self.centre - least)
        if is_log and link is not LOG_LOG:
            self.room = np.minimum(self.room, FURTHEST_LOG)
        self.problem = problem.condensed()
        self.estimate = estimate
        self.top = estimate.criterion
        if self.problem is not problem:
            supported = within_support(self.problem.sample, problem.family)
            self.top = loglik(supported, problem.family, estimate.values)

    def limits(self) -> Floats:
        """Of shape (targets, 2, replications)."""
        strides = np.full(len(self.source), np.nan)
        left = self.wanted
        if not can_hold(self.problem, self.targets[0]) or _holding_is_slow(
            self.problem, self.targets[0]
        ):
            strides, left = self._along_ridge()
        strides = np.where(left, self._walk(self._hold, left, self.room), strides)
        ends = np.clip(self.centre + strides * self.stride, self.link.lower, self.link.upper)
        return self.link.back(ends).reshape(self.shape)

    def _walk(self, descend: Descent, wanted: Mask, room: Floats) -> Floats:
        critical = np.sqrt(2 * self.allowed)

        def excess(strides: Floats, walks: Ints) -> tuple[Floats, Floats]:
            centre = self.centre[walks]
            stride = self.stride[walks]
            drop, reached = descend(centre + strides * stride, walks)
            return np.sqrt(2 * drop.clip(0)) - critical[walks], (reached - centre) / stride

        return crossing(
            excess, -critical, room / np.abs(self.stride), wanted, self.problem.has_threshold
        )

    def _held(self, aim: Floats, walks: Ints) -> Likelihood:
        value = self.link.back(np.clip(aim, self.link.lower, self.link.upper))
        target = merged(self.targets, self.which[walks])
        return _holding(self.problem.take(self.source[walks]), target, value)

    def _hold(self, aim: Floats, walks: Ints) -> tuple[Floats, Floats]:
        held = self._held(aim, walks)
        own = held.problem
        height = (
            _best_fit(held).criterion if own.free else loglik(own.sample, own.family, own.fixed)
        )
        return self.top[self.source[walks]] - height, aim

    def _along_ridge(self) -> tuple[Floats, Mask]:
        """The strides, and the walks in doubt that are left to the model's own solver."""
        problem = self.problem
        walks = (self.source, self.which, self.unit)
        path = penalized.Ridge(problem, self.estimate, self.targets, self.link, walks, self.allowed)
        # The ridge lags behind its aim, so it must aim past a bound in order to reach it.
        room = self.room + 4 * self.unit * (self.link is not LOG_LOG)
        strides = self._walk(path.climb, self.wanted, room)
        if (has_leapt := np.isinf(strides) & path.has_left).any():
            path.stiffen(has_leapt)
            strides = np.where(has_leapt, self._walk(path.climb, has_leapt, room), strides)
        doubtful = np.zeros(len(strides), dtype=bool)
        # Second peaks belong to small samples, and are too slow to look for all along a band.
        is_band = len(self.targets) > MOST_CHECKED and bool(problem.free_shapes)
        is_large = problem.sample.failures.min() >= ONE_PEAK_FROM
        if is_band or is_large or not can_hold(problem, self.targets[0]):
            return strides, doubtful
        # A ridge is local. One global search at its end shows whether another is higher.
        if len(ended := np.flatnonzero(np.isfinite(strides))):
            held = self._held((self.centre + strides * self.stride)[ended], ended)
            best = best_on_grid(held, at_known_shapes) if problem.free_shapes else _best_fit(held)
            doubtful[ended] = best.criterion > (self.top[self.source] - self.allowed)[ended] + 0.005
            if len(problem.free_shapes) > 1 and doubtful.any():
                path.restart(ended, best.values)
                strides = np.fmax(strides, self._walk(path.climb, doubtful, room))
        # With two free shapes that solver is too slow, and an end in doubt is left open.
        return strides, (doubtful | (has_leapt & np.isinf(strides))) & (
            len(problem.free_shapes) < 2
        )


def _holding_is_slow(problem: Problem, target: Target) -> bool:
    """Whether each solution would need a global search."""
    if not 1 < len(problem.free) <= penalized.MOST_PARAMETERS:
        return False
    if isinstance(problem.family, LocationScale):
        return bool(problem.free_shapes)
    return target != ParameterTarget(getattr(problem.family, "shape_name", ""))


def _best_fit(objective: Likelihood) -> Estimate:
    problem = objective.problem
    sample = within_support(problem.sample, problem.family)
    estimate = in_blocks(maximize, replace(objective, problem=replace(problem, sample=sample)))
    estimate.fail_if_unrepresentable()
    return estimate


def _holding(problem: Problem, target: Any, value: Floats) -> Likelihood:
    """The problem with the target held at a value for each replication."""
    if isinstance(target, ParameterTarget):
        return Likelihood(problem.fixing({target.name: value}))
    if isinstance(target, QuantileTarget):
        return ConstrainedLikelihood(
            problem, Constraint(value, 0 * value - np.log1p(-target.probability), target.covariates)
        )
    return ConstrainedLikelihood(
        problem, Constraint(0 * value + target.time, -np.log(value), target.covariates)
    )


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
