"""Expected information and duration, by sums in which no term is negative.

Imagine that withdrawn units are watched on. A progressive test then sees some of the n ordinary
order statistics. The chance that it sees the k-th follows from a simple recursion, and that order
statistic's own moments are integrals against a beta law. The textbook's alternating sums give the
same numbers on paper, but have no digit left by about 30 failures.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from replication.arrays import Floats, Ints
from replication.errors import InputError
from replication.estimators.optimize.blocks import block_slices
from replication.limits import MAX_RANKS
from replication.planning.model import Model


def rank_chances(removed: Ints) -> tuple[Floats, Floats]:
    """For schemes (s, m) with one n: the chance that each rank is seen, and that it is the last."""
    size, m = removed.shape
    at_risk = np.cumsum(removed.T[::-1] + 1.0, axis=0)[::-1]
    n = int(at_risk[0, 0])
    seen = []
    last = []
    # The chance that i failures have been seen so far.
    state = np.zeros((m + 1, size))
    state[0] = 1
    for rank in range(n):
        low = max(0, rank - (n - m))
        high = min(rank + 1, m)
        # The next unit to fail is equally likely to be any of those left, on test or withdrawn.
        # A certainty must be exactly 1: whatever it left behind would grow.
        flow = state[low:high] * np.minimum(at_risk[low:high] / (n - rank), 1)
        state[low:high] -= flow
        state[low + 1 : high + 1] += flow
        seen.append(flow.sum(axis=0))
        last.append(flow[-1] * (high == m))
        if rank >= m - 1 and rank % 16 == 0 and not state[:m].max() > 1e-30:
            break
        if rank >= MAX_RANKS:
            raise InputError(f"This test could outlast more than the limit of {MAX_RANKS:,} lives.")
    return np.transpose(seen), np.transpose(last)


def _log_odds(ranks: int) -> tuple[Floats, Floats]:
    """Nodes and weights that resolve every order statistic up to this rank."""
    step = min(0.12, 0.5 / np.sqrt(ranks))
    v = np.arange(-11.5, 18, step)
    return 3 * np.sinh(v / 3), step * np.cosh(v / 3)


@dataclass(frozen=True)
class OrderStatistics:
    """The expected information and time of each of the first failures among n groups."""

    information: Floats  # (ranks, p, p)
    time: Floats  # infinite where there is no mean

    @classmethod
    def of(cls, model: Model, n: int, ranks: int, group: int) -> "OrderStatistics":
        x, width = _log_odds(ranks)
        x += np.log(ranks / n)
        hazard = np.logaddexp(0, x)
        each = model.information_at(hazard / group)
        time = model.time(hazard / group)
        is_known = np.isfinite(time)
        time = np.where(is_known, time, 0)
        ends = np.flatnonzero(is_known)[[0, -1]]
        information = np.empty((ranks, *each.shape[1:]))
        mean = np.empty(ranks)
        for block in block_slices(ranks, len(x)):
            k = np.arange(1.0, ranks + 1)[block, None]
            weights = width * special.softmax(k * (x - hazard) - (n - k + 1) * hazard, axis=1)
            weights /= weights.sum(axis=1, keepdims=True)
            information[block] = np.tensordot(weights, each, 1)
            terms = weights * time
            is_heavy = np.abs(terms[:, ends]) > 1e-7 * np.abs(terms).sum(axis=1, keepdims=True)
            mean[block] = np.select(is_heavy.T[::-1], [np.inf, -np.inf], terms.sum(axis=1))
        return cls(information, mean)

    def under(self, seen: Floats, last: Floats) -> tuple[Floats, Floats]:
        """The information and the duration of the schemes with these `rank_chances`."""
        time = self.time[: seen.shape[1]]
        is_finite = np.isfinite(self.time[: seen.shape[1]])
        duration = last @ np.where(is_finite, time, 0)
        for rank in np.flatnonzero(~is_finite):
            duration = np.where(last[:, rank] > 1e-15, time[rank], duration)
        return np.tensordot(seen, self.information[: seen.shape[1]], 1), duration


def until_stop(model: Model, n: int, stop: float, at_stop: float) -> tuple[Floats, float, float]:
    """A Type-I test's information, duration and failures. It ends early if every unit fails."""
    x, width = _log_odds(1)
    share = -np.expm1(-at_stop)
    part = special.expit(x)

    def hazard_at(log_part: Floats) -> Floats:
        """Where this part of ``share`` has failed."""
        late = -np.logaddexp(-at_stop, np.log(share) + np.log(-np.expm1(log_part)))
        return np.where(share * np.exp(log_part) < 0.5, -np.log1p(-share * np.exp(log_part)), late)

    weights = width * part * special.expit(-x)
    log_part = special.log_expit(x)
    information = n * share * np.tensordot(weights, model.information_at(hazard_at(log_part)), 1)
    latest = np.nan_to_num(model.time(hazard_at(log_part / n)), posinf=0, neginf=0)
    waited = stop * (1 - share**n) if share < 1 else 0.0
    return information, waited + share**n * (weights @ latest), n * share
