"""Estimates that assume no distribution: Kaplan-Meier, cumulative incidence, total time on test."""

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError
from replication.estimators.solvers.product_limit import Steps, product_limit
from replication.samples import Sample

TURNBULL_STEPS = 2_000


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
