"""The blocks of printed numbers on which each of the notebook's deviations is tried."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import product

from replication.audit.agreement import at_runs
from replication.audit.deviations import Deviation, Values
from replication.audit.printed import SEPARATOR, only, where
from replication.papers.gompertz import TABLES
from replication.papers.gompertz.design import BAYES_RUNS, LOSSES, Design
from replication.papers.gompertz.tables import bayes_cells, cell
from replication.simulation.study import Results

# From a row's number to that of the scheme whose results stand in it.
Order = Callable[[int], int]
# From a program's results, its values in the cells of one block.
Placement = Callable[[Results], Values]

UNMOVED = "rows unmoved"
P_REVERSED = "p reversed in each three rows"
N_EXCHANGED = "R4 to R9 exchanged with R10 to R15"
THREES_REVERSED = "the threes of rows reversed"
SLIP = "Other true values and hazard, and each gamma rate used as a scale"
KNOWN_BETA = "Other true values and hazard, and alpha estimated at the true beta"
RATE = "the rate 0.001"

SAMPLER = "the stated sampler"
PRINTED_WEIGHTS = "the stated sampler with its weights as printed"
HALF_FLAT = "Prior 0 with a proper prior on beta"
BETAS = "rate as scale in Tables 7 and 9"
ALPHA_2 = "rate as scale in Table 5"
ALPHA_1 = "rate as scale in Table 3 up to m = 10"
ALPHA_1_LARGE = "rate as scale in Table 3 from m = 15"
ML_1 = "ML of alpha1 at the true beta"
ML_2 = "ML of alpha2 at the true beta"
ML_COVERAGE = "Wald coverage of alpha1 at the true beta"
LENGTHS = "range of the slipped estimates as length"
ARGUMENTS = {
    "prior 0": (BETAS, ALPHA_2, ALPHA_1, ALPHA_1_LARGE),
    "ML": (ML_1, ML_2),
    "lengths": (LENGTHS,),
}
# Table 2 has its rows with n = 30 first. A search chooses on those, and confirms on the others.
CHOSEN_ON = where(row=r"^R[1-9] ")
HELD_BACK = where(row=r"^R1\d ")


@dataclass(frozen=True)
class Orders:
    p_reversed: Order
    n_exchanged: Order
    threes_reversed: Order
    losses_reversed: Mapping[str, str]

    @property
    def of_rows(self) -> dict[str, Order]:
        return {
            UNMOVED: int,
            P_REVERSED: self.p_reversed,
            N_EXCHANGED: self.n_exchanged,
            THREES_REVERSED: self.threes_reversed,
        }


@dataclass(frozen=True)
class Program:
    """The results of an inferred program, and of those that it has to beat."""

    results: Results
    placebos: Mapping[str, Results]
    # For each constant, the results with a value on either side of it.
    neighbours: Mapping[str, Mapping[str, Results]]


def rearranged(results: Results, order: Order) -> Results:
    """Without the rows whose source is not in this run."""
    sources = {row: f"R{order(int(row[1:]))}" for row in results}
    return {row: results[source] for row, source in sources.items() if source in results}


def at_bayes_runs(results: Results, prior: int) -> Values:
    # A loss that a reader adds has no printed cells on which to try a program.
    values = only(bayes_cells(results, prior), lambda c: c.column.split(SEPARATOR)[0] in LOSSES)
    return {place: at_runs(value, BAYES_RUNS) for place, value in values.items()}


def ml_cells(results: Results, name: str, measures: Mapping[str, str]) -> Values:
    """``measures`` has each measure of the tables, and its name in the results."""
    return {
        cell(row, name, measure): own["ML", name, key]
        for (row, own), (measure, key) in product(results.items(), measures.items())
    }


def readings(sampler: Results, printed_weights: Results, half_flat: Results) -> list[Deviation]:
    """The programs other than ours that the paper's text may be read to state."""
    draws = "Importance sampling under Prior 1, with 1,000 draws"
    return [
        Deviation(SAMPLER, f"{draws} and the weights corrected.", at_bayes_runs(sampler, 1)),
        Deviation(PRINTED_WEIGHTS, f"{draws}.", at_bayes_runs(printed_weights, 1)),
        Deviation(HALF_FLAT, "Shape 1 and rate 2 for beta.", at_bayes_runs(half_flat, 0)),
    ]


def _tried(
    name: str,
    description: str,
    program: Program,
    place: Placement,
    orders: Orders,
    order: str,
    constants: tuple[str, ...] = (),
) -> Deviation:
    """A program with its rows in one order. If it moves them, the other orders are placebos."""

    def placed(results: Results, own: str = order) -> Values:
        return place(rearranged(results, orders.of_rows[own]))

    placebos = {placebo: placed(results) for placebo, results in program.placebos.items()}
    if order != UNMOVED:
        description += f"; {order}"
        placebos |= {own: placed(program.results, own) for own in orders.of_rows if own != order}
    beside = {
        constant: {value: placed(results) for value, results in neighbours.items()}
        for constant, neighbours in program.neighbours.items()
        if constant.startswith(constants)
    }
    return Deviation(
        name, f"{description}.", placed(program.results), placebos=placebos, constants=beside
    )


def _of_prior_0(rows: Design, program: Program, orders: Orders) -> list[Deviation]:
    def tried(name: str, tables: tuple[int, ...], order: str, *constants: str) -> Deviation:
        def place(results: Results) -> Values:
            return only(at_bayes_runs(results, 0), where(*tables))

        found = _tried(name, SLIP, program, place, orders, order, constants)
        return replace(found, in_common="other true values, and a gamma rate used as a scale")

    table_3 = tried(ALPHA_1, (3,), P_REVERSED, "alpha1")
    small = {row for row, (scheme, _) in rows.items() if scheme.m <= 10}
    up_to_10 = only(table_3.values, lambda place: place.row.split()[0] in small)
    from_15 = only(table_3.values, lambda place: place not in up_to_10)
    return [
        tried(BETAS, (7, 9), UNMOVED, "beta1", "beta2", RATE),
        tried(ALPHA_2, (5,), P_REVERSED, "alpha2"),
        replace(table_3, values=up_to_10, before_narrowing=table_3.values if from_15 else {}),
        replace(table_3, name=ALPHA_1_LARGE, values=from_15, constants={}),
    ]


def _of_ml(program: Program, orders: Orders) -> list[Deviation]:
    def tried(name: str, parameter: str, order: str, measures: Mapping[str, str]) -> Deviation:
        def place(results: Results) -> Values:
            return ml_cells(results, parameter, measures)

        found = _tried(name, KNOWN_BETA, program, place, orders, order)
        return replace(found, in_common="other true values, and ML at the true beta")

    means = {measure: measure for measure in ("bias", "MSE", "length")}
    coverage = tried(ML_COVERAGE, "alpha1", THREES_REVERSED, {"coverage": "wald"})
    return [
        tried(ML_1, "alpha1", N_EXCHANGED, means),
        tried(ML_2, "alpha2", P_REVERSED, means),
        replace(coverage, was_searched=True, held_back=set(only(coverage.values, HELD_BACK))),
    ]


def _of_lengths(slipped: Results, orders: Orders) -> Deviation:
    def ranges(results: Results, losses: Mapping[str, str] = orders.losses_reversed) -> Values:
        return {
            cell(row, name, "length", loss): at_runs(
                own["Bayes", name, (losses.get(loss, loss), "range")], BAYES_RUNS
            )
            for (row, own), name, loss in product(results.items(), TABLES, LOSSES)
        }

    description = "The middle 95% of the slipped estimates under Prior 0; the losses reversed"
    found = _tried(LENGTHS, description, Program(slipped, {}, {}), ranges, orders, THREES_REVERSED)
    losses_unmoved = ranges(rearranged(slipped, orders.threes_reversed), {})
    return replace(
        found,
        placebos={**found.placebos, "losses unmoved": losses_unmoved},
        in_common="a length of the size of the slipped estimates",
        was_searched=True,
    )


def deviations(rows: Design, bayes: Program, ml: Program, orders: Orders) -> list[Deviation]:
    return [
        *_of_prior_0(rows, bayes, orders),
        *_of_ml(ml, orders),
        _of_lengths(bayes.results, orders),
    ]
