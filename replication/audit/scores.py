"""How well one program fits a block of printed numbers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite, nan, sqrt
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

# A right program stays below this typical gap in 99 runs of 100, in the least favourable of the
# designs that `benchmarks.verdicts` simulates.
GAP_LIMIT = 1.8


def typical_gap(gaps: Sequence[float]) -> float:
    """The root mean square of gaps in standard errors, or NaN if there are too few.

    As many of the largest are left out as could miss by chance, so that one misprint does not
    decide the result.
    """
    by_size = sorted(abs(gap) for gap in gaps)
    kept = by_size[: len(by_size) - chance_misses(len(by_size))]
    if not kept:
        return nan
    return sqrt(fmean(gap**2 for gap in kept))


@dataclass(frozen=True)
class Score:
    """The fit of one program to one block. A number that the program lacks counts as a miss."""

    cells: int
    agreeing_cells: frozenset[Cell]
    # The misses that chance cannot excuse: numbers that are not simulated, or that it lacks.
    certain_misses: int
    # In standard errors. The typical gap is NaN, and the largest 0, if nothing is simulated.
    gap: float
    largest_gap: float
    # Printed less computed for each cell, in units of its tolerance.
    misfits: tuple[float, ...]
    # At the paper's stated number of replications; None unless the program takes fewer.
    agreeing_as_stated: int | None

    @classmethod
    def of(
        cls,
        block: Iterable[Cell],
        values: Mapping[Cell, Value],
        printed: Mapping[Cell, Printed],
        paper_replications: Callable[[Cell], float],
    ) -> "Score":
        cells = list(block)
        agreeing: set[Cell] = set()
        certain_misses = as_stated = 0
        gaps = []
        misfits = []
        takes_fewer_runs = False
        for cell in cells:
            if cell not in values:
                certain_misses += 1
                continue
            number = printed[cell]
            value = values[cell]
            runs = paper_replications(cell)
            is_simulated = value.spread > 0
            if agrees(number, value, runs):
                agreeing.add(cell)
            elif not is_simulated:
                certain_misses += 1
            if is_simulated and isfinite(gap := standard_gap(number, value, runs)):
                gaps.append(gap)
            misfits.append((number.value - value.value) / tolerance(number, value, runs))
            if isinstance(value, AtFewerRuns):
                takes_fewer_runs = True
            as_stated += agrees(number, at_stated_runs(value), runs)
        return cls(
            cells=len(cells),
            agreeing_cells=frozenset(agreeing),
            certain_misses=certain_misses,
            gap=typical_gap(gaps),
            largest_gap=max(map(abs, gaps), default=0.0),
            misfits=tuple(misfits),
            agreeing_as_stated=as_stated if takes_fewer_runs else None,
        )

    @property
    def agreeing(self) -> int:
        return len(self.agreeing_cells)

    @property
    def agrees_with_enough(self) -> bool:
        return self.agreeing >= LEAST_SHARE * self.cells

    @property
    def is_too_far(self) -> bool:
        """Whether its typical gap is one that a right program would not give."""
        return self.gap > GAP_LIMIT

    @property
    def fits(self) -> bool:
        return self.agrees_with_enough and not self.is_too_far

    def is_closer_than(self, other: "Score") -> bool:
        """By the typical gap or, for numbers that are not simulated, by how many agree."""
        if isfinite(self.gap + other.gap):
            return self.gap < other.gap
        return self.agreeing > other.agreeing
