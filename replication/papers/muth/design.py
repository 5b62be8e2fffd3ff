"""Checks of the notebook's parameters, and the shape of its design."""

from itertools import product
from typing import Any

from replication.distributions import get_distribution
from replication.errors import InputError
from replication.papers.parameters import grid, real, sample_size

METHODS = ("ML", "LS", "MSP")  # the paper's; a reader may add others
PARAMETERS = ("alpha", "beta")
# alpha, beta, the censored proportion and n.
Setting = tuple[float, float, float, int]
Design = dict[str, Setting]


def checked(
    alphas: Any, betas: Any, proportions: Any, sizes: Any
) -> tuple[list[float], list[float], list[float], list[int]]:
    shape, scale = get_distribution("muth").parameters
    axes = (
        [shape.check(value) for value in grid("alphas", alphas)],
        [scale.check(value) for value in grid("betas", betas)],
        [real("A censored proportion", value) for value in grid("proportions", proportions)],
        [sample_size(value) for value in grid("sizes", sizes)],
    )
    for censored, n in product(*axes[2:]):
        if censored < 0 or round(n * (1 - censored)) < 3:
            raise InputError(
                f"A censored proportion must be 0 or more and leave 3 failures, which "
                f"{censored:g} of n = {n} does not."
            )
    return axes
