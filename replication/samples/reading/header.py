"""Find the header, and collect the columns beneath it."""

import re
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np

from replication.errors import InputError
from replication.limits import MAX_ROWS
from replication.option_hints import option
from replication.samples.durations import NOT_DATES
from replication.samples.reading import numerals, times
from replication.samples.reading.grid import (
    FULL_WIDTH_TO_ASCII,
    HEADER_DEPTH,
    MAX_COLUMNS,
    Column,
    Grid,
    Record,
    Remarks,
    Unreadable,
    is_blank,
    normalized,
    quoted,
    starts_as_number,
)
from replication.samples.reading.headings import ROLES, UNITS, Request

# Of the columns that have no role, this many cells in all are kept to be glanced at.
GLANCED_CELLS = 1_000_000


def collect(grid: Grid, request: Request) -> list[Column]:
    top = list(islice(grid.records, HEADER_DEPTH))
    header, start = _find_header(top, request, grid.remarks)
    start = _past_units(top, start, grid.remarks)
    width = max(i + 1 for i, name in enumerate(header) if str(name).strip())
    kept: list[list[Any]] = [[] for _ in range(width)]
    growing = list(enumerate(kept))
    wanted = [(i, column) for i, column in growing if request.may_use(header[i])]
    first = wanted[0][0]
    glanced = GLANCED_CELLS // width
    numbers: list[int] = []
    for number, record in enumerate(chain(top[start:], grid.records), start=start + 1):
        if len(record) != width:
            if not is_blank([cell for cell in record[width:] if type(cell) is not Unreadable]):
                raise InputError(
                    f"Row {number} has more cells than the header has names; if its numbers have "
                    "decimal commas, separate the cells with semicolons."
                )
            record = [*record, *[""] * (width - len(record))]
        if not (record[first] and str(record[first]).strip()) and is_blank(record):
            continue
        numbers.append(number)
        for position, column in growing:
            column.append(record[position])
        if number > glanced:
            growing = wanted
            if len(numbers) > MAX_ROWS:
                raise InputError(f"The file has more than the limit of {MAX_ROWS:,} rows.")
    if not numbers:
        raise InputError("The file has no rows of data.")
    rows = np.array(numbers)
    return [Column(str(header[i]).strip(), own, rows[: len(own)]) for i, own in enumerate(kept)]


def _find_header(top: list[Record], request: Request, remarks: Remarks) -> tuple[Record, int]:
    """The header, and the position of the row after it."""
    filled = [index for index, record in enumerate(top) if not is_blank(record)]
    if not filled:
        raise InputError("The file has no rows of data.")
    following = dict(pairwise(filled))

    def heads_data(index: int) -> bool:
        below = following.get(index)
        if below is not None and _is_units(top[below]):
            below = following.get(below)
        return below is not None and any(map(starts_as_number, top[below]))

    # A title can hold the word too; the header is the one with data beneath it.
    ranks = {index: request.header_rank(top[index]) for index in filled}
    named = [index for index, rank in ranks.items() if rank == 2 or (rank and heads_data(index))]
    if not named and not any(map(starts_as_number, chain.from_iterable(top))):
        named = [index for index, rank in ranks.items() if rank]
    if named:
        index = max(named, key=lambda i: (heads_data(i), ranks[i], -i if ranks[i] == 2 else 0))
        header = top[index]
        titles = [i for i in filled if i < index]
        if len(header) > MAX_COLUMNS:
            raise InputError(f"The file has more than the limit of {MAX_COLUMNS:,} columns.")
        start = index + 1
    else:
        header, start = _bare_header(top, filled, request, remarks)
        titles = [index for index in filled if index < start]
    for index in titles:
        remarks.notes.append(
            f"Row {index + 1} was read as a title: {quoted(' '.join(map(str, top[index])))}."
        )
    return header, start


def _is_units(record: Record) -> bool:
    words = [normalized(cell) for cell in record]
    if len(words) > 1 and re.fullmatch("[-–—]+", "".join(words)):
        return True
    return not any(map(numerals.is_number, record)) and any(
        word.rstrip(".") in UNITS.keys() - {"s", "d", "y"}
        or re.fullmatch(r"\(\D.*\)|\[\D.*\]|revolutions|revs?|ms|kcycles", word)
        or (word in UNITS and position == 0)
        for position, word in enumerate(words)
    )


def _past_units(top: list[Record], start: int, remarks: Remarks) -> int:
    first = next((i for i in range(start, len(top)) if not is_blank(top[i])), None)
    if first is None or not _is_units(top[first]) or any(map(starts_as_number, top[first])):
        return start
    units = quoted(", ".join(str(cell).strip() for cell in top[first] if str(cell).strip()))
    remarks.notes.append(f"Row {first + 1} was read as the columns' units: {units}.")
    return first + 1


def no_time_column(found: str, has_dates: bool) -> InputError:
    dates = f" Dates will not do: {NOT_DATES}." * has_dates
    return InputError(
        f"No column is called 'time' ({found}): add a header, or name the column with "
        f"{option('columns', {'time': 'NAME'})}.{dates}"
    )


def _bare_header(
    top: list[Record], filled: list[int], request: Request, remarks: Remarks
) -> tuple[Record, int]:
    """A single column of numbers, under any heading or none, is a list of times."""
    texts = {
        i: [
            str(cell).translate(FULL_WIDTH_TO_ASCII).strip() for cell in top[i] if str(cell).strip()
        ]
        for i in filled
    }
    start = next((index for index in filled if _is_datum(texts[index][0])), len(top))
    data = [texts[index] for index in filled if index >= start]
    above = [texts[index] for index in filled if index < start]
    listed = [row[0] for row in data]
    like_pairs = all(re.fullmatch(r"[\d.e+-]+,\s*[01]", text) for text in listed)
    one_number = all(
        re.fullmatch(r"[^,]*(,\d[^,]*)?|\d+(,\d{3})+\.?\d*|\d+ days?, [\d:.]+", text)
        for text in listed
    )
    comma_header = bool(above) and "," in above[-1][0] and all("," in text for text in listed)
    is_list = (
        data
        and all(len(row) == 1 for row in data)
        and one_number
        and not like_pairs
        and not comma_header
    )
    if request.columns or request.covariates or not is_list:
        beginning = (above[-1:] or data)[0] if data else above[0]
        found = f"the file begins {quoted(', '.join(beginning))}"
        if request.time_name != "time":
            raise InputError(f"No column is called {request.time_name!r} ({found}).")
        raise no_time_column(found, any(times.has_date(c) for row in texts.values() for c in row))
    for index in filled[: len(above)]:
        text = texts[index][0]
        if type(top[index][0]) is Unreadable:
            raise InputError(f"In row {index + 1}: {top[index][0]}.")
        if normalized(text) in {*numerals.MISSING, "*", "inf"} or re.match(r"[<>~=]", text):
            raise InputError(f"In row {index + 1}: {quoted(text)} is not a time.")
        if normalized(text) in ROLES or starts_as_number(text) or re.match(r"[OlI][\d.]", text):
            remarks.warnings.append(
                f"Row {index + 1}, {quoted(text)}, was read as a heading, and the numbers beneath "
                "it as failure times."
            )
    if any("," in text for text in listed):
        remarks.notes.append(
            "The file has no header, so each line was read as one time, commas included."
        )
    return [""] * [bool(str(cell).strip()) for cell in top[start]].index(True) + ["time"], start


def _is_datum(text: str) -> bool:
    """A heading such as "2024 batch" starts as a number, but goes on with a word."""
    word = re.fullmatch(r"\d[\d.]*[\s_-]*([^\W\d_]{2}[^,;]*)", text)
    return starts_as_number(text) and not (word and word[1].casefold() not in UNITS)
