"""Tables 4 and 5: the layout of the notebook's analysis of the ball bearings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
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
from replication.papers.jfst.design import TRUTH, Shapes
from replication.report.text import Html, Markdown, between, out_of, say, table
from replication.simulation.measures import Value

FAMILY = get_distribution("jfst")
# A pair of shapes is inside the 95% region if its log-likelihood is less than this below the top.
# It is half the 95% point of χ² with two degrees of freedom.
REGION = 3.0
# Table 5's three columns for each parameter.
COLUMNS = ("estimate", "lower", "upper")
Row = tuple[int, str]  # the number of failures, and the method
# For each row and parameter: the estimate, and its lower and upper limits.
Limits = Mapping[Row, Mapping[str, tuple[float, float, float]]]


def samples_table(samples: Mapping[int, rp.Sample]) -> Html:
    """Lay out the samples, each given under its number of failures, as Table 4 does."""
    rows = []
    for m, sample in samples.items():
        notation = getattr(sample.scheme, "notation", "")
        times = ", ".join(f"{time:.2f}" for time in sample.times)
        rows.append((sample.n, m, notation, times))
    return table(["n", "m", "Scheme", "Failure times"], rows)


def _cell(row: Row, *column: str) -> Cell:
    """Return the cell of Table 5 in this row, under the parts of a column's heading."""
    m, method = row
    return Cell(5, label(f"m={m}", method), label(*column))


def _cells(limits: Limits) -> dict[Cell, Value]:
    """Place the estimates of mu and sigma, and their limits, in Table 5."""
    values = {}
    for row, parameters in limits.items():
        for parameter, numbers in parameters.items():
            for column, number in zip(COLUMNS, numbers, strict=True):
                values[_cell(row, parameter, column)] = Value(float(number))
    return values


def _limits_one_digit_off(judged: Audit) -> set[Cell]:
    """Return the printed limits that differ from ours in exactly one digit."""
    found = set()
    for entry in judged.select(where(column="lower|upper")):
        if entry.printed:
            ours = f"{entry.ours.value:.{entry.printed.decimals}f}"
            digits = zip_longest(ours, entry.printed.text)
            if sum(our_digit != their_digit for our_digit, their_digit in digits) == 1:
                found.add(entry.cell)
    return found


@dataclass(frozen=True)
class Bearings:
    """The notebook's fits to the ball bearings, for each row of Table 5.

    The paper first chooses the shapes, and then treats them as known. So its estimates and limits
    are judged at its own shapes, and those shapes against a fit that leaves them free.
    """

    shapes: Mapping[Row, Shapes]  # as printed; ML's for a method that the paper does not have
    limits: Limits  # at those shapes
    free: Mapping[Row, rp.Fit]  # with the shapes estimated; only for the paper's methods

    @property
    def first_row(self) -> Row:
        """The first row of Table 5, which is ML on the complete sample."""
        return next(iter(self.free))

    def values(self, row: Row) -> dict[str, float]:
        """Return all four parameters of the fit at the printed shapes."""
        mu, _, _ = self.limits[row]["mu"]
        sigma, _, _ = self.limits[row]["sigma"]
        a, b = self.shapes[row]
        return {"mu": mu, "sigma": sigma, "a": a, "b": b}

    def loglik(self, row: Row) -> float:
        """Return the log-likelihood of the fit at the printed shapes."""
        return float(loglik(self.free[row].sample, FAMILY, self.values(row))[0])

    @cached_property
    def highest(self) -> dict[Row, float]:
        """The supremum of the profile log-likelihood, also where no finite shapes reach it."""
        suprema = {}
        for row, fit in self.free.items():
            if fit.status == "no_estimate":
                # Such a fit reports no log-likelihood, so ask the solver how high it climbed.
                suprema[row] = solve(Problem(fit.sample, FAMILY), fit.method).criterion[0]
            else:
                suprema[row] = fit.loglik
        return suprema

    @property
    def shortfalls(self) -> list[float]:
        """How far each printed pair of shapes falls short of the highest log-likelihood."""
        return [highest - self.loglik(row) for row, highest in self.highest.items()]

    def profile_loglik(self, row: Row, a: Floats, b: Floats) -> Floats:
        """Return ML's profile log-likelihood at the shapes ``a`` and ``b``, in arrays like them."""
        # One copy of the sample for each pair, so that they are all fitted as one batch.
        batch = self.free[row].sample.take(np.zeros(a.size, dtype=int))
        problem = Problem(batch, FAMILY, {"a": a.ravel(), "b": b.ravel()})
        return solve(problem, "ml").criterion.reshape(a.shape)

    @property
    def inside_region(self) -> str:
        """The printed pairs of shapes that lie inside the 95% region, counted in words."""
        inside = sum(shortfall < REGION for shortfall in self.shortfalls)
        return out_of(inside, len(self.shortfalls), "printed pair")

    def judge(self, with_quantile: Callable[[float], Limits]) -> Audit:
        """Judge Table 5.

        ``with_quantile`` gives the limits again, for another multiple of the standard error.
        """
        ours: dict[Cell, Value | Undefined] = {**_cells(self.limits), **self._best_shapes()}
        deviations = [self._rounded_quantile(with_quantile)]
        # Nothing here is simulated, so the paper's number of replications plays no part.
        judged = audit(PAPER.printed(), ours, lambda _: 1, deviations, self._identities())
        shapes = OpenBlock(
            "The shapes in Table 5",
            where(column="shape"),
            "the profile likelihood is nearly flat, and its 95% region holds "
            f"{self.inside_region}; a search over a limited range could have stopped there",
        )
        one_digit_off = _limits_one_digit_off(judged)
        misprints = OpenBlock(
            "A limit in Table 5",
            lambda cell: cell in one_digit_off,
            "one misprinted digit in this number would account for it",
        )
        return with_what_is_known(judged, [shapes, misprints])

    def _best_shapes(self) -> dict[Cell, Value | Undefined]:
        """Place the shapes that maximise the profile likelihood in Table 5, where they exist."""
        values: dict[Cell, Value | Undefined] = {}
        for (row, fit), shape in product(self.free.items(), ("a", "b")):
            cell = _cell(row, "shape", shape)
            if fit.status == "no_estimate":
                values[cell] = Undefined("the profile likelihood has no finite maximum")
            else:
                values[cell] = Value(fit.estimates[shape])
        return values

    def _rounded_quantile(self, with_quantile: Callable[[float], Limits]) -> Deviation:
        """Return the deviation that takes 1.96 for the quantile, with placebos and neighbours."""
        exact = _cells(self.limits)
        with_z = {z: _cells(with_quantile(z)) for z in (1.95, 1.96, 1.97, 2)}
        moved = {cell: value for cell, value in with_z[1.96].items() if value != exact[cell]}
        cut_off = {cell: Value(floor(1000 * value.value) / 1000) for cell, value in exact.items()}
        return Deviation(
            "z = 1.96",
            "Table 5's limits use 1.96 for the normal quantile 1.959964.",
            moved,
            placebos={
                "z = 2": with_z[2],
                "the exact quantile, with the limits cut off at three decimals": cut_off,
            },
            in_common="a rounding in the last digit",
            constants={"z = 1.96": {"z = 1.95": with_z[1.95], "z = 1.97": with_z[1.97]}},
        )

    def _identities(self) -> Iterator[Identity]:
        """Yield for each printed interval that it must be symmetric about its estimate."""
        for row, parameter in product(self.limits, TRUTH):
            cell_of = partial(_cell, row, parameter)
            yield Midpoint(cell_of("lower"), cell_of("estimate"), cell_of("upper"))

    def last_digits(self, limits: Limits) -> Markdown:
        """Say whether the paper rounds or cuts off, given our ``limits`` at the quantile 1.96."""
        printed = PAPER.printed()
        # How far each of our values is above the printed one, in units of its last digit.
        excesses = [
            (ours.value - printed[cell].value) / printed[cell].unit
            for cell, ours in _cells(limits).items()
            if cell in printed
        ]
        rounded = sum(abs(excess) <= 0.5 for excess in excesses)
        cut_off = sum(0 <= excess < 1 for excess in excesses)
        text = (
            "Our values are shown with one decimal more than the paper's. Take 1.96 for the "
            "quantile. Cut off at the printed digit, they then give "
            f"{out_of(cut_off, len(excesses), 'printed value')}; rounded, they give "
            f"{rounded or 'none'}."
        )
        if cut_off > rounded:
            text += " So the paper seems to truncate."
        return say(text)

    def about_shapes(self) -> Markdown:
        """Say how far the printed shapes are from the best, and whether the data reject them."""
        return say(f"""
            The printed shapes fall short of the highest log-likelihood by
            {between(self.shortfalls, ".2f")}. A 95% test would reject a pair only beyond
            {REGION:g}, so the data are consistent with {self.inside_region}.
        """)

    def profile_table(self) -> Html:
        """Return a table of the printed shapes and the best ones, with their log-likelihoods."""
        rows = []
        for row, fit in self.free.items():
            m, method = row
            a, b = self.shapes[row]
            best = "none"
            if fit.status == "ok":
                best = f"({fit.estimates['a']:.2f}, {fit.estimates['b']:.2f})"
            at_printed = f"{self.loglik(row):.3f}"
            rows.append(
                (m, method, f"({a:g}, {b:g})", at_printed, best, f"{self.highest[row]:.3f}")
            )
        header = ["m", "Method", "Printed (a, b)", "Log-lik. there", "Best finite (a, b)"]
        return table([*header, "Highest log-lik."], rows)
