"""The least length of an exact credible interval, and the printed pairs that fall below it.

The paper takes its intervals from a sampler, for which this bound does not hold. So a pair that
breaks it is not marked impossible.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import expm1, log, log1p

import numpy as np
from scipy import optimize, special

from replication.audit.agreement import tolerance
from replication.audit.printed import Cell
from replication.papers.gompertz import PAPER
from replication.papers.gompertz.design import BAYES_RUNS, LOSSES, PRIOR_1, STATED_TRUTH, Design
from replication.papers.gompertz.tables import bayes_cells, cell
from replication.report.text import Markdown, between, out_of, say
from replication.simulation.study import Results

LEVEL = 0.95
BETA_SHAPE = PRIOR_1[2]


def _greatest_slope(n: int, m: int) -> float:
    """The chapter's G, less the shape c of the prior on beta."""
    return m * (1 + log(n))


@cache
def least_log_width(name: str, n: int, m: int) -> float:
    """Of an interval with 95% of the exact posterior under Prior 1, whatever the data."""
    if "beta" in name:
        return -log(1 - LEVEL) / (_greatest_slope(n, m) + BETA_SHAPE)

    def width(below: float) -> float:
        return np.ptp(np.log(special.gammaincinv(m + 1, [below, below + LEVEL])))

    return optimize.minimize_scalar(width, bounds=(0, 1 - LEVEL)).fun


@dataclass(frozen=True)
class Pair:
    """The printed length and coverage of one credible interval under Prior 1."""

    length: Cell
    coverage: Cell
    name: str
    n: int
    m: int

    @property
    def least_when_covering(self) -> float:
        return -STATED_TRUTH[self.name] * expm1(-least_log_width(self.name, self.n, self.m))

    @property
    def most_when_covering(self) -> float:
        """The mean length over the coverage, with a unit of each last digit in their favour."""
        length = PAPER.printed()[self.length]
        coverage = PAPER.printed()[self.coverage]
        return (length.value + length.unit) / (coverage.value - coverage.unit)

    @property
    def is_too_short(self) -> bool:
        return self.most_when_covering < self.least_when_covering

    @property
    def shape_needed(self) -> float:
        """For beta: the shape of its prior from which the bound would allow this pair."""
        log_width = -log1p(-self.most_when_covering / STATED_TRUTH[self.name])
        return -log(1 - LEVEL) / log_width - _greatest_slope(self.n, self.m)


def pairs(rows: Design) -> Iterator[Pair]:
    for (row, (scheme, _)), name, loss in product(rows.items(), STATED_TRUTH, LOSSES):
        length, coverage = (cell(row, name, measure, loss) for measure in ("length", "coverage"))
        yield Pair(length, coverage, name, scheme.n, scheme.m)


def too_short(rows: Design) -> list[Pair]:
    return [pair for pair in pairs(rows) if pair.is_too_short]


def by_sampler(short: list[Pair], sampler: Results) -> tuple[list[Pair], list[Pair]]:
    """Those for which the sampler's intervals are as short, and of these, those that also cover.

    The sampler has its tolerance in its favour both times.
    """
    printed = PAPER.printed()
    values = bayes_cells(sampler, prior=1)

    def excess(place: Cell) -> float:
        """The sampler's value less the printed one, in tolerances."""
        allowed = tolerance(printed[place], values[place], BAYES_RUNS)
        return (values[place].value - printed[place].value) / allowed

    as_short = [pair for pair in short if excess(pair.length) <= 1]
    return as_short, [pair for pair in as_short if excess(pair.coverage) >= -1]


def evidence(rows: Design, sampler: Results) -> str:
    """Against the pairs that are too short, by proof and by simulation. Empty if none is."""
    short = too_short(rows)
    if not short:
        return ""
    as_short, both = by_sampler(short, sampler)
    text = (
        f"Under Prior 1, {out_of(len(short), len(list(pairs(rows))), 'printed pair')} of a length "
        "and a coverage cannot come from the exact posterior. That assumes the true values as we "
        "read them, and a prior for β₂ like that for β₁. In our simulation, the stated sampler "
        "gives both so short a length and so high a coverage for "
        f"{len(both) or 'none'} of them."
    )
    if as_short:
        covers = bayes_cells(sampler, prior=1)
        most = max(covers[pair.coverage].value for pair in as_short)
        text += (
            f" Its intervals are as short for {len(as_short)}, but there they cover at most "
            f"{most:.0%} of the time."
        )
    return text


def summary(rows: Design, sampler: Results) -> Markdown:
    if not rows:
        return Markdown("")
    alpha, beta = (
        between((pair.least_when_covering for pair in pairs(rows) if own in pair.name), ".3f")
        for own in ("alpha", "beta")
    )
    least = (
        f"In this run's rows, an exact interval that covers is thus at least {alpha} long for α, "
        f"and {beta} for β."
    )
    if shapes := [pair.shape_needed for pair in too_short(rows) if pair.name == "beta2"]:
        least += (
            " The paper does not state the prior of β₂. Its shape $c$ would have to exceed "
            f"{min(shapes):.0f} before the bound allowed any of the pairs that it rules out in "
            "Table 10."
        )
    return say(least, evidence(rows, sampler))
