"""Where each of the notebook's results stands in Tables 3 to 10, and the audit of them."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import product

from replication.audit.deviations import Deviation
from replication.audit.identities import Identity
from replication.audit.printed import SEPARATOR, Cell, label
from replication.audit.verdicts import Audit, Undefined, audit
from replication.papers.gompertz import PAPER
from replication.papers.gompertz.design import (
    BAYES_RUNS,
    LEVEL,
    PARAMETERS,
    STATED_RUNS,
    Design,
    Row,
    cause_of,
    losses_in,
    symbol_of,
)
from replication.simulation.measures import Value
from replication.simulation.study import Results

# Each parameter has one table of biases and MSEs, and one of lengths and coverages.
ESTIMATE_TABLES = {"alpha1": 3, "alpha2": 5, "beta1": 7, "beta2": 9}
INTERVAL_TABLES = {"alpha1": 4, "alpha2": 6, "beta1": 8, "beta2": 10}
INTERVAL_MEASURES = ("length", "coverage")
MEASURES = ("bias", "MSE", *INTERVAL_MEASURES)

INFINITE = Undefined("the ML estimate has an infinite mean, through samples that a study meets")
BARELY_INFINITE = Undefined(
    "the ML estimate has an infinite mean, but only through samples that a study would rarely meet"
)
IMPROPER = Undefined("there is no posterior if all of Prior 0's constants are 0, as we read it")


def cell(row: str, parameter: str, measure: str, loss: str | None = None, prior: int = 1) -> Cell:
    """Return the cell of a Bayes result under this loss and prior or, without a loss, of ML's."""
    tables = INTERVAL_TABLES if measure in INTERVAL_MEASURES else ESTIMATE_TABLES
    column = "ML" if loss is None else label(loss, f"prior {prior}")
    return Cell(tables[parameter], label(row, measure), column)


def printed_rows(design: Design) -> Design:
    """Return the rows of the design that the paper prints."""
    printed = PAPER.printed()
    return {
        row: setting for row, setting in design.items() if cell(row, "alpha1", "bias") in printed
    }


def bayes_cells(results: Results, prior: int) -> dict[Cell, Value]:
    """Return the Bayes results that a study has, by their cells in the columns of this prior."""
    values = {}
    for row, parameter, measure, loss in product(results, PARAMETERS, MEASURES, losses_in(results)):
        # A credible interval does not depend on the loss.
        key = ("Bayes", parameter, measure if measure in INTERVAL_MEASURES else (loss, measure))
        if key in results[row]:
            values[cell(row, parameter, measure, loss, prior)] = results[row][key]
    return values


def meets_the_tail(row: Row, parameter: str) -> bool:
    """Return whether a study of the stated size expects a sample that makes ML's mean infinite.

    For alpha it always does. For beta that takes a *late start*, in which the cause first strikes
    at the last failure but one.
    """
    if symbol_of(parameter) == "alpha":
        return True
    expected_late_starts = row["late start", cause_of(parameter)].value * STATED_RUNS
    return expected_late_starts >= 1


def _ml_value(row: Row, parameter: str, measure: str) -> Value | Undefined:
    """Return the coverage of ML's Wald interval. Its other measures are means that do not exist."""
    if measure == "coverage":
        return row["ML", parameter, "wald"]
    return INFINITE if meets_the_tail(row, parameter) else BARELY_INFINITE


def cells(results: Results) -> dict[Cell, Value | Undefined]:
    """Return our value for every cell of these rows, or the reason why it has none."""
    values: dict[Cell, Value | Undefined] = {}
    under_prior_1 = bayes_cells(results, prior=1)
    losses = losses_in(results)
    for row, parameter, measure in product(results, PARAMETERS, MEASURES):
        values[cell(row, parameter, measure)] = _ml_value(results[row], parameter, measure)
        for loss in losses:
            values[cell(row, parameter, measure, loss, prior=0)] = IMPROPER
            place = cell(row, parameter, measure, loss, prior=1)
            values[place] = under_prior_1[place]
    return values


def no_effect(place: Cell) -> float:
    """Return what a cell would hold with nothing to find: the nominal level, or else 0."""
    return LEVEL if "coverage" in place.row else 0.0


def fewest_runs(place: Cell) -> int:
    """Return the fewest runs that may lie behind a printed number."""
    return STATED_RUNS if place.column == "ML" else BAYES_RUNS


def block_of(place: Cell) -> Hashable:
    """Return a key that is shared by the cells on which one broken bound casts doubt.

    A block is ML, or one prior, for one parameter. Its two tables come from the same estimates.
    """
    follows_its_estimates = place.table in INTERVAL_TABLES.values()
    estimate_table = place.table - 1 if follows_its_estimates else place.table
    ml_or_prior = place.column.split(SEPARATOR)[-1]
    return estimate_table, ml_or_prior


def judge(
    results: Results,
    readings: Sequence[Deviation],
    deviations: Sequence[Deviation],
    bounds: Iterable[Identity],
) -> Audit:
    """Return the verdict on every printed number of this run's rows.

    The other ``readings`` of the paper's text are tried like the deviations. No number that one of
    them could have given is marked impossible.
    """
    return audit(
        PAPER.printed(),
        cells(results),
        paper_replications=lambda _: STATED_RUNS,
        deviations=[*readings, *deviations],
        identities=bounds,
        no_effect=no_effect,
        fewest_replications=fewest_runs,
        other_readings=[reading.values for reading in readings],
        block_of=block_of,
    )
