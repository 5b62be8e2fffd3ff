"""Printed tables as data."""

import csv
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple, TypeVar

# Row and column labels are paths, such as "ML | mu | mean".
SEPARATOR = " | "


def label(*parts: object) -> str:
    return SEPARATOR.join(map(str, parts))


class Cell(NamedTuple):
    table: int
    row: str
    column: str

    @property
    def quantity(self) -> tuple[int, str, str]:
        """What the cell measures, whatever the setting.

        The last part of a row's label belongs to it if it has no digit, as "ML" or "bias".
        """
        last = self.row.split(SEPARATOR)[-1]
        return self.table, self.column, "" if re.search(r"\d", last) else last


Selector = Callable[[Cell], bool]
Content = TypeVar("Content")


def where(*tables: int, row: str = "", column: str = "") -> Selector:
    """The cells of these tables (by default, of all) whose labels contain these patterns."""
    in_row = re.compile(row).search
    in_column = re.compile(column).search

    def selects(cell: Cell) -> bool:
        if tables and cell.table not in tables:
            return False
        return bool(in_row(cell.row) and in_column(cell.column))

    return selects


def only(cells: Mapping[Cell, Content], keep: Selector) -> dict[Cell, Content]:
    """Those of these cells that are selected, with what they hold."""
    return {cell: content for cell, content in cells.items() if keep(cell)}


# An audit reads each number hundreds of times. The largest paper has about 3,000 of them.
@lru_cache(maxsize=20_000)
def _parsed(text: str) -> tuple[float, int] | None:
    """The value and the number of decimals, or None if the text is not a number."""
    # A leading zero with no decimal point after it means that the point was lost.
    if not re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?([eE]-?\d+)?", text):
        return None
    return float(text), -int(Decimal(text).as_tuple().exponent)


class Printed(NamedTuple):
    """A number as our copy of the paper has it."""

    text: str

    @property
    def is_readable(self) -> bool:
        return _parsed(self.text) is not None

    @property
    def value(self) -> float:
        parsed = _parsed(self.text)
        return parsed[0] if parsed else float("nan")

    @property
    def decimals(self) -> int:
        parsed = _parsed(self.text)
        return parsed[1] if parsed else 4

    @property
    def unit(self) -> float:
        """One unit of the last printed digit."""
        return 10.0**-self.decimals


@dataclass(frozen=True)
class Table:
    number: int
    title: str
    # Whether the first part of each row label heads a block of rows.
    in_blocks: bool = True


@cache
def read_printed(folder: Path, tables: tuple[Table, ...]) -> Mapping[Cell, Printed]:
    """From ``table_N.csv``, whose first column labels the rows. An empty cell was not printed."""
    cells = {}
    for table in tables:
        with (folder / f"table_{table.number}.csv").open(encoding="utf-8", newline="") as file:
            (_, *columns), *rows = csv.reader(file)
        for row, *texts in rows:
            for column, text in zip(columns, texts, strict=True):
                if text:
                    cells[Cell(table.number, row, column)] = Printed(text)
    # Every caller gets this one mapping, so none may change it.
    return MappingProxyType(cells)
