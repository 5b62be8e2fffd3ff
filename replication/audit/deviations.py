"""Stated changes to a paper's design, and whether each accounts for its block."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from math import nan, sqrt
from statistics import fmean

from replication.audit.agreement import (
    LEAST_SHARE,
    AtFewerRuns,
    agrees,
    at_stated_runs,
    chance_misses,
    standard_gap,
    tolerance,
)
from replication.audit.printed import Cell, Printed
from replication.simulation.measures import Value


@dataclass(frozen=True)
class Deviation:
    """One stated change to the paper's design, and what it gives over a whole table or block."""

    name: str
    description: str
    values: Mapping[Cell, Value]
    # If it is one of several changes in a program, what the others give without it.
    without: Mapping[Cell, Value] = field(default_factory=dict)


def deviations_of(
    program: Callable[[Set[str]], Mapping[Cell, Value]], changes: Mapping[str, str]
) -> list[Deviation]:
    """One for each of a program's changes, whose block is every cell that it moves.

    Each is set against the program with all the others, so none is accepted on their merit.
    """
    together, found = program(set(changes)), []
    for name, description in changes.items():
        without = program(set(changes) - {name})
        moved = {cell: value for cell, value in together.items() if without.get(cell) != value}
        found.append(Deviation(name, description, moved, without))
    return found


@dataclass(frozen=True)
class Trial:
    """How a deviation fared on its block, beside how the block fares without it."""

    deviation: Deviation
    cells: int
    agreeing: int
    agreeing_without: int
    allowed_misses: int
    # Root-mean-square gaps in standard errors: near 1 for the right design, NaN if none is random.
    gap: float
    gap_without: float
    # Printed less computed for each cell, in units of its tolerance.
    misfits: tuple[float, ...]
    misfits_without: tuple[float, ...]
    # At the paper's stated number of replications; None unless the deviation takes fewer.
    agreeing_as_stated: int | None

    @classmethod
    def of(
        cls,
        deviation: Deviation,
        printed: Mapping[Cell, Printed],
        ours: Mapping[Cell, Value],
        paper_replications: Callable[[Cell], float],
    ) -> "Trial":
        block = [cell for cell in deviation.values if cell in printed]

        def score(values: Mapping[Cell, Value]) -> tuple[int, float, tuple[float, ...]]:
            cases = [(printed[c], values[c], paper_replications(c)) for c in block if c in values]
            squares = [
                standard_gap(*case) ** 2
                for case in cases
                if case[0].is_readable and case[1].spread > 0
            ]
            misfits = tuple((case[0].value - case[1].value) / tolerance(*case) for case in cases)
            gap = sqrt(fmean(squares)) if squares else nan
            return sum(agrees(*case) for case in cases), gap, misfits

        agreeing, gap, misfits = score(deviation.values)
        agreeing_without, gap_without, misfits_without = score({**ours, **deviation.without})
        allowed = chance_misses(sum(deviation.values[cell].spread > 0 for cell in block))
        counts = (len(block), agreeing, agreeing_without, allowed)
        as_stated = None
        if any(isinstance(deviation.values[cell], AtFewerRuns) for cell in block):
            as_stated, *_ = score({c: at_stated_runs(deviation.values[c]) for c in block})
        return cls(deviation, *counts, gap, gap_without, misfits, misfits_without, as_stated)

    @property
    def is_needed(self) -> bool:
        """Whether, without it, the block has more misses than chance would give."""
        return self.cells - self.agreeing_without > self.allowed_misses

    @property
    def is_accepted(self) -> bool:
        fits = self.agreeing >= LEAST_SHARE * self.cells
        return self.is_needed and fits and self.agreeing > self.agreeing_without

    @property
    def outcome(self) -> str:
        return "accepted" if self.is_accepted else "rejected" if self.is_needed else "not needed"
