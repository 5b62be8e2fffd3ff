"""When a printed number agrees with a computed one, and how many misses chance gives.

Two numbers agree if they differ by at most three standard errors of their difference, plus one
unit of the last printed digit. The difference has the Monte Carlo errors of both simulations. The
paper's is taken to be what ours would be at the paper's number of replications.
"""

from dataclasses import dataclass
from functools import cache
from math import hypot, isfinite, sqrt

import numpy as np
from scipy.special import bdtr, ndtr, ndtri

from replication.audit.printed import Printed
from replication.simulation.measures import Value

STANDARD_ERRORS = 3
# The chance that a correct simulated number misses, if its error is normal.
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
# This factor on the tolerance forgives binary rounding when the gap is exactly one unit.
BINARY_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class AtFewerRuns(Value):
    """A reconstruction which also says that the paper ran fewer replications than it states."""

    runs: int = 0


def at_runs(value: Value, runs: int) -> AtFewerRuns:
    """Return the value, to be judged as if the paper had run only ``runs`` replications."""
    return AtFewerRuns(value.value, value.mcse, value.spread, value.used, value.failed, runs)


def at_stated_runs(value: Value) -> Value:
    """Return the value, to be judged at the replications that the paper states."""
    return Value(value.value, value.mcse, value.spread, value.used, value.failed)


def is_simulated(value: Value) -> bool:
    """Return whether the value has a sampling error, and so may miss by chance."""
    return value.spread > 0


def _error_of_difference(value: Value, paper_replications: float) -> float:
    """Return the standard error of the difference between the paper's simulation and ours."""
    runs = value.runs if isinstance(value, AtFewerRuns) else paper_replications
    papers_error = value.spread / sqrt(runs)
    return hypot(value.mcse, papers_error)


def tolerance(printed: Printed, value: Value, paper_replications: float) -> float:
    """Return the largest distance between the two numbers that counts as agreement."""
    return STANDARD_ERRORS * _error_of_difference(value, paper_replications) + printed.unit


def standard_gap(printed: Printed, value: Value, paper_replications: float) -> float:
    """Return the printed number less the value, in standard errors.

    The error includes the rounding of the print, which is uniform over one unit of its last digit.
    """
    rounding_error = printed.unit / sqrt(12)
    error = hypot(_error_of_difference(value, paper_replications), rounding_error)
    return (printed.value - value.value) / error


def agrees(printed: Printed, value: Value, paper_replications: float) -> bool:
    """Return whether the two numbers lie within their tolerance, which must be finite."""
    allowed = tolerance(printed, value, paper_replications)
    distance = abs(printed.value - value.value)
    return isfinite(allowed) and distance <= allowed * BINARY_ROUNDING


def beyond_chance(cells: int) -> float:
    """Return the gap, in standard errors, that so many correct numbers should all stay within.

    One of them exceeds it with a chance of at most `DEVIATIONS_LEVEL`. By Bonferroni's inequality,
    that holds however the numbers depend on each other.
    """
    tails = 2 * max(cells, 1)
    return float(-ndtri(DEVIATIONS_LEVEL / tails))


@cache
def chance_misses(cells: int) -> int:
    """Return the most misses that chance plausibly gives among this many simulated numbers.

    That is the binomial quantile at 1 - `TABLE_LEVEL`, so it treats the numbers as independent.
    """
    if not cells:
        return 0
    cumulative = bdtr(np.arange(cells + 1), cells, MISS_RATE)
    return int(np.searchsorted(cumulative, 1 - TABLE_LEVEL))
