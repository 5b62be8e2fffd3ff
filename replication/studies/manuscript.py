"""A manuscript's table: one row for each printed number, with the labels that say what it is.

The file is opened by the reader of data files, so it may have any of their forms. This module
matches each row's labels to one of the study's results, and `manuscript_digits` reads the numbers.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from numbers import Real
from typing import Any

from replication.errors import InputError, unknown
from replication.samples.notation import as_plan
from replication.samples.reading.columns import collect_columns
from replication.samples.reading.files import file_grid, is_file
from replication.samples.reading.frames import frame_columns
from replication.samples.reading.grid import (
    HEADER_DEPTH,
    MOST_LISTED,
    Column,
    FileOptions,
    HeaderRank,
    Record,
    Remarks,
    filled_texts,
    is_blank,
    normalized,
    quoted,
)
from replication.studies.design import Design
from replication.studies.manuscript_digits import (
    ManuscriptNumber,
    is_printed,
    printed_numbers,
    without_guard,
)
from replication.studies.outcomes import Place

KEYS = ("scheme", "method", "parameter", "measure")
HEADINGS = frozenset({*KEYS, "interval", "value"})
# What papers call our measures and methods.
SYNONYMS = {
    "cp": "coverage",
    "al": "length",
    "var": "variance",
    "mle": "ml",
    "mps": "msp",
    "lse": "ls",
}


def read(
    source: Any, designs: Mapping[str, Design], known: list[Place], remarks: Remarks
) -> dict[Place, ManuscriptNumber]:
    """Return each printed number by its place.

    ``source`` is a path, an open file or a pandas table, and ``known`` lists the study's results.
    A column of labels is needed only if those differ in it. Whatever had to be assumed, and could
    change a verdict, is added to the warnings of ``remarks``.
    """
    needed = [key for key in KEYS if len(_choices(known, key)) > 1]
    columns = _columns(source, [*needed, "value"], remarks)
    indices = _indices_by_place(columns, designs, known)
    if not indices:
        raise InputError("The printed table has no numbers.")
    return printed_numbers(columns["value"], indices, remarks)


def _heading(cell: Any) -> str:
    """Return a heading as it is compared. A table of verdicts calls its values "printed"."""
    name = normalized(cell)
    return "value" if name == "printed" else name


def _is_heading(cell: Any) -> bool:
    """Say whether this is the heading of a column that is read."""
    return _heading(cell) in HEADINGS


def _rank_header(record: Record) -> HeaderRank:
    """Rank a row as certain if it has several of the headings, and as possible if it has one."""
    count = len(HEADINGS.intersection(map(_heading, record)))
    if count > 1:
        return HeaderRank.CERTAIN
    return HeaderRank.POSSIBLE if count else HeaderRank.NONE


def _columns(source: Any, needed: Sequence[str], remarks: Remarks) -> dict[str, Column]:
    """Return the columns that are read, by heading, or refuse a table that lacks a needed one."""
    if hasattr(source, "iloc"):
        columns = frame_columns(source, _is_heading, remarks, _number_or_text)
        _require_headings([column.name for column in columns], needed)
    elif is_file(source):
        columns = _file_columns(source, needed, remarks)
    else:
        raise InputError(
            "The printed table must be a path, an open file or a DataFrame, not a "
            f"{type(source).__name__}."
        )
    used = {_heading(column.name): column for column in columns if _is_heading(column.name)}
    for column in used.values():
        column.require_readable()
    return used


def _number_or_text(value: Any) -> Any:
    """Return a DataFrame's value as a cell. NumPy's numbers must not pass for printed text."""
    if type(value) is int:
        return value
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return float(value) if is_number else str(value)


def _file_columns(source: Any, needed: Sequence[str], remarks: Remarks) -> list[Column]:
    """Return the columns beneath the first row that best serves as the header."""
    options = FileOptions(are_offered=False, keeps_digits=True)
    grid = file_grid(source, _rank_header, options, remarks)
    top = list(islice(grid.records, HEADER_DEPTH))
    filled = [index for index, record in enumerate(top) if not is_blank(record)]
    if not filled:
        raise InputError("The printed table is empty.")
    header_index = max(filled, key=lambda index: _rank_header(top[index]))
    header = top[header_index]
    _require_headings(header, needed)
    records: Iterable[Record] = chain(top[header_index + 1 :], grid.records)
    first_row = header_index + 2  # Rows are numbered from 1.
    if not grid.is_workbook:
        records = _aligned(records, header, first_row)
    return collect_columns(header, records, first_row, _is_heading)


def _require_headings(header: Record, needed: Sequence[str]) -> None:
    """Refuse a header in which a needed heading is missing or repeated."""
    headings = [_heading(cell) for cell in header]
    for name in needed:
        if headings.count(name) != 1:
            found = ", ".join(map(quoted, filled_texts(header)[:MOST_LISTED])) or "none"
            raise InputError(f"The printed table needs one column called {name!r}; it has {found}.")


def _aligned(records: Iterable[Record], header: Record, first_row: int) -> Iterator[Record]:
    """Yield the rows of a text file, refusing one whose value may have slipped to another column.

    A data file's rows may be ragged. Here a row that lacks a label would be skipped as having no
    value, and one that is cut at a decimal comma would lose its decimals.
    """
    value_position = [_heading(cell) for cell in header].index("value")
    value_is_last = is_blank(header[value_position + 1 :])
    for number, record in enumerate(records, start=first_row):
        if value_is_last:
            is_aligned = len(record) > value_position and is_blank(record[value_position + 1 :])
        else:
            is_aligned = len(record) == len(header)
        if not is_aligned and not is_blank(record):
            raise InputError(
                f"Row {number} of the printed table does not fit its header (cells: {len(record)}, "
                f"headings: {len(filled_texts(header))}): give each column one cell, and put a "
                "label or a number that has commas in quotation marks."
            )
        yield record


def _indices_by_place(
    columns: Mapping[str, Column], designs: Mapping[str, Design], known: list[Place]
) -> dict[Place, int]:
    """Return the index of the row that holds each printed number, in the table's order."""
    values = columns["value"]
    indices: dict[Place, int] = {}
    for index, cell in enumerate(values.cells):
        if not is_printed(cell):
            continue
        labels = {heading: str(column.cells[index]).strip() for heading, column in columns.items()}
        where = f"In row {values.rows[index]} of the printed table"
        try:
            place = _place(labels, designs, known)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if place in indices:
            raise InputError(f"{where}: This number is given twice.")
        indices[place] = index
    return indices


def _place(labels: Mapping[str, str], designs: Mapping[str, Design], known: list[Place]) -> Place:
    """Return the one result that a row's labels name, narrowing the choice a label at a time."""
    measure, _, kind = labels.get("measure", "").partition(":")
    wanted = {**labels, "measure": measure, "kind": kind or labels.get("interval", "")}
    for field in Place._fields:
        choices = _choices(known, field)
        label = wanted.get(field, "")
        if not label or choices == [""]:
            # A label may be left out where there is no choice, and a bias has no kind of interval.
            matches = choices
        else:
            matches = _matching(label, choices)
            if field == "scheme" and not matches:
                matches = _matching_schemes(label, choices, designs)
        if len(matches) != 1:
            if field == "kind" and not label:
                raise InputError(f"Say which interval it is, as in {measure}:{choices[0]}.")
            raise unknown("interval" if field == "kind" else field, label, choices)
        known = [place for place in known if getattr(place, field) == matches[0]]
    return known[0]


def _choices(places: Sequence[Place], field: str) -> list[str]:
    """Return the distinct labels that the places have in one field, in order."""
    return list(dict.fromkeys(getattr(place, field) for place in places))


def _matching(label: str, choices: Sequence[str]) -> list[str]:
    """Return the choice that is this very label, or else all that it may be a spelling of."""
    unguarded = without_guard(label)
    for spelling in (label, unguarded):
        if spelling in choices:
            return [spelling]
    key = _without_case_or_spaces(unguarded)
    keys = (key, SYNONYMS.get(key))
    return [choice for choice in choices if _without_case_or_spaces(choice) in keys]


def _without_case_or_spaces(label: str) -> str:
    """Return the label as it is compared when no choice is spelled exactly so."""
    return re.sub(r"\s", "", label).casefold()


def _matching_schemes(
    label: str, choices: Sequence[str], designs: Mapping[str, Design]
) -> list[str]:
    """Return the choices whose scheme the label describes in another notation."""
    try:
        notation = as_plan(label).notation
    except InputError:
        return []
    return [choice for choice in choices if designs[choice].scheme.notation == notation]
