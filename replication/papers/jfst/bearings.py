"""Section 5: the ball bearings, Table 4's samples and Table 5."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np

import replication as rp
from replication.arrays import Floats
from replication.audit.deviations import Deviation
from replication.audit.identities import Identity, Midpoint
from replication.audit.printed import Cell, label
from replication.audit.verdicts import Undefined
from replication.datasets import BALL_BEARINGS
from replication.distributions import get_distribution
from replication.estimators.methods import solve
from replication.estimators.problem import Problem
from replication.papers.jfst.design import METHODS, TRUTH
from replication.report.text import Html, table
from replication.simulation.measures import Value

SCHEMES = {23: "(0*23)", 18: "(3,0*16,2)", 15: "(8,0*14)"}
# The paper estimates mu and sigma given these shapes, so for those columns they are inputs.
STATED_SHAPES = {
    (23, "ML"): (4.12, 1.78),
    (23, "MML"): (4.15, 1.82),
    (18, "ML"): (7.9, 2.3),
    (18, "MML"): (7.8, 2.3),
    (15, "ML"): (5.6, 3.1),
    (15, "MML"): (5.8, 3.2),
}


@cache
def sample(m: int) -> rp.Sample:
    """Table 4's sample: at each failure, the bearings withdrawn are those next to fail."""
    scheme = rp.Progressive.parse(SCHEMES[m], n=23)
    return rp.Sample.progressive(BALL_BEARINGS.sample().times[23 - scheme.at_risk], scheme.removed)


def samples_table() -> Html:
    rows = [
        (23, m, scheme, ", ".join(f"{t:.2f}" for t in sample(m).times))
        for m, scheme in SCHEMES.items()
    ]
    return table(["n", "m", "Scheme", "Failure times"], rows)


def odds_of_removals(m: int) -> int:
    """The ways to choose the first removal, of which Table 4 takes the most extreme."""
    return comb(22, int(rp.Progressive.parse(SCHEMES[m]).removed[0]))


@dataclass(frozen=True)
class Analysis:
    stated: rp.Fit  # at the paper's shapes
    free: rp.Fit  # with the shapes estimated
    highest: float  # the supremum of the profile log-likelihood

    @property
    def shortfall(self) -> float:
        return self.highest - self.stated.loglik


@cache
def analysis(m: int, method: str) -> Analysis:
    shapes = dict(zip("ab", STATED_SHAPES[m, method], strict=True))
    stated, free = (rp.fit(sample(m), "jfst", METHODS[method], fixed) for fixed in (shapes, None))
    highest = solve(Problem(sample(m), get_distribution("jfst")), METHODS[method]).criterion[0]
    return Analysis(stated, free, highest)


def profile_surface(m: int, a: Floats, b: Floats) -> Floats:
    """The profile log-likelihood at each pair of shapes, as one batch."""
    batch = sample(m).take(np.zeros(a.size, dtype=int))
    problem = Problem(batch, get_distribution("jfst"), {"a": a.ravel(), "b": b.ravel()})
    return solve(problem, "ml").criterion.reshape(a.shape)


def table_values() -> dict[Cell, Value | Undefined]:
    values: dict[Cell, Value | Undefined] = {}
    for m, method in STATED_SHAPES:
        row, found = label(f"m={m}", method), analysis(m, method)
        for shape in "ab":
            values[Cell(5, row, label("shape", shape))] = (
                Undefined("the profile likelihood has no finite maximum")
                if found.free.status == "no_estimate"
                else Value(found.free.estimates[shape])
            )
        for parameter, interval in found.stated.intervals("wald").items():
            for end in ("estimate", "lower", "upper"):
                values[Cell(5, row, label(parameter, end))] = Value(getattr(interval, end))
    return values


def rounded_quantile() -> Deviation:
    values = {}
    for m, method in STATED_SHAPES:
        fit = analysis(m, method).stated
        for parameter in TRUTH:
            for end, z in (("lower", -1.96), ("upper", 1.96)):
                limit = fit.estimates[parameter] + z * fit.standard_errors[parameter]
                values[Cell(5, label(f"m={m}", method), label(parameter, end))] = Value(limit)
    return Deviation(
        "z = 1.96", "Table 5's limits use 1.96 for the normal quantile 1.959964.", values
    )


def identities() -> Iterator[Identity]:
    for m, method in STATED_SHAPES:
        for parameter in TRUTH:
            centre, lower, upper = (
                Cell(5, label(f"m={m}", method), label(parameter, end))
                for end in ("estimate", "lower", "upper")
            )
            yield Midpoint(lower, centre, upper)


def profile_table() -> Html:
    rows = []
    for m, method in STATED_SHAPES:
        found = analysis(m, method)
        best = (
            "({a:.2f}, {b:.2f})".format(**found.free.estimates)
            if found.free.status == "ok"
            else "a → ∞"
        )
        stated = "({:g}, {:g})".format(*STATED_SHAPES[m, method])
        rows.append((m, method, stated, f"{found.stated.loglik:.3f}", best, f"{found.highest:.3f}"))
    return table(
        ["m", "Method", "Printed (a, b)", "Log-lik. there", "Best (a, b)", "Log-lik. there"], rows
    )
