"""Proved bounds on numbers that come from a simulation, and so can break them by chance.

A paper is put to many such tests. By Bonferroni's inequality, giving each an equal part of
`BOUNDS_LEVEL` keeps the chance that a correct paper breaks any of them below that level, however
the tests depend on each other. Each bound assumes that the estimates are nearly normal.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import sqrt
from typing import ClassVar

from scipy import special

from replication.audit.agreement import BOUNDS_LEVEL
from replication.audit.identities import Break, Breaks, Identity, Reader
from replication.audit.printed import Cell


class SimulatedBound:
    """An identity that a correct simulation breaks with the chance ``tails * read.tail``."""

    tails: ClassVar[int]  # 1 if the bound is one-sided, and 2 if it is two-sided


def count_tails(identities: Iterable[Identity]) -> int:
    """Return the number of one-sided tests among these identities that chance can fail."""
    return sum(identity.tails for identity in identities if isinstance(identity, SimulatedBound))


def tail_for(identities: Iterable[Identity]) -> float:
    """Return the chance that each one-sided test may have of failing a correct paper."""
    return BOUNDS_LEVEL / max(count_tails(identities), 1)


def reach_of_mean(spread: float, runs: int, tail: float) -> float:
    """Return how far a simulated mean may lie from its expectation, by Student's t.

    ``spread`` is the standard deviation of the ``runs`` estimates. The mean lies further off on a
    given side with the chance ``tail``.
    """
    t_quantile = -special.stdtrit(runs - 1, tail)
    return t_quantile * spread / sqrt(runs)


def least_share_of_variance(runs: int, tail: float) -> float:
    """Return how small a simulated variance may be, as a share of the true one.

    The variance of ``runs`` normal estimates falls below that share with the chance ``tail``.
    """
    degrees_of_freedom = runs - 1
    # SciPy's function inverts the upper tail of the chi-squared law.
    return special.chdtri(degrees_of_freedom, 1 - tail) / degrees_of_freedom


def assuming(runs: int, *more: str) -> str:
    """Return the assumptions of a bound in words, with those that they all share."""
    return ", ".join([*more, f"at least {runs:,} replications, and nearly normal estimates"])


@dataclass(frozen=True)
class KnownMean(SimulatedBound):
    """A simulated mean whose expectation is known."""

    cell: Cell
    expected: float
    spread: float  # the standard deviation of the estimates
    runs: int
    fault: str
    assumption: str

    tails = 2

    def breaks(self, read: Reader) -> Breaks:
        error = read(self.cell, minus=self.expected)
        if error.least_size > reach_of_mean(self.spread, self.runs, read.tail):
            yield Break((self.cell,), self.fault, assuming(self.runs, self.assumption))


@dataclass(frozen=True)
class LeastVariance(SimulatedBound):
    """A simulated variance whose expectation is at least ``bound``.

    If the cell holds a multiple of the standard deviation, ``deviations`` says which.
    """

    cell: Cell
    bound: float
    runs: int
    fault: str
    assumption: str
    deviations: float | None = None

    tails = 1

    def breaks(self, read: Reader) -> Breaks:
        least = self.bound * least_share_of_variance(self.runs, read.tail)
        if self.deviations is not None:
            least = self.deviations * sqrt(least)
        if read(self.cell).high < least:
            yield Break((self.cell,), self.fault, assuming(self.runs, self.assumption))


@dataclass(frozen=True)
class OneVariance(SimulatedBound):
    """A variance, and a length of so many standard deviations, from two separate simulations.

    Both estimate one variance, so the ratio of the two estimates has an F law.
    """

    variance: Cell
    length: Cell
    deviations: float
    runs: tuple[int, int]  # behind the variance, and behind the length
    fault: str
    assumption: str

    tails = 2

    def breaks(self, read: Reader) -> Breaks:
        length = read(self.length)
        least_implied = (length.low / self.deviations) ** 2
        most_implied = (length.high / self.deviations) ** 2
        variance_runs, length_runs = self.runs
        levels = [read.tail, 1 - read.tail]
        least_ratio, most_ratio = special.fdtri(variance_runs - 1, length_runs - 1, levels)
        if read(self.variance).lies_outside(least_ratio * least_implied, most_ratio * most_implied):
            suspects = (self.variance, self.length)
            yield Break(suspects, self.fault, assuming(min(self.runs), self.assumption))
