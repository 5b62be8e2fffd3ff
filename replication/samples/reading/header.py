"""Find the header, decide what each column is for, and collect the cells beneath it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np

from replication.errors import InputError, unknown
from replication.limits import MAX_ROWS
from replication.samples.reading import cells
from replication.samples.reading.cells import Column
from replication.samples.reading.grid import (
    HEADER_DEPTH,
    MAX_COLUMNS,
    Grid,
    Record,
    holds_name,
    is_blank,
    plain_name,
    shown,
    without_unit,
)

ROLES = ("time", "status", "count", "removed", "rank", "upper", "cause")
# Leaving out a column with such a name would change the fit without anyone noticing.
_LOOKS_LIKE = {
    "cause": r"causes|(failure[ _.-]?)?mode|(failure[ _.-]?)cause|cause[ _.-]of.*",
    "status": r".*(cens|suspen|status).*|(is[ _.-]?)?(events?|fail(ed|ures?)?|dead|death|died|delta"
    r"|state|outcome|observed|survived|alive|f/s)",
    "count": r"counts|qty|quantity|freq(uency)?|n",
    "removed": r"removals?|withdrawn|withdrawals?|r_?i?",
    "rank": r"ranks",
    "upper": r"upper[ _.-].*|time_?2",
}


@dataclass(frozen=True)
class Request:
    columns: Mapping[str, str]  # role to the name in the file
    covariates: Sequence[str]
    ignore: Sequence[str]

    def __post_init__(self) -> None:
        for role in set(self.columns) - {*ROLES, "censored"}:
            raise unknown("column role", role, (*ROLES, "censored"))
        if {"status", "censored"} <= set(self.columns):
            raise InputError("Name a status column or a censored column, not both.")

    @property
    def time_name(self) -> str:
        return plain_name(self.columns.get("time", "time"))


def collect(grid: Grid, request: Request) -> tuple[dict[str, Column], dict[str, Column]]:
    """The columns by role, and the covariates by name."""
    top = list(islice(grid.records, HEADER_DEPTH))
    header, start = _find_header(top, request, grid.notes)
    roles, covariates = assign(header, top[start:], request, grid.notes)
    wanted = sorted({*roles.values(), *covariates.values()})
    kept: dict[int, list[Any]] = {position: [] for position in wanted}
    numbers: list[int] = []
    width = max(i + 1 for i, name in enumerate(header) if str(name).strip())
    for number, record in enumerate(chain(top[start:], grid.records), start=start + 1):
        if len(record) != width:
            if not is_blank(record[width:]):
                raise InputError(
                    f"Row {number} has more cells than the header has names; if its numbers have "
                    "decimal commas, separate the cells with semicolons."
                )
            record = [*record, *[""] * (width - len(record))]
        if not (record[wanted[0]] and str(record[wanted[0]]).strip()) and is_blank(record):
            continue
        numbers.append(number)
        for position, column in kept.items():
            column.append(record[position])
        if number > MAX_ROWS and len(numbers) > MAX_ROWS:
            raise InputError(f"The file has more than the limit of {MAX_ROWS:,} rows.")
        if grid.is_quoted:
            _refuse_swallowed_rows(record, number, width)
    if not numbers:
        raise InputError("The file has no rows of data.")
    rows = np.array(numbers)
    made = {i: Column(str(header[i]).strip(), column, rows) for i, column in kept.items()}
    return {role: made[i] for role, i in roles.items()}, {
        name: made[i] for name, i in covariates.items()
    }


def _refuse_swallowed_rows(record: Record, number: int, width: int) -> None:
    """A stray quotation mark makes one cell of the lines after it, separators and all."""
    for cell in record:
        lines = cell.splitlines()[1:]
        if any(
            re.match(r"\s*[\d.]", line) and len(re.findall(r"[,;\t|]", line)) >= width - 1
            for line in lines
        ):
            raise InputError(
                f"Row {number} has a cell that runs on over other rows: look for a stray quotation "
                "mark."
            )


def _find_header(top: list[Record], request: Request, notes: list[str]) -> tuple[Record, int]:
    """The header, and the position of the row after it."""
    filled = [index for index, record in enumerate(top) if not is_blank(record)]
    if not filled:
        raise InputError("The file has no rows of data.")
    named = [index for index in filled if holds_name(top[index], request.time_name)]
    if named:
        # A title can hold the word too; the header is the one with data beneath it.
        following = dict(pairwise(filled))
        heads_data = [
            i for i in named if i in following and any(map(_starts_as_number, top[following[i]]))
        ]
        index = (heads_data or named)[0]
        header, titles = top[index], [i for i in filled if i < index]
        if len(header) > MAX_COLUMNS:
            raise InputError(f"The file has more than the limit of {MAX_COLUMNS:,} columns.")
        start = index + 1
    else:
        header, start = _bare_header(top, filled, request, notes)
        titles = [index for index in filled if index < start]
    for index in titles:
        notes.append(
            f"Row {index + 1} was read as a title: {shown(' '.join(map(str, top[index])))}."
        )
    return header, start


def _starts_as_number(cell: Any) -> bool:
    return bool(re.match(r"\s*[-+−]?[.,]?\d", str(cell)))


def _bare_header(
    top: list[Record], filled: list[int], request: Request, notes: list[str]
) -> tuple[Record, int]:
    """A single column of numbers, perhaps under a title, is a list of times."""
    texts = {i: [str(cell).strip() for cell in top[i] if str(cell).strip()] for i in filled}
    start = next((index for index in filled if _starts_as_number(texts[index][0])), len(top))
    data = [texts[index] for index in filled if index >= start]
    above = [texts[index] for index in filled if index < start]
    listed = [row[0] for row in data]
    like_pairs = all(re.fullmatch(r"[\d.e+-]+,\s*[01]", text) for text in listed)
    one_number = all(re.fullmatch(r"[^,]*(,\d[^,]*)?|\d+(,\d{3})+\.?\d*", text) for text in listed)
    comma_header = bool(above) and "," in above[-1][0] and all("," in text for text in listed)
    is_list = (
        data
        and all(len(row) == 1 for row in data)
        and one_number
        and not like_pairs
        and not comma_header
    )
    if request.columns or request.covariates or not is_list:
        found = f" (the file begins {shown(', '.join((above[-1:] or data)[0]))})"
        raise InputError(
            f"No column is called {request.time_name!r}{found}: add a header, or name the column "
            "with --column time=NAME."
        )
    for index in filled[: len(above)]:
        if plain_name(texts[index][0]) in {*cells.MISSING, *ROLES, "inf"} or re.match(
            r"[<>~=]|\S\d", texts[index][0]
        ):
            raise InputError(f"In row {index + 1}: {shown(texts[index][0])} is not a time.")
    if any("," in text for text in listed):
        notes.append("The file has no header, so each line was read as one time, commas included.")
    return [""] * [bool(str(cell).strip()) for cell in top[start]].index(True) + ["time"], start


def assign(
    header: Record, preview: Sequence[Record], request: Request, notes: list[str]
) -> tuple[dict[str, int], dict[str, int]]:
    """The position of each role's column, and of each covariate's."""
    names = [plain_name(cell) for cell in header]

    def find(name: str, required: bool = True) -> int | None:
        exact = [i for i, own in enumerate(names) if own == plain_name(name)]
        found = exact or [i for i, own in enumerate(names) if without_unit(own) == plain_name(name)]
        if len(found) > 1:
            raise InputError(f"Two columns are called {name!r}: rename one.")
        if not found and required:
            raise InputError(
                f"No column is called {name!r}; there are {', '.join(map(shown, header[:20]))}."
            )
        return found[0] if found else None

    roles = {role: find(name) for role, name in {"time": "time", **request.columns}.items()}
    covariates = {name: find(name) for name in request.covariates}
    taken = [*roles.values(), *covariates.values()]
    if len(set(taken)) < len(roles) + len(request.covariates):
        raise InputError("One column is named for two purposes.")
    taken += map(find, request.ignore)
    for role in ROLES:
        if role not in roles and not (role == "status" and "censored" in roles):
            position = find(role, required=False)
            roles[role] = None if position in taken else position
    used = {role: position for role, position in roles.items() if position is not None}
    unused = [i for i, name in enumerate(names) if name and i not in (*taken, *used.values())]
    for position in unused:
        words = {plain_name(record[position]) for record in preview if len(record) > position}
        _refuse_if_it_matters(str(header[position]), words - {""}, set(used))
    if unused:
        notes.append(f"Columns not used: {', '.join(shown(header[i]) for i in unused[:20])}.")
    return used, {name: position for name, position in covariates.items() if position is not None}


def _refuse_if_it_matters(name: str, words: set[str], roles: set[str]) -> None:
    plain = without_unit(plain_name(name))
    role = next(
        (role for role, pattern in _LOOKS_LIKE.items() if re.fullmatch(pattern, plain)), None
    )
    if role is None and words & cells.CENSORED and words <= cells.FAILED | cells.CENSORED:
        role = "status"
    if role is None or role in roles or (role == "status" and "censored" in roles):
        return
    choices = f"--column {role}=NAME if it is"
    if role == "status":
        choices = (
            "--column status=NAME if 1 means failed, --column censored=NAME if 1 means censored"
        )
    raise InputError(
        f"The column {shown(name)} is ambiguous, as it may be the {role}: use {choices}, or "
        "--ignore NAME to leave it out."
    )
