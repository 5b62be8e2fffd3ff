"""Relations that printed numbers must satisfy, if they come from the design as stated.

Each number is given one unit of its last digit in its own favour, so rounding breaks none.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, permutations
from math import inf, nan, sqrt
from typing import NamedTuple, Protocol

from replication.audit.printed import Cell, Printed

SAME_RUNS = "that they come from the same replications"
SIGN_IS_RIGHT = "that its sign is not a misprint"


@dataclass(frozen=True)
class Break:
    """Numbers of which at least one is wrong, with the likeliest first."""

    suspects: tuple[Cell, ...]
    fault: str
    assumption: str

    @property
    def reason(self) -> str:
        whose = "this or a related number is wrong: " if len(self.suspects) > 1 else ""
        return f"{whose}{self.fault} (assuming {self.assumption})"


Breaks = Iterator[Break]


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
    # The chance that each one-sided test of a simulated number may have of failing a correct one.
    tail: float

    def __call__(self, cell: Cell | None, minus: float = 0.0) -> Span:
        if cell is None or cell not in self.printed:
            return Span(nan, nan)
        number = self.printed[cell]
        return Span(number.value - minus - number.unit, number.value - minus + number.unit)


class Identity(Protocol):
    def breaks(self, read: Reader) -> Breaks: ...


def _given(*cells: Cell | None) -> tuple[Cell, ...]:
    return tuple(cell for cell in cells if cell)


@dataclass(frozen=True)
class Moments:
    """What a paper prints about one estimator of one parameter in one design."""

    truth: float = 0.0
    mean: Cell | None = None
    bias: Cell | None = None
    variance: Cell | None = None
    mse: Cell | None = None
    limits: tuple[float, float] = (-inf, inf)  # of the estimates
    # The fewest that the paper may have run: the variance may have either divisor, r or r - 1.
    replications: float = inf

    @property
    def centre(self) -> Cell | None:
        return self.bias or self.mean

    def read_bias(self, read: Reader) -> Span:
        return read(self.bias) if self.bias else read(self.mean, minus=self.truth)

    def breaks(self, read: Reader) -> Breaks:
        bias = self.read_bias(read)
        variance = read(self.variance)
        mse = read(self.mse)
        low, high = (limit - self.truth for limit in self.limits)
        stated_truth = f"the true value {self.truth:g}"
        if bias.high < low or bias.low > high:
            fault = "implies a mean estimate outside the parameter's range"
            yield Break(_given(self.centre), fault, stated_truth)
        if variance.high < 0:
            yield Break(_given(self.variance), "a variance is negative", SIGN_IS_RIGHT)
        assumption = SAME_RUNS if self.bias else f"{stated_truth}, and {SAME_RUNS}"
        if mse.high < 0:
            yield Break(_given(self.mse), "an MSE is negative", SIGN_IS_RIGHT)
        elif mse.high < bias.least_size**2:
            fault = "the MSE is below the squared bias"
            yield Break(_given(self.mse, self.centre), fault, assumption)
        elif (
            mse.high < variance.low * (1 - 1 / self.replications) + bias.least_size**2
            or mse.low > variance.high + bias.most_size**2
        ):
            fault = "the MSE is not the variance plus the squared bias"
            if self.replications < inf:
                assumption += f", at least {self.replications:,.0f} of them"
            yield Break(_given(self.mse, self.variance, self.centre), fault, assumption)


@dataclass(frozen=True)
class RootMeanSquare:
    cell: Cell
    moments: Moments

    def breaks(self, read: Reader) -> Breaks:
        if read(self.cell).high < self.moments.read_bias(read).least_size:
            fault = "the root MSE is below the size of the bias"
            yield Break(_given(self.cell, self.moments.centre), fault, SAME_RUNS)


@dataclass(frozen=True)
class Within:
    """A number with natural limits, such as a probability, or with a proved ``bound``."""

    cell: Cell
    low: float = 0.0
    high: float = inf
    bound: str = ""
    assumption: str = "that it is what its heading says"

    def breaks(self, read: Reader) -> Breaks:
        if read(self.cell).high < self.low or read(self.cell).low > self.high:
            fault = self.bound or f"lies outside its range, {self.low:g} to {self.high:g}"
            yield Break((self.cell,), fault, self.assumption)


@dataclass(frozen=True)
class Sum:
    """A printed total of printed parts."""

    total: Cell
    parts: tuple[Cell, ...]
    reason: str

    def breaks(self, read: Reader) -> Breaks:
        low, high = map(sum, zip(*map(read, self.parts), strict=True))
        if read(self.total).high < low or read(self.total).low > high:
            yield Break((self.total, *self.parts), self.reason, SAME_RUNS)


@dataclass(frozen=True)
class Equal:
    """One exact quantity that is printed in several places."""

    cells: tuple[Cell, ...]
    reason: str

    def breaks(self, read: Reader) -> Breaks:
        for smaller, larger in permutations(self.cells, 2):
            if read(smaller).high < read(larger).low:
                yield Break((smaller, larger), self.reason, "that the rows' labels are right")


@dataclass(frozen=True)
class Akaike:
    """AIC is twice the sum of the negative log-likelihood and the number of parameters."""

    negative_loglik: Cell
    aic: Cell
    parameters: int

    def breaks(self, read: Reader) -> Breaks:
        own = read(self.negative_loglik, minus=-self.parameters)
        aic = read(self.aic)
        if 2 * own.high < aic.low or 2 * own.low > aic.high:
            yield Break(
                (self.negative_loglik, self.aic),
                "the negative log-likelihood contradicts the AIC beside it",
                f"one fit with {self.parameters} parameters",
            )


@dataclass(frozen=True)
class Midpoint:
    """An interval that is symmetric about its estimate."""

    lower: Cell
    estimate: Cell
    upper: Cell

    def breaks(self, read: Reader) -> Breaks:
        lower, estimate, upper = map(read, (self.lower, self.estimate, self.upper))
        if lower.high + upper.high < 2 * estimate.low or lower.low + upper.low > 2 * estimate.high:
            yield Break(
                (self.lower, self.upper, self.estimate),
                "the interval is not symmetric about its estimate",
                "a Wald interval, as stated",
            )


@dataclass(frozen=True)
class Ascending:
    """Numbers whose order holds sample by sample."""

    cells: tuple[Cell, ...]
    reason: str

    def breaks(self, read: Reader) -> Breaks:
        for smaller, larger in combinations(self.cells, 2):
            if read(smaller).low > read(larger).high:
                yield Break((smaller, larger), self.reason, SAME_RUNS)


@dataclass(frozen=True)
class Covariance:
    cell: Cell
    variances: tuple[Cell, Cell]

    def breaks(self, read: Reader) -> Breaks:
        first, second = (read(cell).most_size for cell in self.variances)
        if read(self.cell).least_size > sqrt(first * second):
            fault = "the covariance implies a correlation beyond 1"
            yield Break((self.cell, *self.variances), fault, SAME_RUNS)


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
        miss = max(1 - read(self.coverage).low / self.certain, 0)
        reach = read(self.length).high + sqrt(miss * read(own.mse).most_size)
        if own.read_bias(read).least_size > reach:
            yield Break(
                _given(self.coverage, self.length, own.centre, own.mse),
                "intervals so short cannot cover so often at the printed bias",
                f"that each holds its own estimate, and {SAME_RUNS}",
            )
