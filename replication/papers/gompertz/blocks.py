"""The blocks of printed numbers on which each of the notebook's deviations is tried.

Several programs fit only if their results stand in other rows than their own. The notebook tries
four orders of the rows. Where a deviation moves its rows, the other three orders are placebos.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import product

from replication.audit.agreement import at_runs
from replication.audit.deviations import Deviation, Values
from replication.audit.printed import SEPARATOR, Cell, only, where
from replication.papers.gompertz.design import (
    BAYES_RUNS,
    LOSSES,
    PARAMETERS,
    Design,
    scheme_number,
)
from replication.papers.gompertz.tables import bayes_cells, cell
from replication.simulation.study import Results

# From a row's number to that of the scheme whose results stand in it.
Order = Callable[[int], int]
# From a program's results to its values in the cells of one block.
Placement = Callable[[Results], Values]

# The names of the orders of rows.
UNMOVED = "rows unmoved"
P_REVERSED = "p reversed in each three rows"
N_EXCHANGED = "R4 to R9 exchanged with R10 to R15"
THREES_REVERSED = "the threes of rows reversed"

# The names of the other readings of the paper's text.
SAMPLER = "the stated sampler"
PRINTED_WEIGHTS = "the stated sampler with its weights as printed"
HALF_FLAT = "Prior 0 with a proper prior on beta"

# The names of the deviations.
SLIPPED_BETAS = "rate as scale in Tables 7 and 9"
SLIPPED_ALPHA_2 = "rate as scale in Table 5"
SLIPPED_ALPHA_1 = "rate as scale in Table 3 up to m = 10"
SLIPPED_ALPHA_1_LARGE_M = "rate as scale in Table 3 from m = 15"
ML_ALPHA_1 = "ML of alpha1 at the true beta"
ML_ALPHA_2 = "ML of alpha2 at the true beta"
ML_COVERAGE = "Wald coverage of alpha1 at the true beta"
LENGTHS = "range of the slipped estimates as length"
# The deviations that each section of the notebook's audit reports.
IN_SECTION = {
    "prior 0": (SLIPPED_BETAS, SLIPPED_ALPHA_2, SLIPPED_ALPHA_1, SLIPPED_ALPHA_1_LARGE_M),
    "ML": (ML_ALPHA_1, ML_ALPHA_2),
    "lengths": (LENGTHS,),
}
# Those from which we infer other true values than the stated ones.
WITH_OTHER_TRUTH = (*IN_SECTION["prior 0"], *IN_SECTION["ML"])

# The name of the constant that was read from the print, besides the four true values.
RATE = "the rate 0.001"
# Table 3 is judged in two blocks, split where we saw the fit end.
MOST_FAILURES_THAT_FIT = 10

# Table 2 has its rows with n = 30 first. A search chooses on those, and confirms on the others.
CHOSEN_ON = where(row=r"^R[1-9] ")
HELD_BACK = where(row=r"^R1\d ")


@dataclass(frozen=True)
class Orders:
    """The notebook's rearrangements of the rows, and of the losses."""

    p_reversed: Order
    n_exchanged: Order
    threes_reversed: Order
    # For each loss that is moved, the loss whose results stand in its column.
    losses_reversed: Mapping[str, str]

    @property
    def of_rows(self) -> dict[str, Order]:
        """The notebook tries these four orders of rows, each under its name."""
        return {
            UNMOVED: lambda number: number,
            P_REVERSED: self.p_reversed,
            N_EXCHANGED: self.n_exchanged,
            THREES_REVERSED: self.threes_reversed,
        }


@dataclass(frozen=True)
class Program:
    """The results of an inferred program, and of those that it has to beat."""

    results: Results
    placebos: Mapping[str, Results]
    # For each constant, such as "alpha1 = 0.5", the results with a value on either side of it.
    neighbours: Mapping[str, Mapping[str, Results]]


def rearranged(results: Results, order: Order) -> Results:
    """Return the results in this order of rows, without rows whose source is not in this run."""
    moved = {}
    for row in results:
        source = f"R{order(scheme_number(row))}"
        if source in results:
            moved[row] = results[source]
    return moved


def ml_cells(results: Results, parameter: str, measures: Mapping[str, str]) -> Values:
    """Return a program's values for one parameter, by their cells in ML's column.

    ``measures`` maps each measure of the tables to its name in the results.
    """
    return {
        cell(row, parameter, measure): results[row]["ML", parameter, measures[measure]]
        for row, measure in product(results, measures)
    }


def _has_printed_loss(place: Cell) -> bool:
    """Return whether a Bayes cell is under one of the paper's losses, and not a reader's own."""
    return place.column.split(SEPARATOR)[0] in LOSSES


def _at_bayes_runs(results: Results, prior: int) -> Values:
    """Return a program's values in the printed columns of a prior, to be judged at `BAYES_RUNS`."""
    values = only(bayes_cells(results, prior), _has_printed_loss)
    return {place: at_runs(value, BAYES_RUNS) for place, value in values.items()}


def readings(sampler: Results, printed_weights: Results, half_flat: Results) -> list[Deviation]:
    """Return the programs other than ours that the paper's text may be read to state."""
    draws = "Importance sampling under Prior 1, with 1,000 draws"
    return [
        Deviation(SAMPLER, f"{draws} and the weights corrected.", _at_bayes_runs(sampler, prior=1)),
        Deviation(PRINTED_WEIGHTS, f"{draws}.", _at_bayes_runs(printed_weights, prior=1)),
        Deviation(HALF_FLAT, "Shape 1 and rate 2 for beta.", _at_bayes_runs(half_flat, prior=0)),
    ]


def deviations(rows: Design, slipped: Program, ml: Program, orders: Orders) -> list[Deviation]:
    """Return the deviations of the slipped sampler, and of ML at the true beta."""
    return [
        *_slipped_sampler(rows, slipped, orders),
        *_ml_at_true_beta(ml, orders),
        _range_as_length(slipped.results, orders),
    ]


def _in_order(
    name: str,
    description: str,
    program: Program,
    place: Placement,
    orders: Orders,
    order: str,
    constants: tuple[str, ...] = (),
) -> Deviation:
    """Return a program with its rows in the named order, as a deviation with its rivals.

    It must beat the neighbours of each constant whose name starts with one of ``constants``.
    """

    def placed(results: Results, in_order: str = order) -> Values:
        return place(rearranged(results, orders.of_rows[in_order]))

    def all_placed(rivals: Mapping[str, Results]) -> dict[str, Values]:
        return {rival: placed(results) for rival, results in rivals.items()}

    placebos = all_placed(program.placebos)
    if order != UNMOVED:
        description += f"; {order}"
        for other_order in orders.of_rows:
            if other_order != order:
                placebos[other_order] = placed(program.results, other_order)
    neighbours = {
        constant: all_placed(rivals)
        for constant, rivals in program.neighbours.items()
        if constant.startswith(constants)
    }
    return Deviation(
        name, f"{description}.", placed(program.results), placebos=placebos, constants=neighbours
    )


def _slipped_sampler(rows: Design, program: Program, orders: Orders) -> list[Deviation]:
    """Return the slipped sampler on four blocks of the biases and MSEs under Prior 0."""
    description = "Other true values and hazard, and each gamma rate used as a scale"

    def tried_on(tables: list[int], name: str, order: str, constants: tuple[str, ...]) -> Deviation:
        """Return the slipped sampler as a deviation on these tables."""

        def place(results: Results) -> Values:
            return only(_at_bayes_runs(results, prior=0), where(*tables))

        deviation = _in_order(name, description, program, place, orders, order, constants)
        return replace(deviation, in_common="other true values, and a gamma rate used as a scale")

    def has_few_failures(place: Cell) -> bool:
        """Return whether a cell lies in the part of Table 3 where the program fits."""
        row, _ = place.row.split(SEPARATOR)
        scheme, _ = rows[row]
        return scheme.m <= MOST_FAILURES_THAT_FIT

    table_3 = tried_on([3], SLIPPED_ALPHA_1, P_REVERSED, constants=("alpha1",))
    small_m = only(table_3.values, has_few_failures)
    large_m = only(table_3.values, lambda place: place not in small_m)
    return [
        tried_on([7, 9], SLIPPED_BETAS, UNMOVED, constants=("beta1", "beta2", RATE)),
        tried_on([5], SLIPPED_ALPHA_2, P_REVERSED, constants=("alpha2",)),
        replace(table_3, values=small_m, before_narrowing=table_3.values if large_m else {}),
        replace(table_3, name=SLIPPED_ALPHA_1_LARGE_M, values=large_m, constants={}),
    ]


def _ml_at_true_beta(program: Program, orders: Orders) -> list[Deviation]:
    """Return ML at the true beta on the means for each alpha, and on the coverages of alpha1."""
    description = "Other true values and hazard, and alpha estimated at the true beta"

    def tried_on(parameter: str, measures: Mapping[str, str], name: str, order: str) -> Deviation:
        """Return the program as a deviation on these measures of one parameter."""

        def place(results: Results) -> Values:
            return ml_cells(results, parameter, measures)

        deviation = _in_order(name, description, program, place, orders, order)
        return replace(deviation, in_common="other true values, and ML at the true beta")

    means = {"bias": "bias", "MSE": "MSE", "length": "length"}
    coverage = tried_on("alpha1", {"coverage": "wald"}, ML_COVERAGE, THREES_REVERSED)
    return [
        tried_on("alpha1", means, ML_ALPHA_1, N_EXCHANGED),
        tried_on("alpha2", means, ML_ALPHA_2, P_REVERSED),
        replace(coverage, was_searched=True, held_back=set(only(coverage.values, HELD_BACK))),
    ]


def _range_as_length(slipped: Results, orders: Orders) -> Deviation:
    """Return the range of the slipped estimates across the runs, on the lengths under Prior 1."""

    def place(results: Results, moved_losses: Mapping[str, str] = orders.losses_reversed) -> Values:
        """Return the ranges in the cells of the lengths, with these losses moved."""
        values = {}
        for row, parameter, loss in product(results, PARAMETERS, LOSSES):
            source = moved_losses.get(loss, loss)
            value = results[row]["Bayes", parameter, (source, "range")]
            values[cell(row, parameter, "length", loss, prior=1)] = at_runs(value, BAYES_RUNS)
        return values

    description = "The middle 95% of the slipped estimates under Prior 0; the losses reversed"
    program = Program(slipped, placebos={}, neighbours={})
    deviation = _in_order(LENGTHS, description, program, place, orders, THREES_REVERSED)
    losses_unmoved = place(rearranged(slipped, orders.threes_reversed), moved_losses={})
    return replace(
        deviation,
        placebos={**deviation.placebos, "losses unmoved": losses_unmoved},
        in_common="a length of the size of the slipped estimates",
        was_searched=True,
    )
