"""From a file's columns to the sample that they describe."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from replication.errors import InputError, by_name, name_list, whole_number
from replication.limits import MAX_FILE_BYTES, MAX_UNITS
from replication.option_hints import is_python
from replication.samples.covariates import Term
from replication.samples.reading import labels, numerals, times
from replication.samples.reading.assembly import assemble
from replication.samples.reading.frames import frame_columns
from replication.samples.reading.grid import Grid, Remarks, quoted
from replication.samples.reading.header import collect
from replication.samples.reading.headings import TIME_ROLES, Request
from replication.samples.reading.roles import assign_roles
from replication.samples.reading.spans import read_spans
from replication.samples.reading.text_files import text_grid
from replication.samples.reading.workbooks import workbook_grid
from replication.samples.sample import Sample


def read_sample(
    source: Any,
    *,
    n: int | None = None,
    covariates: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Sample:
    """Read a life test from a CSV, TSV or xlsx file, a bare list of times, or a DataFrame.

    A ``time`` column, or a pair of limits, is required. The manual's page on data files lists
    the other roles, and the headings that are known.

    Parameters
    ----------
    source : path, open file, or pandas DataFrame, Series or Index
    n : int, optional
        Units on test. Alone it means Type-II censoring; ``rank`` needs it.
    covariates : sequence of str
        Columns of numbers or text on which the location depends, or ``log(COLUMN)`` or
        ``arrhenius(COLUMN)``.
    columns : mapping, optional
        Other names for the columns, as in ``{"time": "hours"}``. The role ``censored`` takes a
        column in which 1 means censored.
    ignore : sequence of str
        Columns to leave out although their names suggest a role.
    decimal : {".", ","}, optional
        Needed only where the file leaves it open.
    encoding, sheet : str, optional
        Likewise.

    Returns
    -------
    Sample
        Its ``notes`` list whatever was skipped or assumed. Its ``warnings``, which are also
        issued as Python warnings, say where the input could have meant something else.

    Raises
    ------
    InputError
        Naming the row, as a spreadsheet numbers it (in a DataFrame, from 1), and the column.

    Examples
    --------
    >>> import pandas as pd
    >>> rp.read_sample(pd.DataFrame({"Time": [3.1, 4.7, 9.2], "Status": ["F", "F", "S"]}))
    <Sample: 2 failures and 1 right-censored among 3 units>
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    named = {
        str(role).replace("-", "_"): name for role, name in by_name("columns", columns).items()
    }
    request = Request(
        named, [*map(str, name_list("covariates", covariates))], name_list("ignore", ignore)
    )
    units = None if n is None else whole_number("n", n, 1, MAX_UNITS)
    remarks = Remarks()
    has_semicolons = False
    if hasattr(source, "to_numpy"):
        found = frame_columns(source, request, remarks)
    else:
        grid = _file_grid(source, encoding, sheet, request, remarks)
        found = collect(grid, request)
        has_semicolons = grid.has_semicolons
    roles, stresses = assign_roles(found, request, remarks)

    timed = {role: times.TimeColumn.parse(roles[role]) for role in TIME_ROLES if role in roles}
    texts = {term for term, c in stresses.items() if not term.transform and labels.is_text(c)}
    numeric = [
        *(column.numbers for column in timed.values()),
        *(roles[role] for role in ("count", "weights", "removed", "rank") if role in roles),
        *(column for term, column in stresses.items() if term not in texts),
    ]
    mark = decimal or numerals.decimal_mark(numeric, has_semicolons)
    values, unit = times.in_one_unit(timed, mark, remarks)
    settings: dict[Any, Any] = {}
    for term, column in stresses.items():
        if term in texts:
            settings[term.column] = labels.levels(column)
        else:
            settings[term] = numerals.numbers(column, mark)
    entry = (
        None if "entry" not in values else np.where(np.isnan(values["entry"]), 0, values["entry"])
    )
    sample = assemble(
        roles, read_spans(roles, timed, values, remarks), entry, settings, units, mark
    )
    remarks.notes += [_levels_note(term) for term in sample.terms if term.levels]
    doubts = (*remarks.warnings, *sample.warnings)
    for text in doubts if is_python() else ():
        warnings.warn(text, stacklevel=2)
    return replace(sample, notes=tuple(remarks.notes), warnings=doubts, time_unit=unit)


def _levels_note(term: Term) -> str:
    return (
        f"{quoted(term.column)} is text, so each level is compared with {quoted(term.levels[0])}."
    )


def _file_grid(
    source: Any, encoding: str | None, sheet: str | None, request: Request, remarks: Remarks
) -> Grid:
    content = _content(source)
    if isinstance(content, str):
        return text_grid(content, None, request, remarks)
    if content.startswith(b"PK\x03\x04"):
        return workbook_grid(content, sheet, request, remarks)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old xls or an encrypted workbook: save it as xlsx or CSV.")
    return text_grid(content, encoding, request, remarks)


def _content(source: Any) -> bytes | str:
    is_path = isinstance(source, str | os.PathLike)
    too_large = False
    if not is_path and not hasattr(source, "read"):
        raise InputError(
            "read_sample needs a path, an open file or a pandas table, not a "
            f"{type(source).__name__}: for a list of times use Sample.complete."
        )
    try:
        if is_path:
            with open(source, "rb") as file:
                # A pipe does not know its size, so the read is bounded too.
                too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
                content = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
        else:
            content = source.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        name = repr(os.fspath(source)) if is_path else "the open file"
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise InputError(f"Cannot read {name}: {reason}.") from None
    if too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES:,} bytes.")
    return content
