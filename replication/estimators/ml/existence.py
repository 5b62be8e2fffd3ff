"""Samples whose likelihood has no finite maximum, recognised without searching for one."""

from typing import Any

import numpy as np
from scipy.optimize import linprog

from replication.arrays import Floats, Mask
from replication.samples import Sample
from replication.samples.rows import Rows

NO_FAILURES = "No finite maximum: nothing failed, so the likelihood keeps rising with the life."
NO_SURVIVAL = "No finite maximum: no unit is known to have survived any length of time."
ONE_TIME = (
    "No finite maximum: the data allow every failure to lie at one time, so the likelihood "
    "keeps rising as the spread shrinks to 0."
)
ESCAPES = (
    "No finite maximum: there are too few distinct failures for these parameters (for example, "
    "a stress level without one), so the likelihood keeps rising as a parameter runs off."
)
SPIKE = (
    "No finite maximum: with tails this heavy, the likelihood keeps rising as the spread "
    "shrinks onto one failure time."
)


def extreme(rows: Rows, times: Floats, sign: float) -> Floats:
    """The latest (``sign`` 1) or earliest (-1) of ``times`` among the rows that hold units."""
    return sign * np.max(np.where(rows.count > 0, sign * times, -np.inf), axis=1, initial=-np.inf)


def latest_of(rows: Rows) -> Floats:
    return extreme(rows, rows.time, 1)


def latest_time(sample: Sample) -> Floats:
    """Of any row, leaving out the intervals' ends."""
    return np.max([extreme(rows, rows.time, 1) for rows in sample.blocks], axis=0)


def last_known_alive(sample: Sample) -> Floats:
    alive = (sample.failed, sample.right, sample.interval)
    return np.max([extreme(rows, rows.time, 1) for rows in alive], axis=0)


def first_known_dead(sample: Sample) -> Floats:
    dead = (sample.failed, sample.left, sample.interval)
    return np.min([extreme(rows, rows.upper, -1) for rows in dead], axis=0)


def plain_obstacles(sample: Sample, can_concentrate: bool) -> list[tuple[Mask, str]]:
    """For a model with a free scale and no covariates."""
    alive = last_known_alive(sample)
    dead = first_known_dead(sample)
    obstacles = [(dead == np.inf, NO_FAILURES), (alive == -np.inf, NO_SURVIVAL)]
    return [*obstacles, (alive <= dead, ONE_TIME)] if can_concentrate else obstacles


def can_escape(equal: Floats, falling: Floats, widening: bool) -> bool:
    """Whether a direction leaves each row of ``equal`` still and raises no row of ``falling``.

    Along one, a log-concave likelihood never falls (Silvapulle and Burridge's condition). The
    last coordinate is 1 / sigma, which cannot go down for ever and moves only if ``widening``.
    """
    dimension = equal.shape[1]
    bounds = [(-1.0, 1.0)] * (dimension - 1) + [(0.0, float(widening))]
    progress = falling.sum(axis=0) - np.eye(dimension)[-1]
    solution = linprog(
        progress, falling, np.zeros(len(falling)), equal, np.zeros(len(equal)), bounds
    )
    return bool(solution.success and solution.fun < -1e-7)


def has_spike(sample: Sample, left_power: Any, right_power: Any) -> Mask:
    """With power-law tails, whether the units at one time outweigh all the others as sigma -> 0."""
    failed = sample.failed
    spiked = np.zeros(sample.replications, dtype=bool)
    if not len(failed):
        return spiked
    left_power, right_power = (
        np.ravel(p) + np.zeros(len(spiked)) for p in (left_power, right_power)
    )
    repeats = (np.diff(np.sort(failed.time), axis=1) == 0).sum(axis=1)
    heaviest = failed.count.max(axis=-1) * (1 + repeats)
    suspect = heaviest >= np.minimum(left_power, right_power) * (failed.units - heaviest)
    for row in np.flatnonzero(suspect):
        single = sample.take(np.array([row]))
        times, tie = np.unique(single.failed.time[0], return_inverse=True)
        here = np.bincount(tie, single.failed.count.ravel())
        blocks = single.failed, single.left, single.interval
        below = sum(_units_below(rows.upper, rows.count, times) for rows in blocks)
        blocks = single.failed, single.right, single.interval
        above = sum(_units_below(-rows.time, rows.count, -times) for rows in blocks)
        if late := single.entered:
            above -= _units_below(-late.time, late.count, -times)
        spiked[row] = (
            (here > 0) & (here > left_power[row] * below + right_power[row] * above)
        ).any()
    return spiked


def _units_below(times: Floats, count: Floats, limits: Floats) -> Floats:
    order = np.argsort(times[0])
    totals = np.concatenate([[0], np.cumsum(count.ravel()[order])])
    return totals[np.searchsorted(times[0, order], limits)]
