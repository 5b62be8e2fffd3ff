"""A worked sample, laid out and drawn for a reader with a pencil."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats
from replication.report.figures import INK, line, points
from replication.report.text import Html, number, table


def columns(named: Mapping[str, ArrayLike], sums: Sequence[str] = (), decimals: int = 3) -> Html:
    """Return a table of these columns, with a last row for the totals of any named in ``sums``."""
    texts = [_column(values, name in sums, decimals) for name, values in named.items()]
    *rows, totals = zip(*texts, strict=True)
    if sums:
        first, *others = totals
        rows.append((first or "sum", *others))
    return table(list(named), rows)


def _column(values: ArrayLike, is_summed: bool, decimals: int) -> list[str]:
    """Return the entries as text, and then the total or a blank."""
    entries = np.ravel(values)
    is_numeric = entries.dtype.kind in "iuf"
    if not is_numeric:
        return [*map(str, entries), ""]
    # Counts, and data given in whole units, need no decimals.
    finite = entries[np.isfinite(entries)]
    is_whole = np.all(finite == np.round(finite))
    form = ".0f" if is_whole else f".{decimals}f"
    total = number(entries.sum(), form) if is_summed else ""
    return [*(number(entry, form) for entry in entries), total]


def draw_tangent(
    axis: Any,
    curve: Callable[[Floats], Floats],
    grid: Floats,
    expected: float,
    slope: float,
    observed: float,
) -> list[Any]:
    """Draw a curve, its tangent at the place where a failure is expected, and where it fell.

    ``slope`` is the curve's derivative at ``expected``. Return the four lines that were drawn.
    """
    at_expected, at_observed = curve(np.array([expected, observed]))
    tangent = at_expected + slope * (grid - expected)
    return [
        *axis.plot(grid, curve(grid), color=INK, linestyle="-", label="curve"),
        *axis.plot(grid, tangent, label="tangent", **line(1)),
        *axis.plot(expected, at_expected, label="expected place", **points(1)),
        *axis.plot(observed, at_observed, label="where it fell", **points(0)),
    ]
