"""A slow function of very many points, from a table of it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from replication.arrays import Floats

LEAST_POINTS = 2_500
CELLS = 160
TOLERANCE = 1e-10
# Each cell has the polynomial of degree 5 through these places in it.
_PLACES = (1 - np.cos(np.pi * (np.arange(6) + 0.5) / 6)) / 2
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_PLACES)).T


def tabulated(function: Callable[[Floats], Floats], x: Floats, *parameters: Any) -> Floats:
    """``function(x)``. Its ``parameters`` may differ between rows, but not along the last axis.

    The table is checked at its cells' edges, and is not used unless it is exact enough there.
    """
    is_long = np.ndim(x) > 1 and x.shape[-1] >= LEAST_POINTS
    if not is_long or any(np.shape(p)[-1:] > (1,) for p in parameters) or not np.isfinite(x).all():
        return function(x)
    place = np.arcsinh(x)
    low = place.min(axis=-1, keepdims=True)
    width = (place.max(axis=-1, keepdims=True) - low).clip(1e-6) / CELLS
    nodes = (np.arange(CELLS)[:, None] + _PLACES).ravel()
    table = function(np.sinh(low + width * nodes))
    coefficients = table.reshape(*table.shape[:-1], -1, 6) @ _TO_COEFFICIENTS
    jumps = coefficients[..., :-1, :].sum(axis=-1) - coefficients[..., 1:, -1]
    if not (np.abs(jumps) <= TOLERANCE * (1 + np.abs(coefficients[..., 1:, -1]))).all():
        return function(x)
    position = np.broadcast_to((place - low) / width, (*table.shape[:-1], x.shape[-1]))
    cell = np.minimum(position.astype(np.int64), CELLS - 1)
    within = position - cell
    rows = np.arange(table[..., 0].size).reshape(*table.shape[:-1], 1)
    cell += rows * CELLS
    first, *others = np.ascontiguousarray(coefficients.reshape(-1, 6).T)
    value = first[cell]
    for coefficient in others:
        value *= within
        value += coefficient[cell]
    return value
