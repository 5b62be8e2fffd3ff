"""The blocks of printed numbers on which each of the notebook's deviations is tried."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from statistics import median

from replication.audit.agreement import at_runs
from replication.audit.deviations import Deviation
from replication.audit.printed import Cell, where
from replication.audit.verdicts import Audit
from replication.papers.gompertz import PAPER, TABLES, figures
from replication.papers.gompertz.design import BAYES_RUNS, LOSSES, Design
from replication.papers.gompertz.tables import bayes_cells, cell
from replication.report.deviations import findings
from replication.report.text import Markdown, out_of, say
from replication.simulation.measures import Value
from replication.simulation.study import Results

Values = dict[Cell, Value]
# From a row's number to that of the scheme whose results stand in it.
Order = Callable[[int], int]

SLIP = "Other true values and hazard, and each gamma rate used as a scale"
KNOWN_BETA = "Other true values and hazard, and alpha estimated at the true beta"
REVERSED = "p reversed in each three rows"
AS_THEY_STAND = " with rows unmoved"
HALF_FLAT = "Prior 0 with a proper prior on beta"
BETAS = "rate as scale in Tables 7 and 9"
ALPHA_2 = "rate as scale in Table 5"
ALPHA_1 = "rate as scale in Table 3 up to m = 10"
ALPHA_1_LARGE = "rate as scale in Table 3 from m = 15"
ML_1 = "ML of alpha1 at the true beta"
ML_2 = "ML of alpha2 at the true beta"
ML_STATED_HAZARD = "ML of alpha2 at the true beta with the stated hazard"
LENGTHS = "range of the slipped estimates as length"
ARGUMENTS = {
    "prior 0": (BETAS, ALPHA_2, ALPHA_1, ALPHA_1_LARGE),
    "ML": (ML_1, ML_2, ML_STATED_HAZARD),
    "lengths": (LENGTHS,),
}


@dataclass(frozen=True)
class Orders:
    p_reversed: Order
    n_exchanged: Order
    threes_reversed: Order
    losses_reversed: Mapping[str, str]


def test_of(judged: Audit, argument: str) -> list[object]:
    """Printed against reconstructed, and how each of the argument's deviations fared."""
    names = ARGUMENTS[argument]
    both = [name + suffix for name in names for suffix in ("", AS_THEY_STAND)]
    return [*figures.reconstruction(judged, argument, names), findings(judged, both)]


def rearranged(results: Results, order: Order) -> Results:
    """Without the rows whose source is not in this run."""
    sources = {row: f"R{order(int(row[1:]))}" for row in results}
    return {row: results[source] for row, source in sources.items() if source in results}


def _prior_0(results: Results, *tables: int) -> Values:
    found, keep = bayes_cells(results, prior=0), where(*tables)
    return {place: at_runs(value, BAYES_RUNS) for place, value in found.items() if keep(place)}


def _ml(results: Results, name: str) -> Values:
    return {
        cell(row, name, measure): own["ML", name, measure]
        for (row, own), measure in product(results.items(), ("bias", "MSE", "length"))
    }


def _ranges(results: Results, losses: Mapping[str, str]) -> Values:
    return {
        cell(row, name, "length", loss): at_runs(
            own["Bayes", name, (losses.get(loss, loss), "range")], BAYES_RUNS
        )
        for (row, own), name, loss in product(results.items(), TABLES, LOSSES)
    }


def _both_ways(
    name: str, description: str, change: str, values: Callable[[bool], Values]
) -> list[Deviation]:
    """A program with its rows rearranged, and as evidence for that, with them as they stand."""
    moved, standing = values(True), values(False)
    # Cells that the rearrangement leaves alone are no evidence either way.
    standing = {c: value for c, value in standing.items() if moved.get(c) != value}
    return [
        Deviation(name, f"{description}; {change}.", moved),
        Deviation(name + AS_THEY_STAND, "The same, in the cells that this would move.", standing),
    ]


def deviations(
    rows: Design,
    half_flat: Results,
    bayes: Results,
    ml: Results,
    ml_stated_hazard: Results,
    orders: Orders,
) -> list[Deviation]:
    def turned(results: Results, is_on: bool, order: Order = orders.p_reversed) -> Results:
        return rearranged(results, order) if is_on else results

    def alpha_1(is_on: bool, is_small: bool = True) -> Values:
        own = turned(bayes, is_on).items()
        return _prior_0({row: v for row, v in own if (rows[row][0].m <= 10) == is_small}, 3)

    return [
        Deviation(HALF_FLAT, "Shape 1 and rate 2 for beta.", _prior_0(half_flat)),
        Deviation(BETAS, f"{SLIP}.", _prior_0(bayes, 7, 9)),
        *_both_ways(ALPHA_2, SLIP, REVERSED, lambda on: _prior_0(turned(bayes, on), 5)),
        *_both_ways(ALPHA_1, SLIP, REVERSED, alpha_1),
        Deviation(ALPHA_1_LARGE, f"{SLIP}; {REVERSED}.", alpha_1(True, is_small=False)),
        *_both_ways(
            ML_1,
            KNOWN_BETA,
            "R4 to R9 exchanged with R10 to R15",
            lambda on: _ml(turned(ml, on, orders.n_exchanged), "alpha1"),
        ),
        *_both_ways(ML_2, KNOWN_BETA, REVERSED, lambda on: _ml(turned(ml, on), "alpha2")),
        Deviation(
            ML_STATED_HAZARD,
            f"Other true values, and alpha estimated at the true beta; {REVERSED}.",
            _ml(turned(ml_stated_hazard, True), "alpha2"),
        ),
        *_both_ways(
            LENGTHS,
            "The middle 95% of the slipped estimates under Prior 0",
            "threes of rows, and losses, reversed",
            lambda on: _ranges(
                turned(bayes, on, orders.threes_reversed), orders.losses_reversed if on else {}
            ),
        ),
    ]


def length_excess(judged: Audit) -> Markdown:
    trial, printed = judged.trial(LENGTHS), PAPER.printed()
    if trial is None:
        return Markdown("")
    ratio = median(printed[c].value / value.value for c, value in trial.deviation.values.items())
    return say(
        f"The printed lengths are typically {ratio:.2f} times these ranges. The right program "
        "would give 1, so this one is at best close to it."
    )


def other_reading(judged: Audit) -> Markdown:
    if not (trial := judged.trial(HALF_FLAT)):
        return Markdown("")
    return say(
        f"This reading agrees with {out_of(trial.agreeing, trial.cells, 'printed number')} that it "
        f"has a value for. As an account of the Prior 0 columns it is {trial.outcome}."
    )
