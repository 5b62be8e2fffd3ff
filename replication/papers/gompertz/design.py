"""Checks of the notebook's parameters, and the shapes of what it computes."""

from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Parameter
from replication.errors import InputError, probability, unknown, whole_number
from replication.papers.parameters import grid, sample_size
from replication.samples import BinomialRemovals, Progressive
from replication.simulation.measures import Tally
from replication.simulation.study import Results

STATED_TRUTH = {"alpha1": 0.7, "alpha2": 0.8, "beta1": 0.2, "beta2": 0.3}
CAUSES = (1, 2)
# The paper's losses. A reader may add others.
LOSSES = ("squared", "LINEX -0.5", "LINEX 0.5", "entropy -0.5", "entropy 0.5")
PRINTED_SCHEMES = 18
PRIOR_1 = (1, 2, 1, 2)  # the shape and the rate for alpha, then for beta
# Replications: as the paper states, and as the digits of its Bayes coverages suggest.
STATED_RUNS = 10_000
BAYES_RUNS = 1_000

# Each row's label, then its scheme and its removal probability.
Design = dict[str, tuple[Progressive | BinomialRemovals, float]]


def checked(schemes: Any, truth: Any, removals: Any) -> tuple[list[Any] | None, dict[str, float]]:
    """The schemes as numbers of Table 2 or lists [n, m, p], and the true values by name."""
    if removals not in ("fixed", "binomial"):
        raise unknown("kind of removals", removals, ("fixed", "binomial"))
    (given, *more) = grid("truth", list(truth.values()) if isinstance(truth, dict) else truth, 4)
    if more:
        raise InputError("truth must be one list of 4 values: alpha1, alpha2, beta1 and beta2.")
    values = {
        name: Parameter(name, lower=0).check(value)
        for name, value in zip(STATED_TRUTH, given, strict=True)
    }
    return None if schemes is None else [*map(_entry, grid("schemes", schemes))], values


def _entry(entry: Any) -> int | list[Any]:
    match entry:
        case int():
            return whole_number("A scheme's number", entry, 1, PRINTED_SCHEMES)
        case [n, m, p]:
            p = probability("The removal probability p", p)
            return [sample_size(n), whole_number("m", m, 2), p]
    raise InputError(f"A scheme is a number of Table 2 or a list [n, m, p], not {entry!r}.")


def losses_in(results: Results) -> list[str]:
    """The losses under which a study has Bayes estimates."""
    measures = (key[-1] for own in results.values() for key in own if key[0] == "Bayes")
    return list(dict.fromkeys(measure[0] for measure in measures if isinstance(measure, tuple)))


def central_range(values: Floats) -> Tally:
    """From the 2.5% to the 97.5% quantile. The other terms have mean 0, and carry its error."""
    if np.isfinite(values).sum() < 2:
        return Tally.of(values * np.nan)
    shares = np.array([[0.025], [0.975]]) + np.array([-0.0125, 0, 0.0125])
    is_known = ~np.isnan(values)
    ascending = np.sort(values[is_known])
    # As np.quantile, whose overhead would exceed the work in a small study.
    quantiles = np.interp(shares, np.linspace(0, 1, len(ascending)), ascending)
    ends = []
    for low, end, high in quantiles:
        below = np.heaviside(end - values, 0.5)
        ends.append(end + (below[is_known].mean() - below) * (high - low) / 0.025)
    return Tally.of(ends[1] - ends[0])


def widest(schemes: list[Any] | None) -> int:
    """The most failures in a plan that is not the paper's."""
    return max((entry[1] for entry in schemes or () if isinstance(entry, list)), default=1)
