"""Estimates that assume no distribution: Kaplan-Meier, Turnbull, incidence, total time on test.

All but Turnbull's are read off the product-limit estimate. Turnbull's is the maximum-likelihood
estimate of a law from failures known only to lie in intervals. It is found by the EM algorithm,
which shares each row's units among the places where they may have failed.
"""

from dataclasses import replace
from typing import Any, overload

import numpy as np
from scipy.special import ndtri

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError, probability
from replication.estimators.methods.product_limit import (
    NEEDS_ORDER,
    Steps,
    has_known_order,
    product_limit,
)
from replication.samples import MultiplyType2, Sample
from replication.samples.foreign import as_sample

MOST_EM_ROUNDS = 2_000
# The EM algorithm has converged once a step would raise no mass by more than this share.
EM_TOLERANCE = 1e-7
# An extrapolation keeps at least this share of each mass, since a mass of 0 could never recover.
LEAST_SHARE_KEPT = 0.1
# This keeps a divisor, or the argument of a logarithm, away from 0.
TINY = 1e-300
NOT_UNDER_RIGHT_TRUNCATION = (
    "No estimate of survival without a distribution is valid under right truncation, because the "
    "data do not show what share of the units outlives the cut-offs. Fit a distribution by ml."
)


@overload
def kaplan_meier(sample: Any, level: None = None) -> tuple[Floats, Floats]: ...
@overload
def kaplan_meier(sample: Any, level: float) -> tuple[Floats, Floats, Floats, Floats]: ...
def kaplan_meier(sample: Any, level: float | None = None) -> tuple[Floats, ...]:
    """Estimate the chance of outliving each failure time, without assuming a distribution.

    Weights count as numbers of units. Under delayed entry the estimate is conditional on reaching
    the earliest age of entry.

    Parameters
    ----------
    sample : Sample, DataFrame, Series or scipy.stats.CensoredData
        One sample, not a batch.
    level : float, optional
        The confidence level, if limits are wanted.

    Returns
    -------
    times : ndarray
        The distinct failure times, in order.
    survival : ndarray
        The estimated chance of outliving each.
    lower, upper : ndarray
        Only with a ``level``. These limits hold at each time separately, and come from
        Greenwood's variance on the scale log(-log S). They are NaN where the estimate is 0.

    Raises
    ------
    InputError
        If failures known only to lie in intervals leave their order open. Use `turnbull` then.
        Neither is valid under right truncation.

    Examples
    --------
    >>> sample = rp.Sample.progressive([1, 2, 3], removed=[1, 0, 1])
    >>> rp.kaplan_meier(sample)
    (array([1., 2., 3.]), array([0.8       , 0.53333333, 0.26666667]))
    >>> times, survival, lower, upper = rp.kaplan_meier(sample, level=0.95)
    >>> lower.round(3), upper.round(3)
    (array([0.204, 0.068, 0.01 ]), array([0.969, 0.863, 0.686]))
    """
    sample = _single_sample(sample)
    if not has_known_order(sample):
        raise InputError(f"The Kaplan-Meier estimate {NEEDS_ORDER}: use turnbull.")
    steps = product_limit(sample)
    is_last = _is_last_of_its_ties(steps.time[0])
    times = steps.time[0, is_last]
    survival = steps.after[0, is_last]
    if level is None:
        return times, survival

    z = ndtri(0.5 + probability("level", level) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = _variance_of_log_survival(sample, steps)[is_last]
        half_width = z * np.sqrt(variance) / -np.log(survival)
    half_width[survival == 0] = np.nan
    lower = survival ** np.exp(half_width)
    upper = survival ** np.exp(-half_width)
    return times, survival, lower, upper


def _variance_of_log_survival(sample: Sample, steps: Steps) -> Floats:
    """Return Greenwood's variance of log S after each failed row."""
    if isinstance(sample.scheme, MultiplyType2):
        # Some failures have no row, but no unit was withdrawn, so S is a binomial share.
        survival = steps.after[0]
        return (1 - survival) / (survival * sample.n)
    at_risk = steps.at_risk[0]
    failures = steps.count[0]
    return np.cumsum(failures / (at_risk * (at_risk - failures)))


def turnbull(sample: Any) -> tuple[Floats, Floats]:
    """Estimate survival as `kaplan_meier` does, from failures known only to lie in intervals.

    The data place the failures in certain spans, and say nothing of where within them.

    Parameters
    ----------
    sample : Sample, DataFrame, Series or scipy.stats.CensoredData
        One sample, with any mixture of exact, right-, left- and interval-censored times.

    Returns
    -------
    times : ndarray
        The end of each span, in order.
    survival : ndarray
        The estimated chance of outliving each.

    Raises
    ------
    InputError
        If the sample has delayed entry or right truncation, or is a batch.

    Examples
    --------
    >>> inspected = rp.Sample.from_rows(
    ...     [0, 1, 0, 2], status=[1, 1, 1, 0], upper=[1, 2, 2, None]
    ... )
    >>> times, survival = rp.turnbull(inspected)
    >>> times, survival.round(3)
    (array([1., 2.]), array([0.625, 0.25 ]))
    """
    sample = _single_sample(sample)
    if sample.entered:
        raise InputError(
            "Turnbull's estimate is not valid here under delayed entry (left truncation); "
            "kaplan_meier is, if every failure is timed."
        )
    starts, ends = _as_intervals(sample)
    count = np.concatenate([rows.count.ravel() for rows in sample.blocks])

    # Only an end that is the first to follow some start closes a span that can hold mass.
    distinct_ends = np.unique(ends)
    following = np.searchsorted(distinct_ends, starts, side="right")
    span_ends = distinct_ends[np.unique(following)]

    first = np.searchsorted(span_ends, starts, side="right")
    stop = np.searchsorted(span_ends, ends, side="right")
    mass = _self_consistent_masses(first, stop, count / count.sum(), len(span_ends))
    survival = (1 - np.cumsum(mass)).clip(0)
    is_finite = np.isfinite(span_ends)
    return span_ends[is_finite], survival[is_finite]


def _as_intervals(sample: Sample) -> tuple[Floats, Floats]:
    """Return the ends of the interval (start, end] in which each row's units fail."""
    failed, right, left, interval = sample.blocks
    # An exact time is the shortest such interval that ends at it.
    just_before = np.nextafter(failed.time, -np.inf)
    starts = np.hstack([just_before, right.time, left.time - np.inf, interval.time])
    ends = np.hstack([failed.time, right.time + np.inf, left.time, interval.upper])
    return starts[0], ends[0]


def _self_consistent_masses(first: Ints, stop: Ints, share: Floats, spans: int) -> Floats:
    """Return the mass of each span at which the EM algorithm stands still.

    Row i holds ``share[i]`` of the units, which failed in the spans ``first[i]:stop[i]``. The
    algorithm alone crawls, so each pair of steps is extrapolated, if that raises the likelihood.
    """

    def em_factors(mass: Floats) -> tuple[Floats, float]:
        """Return what one EM step multiplies each mass by, and the log-likelihood per unit."""
        cumulative = np.append(0, np.cumsum(mass))
        row_chance = np.maximum(cumulative[stop] - cumulative[first], TINY)
        # A span's factor is the sum of share / chance over the rows that cover it.
        opening = np.bincount(first, share / row_chance, spans + 1)
        closing = np.bincount(stop, share / row_chance, spans + 1)
        return np.cumsum(opening - closing)[:-1], share @ np.log(row_chance)

    mass = np.full(spans, 1 / spans)
    for _ in range(MOST_EM_ROUNDS):
        first_factors, _ = em_factors(mass)
        if first_factors.max() < 1 + EM_TOLERANCE:
            break
        once = mass * first_factors
        second_factors, loglik_once = em_factors(once)
        twice = once * second_factors

        step = once - mass
        curvature = twice - 2 * once + mass
        length = max(float(np.linalg.norm(step) / (np.linalg.norm(curvature) + TINY)), 1)
        extrapolated = mass + 2 * length * step + length**2 * curvature
        extrapolated = np.maximum(extrapolated, LEAST_SHARE_KEPT * once * second_factors)
        extrapolated /= extrapolated.sum()

        last_factors, loglik_extrapolated = em_factors(extrapolated)
        mass = extrapolated * last_factors if loglik_extrapolated >= loglik_once else twice
    return mass


def lynden_bell(sample: Sample) -> tuple[Floats, Floats]:
    """Return the failure times, and the chance of outliving each given failure by the last cut-off.

    In reversed time a cut-off of right truncation is a delayed entry, so this is Kaplan-Meier's
    estimate there. It needs timed failures without entries, and any other sample gets no times.
    Nor does one that falls into two parts, with all the cut-offs of one before the other begins.
    """
    from_new, from_entry = sample.windows
    if len(sample.failed) < sample.rows or sample.entered or from_entry:
        return np.empty(0), np.empty(0)
    # A unit can fail at its cut-off, so it enters just before.
    entry = np.nextafter(-from_new.time, -np.inf)
    in_reverse = replace(
        sample,
        failed=replace(sample.failed, time=-sample.failed.time),
        entered=replace(from_new, time=entry),
        truncated=None,
    )
    negated_times, failed_earlier = kaplan_meier(in_reverse)
    if not failed_earlier[:-1].all():
        return np.empty(0), np.empty(0)
    failed_by_then = np.append(1, failed_earlier[:-1])
    return -negated_times[::-1], 1 - failed_by_then[::-1]


def cumulative_incidence(sample: Sample) -> tuple[Floats, dict[str, Floats]]:
    """Return the distinct failure times, and Aalen-Johansen's chance of each cause by then."""
    steps = product_limit(_single_sample(sample))
    if steps.sample.cause is None:
        raise InputError("Cumulative incidence needs a cause for each failure.")
    is_last = _is_last_of_its_ties(steps.time[0])
    drop = steps.before[0] - steps.after[0]
    incidence = {}
    for code, name in enumerate(sample.causes):
        is_of_cause = steps.sample.cause[0] == code
        incidence[name] = np.cumsum(drop * is_of_cause)[is_last]
    return steps.time[0, is_last], incidence


def total_time_on_test(sample: Sample) -> tuple[Floats, Floats]:
    """Return the scaled TTT curve: the share failed, and the share of the time on test.

    Both run from 0 to 1 at the last failure. The curve is concave for a rising hazard, and the
    diagonal for a constant one. A sample without failures has no curve, and is refused.
    """
    sample = _single_sample(sample)
    if not sample.failures[0]:
        raise InputError("The curve of total time on test needs a failure, but nothing failed.")
    steps = product_limit(sample)
    failed = 1 - steps.after[0]
    area = np.cumsum(steps.before[0] * np.diff(steps.time[0], prepend=0))
    return np.append(0, failed) / failed[-1], np.append(0, area / area[-1])


def _single_sample(data: Any) -> Sample:
    """Return the data as a `Sample`, and refuse a batch of several, or right truncation."""
    sample = as_sample(data, "This estimate")
    if sample.truncated:
        raise InputError(NOT_UNDER_RIGHT_TRUNCATION)
    if sample.replications != 1:
        raise InputError("This estimate is for a single sample: choose one with sample[i].")
    return sample


def _is_last_of_its_ties(ordered_times: Floats) -> Mask:
    """Mark the last of each run of equal times."""
    return np.diff(ordered_times, append=np.inf) > 0
