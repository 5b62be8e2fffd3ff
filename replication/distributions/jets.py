"""A jet is a function's value together with its first and second derivatives, in one array.

For p coordinates, the first axis holds the value, then the p slopes, and then the upper triangle
of the Hessian row by row. The other axes run over replications and times. So a sum of jets is the
jet of the sum, and a log-likelihood gets its gradient and Hessian by adding up its terms.
"""

from functools import cache
from math import isqrt
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints

Jet = Floats


def jet(*parts: Any) -> Jet:
    """Stack a value and its derivatives, after broadcasting them to one shape."""
    return np.stack(np.broadcast_arrays(*parts))


@cache
def _hessian_positions(length: int) -> Ints:
    """Return the (p, p) table of where each second derivative stands in a jet of this length."""
    # The length is (p + 1)(p + 2) / 2.
    dimension = (isqrt(8 * length + 1) - 3) // 2
    positions = np.zeros((dimension, dimension), dtype=np.int64)
    i, j = np.triu_indices(dimension)
    positions[i, j] = np.arange(1 + dimension, length)
    positions[j, i] = positions[i, j]
    return positions


def chain(inner: Jet, value: Floats, slope: Floats, curvature: Floats) -> Jet:
    """Return the jet of g(inner) by the chain rule, given g, g' and g'' at the inner value."""
    outer = slope * inner
    outer[0] = value
    for i, positions in enumerate(_hessian_positions(len(inner))):
        scaled_slope = curvature * inner[1 + i]
        for j in range(i, len(positions)):
            outer[positions[j]] += scaled_slope * inner[1 + j]
    return outer


def flat_where(has_vanished: np.ndarray, term: Jet) -> Jet:
    """Set the derivatives to 0 where a probability has underflowed and left 0 times infinity."""
    if has_vanished.any():
        term[1:, has_vanished] = 0
    return term


def log_complement(log_p: Jet) -> Jet:
    """Return the jet of log(1 - p) from that of log p."""
    odds = 1 / np.expm1(-log_p[0])
    complement = chain(log_p, value=-np.log1p(odds), slope=-odds, curvature=-odds * (1 + odds))
    return flat_where(odds == 0, complement)


def unpacked(total: Jet) -> tuple[Floats, Floats, Floats]:
    """Return the value (r,), gradient (r, p) and Hessian (r, p, p) of a jet of r replications."""
    positions = _hessian_positions(len(total))
    gradient = total[1 : 1 + len(positions)].T
    hessian = total[positions].T
    return total[0], gradient, hessian
