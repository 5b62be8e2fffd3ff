"""Every distribution fitted to one sample, ranked by AIC and tested."""

from dataclasses import dataclass

import numpy as np

import replication as rp
from replication.distributions import DISTRIBUTIONS
from replication.estimators import goodness
from replication.estimators.intervals.resample import times_per_test
from replication.estimators.result import AIC_TIE
from replication.progress import progress
from replication.samples.condense import condensed

# gompertz is left out because gompertz-hazard is the same model, and exists more often.
CANDIDATES: dict[str, tuple[str, dict[str, float]]] = {
    **{name: (name, {}) for name in DISTRIBUTIONS if name != "gompertz"},
    "exponential, theta = 0": ("exponential", {"theta": 0.0}),
}
# Models that collapse to the same limit tie exactly; rounding error must not decide among them.
AIC_DECIMALS = 6
# Of the condensed sample, times the causes.
MOST_ROWS_FOR_SHAPES = 2_500
# The test's repeats are cut to stay within this many simulated times, and dropped below 99.
TEST_BUDGET = 500_000
LEAST_REPEATS = 99


@dataclass(frozen=True)
class Candidate:
    name: str
    fit: rp.Fit | None = None  # None if it was not tried or cannot apply
    p_value: float = np.nan
    remark: str = ""

    @property
    def aic(self) -> float:
        return np.inf if self.fit is None or self.fit.status == "no_estimate" else self.fit.aic

    def rivals(self, other: "Candidate") -> bool:
        return round(self.aic - other.aic, AIC_DECIMALS) < AIC_TIE


def has_free_shapes(distribution: str, fixed: dict[str, float]) -> bool:
    return not set(DISTRIBUTIONS[distribution].shapes) <= {name.split("[")[0] for name in fixed}


def rank(sample: rp.Sample, repeats: int, seed: int) -> list[Candidate]:
    affordable = min(repeats, TEST_BUDGET // (times_per_test(sample) * max(len(sample.causes), 1)))
    can_test = affordable >= min(repeats, LEAST_REPEATS) > 0 and not goodness.why_unsupported(
        sample
    )
    candidates = []
    with progress("Comparing models", len(CANDIDATES), delay=2) as advance:
        for name in CANDIDATES:
            candidates.append(_candidate(sample, name, affordable if can_test else 0, seed))
            advance()
    return sorted(candidates, key=lambda candidate: round(candidate.aic, AIC_DECIMALS))


def preferred(ranking: list[Candidate]) -> Candidate:
    """The least AIC. AIC undercharges a threshold by 2, so that model must win by as much."""
    first, second = ranking[:2]
    return second if first.name == "exponential" and second.rivals(first) else first


def _candidate(sample: rp.Sample, name: str, repeats: int, seed: int) -> Candidate:
    distribution, fixed = CANDIDATES[name]
    is_slow = has_free_shapes(distribution, fixed)
    if is_slow and _rows_to_search(sample) > MOST_ROWS_FOR_SHAPES:
        return Candidate(name, remark="Not tried: in these data its shapes take long to find.")
    try:
        fit = rp.fit(sample, distribution, fixed=fixed)
    except rp.InputError as error:
        return Candidate(name, remark=str(error))
    if fit.status == "no_estimate" or is_slow or not repeats:
        return Candidate(name, fit, remark=fit.message)
    return Candidate(name, fit, fit.goodness_of_fit(repeats, seed).p_value, fit.message)


def _rows_to_search(sample: rp.Sample) -> int:
    parts = [sample.for_cause(cause) for cause in sample.causes] or [sample]
    return sum(max(condensed(part, False).rows, 400) for part in parts)
