"""The solver for a `ShapeScale` family, such as the gamma, the Muth or the Gompertz.

It works in the family's two coordinates, a shape and a level, with the longest time as the unit.
While the level is free, that is Newton's method from the family's starts. A fixed second parameter,
or a constraint, makes the level a function of the shape. That leaves a path with one coordinate,
which `grid_search` searches.
"""

from typing import cast

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.jets import Jet
from replication.distributions.shape_scale import ShapeScale
from replication.estimators.ml import existence, truncation
from replication.estimators.objectives.likelihood import ConstrainedLikelihood
from replication.estimators.objectives.objective import LawJets, Objective
from replication.estimators.optimize import newton
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.grid_search import grid_search
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.optimize.newton import Derivatives, Optimum
from replication.estimators.optimize.starts import improve_from, restricted
from replication.estimators.problem import NOT_CONVERGED, Estimate, Problem

LONGEST_STEP = 10
# Data are thin with fewer failures than this, or than this share of the survivors.
FEW_FAILURES = 15
FEW_FAILURES_PER_SURVIVOR = 0.05
# Under right truncation a further start has this cumulative hazard at the longest time.
HAZARD_OF_LONG_LIVES = 1e-3


class _Coordinates:
    """An objective as a function of the points (shape, level)."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.problem = objective.problem
        self.family = cast(ShapeScale, objective.problem.family)
        self.every = np.arange(self.problem.size)
        # An interval's end may be any distance beyond the data without meaning anything.
        longest = existence.latest_time(objective.sample)
        self.unit = np.where(longest > 0, longest, 1.0)

    @property
    def known_shape(self) -> Floats | None:
        """Return the shape coordinate if the shape is fixed."""
        value = self.problem.fixed.get(self.family.shape_name)
        return None if value is None else self.family.shape_for(value, self.unit)

    def evaluate(self, point: Floats, rows: Ints | slice) -> Derivatives:
        """Evaluate the objective for the replications ``rows``, each at its own point."""
        shape = point[:, :1]
        level = point[:, 1:]
        unit = self.unit[rows, None]

        def log_survival(time: Floats) -> Jet:
            return self.family.survival_jet(time / unit, shape, level)

        def log_density(time: Floats) -> Jet:
            jet = self.family.density_jet(time / unit, shape, level)
            jet[0] -= np.log(unit)
            return jet

        def log_distribution(time: Floats) -> Jet:
            return self.family.distribution_jet(time / unit, shape, level)

        # Without right truncation, no fit lies so far out that log S cannot give log F.
        left_tail = log_distribution if self.problem.sample.truncated else None
        return self.objective.from_jets(LawJets(log_survival, log_density, left_tail), rows)

    def start(self, shape: float | Floats, is_hopeless: Mask) -> Floats:
        """Give the mean time on test the cumulative hazard that an exponential fit would."""
        sample = self.problem.sample
        shape = shape + np.zeros(self.problem.size)
        units = sum(rows.units for rows in sample.blocks)
        time_on_test = sum(rows.total(rows.time) for rows in sample.blocks if len(rows))
        hazard = np.maximum(sample.failures, 0.5) / units
        level = self.family.level_through(time_on_test / units / self.unit, hazard, shape)
        start = np.stack([shape, level], axis=1)
        start[is_hopeless] = np.nan
        return start

    def climb(self, start: Floats, rows: Ints) -> Optimum:
        """Run Newton's method for the replications ``rows``. A fixed shape stays at its start."""
        lower = np.full(start.shape, -np.inf)
        upper = np.full(start.shape, np.inf)
        if self.family.shape_name in self.problem.fixed:
            lower[:, 0] = start[:, 0]
            upper[:, 0] = start[:, 0]
        else:
            lower[:, 0], upper[:, 0] = self.family.shape_limits
        function: newton.SmoothFunction = self.evaluate
        if len(rows) < self.problem.size:
            function = restricted(function, rows)
        is_truncated = self.problem.sample.truncated
        most = truncation.MOST_EVALUATIONS if is_truncated else newton.MAX_EVALUATIONS
        return newton.maximize(function, start, lower, upper, LONGEST_STEP, evaluations=most)

    def on_path(self, shape: Floats, rows: Ints) -> Floats:
        """Return the points at these shapes that meet the constraint or the fixed parameter."""
        unit = self.unit[rows]
        if isinstance(self.objective, ConstrainedLikelihood):
            constraint = self.objective.constraint.take(rows)
            level = self.family.level_through(constraint.time / unit, constraint.hazard, shape)
        else:
            (name,) = set(self.problem.fixed) - {self.family.shape_name}
            value = np.broadcast_to(self.problem.fixed[name], self.unit.shape)[rows]
            level = self.family.level_for(value, shape, unit)
        return np.stack([shape, level], axis=1)

    def estimate(self, optimum: Optimum, covariance: Floats) -> Estimate:
        """Map an optimum to the named parameters, and its covariance by the delta method."""
        shape, level = optimum.point.T
        # The imaginary part of f(x + ih) / h is the derivative, exact to rounding.
        slopes = []
        for shape_step, level_step in 1e-30j * np.eye(2):
            moved = self.family.values_at(shape + shape_step, level + level_step, self.unit)
            slopes.append([np.imag(value) * 1e30 for value in moved.values()])
        jacobian = np.transpose(slopes, (2, 1, 0))
        jacobian[:, [name in self.problem.fixed for name in self.problem.names]] = 0

        values = {**self.family.values_at(shape, level, self.unit), **self.problem.fixed}
        estimate = Estimate.of(values, jacobian @ covariance @ jacobian.mT, optimum.value)
        for value in estimate.values.values():
            estimate.covariance[(value > 0) & (value < existence.SMALLEST_WITH_VARIANCE)] = np.nan
        return estimate


def maximize(objective: Objective) -> Estimate:
    """Maximise over the shape and the level, and say what an optimum at a limit means."""
    coordinates = _Coordinates(objective)
    family = coordinates.family
    fixed = objective.problem.fixed
    is_shape_free = family.shape_name not in fixed
    is_other_fixed = any(name != family.shape_name for name in fixed)

    is_on_path = is_other_fixed or isinstance(objective, ConstrainedLikelihood)
    if is_on_path:
        obstacles = []
        optimum, covariance = _along_path(coordinates)
        lowest, highest = family.shape_grid[[0, -1]]
    else:
        can_concentrate = family.can_concentrate and is_shape_free
        obstacles = existence.obstacles_without_covariates(objective.sample, can_concentrate)
        is_hopeless = np.any([obstacle.applies for obstacle in obstacles], axis=0)
        climb = _at_free_shape if is_shape_free else _at_known_shape
        optimum = climb(coordinates, is_hopeless)
        if objective.sample.truncated:
            _climb_from_long_lives(coordinates, optimum)
        covariance = covariance_at(optimum.hessian, held=np.array([not is_shape_free, False]))
        lowest, highest = family.shape_limits

    estimate = coordinates.estimate(optimum, covariance)
    for obstacle in obstacles:
        estimate.fail(obstacle.applies, obstacle.reason)
    if objective.sample.truncated and not is_on_path:
        truncation.fail_if_run_off(objective.problem, estimate, _has_no_peak(coordinates, optimum))
    estimate.fail(~optimum.converged, NOT_CONVERGED)
    if is_shape_free:
        shape = optimum.point[:, 0]
        for at_lower, is_reached in ((True, shape <= lowest), (False, shape >= highest)):
            is_estimate, meaning = family.edge(at_lower)
            if is_estimate:
                estimate.on_boundary(is_reached, meaning)
            else:
                estimate.fail(is_reached, meaning, supremum_known=True)
    return estimate


def is_slow_holding(problem: Problem, name: str | None) -> bool:
    """Tell whether holding this parameter, or a constraint, calls for the search along a path."""
    return name != cast(ShapeScale, problem.family).shape_name


def _climb_from_long_lives(coordinates: _Coordinates, optimum: Optimum) -> None:
    """Climb again from each peak's shape with far longer lives, and keep the higher end."""
    rows = np.flatnonzero(optimum.converged)
    if not len(rows):
        return
    shape = optimum.point[rows, 0]
    longest = np.ones(len(rows))
    level = coordinates.family.level_through(longest, HAZARD_OF_LONG_LIVES * longest, shape)
    start = np.stack([shape, level], axis=1)
    improve_from([start], coordinates.climb, optimum, rows, may_level_off=True)


def _has_no_peak(coordinates: _Coordinates, optimum: Optimum) -> Mask:
    """Tell which climbs under right truncation ended on a level. A shape on a limit is held."""
    family = coordinates.family
    held = np.zeros(optimum.point.shape, dtype=bool)
    held[:, 0] = np.isin(optimum.point[:, 0], family.shape_limits)
    held[:, 0] |= family.shape_name in coordinates.problem.fixed
    covariance = covariance_at(optimum.hessian, held)
    return ~optimum.converged | truncation.is_level(coordinates.problem, optimum.point, covariance)


def _at_free_shape(coordinates: _Coordinates, is_hopeless: Mask) -> Optimum:
    """Climb from the family's usual shape, and from its other starts where that is in doubt."""
    sample = coordinates.problem.sample
    usual, *others = coordinates.family.start_shapes
    optimum = coordinates.climb(coordinates.start(usual, is_hopeless), coordinates.every)

    is_thin = sample.failures < FEW_FAILURES
    is_thin |= sample.failures < FEW_FAILURES_PER_SURVIVOR * sample.right.units
    can_mislead = coordinates.family.thin_data_mislead or coordinates.objective.needs_several_starts
    is_truncated = bool(sample.truncated)
    for shape in others:
        is_doubtful = (is_thin & can_mislead) | ~optimum.converged | is_truncated
        rows = np.flatnonzero(is_doubtful & ~is_hopeless)
        if len(rows):
            start = coordinates.start(shape, is_hopeless)[rows]
            improve_from([start], coordinates.climb, optimum, rows, is_truncated)
    return optimum


def _at_known_shape(coordinates: _Coordinates, is_hopeless: Mask) -> Optimum:
    """Climb in the level alone, with a safer second start where the first fails."""
    shape = coordinates.known_shape
    assert shape is not None
    start = coordinates.start(shape, is_hopeless)
    optimum = coordinates.climb(start, coordinates.every)
    rows = np.flatnonzero(~optimum.converged & ~is_hopeless)
    if len(rows):
        # With a cumulative hazard of 1 at the longest time, no row can overflow.
        longest = np.ones(len(start))
        start[:, 1] = coordinates.family.level_through(longest, np.ones(1), start[:, 0])
        is_truncated = bool(coordinates.problem.sample.truncated)
        improve_from([start[rows]], coordinates.climb, optimum, rows, is_truncated)
    return optimum


def _along_path(coordinates: _Coordinates) -> tuple[Optimum, Floats]:
    """Return the best point on the path, and its covariance in (shape, level)."""
    every = coordinates.every
    known_shape = coordinates.known_shape
    if known_shape is not None:
        point = coordinates.on_path(known_shape, every)
        value, _, hessian = coordinates.evaluate(point, every)
        return Optimum(point, value, hessian, np.isfinite(value)), np.zeros_like(hessian)

    def height(shapes: Floats, rows: Ints) -> Floats:
        values = []
        for block in block_slices(len(rows), coordinates.problem.sample.rows):
            points = coordinates.on_path(shapes[block, 0], rows[block])
            values.append(coordinates.evaluate(points, rows[block])[0])
        return np.concatenate(values)

    peak = grid_search(height, len(every), coordinates.family.shape_grid)
    point = coordinates.on_path(peak.point[:, 0], every)
    value, gradient, hessian = coordinates.evaluate(point, every)
    optimum = Optimum(point, value, hessian, peak.found)
    if isinstance(coordinates.objective, ConstrainedLikelihood):
        # A profile needs only the height.
        return optimum, np.full_like(hessian, np.nan)

    # The curvature along a path has a term from the Hessian and one from the path's own bending.
    shape = point[:, 0]
    step = 1e-4 * np.maximum(np.abs(shape), 1e-3)
    before = coordinates.on_path(shape - step, every)
    after = coordinates.on_path(shape + step, every)
    tangent = (after - before) / (2 * step[:, None])
    bending = (after - 2 * point + before) / step[:, None] ** 2
    curvature = np.einsum("ri,rij,rj->r", tangent, hessian, tangent) + np.vecdot(gradient, bending)
    shape_variance = np.where(curvature < 0, -1 / curvature, np.nan)
    return optimum, shape_variance[:, None, None] * tangent[:, None] * tangent[..., None]
