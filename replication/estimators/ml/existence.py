"""Samples whose likelihood has no finite maximum, recognised without searching for one."""

from typing import Any, NamedTuple

import numpy as np

from replication.arrays import Floats, Mask
from replication.samples import Sample
from replication.samples.rows import Rows

NO_FAILURES = "No finite maximum: nothing failed, so the likelihood keeps rising with the life."
NO_SURVIVAL = "No finite maximum: no unit is known to have survived any length of time."
ONE_TIME = (
    "No finite maximum: the data allow every failure to lie at one time, so the likelihood "
    "keeps rising as the spread shrinks to 0."
)
TOO_WIDE = "No finite maximum: the likelihood keeps rising as the spread grows without limit."
SPIKE = (
    "No finite maximum: with tails this heavy, the likelihood keeps rising as the spread "
    "shrinks onto one failure time."
)
# A tail that vanishes with a lower power than this can give the likelihood several peaks.
HEAVY_TAIL_POWER = 2
# The square of a smaller estimate underflows, and must not pass for a variance of 0.
SMALLEST_WITH_VARIANCE = 1e-150


class Obstacle(NamedTuple):
    """A reason why there is no maximum, and the replications to which it applies."""

    applies: Mask
    reason: str


def latest_of(rows: Rows) -> Floats:
    """Return each replication's latest time among the rows that hold units, or -infinity."""
    return np.max(np.where(rows.count > 0, rows.time, -np.inf), axis=1, initial=-np.inf)


def latest_time(sample: Sample) -> Floats:
    """Return the latest time of any row, leaving out the intervals' ends."""
    return np.max([latest_of(rows) for rows in sample.blocks], axis=0)


def last_known_alive(sample: Sample) -> Floats:
    """Return the latest time that some unit is known to have reached."""
    alive = (sample.failed, sample.right, sample.interval)
    return np.max([latest_of(rows) for rows in alive], axis=0)


def first_known_dead(sample: Sample) -> Floats:
    """Return the earliest time by which some unit is known to have failed, or infinity."""
    earliest = [
        np.min(np.where(rows.count > 0, rows.upper, np.inf), axis=1, initial=np.inf)
        for rows in (sample.failed, sample.left, sample.interval)
    ]
    return np.min(earliest, axis=0)


def obstacles_without_covariates(sample: Sample, can_concentrate: bool) -> list[Obstacle]:
    """List the obstacles for a model whose lives can be made as long or as short as one likes.

    If the model ``can_concentrate`` its failures at one time, the data must rule that out.
    """
    alive = last_known_alive(sample)
    dead = first_known_dead(sample)
    obstacles = [Obstacle(dead == np.inf, NO_FAILURES), Obstacle(alive == -np.inf, NO_SURVIVAL)]
    if can_concentrate:
        obstacles.append(Obstacle(alive <= dead, ONE_TIME))
    return obstacles


def has_spike(sample: Sample, left_power: Any, right_power: Any) -> Mask:
    """Tell where a likelihood with power-law tails is unbounded.

    Put the location on one failure time and let sigma shrink. Each failure at that time gives a
    factor 1 / sigma, and each unit to one side gives sigma to the power of that tail. There is a
    spike if the first kind outweighs the second at some time.
    """
    failed = sample.failed
    is_spiked = np.zeros(sample.replications, dtype=bool)
    if not len(failed):
        return is_spiked
    left_power = np.ravel(left_power) + np.zeros(sample.replications)
    right_power = np.ravel(right_power) + np.zeros(sample.replications)

    # A cheap bound clears most replications.
    repeats = (np.diff(np.sort(failed.time), axis=1) == 0).sum(axis=1)
    most_at_one_time = failed.count.max(axis=-1) * (1 + repeats)
    least_against = np.minimum(left_power, right_power) * (failed.units - most_at_one_time)
    if sample.truncated:
        least_against = np.zeros(sample.replications)  # A window can cancel its unit's power.
    for row in np.flatnonzero(most_at_one_time >= least_against):
        at, below, above = _units_around_failures(sample.take(np.array([row])))
        against = left_power[row] * below + right_power[row] * above
        is_spiked[row] = ((at > 0) & (at > against)).any()
    return is_spiked


def _units_around_failures(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """Count the units known to fail at, before and after each failure time of one sample."""
    times, positions = np.unique(sample.failed.time[0], return_inverse=True)
    at = np.bincount(positions, sample.failed.count.ravel()).astype(float)
    below = np.zeros(len(times))
    for rows in (sample.failed, sample.left, sample.interval):
        below += _units_below(rows.upper, rows.count, times)
    above = np.zeros(len(times))
    for rows in (sample.failed, sample.right, sample.interval):
        above += _units_below(-rows.time, rows.count, -times)
    if sample.entered:
        # A unit that entered later has its factor divided by one with the same power.
        above -= _units_below(-sample.entered.time, sample.entered.count, -times)
    if sample.truncated:
        # So has a unit whose whole window lies to one side.
        below -= _units_below(sample.truncated.upper, sample.truncated.count, times)
        above -= _units_below(-sample.truncated.time, sample.truncated.count, -times)
    return at, below, above


def _units_below(times: Floats, count: Floats, limits: Floats) -> Floats:
    """Count the units of one sample whose time is strictly below each limit."""
    order = np.argsort(times[0])
    totals = np.concatenate([[0], np.cumsum(count.ravel()[order])])
    return totals[np.searchsorted(times[0, order], limits)]
