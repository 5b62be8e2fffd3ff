"""The chapter's five proved bounds, as identities that allow for a simulation's own error."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import sqrt
from typing import Any

from scipy import special

from replication.audit.agreement import MISS_RATE, STANDARD_ERRORS
from replication.audit.identities import Break, Breaks, Identity, Reader, Within
from replication.audit.printed import Cell, Printed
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
TAIL = MISS_RATE / 2
NAMES = (
    "Symmetry",
    "Cramér-Rao, variance",
    "Cramér-Rao, length",
    "One variance, two tables",
    "MML's exact means",
)


def _assuming(runs: int, *more: str) -> str:
    return ", ".join([*more, f"at least {runs:,} replications, and nearly normal estimates"])


def _least_share(runs: int) -> float:
    """How far below the true variance a simulated one may fall."""
    return special.chdtri(runs - 1, 1 - TAIL) / (runs - 1)


@dataclass(frozen=True)
class OneVariance:
    """A variance and an interval's length, from separate simulations of these sizes."""

    variance: Cell
    length: Cell
    runs: tuple[int, int]

    def breaks(self, read: Reader) -> Breaks:
        variance, (short, long) = read(self.variance), read(self.length)
        low, high = special.fdtri(self.runs[0] - 1, self.runs[1] - 1, [TAIL, 1 - TAIL])
        if variance.high < low * (short / 2 / Z) ** 2 or variance.low > high * (long / 2 / Z) ** 2:
            yield Break(
                (self.variance, self.length),
                "the interval's length is not 3.92 times the root of the variance",
                _assuming(min(self.runs)),
            )


@dataclass(frozen=True)
class Bounds:
    rows: Design
    # The notebook's: from a sample and lambda to MML's a, b, c, d and sigma.
    mml_coefficients: Callable[[Sample, float], Any]

    def exact_means(self, setting: Setting, mean_sigma: float) -> dict[str, tuple[float, float]]:
        """For each of MML's coefficients: its mean, and its multiple of sigma's estimate."""
        found = self.mml_coefficients(theory.expected_sample(setting), setting[0])
        a, b, c, d, _ = (float(one[0]) for one in found)
        return {"theta0": (b + a * mean_sigma, a), "theta1": (d + c * mean_sigma, c)}

    def identities(self, runs_from_digits: RunsFromDigits) -> list[Identity]:
        """At the fewest replications that the paper may have run."""
        named = self.named(PAPER.printed(), FEWEST_RUNS, runs_from_digits)
        return [identity for _, identity in named]

    def named(
        self, numbers: Numbers, runs: int, interval_runs: RunsFromDigits
    ) -> Iterator[tuple[str, Identity]]:
        """With ``runs`` replications behind Tables 4 to 7."""
        for setting, method in product(self.rows.values(), METHODS):
            yield from self._on_moments(numbers, setting, method, runs)
            own = interval_runs(*setting)
            for name in COEFFICIENTS:
                variance, length = (cell(setting, method, name, k) for k in ("variance", "length"))
                least = 2 * Z * sqrt(_least_share(own) * theory.variance_bound(setting, name))
                fault = "the length is below the Cramér-Rao bound"
                yield NAMES[2], Within(length, least, bound=fault, assumption=_assuming(own))
                yield NAMES[3], OneVariance(variance, length, (runs, own))

    def _on_moments(
        self, numbers: Numbers, setting: Setting, method: str, runs: int
    ) -> Iterator[tuple[str, Identity]]:
        means, variances = (
            {name: cell(setting, method, name, measure) for name in TRUTH}
            for measure in ("mean", "variance")
        )
        reach = {
            name: STANDARD_ERRORS * sqrt(numbers[place].value / runs)
            for name, place in variances.items()
        }
        if len(set(setting[2])) == 1:
            fault = "equal censoring at both stresses makes the slope unbiased"
            limits = 1 - reach["theta1"], 1 + reach["theta1"]
            why = _assuming(runs, "the variance beside it")
            yield NAMES[0], Within(means["theta1"], *limits, fault, why)
        for name, truth in TRUTH.items():
            bias = numbers[means[name]].value - truth
            bound = theory.variance_bound(setting, name, (bias - reach[name], bias + reach[name]))
            fault = "the variance is below the Cramér-Rao bound"
            why = _assuming(runs, "the mean beside it")
            least = bound * _least_share(runs)
            yield NAMES[1], Within(variances[name], least, bound=fault, assumption=why)
        if method == "MML":
            exact = self.exact_means(setting, numbers[means["sigma"]].value)
            for name, (mean, multiple) in exact.items():
                # A difference's standard error is at most the sum of its parts'.
                width = reach[name] + abs(multiple) * reach["sigma"]
                fault = "the mean is not the exact one of the paper's MML"
                why = _assuming(runs, "the row's variances and its mean of sigma")
                yield NAMES[4], Within(means[name], mean - width, mean + width, fault, why)
