"""Printed tables as data."""

import csv
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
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
    return lambda cell: bool(
        (not tables or cell.table in tables)
        and re.search(row, cell.row)
        and re.search(column, cell.column)
    )


def only(cells: Mapping[Cell, Content], keep: Selector) -> dict[Cell, Content]:
    """Those of these cells that are selected, with what they hold."""
    return {cell: content for cell, content in cells.items() if keep(cell)}


class Printed(NamedTuple):
    """A number as our copy of the paper has it."""

    text: str

    @property
    def is_readable(self) -> bool:
        # A leading zero with no decimal point after it means that the point was lost.
        return bool(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?([eE]-?\d+)?", self.text))

    @property
    def value(self) -> float:
        return float(self.text) if self.is_readable else float("nan")

    @property
    def decimals(self) -> int:
        return -int(Decimal(self.text).as_tuple().exponent) if self.is_readable else 4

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
