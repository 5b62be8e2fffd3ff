"""Estimates that assume no distribution: Kaplan-Meier, Turnbull, incidence, total time on test."""

from typing import Any, overload

import numpy as np
from scipy.special import ndtri

from replication.arrays import Floats, Ints
from replication.errors import InputError, probability
from replication.estimators.methods.product_limit import (
    NEEDS_ORDER,
    Steps,
    has_known_order,
    product_limit,
)
from replication.samples import MultiplyType2, Sample
from replication.samples.foreign import as_sample

TURNBULL_STEPS = 2_000


def _last_at_each_time(time: Floats) -> np.ndarray:
    return np.diff(time, append=np.inf) > 0


def _one(data: Any) -> Sample:
    sample = as_sample(data, "This estimate")
    if sample.replications != 1:
        raise InputError("This estimate is for a single sample: choose one with sample[i].")
    return sample


def _single(sample: Sample) -> Steps:
    return product_limit(_one(sample))


@overload
def kaplan_meier(sample: Any, level: None = None) -> tuple[Floats, Floats]: ...
@overload
def kaplan_meier(sample: Any, level: float) -> tuple[Floats, Floats, Floats, Floats]: ...
def kaplan_meier(sample: Any, level: float | None = None) -> tuple[Floats, ...]:
    """The distinct failure times, and the estimated chance of outliving each.

    With a ``level``, lower and upper confidence limits follow. They hold at each time separately,
    and come from Greenwood's variance on the scale log(-log S). They are NaN where the estimate
    is 0. Weights count as numbers of units. Under delayed entry the estimate is conditional on
    reaching the earliest age of entry.

    Examples
    --------
    >>> sample = rp.Sample.progressive([1, 2, 3], removed=[1, 0, 1])
    >>> rp.kaplan_meier(sample)
    (array([1., 2., 3.]), array([0.8       , 0.53333333, 0.26666667]))
    >>> times, survival, lower, upper = rp.kaplan_meier(sample, level=0.95)
    >>> lower.round(3), upper.round(3)
    (array([0.204, 0.068, 0.01 ]), array([0.969, 0.863, 0.686]))
    """
    sample = _one(sample)
    if not has_known_order(sample):
        raise InputError(f"The Kaplan-Meier estimate {NEEDS_ORDER}: use turnbull.")
    steps = product_limit(sample)
    last = _last_at_each_time(steps.time[0])
    times = steps.time[0, last]
    survival = steps.after[0, last]
    if level is None:
        return times, survival
    at_risk = steps.at_risk[0]
    dying = steps.count[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = np.cumsum(dying / (at_risk * (at_risk - dying)))[last]
        if isinstance(sample.scheme, MultiplyType2):
            variance = (1 - survival) / (survival * sample.n)
        reach = ndtri(0.5 + probability("level", level) / 2) * np.sqrt(variance) / -np.log(survival)
    reach[survival == 0] = np.nan
    return times, survival, survival ** np.exp(reach), survival ** np.exp(-reach)


def turnbull(sample: Any) -> tuple[Floats, Floats]:
    """`kaplan_meier` for failures that are known only to lie in intervals.

    The data place the failures in certain spans, and say nothing of where within them. The result
    is the end of each span, and the estimated chance of outliving it.

    Examples
    --------
    >>> inspected = rp.Sample.from_rows([0, 1, 0, 2], [1, 1, 1, 0], upper=[1, 2, 2, None])
    >>> times, survival = rp.turnbull(inspected)
    >>> times, survival.round(3)
    (array([1., 2.]), array([0.625, 0.25 ]))
    """
    sample = _one(sample)
    if sample.entered:
        raise InputError(
            "Turnbull's estimate is not valid here under delayed entry (left truncation); "
            "kaplan_meier is, if every failure is timed."
        )
    failed, right, left, interval = sample.blocks
    # With half-open intervals, an exact time is the shortest interval that ends at it.
    starts = np.hstack(
        [np.nextafter(failed.time, -np.inf), right.time, left.time - np.inf, interval.time]
    )[0]
    ends = np.hstack([failed.time, right.time + np.inf, left.time, interval.upper])[0]
    count = np.concatenate([rows.count.ravel() for rows in sample.blocks])
    spans = np.unique(ends)
    spans = spans[np.unique(np.searchsorted(spans, starts, side="right"))]
    first, stop = (np.searchsorted(spans, limit, side="right") for limit in (starts, ends))
    mass = _self_consistent(first, stop, count / count.sum(), len(spans))
    finite = np.isfinite(spans)
    return spans[finite], (1 - np.cumsum(mass)).clip(0)[finite]


def _self_consistent(first: Ints, stop: Ints, share: Floats, spans: int) -> Floats:
    """Share each row's units among the spans ``first`` to ``stop``, until nothing moves.

    Plain sharing (the EM algorithm) crawls, so each pair of steps is extrapolated.
    """

    def gain_at(mass: Floats) -> tuple[Floats, float]:
        below = np.append(0, np.cumsum(mass))
        chance = np.maximum(below[stop] - below[first], 1e-300)
        ends = (np.bincount(end, share / chance, spans + 1) for end in (first, stop))
        return np.cumsum(next(ends) - next(ends))[:-1], share @ np.log(chance)

    mass = np.full(spans, 1 / spans)
    for _ in range(TURNBULL_STEPS):
        gain, _ = gain_at(mass)
        if gain.max() < 1 + 1e-7:
            break
        once = mass * gain
        again, height = gain_at(once)
        step = once - mass
        bend = once * again - 2 * once + mass
        length = max(float(np.linalg.norm(step) / (np.linalg.norm(bend) + 1e-300)), 1)
        leap = np.maximum(mass + 2 * length * step + length**2 * bend, 0.1 * once * again)
        leap /= leap.sum()
        mended, reached = gain_at(leap)
        mass = leap * mended if reached >= height else once * again
    return mass


def cumulative_incidence(sample: Sample) -> tuple[Floats, dict[str, Floats]]:
    """The Aalen-Johansen chance of having failed of each cause, at the distinct failure times."""
    steps = _single(sample)
    if steps.sample.cause is None:
        raise InputError("Cumulative incidence needs a cause for each failure.")
    last = _last_at_each_time(steps.time[0])
    drop = (steps.before - steps.after)[0]
    return steps.time[0, last], {
        name: np.cumsum(drop * (steps.sample.cause[0] == code))[last]
        for code, name in enumerate(sample.causes)
    }


def total_time_on_test(sample: Sample) -> tuple[Floats, Floats]:
    """The scaled TTT curve: concave for a rising hazard, the diagonal for a constant one."""
    steps = _single(sample)
    area = np.cumsum(steps.before[0] * np.diff(steps.time[0], prepend=0))
    return np.append(0, 1 - steps.after[0]) / (1 - steps.after[0, -1]), np.append(
        0, area / area[-1]
    )
