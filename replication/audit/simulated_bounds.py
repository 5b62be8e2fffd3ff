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

    tails: ClassVar[int]


def count_tails(identities: Iterable[Identity]) -> int:
    """The number of one-sided tests among these identities."""
    return sum(one.tails for one in identities if isinstance(one, SimulatedBound))


def tail_for(identities: Iterable[Identity]) -> float:
    """The chance that each one-sided test may have of failing a correct paper."""
    return BOUNDS_LEVEL / max(count_tails(identities), 1)


def reach_of_mean(spread: float, runs: int, tail: float) -> float:
    """How far a mean of estimates with this simulated standard deviation may be from its own."""
    return -special.stdtrit(runs - 1, tail) * spread / sqrt(runs)


def least_share_of_variance(runs: int, tail: float) -> float:
    """How small a simulated variance may be, as a share of the true one."""
    return special.chdtri(runs - 1, 1 - tail) / (runs - 1)


def assuming(runs: int, *more: str) -> str:
    """The assumptions of a bound in words, with those that they all share."""
    return ", ".join([*more, f"at least {runs:,} replications, and nearly normal estimates"])


@dataclass(frozen=True)
class KnownMean(SimulatedBound):
    """A simulated mean whose expectation is known. ``spread`` is the estimates' deviation."""

    cell: Cell
    expected: float
    spread: float
    runs: int
    fault: str
    assumption: str

    tails = 2

    def breaks(self, read: Reader) -> Breaks:
        gap = read(self.cell, minus=self.expected)
        if gap.least_size > reach_of_mean(self.spread, self.runs, read.tail):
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
    """A variance, and a length of so many standard deviations, from two separate simulations."""

    variance: Cell
    length: Cell
    deviations: float
    runs: tuple[int, int]  # behind the variance, and behind the length
    fault: str
    assumption: str

    tails = 2

    def breaks(self, read: Reader) -> Breaks:
        variance = read(self.variance)
        smallest, largest = ((end / self.deviations) ** 2 for end in read(self.length))
        first, second = self.runs
        low, high = special.fdtri(first - 1, second - 1, [read.tail, 1 - read.tail])
        if variance.high < low * smallest or variance.low > high * largest:
            suspects = (self.variance, self.length)
            yield Break(suspects, self.fault, assuming(min(self.runs), self.assumption))
