"""A function of p coordinates, stacked on a first axis with its derivatives.

The order is the value, the p slopes, and the Hessian's upper triangle row by row. Sums of jets are
jets.
"""

from functools import cache
from math import isqrt
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints

Jet = Floats


def jet(*parts: Any) -> Jet:
    return np.stack(np.broadcast_arrays(*parts))


@cache
def _places(length: int) -> Ints:
    """Where each entry of the Hessian stands."""
    dimension = (isqrt(8 * length + 1) - 3) // 2
    places = np.zeros((dimension, dimension), dtype=np.int64)
    (i, j) = np.triu_indices(dimension)
    places[i, j] = places[j, i] = np.arange(1 + dimension, length)
    return places


def chain(inner: Jet, value: Floats, slope: Floats, curvature: Floats) -> Jet:
    """The jet of g(inner), given g and its two derivatives at the inner value."""
    outer = slope * inner
    places = _places(len(inner))
    outer[0] = value
    for i, row in enumerate(places):
        bent = curvature * inner[1 + i]
        for j in range(i, len(row)):
            outer[row[j]] += bent * inner[1 + j]
    return outer


def unpacked(total: Jet) -> tuple[Floats, Floats, Floats]:
    """The value (r,), gradient (r, p) and Hessian (r, p, p) of a jet over r replications."""
    places = _places(len(total))
    return total[0], total[1 : 1 + len(places)].T, total[places].T
