"""The chapter's five proved bounds, as identities that allow for a simulation's own error.

The notebook proves them under "Why believe ours?".

1. With equal censoring at the two stresses, the slope has no bias.
2. A variance is at least its Cramér-Rao bound, (N13).
3. A length is 2 Z standard deviations, so (N13) bounds it too.
4. A length and the variance in the other table estimate one quantity.
5. MML's mean of sigma fixes its means of the coefficients, by (N14).
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import sqrt
from typing import Any, NamedTuple

from replication.audit.identities import Breaks, Identity, Reader
from replication.audit.impossible_cells import find_breaks
from replication.audit.printed import Cell, Printed
from replication.audit.simulated_bounds import (
    KnownMean,
    LeastVariance,
    OneVariance,
    SimulatedBound,
    reach_of_mean,
)
from replication.papers.skew_normal import PAPER, theory
from replication.papers.skew_normal.design import (
    COEFFICIENTS,
    FEWEST_RUNS,
    METHODS,
    TRUTH,
    Design,
    RunsFromDigits,
    Setting,
    Z,
)
from replication.papers.skew_normal.tables import cell
from replication.samples import Sample

Numbers = Mapping[Cell, Printed]

# The fault that the ledger records when each bound is broken.
SYMMETRY = "equal censoring at both stresses makes the slope unbiased"
LEAST_VARIANCE = "the variance is below the Cramér-Rao bound"
LEAST_LENGTH = "the length is below the Cramér-Rao bound"
ONE_VARIANCE = "the interval's length is not 3.92 times the root of the variance"
EXACT_MEAN = "the mean is not the exact one of the paper's MML, with its misprints corrected"
# Each bound's fault, and its name in the chapter.
NAMES = {
    SYMMETRY: "Symmetry",
    LEAST_VARIANCE: "Cramér-Rao, variance",
    LEAST_LENGTH: "Cramér-Rao, length",
    ONE_VARIANCE: "One variance, two tables",
    EXACT_MEAN: "MML's exact means",
}
EQUIVARIANT = "an equivariant estimator"


@dataclass(frozen=True)
class BiasedCramerRao(SimulatedBound):
    """The bound on a variance, at the most favourable bias that the table's own mean allows."""

    variance: Cell
    setting: Setting
    parameter: str
    bias: float  # as tabled
    sd: float  # of the estimates, as tabled
    runs: int

    # The simulated bias may be too large or too small, and the variance too small.
    tails = 3
    fault = LEAST_VARIANCE

    def breaks(self, read: Reader) -> Breaks:
        """Yield a break if the variance is too small for every bias that chance allows."""
        margin = reach_of_mean(self.sd, self.runs, read.tail)
        biases = (self.bias - margin, self.bias + margin)
        bound = theory.variance_bound(self.setting, self.parameter, biases)
        assumption = f"{EQUIVARIANT} with the mean beside it"
        return LeastVariance(self.variance, bound, self.runs, self.fault, assumption).breaks(read)


Bound = KnownMean | LeastVariance | OneVariance | BiasedCramerRao


class ExactMean(NamedTuple):
    """The mean of one of MML's coefficients, by (N14)."""

    mean: float
    sigma_multiple: float  # the multiple of sigma's estimate in the coefficient: a or c


@dataclass(frozen=True)
class Bounds:
    """The five bounds for some rows of the design, to apply to the printed tables or to ours."""

    rows: Design
    # The notebook's function from a sample and the slant to MML's a, b, c, d and sigma.
    mml_coefficients: Callable[[Sample, float], Any]
    # A cache of their values at each setting's expected sample, which several tests need.
    _coefficients: dict[Setting, list[float]] = field(default_factory=dict, init=False)

    def exact_means(self, setting: Setting, mean_sigma: float) -> dict[str, ExactMean]:
        """Return the means of MML's intercept and slope that go with this mean of its sigma."""
        if setting not in self._coefficients:
            slant, _, _ = setting
            batch_of_one = self.mml_coefficients(theory.expected_sample(setting), slant)
            self._coefficients[setting] = [float(values[0]) for values in batch_of_one]
        a, b, c, d, _ = self._coefficients[setting]
        return {
            "theta0": ExactMean(b + a * mean_sigma, a),
            "theta1": ExactMean(d + c * mean_sigma, c),
        }

    def identities(self, runs_from_digits: RunsFromDigits) -> list[Identity]:
        """Return the bounds on the printed numbers, at the fewest runs that may lie behind them."""
        return list(self.on(PAPER.printed(), FEWEST_RUNS, runs_from_digits))

    def count_breaks(
        self, numbers: Numbers, runs: int, interval_runs: RunsFromDigits
    ) -> Counter[str]:
        """Return how often these numbers break each bound, by its name in the chapter."""
        breaks = find_breaks(numbers, self.on(numbers, runs, interval_runs))
        return Counter(NAMES[broken.fault] for broken in breaks)

    def on(self, numbers: Numbers, runs: int, interval_runs: RunsFromDigits) -> Iterator[Bound]:
        """Yield the bounds on these numbers.

        ``runs`` lie behind Tables 4 to 7, and ``interval_runs`` gives those behind Tables 8 to 11.
        """
        for setting, method in product(self.rows.values(), METHODS):
            yield from self._on_moments(numbers, setting, method, runs)
            yield from _on_lengths(setting, method, runs, interval_runs(*setting))

    def _on_moments(
        self, numbers: Numbers, setting: Setting, method: str, runs: int
    ) -> Iterator[Bound]:
        """Yield the bounds on the means and variances in one line of Tables 4 to 7."""
        means = {parameter: cell(setting, method, parameter, "mean") for parameter in TRUTH}
        variances = {parameter: cell(setting, method, parameter, "variance") for parameter in TRUTH}
        sds = {parameter: sqrt(numbers[place].value) for parameter, place in variances.items()}

        _, _, (lower, upper) = setting
        if lower == upper:
            assumption = f"{EQUIVARIANT} that treats the stresses alike, the variance beside it"
            true_slope = TRUTH["theta1"]
            yield KnownMean(means["theta1"], true_slope, sds["theta1"], runs, SYMMETRY, assumption)

        for parameter, truth in TRUTH.items():
            bias = numbers[means[parameter]].value - truth
            sd = sds[parameter]
            yield BiasedCramerRao(variances[parameter], setting, parameter, bias, sd, runs)

        if method == "MML":
            mean_sigma = numbers[means["sigma"]].value
            assumption = "the row's variances and its mean of sigma"
            for parameter, exact in self.exact_means(setting, mean_sigma).items():
                # A difference's standard deviation is at most the sum of its parts'.
                sd = sds[parameter] + abs(exact.sigma_multiple) * sds["sigma"]
                yield KnownMean(means[parameter], exact.mean, sd, runs, EXACT_MEAN, assumption)


def _on_lengths(setting: Setting, method: str, runs: int, interval_runs: int) -> Iterator[Bound]:
    """Yield the two bounds on each length in one line of Tables 8 to 11."""
    same_runs = "as many runs behind the length as behind its coverage"
    sds_in_length = 2 * Z
    for parameter in COEFFICIENTS:
        variance = cell(setting, method, parameter, "variance")
        length = cell(setting, method, parameter, "length")

        bound = theory.variance_bound(setting, parameter)
        assumption = f"{EQUIVARIANT}, {same_runs}"
        yield LeastVariance(length, bound, interval_runs, LEAST_LENGTH, assumption, sds_in_length)

        both_runs = (runs, interval_runs)
        assumption = f"one estimator in both tables, {same_runs}"
        yield OneVariance(variance, length, sds_in_length, both_runs, ONE_VARIANCE, assumption)
