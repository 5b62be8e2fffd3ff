"""Cells of time, which may be bounds such as ``<0.5``, or durations with a unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from replication.arrays import Floats, Mask
from replication.errors import InputError
from replication.samples.durations import DEFAULT_UNIT, NOT_DATES, SECONDS_IN
from replication.samples.reading import numerals
from replication.samples.reading.grid import Column, Remarks, quoted
from replication.samples.reading.headings import UNITS, unit_of

_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = re.compile(
    r"(?<![\d.])(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(\d\d){1,2})(?!\d)"
    rf"|\d[ -]({_MONTH})|\b({_MONTH})\w*\.? \d",
    re.IGNORECASE,
)
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(r"(.*\d)\s*([a-z]+)\.?")
_BOUND = re.compile(r"(?:([<≤])|([>≥]))=?\s*(.+)|(.*\d)\s*\+")
_NOT_BARE = re.compile(r"[^\d.,e+ -]|\+$|\d-\d|\.\d\d?\.")
# Stands for the unit of a cell such as 36:15:00, which is measured in seconds.
_BY_CLOCK = "clock"


def has_date(cell: Any) -> bool:
    return bool(_DATE.search(str(cell)))


@dataclass(frozen=True)
class TimeColumn:
    bare: Column  # with nothing but the numbers
    marks: np.ndarray  # "<", ">", "*" or ""
    units: np.ndarray

    @classmethod
    def of(cls, column: Column) -> "TimeColumn":
        marks, units = np.full((2, len(column.cells)), "", dtype=object)
        if column.as_floats() is not None:
            return cls(column, marks, units)
        bare = list(column.cells)
        for index, cell in enumerate(bare):
            if isinstance(cell, str) and _NOT_BARE.search(cell):
                if has_date(cell):
                    raise column.error(index, f"{quoted(cell)} is a date: {NOT_DATES}")
                bare[index], marks[index], units[index] = _take_apart(cell)
        return cls(replace(column, cells=bare), marks, units)

    def marked(self, mark: str) -> Mask:
        return self.marks == mark


def _take_apart(cell: str) -> tuple[Any, str, str]:
    text = numerals.tidy(cell).lower()
    mark = ""
    if text == "*":
        return "", "*", ""
    if bound := _BOUND.fullmatch(text):
        text = bound[3] or bound[4]
        mark = "<" if bound[1] else ">"
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return ((24 * days + hours) * 60 + minutes) * 60 + seconds, mark, _BY_CLOCK
    if (timed := _WITH_UNIT.fullmatch(text)) and timed[2] in UNITS:
        return timed[1], mark, UNITS[timed[2]]
    return (text, mark, "") if numerals.is_number(text) else (cell, "", "")


def measure(
    columns: Mapping[str, TimeColumn], decimal: str, remarks: Remarks
) -> tuple[dict[str, Floats], str]:
    """The times in one unit, with NaN for a blank, and that unit if the cells state it."""
    values = {role: numerals.numbers(c.bare, decimal, optional=True) for role, c in columns.items()}
    stated = {unit for column in columns.values() for unit in set(column.units)} - {""}
    if not stated:
        headed = {unit: c.bare.name for c in columns.values() if (unit := unit_of(c.bare.name))}
        if len(headed) > 1:
            raise InputError(
                f"The columns {' and '.join(map(quoted, headed.values()))} are in different "
                "units: convert them to one."
            )
        return values, ""
    for role, column in columns.items():
        lacks_unit = (column.units == "") & np.isfinite(values[role]) & (values[role] != 0)
        column.bare.refuse(lacks_unit, "{} has no unit, but other times have one")
    if len(stated) == 1 and _BY_CLOCK not in stated:
        return values, stated.pop()
    if not stated <= {*SECONDS_IN, _BY_CLOCK}:
        raise InputError(f"The times mix {' and '.join(sorted(stated))}: convert them to one unit.")
    if _BY_CLOCK in stated:
        remarks.notes.append("Times such as 36:15 were read as durations, in hours and minutes.")
    for role, column in columns.items():
        seconds = np.array([SECONDS_IN.get(unit, 1) for unit in column.units])
        values[role] = values[role] * seconds / SECONDS_IN[DEFAULT_UNIT]
    return values, DEFAULT_UNIT
