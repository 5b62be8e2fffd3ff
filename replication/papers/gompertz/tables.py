"""Where each of the notebook's results stands in Tables 3 to 10."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from replication.audit.deviations import Deviation
from replication.audit.identities import Identity
from replication.audit.printed import SEPARATOR, Cell, label
from replication.audit.verdicts import Audit, Undefined, audit
from replication.papers.gompertz import PAPER, TABLES
from replication.papers.gompertz.design import BAYES_RUNS, STATED_RUNS, Design, losses_in
from replication.simulation.measures import Value
from replication.simulation.study import Results

ON_INTERVALS = ("length", "coverage")
MEASURES = ("bias", "MSE", *ON_INTERVALS)
INFINITE = Undefined("the ML estimate has an infinite mean, through samples that a study meets")
BARELY_INFINITE = Undefined(
    "the ML estimate has an infinite mean, but only through samples that a study would rarely meet"
)
IMPROPER = Undefined("there is no posterior if all of Prior 0's constants are 0, as we read it")


def cell(row: str, name: str, measure: str, loss: str = "", prior: int = 1) -> Cell:
    """Without a loss, ML's."""
    column = label(loss, f"prior {prior}") if loss else "ML"
    return Cell(TABLES[name] + (measure in ON_INTERVALS), label(row, measure), column)


def printed_rows(design: Design) -> Design:
    printed = PAPER.printed()
    return {row: own for row, own in design.items() if cell(row, "alpha1", "bias") in printed}


def bayes_cells(results: Results, prior: int) -> dict[Cell, Value]:
    values = {}
    losses = losses_in(results)
    for (row, own), name, measure, loss in product(results.items(), TABLES, MEASURES, losses):
        # A credible interval does not depend on the loss.
        key = ("Bayes", name, measure if measure in ON_INTERVALS else (loss, measure))
        if key in own:
            values[cell(row, name, measure, loss, prior)] = own[key]
    return values


def meets_the_tail(own: Mapping[Any, Value], name: str) -> bool:
    """Whether a study of the stated size expects a sample of the kind that has no mean."""
    return "alpha" in name or own["late start", int(name[-1])].value * STATED_RUNS >= 1


def cells(results: Results) -> dict[Cell, Value | Undefined]:
    values: dict[Cell, Value | Undefined] = {}
    bayes = bayes_cells(results, prior=1)
    losses = losses_in(results)
    for (row, own), name, measure in product(results.items(), TABLES, MEASURES):
        mean = INFINITE if meets_the_tail(own, name) else BARELY_INFINITE
        values[cell(row, name, measure)] = (
            own["ML", name, "wald"] if measure == "coverage" else mean
        )
        for loss in losses:
            values[cell(row, name, measure, loss, prior=0)] = IMPROPER
            place = cell(row, name, measure, loss)
            values[place] = bayes[place]
    return values


def fewest_runs(place: Cell) -> int:
    return STATED_RUNS if place.column == "ML" else BAYES_RUNS


def block_of(place: Cell) -> Hashable:
    """ML, or one prior, for one parameter. Its two tables come from the same estimates."""
    return (place.table - 3) // 2, place.column.split(SEPARATOR)[-1]


def judge(
    results: Results,
    readings: Sequence[Deviation],
    deviations: Sequence[Deviation],
    bounds: Iterable[Identity],
) -> Audit:
    """The ``readings`` of the paper's text are tried too, and spare what they could have given."""
    return audit(
        PAPER.printed(),
        cells(results),
        lambda _: STATED_RUNS,
        [*readings, *deviations],
        bounds,
        lambda place: 0.95 * ("coverage" in place.row),
        fewest_replications=fewest_runs,
        other_readings=[reading.values for reading in readings],
        block_of=block_of,
    )
