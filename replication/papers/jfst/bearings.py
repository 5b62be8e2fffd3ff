"""Tables 4 and 5: the layout of the notebook's analysis of the ball bearings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

import replication as rp
from replication.arrays import Floats
from replication.audit.deviations import Deviation
from replication.audit.identities import Identity, Midpoint
from replication.audit.printed import Cell, label
from replication.audit.verdicts import Audit, Undefined, audit
from replication.distributions import get_distribution
from replication.estimators.methods.registry import solve
from replication.estimators.solvers.likelihood import loglik
from replication.estimators.solvers.problem import Problem
from replication.papers.jfst import PAPER
from replication.papers.jfst.design import TRUTH
from replication.report.text import Html, table
from replication.simulation.measures import Value

FAMILY = get_distribution("jfst")
ENDS = ("estimate", "lower", "upper")
Row = tuple[int, str]  # the number of failures, and the method
# For each row and parameter: the estimate, and its lower and upper limits.
Limits = Mapping[Row, Mapping[str, tuple[float, float, float]]]


def samples_table(samples: Mapping[int, rp.Sample]) -> Html:
    rows = [
        (one.n, m, getattr(one.scheme, "notation", ""), ", ".join(f"{t:.2f}" for t in one.times))
        for m, one in samples.items()
    ]
    return table(["n", "m", "Scheme", "Failure times"], rows)


def _cell(row: Row, *column: str) -> Cell:
    return Cell(5, label(f"m={row[0]}", row[1]), label(*column))


def _cells(limits: Limits) -> dict[Cell, Value]:
    return {
        _cell(row, parameter, end): Value(float(number))
        for row, own in limits.items()
        for parameter, numbers in own.items()
        for end, number in zip(ENDS, numbers, strict=True)
    }


@dataclass(frozen=True)
class Bearings:
    shapes: Mapping[Row, tuple[float, float]]  # as printed
    limits: Limits  # at those shapes
    free: Mapping[Row, rp.Fit]  # with the shapes estimated

    def values(self, row: Row) -> dict[str, float]:
        """All four parameters of the fit at the printed shapes."""
        estimates = {name: self.limits[row][name][0] for name in TRUTH}
        return estimates | dict(zip("ab", self.shapes[row], strict=True))

    def loglik(self, row: Row) -> float:
        return float(loglik(self.free[row].sample, FAMILY, self.values(row))[0])

    @cached_property
    def highest(self) -> dict[Row, float]:
        """The supremum of the profile log-likelihood, also where no finite shapes reach it."""
        return {
            row: solve(Problem(fit.sample, FAMILY), fit.method).criterion[0]
            if fit.status == "no_estimate"
            else fit.loglik
            for row, fit in self.free.items()
        }

    @property
    def shortfalls(self) -> list[float]:
        return [highest - self.loglik(row) for row, highest in self.highest.items()]

    def surface(self, row: Row, a: Floats, b: Floats) -> Floats:
        """The profile log-likelihood at each pair of shapes, as one batch."""
        batch = self.free[row].sample.take(np.zeros(a.size, dtype=int))
        problem = Problem(batch, FAMILY, {"a": a.ravel(), "b": b.ravel()})
        return solve(problem, "ml").criterion.reshape(a.shape)

    def judge(self, rounded: Limits) -> Audit:
        ours: dict[Cell, Value | Undefined] = {**_cells(self.limits)}
        for (row, fit), shape in product(self.free.items(), "ab"):
            ours[_cell(row, "shape", shape)] = (
                Undefined("the profile likelihood has no finite maximum")
                if fit.status == "no_estimate"
                else Value(fit.estimates[shape])
            )
        moved = {cell: value for cell, value in _cells(rounded).items() if value != ours[cell]}
        why = "Table 5's limits use 1.96 for the normal quantile 1.959964."
        deviations = [Deviation("z = 1.96", why, moved)]
        return audit(PAPER.printed(), ours, lambda _: 1, deviations, self._identities())

    def _identities(self) -> Iterator[Identity]:
        for row, parameter in product(self.limits, TRUTH):
            centre, lower, upper = (_cell(row, parameter, end) for end in ENDS)
            yield Midpoint(lower, centre, upper)

    def profile_table(self) -> Html:
        rows = [
            (
                *row,
                "({:g}, {:g})".format(*self.shapes[row]),
                f"{self.loglik(row):.3f}",
                "({a:.2f}, {b:.2f})".format(**fit.estimates) if fit.status == "ok" else "none",
                f"{self.highest[row]:.3f}",
            )
            for row, fit in self.free.items()
        ]
        header = ["m", "Method", "Printed (a, b)", "Log-lik. there", "Best finite (a, b)"]
        return table([*header, "Highest log-lik."], rows)
