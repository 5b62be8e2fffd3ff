"""Cells as numbers, statuses and causes. What could be read in two ways is refused."""

import re
from collections.abc import Iterable, Sequence
from typing import Any
from unicodedata import normalize

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.option_hints import option
from replication.samples.reading.grid import FULL_WIDTH_TO_ASCII, Column, normalized, quoted

# The codes of R's Surv(type = "interval").
RIGHT, EXACT, LEFT, INTERVAL = range(4)

MISSING = frozenset({"", "na", "n/a", "nan", "null", "none", "-", "#n/a", ".", "<na>"})
FAILED = frozenset(
    {"f", "fail", "failed", "failure", "event", "dead", "died", "death", "observed"}
    | {"exact", "uncensored", "exact failure"}
)
CENSORED = frozenset(
    {"s", "c", "censored", "censor", "cens", "suspended", "suspension", "survived", "survivor"}
    | {"alive", "running", "right censored", "right-censored", "removed", "withdrawn"}
    | {"unfailed", "not failed", "no failure"}
)
YES = frozenset({"1", "1.0", "1,0", "1.00", "1,00", "true", "t", "yes", "y"})
NO = frozenset({"0", "0.0", "0,0", "0.00", "0,00", "false", "no", "n"})
_SIDES = {
    side + ending: code
    for side, code in (("left", LEFT), ("right", RIGHT), ("interval", INTERVAL))
    for ending in ("", " censored", "-censored", "_censored")
}


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"([0-9]+|[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+)"
    return re.compile(rf"[+-]?({whole}([{decimal}][0-9]*)?|[{decimal}][0-9]+)(e[+-]?[0-9]+)?")


_WRITTEN_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_OTHER = {".": ",", ",": "."}
_TYPOGRAPHY = FULL_WIDTH_TO_ASCII | str.maketrans(
    {"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None} | {"E": "e", "Ｅ": "e"}
)


def tidy(cell: str) -> str:
    return cell.translate(_TYPOGRAPHY).strip()


def _texts(column: Column) -> Iterable[tuple[int, str]]:
    return ((i, tidy(cell)) for i, cell in enumerate(column.cells) if isinstance(cell, str))


def is_number(cell: Any) -> bool:
    """With either decimal mark."""
    return not isinstance(cell, str) or any(p.fullmatch(tidy(cell)) for p in _WRITTEN_WITH.values())


def decimal_mark(columns: Sequence[Column], has_semicolons: bool) -> str:
    """The file's one decimal mark, from the cells that can be read in only one way."""
    with_commas = any(
        isinstance(cell, str) and ("," in cell or "，" in cell)
        for c in columns
        if c.as_floats() is None
        for cell in c.cells
    )
    if not with_commas and not has_semicolons:
        return "."
    proof: dict[str, tuple[Column, int]] = {}
    doubt: dict[str, tuple[Column, int]] = {}
    grouped = set()
    for column in columns:
        for index, text in _texts(column):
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
            f"{quoted(column.cells[index])} has another decimal mark than "
            f"{quoted(first.cells[before])} in row {first.rows[before]}",
        )
    for mark, (column, index) in doubt.items():
        if mark not in proof and mark not in grouped:
            raise column.error(
                index,
                f"{quoted(column.cells[index])} is ambiguous, because {mark!r} may mark decimals or "
                f"thousands; say which is decimal with {option('decimal', ',')} or "
                f"{option('decimal', '.')}",
            )
    return next(iter(proof), ".")


def numbers(column: Column, decimal: str, optional: bool = False) -> Floats:
    """With ``optional``, a blank cell is NaN and an infinite one is allowed."""
    values = column.as_floats() if decimal == "." else None
    if values is None:
        values = np.array(
            [np.nan if isinstance(cell, str) else cell for cell in column.cells], dtype=float
        )
        separators = str.maketrans({decimal: ".", **dict.fromkeys(_OTHER[decimal] + " '’")})
        for index, text in _texts(column):
            if _WRITTEN_WITH[decimal].fullmatch(text):
                values[index] = float(text.translate(separators))
            elif text.lower().lstrip("+-") in ("inf", "infinity"):
                values[index] = float(text)
            elif text.lower() not in MISSING:
                raise column.error(index, f"{quoted(column.cells[index])} is not a number")
    if not optional:
        column.refuse(np.isnan(values), "the value is missing")
        column.refuse(np.isinf(values), "{} is not finite")
    return values


def whole_numbers(column: Column, decimal: str) -> Floats:
    values = numbers(column, decimal)
    column.refuse((values < 0) | (values % 1 != 0), "{} is not a whole number from 0 up")
    return values


def glance(column: Column) -> Floats:
    """Near enough to judge what a column is for, with NaN for what is not a number."""
    values = column.as_floats()
    if values is not None:
        return values

    def rough(cell: Any) -> float:
        if not isinstance(cell, str):
            return cell
        found = re.match(r"[<>≤≥=\s]*(-?\d*[.,]?\d+(e[+-]?\d+)?)(?![\d/.-])", tidy(cell))
        return float(found[1].replace(",", ".")) if found else np.nan

    known = {cell: rough(cell) for cell in set(column.cells)}
    return np.array([known[cell] for cell in column.cells], dtype=float)


def holds_numbers(column: Column) -> bool:
    """Some numbers, and blanks at most besides."""
    missing = np.flatnonzero(np.isnan(glance(column))).tolist()
    others = {normalized(cell) for cell in {column.cells[index] for index in missing}}
    return len(missing) < len(column.cells) and others <= MISSING | {"*"}


def holds_amounts(column: Column, whole: bool) -> bool:
    values = glance(column)
    known = values[np.isfinite(values)]
    return holds_numbers(column) and not (known < 0).any() and not (whole and (known % 1).any())


def is_flag(column: Column) -> bool:
    words = column.words() - MISSING
    return bool(words) and words <= YES | NO | ({"f"} if "t" in words else set())


def _meanings(words: set[str], yes_means_failed: bool) -> dict[str, int]:
    meaning = dict.fromkeys(FAILED, EXACT) | dict.fromkeys(CENSORED, RIGHT) | _SIDES
    meaning |= dict.fromkeys(YES, int(yes_means_failed))
    meaning |= dict.fromkeys(NO, int(not yes_means_failed))
    # F is "failed" beside S, but "false" beside T.
    if words & {"t", "true", "false"}:
        meaning["f"] = -1 if words & (CENSORED | FAILED - {"f"}) else meaning["false"]
    if words & set(_SIDES):
        meaning["none"] = EXACT
    # Alone, L could be "lost" or "living".
    if "r" in words or ("i" in words and words & {"l", "e", "f"}):
        meaning |= {"e": EXACT, "r": RIGHT, "l": LEFT, "i": INTERVAL}
    if "3" in words and yes_means_failed:
        meaning |= {"2": LEFT, "3": INTERVAL}
    return meaning


def is_status(column: Column) -> bool:
    words = column.words() - {""}
    return bool(words) and words <= set(_meanings(words - {"3"}, True)) | _codes(words)


def _codes(words: set[str]) -> set[str]:
    return {"2", "3"} if {"0", "3"} <= words else set()


def speaks_for_itself(column: Column) -> bool:
    """A status in words, whose meaning does not depend on its heading."""
    words = column.words() - {""}
    is_plain = words - {"left", "right", "l", "r", "e", "none"}
    return bool(is_plain) and is_status(column) and not words & (YES | NO | {"2", "3"})


def names_intervals(column: Column) -> bool:
    words = column.words()
    meaning = _meanings(words, True)
    return any(meaning.get(word) in (LEFT, INTERVAL) for word in words)


def statuses(column: Column, yes_means_failed: bool, has_limits: bool = True) -> Ints:
    """`EXACT` for any failure, unless the cell itself says left or interval."""
    words = {cell: normalized(cell) for cell in set(column.cells)}
    meaning = _meanings(set(words.values()) - (set() if has_limits else {"3"}), yes_means_failed)
    values = np.array([meaning.get(words[cell], -1) for cell in column.cells])
    column.refuse(values < 0, "{} is not a clear status; use 1 or failed, and 0 or censored")
    return values


def flags(column: Column) -> Mask:
    """Where the cell says yes. A blank is no."""
    words = {cell: normalized(cell) for cell in set(column.cells)}
    said = np.array([words[cell] for cell in column.cells], dtype=object)
    yes = [*YES, "<"]
    column.refuse(~np.isin(said, [*yes, *NO, "f", ""]), "{} is neither yes nor no; use 1 or 0")
    return np.isin(said, yes)


def labels(column: Column, missing: frozenset[str] = MISSING) -> np.ndarray:
    """Labels that differ only in case, spacing or a full stop are one. A missing one is ''."""
    spelling: dict[str, str] = {}
    label = {}
    for cell in dict.fromkeys(column.cells):
        text = re.sub(r"^(\d+)\.0+$", r"\1", " ".join(normalize("NFC", str(cell)).split()))
        key = normalize("NFKC", text).casefold().replace("\u200b", "").rstrip(".,;")
        label[cell] = "" if key in missing else spelling.setdefault(key, text)
        if len(text) > 200 or re.fullmatch(r"#(div/0|ref|value|num|null|spill)!|#name\?", key):
            fault = (
                "a label has at most 200 characters" if len(text) > 200 else f"{text} is an error"
            )
            raise column.error(list(column.cells).index(cell), fault)
    return np.array([label[cell] for cell in column.cells], dtype=object)


def is_text(column: Column) -> bool:
    """A column that is mostly numbers is numbers, whose other cells are then refused."""
    if column.as_floats() is not None:
        return False
    filled = [cell for cell in set(column.cells) if normalized(cell) not in MISSING]
    numeric = {cell for cell in filled if is_number(cell)}
    words = set(filled) - numeric
    return sum(cell in words for cell in column.cells) > sum(c in numeric for c in column.cells)


def levels(column: Column) -> np.ndarray:
    """A text covariate, of which "none" is a level like any other."""
    found = labels(column, MISSING - {"none"})
    column.refuse(found == "", "the value is missing")
    return found
