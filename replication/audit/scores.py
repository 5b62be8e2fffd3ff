"""How well one program fits a block of printed numbers.

A number's gap is its distance from the program's value, in standard errors. A program fits if it
agrees with enough of the block, and if the root mean square of its gaps is that of a right program.
"""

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
    is_simulated,
    standard_gap,
    tolerance,
)
from replication.audit.printed import Cell, Printed
from replication.simulation.measures import Value

# A right program stays below this typical gap in 99 runs of 100, in the least favourable of the
# designs that `benchmarks.verdicts` simulates.
GAP_LIMIT = 1.8


def typical_gap(gaps: Sequence[float]) -> float:
    """Return the root mean square of gaps in standard errors, or NaN if there are too few.

    As many of the largest are left out as could miss by chance, so that one misprint does not
    decide the result.
    """
    by_size = sorted(abs(gap) for gap in gaps)
    left_out = chance_misses(len(by_size))
    kept = by_size[: len(by_size) - left_out]
    if not kept:
        return nan
    return sqrt(fmean(gap**2 for gap in kept))


@dataclass(frozen=True)
class Score:
    """The fit of one program to one block. A number that the program lacks counts as a miss."""

    cells: int  # the size of the block
    agreeing_cells: frozenset[Cell]
    # The misses that chance cannot excuse: numbers that are not simulated, or that it lacks.
    certain_misses: int
    # In standard errors. The typical gap is NaN, and the largest 0, if nothing is simulated.
    gap: float
    largest_gap: float
    # Printed less computed for each cell that the program has, in units of its tolerance.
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
        """Score a program's ``values`` on a block, every cell of which must be printed."""
        cells = list(block)
        computed = [cell for cell in cells if cell in values]
        agreeing: set[Cell] = set()
        certain_misses = len(cells) - len(computed)
        gaps = []
        misfits = []
        for cell in computed:
            number = printed[cell]
            value = values[cell]
            runs = paper_replications(cell)
            if agrees(number, value, runs):
                agreeing.add(cell)
            elif not is_simulated(value):
                certain_misses += 1
            if is_simulated(value):
                gaps.append(standard_gap(number, value, runs))
            misfits.append((number.value - value.value) / tolerance(number, value, runs))
        finite_gaps = [gap for gap in gaps if isfinite(gap)]

        agreeing_as_stated = None
        if any(isinstance(values[cell], AtFewerRuns) for cell in computed):
            agreeing_as_stated = sum(
                agrees(printed[cell], at_stated_runs(values[cell]), paper_replications(cell))
                for cell in computed
            )
        return cls(
            cells=len(cells),
            agreeing_cells=frozenset(agreeing),
            certain_misses=certain_misses,
            gap=typical_gap(finite_gaps),
            largest_gap=max(map(abs, finite_gaps), default=0.0),
            misfits=tuple(misfits),
            agreeing_as_stated=agreeing_as_stated,
        )

    @property
    def agreeing(self) -> int:
        """The number of cells in which the program agrees with the print."""
        return len(self.agreeing_cells)

    @property
    def agrees_with_enough(self) -> bool:
        """Whether the program agrees with at least `LEAST_SHARE` of the block."""
        return self.agreeing >= LEAST_SHARE * self.cells

    @property
    def is_too_far(self) -> bool:
        """Whether its typical gap is one that a right program would not give."""
        return self.gap > GAP_LIMIT

    @property
    def fits(self) -> bool:
        """Whether the program agrees with enough numbers, and is not too far from them."""
        return self.agrees_with_enough and not self.is_too_far

    def is_closer_than(self, other: "Score") -> bool:
        """Compare two programs by their typical gaps or, if one has none, by how many agree."""
        if isfinite(self.gap) and isfinite(other.gap):
            return self.gap < other.gap
        return self.agreeing > other.agreeing
