"""Stated changes to a paper's design, each with the wrong programs that it has to beat."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

from replication.audit.printed import Cell
from replication.simulation.measures import Value

# What one program gives in each cell.
Values = Mapping[Cell, Value]
# From the names of the changes to make, what the program then gives.
Program = Callable[[Set[str]], Values]


@dataclass(frozen=True)
class Deviation:
    """One stated change to the paper's design, and what it gives over a whole table or block."""

    name: str
    description: str
    # What it gives. These cells are its block.
    values: Values
    # If it is one of several changes in a program, what the others give without it.
    without: Values = field(default_factory=dict)
    # Simple wrong programs of its kind. The audit adds a constant to them.
    placebos: Mapping[str, Values] = field(default_factory=dict)
    # What it shares with those placebos, which is all that we name if it is not singled out.
    in_common: str = ""
    # For each value that was read from the print, its neighbours: the programs with the values on
    # either side.
    constants: Mapping[str, Mapping[str, Values]] = field(default_factory=dict)
    # Whether its form was chosen among many for its fit, and the cells kept out of that choice.
    was_searched: bool = False
    held_back: Set[Cell] = frozenset()
    # If its block was narrowed after the result was seen, the block as it was before.
    before_narrowing: Values = field(default_factory=dict)


@dataclass(frozen=True)
class Change:
    """One switch of a program. Its placebos and neighbours are other switches of that program.

    The fields mean what those of a `Deviation` do, with the names of switches in place of values.
    """

    description: str
    placebos: Sequence[str] = ()
    in_common: str = ""
    constants: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # A switch that applies the change also to the rows that were left out of its block.
    widened_by: str = ""

    def untried(self) -> "Change":
        """Return the change without its placebos and neighbours, so it cannot be singled out."""
        return replace(self, placebos=(), constants=dict.fromkeys(self.constants, ()))


def deviations_of(program: Program, changes: Mapping[str, Change]) -> list[Deviation]:
    """Return a deviation for each of a program's changes, whose block is every cell that it moves.

    Each is set against the program with all the others, so none is accepted on their merit. Its
    placebos and neighbours take its place in that program.
    """
    with_all = program(set(changes))
    deviations = []
    for name, change in changes.items():
        others = set(changes) - {name}
        deviations.append(_deviation(program, with_all, name, change, others))
    return deviations


def _deviation(
    program: Program, with_all: Values, name: str, change: Change, others: Set[str]
) -> Deviation:
    """Run the program without one change, and with each of that change's rivals in its place."""

    def in_its_place(switches: Sequence[str]) -> dict[str, Values]:
        return {switch: program({*others, switch}) for switch in switches}

    without = program(others)
    before_narrowing: Values = {}
    if change.widened_by:
        widened = {*others, change.widened_by}
        before_narrowing = _moved(program({*widened, name}), program(widened))
    placebos = in_its_place(change.placebos)
    constants = {
        constant: in_its_place(neighbours) for constant, neighbours in change.constants.items()
    }
    return Deviation(
        name,
        change.description,
        values=_moved(with_all, without),
        without=without,
        placebos=placebos,
        in_common=change.in_common,
        constants=constants,
        before_narrowing=before_narrowing,
    )


def _moved(changed: Values, unchanged: Values) -> Values:
    """Return the changed program's values, in the cells where the two programs differ."""
    return {cell: value for cell, value in changed.items() if unchanged.get(cell) != value}
