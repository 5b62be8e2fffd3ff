"""Relations that printed numbers must satisfy, if they come from the design as stated.

Each number is read as a span of one unit of its last digit on either side. An identity is broken
only if no values within those spans satisfy it, so rounding breaks none.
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
    """A broken identity, which shows that at least one of its numbers is wrong."""

    suspects: tuple[Cell, ...]  # with the likeliest first
    fault: str  # a clause, such as "a variance is negative"
    assumption: str  # what follows the word "assuming"

    @property
    def reason(self) -> str:
        """The ledger's reason for a number that is marked because of this break."""
        whose = "this or a related number is wrong: " if len(self.suspects) > 1 else ""
        return f"{whose}{self.fault} (assuming {self.assumption})"


Breaks = Iterator[Break]


class Span(NamedTuple):
    """The values that a printed number may stand for. NaN, which breaks nothing, if unknown."""

    low: float
    high: float

    @property
    def least_size(self) -> float:
        """The smallest absolute value in the span."""
        if self.low < 0 < self.high:
            return 0.0
        return min(abs(self.low), abs(self.high))

    @property
    def most_size(self) -> float:
        """The largest absolute value in the span."""
        return max(abs(self.low), abs(self.high))

    def lies_outside(self, low: float, high: float) -> bool:
        """Return whether the whole span is below ``low``, or the whole span above ``high``."""
        return self.high < low or self.low > high


@dataclass(frozen=True)
class Reader:
    """The printed numbers as an identity sees them."""

    printed: Mapping[Cell, Printed]
    # The chance that each one-sided test of a simulated number may have of failing a correct one.
    tail: float

    def __call__(self, cell: Cell | None, minus: float = 0.0) -> Span:
        """Return the span of the cell's number less ``minus``, or NaN if it is not printed."""
        if cell is None or cell not in self.printed:
            return Span(nan, nan)
        number = self.printed[cell]
        middle = number.value - minus
        return Span(middle - number.unit, middle + number.unit)


class Identity(Protocol):
    """A relation among printed numbers that an audit can test."""

    def breaks(self, read: Reader) -> Breaks:
        """Yield a break for each way in which the printed numbers violate the relation."""


def _given(*cells: Cell | None) -> tuple[Cell, ...]:
    """Return the cells that are not None."""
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
    def bias_cell(self) -> Cell | None:
        """The cell that gives the bias: its own if there is one, and otherwise the mean's."""
        return self.bias or self.mean

    def read_bias(self, read: Reader) -> Span:
        """Return the span of the printed bias, or else of the printed mean less the truth."""
        if self.bias:
            return read(self.bias)
        return read(self.mean, minus=self.truth)

    def breaks(self, read: Reader) -> Breaks:
        lowest, highest = self.limits
        if self.read_bias(read).lies_outside(lowest - self.truth, highest - self.truth):
            fault = "implies a mean estimate outside the parameter's range"
            yield Break(_given(self.bias_cell), fault, self._stated_truth)
        if read(self.variance).high < 0:
            yield Break(_given(self.variance), "a variance is negative", SIGN_IS_RIGHT)
        yield from self._mse_breaks(read)

    @property
    def _stated_truth(self) -> str:
        """The true value, worded as an assumption."""
        return f"the true value {self.truth:g}"

    def _mse_breaks(self, read: Reader) -> Breaks:
        """Yield the plainest fault of the MSE, which must be the variance plus the squared bias."""
        bias = self.read_bias(read)
        variance = read(self.variance)
        mse = read(self.mse)
        # A variance with the divisor r - 1 enters the MSE with the factor (r - 1) / r.
        least_mse = variance.low * (1 - 1 / self.replications) + bias.least_size**2
        most_mse = variance.high + bias.most_size**2

        assumption = SAME_RUNS if self.bias else f"{self._stated_truth}, and {SAME_RUNS}"
        if mse.high < 0:
            yield Break(_given(self.mse), "an MSE is negative", SIGN_IS_RIGHT)
        elif mse.high < bias.least_size**2:
            fault = "the MSE is below the squared bias"
            yield Break(_given(self.mse, self.bias_cell), fault, assumption)
        elif mse.lies_outside(least_mse, most_mse):
            fault = "the MSE is not the variance plus the squared bias"
            if self.replications < inf:
                assumption += f", at least {self.replications:,.0f} of them"
            yield Break(_given(self.mse, self.variance, self.bias_cell), fault, assumption)


@dataclass(frozen=True)
class RootMeanSquare:
    """A root mean squared error, which is at least the size of the bias."""

    cell: Cell
    moments: Moments

    def breaks(self, read: Reader) -> Breaks:
        if read(self.cell).high < self.moments.read_bias(read).least_size:
            fault = "the root MSE is below the size of the bias"
            yield Break(_given(self.cell, self.moments.bias_cell), fault, SAME_RUNS)


@dataclass(frozen=True)
class Within:
    """A number with natural limits, such as a probability, or with a proved ``bound``."""

    cell: Cell
    low: float = 0.0
    high: float = inf
    bound: str = ""  # the fault in words, if the limits are not natural ones
    assumption: str = "that it is what its heading says"

    def breaks(self, read: Reader) -> Breaks:
        if read(self.cell).lies_outside(self.low, self.high):
            fault = self.bound or f"lies outside its range, {self.low:g} to {self.high:g}"
            yield Break((self.cell,), fault, self.assumption)


@dataclass(frozen=True)
class Sum:
    """A printed total of printed parts."""

    total: Cell
    parts: tuple[Cell, ...]
    reason: str

    def breaks(self, read: Reader) -> Breaks:
        parts = [read(part) for part in self.parts]
        least = sum(part.low for part in parts)
        most = sum(part.high for part in parts)
        if read(self.total).lies_outside(least, most):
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
        half_aic = read(self.negative_loglik, minus=-self.parameters)
        if read(self.aic).lies_outside(2 * half_aic.low, 2 * half_aic.high):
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
        lower = read(self.lower)
        upper = read(self.upper)
        estimate = read(self.estimate)
        sum_of_ends = Span(lower.low + upper.low, lower.high + upper.high)
        if sum_of_ends.lies_outside(2 * estimate.low, 2 * estimate.high):
            yield Break(
                (self.lower, self.upper, self.estimate),
                "the interval is not symmetric about its estimate",
                "a Wald interval, as stated",
            )


@dataclass(frozen=True)
class Ascending:
    """Numbers that must ascend, because their order holds sample by sample."""

    cells: tuple[Cell, ...]
    reason: str

    def breaks(self, read: Reader) -> Breaks:
        for smaller, larger in combinations(self.cells, 2):
            if read(smaller).low > read(larger).high:
                yield Break((smaller, larger), self.reason, SAME_RUNS)


@dataclass(frozen=True)
class Covariance:
    """A covariance, whose size is at most the geometric mean of the two variances."""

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
    certain: float = 1.0  # the coverage of intervals that never miss: 100 for a percentage

    def breaks(self, read: Reader) -> Breaks:
        miss_rate = max(1 - read(self.coverage).low / self.certain, 0)
        mse = read(self.moments.mse).most_size
        largest_bias = read(self.length).high + sqrt(miss_rate * mse)
        if self.moments.read_bias(read).least_size > largest_bias:
            yield Break(
                _given(self.coverage, self.length, self.moments.bias_cell, self.moments.mse),
                "intervals so short cannot cover so often at the printed bias",
                f"that each holds its own estimate, and {SAME_RUNS}",
            )
