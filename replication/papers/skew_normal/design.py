"""The simulation's design: Section 5 of the paper."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

import replication as rp
from replication.audit.printed import Cell, label
from replication.errors import InputError, whole_number
from replication.papers.parameters import grid, real, sample_size
from replication.papers.skew_normal import LAMBDAS

METHODS = {"ML": "ml", "MML": "mml"}
# The paper's name for each parameter, the library's, and its true value.
PARAMETERS = {"theta0": ("intercept", 0.0), "theta1": ("x", 1.0), "sigma": ("sigma", 1.0)}
COEFFICIENTS = ("theta0", "theta1")
STRESSES = (-1.0, 1.0)
PAPER_REPLICATIONS = 10_000
MOST_SLANT = 100


@dataclass(frozen=True)
class Setting:
    slant: float
    n: int  # at each stress
    censored: tuple[int, int]

    @property
    def scheme(self) -> rp.Levels:
        return rp.Levels(
            tuple(rp.Progressive.type2(self.n, self.n - s) for s in self.censored), {"x": STRESSES}
        )

    @property
    def fixed(self) -> dict[str, float]:
        return {"lambda": self.slant}

    @property
    def counts(self) -> str:
        return "s={},{}".format(*self.censored)

    @property
    def name(self) -> str:
        return label(f"lambda={self.slant:g}, n={self.n}", self.counts)

    def simulate(self, rng: np.random.Generator, size: int) -> rp.Sample:
        return rp.simulate(
            "skewnormal", dict(PARAMETERS.values()) | self.fixed, self.scheme, size, rng
        )

    def cell(self, first_table: int, method: str, *column: str) -> Cell:
        """In the run of four tables, one for each lambda, that starts at ``first_table``."""
        if self.slant not in LAMBDAS:
            return Cell(-first_table, label(self.name, method), label(*column))
        row = label(f"n={self.n}", self.counts, method)
        return Cell(first_table + LAMBDAS.index(self.slant), row, label(*column))


def settings(lambdas: Any, sizes: Any, censored: Any) -> dict[str, Setting]:
    slants = [real("lambda", value) + 0.0 for value in grid("lambdas", lambdas)]
    if max(map(abs, slants)) > MOST_SLANT:
        raise InputError(f"lambda must lie between -{MOST_SLANT} and {MOST_SLANT}.")
    paper = [(first, second) for first in range(4) for second in range(first + 1)]
    pairs = [
        (whole_number("A censored count", first, 0), whole_number("A censored count", second, 0))
        for first, second in grid("censored", paper if censored is None else censored, width=2)
    ]
    chosen = [
        Setting(*values)
        for values in product(slants, map(sample_size, grid("sizes", sizes)), pairs)
    ]
    for setting in chosen:
        if setting.n - max(setting.censored) < 2:
            raise InputError(
                f"Censoring {max(setting.censored)} of n = {setting.n} units leaves fewer than 2 "
                "failures at a stress."
            )
    return {setting.name: setting for setting in chosen}
