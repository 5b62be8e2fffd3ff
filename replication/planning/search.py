"""The removals with the least loss: among all of them, or by a beam search."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations, combinations_with_replacement, islice, product
from math import comb

import numpy as np

from replication.arrays import Floats, Ints

# For schemes (s, m): the logarithm of the criterion, and the expected duration.
Judge = Callable[[Ints], tuple[Floats, Floats]]

MOST_SCHEMES = 1_500_000
# Steps of the recursion: in a whole exhaustive search, and in one round of a beam search.
MOST_STEPS = 5e9
STEPS_PER_ROUND = 1e8
WIDEST_BEAM = 24
# Losses closer than this are a tie, which the shorter test wins.
DECIMALS = 9


@dataclass(frozen=True)
class Found:
    removed: Ints
    search: str
    tried: int


def best_removals(judge: Judge, n: int, m: int, longest: float) -> Found:
    """The Type-II scheme must be within ``longest``."""
    count = comb(n - 1, m - 1)
    if count <= MOST_SCHEMES and count * m * (n - m + 1) <= MOST_STEPS:
        return exhaustive(judge, n, m, longest)
    return beam(judge, n, m, longest)


def all_schemes(n: int, m: int) -> Iterator[Ints]:
    """In blocks. A scheme places m - 1 bars among the spare units, or those among the failures."""
    by_bars = m - 1 <= n - m
    size = max(200_000 // n, 1)
    choices = (
        combinations(range(n - 1), m - 1)
        if by_bars
        else combinations_with_replacement(range(m), n - m)
    )
    while block := list(islice(choices, size)):
        places = np.fromiter(chain.from_iterable(block), np.intp).reshape(len(block), -1)
        if by_bars:
            yield np.diff(places, axis=1, prepend=-1, append=n - 1) - 1
        else:
            places += m * np.arange(len(block))[:, None]
            yield np.bincount(places.ravel(), minlength=m * len(block)).reshape(-1, m)


def _ranked(loss: Floats, duration: Floats, longest: float) -> Ints:
    return np.lexsort(
        (duration, np.nan_to_num(loss, nan=np.inf).round(DECIMALS), ~(duration <= longest))
    )


def exhaustive(judge: Judge, n: int, m: int, longest: float) -> Found:
    winners = np.array([block[_ranked(*judge(block), longest)[0]] for block in all_schemes(n, m)])
    return Found(winners[_ranked(*judge(winners), longest)[0]], "exhaustive", comb(n - 1, m - 1))


def beam(judge: Judge, n: int, m: int, longest: float) -> Found:
    """Move units between failures, from the best schemes so far, until none of those is new.

    Under a limit on the duration, the way to the best scheme can lead outside it. So the beam
    also holds the schemes that would be best if time had a price instead.
    """
    spare = n - m
    seen = set[bytes]()
    expanded = set[int]()
    schemes = np.empty((0, m), dtype=np.int64)
    loss = np.empty(0)
    duration = np.empty(0)
    fresh = np.vstack(
        [spare * np.eye(m, dtype=np.int64), _neighbours(spare * np.eye(m, dtype=np.int64)[-1])]
    )
    width = int(np.clip(STEPS_PER_ROUND / (m * (spare + 1) * 3 * len(fresh)), 1, WIDEST_BEAM))
    while True:
        unseen = {key: row for row in fresh if (key := row.tobytes()) not in seen}
        seen |= unseen.keys()
        new = list(unseen.values())
        for start in range(0, len(new), size := max(200_000 // n, 1)):
            found = judge(np.array(new[start : start + size]))
            loss = np.append(loss, found[0])
            duration = np.append(duration, found[1])
        schemes = np.vstack([schemes, *new])
        order = _ranked(loss, duration, longest)
        chosen = {
            *order[:width].tolist(),
            *_at_a_price(loss, duration, order[0], longest)[:width].tolist(),
        }
        if not (chosen := chosen - expanded):
            return Found(schemes[order[0]], "beam", len(schemes))
        expanded |= chosen
        fresh = np.vstack([_neighbours(schemes[index]) for index in sorted(chosen)])


def _at_a_price(loss: Floats, duration: Floats, best: int, longest: float) -> Ints:
    """The schemes outside the limit that gain most over the best for their extra time."""
    outside = np.flatnonzero((duration > longest) & (loss < loss[best]) & np.isfinite(duration))
    rate = (loss[outside] - loss[best]) / (duration[outside] - duration[best])
    return outside[np.argsort(rate.round(DECIMALS), kind="stable")]


def _neighbours(removed: Ints) -> Ints:
    """Some or all of one failure's removals go to another: near it, at an end, or far away."""
    m = len(removed)
    doubling = 2 ** np.arange(12)
    holders = np.flatnonzero(removed)
    far = np.concatenate([np.linspace(0, m - 1, min(m, 16)).round().astype(int), holders])
    sizes = np.append(doubling, 3)
    moves: list[tuple[int, int, int]] = []
    for source in holders:
        near = np.concatenate([source + doubling, source - doubling]).clip(0, m - 1)
        targets = sorted({*near.tolist(), *far.tolist()})
        amounts = sorted(set(np.minimum(sizes, removed[source]).tolist()))
        moves += product([int(source)], targets, amounts)
    found = np.tile(removed, (len(moves), 1))
    rows = np.arange(len(moves))
    sources, goals, units = np.fromiter(chain.from_iterable(moves), np.intp).reshape(-1, 3).T
    found[rows, sources] -= units
    found[rows, goals] += units
    return found
