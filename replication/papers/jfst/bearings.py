"""Tables 4 and 5: the layout of the notebook's analysis of the ball bearings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product, zip_longest
from math import floor

import numpy as np

import replication as rp
from replication.arrays import Floats
from replication.audit.deviations import Deviation
from replication.audit.identities import Identity, Midpoint
from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import Cell, label, where
from replication.audit.verdicts import Audit, Undefined, audit
from replication.distributions import get_distribution
from replication.estimators.methods.registry import solve
from replication.estimators.objectives.loglik import loglik
from replication.estimators.problem import Problem
from replication.papers.jfst import PAPER
from replication.papers.jfst.design import TRUTH
from replication.report.text import Html, Markdown, between, out_of, say, table
from replication.simulation.measures import Value

FAMILY = get_distribution("jfst")
ENDS = ("estimate", "lower", "upper")
# A pair of shapes is inside the 95% region if its log-likelihood is less than this below the top.
REGION = 3.0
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
    shapes: Mapping[Row, tuple[float, float]]  # as printed; ML's for a method that is not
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

    @property
    def inside_region(self) -> str:
        inside = sum(shortfall < REGION for shortfall in self.shortfalls)
        return out_of(inside, len(self.shortfalls), "printed pair")

    def judge(self, with_quantile: Callable[[float], Limits]) -> Audit:
        """``with_quantile`` gives the limits for another multiple of the standard error."""
        ours: dict[Cell, Value | Undefined] = {**_cells(self.limits)}
        for (row, fit), shape in product(self.free.items(), "ab"):
            ours[_cell(row, "shape", shape)] = (
                Undefined("the profile likelihood has no finite maximum")
                if fit.status == "no_estimate"
                else Value(fit.estimates[shape])
            )
        deviations = [self._rounded_quantile(with_quantile)]
        judged = audit(PAPER.printed(), ours, lambda _: 1, deviations, self._identities())
        ridge = (
            "the profile likelihood is nearly flat, and its 95% region holds "
            f"{self.inside_region}; a search over a limited range could have stopped there"
        )
        misprint = "one misprinted digit in this number would account for it"
        known = [
            OpenBlock("The shapes in Table 5", where(column="shape"), ridge),
            OpenBlock("A limit in Table 5", self._one_digit_off(judged).__contains__, misprint),
        ]
        return with_what_is_known(judged, known)

    def _rounded_quantile(self, with_quantile: Callable[[float], Limits]) -> Deviation:
        exact = _cells(self.limits)
        programs = {z: _cells(with_quantile(z)) for z in (1.95, 1.96, 1.97, 2)}
        return Deviation(
            "z = 1.96",
            "Table 5's limits use 1.96 for the normal quantile 1.959964.",
            {cell: value for cell, value in programs[1.96].items() if value != exact[cell]},
            placebos={
                "z = 2": programs[2],
                "the exact quantile, with the limits cut off at three decimals": {
                    cell: Value(floor(1000 * value.value) / 1000) for cell, value in exact.items()
                },
            },
            in_common="a rounding in the last digit",
            constants={"z = 1.96": {f"z = {z}": programs[z] for z in (1.95, 1.97)}},
        )

    @staticmethod
    def _one_digit_off(judged: Audit) -> set[Cell]:
        """The printed numbers that differ from ours in exactly one digit."""
        found = set()
        for entry in judged.select(where(column="lower|upper")):
            if entry.printed:
                ours = f"{entry.ours.value:.{entry.printed.decimals}f}"
                if sum(a != b for a, b in zip_longest(ours, entry.printed.text)) == 1:
                    found.add(entry.cell)
        return found

    def last_digits(self, limits: Limits) -> Markdown:
        """Whether the paper rounds its estimates and limits, or cuts them off."""
        printed = PAPER.printed()
        rounded = 0
        cut_off = 0
        ours = {cell: value for cell, value in _cells(limits).items() if cell in printed}
        for cell, value in ours.items():
            in_units = (value.value - printed[cell].value) / printed[cell].unit
            rounded += abs(in_units) <= 0.5
            cut_off += 0 <= in_units < 1
        text = (
            "Our values are shown with one decimal more than the paper's. Take 1.96 for the "
            "quantile. Cut off at the printed digit, they then give "
            f"{out_of(cut_off, len(ours), 'printed value')}; rounded, they give "
            f"{rounded or 'none'}."
        )
        if cut_off > rounded:
            text += " So the paper seems to truncate."
        return say(text)

    def about_shapes(self) -> Markdown:
        return say(f"""
            The printed shapes fall short of the highest log-likelihood by
            {between(self.shortfalls, ".2f")}. A 95% test would reject a pair only beyond
            {REGION:g}, so the data are consistent with {self.inside_region}.
        """)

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
