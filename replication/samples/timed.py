"""Test plans that watch the clock, so that the number of failures or the removals are random."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Real

import numpy as np

from replication.arrays import Floats, Ints
from replication.errors import InputError, whole_number
from replication.limits import MAX_ROWS
from replication.samples.rows import Rows
from replication.samples.schemes import Progressive, plain_progressive


class Timed(ABC):
    stop: float
    n: int

    @property
    @abstractmethod
    def most_failures(self) -> int: ...

    @property
    @abstractmethod
    def notation(self) -> str: ...

    @abstractmethod
    def describe(self) -> str: ...

    @abstractmethod
    def draw_hazards(self, rng: np.random.Generator, size: int, at_stop: float) -> Floats:
        """Failure times of standard exponential units, perhaps more than the test will see."""

    @abstractmethod
    def outcome(self, times: Floats) -> tuple[np.ndarray, np.ndarray]:
        """Which of these ordered failures are seen, and how many units are withdrawn at each."""

    def rows(self, times: Floats) -> tuple[Rows, Rows]:
        """The failures and the survivors of a batch. Whoever is left leaves at ``stop``."""
        is_seen, removed = self.outcome(times)
        width = max(int(is_seen.sum(axis=1).max()), min(times.shape[1], 1))
        is_seen, removed = is_seen[:, :width], (removed * is_seen)[:, :width]
        time = np.where(is_seen, times[:, :width], self.stop)
        label = np.arange(1, width + 2)
        count = np.column_stack([removed, self.n - (is_seen + removed).sum(axis=1)])
        used = np.flatnonzero(count.any(axis=0))
        # A row without units needs a time at which nothing is infinite.
        end = np.where(count[:, -1:] > 0, self.stop, time[:, -1:] if width else self.stop)
        right = Rows.of(np.hstack([time, end])[:, used], count[:, used], label[used])
        return Rows.of(time, is_seen, label[:-1]), right

    def _check_stop(self) -> None:
        if (
            isinstance(self.stop, bool)
            or not isinstance(self.stop, Real)
            or not self.stop > -np.inf
        ):
            raise InputError(f"stop must be a time, not {self.stop!r}.")


@dataclass(frozen=True)
class Type1(Timed):
    """``n`` units are watched until the time ``stop``.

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
        # More failures than this have a chance below 1e-20.
        expected = -self.n * np.expm1(-at_stop)
        enough = min(self.n, int(expected + 10 * np.sqrt(expected) + 30))
        return Progressive.type2(self.n, enough).draw_hazards(rng, size)

    def outcome(self, times: Floats) -> tuple[np.ndarray, np.ndarray]:
        return times <= self.stop, np.zeros(times.shape)


@dataclass(frozen=True)
class _WithRemovals(Timed):
    progressive: Progressive
    stop: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", plain_progressive(self.progressive).n)
        self._check_stop()

    @property
    def m(self) -> int:
        return self.progressive.m


@dataclass(frozen=True)
class Hybrid(_WithRemovals):
    """A progressive test that ends at its last failure or at ``stop``, whichever is first.

    With ``later``, it ends at whichever is last: the survivors of the last planned failure stay
    on test until ``stop``.

    Examples
    --------
    >>> rp.Hybrid(rp.Progressive.type2(20, 12), stop=1.5).describe()
    'hybrid censoring of 20 units, until failure 12 or time 1.5, whichever is first'
    """

    later: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.later, int | np.bool_) or self.later not in (True, False):
            raise InputError(f"later must be True or False, not {self.later!r}.")

    @property
    def most_failures(self) -> int:
        return self.m + self.later * int(self.progressive.removed[-1])

    @property
    def notation(self) -> str:
        return f"hybrid{'-later' * self.later}({self.progressive.notation}, {self.stop:.12g})"

    def describe(self) -> str:
        kind = "progressive hybrid" if self.progressive.removed[:-1].any() else "hybrid"
        return (
            f"{kind} censoring of {self.n:,} units, until failure {self.m:,} or time "
            f"{self.stop:g}, whichever is {'last' if self.later else 'first'}"
        )

    def _planned(self) -> Ints:
        removed = self.progressive.removed
        return np.append(removed[:-1], np.zeros(removed[-1] + 1, int)) if self.later else removed

    def draw_hazards(self, rng: np.random.Generator, size: int, at_stop: float) -> Floats:
        return Progressive(self._planned()).draw_hazards(rng, size)

    def outcome(self, times: Floats) -> tuple[np.ndarray, np.ndarray]:
        number = np.arange(1, times.shape[1] + 1)
        removed = np.broadcast_to(self._planned()[: len(number)], times.shape)
        if not self.later:
            return times <= self.stop, removed
        is_end = (number == self.m) & (times >= self.stop)
        removed = np.where(is_end, self.progressive.removed[-1], removed)
        return (times <= self.stop) | (number <= self.m), removed


@dataclass(frozen=True)
class Adaptive(_WithRemovals):
    """A progressive test in which, after ``stop``, nobody is withdrawn until the last failure.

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
    def notation(self) -> str:
        return f"adaptive({self.progressive.notation}, {self.stop:.12g})"

    def describe(self) -> str:
        return (
            f"adaptive progressive censoring, {self.m:,} failures among {self.n:,} units, with "
            f"removals until {self.stop:g}"
        )

    def draw_hazards(self, rng: np.random.Generator, size: int, at_stop: float) -> Floats:
        hazards = rng.standard_exponential((self.m, size))
        at_risk = np.full(size, self.n)
        reached = np.zeros(size)
        for index, planned in enumerate(self.progressive.removed):
            hazards[index] = reached = reached + hazards[index] / at_risk
            at_risk -= 1 + planned * (reached <= at_stop)
        return np.ascontiguousarray(hazards.T)

    def outcome(self, times: Floats) -> tuple[np.ndarray, np.ndarray]:
        removed = self.progressive.removed[: times.shape[1]] * (times <= self.stop)
        if times.shape[1] == self.m:
            removed[:, -1] = self.n - self.m - removed[:, :-1].sum(axis=1)
        return np.ones(times.shape, dtype=bool), removed
