"""Columns of dates, all read in the one order of day, month and year that their cells allow.

A cell such as 25/03/2024 shows the order. If no cell does, 01/03/2024 is refused: it is never
guessed from the language or from the separator.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from replication.arrays import Floats, Mask
from replication.errors import InputError
from replication.option_hints import option
from replication.samples.reading import date_cells
from replication.samples.reading.date_cells import ORDERS, as_text
from replication.samples.reading.grid import Column, Remarks, normalized, quoted
from replication.samples.reading.numerals import MISSING

_IN_WORDS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
# Besides the usual marks of a missing value, a date may be left as any run of dashes.
_DASHES = "-–—"
# So many dates that all have a day up to 12 would be a chance of 1 in 100.
LEAST_SWAPPED_DATES = 5
MONTHS = 12


def blanks(column: Column) -> Mask:
    """Return where the column has no date."""
    is_blank = {cell: normalized(cell).strip(_DASHES) in MISSING for cell in set(column.cells)}
    return np.array([is_blank[cell] for cell in column.cells])


@dataclass(frozen=True)
class DateColumn:
    """A column's dates under each order."""

    column: Column
    days: Floats  # (rows, orders), with NaN where the cell is no date in that order
    is_blank: Mask

    @classmethod
    def parse(cls, column: Column) -> "DateColumn":
        """Read each cell in every order, and refuse nothing."""
        by_cell = {cell: date_cells.readings(cell) for cell in set(column.cells)}
        days = np.array([by_cell[cell] for cell in column.cells])
        return cls(column, days, blanks(column))

    @property
    def is_unreadable(self) -> Mask:
        """Where a cell is filled, but is a date in no order."""
        return np.isnan(self.days).all(axis=1) & ~self.is_blank

    @property
    def holds_dates(self) -> bool:
        """Whether most of the filled cells are dates."""
        return bool(2 * self.is_unreadable.sum() < (~self.is_blank).sum())

    def under(self, order: str) -> Floats:
        """Return the dates in this order, with NaN for a blank."""
        return self.days[:, ORDERS.index(order)]

    def contradicts(self, order: str) -> Mask:
        """Return where a filled cell is no date in this order."""
        return np.isnan(self.under(order)) & ~self.is_blank

    @property
    def depends_on_order(self) -> Mask:
        """Where a filled cell is not the same date in every order."""
        return ~self.is_blank & ~(self.days == self.days[:, :1]).all(axis=1)


def read_dates(
    columns: Mapping[str, Column], given_order: str | None, remarks: Remarks
) -> tuple[dict[str, Floats], list[str]]:
    """Return the dates by role, with NaN for a blank, and every order that gives just these."""
    parsed = {role: DateColumn.parse(column) for role, column in columns.items()}
    for role, dates in parsed.items():
        refuse_unreadable(dates, could_mark_survivors=role == "failed_on")
    orders = _possible_orders(parsed, given_order)
    if "ymd" in orders and len(orders) > 1:
        orders = _orders_that_keep_time(parsed, orders)
    _refuse_ambiguity(parsed, orders)

    order = orders[0]
    if any(dates.depends_on_order.any() for dates in parsed.values()):
        remarks.notes.append(f"Dates in figures were read as {_IN_WORDS[order]}.")
        _warn_of_swapped_dates(parsed, order, remarks)
    for dates in parsed.values():
        _note_spreadsheet_days(dates.column, remarks)
    return {role: dates.under(order) for role, dates in parsed.items()}, orders


def read_as_of(as_of: Any, orders: list[str]) -> float:
    """Return the date that the caller gives. If it leaves its order open, it has the table's."""
    by_order = dict(zip(ORDERS, date_cells.readings(as_of), strict=True))
    valid = {order: days for order, days in by_order.items() if not np.isnan(days)}
    dates = {valid[order] for order in orders if order in valid} or set(valid.values())
    if len(dates) != 1:
        fault = "could have its day and month swapped" if dates else "is not a date"
        raise InputError(
            f"{quoted(as_of)} {fault}: write it year first, as in {option('as_of', '2026-06-30')}."
        )
    return dates.pop()


def refuse_unreadable(dates: DateColumn, could_mark_survivors: bool) -> None:
    """Refuse the first cell that is a date in no order."""

    def fault_of(word: str) -> str:
        fault = f"{quoted(word)} is not a date; write a day, a month and a year, as in 2024-03-25"
        if could_mark_survivors:
            remedy = option("survived", [word])
            fault += f", or use {remedy} if it marks a unit that is still working"
        return fault

    dates.column.refuse_word(dates.is_unreadable, fault_of)


def _possible_orders(parsed: Mapping[str, DateColumn], given_order: str | None) -> list[str]:
    """Return the orders in which every cell is a date, and refuse a table that has none.

    Reading down each column, a cell rules out any order in which it is no date. A cell that would
    rule out the last order is refused, and the message says why only that order was left.
    """
    orders = [given_order] if given_order else list(ORDERS)
    why_left = f"as {option('date_order', given_order)} says"
    for dates in parsed.values():
        for index, order in _first_contradictions(dates, orders):
            cell = quoted(dates.column.cells[index])
            if len(orders) == 1:
                raise dates.column.error(
                    index,
                    f"{cell} is not a date in the order {_IN_WORDS[order]}, {why_left}; write all "
                    "the dates in one order",
                )
            orders.remove(order)
            why_left = f"which {cell} in row {dates.column.rows[index]} has"
    return orders


def _first_contradictions(dates: DateColumn, orders: list[str]) -> list[tuple[int, str]]:
    """Return the first cell's index for each order that some cell contradicts, from the top."""
    found = []
    for order in orders:
        contradicts = dates.contradicts(order)
        if contradicts.any():
            found.append((int(contradicts.argmax()), order))
    return sorted(found)


def _orders_that_keep_time(parsed: Mapping[str, DateColumn], orders: list[str]) -> list[str]:
    """Decide at which end a year of two digits stands, by which puts no unit's end first.

    Taking the day for the year scatters the dates over decades, and so puts about half of the
    ends before their beginnings. If the rows do not decide, the orders stay as they are.
    """

    def keeps_time(order: str) -> bool:
        installed = parsed["installed"].under(order)
        ends = [parsed[role].under(order) for role in ("failed_on", "last_seen") if role in parsed]
        return not any((end < installed).any() for end in ends)

    year_last = [order for order in orders if order != "ymd"]
    year_first_fits = keeps_time("ymd")
    year_last_fits = any(map(keeps_time, year_last))
    if year_first_fits == year_last_fits:
        return orders
    return ["ymd"] if year_first_fits else year_last


def _refuse_ambiguity(parsed: Mapping[str, DateColumn], orders: list[str]) -> None:
    """Refuse the first cell that is another date in another of the possible orders."""
    for dates in parsed.values():
        candidates = np.column_stack([dates.under(order) for order in orders])
        is_ambiguous = np.ptp(candidates, axis=1) > 0
        if is_ambiguous.any():
            raise _ambiguity(dates, int(is_ambiguous.argmax()), orders)


def _ambiguity(dates: DateColumn, index: int, orders: list[str]) -> InputError:
    """Return the error for one cell, with the date that it would be in each order."""
    choices = [
        f"{option('date_order', order)} if it is {as_text(dates.under(order)[index])}"
        for order in orders
    ]
    swapped = "day, month and year" if "ymd" in orders else "day and month"
    return dates.column.error(
        index,
        f"{quoted(dates.column.cells[index])} is ambiguous, because its {swapped} could be "
        f"swapped and no other date shows the order; use {', or '.join(choices)}",
    )


def _warn_of_swapped_dates(parsed: Mapping[str, DateColumn], order: str, remarks: Remarks) -> None:
    """Warn if the dates look as a spreadsheet leaves them when it expects the other order.

    It converts the dates with a day up to 12, swapping day and month, and keeps the others as text.
    """
    converted = []
    kept = []
    for dates in parsed.values():
        days = dates.under(order)
        converted += days[~dates.is_blank & ~dates.depends_on_order].tolist()
        kept += days[dates.depends_on_order].tolist()
    if len(converted) < LEAST_SWAPPED_DATES:
        return
    all_converted_are_early = all(date_cells.day_of_month(days) <= MONTHS for days in converted)
    if all_converted_are_early and all(date_cells.day_of_month(days) > MONTHS for days in kept):
        remarks.warnings.append(
            "The dates with a day above 12 are written in one way, and all the others in another. "
            "A spreadsheet may have swapped the day and month of those others: check them against "
            "their source."
        )


def _note_spreadsheet_days(column: Column, remarks: Remarks) -> None:
    """Note if the column has numbers that were read as a spreadsheet's days."""
    number = next(filter(date_cells.is_spreadsheet_day, column.cells), None)
    if number is not None:
        days, _, _ = date_cells.readings(number)
        remarks.notes.append(
            f"Numbers in the column {quoted(column.name)} were read as a spreadsheet's dates, so "
            f"{quoted(number)} is {as_text(days)}."
        )
