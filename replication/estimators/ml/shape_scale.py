"""The optimum of a gamma, Muth or Gompertz model."""

from typing import cast

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.jets import Jet
from replication.distributions.shape_scale import ShapeScale
from replication.estimators.ml import existence
from replication.estimators.objectives.likelihood_derivatives import criterion_from_jets
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.grid_search import search
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.optimize.newton import Derivatives, Optimum, maximize
from replication.estimators.problem import NOT_CONVERGED, Estimate, Problem


class Surface:
    """The criterion in the family's two coordinates, with the longest time as the unit."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.family = cast(ShapeScale, problem.family)
        # An interval's end may be any distance beyond the data without meaning anything.
        longest = existence.latest_time(problem.sample)
        self.unit = np.where(longest > 0, longest, 1.0)

    def __call__(self, point: Floats, rows: Ints | slice) -> Derivatives:
        shape = point[:, :1]
        level = point[:, 1:]
        unit = self.unit[rows, None]

        def survival(time: Floats) -> Jet:
            return self.family.survival_jet(time / unit, shape, level)

        def density(time: Floats) -> Jet:
            found = self.family.density_jet(time / unit, shape, level)
            found[0] -= np.log(unit)
            return found

        return criterion_from_jets(self.problem, rows, survival, density)

    def start(self, shape: Floats) -> Floats:
        """Give the mean time on test the cumulative hazard that an exponential fit would."""
        sample = self.problem.sample
        units = sum(rows.units for rows in sample.blocks)
        exposure = sum(rows.total(rows.time) for rows in sample.blocks if len(rows))
        hazard = np.maximum(sample.failures, 0.5) / units
        level = self.family.level_through(exposure / units / self.unit, hazard, shape)
        return np.stack([shape, level], axis=1)

    def climb(self, start: Floats, rows: Ints, hold_shape: bool = False) -> Optimum:
        lower = np.full(start.shape, -np.inf)
        upper = np.full(start.shape, np.inf)
        lower[:, 0], upper[:, 0] = (start[:, 0],) * 2 if hold_shape else self.family.shape_limits
        if len(rows) == self.problem.size:
            return maximize(self, start, lower, upper, longest_step=10)
        return maximize(lambda at, which: self(at, rows[which]), start, lower, upper, 10)


def optimise(problem: Problem) -> Estimate:
    surface = Surface(problem)
    family = surface.family
    sample = problem.sample
    shape_is_fixed = family.shape_name in problem.fixed
    level_is_tied = problem.pin is not None or len(problem.fixed) > shape_is_fixed
    obstacles = []
    if not level_is_tied:
        obstacles = existence.plain_obstacles(sample, family.can_concentrate and not shape_is_fixed)
        hopeless = np.any([blocked for blocked, _ in obstacles], axis=0)
        optimum = _free_level(surface, hopeless)
        along = None
    else:
        optimum, along = _tied_level(surface)

    shape, level = optimum.point.T
    # The complex-step derivative is exact to rounding.
    moved = [family.values_at(shape + a, level + b, surface.unit) for a, b in 1e-30j * np.eye(2)]
    jacobian = np.transpose([[np.imag(v) * 1e30 for v in m.values()] for m in moved], (2, 1, 0))
    jacobian[:, [name in problem.fixed for name in problem.names]] = 0
    if along is None:
        inverse = covariance_at(optimum.hessian, np.array([shape_is_fixed, False]))
    else:
        inverse = along
    values = {**family.values_at(shape, level, surface.unit), **problem.fixed}
    estimate = Estimate.of(values, jacobian @ inverse @ jacobian.mT, optimum.value)
    # The square of so small a number is lost, and must not pass for a variance of 0.
    estimate.covariance[
        np.any([(v > 0) & (v < 1e-150) for v in estimate.values.values()], axis=0)
    ] = np.nan
    for blocked, why in obstacles:
        estimate.fail(blocked, why)
    estimate.fail(~optimum.converged, NOT_CONVERGED)
    if not shape_is_fixed:
        ends = family.shape_grid[[0, -1]] if level_is_tied else family.shape_limits
        for at_lower, reached in ((True, shape <= ends[0]), (False, shape >= ends[1])):
            is_estimate, meaning = family.edge(at_lower)
            if is_estimate:
                estimate.on_boundary(reached, meaning)
            else:
                estimate.fail(reached, meaning, supremum_known=True)
    return estimate


def _free_level(surface: Surface, hopeless: np.ndarray) -> Optimum:
    family = surface.family
    problem = surface.problem
    every = np.arange(problem.size)
    known = problem.fixed.get(family.shape_name)

    def start_at(shape: float | Floats) -> Floats:
        start = surface.start(shape + np.zeros(problem.size))
        start[hopeless] = np.nan
        return start

    if known is not None:
        start = start_at(family.shape_for(known, surface.unit))
        optimum = surface.climb(start, every, hold_shape=True)
        rows = np.flatnonzero(~optimum.converged & ~hopeless)
        if len(rows):
            # With the longest time at a moderate hazard, no row can overflow.
            start[:, 1] = family.level_through(np.ones(problem.size), np.ones(1), start[:, 0])
            optimum.improve(rows, surface.climb(start[rows], rows, hold_shape=True))
        return optimum
    optimum = surface.climb(start_at(family.start_shapes[0]), every)
    failures = problem.sample.failures
    is_thin = (failures < 15) | (failures < 0.05 * problem.sample.right.units)
    is_thin &= family.thin_data_mislead or problem.positions is not None
    for shape in family.start_shapes[1:]:
        rows = np.flatnonzero((is_thin | ~optimum.converged) & ~hopeless)
        if len(rows):
            optimum.improve(rows, surface.climb(start_at(shape)[rows], rows))
    return optimum


def _tied_level(surface: Surface) -> tuple[Optimum, Floats]:
    """Search the path that a pin or a fixed parameter leaves. Also gives the covariance on it."""
    family = surface.family
    problem = surface.problem
    unit = surface.unit
    every = np.arange(problem.size)
    other = [value for name, value in problem.fixed.items() if name != family.shape_name]

    def path(shape: Floats, rows: Ints) -> Floats:
        if problem.pin is not None:
            time = problem.pin.time[rows] / unit[rows]
            hazard = problem.pin.hazard[rows]
            return np.stack([shape, family.level_through(time, hazard, shape)], axis=1)
        value = np.broadcast_to(other[0], unit.shape)[rows]
        return np.stack([shape, family.level_for(value, shape, unit[rows])], axis=1)

    def height(point: Floats, rows: Ints) -> Floats:
        blocks = block_slices(len(rows), problem.sample.rows)
        return np.concatenate([surface(path(point[b, 0], rows[b]), rows[b])[0] for b in blocks])

    if family.shape_name in problem.fixed:
        point = path(family.shape_for(problem.fixed[family.shape_name], unit), every)
        value, _, hessian = surface(point, every)
        return Optimum(point, value, hessian, np.isfinite(value)), np.zeros_like(hessian)
    peak = search(height, problem.size, family.shape_grid)
    point = path(peak.point[:, 0], every)
    value, gradient, hessian = surface(point, every)
    if problem.pin is not None:
        return Optimum(point, value, hessian, peak.found), np.full_like(hessian, np.nan)
    step = 1e-4 * np.maximum(np.abs(point[:, :1]), 1e-3)
    before, after = (path(point[:, 0] + sign * step[:, 0], every) for sign in (-1, 1))
    tangent = (after - before) / (2 * step)
    turn = (after - 2 * point + before) / step**2
    curvature = np.einsum("ri,rij,rj->r", tangent, hessian, tangent) + np.vecdot(gradient, turn)
    variance = np.where(curvature < 0, -1 / curvature, np.nan)[:, None, None]
    return Optimum(point, value, hessian, peak.found), variance * tangent[:, None] * tangent[
        ..., None
    ]
