"""Pivots of the exponential with a threshold, under any right censoring, entry and causes.

Measured in time on test, failures are a Poisson process that starts at theta. The wait for the
first is sigma times a standard exponential, and the rest is sigma times a gamma variable: exactly
if the test ends at a failure, and with half a failure more for the open last wait if it does not.
"""

from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Values
from replication.distributions.naming import base_name, cause_suffixes, values_for_cause
from replication.estimators.methods.registry import split_by_cause
from replication.estimators.ml.existence import first_known_dead, last_known_alive
from replication.estimators.problem import Problem
from replication.samples import Sample
from replication.samples.rounding import grid_step
from replication.samples.rows import Rows

# Rounding matters once its step is this share of the expected wait for the first failure.
COARSE_ROUNDING = 0.06
# This divides in place of 0 units at risk, which then put the threshold practically at -infinity.
ALMOST_NO_UNITS = 1e-200


def applies(problem: Problem, method: str) -> bool:
    """Tell whether every threshold is estimated, by ML, from whole units with timed failures."""
    sample = problem.sample
    if sample.truncated:
        return False  # Failures that are bound to come by a cut-off are no Poisson process.
    is_timed = not (len(sample.left) or len(sample.interval) or sample.is_weighted)
    is_free = not any(base_name(name) == problem.family.threshold_name for name in problem.fixed)
    return problem.has_threshold and is_free and is_timed and method == "ml"


@dataclass(frozen=True)
class TimeOnTest:
    """The time on test that one sample gathered after each age, which is linear in pieces."""

    ages: Floats  # in order: those at which the number at risk changes
    remaining: Floats  # the time on test after each
    from_new: float  # the number at risk before the first

    @classmethod
    def of(cls, sample: Sample) -> "TimeOnTest":
        """Add up the time at risk, backwards from the sample's last age."""
        entered = sample.entered or Rows.none(1)
        ages = np.hstack([sample.failed.time, sample.right.time, entered.time])[0]
        leaving = np.concatenate(
            [sample.failed.count.ravel(), sample.right.count.ravel(), -entered.count.ravel()]
        )
        order = np.argsort(ages)
        ages = ages[order]
        at_risk = _sums_to_the_end(leaving[order])  # just before each age
        remaining = _sums_to_the_end(at_risk[1:] * np.diff(ages))
        return cls(ages, np.append(remaining, 0), at_risk[0])

    def after(self, age: float) -> float:
        """Return the time on test after an age within the range of ``ages``."""
        return np.interp(age, self.ages, self.remaining)

    def age_leaving(self, total: Floats) -> Floats:
        """Return the ages after which the time on test is ``total``."""
        within = np.interp(-total, -self.remaining, self.ages)
        # Before the first recorded age, only the units watched from new add time on test.
        surplus = total - self.remaining[0]
        earlier = self.ages[0] - surplus / max(self.from_new, ALMOST_NO_UNITS)
        return np.where(total > self.remaining[0], earlier, within)


def _sums_to_the_end(terms: Floats) -> Floats:
    """Return the sum of each term and all that follow it."""
    return np.cumsum(terms[::-1])[::-1]


def implied_parameters(problem: Problem, size: int, rng: np.random.Generator) -> dict[str, Floats]:
    """Draw the pivots, and return the parameters at which each draw gives one sample's data."""
    implied = {}
    suffixes = cause_suffixes(problem.sample.causes)
    for suffix, part in zip(suffixes, split_by_cause(problem), strict=True):
        for name, values in _implied_for_one_cause(part, size, rng).items():
            implied[name + suffix] = values
    return implied


def _implied_for_one_cause(
    problem: Problem, size: int, rng: np.random.Generator
) -> dict[str, Floats]:
    """Do the work of `implied_parameters` for one cause; all is NaN if it has no failure."""
    sample = problem.sample
    threshold_name, scale_name = problem.names
    first_failure = first_known_dead(sample)[0]
    if not np.isfinite(first_failure):
        return {name: np.full(size, np.nan) for name in problem.names}
    time_on_test = TimeOnTest.of(sample)
    after_first = time_on_test.after(first_failure)

    later_waits = sample.failed.units[0] - 1
    if _runs_on_after_last_failure(sample):
        later_waits += 0.5
    sigma = after_first / rng.standard_gamma(later_waits, size)
    if scale_name in problem.fixed:
        sigma = np.full(size, problem.fixed[scale_name])

    first_wait = sigma * rng.standard_exponential(size)
    theta = time_on_test.age_leaving(after_first + first_wait)
    return {threshold_name: theta, scale_name: sigma}


def _runs_on_after_last_failure(sample: Sample) -> bool:
    """Tell whether some unit of a single sample was still watched after its last failure."""
    if sample.scheme is not None:
        return False
    failed = sample.failed
    last_failure = failed.time[0, failed.count.ravel() > 0].max()
    return last_failure < last_known_alive(sample)[0]


def rounding_margin(problem: Problem, values: Values) -> Floats:
    """Return half of each replication's rounding step where that blurs a free threshold, else 0."""
    if not problem.has_free_threshold:
        return np.zeros(problem.size)
    step = grid_step(problem.sample)
    laws = values_for_cause(values, problem.sample.causes)
    sigma = np.min([problem.family.spread(law) for law in laws], axis=0)
    # The first failure is expected sigma / n after the threshold.
    is_coarse = step * problem.sample.n > COARSE_ROUNDING * sigma
    return np.where(is_coarse, step / 2, 0)


def with_shifted_thresholds(values: Values, problem: Problem, shift: float) -> dict[str, Floats]:
    """Return the same values with every estimated threshold later by ``shift``."""
    shifted = dict(values)
    for name in problem.free:
        if base_name(name) == problem.family.threshold_name:
            shifted[name] = values[name] + shift
    return shifted
