"""Collect the rows beneath a header into columns."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from replication.errors import InputError
from replication.limits import MAX_ROWS
from replication.samples.reading.grid import MAX_COLUMNS, Column, Record, Unreadable, is_blank

# The columns that cannot be used are kept whole until the table has this many cells. After that
# they keep one row in so many, which is a prime so that it follows no period of the table's.
SAMPLED_CELLS = 1_000_000
SAMPLING_STEP = 101


def collect_columns(
    header: Record, records: Iterable[Record], first_row: int, may_use: Callable[[Any], bool]
) -> list[Column]:
    """Return a column for each heading. Blank rows are left out, and short ones are padded.

    ``first_row`` is the number of the first of the records. ``may_use`` must accept at least one
    heading. In a long table the columns that it rejects are thinned, to save memory: a
    sample of their cells is enough to judge what they are.
    """
    if len(header) > MAX_COLUMNS:
        raise InputError(f"The file has more than the limit of {MAX_COLUMNS:,} columns.")
    headings = [str(heading).strip() for heading in header]
    while not headings[-1]:
        headings.pop()
    width = len(headings)
    columns: list[list[Any]] = [[] for _ in headings]
    everything = list(enumerate(columns))
    usable = [(position, cells) for position, cells in everything if may_use(header[position])]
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
        is_sampled = number <= last_sampled_row or number % SAMPLING_STEP == 0
        for position, cells in everything if is_sampled else usable:
            cells.append(record[position])
        if len(row_numbers) > MAX_ROWS:
            raise InputError(f"The file has more than the limit of {MAX_ROWS:,} rows.")
    rows = np.array(row_numbers)
    sampled_rows = rows[(rows <= last_sampled_row) | (rows % SAMPLING_STEP == 0)]
    return [
        Column(heading, cells, rows if len(cells) == len(rows) else sampled_rows)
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
