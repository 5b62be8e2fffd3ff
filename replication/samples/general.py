"""Arbitrary rows sorted by kind, and the scheme that such rows amount to."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError
from replication.samples import checks
from replication.samples.rows import Rows
from replication.samples.schemes import Levels, Progressive

# A scheme lists each failure and each level by itself, which must not cost more than the rows do.
MAX_EXPANDED_FAILURES = 100_000
MAX_LEVELS = 1_000


def sort_rows(
    time: ArrayLike,
    status: ArrayLike | None,
    count: ArrayLike | None,
    upper: ArrayLike | None,
    cause: ArrayLike | None,
    covariates: Mapping[str, ArrayLike],
    labels: ArrayLike | None,
) -> tuple[tuple[Rows, Rows, Rows, Rows], np.ndarray | None]:
    """The four blocks of `Sample.from_rows`, and the cause of each failed row."""
    start = checks.numbers("time", time)
    size = start.shape[-1]

    def column(name: str, values: ArrayLike | None, default: ArrayLike) -> Floats:
        array = np.full(size, default, float) if values is None else checks.numbers(name, values)
        if array.ndim != 1:
            raise InputError(f"{name} must be one column: rows describe a single sample.")
        checks.require_length(name, array, size)
        return array

    start = column("time", start, 0)
    label = column("labels", labels, np.arange(1, size + 1)).astype(np.int64)
    units = checks.counts("count", column("count", count, 1), label).astype(float)
    end, flag = column("upper", upper, np.nan), column("status", status, 1)
    closed = np.isfinite(end)
    checks.finite("time", np.where(closed & (start == -np.inf), 0, start), label)

    def refuse(bad: Mask, fault: str) -> None:
        if bad.any():
            raise InputError(f"In {checks.place(bad, label)}, {fault}.")

    refuse((flag != 0) & (flag != 1), "status must be 1 (failed) or 0 (censored)")
    refuse(end < start, "upper is earlier than time")
    refuse((flag == 0) & (end > start) & closed, "status says censored but upper says failed")
    if not units.any():
        raise InputError("Every count is 0, so there are no units.")

    is_right = (flag == 0) | (end == np.inf)
    is_span = closed & (end > start)
    is_left = start == -np.inf
    is_failed = ~is_right & ~is_span
    settings = checks.covariate_matrix(covariates, size, "rows", label)

    def rows(kind: Mask, at: Floats, until: Floats | None = None) -> Rows:
        held = kind & (units > 0)
        first = at[None, held]
        last = first if until is None else until[None, held]
        return Rows(first, units[held], label[held], settings[held], last)

    blocks = (
        rows(is_failed, start),
        rows(is_right, start),
        rows(is_left, end),
        rows(is_span & ~is_left, start, end),
    )
    if cause is None:
        return blocks, None
    given = np.atleast_1d(np.asarray(cause))
    checks.require_length("cause", given, size)
    return blocks, given[is_failed & (units > 0)]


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
    settings, level = np.empty((1, 0)), np.zeros(len(failed) + len(right), dtype=np.int64)
    if names:
        together = np.vstack([failed.covariates, right.covariates])
        if any(len(np.unique(column)) > MAX_LEVELS for column in together.T):
            return None
        settings, level = np.unique(together, axis=0, return_inverse=True)
        if len(settings) > MAX_LEVELS:
            return None
    failed_level, right_level = np.split(level.ravel(), [len(failed)])
    schemes, sources = [], []
    for index in range(len(settings)):
        own = np.flatnonzero(failed_level == index)
        own = own[np.argsort(failed.time[0, own], kind="stable")]
        source = np.repeat(own, failed.count[own].astype(np.int64))
        times, leaving = failed.time[0, source], right_level == index
        if not len(times) or not np.isin(right.time[0, leaving], times).all():
            return None
        at = np.searchsorted(times, right.time[0, leaving], side="right") - 1
        schemes.append(Progressive(np.bincount(at, right.count[leaving], len(times))))
        sources.append(source)
    levels = Levels(tuple(schemes), dict(zip(names, settings.T, strict=True)))
    return levels if names else schemes[0], np.concatenate(sources)
