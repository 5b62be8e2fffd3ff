"""Test plans that watch the clock, so that the number of failures or the removals are random."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError, whole_number
from replication.limits import MAX_ROWS
from replication.samples.rows import Rows
from replication.samples.schemes import Progressive, require_progressive


class Outcome(NamedTuple):
    """What a plan makes of ordered failure times. Both arrays have the shape of the times."""

    is_seen: Mask  # whether the test still runs at that failure
    removed: np.ndarray  # the survivors withdrawn there, if it does


class Timed(ABC):
    """A plan for ``n`` units whose course depends on which failures come before ``stop``."""

    stop: float
    n: int

    @property
    @abstractmethod
    def most_failures(self) -> int:
        """A test under this plan sees at most this many failures."""

    @property
    def least_failures(self) -> int:
        """A test under this plan sees at least this many failures."""
        return 0

    @property
    @abstractmethod
    def notation(self) -> str:
        """The plan is written as this text, such as ``type1(30, 1.5)``."""

    @abstractmethod
    def describe(self) -> str:
        """Return the plan in words.

        Returns
        -------
        str
            The kind of censoring, with the number of units and the time ``stop``.

        Examples
        --------
        >>> rp.Type1(n=8, stop=2).describe()
        'Type-I censoring of 8 units at 2'
        """

    @abstractmethod
    def draw_hazards(self, rng: np.random.Generator, size: int, at_stop: float) -> Floats:
        """Draw failure times of standard exponential units, perhaps more than the test will see.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of random numbers.
        size : int
            The number of tests.
        at_stop : float
            The cumulative hazard at ``stop``.

        Returns
        -------
        array
            One row of increasing times for each test, with at most ``most_failures`` columns.

        Examples
        --------
        >>> import numpy as np
        >>> rng = np.random.default_rng(1)
        >>> rp.Type1(n=8, stop=2).draw_hazards(rng, 100, at_stop=0.7).shape
        (100, 8)
        """

    @abstractmethod
    def outcome(self, times: Floats) -> Outcome:
        """Return which failures are seen, and how many units are withdrawn at each.

        Parameters
        ----------
        times : array
            Failure times, with one increasing row for each test.

        Returns
        -------
        is_seen, removed : array
            Truth values and counts, each with the shape of ``times``.

        Examples
        --------
        >>> import numpy as np
        >>> rp.Type1(n=8, stop=2).outcome(np.array([[1.0, 3.0]])).is_seen
        array([[ True, False]])
        """

    def rows(self, times: Floats) -> tuple[Rows, Rows]:
        """Return the rows of a batch of tests. Whoever is left at the end leaves at ``stop``.

        Parameters
        ----------
        times : array
            Failure times, with one increasing row for each test.

        Returns
        -------
        failed, right : Rows
            The failures and the survivors. A test with fewer failures than the
            others is padded with rows of count 0.

        Examples
        --------
        >>> import numpy as np
        >>> failed, right = rp.Type1(n=8, stop=2).rows(np.array([[1.0, 3.0]]))
        >>> failed.units.tolist(), right.units.tolist()
        ([1.0], [7.0])
        """
        is_seen, removed = self.outcome(times)
        most_seen = int(is_seen.sum(axis=1).max())
        # One column stays, if there is one, even when no test sees a failure.
        width = max(most_seen, min(times.shape[1], 1))
        removed = (removed * is_seen)[:, :width]
        is_seen = is_seen[:, :width]
        failure_time = np.where(is_seen, times[:, :width], self.stop)
        label = np.arange(1, width + 2)
        failed = Rows.of(failure_time, is_seen, label[:-1])

        left_at_stop = self.n - (is_seen + removed).sum(axis=1)
        # A row without units needs a time at which nothing is infinite, and ``stop`` may be.
        last_time = failure_time[:, -1:] if width else self.stop
        end = np.where(left_at_stop[:, None] > 0, self.stop, last_time)
        leaving_time = np.hstack([failure_time, end])
        leaving = np.column_stack([removed, left_at_stop])
        used = np.flatnonzero(leaving.any(axis=0))
        right = Rows.of(leaving_time[:, used], leaving[:, used], label[used])
        return failed, right

    def _check_stop(self) -> None:
        """Refuse a ``stop`` that is not a number, or is NaN or minus infinity."""
        is_number = isinstance(self.stop, Real) and not isinstance(self.stop, bool)
        if not (is_number and self.stop > -np.inf):
            raise InputError(f"stop must be a time, not {self.stop!r}.")


@dataclass(frozen=True)
class Type1(Timed):
    """Type-I censoring: ``n`` units are watched until the time ``stop``.

    Parameters
    ----------
    n : int
        The units on test.
    stop : float
        The time at which the survivors are censored.

    Examples
    --------
    >>> rp.Type1(n=20, stop=1.5).describe()
    'Type-I censoring of 20 units at 1.5'
    """

    n: int
    stop: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole_number("n", self.n, 1, MAX_ROWS))
        self._check_stop()

    @property
    def most_failures(self) -> int:
        return self.n

    @property
    def notation(self) -> str:
        return f"type1({self.n}, {self.stop:.12g})"

    def describe(self) -> str:
        return f"Type-I censoring of {self.n:,} units at {self.stop:g}"

    def draw_hazards(self, rng: np.random.Generator, size: int, at_stop: float) -> Floats:
        expected_failures = -self.n * np.expm1(-at_stop)
        # More failures than this have a chance below 1e-20.
        enough = int(expected_failures + 10 * np.sqrt(expected_failures) + 30)
        return Progressive.type2(self.n, min(self.n, enough)).draw_hazards(rng, size)

    def outcome(self, times: Floats) -> Outcome:
        return Outcome(is_seen=times <= self.stop, removed=np.zeros(times.shape))


@dataclass(frozen=True)
class _WithRemovals(Timed):
    """A timed plan that follows a progressive scheme until the clock intervenes."""

    progressive: Progressive
    stop: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", require_progressive(self.progressive).n)
        self._check_stop()

    @property
    def m(self) -> int:
        """The progressive scheme plans this many failures."""
        return self.progressive.m


@dataclass(frozen=True)
class Hybrid(_WithRemovals):
    """A progressive test ends at its last failure or at ``stop``, whichever is first.

    Parameters
    ----------
    progressive : Progressive
        The planned failures and removals.
    stop : float
        The time limit.
    later : bool
        End at whichever is last instead. The survivors of the last planned failure then stay on
        test until ``stop``.

    Examples
    --------
    >>> plan = rp.Hybrid(rp.Progressive.type2(20, 4), stop=1.5)
    >>> plan.notation
    'hybrid((0*3,16), 1.5)'
    >>> rp.Sample.from_plan(plan, [0.4, 1.1]).right.count
    array([18.])
    """

    later: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.later, int | np.bool_) or self.later not in (True, False):
            raise InputError(f"later must be True or False, not {self.later!r}.")

    @property
    def most_failures(self) -> int:
        if self.later:
            return self.m + int(self.progressive.removed[-1])
        return self.m

    @property
    def least_failures(self) -> int:
        return self.m if self.later else 0

    @property
    def notation(self) -> str:
        name = "hybrid-later" if self.later else "hybrid"
        return f"{name}({self.progressive.notation}, {self.stop:.12g})"

    def describe(self) -> str:
        kind = "progressive hybrid" if self.progressive.removed[:-1].any() else "hybrid"
        return (
            f"{kind} censoring of {self.n:,} units, until failure {self.m:,} or time "
            f"{self.stop:g}, whichever is {'last' if self.later else 'first'}"
        )

    def _removals_without_stop(self) -> Ints:
        """Return the removal at each failure that the test would see if ``stop`` never came."""
        removed = self.progressive.removed
        if not self.later:
            return removed
        # The survivors of the last planned failure stay, and fail one by one.
        return np.append(removed[:-1], np.zeros(removed[-1] + 1, int))

    def draw_hazards(self, rng: np.random.Generator, size: int, at_stop: float) -> Floats:
        return Progressive(self._removals_without_stop()).draw_hazards(rng, size)

    def outcome(self, times: Floats) -> Outcome:
        width = times.shape[1]
        removed = np.broadcast_to(self._removals_without_stop()[:width], times.shape)
        is_in_time = times <= self.stop
        if not self.later:
            return Outcome(is_in_time, removed)
        number = np.arange(1, width + 1)
        ends_the_test = (number == self.m) & (times >= self.stop)
        removed = np.where(ends_the_test, self.progressive.removed[-1], removed)
        return Outcome(is_in_time | (number <= self.m), removed)


@dataclass(frozen=True)
class Adaptive(_WithRemovals):
    """A progressive test withdraws nobody after ``stop``, until its last failure.

    Parameters
    ----------
    progressive : Progressive
        The failures to wait for, and the removals that are made until ``stop``.
    stop : float
        The time after which the survivors stay on test. They all leave at the last failure.

    Examples
    --------
    >>> plan = rp.Adaptive(rp.Progressive([2, 2, 0]), stop=1.5)
    >>> rp.Sample.from_plan(plan, [1, 2, 3]).right.count
    array([2., 2.])
    """

    @property
    def most_failures(self) -> int:
        return self.m

    @property
    def least_failures(self) -> int:
        return self.m

    @property
    def notation(self) -> str:
        return f"adaptive({self.progressive.notation}, {self.stop:.12g})"

    def describe(self) -> str:
        return (
            f"adaptive progressive censoring, {self.m:,} failures among {self.n:,} units, with "
            f"removals until {self.stop:g}"
        )

    def draw_hazards(self, rng: np.random.Generator, size: int, at_stop: float) -> Floats:
        # Each row starts as standard exponential spacings, and is overwritten with its times.
        hazards = rng.standard_exponential((self.m, size))
        at_risk = np.full(size, self.n)
        latest = np.zeros(size)
        for failure, planned in enumerate(self.progressive.removed):
            latest = latest + hazards[failure] / at_risk
            hazards[failure] = latest
            withdrawn = planned * (latest <= at_stop)
            at_risk -= 1 + withdrawn
        return np.ascontiguousarray(hazards.T)

    def outcome(self, times: Floats) -> Outcome:
        width = times.shape[1]
        removed = self.progressive.removed[:width] * (times <= self.stop)
        if width == self.m:
            removed[:, -1] = self.n - self.m - removed[:, :-1].sum(axis=1)
        return Outcome(np.ones(times.shape, dtype=bool), removed)
