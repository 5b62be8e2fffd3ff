"""Cells of time, which may be bounds such as ``<0.5``, or durations with a unit."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from replication.arrays import Floats, Mask
from replication.errors import InputError
from replication.samples.durations import DEFAULT_UNIT, SECONDS_IN
from replication.samples.reading import numerals
from replication.samples.reading.date_cells import has_date
from replication.samples.reading.grid import Column, Remarks, quoted
from replication.samples.reading.headings import UNITS, advice_on_dates, unit_of

# Days if any, hours, minutes, and seconds if any: 36:15, or 1 day, 12:15:00.
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(r"(?P<number>.*\d)\s*(?P<unit>[a-z]+)\.?")
# Such as <0.5, >=90 or 90+.
_BOUND = re.compile(r"(?:(?P<below><|≤)|>|≥)=?\s*(?P<after_sign>.+)|(?P<before_plus>.*\d)\s*\+")
# A quick test for a cell that may hold more than a number, so that the others are passed over.
_MORE_THAN_A_NUMBER = re.compile(r"[^\d.,e+ -]|\+$|\d-\d|\.\d\d?\.")
# Stands for the unit of a cell such as 36:15:00, which is measured in seconds.
_BY_CLOCK = "clock"


class _TimeCell(NamedTuple):
    """The parts of one cell, as `TimeColumn` holds them."""

    number: Any
    mark: str = ""
    unit: str = ""


@dataclass(frozen=True)
class TimeColumn:
    """A column of times, with each cell's number set apart from its mark and its unit."""

    numbers: Column
    marks: np.ndarray  # "<" or ">" for a bound, "*" for an open end, or ""
    units: np.ndarray  # "" where the cell states none

    @classmethod
    def parse(cls, column: Column) -> "TimeColumn":
        """Take each cell of the column apart, and refuse a date."""
        marks = np.full(len(column.cells), "", dtype=object)
        units = marks.copy()
        if column.as_floats() is not None:
            return cls(column, marks, units)
        numbers = list(column.cells)
        for index, cell in enumerate(column.cells):
            if isinstance(cell, str) and _MORE_THAN_A_NUMBER.search(cell):
                if has_date(cell):
                    raise column.error(index, f"{quoted(cell)} is a date: {advice_on_dates()}")
                numbers[index], marks[index], units[index] = _parse_cell(cell)
        return cls(replace(column, cells=numbers), marks, units)

    def marked(self, mark: str) -> Mask:
        """Return where the cells have this mark."""
        return self.marks == mark


def _parse_cell(cell: str) -> _TimeCell:
    """Take one cell apart. One that is not understood stays whole, to be refused as no number."""
    text = numerals.tidy(cell).lower()
    if text == "*":
        return _TimeCell("", mark="*")
    mark = ""
    bound = _BOUND.fullmatch(text)
    if bound:
        text = bound["after_sign"] or bound["before_plus"]
        mark = "<" if bound["below"] else ">"
    clock = _CLOCK.fullmatch(text)
    if clock:
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        all_seconds = ((24 * days + hours) * 60 + minutes) * 60 + seconds
        return _TimeCell(all_seconds, mark, _BY_CLOCK)
    duration = _WITH_UNIT.fullmatch(text)
    if duration and duration["unit"] in UNITS:
        return _TimeCell(duration["number"], mark, UNITS[duration["unit"]])
    if numerals.is_number(text):
        return _TimeCell(text, mark)
    return _TimeCell(cell)


def in_one_unit(
    columns: Mapping[str, TimeColumn], decimal: str, remarks: Remarks
) -> tuple[dict[str, Floats], str]:
    """Return the times by role, with NaN for a blank, and their unit, or '' if no cell has one.

    Times in several units, or written as on a clock, are converted to `DEFAULT_UNIT`.
    """
    values = {}
    units: set[str] = set()
    for role, column in columns.items():
        values[role] = numerals.numbers(column.numbers, decimal, optional=True)
        units.update(column.units)
    units.discard("")
    if not units:
        require_one_unit_in_headings(column.numbers.name for column in columns.values())
        return values, ""

    for role, column in columns.items():
        needs_unit = np.isfinite(values[role]) & (values[role] != 0)
        lacks_unit = needs_unit & (column.units == "")
        column.numbers.refuse(lacks_unit, "{} has no unit, but other times have one")
    if len(units) == 1 and _BY_CLOCK not in units:
        return values, units.pop()
    if not units <= {*SECONDS_IN, _BY_CLOCK}:
        raise InputError(f"The times mix {' and '.join(sorted(units))}: convert them to one unit.")
    if _BY_CLOCK in units:
        remarks.notes.append("Times such as 36:15 were read as durations, in hours and minutes.")
    for role, column in columns.items():
        seconds_per_unit = np.array([SECONDS_IN.get(unit, 1) for unit in column.units])
        values[role] = values[role] * seconds_per_unit / SECONDS_IN[DEFAULT_UNIT]
    return values, DEFAULT_UNIT


def require_one_unit_in_headings(headings: Iterable[str]) -> None:
    """Refuse columns of times whose headings state different units."""
    by_unit = {unit_of(heading): heading for heading in headings}
    by_unit.pop(None, None)
    if len(by_unit) > 1:
        raise InputError(
            f"The columns {' and '.join(map(quoted, by_unit.values()))} are in different "
            "units: convert them to one."
        )
