"""Derivatives by finite differences, for a batch of points."""

from collections.abc import Callable

import numpy as np

from replication.arrays import Floats
from replication.estimators.optimize.newton import Derivatives


def differences(
    heights: Callable[[Floats], Floats], point: Floats, lower: Floats, upper: Floats, step: float
) -> Derivatives:
    """The value, gradient and Hessian, from points that all lie within the limits.

    ``heights`` is given a stack of arrays like ``point``, all at once.
    """
    dimension = point.shape[1]
    centre = point.clip(lower + step, upper - step)
    steps = step * np.eye(dimension)
    i, j = np.triu_indices(dimension, 1)
    moves = np.vstack([np.zeros(dimension), steps, -steps, steps[i] + steps[j]])
    found = heights(centre + moves[:, None]).T
    middle, above, below, both = np.split(found, [1, 1 + dimension, 1 + 2 * dimension], axis=1)
    hessian = (above + below - 2 * middle)[:, :, None] * np.eye(dimension)
    hessian[:, i, j] = hessian[:, j, i] = both - above[:, i] - above[:, j] + middle
    hessian /= step**2
    gradient = (above - below) / (2 * step)
    shift = point - centre
    change = np.vecdot(hessian, shift[:, None])
    return middle[:, 0] + np.vecdot(gradient + change / 2, shift), gradient + change, hessian
