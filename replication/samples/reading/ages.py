"""Turn dates of installation and of failure into ages in days, and a status.

A unit with a date of failure ends there. One without has survived, until the date on which it was
last seen, or else until the date at which the table was taken.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from replication.arrays import Floats, Mask
from replication.errors import InputError
from replication.option_hints import option
from replication.samples.reading import date_doubts, statuses
from replication.samples.reading.date_cells import as_text
from replication.samples.reading.dates import (
    DateColumn,
    blanks,
    read_as_of,
    read_dates,
    refuse_unreadable,
)
from replication.samples.reading.grid import Column, Remarks, quoted
from replication.samples.reading.headings import DATE_ROLES, TRUNCATION_ROLES, Request
from replication.samples.reading.own_words import OwnWords, listed_values, word_key
from replication.samples.reading.translation import FAILED, SURVIVED

UNIT = "days"


def with_status(
    given_roles: Mapping[str, Column], words: OwnWords, remarks: Remarks
) -> tuple[dict[str, Column], OwnWords]:
    """Return the roles with a status in which a unit with no date of failure has survived.

    One of the user's words for survivors may stand in place of a date, and is then blanked. The
    other words are returned too. A status of the table's own is only filled where it is blank.
    """
    roles = dict(given_roles)
    failed_on = roles["failed_on"]
    found = OwnWords(words.survived, failed={}).found_in(failed_on)
    if found:
        remarks.notes.append(
            f"In the column {quoted(failed_on.name)}, read {listed_values(found.typed.values())} "
            "as still working."
        )
        is_word = {cell: word_key(cell) in found.survived for cell in set(failed_on.cells)}
        cells = ["" if is_word[cell] else cell for cell in failed_on.cells]
        roles["failed_on"] = replace(failed_on, cells=cells)

    if "installed" not in roles:
        # No age is worked out from these dates, but a word among them must not pass for one.
        refuse_unreadable(DateColumn.parse(roles["failed_on"]), could_mark_survivors=True)

    has_no_date = blanks(roles["failed_on"])
    status = statuses.status_column(roles)
    if status is not None:
        is_implied = has_no_date & blanks(status)
        pairs = zip(status.cells, is_implied, strict=True)
        cells = [SURVIVED if implied else cell for cell, implied in pairs]
        status = replace(status, cells=cells)
        roles[statuses.status_role(roles)] = status
        found = found.without(words.found_in(status))
    elif has_no_date.any():
        cells = [SURVIVED if is_blank else FAILED for is_blank in has_no_date]
        roles["status"] = replace(failed_on, cells=cells)
    return roles, words.without(found)


def with_ages(
    given_roles: Mapping[str, Column], unused: Sequence[Column], request: Request, remarks: Remarks
) -> dict[str, Column]:
    """Return the roles with each unit's age as its time, and with ages for any other dates."""
    roles = dict(given_roles)
    columns = {role: roles[role] for role in DATE_ROLES if role in roles}
    for role in TRUNCATION_ROLES:
        if role in roles and DateColumn.parse(roles[role]).holds_dates:
            columns[role] = roles[role]
    dates, orders = read_dates(columns, request.date_order, remarks)
    installed = dates["installed"]
    roles["installed"].refuse(np.isnan(installed), "the date is missing")
    for role in sorted(dates.keys() - {"installed", "entry"}):
        _refuse_before_installation(roles[role], dates[role], roles["installed"], installed)

    no_dates = np.full(len(installed), np.nan)
    failed_on = dates.get("failed_on", no_dates)
    end = np.where(np.isnan(failed_on), dates.get("last_seen", no_dates), failed_on)
    end_column = roles.get("failed_on") or roles["last_seen"]
    failed = _failures(roles, end_column, is_open=np.isnan(end))
    date_doubts.question_latest_date(end_column, np.where(failed, end, np.nan), remarks)
    for column in unused:
        date_doubts.question_other_dates(
            column, roles, np.isnan(end), installed, orders[0], remarks
        )
    end = _closed(end, roles, dates, request.as_of, orders, remarks)

    ages = _age_cells(end - installed, failed, "cause" in roles, remarks)
    roles["time"] = replace(end_column, cells=ages)
    for role in columns.keys() & TRUNCATION_ROLES:
        # A unit that was installed after the watch began was watched from new.
        since_installation = np.maximum(dates[role] - installed, 0)
        roles[role] = replace(roles[role], cells=since_installation.tolist())
    if failed.all() and "right_truncation" not in roles:
        date_doubts.question_lack_of_survivors(installed, end, remarks)
    if "entry" not in roles:
        date_doubts.question_late_start(installed, end, failed, remarks)
    return roles


def _refuse_before_installation(
    column: Column, days: Floats, installed_column: Column, installed: Floats
) -> None:
    """Refuse the first date that comes before its unit's installation."""
    is_early = days < installed
    if not is_early.any():
        return
    index = int(is_early.argmax())
    if is_early.sum() > (days > installed).sum():
        remedy = "most dates are, so check whether the two columns are the other way round"
    else:
        remedy = "correct the wrong one, in which day and month may be swapped, or delete the row"
    raise column.error(
        index,
        f"{quoted(column.cells[index])} is before the unit's installation, on "
        f"{quoted(installed_column.cells[index])} in the column {quoted(installed_column.name)}; "
        f"{remedy}",
    )


def _failures(roles: Mapping[str, Column], end_column: Column, is_open: Mask) -> Mask:
    """Return which units failed, and refuse a failure that has no date."""
    status = statuses.status_column(roles)
    if status is None and "failed_on" not in roles and "cause" not in roles:
        raise InputError(
            "Nothing says which units had failed when they were last seen: use "
            f"{option('columns', {'status': 'NAME'})}, or name the dates of failure."
        )
    if status is None and "cause" in roles:
        survives = {cell: statuses.names_survivors(cell) for cell in set(roles["cause"].cells)}
        failed = np.array([not survives[cell] for cell in roles["cause"].cells])
        status = roles["cause"]
    elif status is None:
        return np.ones(len(is_open), dtype=bool)
    else:
        kinds = statuses.kinds(status, yes_means_failed="status" in roles, has_limits=False)
        failed = kinds != statuses.RIGHT
    end_column.refuse(
        failed & is_open,
        f"the date is missing, but the column {quoted(status.name)} was read as saying that the "
        f"unit failed; give the date, or use {option('survived', ['WORD'])}",
    )
    return failed


def _closed(
    end: Floats,
    roles: Mapping[str, Column],
    dates: Mapping[str, Floats],
    as_of: Any,
    orders: list[str],
    remarks: Remarks,
) -> Floats:
    """Return each unit's last date, which is ``as_of`` where the table gives none."""
    end_column = roles.get("failed_on") or roles["last_seen"]
    is_open = np.isnan(end)
    span = f"Ages run from {quoted(roles['installed'].name)} to {quoted(end_column.name)}"
    if "failed_on" in roles and "last_seen" in roles:
        span += f", or else to {quoted(roles['last_seen'].name)}"
    if as_of is None:
        end_column.refuse(
            is_open,
            "there is no date, so the unit was still working, but it is not known until when; give "
            f"the date of the table with {option('as_of', 'YYYY-MM-DD')}, or each unit's own with "
            f"{option('columns', {'last_seen': 'NAME'})}",
        )
        remarks.notes.append(f"{span}.")
        return end

    last_day = read_as_of(as_of, orders)
    for role in DATE_ROLES:
        if role in dates:
            roles[role].refuse(
                np.floor(dates[role]) > last_day,
                f"{{}} is after {as_text(last_day)}, the date of the table; correct it, or "
                f"give a later {option('as_of', 'YYYY-MM-DD')}",
            )
    remarks.notes.append(f"{span}, or to {as_text(last_day)} where there is no date.")
    # A unit that was installed during that last day has no age yet.
    return np.where(is_open, np.maximum(last_day, dates["installed"]), end)


def _age_cells(ages: Floats, failed: Mask, has_causes: bool, remarks: Remarks) -> list[Any]:
    """Return the ages as cells, with "<1" for a failure on the day of installation.

    Its life was not 0, which most laws rule out, but less than a day. Causes need exact times.
    """
    cells: list[Any] = ages.tolist()
    same_day = np.flatnonzero(failed & (ages == 0)).tolist()
    if same_day and not has_causes:
        for index in same_day:
            cells[index] = "<1"
        remarks.notes.append(
            f"Failures on the day of installation, read as lives of under a day: {len(same_day):,}."
        )
    return cells
