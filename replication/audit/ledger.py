"""The ledger: one CSV row for each printed number."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from math import isclose, isfinite
from pathlib import Path

from replication.audit.verdicts import Audit
from replication.errors import InputError

COLUMNS = (
    "paper",
    "table",
    "row",
    "column",
    "printed",
    "ours",
    "mcse",
    "tolerance",
    "verdict",
    "reason",
    "reconstructed",
)
NUMERIC = ("ours", "mcse", "tolerance", "reconstructed")
# Other processors and library versions move the last digits, and nothing more.
RELATIVE_SLACK = 1e-5

Row = dict[str, str]


def number(value: float) -> str:
    return f"{value:.9g}" if isfinite(value) else ""


def rows_of(paper: str, audit: Audit) -> Iterator[Row]:
    for entry in audit.entries:
        if entry.printed:
            numbers = map(number, (entry.ours.value, entry.ours.mcse, entry.tolerance))
            judged = entry.verdict, entry.reason, number(entry.reconstructed)
            fields = (paper, *map(str, entry.cell), entry.printed.text, *numbers, *judged)
            yield dict(zip(COLUMNS, fields, strict=True))


def write_ledger(path: Path, rows: Iterable[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def read_ledger(path: Path) -> list[Row]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file, restval="")
            rows = list(reader)
            header = reader.fieldnames or ()
    except (OSError, UnicodeDecodeError, csv.Error) as error:
        why = getattr(error, "strerror", None) or "it is not a UTF-8 CSV file"
        raise InputError(f"Cannot read the ledger {path}: {why}.") from None
    if missing := [column for column in COLUMNS if column not in header]:
        raise InputError(f"{path} is not a ledger: it has no column {missing[0]!r}.")
    return rows


def differences(released: Sequence[Row], found: Sequence[Row]) -> list[str]:
    """One line for each row that is missing, new or changed."""
    before = _by_place(released)
    after = _by_place(found)
    lines = []
    for key in before | after:
        name = "{} Table {}, row {}, column {}".format(*key)
        if key not in before or key not in after:
            lines.append(f"{name}: {'missing' if key in before else 'not in the released ledger'}")
            continue
        old = before[key]
        new = after[key]
        changed = [k for k in COLUMNS[4:] if not _same(old[k], new[k], k in NUMERIC)]
        if changed:
            lines.append(
                f"{name}: " + "; ".join(f"{k} was {old[k]!r}, is {new[k]!r}" for k in changed)
            )
    return lines


def with_released_digits(released: Sequence[Row], found: Sequence[Row]) -> list[Row]:
    """The rows that were found, but each number as released if only the processor has moved it."""
    before = _by_place(released)
    rows = []
    for place, new in _by_place(found).items():
        old = before.get(place, new)
        rows.append(new | {k: old[k] for k in NUMERIC if _same(old[k], new[k], is_number=True)})
    return rows


def _by_place(rows: Sequence[Row]) -> dict[tuple[str, ...], Row]:
    return {tuple(row[k] for k in COLUMNS[:4]): row for row in rows}


def _same(old: str, new: str, is_number: bool) -> bool:
    try:
        return old == new or (
            is_number and isclose(float(old), float(new), rel_tol=RELATIVE_SLACK, abs_tol=1e-9)
        )
    except ValueError:
        return False
