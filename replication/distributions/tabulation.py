"""A slow function of very many points, from a table of it.

The range of the points, on the scale asinh x, is cut into equal cells. In each cell the function
is replaced by the polynomial through six Chebyshev points. Neighbouring polynomials should meet at
their common edge, so the jump there measures the error. If any jump is too large, the table is not
used and the function is evaluated at every point after all.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from replication.arrays import Floats

# The table itself takes CELLS * NODES evaluations, so it is not made for fewer points than this.
LEAST_POINTS = 2_500
CELLS = 160
NODES = 6
TOLERANCE = 1e-10
# Where the nodes lie in a cell from 0 to 1, and the map from values there to a polynomial.
_PLACES = (1 - np.cos(np.pi * (np.arange(NODES) + 0.5) / NODES)) / 2
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_PLACES)).T


def tabulated(function: Callable[[Floats], Floats], x: Floats, *parameters: Any) -> Floats:
    """Return ``function(x)``, from one table for each row of ``x`` if the rows are long.

    ``parameters`` are the arrays that the function depends on. A table serves only if they are
    constant along the last axis.
    """
    is_long = np.ndim(x) > 1 and x.shape[-1] >= LEAST_POINTS
    vary_along_rows = any(np.shape(parameter)[-1:] > (1,) for parameter in parameters)
    if not is_long or vary_along_rows or not np.isfinite(x).all():
        return function(x)

    place = np.arcsinh(x)
    low = place.min(axis=-1, keepdims=True)
    cell_width = (place.max(axis=-1, keepdims=True) - low).clip(1e-6) / CELLS
    nodes = (np.arange(CELLS)[:, None] + _PLACES).ravel()
    table = function(np.sinh(low + cell_width * nodes))
    # The last axis holds each cell's coefficients, the highest power first.
    coefficients = table.reshape(*table.shape[:-1], CELLS, NODES) @ _TO_COEFFICIENTS

    at_cell_ends = coefficients[..., :-1, :].sum(axis=-1)
    at_next_starts = coefficients[..., 1:, -1]
    jumps = np.abs(at_cell_ends - at_next_starts)
    if not (jumps <= TOLERANCE * (1 + np.abs(at_next_starts))).all():
        return function(x)
    position = np.broadcast_to((place - low) / cell_width, (*table.shape[:-1], x.shape[-1]))
    return _look_up(coefficients, position)


def _look_up(coefficients: Floats, position: Floats) -> Floats:
    """Evaluate each row's polynomials by Horner's rule, at positions that are counted in cells."""
    cell = np.minimum(position.astype(np.int64), CELLS - 1)
    within_cell = position - cell
    # Numbering the cells of all the rows in one sequence makes each look-up a single index.
    rows_shape = coefficients.shape[:-2]
    cell += CELLS * np.arange(np.prod(rows_shape)).reshape(*rows_shape, 1)
    highest, *others = np.ascontiguousarray(coefficients.reshape(-1, NODES).T)
    value = highest[cell]
    for coefficient in others:
        value *= within_cell
        value += coefficient[cell]
    return value
