"""What each row says of its units' lives, in whichever layout it says it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.option_hints import option
from replication.samples.reading import labels, statuses
from replication.samples.reading.grid import Column, Remarks, normalized, quoted
from replication.samples.reading.headings import is_kind
from replication.samples.reading.statuses import EXACT, INTERVAL, LEFT, RIGHT
from replication.samples.reading.times import TimeColumn

# In a column of causes these mean "did not fail". A single letter may well be a cause.
_SURVIVORS = statuses.CENSORED - {"s", "c"}


@dataclass(frozen=True)
class Spans:
    """As `Sample.from_rows` takes them."""

    time: Floats
    upper: Floats  # NaN unless the units failed within a span
    failed: Mask
    cause: np.ndarray | None


def spans(
    roles: Mapping[str, Column],
    columns: Mapping[str, TimeColumn],
    values: Mapping[str, Floats],
    remarks: Remarks,
) -> Spans:
    first, *more = (role for role in ("lower", "time", "upper") if role in roles)
    last = more[-1] if more else first
    if len(more) > 1:
        raise roles["time"].error(0, "give two of time, lower and upper, not all three")
    start = values[first]
    end = values[last] if more else np.full(len(start), np.nan)
    cause = labels.labels(roles["cause"]) if "cause" in roles else None
    kind, is_stated = _kinds(roles, cause, bool(more), remarks)
    if "left_censored" in roles:
        kind[statuses.flags(roles["left_censored"])] = LEFT
    for role, column in columns.items():
        below = column.marked("<")
        above = column.marked(">")
        if role != "time" or more:
            roles[role].refuse(below | above, "{} is not a number; leave an open end blank")
        roles[role].refuse(above & is_stated & (kind != RIGHT), "{} contradicts the row's status")
        kind = np.select([below, above], [LEFT, RIGHT], kind)

    is_blank = np.isnan(end)
    if last == "time" and more:  # when last inspected, and when found
        roles[last].refuse(is_blank, "the value is missing")
        roles[first].refuse(start > end, "{} is later than the row's time")
        start = np.where((kind == RIGHT) | np.isnan(start), end, start)
    elif more:
        is_open = columns[last].marked("*") & (not is_stated)
        if not is_stated and _blank_is_open(roles[first], roles[last], first, start, end, remarks):
            is_open = is_blank
        end = np.where(is_open & (kind != LEFT), np.inf, end)
        start = np.where(
            np.isnan(start) & np.isfinite(end), np.where(kind == RIGHT, end, -np.inf), start
        )
    roles[first].refuse(np.isnan(start), "the value is missing")
    roles[first].refuse(np.isinf(start) & ~np.isfinite(end), "{} is not finite")
    roles[last].refuse(end < start, "{} is earlier than the row's time")

    is_span = np.isfinite(end) & (end > start)
    roles[last].refuse((kind == INTERVAL) & ~is_span, "an interval needs two different limits")
    roles[first].refuse((kind == LEFT) & is_span & (start > 0), "a left-censored row has one limit")
    end = np.where((kind == LEFT) & ~is_span, start, end)
    start = np.where(kind == LEFT, -np.inf, start)
    failed = (kind != RIGHT) & (end != np.inf)
    if "censored" in roles and not more:
        _warn_of_detection_limits(roles["censored"], start, kind, remarks)
    return Spans(start, end, failed, cause)


def _kinds(
    roles: Mapping[str, Column], cause: np.ndarray | None, has_limits: bool, remarks: Remarks
) -> tuple[Ints, bool]:
    """Each row's status, and whether a column of statuses states it."""
    status = roles.get("status") or roles.get("censored")
    kind = np.full(len(next(iter(roles.values())).rows), EXACT)
    if status:
        kind = statuses.kinds(status, "status" in roles, has_limits)
        words = status.words()
        if "left" in words and not words & {"right", "interval", "exact", "none"}:
            remarks.warnings.append(
                f"In the column {quoted(status.name)}, 'left' was read as failed before the time. "
                "If the unit left the test, write 'censored'."
            )
    if cause is None:
        return kind, status is not None
    words = {label.casefold() for label in set(cause[kind != RIGHT])}
    survived = np.isin(cause, [label for label in set(cause) if label.casefold() in _SURVIVORS])
    if status and words & _SURVIVORS:
        remarks.warnings.append(
            f"The status says that units with the cause {min(words & _SURVIVORS)!r} failed, and "
            "they were read so."
        )
    if not status:
        roles["cause"].refuse(cause == "0", "{} may mean censored; add a status column")
        kind[survived] = RIGHT
        for letter, before in (("s", "r"), ("c", "b")):
            if letter in words and before not in words:
                remarks.warnings.append(
                    f"{letter.upper()!r} in the column {quoted(roles['cause'].name)} was read as a "
                    "cause of failure. If it marks survivors, write 'censored' instead."
                )
    return kind, status is not None


def _blank_is_open(
    first: Column, last: Column, role: str, start: Floats, end: Floats, remarks: Remarks
) -> bool:
    """Beside a lower limit a blank is an open end, but beside a time it is an exact failure."""
    blanks = np.flatnonzero(np.isnan(end) & np.array([normalized(c) != "*" for c in last.cells]))
    if role == "lower" or not len(blanks):
        return role == "lower"
    is_pair = is_kind(first.name, "lower", "begin") or (
        normalized(last.name) != "upper" and bool((start == end).any())
    )
    where = f"A blank in the column {quoted(last.name)}, first in row {last.rows[blanks[0]]},"
    if is_pair:
        remarks.warnings.append(
            f"{where} was read as a unit that had not failed. If it marks an exact failure, "
            "repeat the time there."
        )
    elif not np.isposinf(end).any():
        remarks.warnings.append(
            f"{where} was read as an exact failure. If the unit had not failed, write inf there, "
            f"add a status column, or use {option('columns', {'lower': first.name})}."
        )
    return is_pair


def _warn_of_detection_limits(column: Column, time: Floats, kind: Ints, remarks: Remarks) -> None:
    censored = time[kind == RIGHT]
    seen = time[kind == EXACT]
    if len(censored) > 1 and len(seen) and censored.max() <= np.median(seen):
        remarks.warnings.append(
            f"The column {quoted(column.name)} was read as 'still working at this time', but all "
            "such times are low. If they are detection limits, use "
            f"{option('columns', {'left_censored': column.name})}."
        )
