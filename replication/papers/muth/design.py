"""Checks of the notebook's parameters, and the form of its design."""

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

from replication.distributions import get_distribution
from replication.errors import InputError
from replication.papers.parameters import grid, real, sample_size

METHODS = ("ML", "LS", "MSP")  # the paper's; a reader may add others
PARAMETERS = ("alpha", "beta")
LEAST_FAILURES = 3  # of a simulated test
# The notebook's design: under each row's label, the four values of a `Setting`.
Design = Mapping[str, tuple[float, float, float, int]]


class Setting(NamedTuple):
    """The true parameters and the test of one row of the design."""

    alpha: float
    beta: float
    p: float  # the share of the units that are censored
    n: int


def settings_of(design: Design) -> dict[str, Setting]:
    """Return the design with names for the four values of each row."""
    return {row: Setting(*values) for row, values in design.items()}


def failures(n: int, p: float) -> int:
    """Return the failures in a test of ``n`` units, of which the share ``p`` is censored."""
    return round(n * (1 - p))


def checked(
    alphas: Any, betas: Any, proportions: Any, sizes: Any
) -> tuple[list[float], list[float], list[float], list[int]]:
    """Check the notebook's four axes of the design, and return each as a list of numbers."""
    shape, scale = get_distribution("muth").parameters
    alphas = [shape.check(value) for value in grid("alphas", alphas)]
    betas = [scale.check(value) for value in grid("betas", betas)]
    proportions = [real("A censored proportion", p) for p in grid("proportions", proportions)]
    sizes = [sample_size(value) for value in grid("sizes", sizes)]
    for p, n in product(proportions, sizes):
        if p < 0 or failures(n, p) < LEAST_FAILURES:
            raise InputError(
                f"A censored proportion must be 0 or more and leave {LEAST_FAILURES} failures, "
                f"which {p:g} of n = {n} does not."
            )
    return alphas, betas, proportions, sizes
