"""Test plans fixed in advance: which order statistics are seen, and who is withdrawn when."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints
from replication.errors import InputError, by_name, probability, whole_number
from replication.limits import MAX_ROWS, MAX_UNITS
from replication.samples import checks, grammar


class Progressive:
    """Progressive Type-II censoring: ``removed[i]`` survivors leave at failure ``i``.

    Complete and Type-II samples are the cases with no removal before the last failure.

    Examples
    --------
    >>> rp.Progressive([3, 0, 0, 2])
    Progressive(3,0*2,2)
    >>> rp.Progressive([3, 0, 0, 2]).at_risk
    array([9, 5, 4, 3])
    """

    def __init__(self, removed: ArrayLike, n: int | None = None) -> None:
        self.removed: Ints = checks.counts("removed", removed)
        if self.removed.ndim != 1:
            raise InputError("A scheme has one list of removals.")
        self.removed.flags.writeable = False
        self.m = len(self.removed)
        self.n = self.m + int(self.removed.sum())
        if n is not None and whole_number("n", n, 1) != self.n:
            raise InputError(
                f"The scheme does not add up to n = {n}: {self.m} failures and "
                f"{self.n - self.m} removals make {self.n}."
            )

    @classmethod
    def type2(cls, n: int, m: int) -> "Progressive":
        """The test of ``n`` units that stops at failure ``m``."""
        n = whole_number("n", n, 1, MAX_UNITS)
        m = whole_number("m", m, 1, MAX_ROWS)
        if m > n:
            raise InputError(f"There are {m} failures but only n = {n} units on test.")
        removed = np.zeros(m)
        removed[-1] = n - m
        return cls(removed)

    @classmethod
    def parse(cls, text: str, n: int | None = None) -> "Progressive":
        """Read run-length notation, in which ``(2,0*3,1)`` is (2, 0, 0, 0, 1)."""
        with grammar.reading(text, grammar.REMOVALS_EXAMPLE):
            removed = grammar.read_removals(text)
        return cls(removed, n)

    @property
    def at_risk(self) -> Ints:
        """Units on test just before each failure."""
        return np.cumsum(self.removed[::-1] + 1)[::-1]

    @property
    def probabilities(self) -> Floats:
        """E F(X_i) (Balakrishnan and Aggarwala 2000, as cited by Akgül and Şenoğlu 2017)."""
        return -np.expm1(-np.cumsum(np.log1p(1 / self.at_risk)))

    def draw_hazards(self, rng: np.random.Generator, size: int) -> Floats:
        """Failure times of standard exponential units, whose spacings are independent."""
        return np.cumsum(rng.standard_exponential((size, self.m)) / self.at_risk, axis=1)

    @property
    def notation(self) -> str:
        runs = [(value, len(list(run))) for value, run in groupby(self.removed.tolist())]
        return "(" + ",".join(f"{v}*{k}" if k > 1 else f"{v}" for v, k in runs) + ")"

    def describe(self) -> str:
        if self.m == self.n:
            return f"complete sample of {self.n:,}"
        kind = "progressive Type-II" if self.removed[:-1].any() else "Type-II"
        return f"{kind} censoring, {self.m:,} failures among {self.n:,} units"

    def __repr__(self) -> str:
        return f"Progressive{self.notation}"


class FirstFailure(Progressive):
    """Units are tested in groups of ``group``, and a group leaves at its first failure.

    ``progressive`` counts groups. Counted in units, this is itself a progressive test, and
    ``n``, ``removed`` and ``at_risk`` are in units.

    Examples
    --------
    >>> rp.FirstFailure(rp.Progressive([2, 0, 1]), group=3).removed
    array([8, 2, 5])
    """

    def __init__(self, progressive: Progressive, group: int) -> None:
        self.progressive = plain_progressive(progressive)
        self.group = whole_number("group", group, 1, MAX_UNITS // self.progressive.n)
        super().__init__(self.group * (self.progressive.removed + 1) - 1)

    @property
    def notation(self) -> str:
        return f"first-failure({self.progressive.notation}, {self.group})"

    def describe(self) -> str:
        return (
            f"first-failure censoring, {self.m:,} failures among {self.progressive.n:,} groups of "
            f"{self.group:,}"
        )

    def __repr__(self) -> str:
        return f"FirstFailure({self.progressive}, group={self.group})"


def plain_progressive(scheme: object) -> Progressive:
    if type(scheme) is not Progressive:
        raise InputError(f"This needs a plan such as Progressive([2, 0, 3]), not {scheme!r}.")
    return scheme


class MultiplyType2:
    """Multiply Type-II censoring: of ``n`` ordered failures only those at ``ranks`` are timed.

    Examples
    --------
    >>> rp.MultiplyType2([2, 3, 6], n=10).describe()
    'multiply Type-II censoring, 3 of 10 failures timed'
    """

    def __init__(self, ranks: ArrayLike, n: int) -> None:
        self.n = whole_number("n", n, 1, MAX_UNITS)
        self.ranks: Ints = checks.counts("ranks", ranks)
        if self.ranks.ndim != 1:
            raise InputError("A scheme has one list of ranks.")
        self.ranks.flags.writeable = False
        self.m = len(self.ranks)
        outside = (self.ranks < 1) | (self.ranks > self.n)
        if outside.any():
            raise InputError(f"Rank {self.ranks[outside][0]} is not between 1 and n = {self.n}.")
        steps = np.diff(self.ranks)
        if (steps <= 0).any():
            first = int(np.argmax(steps <= 0))
            fault = "repeats" if steps[first] == 0 else f"follows rank {self.ranks[first]}"
            raise InputError(f"Ranks must increase, but rank {self.ranks[first + 1]} {fault}.")

    @property
    def probabilities(self) -> Floats:
        """E F(X_i)."""
        return self.ranks / (self.n + 1)

    def draw_hazards(self, rng: np.random.Generator, size: int) -> Floats:
        """Standard exponential order statistics, at a cost that does not grow with ``n``.

        Uniform order statistics are ratios of partial sums of gamma variables.
        """
        gaps = np.diff(self.ranks, prepend=0, append=self.n + 1)
        pieces = rng.standard_gamma(gaps, (size, self.m + 1))
        below = np.cumsum(pieces[:, :-1], axis=1)
        above = np.cumsum(pieces[:, :0:-1], axis=1)[:, ::-1]
        return np.log1p(below / above)

    @property
    def notation(self) -> str:
        runs = np.split(self.ranks, np.flatnonzero(np.diff(self.ranks) > 1) + 1)
        ranks = (f"{run[0]}~{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
        return f"ranks({' '.join(ranks)}, {self.n})"

    def describe(self) -> str:
        return f"multiply Type-II censoring, {self.m:,} of {self.n:,} failures timed"

    def __repr__(self) -> str:
        return f"MultiplyType2({self.ranks.tolist()}, n={self.n})"


@dataclass(frozen=True)
class BinomialRemovals:
    """At each of ``m`` failures, each unit that can be spared leaves with probability ``p``.

    Examples
    --------
    >>> rp.BinomialRemovals(n=30, m=5, p=0.4).describe()
    'binomial removals with p = 0.4, 5 failures among 30 units'
    """

    n: int
    m: int
    p: float

    def __post_init__(self) -> None:
        Progressive.type2(self.n, self.m)
        if self.p not in (0, 1):
            probability("The removal probability p", self.p)

    def draw_removals(self, rng: np.random.Generator, size: int) -> Ints:
        """A unit's stage of leaving is geometric, cut off at the last failure."""
        chances = self.p * (1.0 - self.p) ** np.arange(int(self.m))
        return rng.multinomial(int(self.n - self.m), chances, size)  # the last takes the rest

    @property
    def notation(self) -> str:
        return f"binomial({self.n}, {self.m}, {self.p:.12g})"

    def describe(self) -> str:
        return f"binomial removals with p = {self.p:g}, {self.m:,} failures among {self.n:,} units"


@dataclass(frozen=True, eq=False)
class Levels:
    """Separate tests, one for each setting of the covariates.

    Examples
    --------
    >>> rp.Levels((rp.Progressive.type2(10, 7), rp.Progressive.type2(10, 9)), {"x": [-1, 1]}).m
    16
    """

    schemes: tuple[Progressive | MultiplyType2, ...]
    covariates: Mapping[str, ArrayLike]

    def __post_init__(self) -> None:
        if not isinstance(self.schemes, Sequence) or not all(
            isinstance(scheme, Progressive | MultiplyType2) for scheme in self.schemes
        ):
            raise InputError("schemes must list a Progressive or MultiplyType2 for each level.")
        object.__setattr__(self, "covariates", by_name("covariates", self.covariates))
        checks.covariate_matrix(self.covariates, len(self.schemes), "levels")

    @property
    def m(self) -> int:
        return sum(scheme.m for scheme in self.schemes)

    @property
    def n(self) -> int:
        return sum(scheme.n for scheme in self.schemes)

    @property
    def probabilities(self) -> Floats:
        return np.concatenate([scheme.probabilities for scheme in self.schemes])

    @property
    def failure_covariates(self) -> dict[str, Floats]:
        """Each covariate's value at each of the ``m`` failures."""
        lengths = [scheme.m for scheme in self.schemes]
        return {
            name: np.repeat(np.asarray(values, dtype=float), lengths)
            for name, values in self.covariates.items()
        }

    def draw_hazards(self, rng: np.random.Generator, size: int) -> Floats:
        return np.hstack([scheme.draw_hazards(rng, size) for scheme in self.schemes])

    @property
    def notation(self) -> str:
        return " + ".join(scheme.notation for scheme in self.schemes)

    def describe(self) -> str:
        if self.m == self.n:
            return f"complete sample of {self.n:,} at {len(self.schemes):,} stress levels"
        return (
            f"Type-II or progressive censoring within each of {len(self.schemes):,} stress "
            f"levels, {self.m:,} failures among {self.n:,} units"
        )


Scheme = Progressive | MultiplyType2 | Levels
