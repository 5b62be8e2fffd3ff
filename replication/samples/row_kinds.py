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

    expanded, terms = expand(covariates, label)
    settings = checks.covariate_matrix(expanded, size, "rows", label)
    has_units = columns.units > 0

    def rows(is_of_kind: Mask, at: Floats, until: Floats | None = None) -> Rows:
        """Return the chosen rows at these times. Only intervals have ``until``."""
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
        entered=rows(is_late, entry) or None,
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
