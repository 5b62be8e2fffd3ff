"""The units at risk and the product-limit (Kaplan-Meier) estimate at each failure, for a batch.

Each failure multiplies the estimate of survival by 1 - (units failing) / (units at risk).
"""

from dataclasses import dataclass, replace

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError
from replication.samples import MultiplyType2, Progressive, Sample
from replication.samples.rows import Rows

NEEDS_ORDER = "needs to know how many units outlived each failure, which intervals leave open"
# Fractional counts do not cancel exactly, so a share failing above this is all of them.
ALL_FAIL = 1 - 1e-13


def has_known_order(sample: Sample) -> bool:
    """Tell whether the number of units that outlived each timed failure is known."""
    is_ranked = isinstance(sample.scheme, MultiplyType2)
    return is_ranked or not (len(sample.left) or len(sample.interval))


@dataclass(frozen=True)
class Steps:
    """The product-limit estimate at each failed row, in time order: (replications, rows)."""

    sample: Sample  # with its failed rows in that order
    at_risk: Floats
    before: Floats  # survival just before the row
    after: Floats

    @property
    def time(self) -> Floats:
        """Return the failure times."""
        return self.sample.failed.time

    @property
    def count(self) -> Floats:
        """Return the number of units that failed in each row."""
        return np.broadcast_to(self.sample.failed.count, self.time.shape)


def product_limit(sample: Sample) -> Steps:
    """Return the estimate's steps. At a tie, failures come before censorings."""
    if not has_known_order(sample):
        raise InputError(f"The Kaplan-Meier estimate {NEEDS_ORDER}.")
    scheme = sample.scheme
    shape = sample.failed.time.shape
    if isinstance(scheme, MultiplyType2):
        # The untimed failures count too, so the ranks alone give the share surviving.
        at_risk = np.broadcast_to(scheme.n - scheme.ranks + 1.0, shape)
        return Steps(sample, at_risk, before=at_risk / scheme.n, after=(at_risk - 1) / scheme.n)

    if isinstance(scheme, Progressive):
        at_risk = scheme.at_risk[None].astype(float)
    else:
        sample = _in_time_order(sample)
        at_risk = _count_at_risk(sample)
    share_failing = sample.failed.count / np.where(at_risk > 0, at_risk, 1)
    share_surviving = (1 - share_failing) * (share_failing < ALL_FAIL)
    after = np.cumprod(share_surviving, axis=1, dtype=np.float64)
    before = np.hstack([np.ones((len(after), 1)), after])[:, :-1]
    return Steps(
        sample,
        at_risk=np.broadcast_to(at_risk, shape),
        before=np.broadcast_to(before, shape),
        after=np.broadcast_to(after, shape),
    )


def _in_time_order(sample: Sample) -> Sample:
    """Sort each replication's failed rows, with their counts and causes."""
    order = np.argsort(sample.failed.time, axis=1, kind="stable")

    def in_order(values: np.ndarray) -> np.ndarray:
        return np.take_along_axis(np.broadcast_to(values, order.shape), order, axis=1)

    time = in_order(sample.failed.time)
    failed = replace(sample.failed, time=time, upper=time, count=in_order(sample.failed.count))
    cause = None if sample.cause is None else in_order(sample.cause)
    return replace(sample, failed=failed, cause=cause, scheme=None)


def _count_at_risk(sample: Sample) -> Floats:
    """Count the units that leave at or after each failed row, less those that have yet to enter.

    The stable sort keeps the order of the three kinds at a tie. So a unit censored at a failure's
    own time is at risk for it, and one that enters at that time is not.
    """
    failed = sample.failed
    right = sample.right
    entered = sample.entered or Rows.none(sample.replications)
    order = np.argsort(np.hstack([failed.time, right.time, entered.time]), axis=1, kind="stable")
    censored = np.broadcast_to(right.count, right.time.shape)
    entering = np.broadcast_to(entered.count, entered.time.shape)
    leaving = np.take_along_axis(np.hstack([failed.count, censored, -entering]), order, axis=1)
    leaving_from_here_on = np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1]
    at_risk = np.empty_like(leaving_from_here_on)
    np.put_along_axis(at_risk, order, leaving_from_here_on, axis=1)
    return at_risk[:, : len(failed)]
