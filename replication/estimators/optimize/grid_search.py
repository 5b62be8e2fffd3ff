"""The highest peak of a function of one or two coordinates, without its derivatives.

The function is first evaluated on a grid. In one coordinate, the best grid point and its two
neighbours bracket the peak, and SciPy's `find_minimum` refines it. In two, Newton's method with
finite differences climbs from the best inner point and from the best point on each edge.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize.elementwise import find_minimum

from replication.arrays import Floats, Ints, Mask
from replication.estimators.optimize.differences import central_differences
from replication.estimators.optimize.newton import Derivatives, Optimum, maximize

# It gives the values at points (r, p) for the given problems, which may repeat. NaN means none.
Heights = Callable[[Floats, Ints], Floats]

DIFFERENCE_STEP = 0.01
LONGEST_STEP = 2.0
# Heights that differ by less than this share are equal but for rounding.
LEVEL = 1e-11
# Newton's method is run loosely from every start, and strictly from the best end alone.
ROUGH = {"gain_tolerance": 1e-8, "step_tolerance": 0.1, "evaluations": 40}
STRICT = {"gain_tolerance": 1e-12, "step_tolerance": 1e-3, "evaluations": 15}


@dataclass(frozen=True)
class Peak:
    """The highest point that was found for each problem."""

    point: Floats  # (r, p); exactly an end of the grid if the peak is on that limit
    found: Mask


def grid_search(heights: Heights, size: int, grid: Floats, dimension: int = 1) -> Peak:
    """Find the peak of each of ``size`` functions, within the range of ``grid``."""
    if dimension == 1:
        # With a point just inside each end, an end is best only if the function rises up to it.
        inside = grid[[0, -1]] + 1e-6 * (grid[[1, -2]] - grid[[0, -1]])
        grid = np.sort(np.concatenate([grid, inside]))
    points = np.array(list(product(grid, repeat=dimension)))
    on_grid = _at_many(heights, np.broadcast_to(points, (size, *points.shape)), np.arange(size))
    on_grid = np.where(np.isnan(on_grid), -np.inf, on_grid)
    if dimension == 1:
        return _refine_in_bracket(heights, grid, on_grid)
    return _climb_from_grid(heights, grid, points, on_grid)


def _refine_in_bracket(heights: Heights, grid: Floats, on_grid: Floats) -> Peak:
    """Refine the best point of a one-dimensional grid, unless it is an end."""
    best = on_grid.argmax(axis=1)
    top = on_grid.max(axis=1)
    last = len(grid) - 1
    # An end that is level with the best point is the top of a plateau.
    for end in (0, last):
        best[on_grid[:, end] >= top - LEVEL * (1 + np.abs(top))] = end
    peak = Peak(grid[best, None], np.isfinite(top))
    rows = np.flatnonzero(peak.found & (best > 0) & (best < last))
    if not len(rows):
        return peak

    def depth(x: Floats, which: Floats) -> Floats:
        height = heights(x[:, None], which.astype(np.int64))
        return np.where(np.isfinite(height), -height, 1e100)

    middle = grid[best[rows]]
    bracket = (grid[best[rows] - 1], middle, grid[best[rows] + 1])
    tolerances = {"xrtol": 1e-8, "xatol": 1e-300, "frtol": 1e-15}
    refined = find_minimum(depth, bracket, args=(rows.astype(float),), tolerances=tolerances)
    peak.point[rows, 0] = np.where(np.isfinite(refined.x), refined.x, middle)
    return peak


def _climb_from_grid(heights: Heights, grid: Floats, points: Floats, on_grid: Floats) -> Peak:
    """Climb from the best point inside and on each edge, whose peaks a grid can misrank."""
    edges = [*(points == grid[0]).T, *(points == grid[-1]).T]
    interior = ~np.any(edges, axis=0)
    # Its axes are the regions, the problems and the grid's points.
    by_region = np.array([np.where(region, on_grid, -np.inf) for region in (interior, *edges)])

    # Between its points a grid misses a peak by little, compared with the range of its heights.
    top = on_grid.max(axis=1)
    typical = np.median(np.where(np.isfinite(on_grid), on_grid, top[:, None]), axis=1)
    margin = 2 + 0.02 * (top - typical)
    is_hopeless = by_region.max(axis=2) < top - margin
    regions, rows = np.nonzero(~is_hopeless)
    starts = points[by_region.argmax(axis=2)[regions, rows]]
    ends = _climb(heights, starts, rows, grid, ROUGH)

    # Of climbs that end equally high, one that converged is preferred.
    merit = np.full(is_hopeless.shape, -np.inf)
    merit[regions, rows] = np.nan_to_num(ends.value, nan=-1e300) + 1e-6 * ends.converged
    climb_number = np.zeros(is_hopeless.shape, dtype=np.int64)
    climb_number[regions, rows] = np.arange(len(rows))
    chosen = climb_number[merit.argmax(axis=0), np.arange(len(on_grid))]
    return Peak(ends.point[chosen], ends.converged[chosen])


def polished(heights: Heights, peak: Peak, grid: Floats) -> Peak:
    """Take a few strict steps of Newton's method from each peak that was found."""
    rows = np.flatnonzero(peak.found)
    if not len(rows):
        return peak
    ends = _climb(heights, peak.point[rows], rows, grid, STRICT)
    better = Peak(peak.point.copy(), peak.found.copy())
    better.point[rows] = ends.point
    better.found[rows] = ends.converged
    return better


def derivatives_at(heights: Heights, point: Floats, rows: Ints) -> Derivatives:
    """Differentiate the functions ``rows``, each at its own point."""
    return central_differences(lambda near: _at_many(heights, near, rows), point, DIFFERENCE_STEP)


def _climb(heights: Heights, starts: Floats, rows: Ints, grid: Floats, effort: dict) -> Optimum:
    """Run Newton's method for the functions ``rows``, within the range of the grid."""

    def function(point: Floats, which: Ints | slice) -> Derivatives:
        return derivatives_at(heights, point, rows[which])

    return maximize(function, starts, grid[0], grid[-1], LONGEST_STEP, **effort)


def _at_many(heights: Heights, points: Floats, rows: Ints) -> Floats:
    """Evaluate each of the functions ``rows`` at several points (r, j, p), in one batch."""
    size, each, dimension = points.shape
    return heights(points.reshape(-1, dimension), np.repeat(rows, each)).reshape(size, each)
