"""Printed tables as data: each number as its text, under the place where it stands."""

import csv
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from math import nan
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple, TypeVar

from replication.errors import InputError

# Row and column labels are paths, such as "ML | mu | mean".
SEPARATOR = " | "
# A leading zero with no decimal point after it means that the point was lost, so it is refused.
NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.(?P<fraction>\d+))?([eE](?P<exponent>-?\d+))?")
# The decimals to which our value is shown beside a garbled number.
GARBLED_DECIMALS = 4
# Powers of ten that keep an audit within floating point, which ends near 1e308 and 1e-308. The
# identities square a number and its last digit's unit, and a gap may be divided by that unit.
LARGEST_POWER = 150
SMALLEST_POWER = -300


def label(*parts: object) -> str:
    """Join the parts of a row's or a column's heading, with the outermost first."""
    return SEPARATOR.join(map(str, parts))


class Cell(NamedTuple):
    """The place of a number: the number of its table, and the labels of its row and column."""

    table: int
    row: str
    column: str

    @property
    def quantity(self) -> tuple[int, str, str]:
        """A key that is the same for the cells that measure one thing in different settings.

        The last part of a row's label belongs to it if it has no digit, as "ML" or "bias".
        """
        last_part = self.row.split(SEPARATOR)[-1]
        is_setting = re.search(r"\d", last_part)
        return self.table, self.column, "" if is_setting else last_part


Selector = Callable[[Cell], bool]
Content = TypeVar("Content")


def where(*tables: int, row: str = "", column: str = "") -> Selector:
    """Return a selector of the cells of these tables, or of all tables if none is given.

    ``row`` and ``column`` are regular expressions that the cell's labels must contain.
    """
    in_row = re.compile(row).search
    in_column = re.compile(column).search

    def selects(cell: Cell) -> bool:
        if tables and cell.table not in tables:
            return False
        return bool(in_row(cell.row) and in_column(cell.column))

    return selects


def only(cells: Mapping[Cell, Content], keep: Selector) -> dict[Cell, Content]:
    """Return the cells that ``keep`` selects, with what they hold."""
    return {cell: content for cell, content in cells.items() if keep(cell)}


class _Reading(NamedTuple):
    """What a printed text says. The value is NaN if the text is garbled."""

    value: float
    decimals: int


_GARBLED = _Reading(nan, GARBLED_DECIMALS)


# An audit reads each number hundreds of times. The largest paper has about 3,000 of them.
@lru_cache(maxsize=20_000)
def _read(text: str) -> _Reading:
    """Return the value and the decimals of a printed text, and refuse a number out of range."""
    parts = NUMBER.fullmatch(text)
    if not parts:
        return _GARBLED
    value = float(text)
    power_of_last_digit = float(parts["exponent"] or 0) - len(parts["fraction"] or "")
    if abs(value) > 10.0**LARGEST_POWER or power_of_last_digit > LARGEST_POWER:
        raise InputError(f"{text!r} is too large to check: the limit is 1e{LARGEST_POWER}.")
    if power_of_last_digit < SMALLEST_POWER:
        raise InputError(f"{text!r} is too fine to check: it has digits below 1e{SMALLEST_POWER}.")
    return _Reading(value, decimals=-int(power_of_last_digit))


class Printed(NamedTuple):
    """A number as our copy of the paper has it.

    Every property raises `InputError` if the number is too large or too fine for floating point.
    """

    text: str

    @property
    def is_readable(self) -> bool:
        """Whether the text is a number, and not garbled."""
        return _read(self.text) is not _GARBLED

    @property
    def value(self) -> float:
        """The number, or NaN if its text is garbled."""
        return _read(self.text).value

    @property
    def decimals(self) -> int:
        """The decimal place of the last digit, which is 3 for 0.250 and -2 for 1.5e3."""
        return _read(self.text).decimals

    @property
    def unit(self) -> float:
        """One unit of the last printed digit."""
        return 10.0**-self.decimals


@dataclass(frozen=True)
class Table:
    """One of a paper's tables, without its numbers."""

    number: int
    title: str
    # Whether the first part of each row label heads a block of rows.
    in_blocks: bool = True


@cache
def read_printed(folder: Path, tables: tuple[Table, ...]) -> Mapping[Cell, Printed]:
    """Read the numbers of these tables, row by row, from the folder's files ``table_N.csv``."""
    cells: dict[Cell, Printed] = {}
    for table in tables:
        cells |= _read_table(folder / f"table_{table.number}.csv", table.number)
    # Every caller gets this one mapping, so none may change it.
    return MappingProxyType(cells)


def _read_table(path: Path, number: int) -> dict[Cell, Printed]:
    """Read a table whose first column labels the rows. An empty cell was not printed."""
    with path.open(encoding="utf-8", newline="") as file:
        header, *lines = csv.reader(file)
    columns = header[1:]
    cells = {}
    for row, *texts in lines:
        for column, text in zip(columns, texts, strict=True):
            if text:
                cells[Cell(number, row, column)] = Printed(text)
    return cells
