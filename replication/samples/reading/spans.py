"""What each row says of when its units failed, in whichever layout it says it.

A row has one time, or two: a lower and an upper limit, a time and an upper limit, or a last
inspection and a time. Its kind of observation comes from a status, a flag, a cause, or a mark
such as ``<``. All of these are reduced to a start, an end, and whether the units failed.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.option_hints import option
from replication.samples.reading import statuses
from replication.samples.reading.grid import Column, Remarks, normalized, quoted
from replication.samples.reading.headings import is_kind
from replication.samples.reading.labels import labels
from replication.samples.reading.own_words import listed_values
from replication.samples.reading.statuses import EXACT, INTERVAL, LEFT, RIGHT
from replication.samples.reading.times import TimeColumn


@dataclass(frozen=True)
class Spans:
    """The rows as `Sample.from_rows` takes them."""

    time: Floats  # -inf if the units failed at any time before `upper`
    upper: Floats  # NaN where the row gives no upper limit
    failed: Mask
    cause: np.ndarray | None


def read_spans(
    roles: Mapping[str, Column],
    time_columns: Mapping[str, TimeColumn],
    times: Mapping[str, Floats],
    remarks: Remarks,
) -> Spans:
    """Return each row's span, or refuse a row that lacks a time or contradicts itself.

    All three mappings are by role: the columns, those of time taken apart, and their values.
    """
    present = [role for role in ("lower", "time", "upper") if role in roles]
    if present == ["lower", "time", "upper"]:
        raise roles["time"].error(0, "give two of time, lower and upper, not all three")
    first = present[0]
    last = present[-1]
    has_pair = first != last

    cause = labels(roles["cause"]) if "cause" in roles else None
    kind = _stated_kinds(roles, cause, has_pair, remarks)
    kind = _with_bounds(kind, roles, time_columns, has_pair)

    start = times[first]
    end = times[last] if has_pair else np.full(len(start), np.nan)
    if has_pair and last == "time":
        # The units were last inspected at the start, and were found as they are at the end.
        roles[last].refuse(np.isnan(end), "the value is missing")
        roles[first].refuse(start > end, "{} is later than the row's time")
        start = np.where((kind == RIGHT) | np.isnan(start), end, start)
    elif has_pair:
        if statuses.status_column(roles) is None:
            is_open = _open_ends(roles, time_columns["upper"], start, end, remarks)
            end = np.where(is_open & (kind != LEFT), np.inf, end)
        # With only an upper limit, a survivor was seen then, and a failure came before.
        has_only_end = np.isnan(start) & np.isfinite(end)
        implied_start = np.where(kind == RIGHT, end, -np.inf)
        start = np.where(has_only_end, implied_start, start)

    is_span = np.isfinite(end) & (end > start)
    is_left = kind == LEFT
    roles[first].refuse(np.isnan(start), "the value is missing")
    roles[first].refuse(np.isinf(start) & ~np.isfinite(end), "{} is not finite")
    roles[last].refuse(end < start, "{} is earlier than the row's time")
    roles[last].refuse((kind == INTERVAL) & ~is_span, "an interval needs two different limits")
    roles[first].refuse(is_left & is_span & (start > 0), "a left-censored row has one limit")

    end = np.where(is_left & ~is_span, start, end)
    start = np.where(is_left, -np.inf, start)
    failed = (kind != RIGHT) & (end != np.inf)
    if "censored" in roles and not has_pair:
        _warn_of_detection_limits(roles["censored"], start, kind, remarks)
    return Spans(start, end, failed, cause)


def _stated_kinds(
    roles: Mapping[str, Column], cause: np.ndarray | None, has_pair: bool, remarks: Remarks
) -> Ints:
    """Return each row's kind of observation from its status or cause, and any flag for `LEFT`."""
    status = statuses.status_column(roles)
    if status is not None:
        kind = statuses.kinds(status, yes_means_failed="status" in roles, has_limits=has_pair)
        _warn_of_the_word_left(status, remarks)
        if cause is not None:
            _warn_of_failed_survivors(cause[kind != RIGHT], remarks)
    elif cause is not None:
        kind = _kinds_from_causes(roles["cause"], cause, remarks)
    else:
        any_column = next(iter(roles.values()))
        kind = np.full(len(any_column.rows), EXACT)
    if "left_censored" in roles:
        kind[statuses.flags(roles["left_censored"])] = LEFT
    return kind


def _kinds_from_causes(column: Column, cause: np.ndarray, remarks: Remarks) -> Ints:
    """Return `RIGHT` where the cause is a word for a survivor, and `EXACT` elsewhere."""
    column.refuse(
        cause == "0", f"{{}} may mean censored; use {option('survived', ['0'])} if it does"
    )
    survivor_labels = [label for label in set(cause) if statuses.names_survivors(label)]
    if survivor_labels:
        remarks.notes.append(
            f"In the column {quoted(column.name)}, read {listed_values(sorted(survivor_labels))} "
            "as still working."
        )
    return np.where(np.isin(cause, survivor_labels), RIGHT, EXACT)


def _with_bounds(
    kind: Ints, roles: Mapping[str, Column], time_columns: Mapping[str, TimeColumn], has_pair: bool
) -> Ints:
    """Return the kinds with `LEFT` for a time such as ``<0.5``, and `RIGHT` for ``>90``.

    Only a time that stands alone may be written so.
    """
    has_status = statuses.status_column(roles) is not None
    for role, column in time_columns.items():
        is_below = column.marked("<")
        is_above = column.marked(">")
        if role != "time" or has_pair:
            roles[role].refuse(is_below | is_above, "{} is not a number; leave an open end blank")
        if has_status:
            roles[role].refuse(is_above & (kind != RIGHT), "{} contradicts the row's status")
        kind = np.select([is_below, is_above], [LEFT, RIGHT], kind)
    return kind


def _open_ends(
    roles: Mapping[str, Column], upper: TimeColumn, start: Floats, end: Floats, remarks: Remarks
) -> Mask:
    """Return where the upper limit says that the units had not failed, in a table with no status.

    A ``*`` always says so. A blank does beside a lower limit, but beside a time it is an exact
    failure, unless that time looks like a lower limit.
    """
    is_missing = np.isnan(end)
    if "lower" in roles:
        return is_missing
    time_column = roles["time"]
    upper_column = roles["upper"]
    is_star = np.array([normalized(cell) == "*" for cell in upper_column.cells])
    blank_rows = upper_column.rows[is_missing & ~is_star]
    if not len(blank_rows):
        return upper.marked("*")

    where = f"A blank in the column {quoted(upper_column.name)}, first in row {blank_rows[0]},"
    repeats_exact_times = normalized(upper_column.name) != "upper" and (start == end).any()
    if is_kind(time_column.name, "lower", "begin") or repeats_exact_times:
        remarks.warnings.append(
            f"{where} was read as a unit that had not failed. If it marks an exact failure, "
            "repeat the time there."
        )
        return is_missing
    if not np.isposinf(end).any():
        remarks.warnings.append(
            f"{where} was read as an exact failure. If the unit had not failed, write inf there, "
            f"add a status column, or use {option('columns', {'lower': time_column.name})}."
        )
    return upper.marked("*")


def _warn_of_the_word_left(status: Column, remarks: Remarks) -> None:
    """Warn of the status "left", unless other words show that it is a kind of censoring."""
    words = status.words
    if "left" in words and not words & {"right", "interval", "exact", "none"}:
        remarks.warnings.append(
            f"In the column {quoted(status.name)}, 'left' was read as failed before the time. "
            "If the unit left the test, write 'censored'."
        )


def _warn_of_failed_survivors(causes_of_failures: np.ndarray, remarks: Remarks) -> None:
    """Warn if a unit that failed by its status has a word for a survivor as its cause."""
    contradictions = list(filter(statuses.names_survivors, set(causes_of_failures)))
    if contradictions:
        remarks.warnings.append(
            f"The status says that units with the cause {min(contradictions)!r} failed, and "
            "they were read so."
        )


def _warn_of_detection_limits(column: Column, time: Floats, kind: Ints, remarks: Remarks) -> None:
    """Warn if there are several censored times, and none is above the median failure."""
    censored = time[kind == RIGHT]
    exact = time[kind == EXACT]
    if len(censored) > 1 and len(exact) and censored.max() <= np.median(exact):
        remarks.warnings.append(
            f"The column {quoted(column.name)} was read as 'still working at this time', but all "
            "such times are low. If they are detection limits, use "
            f"{option('columns', {'left_censored': column.name})}."
        )
