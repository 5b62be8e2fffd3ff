"""From a file's columns to the sample that they describe."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError, whole_number
from replication.limits import MAX_FILE_BYTES, MAX_ROWS, MAX_UNITS
from replication.samples import checks
from replication.samples.reading import cells
from replication.samples.reading.cells import Column
from replication.samples.reading.grid import Grid
from replication.samples.reading.header import Request, assign, collect
from replication.samples.reading.text_files import text_grid
from replication.samples.reading.workbooks import as_cell, workbook_grid
from replication.samples.sample import Sample
from replication.samples.schemes import MultiplyType2, Progressive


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

    The column ``time`` is required. The optional ones are ``status`` (1 failed, 0 censored),
    ``count``, ``removed`` (progressive), ``rank`` (multiply Type-II), ``upper`` (failed in
    ``(time, upper]``) and ``cause``.

    Parameters
    ----------
    source : path or pandas.DataFrame
    n : int, optional
        Units on test. Alone it means Type-II censoring; ``rank`` needs it.
    covariates : sequence of str
        Numeric columns on which the location depends.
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
        Its ``notes`` list whatever was skipped or assumed.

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
    request = Request(dict(columns or {}), _names(covariates), _names(ignore))
    units = None if n is None else whole_number("n", n, 1, MAX_UNITS)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        grid = Grid(iter(()))
        roles, stresses = _frame_columns(source, request, grid.notes)
    else:
        grid = _file_grid(source, encoding, sheet, request.time_name)
        roles, stresses = collect(grid, request)
    numeric = [c for role, c in roles.items() if role not in ("status", "censored", "cause")]
    mark = decimal or cells.decimal_mark([*numeric, *stresses.values()], grid.has_semicolons)
    settings = {name: cells.numbers(column, mark) for name, column in stresses.items()}
    return replace(_sample(roles, settings, units, mark), notes=tuple(grid.notes))


def _names(given: Sequence[str] | str | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def _file_grid(source: Any, encoding: str | None, sheet: str | None, time_name: str) -> Grid:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"read_sample needs a path or a DataFrame, not a {type(source).__name__}.")
    try:
        with open(source, "rb") as file:
            # A pipe does not know its size, so the read is bounded too.
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            content = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(source)!r}: {error.strerror}.") from None
    if too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES:,} bytes.")
    if content.startswith(b"PK\x03\x04"):
        return workbook_grid(content, sheet, time_name)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old xls or an encrypted workbook: save it as xlsx or CSV.")
    return text_grid(content, encoding, time_name)


def _frame_columns(
    frame: Any, request: Request, notes: list[str]
) -> tuple[dict[str, Column], dict[str, Column]]:
    if len(frame) > MAX_ROWS:
        raise InputError(f"The table has {len(frame):,} rows; the limit is {MAX_ROWS:,}.")
    filled = frame.notna().any(axis=1).to_numpy()
    if not filled.any():
        raise InputError("The table has no rows of data.")
    rows, preview = np.flatnonzero(filled) + 1, frame.head(200).to_numpy().tolist()
    roles, covariates = assign(list(frame.columns), preview, request, notes)

    def column(position: int) -> Column:
        series = frame.iloc[filled, position]
        values = [
            None if blank else value
            for value, blank in zip(series.tolist(), series.isna(), strict=True)
        ]
        return Column(str(frame.columns[position]), [*map(as_cell, values)], rows)

    return {k: column(i) for k, i in roles.items()}, {k: column(i) for k, i in covariates.items()}


def _sample(
    roles: Mapping[str, Column], covariates: dict[str, Floats], n: int | None, mark: str
) -> Sample:
    rows, size = roles["time"].rows, len(roles["time"].rows)
    time = cells.numbers(roles["time"], mark, optional="upper" in roles)
    upper, status, count = np.full(size, np.nan), np.ones(size), np.ones(size)
    if "upper" in roles:
        upper = cells.numbers(roles["upper"], mark, optional=True)
        time = np.where(np.isnan(time) & np.isfinite(upper), -np.inf, time)
        roles["time"].refuse(np.isnan(time), "the value is missing")
        roles["upper"].refuse(upper < time, "{} is earlier than the row's time")
    for role in {"status", "censored"} & set(roles):
        status = cells.statuses(roles[role], yes_means_failed=role == "status")
    if "count" in roles:
        count = cells.whole_numbers(roles["count"], mark)
    failed = (status == 1) & (upper != np.inf)
    cause = cells.causes(roles["cause"], failed & (count > 0)) if "cause" in roles else None
    if cause is not None and not {"status", "censored"} & set(roles):
        means_censored = {
            label for label in set(cause) if label.casefold() in {"0", *cells.CENSORED} - {"s", "c"}
        }
        roles["cause"].refuse(
            np.isin(cause, list(means_censored)), "{} may mean censored; add a status column"
        )

    is_plain = failed.all() and (count == 1).all() and not (upper > time).any() and not covariates
    if "rank" in roles:
        if not is_plain or "removed" in roles or cause is not None:
            raise InputError(
                "With a rank column each row must be one timed failure, and nothing else."
            )
        return _ranked(time, roles["rank"], n, mark)
    if "removed" in roles:
        leaving = cells.whole_numbers(roles["removed"], mark)
        roles["removed"].refuse((leaving > 0) & (upper > time), "a removal needs an exact time")
        if not covariates:
            checks.require_ascending(time, "each removal belongs to one failure", rows)
        if is_plain:
            sample = Sample.observe(Progressive(leaving, n), time, rows)
            return sample if cause is None else sample.with_causes(cause)
    else:
        leaving = np.zeros(size)
        if n is not None and failed.all() and not (upper > time).any() and not covariates:
            if n < count.sum():
                raise InputError(
                    f"There are {count.sum():.0f} failures but only n = {n} units on test."
                )
            leaving[np.argmax(np.where(count > 0, time, -np.inf))] = n - count.sum()
    if n is not None and n != (listed := int(count.sum() + leaving.sum())):
        raise InputError(f"The rows do not add up to n = {n}: they hold {listed:,} units.")

    # Removals become censored rows of their own.
    extra = np.flatnonzero(leaving)
    source = np.concatenate([np.arange(size), extra])
    return Sample.from_rows(
        time[source],
        np.concatenate([status, np.zeros(len(extra))]),
        np.concatenate([count, leaving[extra]]),
        upper[source],
        None if cause is None else cause[source],
        {name: values[source] for name, values in covariates.items()},
        rows[source],
    )


def _ranked(time: Floats, column: Column, n: int | None, mark: str) -> Sample:
    if n is None:
        raise InputError("A rank column needs the number of units on test: give it with --n.")
    ranks = cells.whole_numbers(column, mark)
    order = np.argsort(ranks, kind="stable")
    column.refuse((ranks < 1) | (ranks > n), f"rank {{}} is not between 1 and n = {n}")
    column.refuse((np.diff(ranks[order], prepend=0) == 0)[np.argsort(order)], "rank {} repeats")
    checks.require_ascending(time[order], "their ranks are", column.rows[order])
    return Sample.observe(MultiplyType2(ranks[order], n), time[order], column.rows[order])
