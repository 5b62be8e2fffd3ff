"""The paper's design, checks of the notebook's parameters, and the types of its results."""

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
STRESSES = (-1.0, 1.0)
# The paper's 95% interval reaches this many standard deviations to each side of the estimate.
Z = float(ndtri(0.975))
NOMINAL_COVERAGE = 0.95
NOMINAL_PERCENT = 95.0
NOMINAL_TYPE_ONE_ERROR = 0.05

MOST_SLANT = 100
MOST_PRINTED_SURVIVORS = 3
LEAST_FAILURES = 2  # at each stress

STATED_RUNS = 10_000  # as the paper states
ASSUMED_RUNS = 2_000  # as we assume for Tables 4 to 7, when we try to explain a number
FEWEST_RUNS = 199  # the fewest that the digits of any table show

# The slant, the units at each stress, and the survivors at the lower and the upper stress.
# The notebook writes these as plain tuples.
Setting = tuple[float, int, tuple[int, int]]
# Each setting under the label of its row, such as "lambda=0.4, n=10 | s=3,1".
Design = dict[str, Setting]
# The results at one setting, under keys of the form (method, parameter, measure).
Row = Mapping[Any, Value]
# From the three parts of a setting to the number of runs that its printed coverages reveal.
RunsFromDigits = Callable[[float, int, tuple[int, int]], int]


def checked(
    lambdas: Any, sizes: Any, censored: Any
) -> tuple[list[float], list[int], list[list[int]] | None]:
    """Return the notebook's three parameters as lists, or refuse a design that cannot be run.

    ``censored`` stays None if it is None, which stands for the paper's numbers of survivors.
    """
    # Adding 0.0 turns -0.0 into 0.0, so that a row's label never has "-0".
    slants = [real("lambda", value) + 0.0 for value in grid("lambdas", lambdas)]
    if any(abs(slant) > MOST_SLANT for slant in slants):
        raise InputError(f"lambda must lie between -{MOST_SLANT} and {MOST_SLANT}.")
    units = [sample_size(size) for size in grid("sizes", sizes)]

    if censored is None:
        survivors = None
        most_survivors = MOST_PRINTED_SURVIVORS
    else:
        survivors = [_checked_survivors(pair) for pair in grid("censored", censored, width=2)]
        most_survivors = max(max(pair) for pair in survivors)
    if min(units) - most_survivors < LEAST_FAILURES:
        raise InputError(
            f"Censoring {most_survivors} of n = {min(units)} units leaves fewer than "
            f"{LEAST_FAILURES} failures at a stress."
        )
    return slants, units, survivors


def _checked_survivors(pair: Any) -> list[int]:
    """Return the survivors at the two stresses, or refuse any that is not a count."""
    return [whole_number("A censored count", count, 0) for count in pair]


def row_label(setting: Setting) -> str:
    """Return the label that the notebook's design gives to this setting."""
    slant, n, (lower, upper) = setting
    return f"lambda={slant:g}, n={n} | s={lower},{upper}"


def share_censored(setting: Setting) -> float:
    """Return the share of all the units, at both stresses, that survive the test."""
    _, n, survivors = setting
    return sum(survivors) / (2 * n)


def mml_over_ml(row: Row, parameter: str, measure: str) -> float:
    """Return MML's result as a multiple of ML's."""
    return row["MML", parameter, measure].value / row["ML", parameter, measure].value


def width_influence(errors: Floats) -> Floats:
    """Return each replication's effect on a coverage through the width, which it helps to set.

    The paper's interval is Z simulated standard deviations to each side. Outlying estimates widen
    it, so the coverage varies less than a binomial share. This is the delta method's term for
    that, if the errors are normal. It has the shape of ``errors``, and the mean 0.
    """
    if np.isfinite(errors).sum() < 2:
        return errors * np.nan
    known = errors[~np.isnan(errors)]
    bias = known.mean()
    sd = known.std()
    # How far each end of the interval lies from the mean error, in standard deviations.
    ends = Z + np.array([-1, 1]) * bias / sd
    density_at_ends = np.exp(-(ends**2) / 2).sum() / np.sqrt(2 * np.pi)
    standardised = (errors - bias) / sd
    return density_at_ends * Z / 2 * (standardised**2 - 1)
