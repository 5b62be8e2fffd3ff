"""Every distribution fitted to one sample, ranked by AIC and tested.

Each model is fitted by maximum likelihood. Its p-value is that of `Fit.goodness_of_fit`, which
simulates the life test many times. So that a report on a large sample stays quick, the test gets
fewer repeats or is left out, and so is a model whose shapes must be searched for.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import replication as rp
from replication.distributions import DISTRIBUTIONS
from replication.estimators import goodness
from replication.estimators.intervals.resample import times_per_test
from replication.estimators.problem import NO_ESTIMATE
from replication.estimators.result import AIC_TIE
from replication.progress import progress
from replication.samples.condense import condensed


class CandidateModel(NamedTuple):
    """A distribution, with the values at which some of its parameters are held."""

    distribution: str
    fixed: dict[str, float]


# gompertz is left out because gompertz-hazard is the same model, and exists more often.
MODELS = {name: CandidateModel(name, {}) for name in DISTRIBUTIONS if name != "gompertz"}
MODELS["exponential, theta = 0"] = CandidateModel("exponential", {"theta": 0.0})
# Models that collapse to the same limit tie exactly; rounding error must not decide among them.
AIC_DECIMALS = 6
# Free shapes are searched for only up to so many rows of the condensed sample, summed over the
# causes. Each cause has a search of its own, and counts as at least the second number.
MOST_ROWS_FOR_SHAPES = 2_500
LEAST_ROWS_PER_SEARCH = 400
# The test's repeats are cut to stay within this many simulated times. If that leaves fewer than
# the second number, the test is left out.
TEST_BUDGET = 500_000
LEAST_REPEATS = 99


@dataclass(frozen=True)
class Candidate:
    """One of the `MODELS`, with its fit to the sample and the p-value of its test."""

    name: str
    fit: rp.Fit | None = None  # None if it was not tried or cannot apply
    p_value: float = np.nan  # nan if it was not tested
    remark: str = ""

    @property
    def aic(self) -> float:
        """Return the fit's AIC, or infinity if there is no estimate, so that it ranks last."""
        if self.fit is None or self.fit.status == NO_ESTIMATE:
            return np.inf
        return self.fit.aic

    @property
    def limiting_aic(self) -> float:
        """Return the AIC that a fit without an estimate tends to, or nan if none is known."""
        if self.fit is None or self.fit.status != NO_ESTIMATE:
            return np.nan
        return 2 * len(self.fit._problem.free) - 2 * self.fit._estimate.criterion[0]

    def rivals(self, other: "Candidate") -> bool:
        """Return whether, by AIC, this fits about as well as ``other`` or better."""
        return round(self.aic - other.aic, AIC_DECIMALS) < AIC_TIE


def rank(sample: rp.Sample, repeats: int, seed: int) -> list[Candidate]:
    """Return every model's fit to ``sample``, the least AIC first.

    Each test simulates at most ``repeats`` samples, and 0 asks for no tests.
    """
    repeats = _affordable_repeats(sample, repeats)
    candidates = []
    with progress("Comparing models", len(MODELS), delay=2) as advance:
        for name in MODELS:
            candidates.append(_fit_and_test(sample, name, repeats, seed))
            advance()
    return sorted(candidates, key=lambda candidate: round(candidate.aic, AIC_DECIMALS))


def preferred(ranking: list[Candidate]) -> Candidate:
    """Return the candidate that the report uses, which as a rule has the least AIC.

    AIC undercharges a threshold by 2, so the exponential that has one must win by as much.
    """
    first, second = ranking[:2]
    if first.name == "exponential" and second.rivals(first):
        return second
    return first


def _affordable_repeats(sample: rp.Sample, wanted: int) -> int:
    """Return the repeats of each test: ``wanted``, fewer for a large sample, or 0 for no test."""
    times_per_repeat = times_per_test(sample) * max(len(sample.causes), 1)
    affordable = min(wanted, TEST_BUDGET // times_per_repeat)
    is_cut_too_far = affordable < min(wanted, LEAST_REPEATS)
    if wanted <= 0 or is_cut_too_far or goodness.why_unsupported(sample):
        return 0
    return affordable


def _fit_and_test(sample: rp.Sample, name: str, repeats: int, seed: int) -> Candidate:
    """Fit the model ``name``, and test it if it has an estimate and no shapes to search for."""
    model = MODELS[name]
    needs_search = _has_free_shapes(model)
    if needs_search and _rows_to_search(sample) > MOST_ROWS_FOR_SHAPES:
        return Candidate(name, remark="Not tried: in these data its shapes take long to find.")
    try:
        fit = rp.fit(sample, model.distribution, fixed=model.fixed)
    except rp.InputError as error:
        return Candidate(name, remark=str(error))
    if fit.status == NO_ESTIMATE or needs_search or not repeats:
        return Candidate(name, fit, remark=fit.message)
    test = fit.goodness_of_fit(repeats, seed)
    return Candidate(name, fit, test.p_value, fit.message)


def _has_free_shapes(model: CandidateModel) -> bool:
    """Return whether the model leaves free one of its family's ``shapes``, such as the skew t's."""
    return any(shape not in model.fixed for shape in DISTRIBUTIONS[model.distribution].shapes)


def _rows_to_search(sample: rp.Sample) -> int:
    """Return the size of the search for free shapes, in rows of the condensed sample."""
    parts = [sample.for_cause(cause) for cause in sample.causes] or [sample]
    rows = [condensed(part, on_log_scale=False).rows for part in parts]
    return sum(max(count, LEAST_ROWS_PER_SEARCH) for count in rows)
