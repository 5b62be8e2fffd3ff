"""The least length of an exact credible interval, and the printed pairs that fall below it.

Under Prior 1, an interval with 95% of the exact posterior has a least width Λ on the logarithmic
scale, whatever the data. If it covers the true value θ, it is then at least θ (1 - exp(-Λ)) long.
So by (G16), a mean length divided by its coverage is at least that. The notebook has the proof.

The paper takes its intervals from a sampler, for which this bound does not hold. So a pair that
breaks it is not marked impossible.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import expm1, log, log1p
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from replication.audit.agreement import tolerance
from replication.audit.printed import Cell
from replication.papers.gompertz import PAPER
from replication.papers.gompertz.design import (
    BAYES_RUNS,
    LEVEL,
    LOSSES,
    PARAMETERS,
    PRIOR_1,
    STATED_TRUTH,
    Design,
    symbol_of,
)
from replication.papers.gompertz.tables import bayes_cells, cell
from replication.report.text import Markdown, between, out_of, say
from replication.simulation.study import Results

BETA_SHAPE = PRIOR_1[2]


def _greatest_slope(n: int, m: int) -> float:
    """Return the bound G of (G17) on the slope of the log density, less the prior's shape c."""
    return m * (1 + log(n))


@cache
def least_log_width(symbol: str, n: int, m: int) -> float:
    """Return Λ for "alpha" or for "beta", in a test of n units with m failures.

    For alpha it is the shortest 95% range of the logarithm of a Gamma(m + 1) variable.
    """
    if symbol == "beta":
        return -log(1 - LEVEL) / (_greatest_slope(n, m) + BETA_SHAPE)

    def log_width(mass_below: float) -> float:
        """Return the logarithmic width of the 95% range that leaves this mass below it."""
        limits = special.gammaincinv(m + 1, [mass_below, mass_below + LEVEL])
        return np.ptp(np.log(limits))

    return optimize.minimize_scalar(log_width, bounds=(0, 1 - LEVEL)).fun


@dataclass(frozen=True)
class Pair:
    """The printed length and coverage of one credible interval under Prior 1."""

    length: Cell
    coverage: Cell
    parameter: str
    n: int
    m: int

    @property
    def least_when_covering(self) -> float:
        """An exact interval that covers the stated true value is at least this long."""
        log_width = least_log_width(symbol_of(self.parameter), self.n, self.m)
        return -STATED_TRUTH[self.parameter] * expm1(-log_width)

    @property
    def most_when_covering(self) -> float:
        """The paper's intervals that cover are, on average, at most this long.

        It is the mean length over the coverage, with a unit of each last digit in their favour.
        """
        length = PAPER.printed()[self.length]
        coverage = PAPER.printed()[self.coverage]
        return (length.value + length.unit) / (coverage.value - coverage.unit)

    @property
    def is_too_short(self) -> bool:
        """This is true if the pair cannot have come from the exact posterior."""
        return self.most_when_covering < self.least_when_covering

    @property
    def shape_needed(self) -> float:
        """The bound on beta would allow this pair if its prior had at least this shape."""
        log_width = -log1p(-self.most_when_covering / STATED_TRUTH[self.parameter])
        return -log(1 - LEVEL) / log_width - _greatest_slope(self.n, self.m)


def pairs(rows: Design) -> Iterator[Pair]:
    """Yield the pair that these printed rows have for each parameter and loss."""
    for row, parameter, loss in product(rows, PARAMETERS, LOSSES):
        scheme, _ = rows[row]
        length = cell(row, parameter, "length", loss)
        coverage = cell(row, parameter, "coverage", loss)
        yield Pair(length, coverage, parameter, scheme.n, scheme.m)


def too_short(rows: Design) -> list[Pair]:
    """Return the pairs of these printed rows that break the bound."""
    return [pair for pair in pairs(rows) if pair.is_too_short]


class Attained(NamedTuple):
    """The printed pairs that the stated sampler attains, with its tolerance in its favour."""

    in_length: list[Pair]  # its intervals are as short
    in_both: list[Pair]  # and they also cover as often


def attained_by_sampler(short: list[Pair], sampler: Results) -> Attained:
    """Return those of the ``short`` pairs that the stated sampler attains in our simulation."""
    printed = PAPER.printed()
    values = bayes_cells(sampler, prior=1)

    def excess(place: Cell) -> float:
        """Return the sampler's value less the printed one, in tolerances."""
        allowed = tolerance(printed[place], values[place], BAYES_RUNS)
        return (values[place].value - printed[place].value) / allowed

    in_length = [pair for pair in short if excess(pair.length) <= 1]
    in_both = [pair for pair in in_length if excess(pair.coverage) >= -1]
    return Attained(in_length, in_both)


def evidence(rows: Design, sampler: Results) -> str:
    """Return the case against the short pairs, by proof and by simulation, or "" if none is."""
    short = too_short(rows)
    if not short:
        return ""
    attained = attained_by_sampler(short, sampler)
    ruled_out = out_of(len(short), len(list(pairs(rows))), "printed pair")
    text = (
        f"Under Prior 1, {ruled_out} of a length and a coverage cannot come from the exact "
        "posterior. That assumes the true values as we read them, and a prior for β₂ like that for "
        "β₁. In our simulation, the stated sampler gives both so short a length and so high a "
        f"coverage for {len(attained.in_both) or 'none'} of them."
    )
    if attained.in_length:
        values = bayes_cells(sampler, prior=1)
        best_coverage = max(values[pair.coverage].value for pair in attained.in_length)
        text += (
            f" Its intervals are as short for {len(attained.in_length)}, but there they cover at "
            f"most {best_coverage:.0%} of the time."
        )
    return text


def _least_lengths(rows: Design, symbol: str) -> str:
    """Return in words the range of the bound over these rows, for "alpha" or for "beta"."""
    chosen = [pair for pair in pairs(rows) if symbol_of(pair.parameter) == symbol]
    return between([pair.least_when_covering for pair in chosen], ".3f")


def summary(rows: Design, sampler: Results) -> Markdown:
    """Return paragraphs on the size of the bound in these printed rows, and on what breaks it."""
    if not rows:
        return Markdown("")
    about_bound = (
        "In this run's rows, an exact interval that covers is thus at least "
        f"{_least_lengths(rows, 'alpha')} long for α, and {_least_lengths(rows, 'beta')} for β."
    )
    shapes = [pair.shape_needed for pair in too_short(rows) if pair.parameter == "beta2"]
    if shapes:
        about_bound += (
            " The paper does not state the prior of β₂. Its shape $c$ would have to exceed "
            f"{min(shapes):.0f} before the bound allowed any of the pairs that it rules out in "
            "Table 10."
        )
    return say(about_bound, evidence(rows, sampler))
