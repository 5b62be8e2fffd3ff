"""The ledger: one CSV row for each printed number. ``book/verdicts.md`` describes its columns."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from math import isclose, isfinite
from pathlib import Path
from typing import NamedTuple

from replication.audit.verdicts import Audit
from replication.errors import InputError

PLACE_COLUMNS = ("paper", "table", "row", "column")
RESULT_COLUMNS = ("printed", "ours", "mcse", "tolerance", "verdict", "reason", "reconstructed")
COLUMNS = PLACE_COLUMNS + RESULT_COLUMNS
COMPUTED_COLUMNS = ("ours", "mcse", "tolerance", "reconstructed")
# Other processors and library versions move only the last digits of the computed columns.
RELATIVE_SLACK = 1e-5
ABSOLUTE_SLACK = 1e-9

Row = dict[str, str]


class _Place(NamedTuple):
    """Where a row's number is printed."""

    paper: str
    table: str
    row: str
    column: str

    def __str__(self) -> str:
        return f"{self.paper} Table {self.table}, row {self.row}, column {self.column}"


def csv_number(value: float) -> str:
    """Return the value to nine significant digits, or an empty field if it is not finite."""
    return f"{value:.9g}" if isfinite(value) else ""


def rows_of(paper: str, audit: Audit) -> Iterator[Row]:
    """Yield a row for each of the audit's numbers that the paper prints."""
    for entry in audit.entries:
        if entry.printed is None:
            continue
        yield {
            "paper": paper,
            "table": str(entry.cell.table),
            "row": entry.cell.row,
            "column": entry.cell.column,
            "printed": entry.printed.text,
            "ours": csv_number(entry.ours.value),
            "mcse": csv_number(entry.ours.mcse),
            "tolerance": csv_number(entry.tolerance),
            "verdict": entry.verdict,
            "reason": entry.reason,
            "reconstructed": csv_number(entry.reconstructed),
        }


def write_ledger(path: Path, rows: Iterable[Row]) -> None:
    """Write the rows under their header, with the same bytes on every platform."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def read_ledger(path: Path) -> list[Row]:
    """Return a ledger's rows, and refuse a file that cannot be read or that lacks a column."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file, restval="")
            rows = list(reader)
            header = reader.fieldnames or ()
    except (OSError, UnicodeDecodeError, csv.Error) as error:
        why = getattr(error, "strerror", None) or "it is not a UTF-8 CSV file"
        raise InputError(f"Cannot read the ledger {path}: {why}.") from None
    missing = [column for column in COLUMNS if column not in header]
    if missing:
        raise InputError(f"{path} is not a ledger: it has no column {missing[0]!r}.")
    return rows


def differences(released: Sequence[Row], found: Sequence[Row]) -> list[str]:
    """Return one line for each row that is missing, new or changed."""
    before = _by_place(released)
    after = _by_place(found)
    lines = []
    for place in before | after:
        if place not in after:
            difference = "missing"
        elif place not in before:
            difference = "not in the released ledger"
        else:
            difference = _changes(before[place], after[place])
        if difference:
            lines.append(f"{place}: {difference}")
    return lines


def with_released_digits(released: Sequence[Row], found: Sequence[Row]) -> list[Row]:
    """Return the rows found, but each number as released if only the processor has moved it."""
    before = _by_place(released)
    rows = []
    for place, new in _by_place(found).items():
        old = before.get(place, new)
        unmoved = {column: old[column] for column in COMPUTED_COLUMNS if _same(old, new, column)}
        rows.append(new | unmoved)
    return rows


def _by_place(rows: Sequence[Row]) -> dict[_Place, Row]:
    """Return the rows under the places of their numbers."""
    return {_Place(row["paper"], row["table"], row["row"], row["column"]): row for row in rows}


def _changes(old: Row, new: Row) -> str:
    """Return what has changed between two rows of one place, or an empty text if nothing has."""
    changed = [column for column in RESULT_COLUMNS if not _same(old, new, column)]
    return "; ".join(f"{column} was {old[column]!r}, is {new[column]!r}" for column in changed)


def _same(old: Row, new: Row, column: str) -> bool:
    """Return whether two rows agree in a column: to the letter, or within the slack if computed."""
    if old[column] == new[column]:
        return True
    if column not in COMPUTED_COLUMNS:
        return False
    try:
        before = float(old[column])
        after = float(new[column])
    except ValueError:
        return False
    return isclose(before, after, rel_tol=RELATIVE_SLACK, abs_tol=ABSOLUTE_SLACK)
