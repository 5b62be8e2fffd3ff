"""The columns of a pandas DataFrame, Series or Index."""

from collections.abc import Callable
from typing import Any

import numpy as np

from replication.errors import InputError
from replication.limits import MAX_ROWS
from replication.samples.reading.grid import Column, Remarks, as_cell, normalized


def frame_columns(
    source: Any,
    may_use: Callable[[Any], bool],
    remarks: Remarks,
    to_cell: Callable[[Any], Any] = as_cell,
) -> list[Column]:
    """Return the columns, without the rows that are empty. Rows are numbered from 1.

    A level of the index counts as a column if ``may_use`` accepts its name. ``to_cell`` is
    applied to each value that is not missing.
    """
    frame = _as_frame(source)
    if len(frame) > MAX_ROWS:
        raise InputError(f"The table has {len(frame):,} rows; the limit is {MAX_ROWS:,}.")
    series = [(name, frame.iloc[:, position]) for position, name in enumerate(frame.columns)]
    headings = {normalized(name) for name in frame.columns}
    for level, name in enumerate(frame.index.names):
        if name is not None and normalized(name) not in headings and may_use(name):
            series.append((name, frame.index.get_level_values(level)))

    is_filled = np.any([np.asarray(values.notna()) for _, values in series], axis=0)
    if not is_filled.any():
        raise InputError("The table has no rows of data.")
    if len(series) == 1 and not is_filled.all():
        remarks.notes.append(f"Empty rows skipped: {(~is_filled).sum():,}.")
    rows = np.flatnonzero(is_filled) + 1
    return [Column(str(name), _cells(values[is_filled], to_cell), rows) for name, values in series]


def _as_frame(source: Any) -> Any:
    """Return a DataFrame as it is, and a Series or an Index as a DataFrame."""
    if hasattr(source, "columns"):
        return source
    frame = source.to_frame()
    is_index = not hasattr(source, "iloc")
    # An Index would stand beside itself, as the column and as the index.
    return frame.reset_index(drop=True) if is_index else frame


def _cells(values: Any, to_cell: Callable[[Any], Any]) -> list[Any]:
    """Return a Series or an Index as cells, with '' for whatever pandas counts as missing."""
    pairs = zip(values.tolist(), values.isna(), strict=True)
    return ["" if is_missing else to_cell(value) for value, is_missing in pairs]
