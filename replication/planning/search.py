"""The removals with the least loss, within a limit on the expected duration.

There are C(n - 1, m - 1) schemes with m failures among n units. If that is few enough, all are
tried. Otherwise a beam search keeps the best few schemes found so far, tries their neighbours,
and ends when a round brings no new scheme into that beam.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations, combinations_with_replacement, islice, product
from math import comb
from typing import NamedTuple

import numpy as np

from replication.arrays import Floats, Ints

MAX_EXHAUSTIVE_SCHEMES = 1_500_000
# Steps of the recursion in `expectations`: in a whole exhaustive search, and in one round of a
# beam search. With up to 1,000 units, the limit on the schemes is always reached first.
MAX_EXHAUSTIVE_STEPS = 5e9
STEPS_PER_ROUND = 1e8
MAX_BEAM_WIDTH = 24
# Schemes are judged in blocks, whose number of schemes times n is at most this.
UNITS_PER_BLOCK = 200_000
# Losses that are equal to this many decimals are a tie, which the shorter test wins.
TIE_DECIMALS = 9
# A neighbour moves removals to a failure that is one of these distances away,
MOVE_DISTANCES = 2 ** np.arange(12)
# or to one of this many evenly spaced failures.
SPACED_TARGETS = 16
# It moves one of these numbers of units, or all that are there if those are fewer.
MOVE_SIZES = np.append(MOVE_DISTANCES, 3)


class Scores(NamedTuple):
    """How good each of several schemes is."""

    loss: Floats  # the logarithm of the criterion
    duration: Floats  # the expected time at which the test ends


# A function that scores removals of shape (schemes, m).
Judge = Callable[[Ints], Scores]


@dataclass(frozen=True)
class Found:
    """The best removals, the kind of search that found them, and how many schemes it tried."""

    removed: Ints
    search: str
    tried: int


def best_removals(judge: Judge, n: int, m: int, longest: float) -> Found:
    """Search for the best scheme whose expected duration is at most ``longest``.

    The caller must have checked that the Type-II scheme, which is the shortest, is within it.
    """
    count = comb(n - 1, m - 1)
    if count <= MAX_EXHAUSTIVE_SCHEMES and count * _steps_per_scheme(n, m) <= MAX_EXHAUSTIVE_STEPS:
        return exhaustive(judge, n, m, longest)
    return beam(judge, n, m, longest)


def _steps_per_scheme(n: int, m: int) -> int:
    """Return the most steps of the recursion that it takes to judge one scheme."""
    return m * (n - m + 1)


def _schemes_per_block(n: int) -> int:
    """Return how many schemes of ``n`` units to judge at once."""
    return max(UNITS_PER_BLOCK // n, 1)


def _best_first(scores: Scores, longest: float) -> Ints:
    """Return the schemes' order: those within the limit first, by loss and then by duration."""
    is_too_long = ~(scores.duration <= longest)  # and so is a NaN
    loss = np.nan_to_num(scores.loss, nan=np.inf).round(TIE_DECIMALS)
    return np.lexsort((scores.duration, loss, is_too_long))


def all_schemes(n: int, m: int) -> Iterator[Ints]:
    """Yield the removals of every scheme, in blocks of shape (schemes, m).

    A scheme is a choice of m - 1 dividers among the n - m spare units, and equally a choice of
    a failure for each spare unit. Whichever takes fewer numbers is enumerated.
    """
    spare = n - m
    size = _schemes_per_block(n)
    if m - 1 <= spare:
        for dividers in _in_blocks(combinations(range(n - 1), m - 1), size):
            yield np.diff(dividers, axis=1, prepend=-1, append=n - 1) - 1
    else:
        for failures in _in_blocks(combinations_with_replacement(range(m), spare), size):
            # Each scheme has its own m bins, so that one call counts them all.
            bins = failures + m * np.arange(len(failures))[:, None]
            yield np.bincount(bins.ravel(), minlength=m * len(failures)).reshape(-1, m)


def _in_blocks(choices: Iterator[tuple[int, ...]], size: int) -> Iterator[np.ndarray]:
    """Yield the tuples as the rows of arrays, at most ``size`` to an array."""
    while True:
        block = list(islice(choices, size))
        if not block:
            return
        yield np.fromiter(chain.from_iterable(block), np.intp).reshape(len(block), -1)


def exhaustive(judge: Judge, n: int, m: int, longest: float) -> Found:
    """Try every scheme, and return the best."""

    def best_of(schemes: Ints) -> Ints:
        return schemes[_best_first(judge(schemes), longest)[0]]

    winners = np.array([best_of(block) for block in all_schemes(n, m)])
    return Found(best_of(winners), "exhaustive", comb(n - 1, m - 1))


def beam(judge: Judge, n: int, m: int, longest: float) -> Found:
    """Move units between failures, from the best schemes so far, until none of those is new.

    The search starts from the schemes that withdraw all spare units at one failure, and the
    neighbours of the Type-II scheme. Under a limit on the duration, the way to the best scheme
    can lead outside it. So the beam also holds the schemes that are too long but gain the most
    for their extra time.
    """
    all_at_once = (n - m) * np.eye(m, dtype=np.int64)
    candidates = np.vstack([all_at_once, _neighbours(all_at_once[-1])])
    # The beam is as wide as a round's steps allow, reckoning that each of its members has three
    # times as many neighbours as there are first candidates.
    steps_per_member = _steps_per_scheme(n, m) * 3 * len(candidates)
    width = int(np.clip(STEPS_PER_ROUND / steps_per_member, 1, MAX_BEAM_WIDTH))

    judged = _JudgedSchemes(judge, n, m)
    expanded: set[int] = set()
    while True:
        judged.add(candidates)
        order = _best_first(judged.scores, longest)
        too_long = _best_outside_limit(judged.scores, order[0], longest)
        members = {*order[:width].tolist(), *too_long[:width].tolist()}
        new_members = members - expanded
        if not new_members:
            return Found(judged.removed[order[0]], "beam", len(judged.removed))
        expanded |= new_members
        candidates = np.vstack([_neighbours(judged.removed[row]) for row in sorted(new_members)])


class _JudgedSchemes:
    """The distinct schemes that a search has tried, in that order, with their scores."""

    def __init__(self, judge: Judge, n: int, m: int) -> None:
        self.removed = np.empty((0, m), dtype=np.int64)
        self.scores = Scores(loss=np.empty(0), duration=np.empty(0))
        self._judge = judge
        self._block_size = _schemes_per_block(n)
        self._seen: set[bytes] = set()

    def add(self, candidates: Ints) -> None:
        """Judge and keep those of the candidates that have not been tried."""
        new = []
        for removed in candidates:
            key = removed.tobytes()
            if key not in self._seen:
                self._seen.add(key)
                new.append(removed)
        for start in range(0, len(new), self._block_size):
            scores = self._judge(np.array(new[start : start + self._block_size]))
            self.scores = Scores(
                loss=np.append(self.scores.loss, scores.loss),
                duration=np.append(self.scores.duration, scores.duration),
            )
        self.removed = np.vstack([self.removed, *new])


def _best_outside_limit(scores: Scores, best: int, longest: float) -> Ints:
    """Return the too long schemes that beat ``best``, by their gain for each unit of extra time."""
    loss, duration = scores
    outside = np.flatnonzero((duration > longest) & (loss < loss[best]) & np.isfinite(duration))
    loss_per_time = (loss[outside] - loss[best]) / (duration[outside] - duration[best])
    return outside[np.argsort(loss_per_time.round(TIE_DECIMALS), kind="stable")]


def _neighbours(removed: Ints) -> Ints:
    """Return the schemes in which some or all of one failure's removals go to another.

    That failure is at a doubling distance, or among a few evenly spaced ones that include both
    ends, or has removals already.
    """
    m = len(removed)
    with_removals = np.flatnonzero(removed)
    evenly_spaced = np.linspace(0, m - 1, min(m, SPACED_TARGETS)).round().astype(int)
    common_targets = {*evenly_spaced.tolist(), *with_removals.tolist()}
    moves: list[tuple[int, int, int]] = []  # from this failure, to that one, so many units
    for source in with_removals:
        near = np.concatenate([source + MOVE_DISTANCES, source - MOVE_DISTANCES]).clip(0, m - 1)
        own_targets = sorted(common_targets.union(near.tolist()))
        own_sizes = sorted(set(np.minimum(MOVE_SIZES, removed[source]).tolist()))
        moves += product([int(source)], own_targets, own_sizes)
    sources, targets, sizes = np.fromiter(chain.from_iterable(moves), np.intp).reshape(-1, 3).T
    neighbours = np.tile(removed, (len(moves), 1))
    rows = np.arange(len(moves))
    neighbours[rows, sources] -= sizes
    neighbours[rows, targets] += sizes
    return neighbours
