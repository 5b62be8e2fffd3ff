"""Which numbers to mark as impossible, when a broken identity involves several.

A break shows only that one of its suspects is wrong. So we mark a smallest set of cells that holds
a suspect of every break, which is a minimum hitting set. Breaks that are linked by their suspects
form a group, and each group is searched exhaustively for sets of one cell, then two, and so on.
"""

from collections.abc import Container, Iterable, Mapping, Sequence

from replication.audit.identities import Break, Identity, Reader
from replication.audit.printed import Cell, Printed
from replication.audit.simulated_bounds import tail_for

HittingSet = tuple[Cell, ...]


def find_breaks(printed: Mapping[Cell, Printed], identities: Iterable[Identity]) -> list[Break]:
    """Return every break of these identities, allowing for how many could break by chance."""
    identities = list(identities)
    read = Reader(printed, tail_for(identities))
    breaks: list[Break] = []
    for identity in identities:
        breaks.extend(identity.breaks(read))
    return breaks


def find_impossible(breaks: Sequence[Break], agreeing: Container[Cell] = ()) -> dict[Cell, Break]:
    """Return the fewest cells that include a suspect of every break, each with one of its breaks.

    Among equally few, cells that are ``agreeing`` with our own values are avoided.
    """

    def count_agreeing(cells: HittingSet) -> int:
        return sum(cell in agreeing for cell in cells)

    marked = {}
    for group in _linked_groups(breaks):
        # A break with one suspect leaves no choice, and makes the best reason.
        group.sort(key=lambda broken: len(broken.suspects))
        chosen = min(_smallest_hitting_sets(group), key=count_agreeing)
        for cell in chosen:
            marked[cell] = next(broken for broken in group if cell in broken.suspects)
    return marked


def _linked_groups(breaks: Sequence[Break]) -> list[list[Break]]:
    """Split the breaks into groups that share no suspect, so that each can be searched alone."""
    group_of: dict[Cell, list[Break]] = {}
    for new in breaks:
        linked = _distinct(group_of[cell] for cell in new.suspects if cell in group_of)
        merged = []
        for group in linked:
            merged.extend(group)
        merged.append(new)
        for broken in merged:
            group_of |= dict.fromkeys(broken.suspects, merged)
    return _distinct(group_of.values())


def _distinct(groups: Iterable[list[Break]]) -> list[list[Break]]:
    """Return each group once, in the order in which they first appear."""
    by_identity = {id(group): group for group in groups}
    return list(by_identity.values())


def _smallest_hitting_sets(breaks: Sequence[Break]) -> list[HittingSet]:
    """Return all the smallest sets that hold a suspect of every break, likeliest first."""
    size = 0
    found: list[HittingSet] = []
    while not found:
        size += 1
        found = _hitting_sets(breaks, size)
    return found


def _hitting_sets(breaks: Sequence[Break], size: int) -> list[HittingSet]:
    """Return sets of at most ``size`` cells that hold a suspect of every break, likeliest first.

    Each suspect of the first break is taken in turn, and the breaks that it leaves are searched.
    """
    if not breaks:
        return [()]
    if size == 0:
        return []
    found = []
    for cell in breaks[0].suspects:
        remaining = [broken for broken in breaks if cell not in broken.suspects]
        for others in _hitting_sets(remaining, size - 1):
            found.append((cell, *others))
    return found
