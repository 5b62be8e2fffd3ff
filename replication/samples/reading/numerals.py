"""Cells as numbers, written with a decimal point or a decimal comma.

A cell such as 1,234 can be read in two ways. Other cells may show which is meant; if none does,
it is refused.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError
from replication.option_hints import option
from replication.samples.reading.grid import FULL_WIDTH_TO_ASCII, Column, normalized, quoted

MISSING = frozenset({"", "na", "n/a", "nan", "null", "none", "-", "#n/a", ".", "<na>"})
OTHER_MARK = {".": ",", ",": "."}
# Besides the other mark, these may stand between thousands.
_GROUP_MARKS = " '’"


def _number_pattern(decimal: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark, and perhaps grouped thousands."""
    group = OTHER_MARK[decimal] + _GROUP_MARKS
    whole = rf"([0-9]+|[1-9][0-9]{{0,2}}([{group}][0-9]{{3}})+)"
    mantissa = rf"({whole}([{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return re.compile(rf"[+-]?{mantissa}(e[+-]?[0-9]+)?")


def _translation_to_point(decimal: str) -> dict[int, Any]:
    """Return the table that turns this decimal mark into a point, and drops marks of thousands."""
    return str.maketrans(decimal, ".", OTHER_MARK[decimal] + _GROUP_MARKS)


_NUMBER = {mark: _number_pattern(mark) for mark in ".,"}
TO_POINT = {mark: _translation_to_point(mark) for mark in ".,"}
_TYPOGRAPHY = FULL_WIDTH_TO_ASCII | str.maketrans(
    {"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None, "E": "e", "Ｅ": "e"}
)
# The number at the start of a cell, after any bound, unless it is the start of a date.
_LEADING_NUMBER = re.compile(r"[<>≤≥=\s]*(-?\d*[.,]?\d+(e[+-]?\d+)?)(?![\d/.-])")


def tidy(cell: str) -> str:
    """Return the cell without padding, with ASCII digits, signs and spaces, and e for E."""
    return cell.translate(_TYPOGRAPHY).strip()


def _texts(column: Column) -> Iterator[tuple[int, str]]:
    """Yield the index and the tidy text of each cell that is not already a number."""
    for index, cell in enumerate(column.cells):
        if isinstance(cell, str):
            yield index, tidy(cell)


def possible_marks(text: str) -> list[str]:
    """Return the decimal marks under which this tidy text is a number: none, one or both."""
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]


def is_number(cell: Any) -> bool:
    """Say whether the cell is a number, with either decimal mark."""
    if not isinstance(cell, str):
        return True
    text = tidy(cell)
    return any(pattern.fullmatch(text) for pattern in _NUMBER.values())


class Location(NamedTuple):
    """One cell of a column."""

    column: Column
    position: int

    @property
    def quoted(self) -> str:
        """The cell, as a message quotes it."""
        return quoted(self.column.cells[self.position])

    def error(self, fault: str) -> InputError:
        """Return the error that begins by quoting this cell."""
        return self.column.error(self.position, f"{self.quoted} {fault}")


@dataclass
class MarkEvidence:
    """What some cells show of the use of the point and the comma."""

    # For each mark, the first cell that is a number only if that mark is the decimal one.
    decimal: dict[str, Location] = field(default_factory=dict)
    # The marks that stand between thousands in such a cell, as the comma does in 1,234.5.
    grouping: set[str] = field(default_factory=set)
    # For each mark, the first cell in which it could be either, as in 1,234.
    ambiguous: dict[str, Location] = field(default_factory=dict)


def mark_evidence(columns: Sequence[Column]) -> MarkEvidence:
    """Return what the cells of these columns show of the point and the comma."""
    evidence = MarkEvidence()
    for column in columns:
        for index, text in _texts(column):
            if "." not in text and "," not in text:
                continue
            marks = possible_marks(text)
            if len(marks) == 1:
                (mark,) = marks
                if mark not in evidence.decimal:
                    evidence.decimal[mark] = Location(column, index)
                if OTHER_MARK[mark] in text:
                    evidence.grouping.add(OTHER_MARK[mark])
            elif marks:
                mark = "." if "." in text else ","
                evidence.ambiguous.setdefault(mark, Location(column, index))
    return evidence


def decimal_mark(columns: Sequence[Column], has_semicolons: bool) -> str:
    """Return the file's one decimal mark, from the cells that can be read in only one way."""
    if not any(map(_has_comma, columns)) and not has_semicolons:
        return "."
    evidence = mark_evidence(columns)
    if len(evidence.decimal) > 1:
        first, second = evidence.decimal.values()
        first_row = first.column.rows[first.position]
        raise second.error(f"has another decimal mark than {first.quoted} in row {first_row}")
    for mark, location in evidence.ambiguous.items():
        if mark not in evidence.decimal and mark not in evidence.grouping:
            raise location.error(
                f"is ambiguous, because {mark!r} may mark decimals or thousands; say which is "
                f"decimal with {option('decimal', ',')} or {option('decimal', '.')}"
            )
    return next(iter(evidence.decimal), ".")


def _has_comma(column: Column) -> bool:
    """Say whether any cell holds a comma, of ordinary or of full width."""
    if column.as_floats() is not None:
        return False
    return any(isinstance(cell, str) and ("," in cell or "，" in cell) for cell in column.cells)


def numbers(column: Column, decimal: str, optional: bool = False) -> Floats:
    """Return the cells as finite numbers, or refuse the first that is not one.

    With ``optional``, a missing value is NaN and an infinite one is allowed.
    """
    values = column.as_floats() if decimal == "." else None
    if values is None:
        values = _numbers_one_by_one(column, decimal)
    if not optional:
        column.refuse(np.isnan(values), "the value is missing")
        column.refuse(np.isinf(values), "{} is not finite")
    return values


def _numbers_one_by_one(column: Column, decimal: str) -> Floats:
    """Return the cells as numbers, with NaN for a missing value, and refuse any other text."""
    already_numbers = [np.nan if isinstance(cell, str) else cell for cell in column.cells]
    values = np.array(already_numbers, dtype=float)
    pattern = _NUMBER[decimal]
    to_point = TO_POINT[decimal]
    for index, text in _texts(column):
        if pattern.fullmatch(text):
            values[index] = float(text.translate(to_point))
        elif text.lower().lstrip("+-") in ("inf", "infinity"):
            values[index] = float(text)
        elif text.lower() not in MISSING:
            raise Location(column, index).error("is not a number")
    return values


def whole_numbers(column: Column, decimal: str) -> Floats:
    """Return the cells as numbers, refusing one that is negative or has a fraction."""
    values = numbers(column, decimal)
    column.refuse((values < 0) | (values % 1 != 0), "{} is not a whole number from 0 up")
    return values


def rough_numbers(column: Column) -> Floats:
    """Return the number that each cell starts with, or NaN, and refuse nothing.

    Any comma is taken as a decimal mark. That is near enough to judge what a column is for.
    """
    values = column.as_floats()
    if values is not None:
        return values
    distinct = {cell: rough_number(cell) for cell in set(column.cells)}
    return np.array([distinct[cell] for cell in column.cells], dtype=float)


def rough_number(cell: Any) -> float:
    """Return the number that one cell starts with, or NaN."""
    if not isinstance(cell, str):
        return cell
    match = _LEADING_NUMBER.match(tidy(cell))
    return float(match[1].replace(",", ".")) if match else np.nan


def holds_numbers(column: Column) -> bool:
    """Say whether the column has some numbers, and nothing else but missing values and ``*``."""
    # One word settles it, and spares a long column of names the rest.
    first = column.cells[0] if column.cells else ""
    if np.isnan(rough_number(first)) and normalized(first) not in MISSING | {"*"}:
        return False
    other_indices = np.flatnonzero(np.isnan(rough_numbers(column))).tolist()
    other_cells = {column.cells[index] for index in other_indices}
    other_words = {normalized(cell) for cell in other_cells}
    return len(other_indices) < len(column.cells) and other_words <= MISSING | {"*"}


def holds_amounts(column: Column, whole: bool) -> bool:
    """Say whether the column holds numbers from 0 up, which with ``whole`` have no fraction."""
    if not holds_numbers(column):
        return False
    values = rough_numbers(column)
    finite = values[np.isfinite(values)]
    if whole and (finite % 1).any():
        return False
    return not (finite < 0).any()
