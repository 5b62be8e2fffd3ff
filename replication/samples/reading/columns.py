"""Collect the rows beneath a header into columns."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from replication.errors import InputError
from replication.limits import MAX_ROWS
from replication.samples.reading.grid import MAX_COLUMNS, Column, Record, Unreadable, is_blank

# The columns that cannot be used are kept only until the table has this many cells.
SAMPLED_CELLS = 1_000_000


def collect_columns(
    header: Record, records: Iterable[Record], first_row: int, may_use: Callable[[Any], bool]
) -> list[Column]:
    """Return a column for each heading. Blank rows are left out, and short ones are padded.

    ``first_row`` is the number of the first of the records. ``may_use`` must accept at least one
    heading. In a long table the columns that it rejects are cut short, to save memory: their
    first cells are enough to judge what they are.
    """
    if len(header) > MAX_COLUMNS:
        raise InputError(f"The file has more than the limit of {MAX_COLUMNS:,} columns.")
    headings = [str(heading).strip() for heading in header]
    while not headings[-1]:
        headings.pop()
    width = len(headings)
    columns: list[list[Any]] = [[] for _ in headings]
    growing = list(enumerate(columns))
    usable = [(position, cells) for position, cells in growing if may_use(header[position])]
    first_usable, _ = usable[0]
    last_sampled_row = SAMPLED_CELLS // width

    row_numbers: list[int] = []
    for number, record in enumerate(records, start=first_row):
        if len(record) != width:
            record = _padded(record, width, number)
        # One cell is looked at first, which settles most rows quickly.
        cell = record[first_usable]
        if not (cell and str(cell).strip()) and is_blank(record):
            continue
        row_numbers.append(number)
        for position, cells in growing:
            cells.append(record[position])
        if number > last_sampled_row:
            growing = usable
            if len(row_numbers) > MAX_ROWS:
                raise InputError(f"The file has more than the limit of {MAX_ROWS:,} rows.")
    rows = np.array(row_numbers)
    return [
        Column(heading, cells, rows[: len(cells)])
        for heading, cells in zip(headings, columns, strict=True)
    ]


def _padded(record: Record, width: int, number: int) -> Record:
    """Fill a short row with blanks, and refuse a row with a value beyond the header's end."""
    surplus = [cell for cell in record[width:] if type(cell) is not Unreadable]
    if not is_blank(surplus):
        raise InputError(
            f"Row {number} has more cells than the header has names; if its numbers have "
            "decimal commas, separate the cells with semicolons."
        )
    return [*record, *[""] * (width - len(record))]
