"""Expected information and duration, by sums in which no term is negative.

Imagine that withdrawn units are watched on. A progressive test then sees some of the n ordinary
order statistics. The chance that it sees the k-th follows from a simple recursion, and that order
statistic's own moments are integrals against a beta law. The textbook's alternating sums give the
same numbers on paper, but have no digit left by about 30 failures.

The integrals are over the log odds of failure, by the trapezoid rule after a sinh substitution.
Information is in the units of `Model.steps`, for the p free parameters.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from replication.arrays import Floats, Ints
from replication.errors import InputError
from replication.estimators.optimize.blocks import block_slices
from replication.limits import MAX_RANKS
from replication.planning.model import Model

# The recursion ends once the test is less likely than this to be still running.
NEGLIGIBLE_CHANCE = 1e-30
RANKS_BETWEEN_CHECKS = 16
# A mean is infinite if an end term of its sum is more than this share of all the terms.
HEAVY_TAIL_SHARE = 1e-7
# A rank without a mean decides the duration only if the test is this likely to end there.
POSSIBLE_CHANCE = 1e-15


class RankChances(NamedTuple):
    """The chance that a test sees each order statistic, and that it ends there.

    Both have the shape (schemes, ranks). Ranks that no test is likely to reach are left out.
    """

    seen: Floats
    last: Floats


class Expectations(NamedTuple):
    """What one test can be expected to give."""

    information: Floats  # (p, p)
    duration: float
    failures: float


def rank_chances(removed: Ints) -> RankChances:
    """Return the chances of each rank, for removals of shape (schemes, m) that share one n."""
    schemes, m = removed.shape
    at_risk = np.cumsum(removed.T[::-1] + 1.0, axis=0)[::-1]
    n = int(at_risk[0, 0])
    seen = []
    last = []
    # Row i is the chance that exactly i failures have been seen so far.
    state = np.zeros((m + 1, schemes))
    state[0] = 1
    for rank in range(n):
        # After ``rank`` lives have ended, a test that still runs has seen low to high - 1.
        low = max(0, rank - (n - m))
        high = min(rank + 1, m)
        # The next unit to fail is equally likely to be any of those left, on test or withdrawn.
        # A certainty must be exactly 1: whatever it left behind would grow.
        on_test_chance = np.minimum(at_risk[low:high] / (n - rank), 1)
        sees_next = state[low:high] * on_test_chance
        state[low:high] -= sees_next
        state[low + 1 : high + 1] += sees_next
        seen.append(sees_next.sum(axis=0))
        last.append(sees_next[-1] if high == m else np.zeros(schemes))
        is_due_check = rank >= m - 1 and rank % RANKS_BETWEEN_CHECKS == 0
        if is_due_check and state[:m].max() <= NEGLIGIBLE_CHANCE:
            break
        if rank >= MAX_RANKS:
            raise InputError(f"This test could outlast more than the limit of {MAX_RANKS:,} lives.")
    return RankChances(np.transpose(seen), np.transpose(last))


def _log_odds_rule(ranks: int) -> tuple[Floats, Floats]:
    """Return nodes and weights on the line, fine enough for order statistics up to this rank."""
    step = min(0.12, 0.5 / np.sqrt(ranks))
    v = np.arange(-11.5, 18, step)
    return 3 * np.sinh(v / 3), step * np.cosh(v / 3)


@dataclass(frozen=True)
class OrderStatistics:
    """The expected information and time of each of the first failures among n groups."""

    information: Floats  # (ranks, p, p)
    time: Floats  # (ranks,): infinite where there is no mean

    @classmethod
    def of(cls, model: Model, n: int, ranks: int, group: int) -> "OrderStatistics":
        """Integrate for the first ``ranks`` failures among ``n`` groups of ``group`` units."""
        log_odds, rule_weights = _log_odds_rule(ranks)
        # Move the nodes to where these failures fall, which is early if they are few among many.
        log_odds += np.log(ranks / n)
        hazard = np.logaddexp(0, log_odds)  # cumulative, of a whole group
        log_cdf = log_odds - hazard
        node_information = model.information_at(hazard / group)
        node_time = model.time(hazard / group)
        # Once the time has overflowed, a finite one further out is an error of the quantile.
        has_overflowed = np.logical_or.accumulate(np.isposinf(node_time))
        is_finite = np.isfinite(node_time) & ~has_overflowed
        node_time = np.where(is_finite, node_time, 0)
        end_nodes = np.flatnonzero(is_finite)[[0, -1]]

        information = np.empty((ranks, *node_information.shape[1:]))
        mean_time = np.empty(ranks)
        for block in block_slices(ranks, len(log_odds)):
            k = np.arange(1.0, ranks + 1)[block, None]
            # The log odds of the k-th failure have a density proportional to F^k S^(n - k + 1).
            log_density = k * log_cdf - (n - k + 1) * hazard
            weights = rule_weights * special.softmax(log_density, axis=1)
            weights /= weights.sum(axis=1, keepdims=True)
            information[block] = np.tensordot(weights, node_information, 1)
            mean_time[block] = _sum_unless_heavy(weights * node_time, end_nodes)
        return cls(information, mean_time)

    def under(self, chances: RankChances) -> tuple[Floats, Floats]:
        """Return each scheme's expected information (schemes, p, p), and its duration."""
        ranks = chances.seen.shape[1]
        time = self.time[:ranks]
        is_finite = np.isfinite(time)
        duration = chances.last @ np.where(is_finite, time, 0)
        for rank in np.flatnonzero(~is_finite):
            duration = np.where(chances.last[:, rank] > POSSIBLE_CHANCE, time[rank], duration)
        information = np.tensordot(chances.seen, self.information[:ranks], 1)
        return information, duration


def _sum_unless_heavy(terms: Floats, end_nodes: Ints) -> Floats:
    """Sum each row of terms, or give an infinity where they have not died away at an end node."""
    size = np.abs(terms).sum(axis=1, keepdims=True)
    is_heavy_below, is_heavy_above = (np.abs(terms[:, end_nodes]) > HEAVY_TAIL_SHARE * size).T
    return np.select([is_heavy_above, is_heavy_below], [np.inf, -np.inf], terms.sum(axis=1))


def progressive_expectations(model: Model, removed: Ints, group: int) -> Expectations:
    """Return the expectations of a progressive test, whose removals count groups of this size."""
    m = len(removed)
    n = m + int(removed.sum())
    chances = rank_chances(removed[None])
    order_statistics = OrderStatistics.of(model, n, chances.seen.shape[1], group)
    information, duration = order_statistics.under(chances)
    return Expectations(information[0], duration[0], m)


def type1_expectations(model: Model, n: int, stop: float, at_stop: float) -> Expectations:
    """Return the expectations of a Type-I test, which ends early if every unit fails.

    ``at_stop`` is the cumulative hazard at ``stop``. Given that a unit fails in time, its
    F(t) / F(stop) is uniform; the integrals are over that fraction.
    """
    failing = -np.expm1(-at_stop)  # F(stop)
    log_odds, rule_weights = _log_odds_rule(1)
    weights = rule_weights * special.expit(log_odds) * special.expit(-log_odds)
    log_fraction = special.log_expit(log_odds)

    hazard = _hazard_at_fraction(log_fraction, at_stop)
    information = n * failing * np.tensordot(weights, model.information_at(hazard), 1)

    # If all n fail in time, the last one's fraction is the n-th root of a uniform variable.
    all_fail = failing**n
    last_time = model.time(_hazard_at_fraction(log_fraction / n, at_stop))
    mean_last_time = weights @ np.nan_to_num(last_time, posinf=0, neginf=0)
    until_stop = stop * (1 - all_fail) if failing < 1 else 0.0  # ``stop`` may be infinite
    return Expectations(information, until_stop + all_fail * mean_last_time, n * failing)


def _hazard_at_fraction(log_fraction: Floats, at_stop: float) -> Floats:
    """Return the cumulative hazard at which F is this fraction of F(stop), in either tail."""
    failing = -np.expm1(-at_stop)
    cdf = failing * np.exp(log_fraction)
    early = -np.log1p(-cdf)
    # S = S(stop) + F(stop) (1 - fraction), which does not cancel when S is small.
    late = -np.logaddexp(-at_stop, np.log(failing) + np.log(-np.expm1(log_fraction)))
    return np.where(cdf < 1 / 2, early, late)
