"""The identities and proved bounds that the printed numbers must obey."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from math import expm1, inf, log

import numpy as np
from scipy import optimize, special

from replication.audit.blame import find_impossible
from replication.audit.identities import (
    SAME_RUNS,
    Ascending,
    Break,
    Breaks,
    Covering,
    Identity,
    Moments,
    Reader,
    Within,
)
from replication.audit.printed import Cell
from replication.papers.gompertz import PAPER
from replication.papers.gompertz.design import LOSSES, STATED_TRUTH, Design
from replication.papers.gompertz.tables import cell
from replication.report.text import Html, Markdown, between, say, table

# Losses whose estimates ascend, by Jensen's inequality.
CHAINS = (
    ("entropy 0.5", "entropy -0.5", "squared", "LINEX -0.5"),
    ("LINEX 0.5", "squared", "LINEX -0.5"),
)
JENSEN = "the estimates are not in the order that Jensen's inequality forces on these losses"
LEVEL = 0.95


@dataclass(frozen=True)
class AscendingSquares:
    """Positive estimates that ascend test by test have ascending mean squares."""

    estimators: tuple[Moments, ...]

    def breaks(self, read: Reader) -> Breaks:
        for smaller, larger in combinations(self.estimators, 2):
            twice = 2 * smaller.truth
            if (
                read(smaller.mse).low + twice * read(smaller.bias).low
                > read(larger.mse).high + twice * read(larger.bias).high
            ):
                suspects = smaller.mse, larger.mse, smaller.bias, larger.bias
                yield Break(
                    tuple(filter(None, suspects)),
                    "the mean squares are not in the order that Jensen's inequality forces",
                    f"the true value {smaller.truth:g}, and {SAME_RUNS}",
                )


@dataclass(frozen=True)
class LeastLength:
    """An interval that holds ``truth``, and spans ``log_width`` in logarithms, is not short."""

    length: Cell
    coverage: Cell
    truth: float
    log_width: float

    @property
    def when_covering(self) -> float:
        return -self.truth * expm1(-self.log_width)

    def breaks(self, read: Reader) -> Breaks:
        if read(self.length).high < read(self.coverage).low * self.when_covering:
            yield Break(
                (self.length, self.coverage),
                "no credible interval is so short and covers so often",
                f"the true value {self.truth:g}, and intervals with 95% of Prior 1's posterior",
            )


@cache
def least_log_width(name: str, n: int, m: int) -> float:
    """Of an interval with 95% of the posterior under Prior 1, whatever the data."""
    if "beta" in name:
        return -log(1 - LEVEL) / (m * (1 + log(n)) + 1)

    def width(below: float) -> float:
        return np.ptp(np.log(special.gammaincinv(m + 1, [below, below + LEVEL])))

    return optimize.minimize_scalar(width, bounds=(0, 1 - LEVEL)).fun


def moments(row: str, name: str, loss: str = "", prior: int = 1) -> Moments:
    bias, mse = (cell(row, name, measure, loss, prior) for measure in ("bias", "MSE"))
    return Moments(STATED_TRUTH[name], bias=bias, mse=mse, limits=(0, inf))


def least_lengths(rows: Design) -> Iterator[LeastLength]:
    for (row, (scheme, _)), (name, truth), loss in product(
        rows.items(), STATED_TRUTH.items(), LOSSES
    ):
        length, coverage = (cell(row, name, measure, loss) for measure in ("length", "coverage"))
        yield LeastLength(length, coverage, truth, least_log_width(name, scheme.n, scheme.m))


def identities(rows: Design) -> Iterator[Identity]:
    for row, name in product(rows, STATED_TRUTH):
        for column in (("", 1), *product(LOSSES, (0, 1))):
            yield moments(row, name, *column)
            yield Within(cell(row, name, "coverage", *column), high=1)
        yield Covering(cell(row, name, "coverage"), cell(row, name, "length"), moments(row, name))
        for prior, chain in product((0, 1), CHAINS):
            yield Ascending(tuple(cell(row, name, "bias", loss, prior) for loss in chain), JENSEN)
            yield AscendingSquares(tuple(moments(row, name, loss, prior) for loss in chain))
    yield from least_lengths(rows)


def summary(rows: Design) -> tuple[Markdown, Html]:
    marked = find_impossible(PAPER.printed(), identities(rows))
    reasons = Counter(reason.split(" (assuming")[0] for reason in marked.values())
    alpha, beta = (
        between(
            (one.when_covering for one in least_lengths(rows) if one.length.table in own), ".3f"
        )
        for own in ((4, 6), (8, 10))
    )
    return (
        say(f"""
            In this run's rows, an interval that covers is thus at least {alpha} long for α, and
            {beta} for β. To mend every break, at least {len(marked):,} printed numbers must change:
        """),
        table(["Numbers", "Why"], [(count, why) for why, count in reasons.most_common()]),
    )
