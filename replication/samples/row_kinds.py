"""Arbitrary rows sorted by kind, and the scheme that such rows amount to."""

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
from replication.samples.schemes import Levels, Progressive

# A scheme lists each failure and each level by itself, which must not cost more than the rows do.
MAX_EXPANDED_FAILURES = 100_000
MAX_LEVELS = 1_000
WEIGHTS_AS_COUNTS = (
    "Each weight is taken as a number of units. If these are sampling weights the estimates "
    "stand, but the standard errors, intervals and AIC are not valid."
)


@dataclass(frozen=True)
class SortedRows:
    blocks: tuple[Rows, Rows, Rows, Rows]
    entered: Rows | None
    cause: np.ndarray | None  # of each failed row
    names: tuple[str, ...]
    terms: tuple[Term, ...]
    is_weighted: bool
    warnings: tuple[str, ...]


def sort_rows(given: Mapping[str, Any], covariates: Mapping[Any, Any]) -> SortedRows:
    """``given`` holds the other arguments of `Sample.from_rows`."""
    size = checks.numbers("time", given["time"]).shape[-1]

    def column(name: str, default: ArrayLike) -> Floats:
        values = given[name]
        array = np.full(size, default, float) if values is None else checks.numbers(name, values)
        if array.ndim != 1:
            raise InputError(f"{name} must be one column: rows describe a single sample.")
        checks.require_length(name, array, size)
        return array

    start = column("time", 0)
    label = column("labels", np.arange(1, size + 1)).astype(np.int64)
    units = checks.counts("count", column("count", 1), label).astype(float)
    end = column("upper", np.nan)
    flag = column("status", 1)
    weights = column("weights", 1)
    closed = np.isfinite(end)
    checks.finite("time", np.where(closed & (start == -np.inf), 0, start), label)

    def refuse(bad: Mask, fault: str) -> None:
        if bad.any():
            raise InputError(f"In {checks.place(bad, label)}, {fault}.")

    refuse((flag != 0) & (flag != 1), "status must be 1 (failed) or 0 (censored)")
    refuse(end < start, "upper is earlier than time")
    refuse((flag == 0) & (end > start) & closed, "status says censored but upper says failed")
    refuse(~((weights >= 0) & (weights <= MAX_UNITS)), "the weight is not a number from 0 up")
    units *= weights
    if not 0 < units.sum() <= MAX_UNITS:
        raise InputError(
            f"The weights add up to more than the limit of {MAX_UNITS:,} units."
            if units.any()
            else "Every count or weight is 0, so there are no units."
        )

    entry = checks.finite("entry", column("entry", 0), label)
    # Age 0 is new, unless the scale runs below it.
    runs_below_zero = (entry < 0).any() or (np.isfinite(start) & (start < 0)).any()
    is_late = (entry != 0) | (runs_below_zero and entry.any())
    is_before = is_late & closed & ((start == -np.inf) | ((start == 0) & (entry > 0)))
    refuse(is_before & (end <= entry), "the unit failed before its entry")
    start = np.where(is_before, entry, start)
    refuse(is_late & (start < entry), "the time is earlier than the entry")

    is_right = (flag == 0) | (end == np.inf)
    is_span = closed & (end > start)
    is_left = start == -np.inf
    is_failed = ~is_right & ~is_span
    # A unit that fails on entry was at risk of it.
    entry = np.where(is_failed, np.minimum(entry, np.nextafter(start, -np.inf)), entry)
    made, terms = expand(covariates, label)
    settings = checks.covariate_matrix(made, size, "rows", label)

    def rows(kind: Mask, at: Floats, until: Floats | None = None) -> Rows:
        held = kind & (units > 0)
        first = at[None, held]
        last = first if until is None else until[None, held]
        return Rows(first, units[held], label[held], settings[held], last)

    cause = None
    if given["cause"] is not None:
        cause = np.atleast_1d(checks.one_column(given["cause"]))
        checks.require_length("cause", cause, size)
        cause = cause[..., is_failed & (units > 0)]
    blocks = (
        rows(is_failed, start),
        rows(is_right, start),
        rows(is_left, end),
        rows(is_span & ~is_left, start, end),
    )
    warnings = (WEIGHTS_AS_COUNTS,) if (weights != 1).any() else ()
    entered = rows(is_late, entry) or None
    is_weighted = bool((units % 1).any())
    return SortedRows(blocks, entered, cause, tuple(made), terms, is_weighted, warnings)


def recognise_scheme(
    failed: Rows, right: Rows, names: tuple[str, ...]
) -> tuple[Progressive | Levels, Ints] | None:
    """If survivors left only at failure times of their own level, the scheme that did so.

    Also gives, for each failure of the scheme, the row of ``failed`` that it came from.
    """
    too_many = failed.units[0] > max(len(failed), MAX_EXPANDED_FAILURES)
    if not len(failed) or too_many:
        return None
    if not np.isin(right.time, failed.time).all():
        return None
    settings = np.empty((1, 0))
    level = np.zeros(len(failed) + len(right), dtype=np.int64)
    if names:
        together = np.vstack([failed.covariates, right.covariates])
        if any(len(np.unique(column)) > MAX_LEVELS for column in together.T):
            return None
        settings, level = np.unique(together, axis=0, return_inverse=True)
        if len(settings) > MAX_LEVELS:
            return None
    failed_level, right_level = np.split(level.ravel(), [len(failed)])
    schemes = []
    sources = []
    for index in range(len(settings)):
        own = np.flatnonzero(failed_level == index)
        own = own[np.argsort(failed.time[0, own], kind="stable")]
        source = np.repeat(own, failed.count[own].astype(np.intp))
        times = failed.time[0, source]
        leaving = right_level == index
        if not len(times) or not np.isin(right.time[0, leaving], times).all():
            return None
        at = np.searchsorted(times, right.time[0, leaving], side="right") - 1
        schemes.append(Progressive(np.bincount(at, right.count[leaving], len(times))))
        sources.append(source)
    levels = Levels(tuple(schemes), dict(zip(names, settings.T, strict=True)))
    return levels if names else schemes[0], np.concatenate(sources)
