"""A file's cells, before any is interpreted."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError

# Text, or a number that a spreadsheet or a DataFrame already holds as one.
Record = Sequence[Any]

# A header is looked for among this many rows at the top.
HEADER_DEPTH = 200
MAX_COLUMNS = 1_000
MOST_LISTED = 20
# East Asian keyboards type wide twins of ASCII. NFKC would also turn 10² into 102.
FULL_WIDTH_TO_ASCII: dict[int, Any] = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    0x3000: " "
}


class Unreadable(str):
    """Stands for a cell that has no value to give, and says why. Harmless in an unused column."""


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)  # what was skipped or assumed
    warnings: list[str] = field(default_factory=list)  # what could change the answer


@dataclass
class Grid:
    records: Iterator[Record]  # blank ones too, so that row numbers are a spreadsheet's
    remarks: Remarks
    # Semicolons separate the cells where the decimal mark is usually a comma.
    has_semicolons: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[Any]
    rows: Ints

    @cached_property
    def _plain(self) -> Floats | None:
        try:
            values = np.array(self.cells, dtype=float)
        except (ValueError, OverflowError):
            return None
        return None if "_" in "".join(map(str, self.cells)) else values

    def as_floats(self) -> Floats | None:
        """The quick way, for a column that Python reads as it stands."""
        return None if self._plain is None else self._plain.copy()

    def error(self, index: int, fault: str) -> InputError:
        return InputError(f"In row {self.rows[index]}, column {quoted(self.name)}: {fault}.")

    def refuse(self, bad: Mask, fault: str) -> None:
        """``{}`` in ``fault`` stands for the first bad cell."""
        if bad.any():
            index = int(bad.argmax())
            raise self.error(index, fault.replace("{}", quoted(self.cells[index]), 1))

    def require_readable(self) -> None:
        if self._plain is None and Unreadable in set(map(type, self.cells)):
            index = [*map(type, self.cells)].index(Unreadable)
            raise self.error(index, self.cells[index])

    def words(self) -> set[str]:
        return {normalized(cell) for cell in set(self.cells)}


def normalized(cell: Any) -> str:
    """A header as it is compared: without case, padding or the mark of a comment."""
    text = str(cell).translate(FULL_WIDTH_TO_ASCII).replace("\ufeff", "").replace("\u200b", "")
    return " ".join(text.split()).lstrip("# ").casefold()


def without_unit(name: str) -> str:
    """``time (h)`` as ``time``."""
    return re.sub(r"\s*(\([^()]*\)|\[[^\[\]]*\])$", "", name)


def holds_name(record: Record, name: str) -> bool:
    return any(name in (plain := normalized(cell), without_unit(plain)) for cell in record)


def is_blank(record: Record) -> bool:
    return not any(cell.strip() if isinstance(cell, str) else True for cell in record)


def starts_as_number(cell: Any) -> bool:
    return bool(re.match(r"\s*[<>≤≥]?=?\s*[-+−]?[.,]?\d", str(cell).translate(FULL_WIDTH_TO_ASCII)))


def quoted(cell: Any) -> str:
    """A cell quoted in a message: short, and with no control characters."""
    text = str(cell).strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")


def as_cell(value: Any) -> Any:
    """Booleans, dates and durations become the text that a CSV file would hold."""
    if value is None:
        return ""
    return value if type(value) in (str, int, float, Unreadable) else str(value)


def listed_names(columns: Sequence[Column]) -> str:
    """Return the first columns' headings, as a message lists them."""
    return ", ".join(quoted(column.name) for column in columns[:MOST_LISTED])
