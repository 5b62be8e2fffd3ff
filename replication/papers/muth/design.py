"""The simulation's design, and the number of replications that the paper does not state."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.special import chdtri

from replication.audit.printed import Cell, Printed, label, where
from replication.distributions import get_distribution
from replication.errors import InputError
from replication.papers.muth import PAIRS
from replication.papers.parameters import grid, real, sample_size
from replication.samples import Progressive

METHODS = {"ML": "ml", "LS": "ls", "MSP": "msp"}
UNPRINTED = 0


@dataclass(frozen=True)
class Setting:
    alpha: float
    beta: float
    censored: float
    n: int

    @property
    def truth(self) -> dict[str, float]:
        return {"alpha": self.alpha, "beta": self.beta}

    @property
    def failures(self) -> int:
        return round(self.n * (1 - self.censored))

    @property
    def scheme(self) -> Progressive:
        return Progressive.type2(self.n, self.failures)

    @property
    def name(self) -> str:
        return label(
            f"alpha={self.alpha:g}, beta={self.beta:g}, p={self.censored:g}", f"n={self.n}"
        )

    def cell(self, method: str, *column: str) -> Cell:
        if (self.alpha, self.beta) not in PAIRS:
            return Cell(UNPRINTED, label(self.name, method), label(*column))
        row = label(f"p={self.censored:g}", f"n={self.n}", method)
        return Cell(PAIRS.index((self.alpha, self.beta)) + 1, row, label(*column))


def settings(alphas: Any, betas: Any, proportions: Any, sizes: Any) -> dict[str, Setting]:
    shape, scale = get_distribution("muth").parameters
    axes = (
        [shape.check(value) for value in grid("alphas", alphas)],
        [scale.check(value) for value in grid("betas", betas)],
        [real("A censored proportion", value) for value in grid("proportions", proportions)],
        [sample_size(value) for value in grid("sizes", sizes)],
    )
    chosen = [Setting(*values) for values in product(*axes)]
    for setting in chosen:
        if setting.censored < 0 or setting.failures < 3:
            raise InputError(
                f"A censored proportion must be 0 or more and leave 3 failures, which "
                f"{setting.censored:g} of n = {setting.n} does not."
            )
    return {setting.name: setting for setting in chosen}


def implied_replications(printed: Mapping[Cell, Printed]) -> tuple[float, float, float]:
    """An estimate with its 95% limits, from the printed tables alone.

    beta is a scale, so Tables 1 and 2 estimate the same bias of alpha twice, as do 3 and 4, and
    5 and 6. The scatter between the twins is the paper's own Monte Carlo error.
    """
    squares = []
    for cell in printed:
        if where(1, 3, 5, row="ML", column="alpha . bias")(cell):
            twins = [cell, cell._replace(table=cell.table + 1)]
            biases = np.array([printed[twin].value for twin in twins])
            mses = np.array(
                [printed[twin._replace(column=label("alpha", "MSE"))].value for twin in twins]
            )
            squares.append(np.diff(biases)[0] ** 2 / (mses - biases**2).sum())
    low, high = chdtri(len(squares), [0.975, 0.025]) / sum(squares)
    return len(squares) / sum(squares), low, high
