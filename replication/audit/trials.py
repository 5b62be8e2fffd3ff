"""The trial of a deviation: whether it is accepted, and whether the numbers single it out."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from statistics import median

from replication.audit.agreement import beyond_chance
from replication.audit.deviations import Deviation, Values
from replication.audit.printed import Cell, Printed
from replication.audit.scores import Score
from replication.simulation.measures import Value

SINGLED_OUT = "singled out"
NOT_SINGLED_OUT = "not singled out"
REJECTED = "rejected"
NOT_NEEDED = "not needed"

CONSTANT = "a constant for each quantity"
LEAST_PLACEBOS = 3
LEAST_NEIGHBOURS = 2
# The median of one or two numbers would copy them, and so be no wrong program.
LEAST_FOR_A_CONSTANT = 3


@dataclass(frozen=True)
class Trial:
    """How a deviation fared on its block, beside the programs that it has to beat."""

    deviation: Deviation
    score: Score
    without: Score
    # The largest gap that chance gives among all the paper's simulated numbers.
    chance_gap: float
    placebos: Mapping[str, Score]
    # For each constant that was read from the print, its neighbours.
    neighbours: Mapping[str, Mapping[str, Score]]
    held_back: Score | None
    before_narrowing: Score | None

    @classmethod
    def of(
        cls,
        deviation: Deviation,
        printed: Mapping[Cell, Printed],
        ours: Values,
        paper_replications: Callable[[Cell], float],
    ) -> "Trial":
        block = [cell for cell in deviation.values if cell in printed]

        def on_block(values: Values) -> Score:
            return Score.of(block, values, printed, paper_replications)

        def on_cells(cells: Iterable[Cell], values: Values) -> Score | None:
            judged = [cell for cell in cells if cell in printed]
            return Score.of(judged, values, printed, paper_replications) if judged else None

        def rivals(programs: Mapping[str, Values]) -> dict[str, Score]:
            # One that was run on only a part of the block would lose for that reason alone.
            return {
                name: on_block(values)
                for name, values in programs.items()
                if all(cell in values for cell in block)
            }

        unchanged = {**ours, **deviation.without}
        constant = _constant_placebo(block, deviation.values, unchanged, printed)
        held_back = (cell for cell in block if cell in deviation.held_back)
        simulated = sum(ours[cell].spread > 0 for cell in printed if cell in ours)
        return cls(
            deviation,
            score=on_block(deviation.values),
            without=on_block(unchanged),
            chance_gap=beyond_chance(simulated),
            placebos={CONSTANT: on_block(constant), **rivals(deviation.placebos)},
            neighbours={name: rivals(beside) for name, beside in deviation.constants.items()},
            held_back=on_cells(held_back, deviation.values),
            before_narrowing=on_cells(deviation.before_narrowing, deviation.before_narrowing),
        )

    @property
    def is_needed(self) -> bool:
        """Whether the block fails without the deviation, as no right program would.

        Numbers that share their samples miss in clumps, and many blocks may be tried. So one
        number must also miss by more than chance would let any of the paper's.
        """
        if self.without.certain_misses:
            return True
        return not self.without.fits and self.without.largest_gap > self.chance_gap

    def passes(self, score: Score) -> bool:
        """Whether a program with this score accounts for the block."""
        return self.is_needed and score.fits and score.agreeing > self.without.agreeing

    @property
    def is_accepted(self) -> bool:
        return self.passes(self.score)

    @property
    def doubts(self) -> list[str]:
        """Why the numbers would not single the deviation out, each as a clause."""
        found = []
        if passing := [name for name, score in self.placebos.items() if self.passes(score)]:
            subject = "a placebo passes" if len(passing) == 1 else f"{len(passing)} placebos pass"
            found.append(f"{subject} too ({'; '.join(passing)})")
        if len(self.placebos) < LEAST_PLACEBOS:
            found.append("too few placebos were run")
        for constant, neighbours in self.neighbours.items():
            if len(neighbours) < LEAST_NEIGHBOURS:
                found.append(f"too few neighbours of {constant} were run")
            elif not all(map(self.score.is_closer_than, neighbours.values())):
                found.append(f"{constant} fits no better than a neighbour")
        is_confirmed = self.held_back is not None and self.held_back.fits
        if self.deviation.was_searched and not is_confirmed:
            found.append("its form was chosen among many, with no confirmation from rows held back")
        return found

    @property
    def is_singled_out(self) -> bool:
        return self.is_accepted and not self.doubts

    @property
    def outcome(self) -> str:
        if not self.is_needed:
            return NOT_NEEDED
        if not self.is_accepted:
            return REJECTED
        return NOT_SINGLED_OUT if self.doubts else SINGLED_OUT

    @property
    def cause(self) -> str:
        """What may be named as the cause of the block's numbers, if the deviation is accepted."""
        if self.is_singled_out:
            return self.deviation.name
        return f"{self.deviation.in_common or self.deviation.name} ({NOT_SINGLED_OUT})"


def _constant_placebo(
    block: Iterable[Cell], values: Values, unchanged: Values, printed: Mapping[Cell, Printed]
) -> Values:
    """For each quantity, the median of its printed numbers, with the deviation's tolerances.

    Where the block has too few numbers of a quantity, the placebo is "no effect": their values
    without the deviation.
    """
    quantities = defaultdict(list)
    for cell in block:
        if printed[cell].is_readable:
            quantities[cell.quantity].append(cell)
    constant: dict[Cell, Value] = {}
    for cells in quantities.values():
        if len(cells) < LEAST_FOR_A_CONSTANT:
            constant |= {cell: unchanged[cell] for cell in cells if cell in unchanged}
        else:
            middle = median(printed[cell].value for cell in cells)
            constant |= {cell: replace(values[cell], value=middle) for cell in cells}
    return constant
