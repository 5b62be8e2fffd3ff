"""When a printed number agrees with a computed one, and how many misses chance gives."""

from dataclasses import dataclass
from functools import cache
from math import hypot, isfinite, sqrt

import numpy as np
from scipy.special import bdtr, ndtr, ndtri

from replication.audit.printed import Printed
from replication.simulation.measures import Value

STANDARD_ERRORS = 3
MISS_RATE = float(2 * ndtr(-STANDARD_ERRORS))
# A table is off as a whole if chance would give so many misses less often than this.
TABLE_LEVEL = 0.001
# A program accounts for a block only if it agrees with this share of it.
LEAST_SHARE = 0.8
# A correct paper may have a false alarm in 1 run of 100. Half of that is its chance of breaking
# any bound. Its chance of seeming to need a deviation is set below the other half, because it
# rests on normal tails, and those of a simulated variance or MSE are heavier.
BOUNDS_LEVEL = 0.005
DEVIATIONS_LEVEL = 0.001


@dataclass(frozen=True)
class AtFewerRuns(Value):
    """A reconstruction which also says that the paper ran fewer replications than it states."""

    runs: int = 0


def at_runs(value: Value, runs: int) -> AtFewerRuns:
    return AtFewerRuns(**vars(value) | {"runs": runs})


def at_stated_runs(value: Value) -> Value:
    return Value(value.value, value.mcse, value.spread, value.used, value.failed)


def _combined_error(value: Value, paper_replications: float) -> float:
    runs = value.runs if isinstance(value, AtFewerRuns) else paper_replications
    return hypot(value.mcse, value.spread / sqrt(runs))


def tolerance(printed: Printed, value: Value, paper_replications: float) -> float:
    return STANDARD_ERRORS * _combined_error(value, paper_replications) + printed.unit


def standard_gap(printed: Printed, value: Value, paper_replications: float) -> float:
    """Printed less ours, in units of both simulations' errors and the printed rounding."""
    error = hypot(_combined_error(value, paper_replications), printed.unit / sqrt(12))
    return (printed.value - value.value) / error


def agrees(printed: Printed, value: Value, paper_replications: float) -> bool:
    allowed = tolerance(printed, value, paper_replications)
    # The factor forgives binary rounding when the gap is exactly one unit.
    return isfinite(allowed) and abs(printed.value - value.value) <= allowed * (1 + 1e-9)


def beyond_chance(cells: int) -> float:
    """The gap in standard errors that one of so many numbers reaches at `DEVIATIONS_LEVEL`.

    By Bonferroni's inequality, that holds however the numbers depend on each other.
    """
    return float(-ndtri(DEVIATIONS_LEVEL / (2 * max(cells, 1))))


@cache
def chance_misses(cells: int) -> int:
    """The most misses that chance plausibly gives among this many simulated numbers."""
    return (
        int(np.searchsorted(bdtr(np.arange(cells + 1), cells, MISS_RATE), 1 - TABLE_LEVEL))
        if cells
        else 0
    )
