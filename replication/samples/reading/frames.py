"""The columns of a pandas DataFrame, Series or Index."""

from dataclasses import replace
from typing import Any

import numpy as np

from replication.errors import InputError
from replication.limits import MAX_ROWS
from replication.samples.reading.grid import Column, Remarks, as_cell, normalized, quoted
from replication.samples.reading.headings import ROLES, Request


def frame_columns(source: Any, request: Request, remarks: Remarks) -> list[Column]:
    frame = source if hasattr(source, "columns") else source.to_frame()
    if source is not frame and not hasattr(source, "iloc"):
        frame = frame.reset_index(drop=True)  # An index would stand beside itself.
    if len(frame) > MAX_ROWS:
        raise InputError(f"The table has {len(frame):,} rows; the limit is {MAX_ROWS:,}.")
    series = [(name, frame.iloc[:, position]) for position, name in enumerate(frame.columns)]
    headings = {normalized(name) for name in frame.columns}
    series += [
        (name, frame.index.get_level_values(level))
        for level, name in enumerate(frame.index.names)
        if name is not None and normalized(name) not in headings and request.may_use(name)
    ]
    filled = np.any([np.asarray(values.notna()) for _, values in series], axis=0)
    if not filled.any():
        raise InputError("The table has no rows of data.")
    if len(series) == 1 and not filled.all():
        remarks.notes.append(f"Empty rows skipped: {(~filled).sum():,}.")
    rows = np.flatnonzero(filled) + 1

    def column(name: Any, values: Any) -> Column:
        pairs = zip(values[filled].tolist(), values[filled].isna(), strict=True)
        return Column(str(name), ["" if blank else as_cell(cell) for cell, blank in pairs], rows)

    columns = [column(*pair) for pair in series]
    if len(columns) > 1 or request.columns:
        return columns
    if normalized(columns[0].name) in ROLES[1:]:
        remarks.warnings.append(
            f"The one column, {quoted(columns[0].name)}, was read as the times."
        )
    return [replace(columns[0], name="time")]
