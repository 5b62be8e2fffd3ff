"""Cells as numbers, statuses and causes. What could be read in two ways is refused."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError
from replication.samples.reading.grid import plain_name, shown

MISSING = frozenset({"", "na", "n/a", "nan", "null", "none", "-", "#n/a", "."})
FAILED = frozenset({"f", "fail", "failed", "failure", "event", "dead", "died", "death", "observed"})
CENSORED = frozenset(
    {
        "s",
        "c",
        "censored",
        "censor",
        "cens",
        "suspended",
        "suspension",
        "survived",
        "survivor",
        "alive",
        "running",
    }
    | {"right censored", "right-censored", "removed", "withdrawn"}
)
YES = frozenset({"1", "1.0", "1,0", "1.00", "1,00", "true", "t", "yes", "y"})
NO = frozenset({"0", "0.0", "0,0", "0.00", "0,00", "false", "no", "n"})


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"([0-9]+|[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+)"
    return re.compile(rf"[+-]?({whole}([{decimal}][0-9]*)?|[{decimal}][0-9]+)(e[+-]?[0-9]+)?")


_WRITTEN_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_OTHER = {".": ",", ",": "."}
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None, "E": "e"}
)


@dataclass(frozen=True)
class Column:
    name: str
    cells: Sequence[Any]
    rows: Ints

    def error(self, index: int, fault: str) -> InputError:
        return InputError(f"In row {self.rows[index]}, column {shown(self.name)}: {fault}.")

    def refuse(self, bad: Mask, fault: str) -> None:
        """``{}`` in ``fault`` stands for the first bad cell."""
        if bad.any():
            index = int(bad.argmax())
            raise self.error(index, fault.replace("{}", shown(self.cells[index])))

    def texts(self) -> Iterable[tuple[int, str]]:
        for index, cell in enumerate(self.cells):
            if isinstance(cell, str):
                yield index, cell.translate(_TYPOGRAPHY).strip()


def decimal_mark(columns: Sequence[Column], has_semicolons: bool) -> str:
    """The file's one decimal mark, from the cells that can be read in only one way."""
    with_commas = any(isinstance(cell, str) and "," in cell for c in columns for cell in c.cells)
    if not with_commas and not has_semicolons:
        return "."
    proof: dict[str, tuple[Column, int]] = {}
    doubt: dict[str, tuple[Column, int]] = {}
    grouped = set()
    for column in columns:
        for index, text in column.texts():
            marks = [mark for mark in ".," if mark in text]
            readings = [m for m in ".," if marks and _WRITTEN_WITH[m].fullmatch(text)]
            if len(readings) == 2:
                doubt.setdefault(marks[0], (column, index))
            elif readings:
                proof.setdefault(readings[0], (column, index))
                grouped |= {_OTHER[readings[0]]} & set(marks)
    if len(proof) == 2:
        (first, before), (column, index) = proof.values()
        raise column.error(
            index,
            f"{shown(column.cells[index])} has another decimal mark than "
            f"{shown(first.cells[before])} in row {first.rows[before]}",
        )
    for mark, (column, index) in doubt.items():
        if mark not in proof and mark not in grouped:
            raise column.error(
                index,
                f"{shown(column.cells[index])} is ambiguous, because {mark!r} may mark decimals or "
                "thousands; say which mark is decimal with --decimal",
            )
    return next(iter(proof), ".")


def numbers(column: Column, decimal: str, optional: bool = False) -> Floats:
    """With ``optional``, a blank cell is NaN and an infinite one is allowed."""
    values = _plain_numbers(column.cells) if decimal == "." else None
    if values is None:
        values = np.array(
            [np.nan if isinstance(cell, str) else cell for cell in column.cells], dtype=float
        )
        separators = str.maketrans({decimal: ".", **dict.fromkeys(_OTHER[decimal] + " '’")})
        for index, text in column.texts():
            if _WRITTEN_WITH[decimal].fullmatch(text):
                values[index] = float(text.translate(separators))
            elif text.lower().lstrip("+-") in ("inf", "infinity"):
                values[index] = float(text)
            elif text.lower() not in MISSING:
                raise column.error(index, f"{shown(column.cells[index])} is not a number")
    if not optional:
        column.refuse(np.isnan(values), "the value is missing")
        column.refuse(np.isinf(values), "{} is not finite")
    return values


def _plain_numbers(cells: Sequence[Any]) -> Floats | None:
    """The quick way, for a column that Python reads as it stands."""
    try:
        values = np.array(cells, dtype=float)
    except (ValueError, OverflowError):
        return None
    return None if any(isinstance(cell, str) and "_" in cell for cell in cells) else values


def whole_numbers(column: Column, decimal: str) -> Floats:
    values = numbers(column, decimal)
    column.refuse((values < 0) | (values % 1 != 0), "{} is not a whole number from 0 up")
    return values


def statuses(column: Column, yes_means_failed: bool) -> Floats:
    """1 for a failure and 0 for a censoring."""
    words = {cell: plain_name(cell) for cell in set(column.cells)}
    used = set(words.values())
    meaning = dict.fromkeys(FAILED, 1.0) | dict.fromkeys(CENSORED, 0.0)
    meaning |= dict.fromkeys(YES, 1.0 * yes_means_failed) | dict.fromkeys(
        NO, 1.0 - yes_means_failed
    )
    # F is "failed" beside S, but "false" beside T.
    if "f" in used and used & {"t", "true", "false"}:
        meaning["f"] = np.nan if used & (CENSORED | FAILED - {"f"}) else meaning["false"]
    values = np.array([meaning.get(words[cell], np.nan) for cell in column.cells])
    column.refuse(np.isnan(values), "{} is not a clear status; use 1 or failed, and 0 or censored")
    return values


def causes(column: Column, failed: Mask) -> np.ndarray:
    """Labels that differ only in case, spacing or a full stop are one cause."""
    spelling: dict[str, str] = {}
    label = {}
    for cell in dict.fromkeys(column.cells):
        text = re.sub(r"^(\d+)\.0+$", r"\1", " ".join(normalize("NFC", str(cell)).split()))
        key = normalize("NFKC", text).casefold().replace("\u200b", "").rstrip(".,;")
        label[cell] = "" if key in MISSING else spelling.setdefault(key, text)
    labels = np.array([label[cell] for cell in column.cells], dtype=object)
    column.refuse(
        failed & (labels == ""),
        "the failure has no cause; if the unit did not fail, give it status 0",
    )
    too_long = [cell for cell, text in label.items() if len(text) > 200]
    if too_long:
        raise column.error(
            list(column.cells).index(too_long[0]), "a cause has at most 200 characters"
        )
    return labels
