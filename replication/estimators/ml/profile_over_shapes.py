"""Unknown shapes of a location-scale family, by profiling the criterion over them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import cast

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.location_scale import LocationScale
from replication.errors import InputError
from replication.estimators.ml.existence import SPIKE
from replication.estimators.ml.location_scale import optimise_at_shapes
from replication.estimators.optimize.blocks import in_blocks
from replication.estimators.optimize.grid_search import (
    STENCIL_STEP,
    differentiate,
    polished,
    search,
)
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.problem import NOT_CONVERGED, Estimate, Problem
from replication.samples.condense import thinned


def optimise_with_shapes(problem: Problem, at_shapes: Callable[[Problem], Estimate]) -> Estimate:
    """The estimate of ``at_shapes`` at the shapes where its criterion is highest."""
    family = cast(LocationScale, problem.family)
    free = problem.free_shapes
    if not free:
        return at_shapes(problem)
    small = rough = problem
    if at_shapes is optimise_at_shapes and problem.positions is None:
        small = problem.condensed()
        thin = thinned(small.sample, 300 + 10 * len(problem.names))
        rough = small if thin is small.sample else replace(small, sample=thin)

    def at(point: Floats, rows: Ints, own: Problem = small) -> Estimate:
        shapes = dict(zip(free, family.shape_from_search(point).T, strict=True))
        return in_blocks(at_shapes, own, rows, shapes)

    def profile(point: Floats, rows: Ints) -> Floats:
        return at(point, rows).criterion

    every = np.arange(problem.size)
    grid = family.shape_grid
    peak = None
    if rough is not small:
        # Thinning can lose a rare level of a covariate, or favour the wrong peak.
        with suppress(InputError):
            start = search(lambda point, rows: at(point, rows, rough).criterion, 1, grid, len(free))
            peak = polished(profile, start, grid[0], grid[-1])
    if peak is None or not peak.found.all():
        peak = search(profile, problem.size, grid, len(free))
        if len(free) > 1:
            peak = replace(polished(profile, peak, grid[0], grid[-1]), found=peak.found)
    estimate = at(peak.point, every, problem)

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


def best_on_grid(problem: Problem) -> Estimate:
    """The ML fit with the free shapes, if any, confined to their grid."""
    family = cast(LocationScale, problem.family)
    free = problem.free_shapes
    points = np.array(list(product(family.shape_grid, repeat=len(free))))
    shapes = dict(
        zip(free, family.shape_from_search(np.tile(points, (problem.size, 1))).T, strict=True)
    )
    every = np.arange(problem.size)
    found = in_blocks(optimise_at_shapes, problem, np.repeat(every, len(points)), shapes)
    heights = np.nan_to_num(found.criterion, nan=-np.inf).reshape(problem.size, -1)
    best = heights.argmax(axis=1) + len(points) * every
    return Estimate.of({k: v[best] for k, v in found.values.items()}, None, found.criterion[best])
