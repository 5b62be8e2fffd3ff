"""Test plans that ignore the clock: which order statistics are seen, and who is withdrawn when.

A scheme simulates failures as cumulative hazards, that is, as the failure times of standard
exponential units. A distribution then maps those to its own times.
"""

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

    Parameters
    ----------
    removed : array_like
        The survivors withdrawn at each failure, as whole numbers from 0 up.
    n : int, optional
        The units on test, to be checked against the failures and the removals.

    Attributes
    ----------
    removed : array
        The removals, of shape ``(m,)`` and read-only.
    m : int
        The failures.
    n : int
        The units on test.

    Raises
    ------
    InputError
        If the removals are not one list of counts, or do not add up to ``n``.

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
        """Return the test of ``n`` units that stops at failure ``m``.

        Parameters
        ----------
        n : int
            The units on test.
        m : int
            The failures to wait for, from 1 to ``n``.

        Returns
        -------
        Progressive
            The scheme in which every survivor leaves at the last failure.

        Examples
        --------
        >>> rp.Progressive.type2(10, 4)
        Progressive(0*3,6)
        """
        n = whole_number("n", n, 1, MAX_UNITS)
        m = whole_number("m", m, 1, MAX_ROWS)
        if m > n:
            raise InputError(f"There are {m} failures but only n = {n} units on test.")
        removed = np.zeros(m)
        removed[-1] = n - m
        return cls(removed)

    @classmethod
    def parse(cls, text: str, n: int | None = None) -> "Progressive":
        """Read a scheme from run-length notation.

        Parameters
        ----------
        text : str
            The removals, with commas between them. ``0*3`` stands for three zeros.
        n : int, optional
            The units on test, to be checked against the scheme.

        Returns
        -------
        Progressive
            The scheme with those removals.

        Raises
        ------
        InputError
            If the text is malformed, or has more than 1,000,000 characters or
            5,000,000 failures.

        Examples
        --------
        >>> rp.Progressive.parse("(2,0*3,1)").removed.tolist()
        [2, 0, 0, 0, 1]
        """
        with grammar.parsing(text, grammar.REMOVALS_EXAMPLE):
            removed = grammar.read_removals(text)
        return cls(removed, n)

    @property
    def at_risk(self) -> Ints:
        """The array holds the number of units on test just before each failure."""
        return np.cumsum(self.removed[::-1] + 1)[::-1]

    @property
    def probabilities(self) -> Floats:
        """The array holds E F(X_i), the expected distribution function at each failure.

        The formula is Balakrishnan and Aggarwala's (2000), as cited by Akgül and Şenoğlu (2017).
        """
        log_expected_survival = -np.cumsum(np.log1p(1 / self.at_risk))
        return -np.expm1(log_expected_survival)

    def draw_hazards(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw the failure times of standard exponential units, from independent spacings.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of random numbers.
        size : int
            The number of tests.

        Returns
        -------
        array
            The times, of shape ``(size, m)``, increasing along each row.

        Examples
        --------
        >>> import numpy as np
        >>> rng = np.random.default_rng(1)
        >>> rp.Progressive([3, 0, 2]).draw_hazards(rng, 100).shape
        (100, 3)
        """
        spacings = rng.standard_exponential((size, self.m)) / self.at_risk
        return np.cumsum(spacings, axis=1)

    @property
    def notation(self) -> str:
        """The scheme is written as this text, such as ``(2,0*8,3)``."""
        runs = []
        for removal, run in groupby(self.removed.tolist()):
            length = len(list(run))
            runs.append(f"{removal}*{length}" if length > 1 else f"{removal}")
        return f"({','.join(runs)})"

    def describe(self) -> str:
        """Return the scheme in words.

        Returns
        -------
        str
            The kind of censoring, with the numbers of failures and of units.

        Examples
        --------
        >>> rp.Progressive([0, 0, 2]).describe()
        'Type-II censoring, 3 failures among 5 units'
        """
        if self.m == self.n:
            return f"complete sample of {self.n:,}"
        kind = "progressive Type-II" if self.removed[:-1].any() else "Type-II"
        return f"{kind} censoring, {self.m:,} failures among {self.n:,} units"

    def __repr__(self) -> str:
        return f"Progressive{self.notation}"


class FirstFailure(Progressive):
    """Units are tested in groups, and a group leaves at its first failure.

    Counted in units, this is itself a progressive test, and ``n``, ``removed`` and ``at_risk``
    are in units.

    Parameters
    ----------
    progressive : Progressive
        The scheme counted in groups: how many other groups leave at each failure.
    group : int
        The units in each group.

    Examples
    --------
    >>> rp.FirstFailure(rp.Progressive([2, 0, 1]), group=3).removed
    array([8, 2, 5])
    """

    def __init__(self, progressive: Progressive, group: int) -> None:
        self.progressive = require_progressive(progressive)
        self.group = whole_number("group", group, 1, MAX_UNITS // self.progressive.n)
        groups_leaving = self.progressive.removed + 1
        super().__init__(self.group * groups_leaving - 1)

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


def require_progressive(scheme: object) -> Progressive:
    """Return the scheme if it is a `Progressive` itself. Refuse anything else, even a subclass."""
    if type(scheme) is not Progressive:
        raise InputError(f"This needs a plan such as Progressive([2, 0, 3]), not {scheme!r}.")
    return scheme


class MultiplyType2:
    """Multiply Type-II censoring: of ``n`` ordered failures only those at ``ranks`` are timed.

    Parameters
    ----------
    ranks : array_like
        The ranks of the timed failures, counted from 1, in increasing order.
    n : int
        The units on test.

    Raises
    ------
    InputError
        If the ranks do not increase, or one is not between 1 and ``n``.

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
        """The array holds E F(X_i), the expected distribution function at each timed failure."""
        return self.ranks / (self.n + 1)

    def draw_hazards(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw standard exponential order statistics, at a cost that does not grow with ``n``.

        Uniform order statistics are ratios of partial sums of gamma variables.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of random numbers.
        size : int
            The number of tests.

        Returns
        -------
        array
            The order statistics at the ``m`` ranks, of shape ``(size, m)``.

        Examples
        --------
        >>> import numpy as np
        >>> rng = np.random.default_rng(1)
        >>> rp.MultiplyType2([2, 6], n=10).draw_hazards(rng, 100).shape
        (100, 2)
        """
        gaps = np.diff(self.ranks, prepend=0, append=self.n + 1)
        gammas = rng.standard_gamma(gaps, (size, self.m + 1))
        below = np.cumsum(gammas[:, :-1], axis=1)
        above = np.cumsum(gammas[:, :0:-1], axis=1)[:, ::-1]
        # This is -log(1 - U), for the uniform order statistic U = below / (below + above).
        return np.log1p(below / above)

    @property
    def notation(self) -> str:
        """The scheme is written as this text, such as ``ranks(2~9 12~20, 30)``."""
        run_starts = np.flatnonzero(np.diff(self.ranks) > 1) + 1
        runs = np.split(self.ranks, run_starts)
        texts = [f"{run[0]}~{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
        return f"ranks({' '.join(texts)}, {self.n})"

    def describe(self) -> str:
        """Return the scheme in words.

        Returns
        -------
        str
            The kind of censoring, with the numbers of timed failures and of units.

        Examples
        --------
        >>> rp.MultiplyType2([2, 6], n=8).describe()
        'multiply Type-II censoring, 2 of 8 failures timed'
        """
        return f"multiply Type-II censoring, {self.m:,} of {self.n:,} failures timed"

    def __repr__(self) -> str:
        return f"MultiplyType2({self.ranks.tolist()}, n={self.n})"


@dataclass(frozen=True)
class BinomialRemovals:
    """At each of ``m`` failures, each unit that can be spared leaves with probability ``p``.

    Parameters
    ----------
    n : int
        The units on test, of which ``n - m`` can be spared.
    m : int
        The failures to wait for. At the last, every survivor leaves.
    p : float
        The removal probability, from 0 to 1.

    Examples
    --------
    >>> rp.BinomialRemovals(n=30, m=5, p=0.4).describe()
    'binomial removals with p = 0.4, 5 failures among 30 units'
    """

    n: int
    m: int
    p: float

    def __post_init__(self) -> None:
        Progressive.type2(self.n, self.m)  # checks n and m
        if self.p not in (0, 1):
            probability("The removal probability p", self.p)

    def draw_removals(self, rng: np.random.Generator, size: int) -> Ints:
        """Draw the removals of several tests.

        The failure at which a spare unit leaves is geometric, cut off at the last failure.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of random numbers.
        size : int
            The number of tests.

        Returns
        -------
        array
            The removals, of shape ``(size, m)``. Each row adds up to ``n - m``.

        Examples
        --------
        >>> import numpy as np
        >>> plan = rp.BinomialRemovals(n=30, m=5, p=0.4)
        >>> removed = plan.draw_removals(np.random.default_rng(1), 2)
        >>> removed.sum(axis=1).tolist()
        [25, 25]
        """
        chances = self.p * (1.0 - self.p) ** np.arange(int(self.m))
        # NumPy gives the last category whatever chance the others leave.
        return rng.multinomial(int(self.n - self.m), chances, size)

    @property
    def notation(self) -> str:
        """The scheme is written as this text, such as ``binomial(30, 20, 0.4)``."""
        return f"binomial({self.n}, {self.m}, {self.p:.12g})"

    def describe(self) -> str:
        """Return the scheme in words.

        Returns
        -------
        str
            The removal probability, with the numbers of failures and of units.

        Examples
        --------
        >>> rp.BinomialRemovals(n=8, m=3, p=0.5).describe()
        'binomial removals with p = 0.5, 3 failures among 8 units'
        """
        return f"binomial removals with p = {self.p:g}, {self.m:,} failures among {self.n:,} units"


@dataclass(frozen=True, eq=False)
class Levels:
    """Separate tests are run, one at each setting of the covariates.

    Parameters
    ----------
    schemes : sequence of Progressive or MultiplyType2
        The scheme at each level.
    covariates : mapping
        For each covariate's name, its value at each level.

    Examples
    --------
    >>> schemes = (rp.Progressive.type2(10, 7), rp.Progressive.type2(10, 9))
    >>> rp.Levels(schemes, {"x": [-1, 1]}).m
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
        """This many failures are timed, at all the levels together."""
        return sum(scheme.m for scheme in self.schemes)

    @property
    def n(self) -> int:
        """This many units are on test, at all the levels together."""
        return sum(scheme.n for scheme in self.schemes)

    @property
    def probabilities(self) -> Floats:
        """The array holds E F(X_i) at each timed failure, one level after another."""
        return np.concatenate([scheme.probabilities for scheme in self.schemes])

    @property
    def failure_covariates(self) -> dict[str, Floats]:
        """The mapping gives each covariate's value at each of the ``m`` failures."""
        lengths = [scheme.m for scheme in self.schemes]
        return {
            name: np.repeat(np.asarray(values, dtype=float), lengths)
            for name, values in self.covariates.items()
        }

    def draw_hazards(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw the failure times of standard exponential units, one level after another.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of random numbers.
        size : int
            The number of tests.

        Returns
        -------
        array
            The times, of shape ``(size, m)``, increasing within each level.

        Examples
        --------
        >>> import numpy as np
        >>> plan = rp.Levels([rp.Progressive([0, 2])] * 2, {"x": [-1, 1]})
        >>> plan.draw_hazards(np.random.default_rng(1), 100).shape
        (100, 4)
        """
        return np.hstack([scheme.draw_hazards(rng, size) for scheme in self.schemes])

    @property
    def notation(self) -> str:
        """This text labels the scheme, with ``+`` between the levels. It cannot be parsed."""
        return " + ".join(scheme.notation for scheme in self.schemes)

    def describe(self) -> str:
        """Return the scheme in words.

        Returns
        -------
        str
            The kind of censoring, with the numbers of levels and of units.

        Examples
        --------
        >>> rp.Levels([rp.Progressive([0, 0])] * 2, {"x": [-1, 1]}).describe()
        'complete sample of 4 at 2 stress levels'
        """
        if self.m == self.n:
            return f"complete sample of {self.n:,} at {len(self.schemes):,} stress levels"
        return (
            f"Type-II or progressive censoring within each of {len(self.schemes):,} stress "
            f"levels, {self.m:,} failures among {self.n:,} units"
        )


# The plans under which every test has the same rows and counts, and only the times differ.
Scheme = Progressive | MultiplyType2 | Levels
