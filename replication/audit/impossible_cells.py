"""Which numbers to mark as impossible, when a broken identity involves several."""

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import count

from replication.audit.identities import Break, Identity, Reader
from replication.audit.printed import Cell, Printed
from replication.audit.simulated_bounds import tail_for


def find_breaks(printed: Mapping[Cell, Printed], identities: Iterable[Identity]) -> list[Break]:
    """Every break of these identities, allowing for how many of them could break by chance."""
    tests = list(identities)
    read = Reader(printed, tail_for(tests))
    return [found for identity in tests for found in identity.breaks(read)]


def find_impossible(breaks: Sequence[Break], agreeing: Container[Cell] = ()) -> dict[Cell, Break]:
    """The fewest cells that include a suspect of every break, each with a break that it mends.

    Among equally few, cells that are ``agreeing`` with our own values are avoided.
    """
    marked = {}
    for group in _connected(breaks):
        # A break with one suspect leaves no choice, and makes the best reason.
        group.sort(key=lambda one: len(one.suspects))
        covers = next(found for size in count(1) if (found := _covers(group, size)))
        for cell in min(covers, key=lambda cover: sum(cell in agreeing for cell in cover)):
            marked[cell] = next(one for one in group if cell in one.suspects)
    return marked


def _connected(breaks: Sequence[Break]) -> list[list[Break]]:
    """Groups that share no suspect, so that each can be searched alone."""
    group_of: dict[Cell, list[Break]] = {}
    for new in breaks:
        joined = {id(group): group for cell in new.suspects if (group := group_of.get(cell))}
        merged = [*(one for group in joined.values() for one in group), new]
        group_of |= {cell: merged for one in merged for cell in one.suspects}
    return list({id(group): group for group in group_of.values()}.values())


def _covers(breaks: Sequence[Break], size: int) -> list[tuple[Cell, ...]]:
    """Every way to mend these breaks with at most ``size`` cells, likeliest first."""
    if not breaks:
        return [()]
    return [
        (cell, *rest)
        for cell in (breaks[0].suspects if size else ())
        for rest in _covers([one for one in breaks if cell not in one.suspects], size - 1)
    ]
