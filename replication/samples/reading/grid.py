"""A table's cells, before any is interpreted."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError
from replication.option_hints import option

# One row. A cell is text, or a number that a spreadsheet or a DataFrame already holds as one.
Record = Sequence[Any]

# A header is looked for among this many rows at the top.
HEADER_DEPTH = 200
MAX_COLUMNS = 1_000
# A message quotes at most so many characters of a cell, and lists at most so many headings.
MOST_QUOTED = 40
MOST_LISTED = 20

# East Asian keyboards type full-width twins of ASCII. NFKC would also turn 10² into 102.
FULL_WIDTH_TO_ASCII: dict[int, Any] = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
FULL_WIDTH_TO_ASCII[0x3000] = " "


class HeaderRank(IntEnum):
    """How surely a row is the header, by the names in it alone."""

    NONE = 0
    POSSIBLE = 1
    CERTAIN = 2


# Each kind of table has such a function, by which its separator and its sheet are found.
RankHeader = Callable[[Record], HeaderRank]


class Unreadable(str):
    """Stands for a cell that has no value to give, and says why. Harmless in an unused column."""


@dataclass
class Remarks:
    """What the user should be told about how the table was read."""

    notes: list[str] = field(default_factory=list)  # what was skipped or assumed
    warnings: list[str] = field(default_factory=list)  # what could change the answer


@dataclass(frozen=True)
class FileOptions:
    """How a file is to be read."""

    encoding: str | None = None
    sheet: str | None = None
    # Whether the user has a way to give those two. If not, no message may suggest it.
    are_offered: bool = True
    # Whether a workbook's number becomes text, where its format shows how many decimals it has.
    keeps_digits: bool = False


@dataclass
class Grid:
    """The rows of a file, which are read as they are asked for."""

    records: Iterator[Record]  # blank ones too, so that row numbers are a spreadsheet's
    # Semicolons separate the cells where the decimal mark is usually a comma.
    has_semicolons: bool = False
    # A workbook's row ends at its last filled cell, so its length means nothing.
    is_workbook: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one heading, with the number of the row that each came from."""

    name: str
    cells: Sequence[Any]
    rows: Ints
    unit: str = ""  # as a row beneath the heading gives it

    @cached_property
    def _floats(self) -> Floats | None:
        """The cells as Python's ``float`` reads them, or None if one is no number to it."""
        try:
            values = np.array(self.cells, dtype=float)
        except (ValueError, OverflowError):
            return None
        # Python would take 1_000 for a number.
        has_underscore = "_" in "".join(map(str, self.cells))
        return None if has_underscore else values

    def as_floats(self) -> Floats | None:
        """Return the numbers quickly if Python reads every cell as it stands, and else None."""
        return None if self._floats is None else self._floats.copy()

    def positions_in(self, whole: "Column") -> Ints:
        """Return where each of this column's rows stands in another, which has all the rows.

        They differ only for an unused column of a long table, of which a sample is kept.
        """
        return np.searchsorted(whole.rows, self.rows)

    def as_role(self, role: str) -> str:
        """Return the option by which the user would give the column this role."""
        return option("columns", {role: self.name})

    def error(self, index: int, fault: str) -> InputError:
        """Return the error for the cell at this index, which names its row and its column."""
        return InputError(f"In row {self.rows[index]}, column {quoted(self.name)}: {fault}.")

    def refuse(self, bad: Mask, fault: str) -> None:
        """Refuse the first bad cell, if there is one. ``{}`` in ``fault`` stands for that cell."""
        if bad.any():
            index = int(bad.argmax())
            raise self.error(index, fault.replace("{}", quoted(self.cells[index]), 1))

    def refuse_word(self, bad: Mask, fault_of: Callable[[str], str]) -> None:
        """Refuse the first bad cell, with a fault that is worded from the cell's own text."""
        if bad.any():
            index = int(bad.argmax())
            raise self.error(index, fault_of(str(self.cells[index]).strip()))

    def require_readable(self) -> None:
        """Refuse the first `Unreadable` cell, with its own reason."""
        if self._floats is not None:
            return
        types = list(map(type, self.cells))
        if Unreadable in types:
            index = types.index(Unreadable)
            raise self.error(index, self.cells[index])

    @cached_property
    def words(self) -> frozenset[str]:
        """The distinct cells, each `normalized`."""
        return frozenset(map(normalized, set(self.cells)))


def normalized(cell: Any) -> str:
    """Return a heading or a word as it is compared: without case, padding or a leading #."""
    text = str(cell).translate(FULL_WIDTH_TO_ASCII)
    visible = text.replace("\ufeff", "").replace("\u200b", "")
    single_spaced = " ".join(visible.split())
    return single_spaced.lstrip("# ").casefold()


def without_unit(name: str) -> str:
    """Return a heading without the brackets at its end: ``time`` for ``time (h)``."""
    return re.sub(r"\s*(\([^()]*\)|\[[^\[\]]*\])$", "", name)


def is_called(heading: Any, name: str) -> bool:
    """Say whether the heading, with or without its unit, is this normalized name."""
    text = normalized(heading)
    return name in (text, without_unit(text))


def is_blank(record: Record) -> bool:
    """Say whether the row holds nothing but white space."""
    return not any(cell.strip() if isinstance(cell, str) else True for cell in record)


def filled_texts(record: Record) -> list[str]:
    """Return the row's cells that are not blank, as text without padding."""
    texts = (str(cell).strip() for cell in record)
    return [text for text in texts if text]


def starts_as_number(cell: Any) -> bool:
    """Say whether the cell begins with a digit, after any bound, sign or decimal mark."""
    text = str(cell).translate(FULL_WIDTH_TO_ASCII)
    return bool(re.match(r"\s*[<>≤≥]?=?\s*[-+−]?[.,]?\d", text))


def quoted(cell: Any) -> str:
    """Return a cell as a message quotes it: short, and with no control characters."""
    text = str(cell).strip()
    if len(text) > MOST_QUOTED:
        text = text[: MOST_QUOTED - len("...")] + "..."
    return repr(text)


def listed_names(columns: Sequence[Column]) -> str:
    """Return the first columns' headings, as a message lists them."""
    return ", ".join(quoted(column.name) for column in columns[:MOST_LISTED])


def as_cell(value: Any) -> Any:
    """Return a number or text as it is, and a boolean, date or duration as a CSV file has it."""
    if value is None:
        return ""
    return value if type(value) in (str, int, float, Unreadable) else str(value)
