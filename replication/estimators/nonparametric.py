"""Estimates that assume no distribution: Kaplan-Meier, cumulative incidence, total time on test."""

from dataclasses import dataclass, replace

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError
from replication.samples import MultiplyType2, Progressive, Sample

TURNBULL_STEPS = 2_000
NEEDS_ORDER = "needs to know how many units outlived each failure, which intervals leave open"


def has_known_order(sample: Sample) -> bool:
    return isinstance(sample.scheme, MultiplyType2) or not (
        len(sample.left) or len(sample.interval)
    )


@dataclass(frozen=True)
class Steps:
    """The product-limit estimate at each failed row, in time order, for each replication."""

    sample: Sample  # with its failed rows in that order
    at_risk: Floats
    before: Floats  # survival just before the row
    after: Floats

    @property
    def time(self) -> Floats:
        return self.sample.failed.time

    @property
    def count(self) -> Floats:
        return np.broadcast_to(self.sample.failed.count, self.time.shape)


def product_limit(sample: Sample) -> Steps:
    """At a tie, failures come before censorings."""
    if not has_known_order(sample):
        raise InputError(f"The Kaplan-Meier estimate {NEEDS_ORDER}.")
    scheme, shape = sample.scheme, sample.failed.time.shape
    if isinstance(scheme, MultiplyType2):
        at_risk = np.broadcast_to(scheme.n - scheme.ranks + 1.0, shape)
        return Steps(sample, at_risk, at_risk / scheme.n, (at_risk - 1) / scheme.n)
    if isinstance(scheme, Progressive):
        at_risk = scheme.at_risk[None].astype(float)
    else:
        sample, at_risk = _sort_and_count(sample)
    after = np.cumprod(1 - sample.failed.count / np.maximum(at_risk, 1), axis=1)
    before = np.hstack([np.ones((len(after), 1)), after])[:, :-1]
    at_risk, before, after = (np.broadcast_to(a, shape) for a in (at_risk, before, after))
    return Steps(sample, at_risk, before, after)


def _sort_and_count(sample: Sample) -> tuple[Sample, Floats]:
    failed, right = sample.failed, sample.right
    order = np.argsort(failed.time, axis=1, kind="stable")

    def in_order(values: np.ndarray) -> np.ndarray:
        return np.take_along_axis(np.broadcast_to(values, order.shape), order, axis=1)

    time, count = in_order(failed.time), in_order(failed.count)
    merged = np.argsort(np.hstack([time, right.time]), axis=1, kind="stable")
    leaving = np.hstack([count, np.broadcast_to(right.count, right.time.shape)])
    remaining = np.cumsum(np.take_along_axis(leaving, merged, axis=1)[:, ::-1], axis=1)[:, ::-1]
    at_risk = np.empty_like(remaining)
    np.put_along_axis(at_risk, merged, remaining, axis=1)
    cause = None if sample.cause is None else in_order(sample.cause)
    ordered = replace(failed, time=time, upper=time, count=count)
    return replace(sample, failed=ordered, cause=cause, scheme=None), at_risk[:, : len(failed)]


def _last_at_each_time(time: Floats) -> np.ndarray:
    return np.diff(time, append=np.inf) > 0


def _single(sample: Sample) -> Steps:
    if sample.replications != 1:
        raise InputError("This estimate is for a single sample: choose one with sample[i].")
    return product_limit(sample)


def kaplan_meier(sample: Sample) -> tuple[Floats, Floats]:
    """The distinct failure times, and the estimated chance of outliving each.

    Examples
    --------
    >>> rp.kaplan_meier(rp.Sample.progressive([1, 2, 3], removed=[1, 0, 1]))
    (array([1., 2., 3.]), array([0.8       , 0.53333333, 0.26666667]))
    """
    steps = _single(sample)
    last = _last_at_each_time(steps.time[0])
    return steps.time[0, last], steps.after[0, last]


def turnbull(sample: Sample) -> tuple[Floats, Floats]:
    """`kaplan_meier` for a sample with intervals: survival at the end of each span that holds mass.

    Each unit's mass is shared among the spans that it could have failed in, until nothing moves.
    """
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
    mass = np.full(len(spans), 1 / len(spans))
    for _ in range(TURNBULL_STEPS):
        below = np.append(0, np.cumsum(mass))
        claim = count / count.sum() / np.maximum(below[stop] - below[first], 1e-300)
        gain = np.cumsum(
            np.bincount(first, claim, len(below)) - np.bincount(stop, claim, len(below))
        )[:-1]
        mass *= gain
        if gain.max() < 1 + 1e-5:
            break
    finite = np.isfinite(spans)
    return spans[finite], (1 - np.cumsum(mass)).clip(0)[finite]


def cumulative_incidence(sample: Sample) -> tuple[Floats, dict[str, Floats]]:
    """The Aalen-Johansen chance of having failed of each cause, at the distinct failure times."""
    steps = _single(sample)
    if steps.sample.cause is None:
        raise InputError("Cumulative incidence needs a cause for each failure.")
    last, drop = _last_at_each_time(steps.time[0]), (steps.before - steps.after)[0]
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
