"""Global search over one or two coordinates without derivatives: a grid, then refinement."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize.elementwise import find_minimum

from replication.arrays import Floats, Ints, Mask
from replication.estimators.optimize.newton import Derivatives, maximize

# The heights at points (r, p) for the given replications, which may repeat. NaN means none.
Surface = Callable[[Floats, Ints], Floats]

STENCIL_STEP = 0.01
ROUGH_GAIN = 1e-8
MOST_STEPS = 40


@dataclass(frozen=True)
class Peak:
    point: Floats  # (replications, p); exactly a grid end if the peak is on that limit
    found: Mask


def search(surface: Surface, size: int, grid: Floats, dimension: int = 1) -> Peak:
    """The highest point of each replication's surface within the range of ``grid``."""
    if dimension == 1:
        # With a point just inside each end, an end is best only if the surface rises up to it.
        inside = grid[[0, -1]] + 1e-6 * (grid[[1, -2]] - grid[[0, -1]])
        grid = np.sort(np.concatenate([grid, inside]))
    points = np.array(list(product(grid, repeat=dimension)))
    heights = evaluate(surface, np.broadcast_to(points, (size, *points.shape)), np.arange(size))
    heights = np.where(np.isnan(heights), -np.inf, heights)
    best = heights.argmax(axis=1)
    found = np.isfinite(heights.max(axis=1))
    if dimension > 1:
        return _climb_from_grid(surface, points, heights, grid[0], grid[-1])
    # An end that is level with the best point, to rounding, is the top of a plateau.
    top = heights.max(axis=1)
    for end in (0, -1):
        best[heights[:, end] >= top - 1e-11 * (1 + np.abs(top))] = end % len(grid)
    point = points[best]
    rows = np.flatnonzero(found & (best > 0) & (best < len(grid) - 1))
    if len(rows):

        def depth(at: Floats, which: Floats) -> Floats:
            height = surface(at[:, None], which.astype(np.int64))
            return np.where(np.isfinite(height), -height, 1e100)

        bracket = tuple(grid[best[rows] + offset] for offset in (-1, 0, 1))
        tolerances = {"xrtol": 1e-8, "xatol": 1e-300, "frtol": 1e-15}
        refined = find_minimum(depth, bracket, args=(rows.astype(float),), tolerances=tolerances)
        point[rows, 0] = np.where(np.isfinite(refined.x), refined.x, bracket[1])
    return Peak(point, found)


def _climb_from_grid(
    surface: Surface, points: Floats, heights: Floats, lower: float, upper: float
) -> Peak:
    """From the best inner point and the best on each edge, whose peaks a grid can misrank."""
    on_edges = [*(points == lower).T, *(points == upper).T]
    regions = [~np.any(on_edges, axis=0), *on_edges]
    tops = np.array([np.where(region, heights, -np.inf) for region in regions])
    # Between its points a grid misses a peak by little, compared with the range of its heights.
    best = heights.max(axis=1)
    slack = 2 + 0.02 * (
        best - np.median(np.where(np.isfinite(heights), heights, best[:, None]), axis=1)
    )
    region, source = np.nonzero(~(tops.max(axis=2) < best - slack))
    rough = maximize(
        lambda at, rows: differentiate(surface, at, source[rows]),
        points[tops.argmax(axis=2)[region, source]],
        lower,
        upper,
        2.0,
        ROUGH_GAIN,
        0.1,
        MOST_STEPS,
    )
    # Of starts that end equally high, one that converged is preferred.
    merit = np.full(tops.shape[:2], -np.inf)
    climb = np.zeros(tops.shape[:2], dtype=np.int64)
    merit[region, source] = np.nan_to_num(rough.value, nan=-1e300) + 1e-6 * rough.converged
    climb[region, source] = np.arange(len(source))
    chosen = climb[merit.argmax(axis=0), np.arange(len(heights))]
    return Peak(rough.point[chosen], rough.converged[chosen])


def polished(surface: Surface, peak: Peak, lower: float, upper: float) -> Peak:
    """A few more steps of Newton's method, from near the top."""
    if not len(rows := np.flatnonzero(peak.found)):
        return peak
    point = peak.point.copy()
    found = peak.found.copy()
    top = maximize(
        lambda at, which: differentiate(surface, at, rows[which]),
        point[rows],
        lower,
        upper,
        2.0,
        1e-12,
        1e-3,
        15,
    )
    point[rows] = top.point
    found[rows] = top.converged
    return Peak(point, found)


def evaluate(surface: Surface, points: Floats, rows: Ints) -> Floats:
    """The surface at several points (r, j, p) for each replication, in one batch."""
    size, each, dimension = points.shape
    return surface(points.reshape(-1, dimension), np.repeat(rows, each)).reshape(size, each)


def differentiate(surface: Surface, point: Floats, rows: Ints) -> Derivatives:
    """Central differences in one or two coordinates."""
    size, dimension = point.shape
    offsets = STENCIL_STEP * np.array(list(product((-1, 0, 1), repeat=dimension)))
    heights = evaluate(surface, point[:, None] + offsets, rows).reshape(size, *[3] * dimension)
    middle = np.array([0.0, 1, 0])
    slope = np.array([-0.5, 0, 0.5]) / STENCIL_STEP
    bend = np.array([1, -2, 1]) / STENCIL_STEP**2
    if dimension == 1:
        return heights @ middle, (heights @ slope)[:, None], (heights @ bend)[:, None, None]
    cross = heights @ slope @ slope
    gradient = np.stack([heights @ middle @ slope, heights @ slope @ middle], axis=1)
    hessian = np.stack([heights @ middle @ bend, cross, cross, heights @ bend @ middle], axis=1)
    return heights[:, 1, 1], gradient, hessian.reshape(size, 2, 2)
