"""The simulation's design: Section 5 and Table 2 of the paper."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import replication as rp
from replication.audit.printed import Cell, label
from replication.distributions.base import Parameter
from replication.errors import InputError, probability, unknown, whole_number
from replication.estimators.gompertz_kernel import GammaPriors
from replication.estimators.loss import Loss
from replication.papers.gompertz import TABLES
from replication.papers.parameters import grid, sample_size
from replication.report.text import Html, table

TRUTH = {"alpha1": 0.7, "alpha2": 0.8, "beta1": 0.2, "beta2": 0.3}
CAUSES = ("1", "2")
PRIOR_1 = GammaPriors(1, 2, 1, 2)
PRIOR_0 = GammaPriors(0, 0, 0, 0)
PAPER_REPLICATIONS = 10_000
LOSSES = {
    name: Loss.parse(name.replace(" ", ":"))
    for name in ("squared", "LINEX -0.5", "LINEX 0.5", "entropy -0.5", "entropy 0.5")
}
TABLE_2 = (
    (0.09, "(4,6,5,6,4)"),
    (0.4, "(2,13,6,2,2)"),
    (0.8, "(3,20,2,0*2)"),
    (0.09, "(0,1,2,1,4*2,2,0,4,2)"),
    (0.4, "(4,5,4*2,2,1,0*4)"),
    (0.8, "(10,7,3,0*7)"),
    (0.09, "(1,3,2,3,0*2,3,2,0*2,1,0*4)"),
    (0.4, "(5*2,3,0,1,0*4,1,0*5)"),
    (0.8, "(14,1,0*13)"),
    (0.09, "(2,5,4*2,2,5,3,1*2,3)"),
    (0.4, "(1,12,5*2,3,1,2,1,0*2)"),
    (0.8, "(8,16,5,1,0*6)"),
    (0.09, "(0,4,1,2,3,2,4,1,0,2*2,1*2,2,0)"),
    (0.4, "(8,5,4*2,0,2,0,1*2,0*6)"),
    (0.8, "(10,12,3,0*12)"),
    (0.09, "(2,4,0,2,0,2,0,2,1,0,1*2,0,1*2,2,0*2,1,0)"),
    (0.4, "(4,8,3,2*2,0,1,0*13)"),
    (0.8, "(15,5,0*18)"),
)


def in_library(name: str) -> str:
    """``alpha1`` is ``alpha[1]``."""
    return f"{name[:-1]}[{name[-1]}]"


@dataclass(frozen=True)
class Setting:
    name: str
    scheme: rp.Progressive | rp.BinomialRemovals
    p: float
    truth: Mapping[str, float]

    def simulate(self, rng: np.random.Generator, size: int) -> rp.Sample:
        return rp.simulate(
            "gompertz", {in_library(k): v for k, v in self.truth.items()}, self.scheme, size, rng
        )

    def cell(self, parameter: str, measure: str, column: str) -> Cell:
        return Cell(
            TABLES[parameter] + (measure in ("length", "coverage")),
            label(self.name, measure),
            column,
        )


def settings(schemes: Any, truth: Any, removals: Any) -> dict[str, Setting]:
    """A row keeps the paper's name, and is judged, only if its design is the paper's."""
    if removals not in ("fixed", "binomial"):
        raise unknown("kind of removals", removals, ("fixed", "binomial"))
    (given, *_) = grid("truth", truth, width=4)
    values = {
        name: Parameter(name, lower=0).check(value)
        for name, value in zip(TRUTH, given, strict=True)
    }
    mark = "" if values == TRUTH else ", other truth"
    chosen = []
    for entry in grid("schemes", list(range(1, len(TABLE_2) + 1)) if schemes is None else schemes):
        scheme: rp.Progressive | rp.BinomialRemovals
        if isinstance(entry, list | tuple) and len(entry) == 3:
            p = probability("The removal probability p", entry[2])
            scheme = rp.BinomialRemovals(sample_size(entry[0]), whole_number("m", entry[1], 2), p)
            name = f"n={scheme.n}, m={scheme.m}, p={p:g}"
        elif isinstance(entry, int):
            p, notation = TABLE_2[whole_number("A scheme's number", entry, 1, len(TABLE_2)) - 1]
            scheme, name = rp.Progressive.parse(notation), f"R{entry}"
            if removals == "binomial":
                scheme, name = rp.BinomialRemovals(scheme.n, scheme.m, p), f"{name}, binomial"
        else:
            raise InputError(f"A scheme is a number of Table 2 or a list [n, m, p], not {entry!r}.")
        chosen.append(Setting(name + mark, scheme, p, values))
    return {setting.name: setting for setting in chosen}


def table_2() -> tuple[Html, int]:
    """The paper's schemes, and how many are unlikely under their own p."""
    rows, unlikely = [], 0
    for number, (p, notation) in enumerate(TABLE_2, start=1):
        scheme = rp.Progressive.parse(notation)
        fit = rp.fit_removals(scheme.removed)
        lower, upper = fit.interval()
        unlikely += not lower <= p <= upper
        rows.append(
            [
                f"R{number}",
                scheme.n,
                scheme.m,
                p,
                f"{fit.estimate:.2f} ({lower:.2f}, {upper:.2f})",
                notation,
            ]
        )
    return table(
        ["Scheme", "n", "m", "p", "p estimated from it", "Removals"],
        rows,
        folded="Table 2: the 18 schemes",
    ), unlikely
