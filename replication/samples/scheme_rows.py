"""From a scheme and its failure times to rows, and from rows back to their scheme."""

from typing import NamedTuple

import numpy as np

from replication.arrays import Floats, Ints
from replication.samples.rows import Rows
from replication.samples.schemes import Levels, MultiplyType2, Progressive

# A scheme lists each failure and each level by itself, which must not cost more than the rows do.
MAX_EXPANDED_FAILURES = 100_000
MAX_LEVELS = 1_000


class Recognised(NamedTuple):
    """The scheme that some rows amount to."""

    scheme: Progressive | Levels
    source: Ints  # for each failure of the scheme, the failed row that it came from


def rows_under(
    scheme: Progressive | MultiplyType2, time: Floats, label: Ints
) -> tuple[Rows, Rows, Rows, Rows]:
    """Return the failed, right-censored, left-censored and interval-censored rows.

    ``time`` holds the scheme's ordered failures, with shape (replications, m).
    """
    failed = Rows.of(time, np.ones(scheme.m), label)
    if isinstance(scheme, Progressive):
        none = Rows.none(len(time))
        return failed, _censored_at(time, scheme.removed, label), none, none

    # The untimed failures: before the first timed one, between each pair, and after the last.
    untimed = np.diff(scheme.ranks, prepend=0, append=scheme.n + 1) - 1
    before = np.zeros(scheme.m, dtype=np.int64)
    before[0] = untimed[0]
    after = np.zeros(scheme.m, dtype=np.int64)
    after[-1] = untimed[-1]
    gaps = np.flatnonzero(untimed[1:-1])
    interval = Rows.of(time[:, gaps], untimed[gaps + 1], label[gaps], upper=time[:, gaps + 1])
    return failed, _censored_at(time, after, label), _censored_at(time, before, label), interval


def _censored_at(time: Floats, count: Ints, label: Ints) -> Rows:
    """Return a row at each failure time whose ``count`` of censored units is not 0."""
    kept = np.flatnonzero(count)
    return Rows.of(time[:, kept], count[kept], label[kept])


def recognise_scheme(
    failed: Rows, right: Rows, covariate_names: tuple[str, ...]
) -> Recognised | None:
    """Return the scheme of a single sample whose survivors left only at failure times.

    With covariates, each of their settings is a level, and survivors must leave at a failure of
    their own level. The result is None if there is no such scheme, or if it would be too large.
    """
    if not len(failed) or failed.units[0] > max(len(failed), MAX_EXPANDED_FAILURES):
        return None
    if not np.isin(right.time, failed.time).all():
        return None
    settings = np.empty((1, 0))
    level = np.zeros(len(failed) + len(right), dtype=np.int64)
    if covariate_names:
        covariates = np.vstack([failed.covariates, right.covariates])
        # Single columns are quicker to count than whole rows.
        if any(len(np.unique(column)) > MAX_LEVELS for column in covariates.T):
            return None
        settings, level = np.unique(covariates, axis=0, return_inverse=True)
        if len(settings) > MAX_LEVELS:
            return None
    failed_level, right_level = np.split(level.ravel(), [len(failed)])

    schemes = []
    sources = []
    for index in range(len(settings)):
        source = _failures_in_order(failed, np.flatnonzero(failed_level == index))
        is_leaving = right_level == index
        scheme = _progressive_scheme(
            failed.time[0, source], right.time[0, is_leaving], right.count[is_leaving]
        )
        if scheme is None:
            return None
        schemes.append(scheme)
        sources.append(source)
    if not covariate_names:
        return Recognised(schemes[0], sources[0])
    levels = Levels(tuple(schemes), dict(zip(covariate_names, settings.T, strict=True)))
    return Recognised(levels, np.concatenate(sources))


def _failures_in_order(failed: Rows, positions: Ints) -> Ints:
    """Return these positions of failed rows in order of time, each once for each of its units."""
    ordered = positions[np.argsort(failed.time[0, positions], kind="stable")]
    return np.repeat(ordered, failed.count[ordered].astype(np.intp))


def _progressive_scheme(
    failure_times: Floats, leaving_times: Floats, leaving_counts: Floats
) -> Progressive | None:
    """Return the scheme with these withdrawals, or None unless each falls on a failure."""
    if not len(failure_times) or not np.isin(leaving_times, failure_times).all():
        return None
    # Among tied failures, survivors leave at the last.
    at_failure = np.searchsorted(failure_times, leaving_times, side="right") - 1
    return Progressive(np.bincount(at_failure, leaving_counts, len(failure_times)))
