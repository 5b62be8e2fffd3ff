"""Unknown shapes of a location-scale family, by profiling the criterion over them."""

from collections.abc import Callable
from typing import cast

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.location_scale import LocationScale
from replication.estimators.solvers.blocks import in_blocks
from replication.estimators.solvers.existence import SPIKE
from replication.estimators.solvers.newton import covariance_at
from replication.estimators.solvers.problem import NOT_CONVERGED, Estimate, Problem
from replication.estimators.solvers.search import STENCIL_STEP, differentiate, search


def optimise_with_shapes(problem: Problem, at_shapes: Callable[[Problem], Estimate]) -> Estimate:
    """The estimate of ``at_shapes`` at the shapes where its criterion is highest."""
    family = cast(LocationScale, problem.family)
    free = problem.free_shapes
    if not free:
        return at_shapes(problem)

    def at(point: Floats, rows: Ints) -> Estimate:
        shapes = dict(zip(free, family.shape_from_search(point).T, strict=True))
        return in_blocks(at_shapes, problem, rows, shapes)

    def profile(point: Floats, rows: Ints) -> Floats:
        return at(point, rows).criterion

    every, grid = np.arange(problem.size), family.shape_grid
    peak = search(profile, problem.size, grid, len(free))
    estimate = at(peak.point, every)

    # The shapes' own uncertainty is the profile's curvature. It reaches the other parameters
    # through the way their optimum moves with the shapes.
    moves = []
    for step in STENCIL_STEP * np.eye(len(free)):
        above, below = (at(peak.point + sign * step, every).values for sign in (1, -1))
        moves.append([(above[name] - below[name]) / (2 * STENCIL_STEP) for name in above])
    jacobian = np.transpose(moves, (2, 1, 0))
    curvature = differentiate(profile, peak.point, every)[2]
    estimate.covariance += jacobian @ covariance_at(curvature) @ jacobian.mT

    for name, coordinate in zip(free, peak.point.T, strict=True):
        for end in grid[[0, -1]]:
            limit = float(family.shape_from_search(end))
            course = (
                f"-> {'-' * (limit < 0)}infinity" if abs(limit) > 1 else f"falls below {limit:g}"
            )
            why = (
                f"No finite optimum: the fit keeps improving as {name} {course}. "
                f"Fix {' and '.join(free)} to estimate the other parameters."
            )
            estimate.fail(peak.found & (coordinate == end), why, supremum_known=True)
    # Beside shapes at which the likelihood is unbounded, the peak is only the foot of that cliff.
    estimate.fail(peak.found & np.isnan(curvature).any(axis=(1, 2)), SPIKE)
    estimate.fail(~peak.found, NOT_CONVERGED)
    return estimate
