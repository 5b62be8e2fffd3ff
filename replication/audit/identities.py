"""Relations that printed numbers must satisfy, whatever program made them.

Each number is given one unit of its last digit in its own favour, so rounding breaks none.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import inf, nan, sqrt
from typing import NamedTuple, Protocol

from replication.audit.printed import Cell, Printed

Breaks = Iterator[tuple[Cell, str]]


class Span(NamedTuple):
    """The values that a printed number may stand for. NaN, which breaks nothing, if unknown."""

    low: float
    high: float

    @property
    def least_size(self) -> float:
        return 0.0 if self.low < 0 < self.high else min(abs(self.low), abs(self.high))

    @property
    def most_size(self) -> float:
        return max(abs(self.low), abs(self.high))


@dataclass(frozen=True)
class Reader:
    printed: Mapping[Cell, Printed]

    def __call__(self, cell: Cell | None, minus: float = 0.0) -> Span:
        if cell is None or cell not in self.printed:
            return Span(nan, nan)
        number = self.printed[cell]
        return Span(number.value - minus - number.unit, number.value - minus + number.unit)


class Identity(Protocol):
    def breaks(self, read: Reader) -> Breaks: ...


@dataclass(frozen=True)
class Moments:
    """What a paper prints about one estimator of one parameter in one design."""

    truth: float = 0.0
    mean: Cell | None = None
    bias: Cell | None = None
    variance: Cell | None = None
    mse: Cell | None = None
    limits: tuple[float, float] = (-inf, inf)  # of the estimates
    replications: float = inf  # the variance may have either divisor, r or r - 1

    def breaks(self, read: Reader) -> Breaks:
        centre = self.bias or self.mean
        bias = read(self.bias) if self.bias else read(self.mean, minus=self.truth)
        variance, mse = read(self.variance), read(self.mse)
        low, high = (limit - self.truth for limit in self.limits)
        if centre and (bias.high < low or bias.low > high):
            yield centre, "implies a mean estimate outside the parameter's range"
        if self.variance and variance.high < 0:
            yield self.variance, "a variance is negative"
        if self.mse is None:
            return
        if mse.high < 0:
            yield self.mse, "an MSE is negative"
        elif mse.high < bias.least_size**2:
            yield self.mse, "the MSE is below the squared bias"
        elif (
            mse.high < variance.low * (1 - 1 / self.replications) + bias.least_size**2
            or mse.low > variance.high + bias.most_size**2
        ):
            yield self.mse, "the MSE is not the variance plus the squared bias"


@dataclass(frozen=True)
class Within:
    """A probability, a length or any other number with natural limits."""

    cell: Cell
    low: float = 0.0
    high: float = inf

    def breaks(self, read: Reader) -> Breaks:
        if read(self.cell).high < self.low or read(self.cell).low > self.high:
            yield self.cell, f"lies outside its range, {self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Sum:
    """A printed total of printed parts."""

    total: Cell
    parts: tuple[Cell, ...]
    reason: str

    def breaks(self, read: Reader) -> Breaks:
        low, high = map(sum, zip(*map(read, self.parts), strict=True))
        if read(self.total).high < low or read(self.total).low > high:
            yield self.total, self.reason


@dataclass(frozen=True)
class Akaike:
    """AIC is twice the sum of the negative log-likelihood and the number of parameters."""

    negative_loglik: Cell
    aic: Cell
    parameters: int

    def breaks(self, read: Reader) -> Breaks:
        own, aic = read(self.negative_loglik, minus=-self.parameters), read(self.aic)
        if 2 * own.high < aic.low or 2 * own.low > aic.high:
            yield self.negative_loglik, "the negative log-likelihood contradicts the AIC beside it"


@dataclass(frozen=True)
class Midpoint:
    """An interval that is symmetric about its estimate. The break is charged to ``lower``."""

    lower: Cell
    estimate: Cell
    upper: Cell

    def breaks(self, read: Reader) -> Breaks:
        lower, estimate, upper = map(read, (self.lower, self.estimate, self.upper))
        if lower.high + upper.high < 2 * estimate.low or lower.low + upper.low > 2 * estimate.high:
            yield self.lower, "a Wald interval is not symmetric about its estimate"


@dataclass(frozen=True)
class Ascending:
    """Numbers whose order holds sample by sample. Both of a pair out of order are marked."""

    cells: tuple[Cell, ...]
    reason: str

    def breaks(self, read: Reader) -> Breaks:
        for smaller, larger in pairwise(self.cells):
            if read(smaller).low > read(larger).high:
                yield smaller, self.reason
                yield larger, self.reason


@dataclass(frozen=True)
class Covariance:
    cell: Cell
    variances: tuple[Cell, Cell]

    def breaks(self, read: Reader) -> Breaks:
        first, second = (read(cell).most_size for cell in self.variances)
        if read(self.cell).least_size > sqrt(first * second):
            yield self.cell, "the covariance implies a correlation beyond 1"


@dataclass(frozen=True)
class Covering:
    """If each interval holds its own estimate, |bias| <= mean length + sqrt(miss rate × MSE).

    An interval that covers keeps the error within its length; Cauchy-Schwarz bounds the rest.
    """

    coverage: Cell
    length: Cell
    moments: Moments
    certain: float = 1.0  # 100 for a percentage

    def breaks(self, read: Reader) -> Breaks:
        own = self.moments
        bias = read(own.bias) if own.bias else read(own.mean, minus=own.truth)
        miss = max(1 - read(self.coverage).low / self.certain, 0)
        if bias.least_size > read(self.length).high + sqrt(miss * read(own.mse).most_size):
            yield self.coverage, "intervals so short cannot cover so often at the printed bias"


def find_impossible(
    printed: Mapping[Cell, Printed], identities: Iterable[Identity]
) -> dict[Cell, str]:
    """Each cell that breaks an identity, with the first one that it breaks."""
    found: dict[Cell, str] = {}
    for identity in identities:
        for cell, reason in identity.breaks(Reader(printed)):
            found.setdefault(cell, reason)
    return found
