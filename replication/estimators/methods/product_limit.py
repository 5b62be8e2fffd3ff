"""The units at risk and the product-limit estimate at each failure, for a whole batch."""

from dataclasses import dataclass, replace

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError
from replication.samples import MultiplyType2, Progressive, Sample
from replication.samples.rows import Rows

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
    scheme = sample.scheme
    shape = sample.failed.time.shape
    if isinstance(scheme, MultiplyType2):
        at_risk = np.broadcast_to(scheme.n - scheme.ranks + 1.0, shape)
        return Steps(sample, at_risk, at_risk / scheme.n, (at_risk - 1) / scheme.n)
    if isinstance(scheme, Progressive):
        at_risk = scheme.at_risk[None].astype(float)
    else:
        sample, at_risk = _sort_and_count(sample)
    dying = sample.failed.count / np.where(at_risk > 0, at_risk, 1)
    # Fractional counts do not cancel exactly.
    after = np.cumprod((1 - dying) * (dying < 1 - 1e-13), axis=1, dtype=np.float64)
    before = np.hstack([np.ones((len(after), 1)), after])[:, :-1]
    at_risk, before, after = (np.broadcast_to(a, shape) for a in (at_risk, before, after))
    return Steps(sample, at_risk, before, after)


def _sort_and_count(sample: Sample) -> tuple[Sample, Floats]:
    failed = sample.failed
    right = sample.right
    order = np.argsort(failed.time, axis=1, kind="stable")

    def in_order(values: np.ndarray) -> np.ndarray:
        return np.take_along_axis(np.broadcast_to(values, order.shape), order, axis=1)

    time = in_order(failed.time)
    count = in_order(failed.count)
    # Whoever enters at a failure's own time or later is on the books, but not yet at risk.
    late = sample.entered or Rows.none(len(time))
    merged = np.argsort(np.hstack([time, right.time, late.time]), axis=1, kind="stable")
    others = (np.broadcast_to(s * r.count, r.time.shape) for s, r in ((1, right), (-1, late)))
    leaving = np.hstack([count, *others])
    remaining = np.cumsum(np.take_along_axis(leaving, merged, axis=1)[:, ::-1], axis=1)[:, ::-1]
    at_risk = np.empty_like(remaining)
    np.put_along_axis(at_risk, merged, remaining, axis=1)
    cause = None if sample.cause is None else in_order(sample.cause)
    ordered = replace(failed, time=time, upper=time, count=count)
    return replace(sample, failed=ordered, cause=cause, scheme=None), at_risk[:, : len(failed)]
