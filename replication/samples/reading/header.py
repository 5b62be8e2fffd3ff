"""Find the header of a file of life data, among any titles above it and units beneath it.

A file with no header may be a bare list of times.
"""

import re
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from replication.errors import InputError
from replication.option_hints import option
from replication.samples.reading.columns import collect_columns
from replication.samples.reading.date_cells import has_date
from replication.samples.reading.grid import (
    FULL_WIDTH_TO_ASCII,
    HEADER_DEPTH,
    Column,
    Grid,
    HeaderRank,
    Record,
    Remarks,
    Unreadable,
    filled_texts,
    is_blank,
    normalized,
    quoted,
    starts_as_number,
)
from replication.samples.reading.headings import ROLES, UNITS, Request, advice_on_dates
from replication.samples.reading.numerals import MISSING, is_number

NO_DATA = "The file has no rows of data."
# These could be statuses, so they count as units only in the first column.
_DOUBTFUL_UNITS = {"s", "d", "y"}
_OTHER_UNIT = re.compile(r"\(\D.*\)|\[\D.*\]|revolutions|revs?|ms|kcycles|°[cfk]")
# One value has at most a decimal comma, or commas between thousands, or is like "2 days, 3:00".
_ONE_VALUE = re.compile(r"[^,]*(,\d[^,]*)?|\d+(,\d{3})+\.?\d*|\d+ days?, [\d:.]+")
_TIME_AND_STATUS = re.compile(r"[\d.e+-]+,\s*[01]")

# The rows at the top of the file that are not blank, by their index from 0.
TopRows = dict[int, Record]


class _Header(NamedTuple):
    """The headings, and where they stand among the rows, which are indexed from 0."""

    names: Record
    titles_end: int  # Any filled row before this one is a title.
    data_start: int


def data_columns(grid: Grid, request: Request, remarks: Remarks) -> list[Column]:
    """Return the file's columns, noting any row that was read as a title or as units."""
    top = list(islice(grid.records, HEADER_DEPTH))
    filled = {index: record for index, record in enumerate(top) if not is_blank(record)}
    if not filled:
        raise InputError(NO_DATA)
    header = _named_header(filled, request) or _header_of_list(filled, request, remarks)
    for index, record in filled.items():
        if index < header.titles_end:
            title = " ".join(map(str, record))
            remarks.notes.append(f"Row {index + 1} was read as a title: {quoted(title)}.")
    units_index = _row_of_units(filled, header.data_start, remarks)
    start = header.data_start if units_index is None else units_index + 1
    records = chain(top[start:], grid.records)
    columns = collect_columns(header.names, records, start + 1, request.may_use)
    if not columns[0].cells:
        raise InputError(NO_DATA)
    if units_index is not None:
        for position, unit in enumerate(filled[units_index][: len(columns)]):
            columns[position] = replace(columns[position], unit=str(unit).strip())
    return columns


def no_time_column(found: str, has_dates: bool) -> InputError:
    """Return the error for a table without times. ``found`` says what it has instead."""
    about_dates = f" Dates are no times: {advice_on_dates()}." if has_dates else ""
    return InputError(
        f"No column is called 'time' ({found}): add a header, or name the column with "
        f"{option('columns', {'time': 'NAME'})}.{about_dates}"
    )


def _named_header(filled: TopRows, request: Request) -> _Header | None:
    """Return the row that names the time, if there is one.

    A title can hold the word too, so a row with data beneath it comes first, then the surer name,
    and then the earlier row.
    """
    next_filled = dict(pairwise(filled))

    def heads_data(index: int) -> bool:
        """Say whether the next row, after any row of units, holds a number or a date."""
        below = next_filled.get(index)
        if below is not None and _is_units(filled[below]):
            below = next_filled.get(below)
        return below is not None and any(map(_is_datum, filled[below]))

    # In a file without numbers a synonym is enough, so that the refusal names the lack of data.
    has_data = any(map(_is_datum, chain.from_iterable(filled.values())))
    merits = {}
    for index, record in filled.items():
        rank = request.rank_header(record)
        if rank == HeaderRank.NONE:
            continue
        if rank == HeaderRank.CERTAIN or heads_data(index) or not has_data:
            merits[index] = (heads_data(index), rank)
    if not merits:
        return None
    best = max(merits, key=lambda index: merits[index])
    return _Header(filled[best], titles_end=best, data_start=best + 1)


def _is_datum(cell: Any) -> bool:
    """Say whether the cell is a number or a date."""
    return starts_as_number(cell) or has_date(cell)


def _is_units(record: Record) -> bool:
    """Say whether the row holds only dashes and blanks, or else a unit and no number."""
    words = [normalized(cell) for cell in record]
    if len(words) > 1 and re.fullmatch("[-–—]+", "".join(words)):
        return True
    if any(map(is_number, record)) or any(map(has_date, record)):
        return False
    clear_units = UNITS.keys() - _DOUBTFUL_UNITS
    has_unit = any(word.rstrip(".") in clear_units or _OTHER_UNIT.fullmatch(word) for word in words)
    return has_unit or words[0] in UNITS


def _row_of_units(filled: TopRows, start: int, remarks: Remarks) -> int | None:
    """Return the index of the first filled row from ``start`` on, if that is a row of units."""
    first = next((index for index in filled if index >= start), None)
    if first is None:
        return None
    record = filled[first]
    if not _is_units(record) or any(map(starts_as_number, record)):
        return None
    units = quoted(", ".join(filled_texts(record)))
    remarks.notes.append(f"Row {first + 1} was read as the columns' units: {units}.")
    return first


def _header_of_list(filled: TopRows, request: Request, remarks: Remarks) -> _Header:
    """Return a header for one column of numbers under any heading or none, and refuse all else."""
    above: dict[int, list[str]] = {}
    data: dict[int, list[str]] = {}
    for index, record in filled.items():
        texts = [text.translate(FULL_WIDTH_TO_ASCII) for text in filled_texts(record)]
        if data or _is_value(texts[0]):
            data[index] = texts
        else:
            above[index] = texts
    above_rows = list(above.values())
    data_rows = list(data.values())
    if request.columns or request.covariates or not _is_list(above_rows, data_rows):
        raise _missing_header(above_rows, data_rows, request)

    for index, texts in above.items():
        first_cell = filled[index][0]
        if type(first_cell) is Unreadable:
            raise InputError(f"In row {index + 1}: {first_cell}.")
        _question_heading(texts[0], index + 1, remarks)
    if any("," in texts[0] for texts in data_rows):
        remarks.notes.append(
            "The file has no header, so each line was read as one time, commas included."
        )
    start = min(data)
    is_filled = [bool(str(cell).strip()) for cell in filled[start]]
    blank_columns = is_filled.index(True)
    return _Header([""] * blank_columns + ["time"], titles_end=start, data_start=start)


def _is_value(text: str) -> bool:
    """Say whether the text starts as a number, and is no heading such as "2024 batch"."""
    number_and_word = re.fullmatch(r"\d[\d.]*[\s_-]*([^\W\d_]{2}[^,;]*)", text)
    if number_and_word and number_and_word[1].casefold() not in UNITS:
        return False
    return starts_as_number(text)


def _is_list(above: list[list[str]], data: list[list[str]]) -> bool:
    """Say whether each row of data is one value, and not several with commas between them."""
    if not data or any(len(row) != 1 for row in data):
        return False
    values = [row[0] for row in data]
    if all(map(_TIME_AND_STATUS.fullmatch, values)):
        return False
    heading = above[-1][0] if above else ""
    if "," in heading and all("," in value for value in values):
        return False
    return all(map(_ONE_VALUE.fullmatch, values))


def _missing_header(above: list[list[str]], data: list[list[str]], request: Request) -> InputError:
    """Return the error for a file that needs a header, quoting the row most likely meant as one."""
    rows = [*above, *data]
    likeliest = above[-1] if above and data else rows[0]
    found = f"the file begins {quoted(', '.join(likeliest))}"
    if request.time_name != "time":
        return InputError(f"No column is called {request.time_name!r} ({found}).")
    return no_time_column(found, has_dates=any(map(has_date, chain.from_iterable(rows))))


def _question_heading(text: str, row: int, remarks: Remarks) -> None:
    """Refuse or warn of a line above a list of times that may not be a mere heading."""
    word = normalized(text)
    if word in {*MISSING, "*", "inf"} or re.match(r"[<>~=]", text):
        raise InputError(f"In row {row}: {quoted(text)} is not a time.")
    # The letters O, l and I are easily typed for 0 and 1.
    could_be_number = starts_as_number(text) or re.match(r"[OlI][\d.]", text)
    if word in ROLES or could_be_number:
        remarks.warnings.append(
            f"Row {row}, {quoted(text)}, was read as a heading, and the numbers beneath "
            "it as failure times."
        )
