"""From a table's columns to the sample that they describe."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError, by_name, name_list, whole_number
from replication.limits import MAX_UNITS
from replication.option_hints import is_python
from replication.samples.reading import ages, numerals, piles, survivors, unused
from replication.samples.reading.assembly import assemble
from replication.samples.reading.covariates import read_covariates, terms_of_text
from replication.samples.reading.doubts import Context
from replication.samples.reading.files import file_grid, is_file
from replication.samples.reading.frames import frame_columns
from replication.samples.reading.grid import Column, FileOptions, Remarks, normalized, quoted
from replication.samples.reading.header import data_columns
from replication.samples.reading.headings import ROLES, TIME_ROLES, Request
from replication.samples.reading.layout import Layout, plain_layout
from replication.samples.reading.own_words import OwnWords
from replication.samples.reading.spans import Spans, read_spans
from replication.samples.reading.times import TimeColumn, in_one_unit
from replication.samples.sample import Sample

# The roles whose cells are numbers, but not times.
NUMBER_ROLES = ("count", "weights", "removed", "rank")


def read_sample(
    source: Any,
    *,
    n: int | None = None,
    covariates: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
    survived: Sequence[Any] = (),
    failed: Sequence[Any] = (),
    as_of: Any = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Sample:
    """Read a life test from a CSV, TSV or xlsx file, a bare list of times, or a DataFrame.

    A ``time`` column, a pair of limits or a pair of dates is required. The manual's page on data
    files lists the other roles, and the headings that are known.

    Parameters
    ----------
    source : path, open file, or pandas DataFrame, Series or Index
        The table. A file's format is told from its content, not from its name.
    n : int, optional
        The number of units on test. With a table of failures alone it means Type-II censoring.
        A ``rank`` column needs it. Otherwise it is checked against the rows' total.
    covariates : sequence of str, optional
        Columns of numbers or text on which the location depends, or ``log(COLUMN)`` or
        ``arrhenius(COLUMN)``. A temperature is in the unit that its heading names, or else in
        degrees Celsius; ``arrhenius(COLUMN in K)`` says otherwise, as do ``C`` and ``F``.
    columns : mapping, optional
        The heading of the column for a role, as in ``{"time": "hours"}``. The role ``censored``
        takes a column in which 0 means failed, and any other number censored.
    ignore : sequence of str, optional
        Columns to leave out although their names suggest a role.
    survived : sequence of str or numbers, optional
        The table's own words or codes for units that had not failed, as a status or as a cause.
        ``""`` is a blank. Without a status, it may be the time at which the test was stopped.
    failed : sequence of str or numbers, optional
        Its words for units that failed. Give either list, and the other values mean the opposite.
        If both are given, a value that is in neither is refused.
    as_of : str or date, optional
        The date until which a unit with no date of failure has survived. It goes with the roles
        ``installed`` and ``failed_on``, whose difference is the unit's age in days.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year. It is needed only where the cells leave it open, as
        ``01/03/2024`` does.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only where the cells leave it open, as ``1,234`` does.
    encoding : str, optional
        The encoding of a text file. By default UTF-8, UTF-16 and UTF-32 are recognised, and
        anything else is read as Windows-1252, with a note.
    sheet : str, optional
        The name of a workbook's sheet. It is needed only where several hold data.

    Returns
    -------
    Sample
        Its ``notes`` list whatever was skipped or assumed. Its ``warnings``, which are also
        issued as Python warnings, say where the input could have meant something else.

    Raises
    ------
    InputError
        If the table cannot be read, is too large, or is ambiguous. A bad cell is named by its
        column and by its row, as a spreadsheet numbers it (in a DataFrame, from 1).

    Examples
    --------
    >>> import pandas as pd
    >>> table = {"Time": [3.1, 4.7, 9.2], "Status": ["F", "F", "S"]}
    >>> rp.read_sample(pd.DataFrame(table))
    <Sample: 2 failures and 1 right-censored among 3 units>

    A file may have headings of its own, semicolons and decimal commas.

    >>> import io
    >>> file = io.StringIO("Dauer;Ausfall\\n3,1;1\\n4,7;1\\n9,2;0\\n")
    >>> rp.read_sample(file, columns={"time": "Dauer", "status": "Ausfall"})
    <Sample: 2 failures and 1 right-censored among 3 units>

    It may have words of its own.

    >>> file = io.StringIO("time,Befund\\n3.1,Riss\\n4.7,Riss\\n9.2,intakt\\n")
    >>> rp.read_sample(file, survived=["intakt"]).describe()
    '2 failures and 1 right-censored among 3 units'

    Or it may have dates, with none for a unit that is still working.

    >>> text = "installed,failed_on\\n2024-01-10,2024-01-31\\n2024-02-01,\\n"
    >>> rp.read_sample(io.StringIO(text), as_of="2024-03-01").describe()
    '1 failure and 1 right-censored among 2 units, times in days'
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    headings = by_name("columns", columns)
    request = Request(
        columns={str(role).replace("-", "_"): heading for role, heading in headings.items()},
        covariates=[str(name) for name in name_list("covariates", covariates)],
        ignore=name_list("ignore", ignore),
        words=OwnWords.given(survived, failed),
        as_of=as_of,
        date_order=date_order,
    )
    if n is not None:
        n = whole_number("n", n, 1, MAX_UNITS)

    remarks = Remarks()
    if hasattr(source, "to_numpy"):
        table = _pandas_columns(source, request, remarks)
        has_semicolons = False
    elif is_file(source):
        grid = file_grid(source, request.rank_header, FileOptions(encoding, sheet), remarks)
        table = data_columns(grid, request, remarks)
        has_semicolons = grid.has_semicolons
    else:
        raise InputError(
            "read_sample needs a path, an open file or a pandas table, not a "
            f"{type(source).__name__}: for a list of times use Sample.complete."
        )
    layout = plain_layout(table, request, remarks)
    sample = _interpret(layout, n, decimal, has_semicolons, remarks)
    if is_python():
        for text in sample.warnings:
            warnings.warn(text, stacklevel=2)
    return sample


def _pandas_columns(source: Any, request: Request, remarks: Remarks) -> list[Column]:
    """Return the columns of a pandas object. A lone one is the times, whatever it is called."""
    columns = frame_columns(source, request.may_use, remarks)
    if len(columns) > 1 or request.columns:
        return columns
    (column,) = columns
    name = normalized(column.name)
    if name in ROLES and name != "time":
        remarks.warnings.append(f"The one column, {quoted(column.name)}, was read as the times.")
    return [replace(column, name="time")]


def _interpret(
    layout: Layout,
    n: int | None,
    decimal: str | None,
    has_semicolons: bool,
    remarks: Remarks,
) -> Sample:
    """Read the cells of the columns that are used, and return their sample with all the remarks."""
    roles = layout.roles
    time_columns = {role: TimeColumn.parse(roles[role]) for role in TIME_ROLES if role in roles}
    text_terms = terms_of_text(layout.covariates)
    if decimal is None:
        numeric = [column.numbers for column in time_columns.values()]
        numeric += [roles[role] for role in NUMBER_ROLES if role in roles]
        numeric += [column for term, column in layout.covariates.items() if term not in text_terms]
        decimal = numerals.decimal_mark(numeric, has_semicolons)

    times, unit = in_one_unit(time_columns, decimal, remarks)
    if "installed" in roles:
        unit = ages.UNIT
    covariates = read_covariates(layout.covariates, text_terms, decimal, remarks)
    spans = read_spans(roles, time_columns, times, remarks)
    count = np.ones(len(spans.time))
    if "count" in roles:
        count = numerals.whole_numbers(roles["count"], decimal)
    sample = assemble(roles, spans, count, times, covariates, n, decimal)
    _question(layout, spans, count, n, remarks)

    for term in sample.terms:
        if term.levels:
            reference = quoted(term.levels[0])
            remarks.notes.append(
                f"{quoted(term.column)} is text, so each level is compared with {reference}."
            )
    all_warnings = (*remarks.warnings, *sample.warnings)
    return replace(sample, notes=tuple(remarks.notes), warnings=all_warnings, time_unit=unit)


def _question(layout: Layout, spans: Spans, count: Floats, n: int | None, remarks: Remarks) -> None:
    """Warn of whatever in the table suggests that it means something else than was read."""
    roles = layout.roles
    is_type2 = n is not None and n > count.sum()
    context = Context(
        headings=layout.headings,
        roles=roles,
        covariates=list(layout.covariates.values()),
        unused=layout.unused,
        time=np.where(np.isfinite(spans.time), spans.time, spans.upper),
        failed=spans.failed,
        count=count,
        all_failed=survivors.is_assumed_that_all_failed(roles, spans.failed, is_type2),
        is_status_from_dates=layout.is_status_from_dates,
    )
    survivors.question_causes(context, remarks)
    unused.inspect(context, remarks)
    piles.question_largest_time(context, remarks)
