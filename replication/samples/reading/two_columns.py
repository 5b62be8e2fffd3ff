"""Tables with one column for the times of failures, and another for those of survivors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from replication.errors import InputError
from replication.samples.reading import numerals, statuses
from replication.samples.reading.dates import blanks
from replication.samples.reading.grid import Column, quoted
from replication.samples.reading.times import require_one_unit_in_headings
from replication.samples.reading.translation import FAILED, SURVIVED


def with_one_time(given_roles: Mapping[str, Column], unused: Sequence[Column]) -> dict[str, Column]:
    """Return the roles with ``last_seen`` as the time of each row that has no other.

    Unless the table has a status, such a row is a survivor.
    """
    roles = dict(given_roles)
    has_one_time = "time" in roles and "lower" not in roles and "upper" not in roles
    if "last_seen" not in roles:
        if has_one_time:
            _refuse_times_that_stand_elsewhere(roles["time"], unused)
        return roles
    if not has_one_time:
        raise InputError("last_seen goes with one column of times, or with dates.")

    time = roles["time"]
    last_seen = roles.pop("last_seen")
    require_one_unit_in_headings([time.name, last_seen.name])
    has_no_time = blanks(time)
    rows = zip(time.cells, last_seen.cells, has_no_time, strict=True)
    roles["time"] = replace(time, cells=[seen if lacks else own for own, seen, lacks in rows])
    if statuses.status_column(roles) is None:
        cells = [SURVIVED if lacks else FAILED for lacks in has_no_time]
        roles["status"] = replace(time, cells=cells)
    return roles


def _refuse_times_that_stand_elsewhere(time: Column, unused: Sequence[Column]) -> None:
    """Refuse a blank time with the remedy, if a column has numbers in just the rows without one."""
    if time.as_floats() is not None:
        return
    has_no_time = blanks(time)
    if not has_no_time.any():
        return
    for column in unused:
        is_complement = blanks(column) != has_no_time[column.positions_in(time)]
        if is_complement.all() and numerals.holds_numbers(column):
            time.refuse(
                has_no_time,
                f"the value is missing; use {column.as_role('last_seen')} if "
                f"{quoted(column.name)} has the times of the units that are still working",
            )
