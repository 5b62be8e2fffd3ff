"""The trial of a deviation: whether it is accepted, and whether the numbers single it out.

A deviation is accepted if its block needs one, if it fits, and if more numbers agree with it than
without it. It is singled out if it also beats its placebos and the neighbours of its constants,
and, where its form was chosen among many, fits the rows that were held back from that choice.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from statistics import median

from replication.audit.agreement import beyond_chance, is_simulated
from replication.audit.deviations import Deviation, Values
from replication.audit.printed import Cell, Printed
from replication.audit.scores import Score
from replication.simulation.measures import Value

# The outcomes of a trial.
SINGLED_OUT = "singled out"
NOT_SINGLED_OUT = "not singled out"
REJECTED = "rejected"
NOT_NEEDED = "not needed"

# The name of the placebo that every trial has.
CONSTANT = "a constant for each quantity"
LEAST_PLACEBOS = 3  # counting that one
LEAST_NEIGHBOURS = 2  # one on either side of a constant
# The median of one or two numbers would copy them, and so be no wrong program.
LEAST_FOR_A_CONSTANT = 3


@dataclass(frozen=True)
class Trial:
    """How a deviation fared on its block, beside the programs that it has to beat."""

    deviation: Deviation
    # The scores of the program with the deviation, and without it.
    score: Score
    without: Score
    # The largest gap that chance gives among all the paper's simulated numbers.
    chance_gap: float
    placebos: Mapping[str, Score]
    # For each constant that was read from the print, its neighbours.
    neighbours: Mapping[str, Mapping[str, Score]]
    # Its scores on the rows held back, and on its block before that was narrowed, if it has such.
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
        """Score a deviation and each of its rivals on the printed numbers that it moves."""
        block = [cell for cell in deviation.values if cell in printed]

        def on_block(values: Values) -> Score:
            return Score.of(block, values, printed, paper_replications)

        def on_cells(cells: Iterable[Cell], values: Values) -> Score | None:
            """Return the score on those of the cells that are printed, if any is."""
            judged = [cell for cell in cells if cell in printed]
            if not judged:
                return None
            return Score.of(judged, values, printed, paper_replications)

        def rivals(programs: Mapping[str, Values]) -> dict[str, Score]:
            """Return the scores of the programs that were run on the whole block."""
            scores = {}
            for name, values in programs.items():
                # One that was run on only a part of the block would lose for that reason alone.
                if all(cell in values for cell in block):
                    scores[name] = on_block(values)
            return scores

        unchanged = {**ours, **deviation.without}
        constant = _constant_placebo(block, deviation.values, unchanged, printed)
        neighbours = {name: rivals(programs) for name, programs in deviation.constants.items()}
        held_back = [cell for cell in block if cell in deviation.held_back]
        simulated_cells = sum(is_simulated(ours[cell]) for cell in printed if cell in ours)
        return cls(
            deviation,
            score=on_block(deviation.values),
            without=on_block(unchanged),
            chance_gap=beyond_chance(simulated_cells),
            placebos={CONSTANT: on_block(constant), **rivals(deviation.placebos)},
            neighbours=neighbours,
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
        """Return whether a program with this score accounts for the block."""
        return self.is_needed and score.fits and score.agreeing > self.without.agreeing

    @property
    def is_accepted(self) -> bool:
        """Whether the deviation accounts for its block."""
        return self.passes(self.score)

    @property
    def doubts(self) -> list[str]:
        """The reasons why the numbers would not single the deviation out, each as a clause."""
        doubts = self._doubts_from_placebos() + self._doubts_from_neighbours()
        is_confirmed = self.held_back is not None and self.held_back.fits
        if self.deviation.was_searched and not is_confirmed:
            doubts.append(
                "its form was chosen among many, with no confirmation from rows held back"
            )
        return doubts

    def _doubts_from_placebos(self) -> list[str]:
        """Return a clause if a placebo passes, and a clause if too few were run."""
        doubts = []
        passing = [name for name, score in self.placebos.items() if self.passes(score)]
        if passing:
            subject = "a placebo passes" if len(passing) == 1 else f"{len(passing)} placebos pass"
            doubts.append(f"{subject} too ({'; '.join(passing)})")
        if len(self.placebos) < LEAST_PLACEBOS:
            doubts.append("too few placebos were run")
        return doubts

    def _doubts_from_neighbours(self) -> list[str]:
        """Return a clause for each constant that is not shown to beat its neighbours."""
        doubts = []
        for constant, neighbours in self.neighbours.items():
            if len(neighbours) < LEAST_NEIGHBOURS:
                doubts.append(f"too few neighbours of {constant} were run")
            elif not all(self.score.is_closer_than(score) for score in neighbours.values()):
                doubts.append(f"{constant} fits no better than a neighbour")
        return doubts

    @property
    def is_singled_out(self) -> bool:
        """Whether the deviation is accepted, and no doubt remains that it is the cause."""
        return self.is_accepted and not self.doubts

    @property
    def outcome(self) -> str:
        """The result in words: not needed, rejected, not singled out or singled out."""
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
        name = self.deviation.in_common or self.deviation.name
        return f"{name} ({NOT_SINGLED_OUT})"


def _constant_placebo(
    block: Iterable[Cell], values: Values, unchanged: Values, printed: Mapping[Cell, Printed]
) -> Values:
    """Return the median of each quantity's printed numbers, with the deviation's tolerances.

    Where the block has too few numbers of a quantity, the placebo is "no effect": their values
    without the deviation.
    """
    by_quantity = defaultdict(list)
    for cell in block:
        if printed[cell].is_readable:
            by_quantity[cell.quantity].append(cell)
    constant: dict[Cell, Value] = {}
    for cells in by_quantity.values():
        if len(cells) < LEAST_FOR_A_CONSTANT:
            constant |= {cell: unchanged[cell] for cell in cells if cell in unchanged}
        else:
            middle = median(printed[cell].value for cell in cells)
            constant |= {cell: replace(values[cell], value=middle) for cell in cells}
    return constant
