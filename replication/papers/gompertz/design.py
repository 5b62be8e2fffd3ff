"""The paper's design, checks of the notebook's parameters, and the types of its results."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Parameter
from replication.errors import InputError, probability, unknown, whole_number
from replication.papers.parameters import grid, sample_size
from replication.samples import BinomialRemovals, Progressive
from replication.simulation.measures import Tally, Value
from replication.simulation.study import Results

CAUSES = (1, 2)
# The name of a parameter is one of these symbols, followed by its cause.
SYMBOLS = ("alpha", "beta")
STATED_TRUTH = {"alpha1": 0.7, "alpha2": 0.8, "beta1": 0.2, "beta2": 0.3}
PARAMETERS = tuple(STATED_TRUTH)
BETAS = ("beta1", "beta2")
# The paper's losses. A reader may add others.
LOSSES = ("squared", "LINEX -0.5", "LINEX 0.5", "entropy -0.5", "entropy 0.5")
PRIORS = (0, 1)  # as the paper numbers them
PRIOR_1 = (1, 2, 1, 2)  # the shape and the rate for alpha, then for beta
LEVEL = 0.95  # of every interval

PRINTED_SCHEMES = 18
KINDS_OF_REMOVALS = ("fixed", "binomial")
LEAST_FAILURES = 2

STATED_RUNS = 10_000  # as the paper states
BAYES_RUNS = 1_000  # as the digits of its Bayes coverages suggest

# A quantile's slope is measured between the shares that lie this far to either side of its own.
QUANTILE_WINDOW = 0.0125

# A scheme and its removal probability. The notebook writes these as plain tuples.
Setting = tuple[Progressive | BinomialRemovals, float]
# Each setting under the label of its row. The paper's own are "R1" to "R18".
Design = dict[str, Setting]
# The results at one setting. Most keys have the form (method, parameter, measure), and the measure
# of a Bayes estimate is itself a pair, such as ("squared", "MSE").
Row = Mapping[Any, Value]


def checked(schemes: Any, truth: Any, removals: Any) -> tuple[list[Any] | None, dict[str, float]]:
    """Return the notebook's schemes and its true values by name, or refuse them.

    Each scheme is a number of Table 2 or a list [n, m, p]. None, for all of Table 2, stays None.
    """
    if removals not in KINDS_OF_REMOVALS:
        raise unknown("kind of removals", removals, KINDS_OF_REMOVALS)
    true_values = _checked_truth(truth)
    if schemes is None:
        return None, true_values
    return [_checked_scheme(entry) for entry in grid("schemes", schemes)], true_values


def _checked_truth(truth: Any) -> dict[str, float]:
    """Return the four true values by name, or refuse any that is not positive."""
    if isinstance(truth, dict):  # the notebook's cell has been run before
        truth = list(truth.values())
    values, *further_lists = grid("truth", truth, width=len(PARAMETERS))
    if further_lists:
        raise InputError("truth must be one list of 4 values: alpha1, alpha2, beta1 and beta2.")
    return {
        parameter: Parameter(parameter, lower=0).check(value)
        for parameter, value in zip(PARAMETERS, values, strict=True)
    }


def _checked_scheme(entry: Any) -> int | list[Any]:
    """Return a number of Table 2 or a list [n, m, p], or refuse anything else."""
    match entry:
        case int():
            return whole_number("A scheme's number", entry, 1, PRINTED_SCHEMES)
        case [n, m, p]:
            p = probability("The removal probability p", p)
            return [sample_size(n), whole_number("m", m, LEAST_FAILURES), p]
    raise InputError(f"A scheme is a number of Table 2 or a list [n, m, p], not {entry!r}.")


def most_failures(schemes: list[Any] | None) -> int:
    """Return the largest m among the plans [n, m, p] that a reader added, or 1 if there is none."""
    plans = [entry for entry in schemes or () if isinstance(entry, list)]
    return max((m for _, m, _ in plans), default=1)


def symbol_of(parameter: str) -> str:
    """Return "alpha" for "alpha2", and so on."""
    return parameter[:-1]


def cause_of(parameter: str) -> int:
    """Return 2 for "alpha2", and so on."""
    return int(parameter[-1])


def scheme_number(row: str) -> int:
    """Return the number in Table 2 of a printed row, such as 4 for "R4"."""
    return int(row.removeprefix("R"))


def rows_by_failures(design: Design) -> dict[int, list[str]]:
    """Return the labels of the rows that have each number of failures, from the least."""
    rows: dict[int, list[str]] = {}
    for row, (scheme, _) in design.items():
        rows.setdefault(scheme.m, []).append(row)
    return dict(sorted(rows.items()))


def losses_in(results: Results) -> list[str]:
    """Return the losses under which a study has Bayes estimates, in its order."""
    losses = []
    for row in results.values():
        for key in row:
            match key:
                case ("Bayes", _, (loss, _)) if loss not in losses:
                    losses.append(loss)
    return losses


def central_range(values: Floats) -> Tally:
    """Return the distance from the 2.5% to the 97.5% quantile, as a measure with its error.

    A measure is a mean over the replications. So each replication gives the sample quantile plus
    its own influence on that quantile, which has the mean 0 and carries the Monte Carlo error.
    """
    if np.isfinite(values).sum() < 2:
        return Tally.of(values * np.nan)
    is_known = ~np.isnan(values)
    ascending = np.sort(values[is_known])
    positions = np.linspace(0, 1, len(ascending))

    def quantile_with_influence(share: float) -> Floats:
        """Return one term for each replication, whose mean is the quantile at this share."""
        shares = [share - QUANTILE_WINDOW, share, share + QUANTILE_WINDOW]
        # As np.quantile, whose overhead would exceed the work in a small study.
        before, quantile, after = np.interp(shares, positions, ascending)
        is_below = np.heaviside(quantile - values, 0.5)
        shortfall = is_below[is_known].mean() - is_below
        return quantile + shortfall * (after - before) / (2 * QUANTILE_WINDOW)

    return Tally.of(quantile_with_influence(0.975) - quantile_with_influence(0.025))
