"""Checks of the notebook's parameters, and the shapes of what it computes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtri

from replication.arrays import Floats
from replication.errors import InputError, whole_number
from replication.papers.parameters import grid, real, sample_size
from replication.simulation.measures import Value

METHODS = ("ML", "MML")  # the paper's; a reader may add others
TRUTH = {"theta0": 0.0, "theta1": 1.0, "sigma": 1.0}
COEFFICIENTS = ("theta0", "theta1")
MOMENTS = ("mean", "variance", "MSE")
Z = float(ndtri(0.975))
MOST_SLANT = 100
MOST_PRINTED_SURVIVORS = 3
# Replications: as the paper states, as we assume for Tables 4 to 7, and the fewest that the
# digits of any table show.
STATED_RUNS = 10_000
ASSUMED_RUNS = 2_000
FEWEST_RUNS = 199

# lambda, the units at each stress, and the survivors at the two stresses.
Setting = tuple[float, int, tuple[int, int]]
Design = dict[str, Setting]
RunsFromDigits = Callable[[float, int, tuple[int, int]], int]


def checked(
    lambdas: Any, sizes: Any, censored: Any
) -> tuple[list[float], list[int], list[list[int]] | None]:
    slants = [real("lambda", value) + 0.0 for value in grid("lambdas", lambdas)]
    if max(map(abs, slants)) > MOST_SLANT:
        raise InputError(f"lambda must lie between -{MOST_SLANT} and {MOST_SLANT}.")
    units = [*map(sample_size, grid("sizes", sizes))]
    pairs = None
    most = MOST_PRINTED_SURVIVORS
    if censored is not None:
        pairs = [
            [whole_number("A censored count", count, 0) for count in pair]
            for pair in grid("censored", censored, width=2)
        ]
        most = max(map(max, pairs))
    if min(units) - most < 2:
        raise InputError(
            f"Censoring {most} of n = {min(units)} units leaves fewer than 2 failures at a stress."
        )
    return slants, units, pairs


def ratio(row: Mapping[Any, Value], name: str, measure: str) -> float:
    """MML's result over ML's."""
    return row["MML", name, measure].value / row["ML", name, measure].value


def steadying(errors: Floats) -> Floats:
    """Each replication's effect on a coverage through the width, which it helps to set.

    Outlying estimates widen the interval, so the coverage varies less than a binomial share.
    """
    if np.isfinite(errors).sum() < 2:
        return errors * np.nan
    known = errors[~np.isnan(errors)]
    bias = known.mean()
    spread = known.std()
    density = np.exp(-((Z + np.array([-1, 1]) * bias / spread) ** 2) / 2).sum() / np.sqrt(2 * np.pi)
    return density * Z / 2 * (((errors - bias) / spread) ** 2 - 1)
