"""A gradient and a Hessian by finite differences, for a batch of points.

There are two stencils. `differences` uses the fewest points, for any number of coordinates.
`central_differences` uses the whole 3 by 3 square, so that its cross derivative is still accurate
at the long step which a function needs if it is itself the result of a search.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from replication.arrays import Floats
from replication.estimators.optimize.newton import Derivatives


def differences(
    heights: Callable[[Floats], Floats], point: Floats, lower: Floats, upper: Floats, step: float
) -> Derivatives:
    """Return the derivatives at ``point`` (r, p), from points that all lie within the bounds.

    ``heights`` is given a stack of points (j, r, p) all at once, and returns (j, r) values.
    """
    dimension = point.shape[1]
    centre = point.clip(lower + step, upper - step)
    steps = step * np.eye(dimension)
    i, j = np.triu_indices(dimension, 1)
    moves = np.vstack([np.zeros(dimension), steps, -steps, steps[i] + steps[j]])
    found = heights(centre + moves[:, None]).T
    middle, above, below, both = np.split(found, [1, 1 + dimension, 1 + 2 * dimension], axis=1)

    gradient = (above - below) / (2 * step)
    hessian = (above + below - 2 * middle)[:, :, None] * np.eye(dimension)
    cross = both - above[:, i] - above[:, j] + middle
    hessian[:, i, j] = cross
    hessian[:, j, i] = cross
    hessian /= step**2

    # Near a bound the centre was moved inward. The fitted quadratic leads back to the point.
    shift = point - centre
    change_of_gradient = np.vecdot(hessian, shift[:, None])
    value = middle[:, 0] + np.vecdot(gradient + change_of_gradient / 2, shift)
    return value, gradient + change_of_gradient, hessian


def central_differences(
    heights: Callable[[Floats], Floats], point: Floats, step: float
) -> Derivatives:
    """Return the derivatives at ``point`` (r, p), where p is 1 or 2.

    ``heights`` is given all the points (r, j, p) at once, and returns (r, j) values.
    """
    size, dimension = point.shape
    moves = step * np.array(list(product((-1, 0, 1), repeat=dimension)))
    found = heights(point[:, None] + moves)
    # The weights of three points in a row that give the value and its two derivatives.
    middle = np.array([0.0, 1, 0])
    slope = np.array([-0.5, 0, 0.5]) / step
    curvature = np.array([1, -2, 1]) / step**2
    if dimension == 1:
        return found @ middle, (found @ slope)[:, None], (found @ curvature)[:, None, None]

    square = found.reshape(size, 3, 3)
    gradient = np.stack([square @ middle @ slope, square @ slope @ middle], axis=1)
    cross = square @ slope @ slope
    entries = [square @ middle @ curvature, cross, cross, square @ curvature @ middle]
    return square[:, 1, 1], gradient, np.stack(entries, axis=1).reshape(size, 2, 2)
