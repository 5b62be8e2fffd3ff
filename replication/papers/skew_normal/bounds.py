"""The chapter's five proved bounds, as identities that allow for a simulation's own error."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import sqrt
from typing import Any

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
    name: str
    bias: float
    spread: float
    runs: int

    # The simulated bias may be too large or too small, and the variance too small.
    tails = 3
    fault = LEAST_VARIANCE

    def breaks(self, read: Reader) -> Breaks:
        reach = reach_of_mean(self.spread, self.runs, read.tail)
        biases = (self.bias - reach, self.bias + reach)
        bound = theory.variance_bound(self.setting, self.name, biases)
        assumption = f"{EQUIVARIANT} with the mean beside it"
        return LeastVariance(self.variance, bound, self.runs, self.fault, assumption).breaks(read)


Bound = KnownMean | LeastVariance | OneVariance | BiasedCramerRao


@dataclass(frozen=True)
class Bounds:
    rows: Design
    # The notebook's: from a sample and lambda to MML's a, b, c, d and sigma.
    mml_coefficients: Callable[[Sample, float], Any]
    # Their values at each setting's expected sample, which several tests need.
    _coefficients: dict[Setting, list[float]] = field(default_factory=dict, init=False)

    def exact_means(self, setting: Setting, mean_sigma: float) -> dict[str, tuple[float, float]]:
        """For each of MML's coefficients: its mean, and its multiple of sigma's estimate."""
        if setting not in self._coefficients:
            found = self.mml_coefficients(theory.expected_sample(setting), setting[0])
            self._coefficients[setting] = [float(one[0]) for one in found]
        a, b, c, d, _ = self._coefficients[setting]
        return {"theta0": (b + a * mean_sigma, a), "theta1": (d + c * mean_sigma, c)}

    def identities(self, runs_from_digits: RunsFromDigits) -> list[Identity]:
        """On the printed numbers, at the fewest replications that the paper may have run."""
        return list(self.on(PAPER.printed(), FEWEST_RUNS, runs_from_digits))

    def count_breaks(
        self, numbers: Numbers, runs: int, interval_runs: RunsFromDigits
    ) -> Counter[str]:
        """How often these numbers break each bound."""
        breaks = find_breaks(numbers, self.on(numbers, runs, interval_runs))
        return Counter(NAMES[one.fault] for one in breaks)

    def on(self, numbers: Numbers, runs: int, interval_runs: RunsFromDigits) -> Iterator[Bound]:
        """The bounds on these numbers, with ``runs`` replications behind Tables 4 to 7."""
        for setting, method in product(self.rows.values(), METHODS):
            yield from self._on_moments(numbers, setting, method, runs)
            yield from _on_lengths(setting, method, runs, interval_runs(*setting))

    def _on_moments(
        self, numbers: Numbers, setting: Setting, method: str, runs: int
    ) -> Iterator[Bound]:
        means = {name: cell(setting, method, name, "mean") for name in TRUTH}
        variances = {name: cell(setting, method, name, "variance") for name in TRUTH}
        spreads = {name: sqrt(numbers[place].value) for name, place in variances.items()}
        first, second = setting[2]
        if first == second:
            assumption = f"{EQUIVARIANT} that treats the stresses alike, the variance beside it"
            yield KnownMean(means["theta1"], 1, spreads["theta1"], runs, SYMMETRY, assumption)
        for name, truth in TRUTH.items():
            bias = numbers[means[name]].value - truth
            yield BiasedCramerRao(variances[name], setting, name, bias, spreads[name], runs)
        if method == "MML":
            exact = self.exact_means(setting, numbers[means["sigma"]].value)
            for name, (mean, multiple) in exact.items():
                # A difference's standard deviation is at most the sum of its parts'.
                spread = spreads[name] + abs(multiple) * spreads["sigma"]
                assumption = "the row's variances and its mean of sigma"
                yield KnownMean(means[name], mean, spread, runs, EXACT_MEAN, assumption)


def _on_lengths(setting: Setting, method: str, runs: int, interval_runs: int) -> Iterator[Bound]:
    same_runs = "as many runs behind the length as behind its coverage"
    for name in COEFFICIENTS:
        variance = cell(setting, method, name, "variance")
        length = cell(setting, method, name, "length")
        bound = theory.variance_bound(setting, name)
        assumption = f"{EQUIVARIANT}, {same_runs}"
        yield LeastVariance(length, bound, interval_runs, LEAST_LENGTH, assumption, 2 * Z)
        assumption = f"one estimator in both tables, {same_runs}"
        yield OneVariance(variance, length, 2 * Z, (runs, interval_runs), ONE_VARIANCE, assumption)
