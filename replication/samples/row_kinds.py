"""Check the columns of `Sample.from_rows`, and sort its rows by their kind of censoring."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError
from replication.limits import MAX_UNITS
from replication.samples import checks
from replication.samples.covariates import Term, expand
from replication.samples.rows import Rows

WEIGHTS_AS_COUNTS = (
    "Each weight is taken as a number of units. If these are sampling weights the estimates "
    "stand, but the standard errors, intervals and AIC are not valid."
)


@dataclass(frozen=True)
class SortedRows:
    """The parts of a single `Sample`, whose fields of the same names describe them."""

    failed: Rows
    right: Rows
    left: Rows
    interval: Rows
    entered: Rows | None
    truncated: Rows | None
    cause: np.ndarray | None  # of each failed row, as the caller wrote it
    covariate_names: tuple[str, ...]
    terms: tuple[Term, ...]
    is_weighted: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Columns:
    """The checked columns, each with one value for each row."""

    time: Floats
    upper: Floats  # NaN where the row is no interval
    status: Floats
    units: Floats  # the count times the weight
    weights: Floats
    label: Ints


def sort_rows(given: Mapping[str, Any], covariates: Mapping[Any, Any]) -> SortedRows:
    """Return the rows that hold units, by kind.

    ``given`` holds every argument of `Sample.from_rows` but the covariates, with times as numbers.
    """
    columns = _read_columns(given)
    label = columns.label
    size = len(label)
    entry = checks.finite("entry", _column(given, "entry", size, default=0), label)
    is_late = _enters_late(entry, columns.time)
    time = _times_from_entry(columns, entry, is_late)

    is_right = (columns.status == 0) | (columns.upper == np.inf)
    is_between = np.isfinite(columns.upper) & (columns.upper > time)
    is_left = time == -np.inf
    is_failed = ~is_right & ~is_between
    # A unit that fails on entry was at risk of it, so it enters just before.
    entry = np.where(is_failed, np.minimum(entry, np.nextafter(time, -np.inf)), entry)

    cutoff = _column(given, "right_truncation", size, default=np.inf)
    is_truncated = cutoff < np.inf
    window_start = np.where(is_late, entry, -np.inf)
    _check_cutoffs(columns, cutoff, window_start, is_right)

    expanded, terms = expand(covariates, label)
    settings = checks.covariate_matrix(expanded, size, "rows", label)
    has_units = columns.units > 0

    def rows(is_of_kind: Mask, at: Floats, until: Floats | None = None) -> Rows:
        """Return the chosen rows at these times. Intervals and windows have ``until``."""
        kept = is_of_kind & has_units
        start = at[None, kept]
        end = start if until is None else until[None, kept]
        return Rows(start, columns.units[kept], label[kept], settings[kept], end)

    cause = None
    if given["cause"] is not None:
        cause = np.atleast_1d(checks.one_column(given["cause"]))
        checks.require_length("cause", cause, size)
        cause = cause[..., is_failed & has_units]
    return SortedRows(
        failed=rows(is_failed, time),
        right=rows(is_right, time),
        left=rows(is_left, columns.upper),
        interval=rows(is_between & ~is_left, time, columns.upper),
        entered=rows(is_late & ~is_truncated, entry) or None,
        truncated=rows(is_truncated, window_start, cutoff) or None,
        cause=cause,
        covariate_names=tuple(expanded),
        terms=terms,
        is_weighted=bool((columns.units % 1).any()),
        warnings=(WEIGHTS_AS_COUNTS,) if (columns.weights != 1).any() else (),
    )


def _column(given: Mapping[str, Any], name: str, size: int, default: ArrayLike) -> Floats:
    """Return the named column as ``size`` floats, filled with the default if it is None."""
    if given[name] is None:
        return np.full(size, default, float)
    array = checks.numbers(name, given[name])
    if array.ndim != 1:
        raise InputError(f"{name} must be one column: rows describe a single sample.")
    checks.require_length(name, array, size)
    return array


def _refuse(bad: Mask, label: Ints, fault: str) -> None:
    """Refuse the first row that has the fault, if any does."""
    if bad.any():
        raise InputError(f"In {checks.place(bad, label)}, {fault}.")


def _read_columns(given: Mapping[str, Any]) -> _Columns:
    """Return the columns but for entries and causes, refusing a row that contradicts itself."""
    size = checks.numbers("time", given["time"]).shape[-1]
    time = _column(given, "time", size, default=0)
    label = _column(given, "labels", size, default=np.arange(1, size + 1)).astype(np.int64)
    count = checks.counts("count", _column(given, "count", size, default=1), label)
    upper = _column(given, "upper", size, default=np.nan)
    status = _column(given, "status", size, default=1)
    weights = _column(given, "weights", size, default=1)

    has_upper = np.isfinite(upper)
    is_left = has_upper & (time == -np.inf)
    checks.finite("time", np.where(is_left, 0, time), label)
    _refuse((status != 0) & (status != 1), label, "status must be 1 (failed) or 0 (censored)")
    _refuse(upper < time, label, "upper is earlier than time")
    is_between = has_upper & (upper > time)
    _refuse((status == 0) & is_between, label, "status says censored but upper says failed")
    is_valid_weight = (weights >= 0) & (weights <= MAX_UNITS)
    _refuse(~is_valid_weight, label, "the weight is not a number from 0 up")

    units = count * weights
    if not units.any():
        raise InputError("Every count or weight is 0, so there are no units.")
    if units.sum() > MAX_UNITS:
        raise InputError(f"The weights add up to more than the limit of {MAX_UNITS:,} units.")
    return _Columns(time, upper, status, units, weights, label)


def _check_cutoffs(columns: _Columns, cutoff: Floats, entry: Floats, is_right: Mask) -> None:
    """Refuse a right-truncated row that is not known to have failed by its cut-off."""
    label = columns.label
    is_truncated = (cutoff < np.inf) & (columns.units > 0)
    _refuse(
        is_truncated & is_right,
        label,
        "the unit is still working, but under right truncation a unit is in the data only "
        "because it failed by its cut-off. If it is known to have failed by then, give it as a "
        "failure between its time and its cut-off. If it would have been in the data whether it "
        "failed or not, it is censored and not truncated: leave its cut-off blank",
    )
    _refuse(
        is_truncated & (columns.time > cutoff),
        label,
        "the time is later than the cut-off of right truncation. Both count from the unit's start",
    )
    _refuse(
        is_truncated & (columns.upper > cutoff),
        label,
        "upper is later than the cut-off of right truncation, by which the unit had failed: end "
        "the interval at the cut-off",
    )
    # A unit that failed on entry has had its entry moved back by the least possible step.
    _refuse(
        is_truncated & np.isfinite(entry) & (cutoff <= np.nextafter(entry, np.inf)),
        label,
        "the cut-off of right truncation is not later than the entry",
    )


def _enters_late(entry: Floats, time: Floats) -> Mask:
    """Return which rows are left-truncated at their entry.

    An entry of 0 means a new unit, unless the scale runs below 0. Then, if any entry is given,
    0 is an age like any other.
    """
    runs_below_zero = (entry < 0).any() or (np.isfinite(time) & (time < 0)).any()
    if runs_below_zero and entry.any():
        return np.ones(len(entry), dtype=bool)
    return entry != 0


def _times_from_entry(columns: _Columns, entry: Floats, is_late: Mask) -> Floats:
    """Return the times, with a left-censored row that entered late starting at its entry.

    Refuse a row that ends before its entry.
    """
    has_no_start = (columns.time == -np.inf) | ((columns.time == 0) & (entry > 0))
    starts_at_entry = is_late & np.isfinite(columns.upper) & has_no_start
    failed_earlier = starts_at_entry & (columns.upper <= entry)
    _refuse(failed_earlier, columns.label, "the unit failed before its entry")
    time = np.where(starts_at_entry, entry, columns.time)
    _refuse(is_late & (time < entry), columns.label, "the time is earlier than the entry")
    return time
