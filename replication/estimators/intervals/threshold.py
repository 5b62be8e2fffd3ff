"""Pivots of the exponential with a threshold, under any right censoring, entry and causes.

Measured in time on test, failures are a Poisson process that starts at theta. The wait for the
first is sigma times a standard exponential, and the rest is sigma times a gamma variable: exactly
if the test ends at a failure, and with half a failure more for the open last wait if it does not.
"""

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

# Rounding matters from this share of the expected wait for the first failure.
COARSE = 0.06


def applies(problem: Problem, method: str) -> bool:
    sample = problem.sample
    is_timed = not (len(sample.left) or len(sample.interval) or sample.is_weighted)
    is_free = not any(base_name(name) == problem.family.threshold_name for name in problem.fixed)
    return problem.has_threshold and is_free and is_timed and method == "ml"


def plausible(problem: Problem, size: int, rng: np.random.Generator) -> dict[str, Floats]:
    """For one sample, the parameters at which simulated pivots would have given its data."""
    suffixes = cause_suffixes(problem.sample.causes)
    return {
        name + suffix: drawn
        for suffix, part in zip(suffixes, split_by_cause(problem), strict=True)
        for name, drawn in _draws(part, size, rng).items()
    }


def _draws(problem: Problem, size: int, rng: np.random.Generator) -> dict[str, Floats]:
    sample = problem.sample
    failed = problem.sample.failed
    threshold, scale = problem.names
    first = first_known_dead(sample)[0]
    if not np.isfinite(first):
        return {threshold: np.full(size, np.nan), scale: np.full(size, np.nan)}
    ages, exposure, new = _time_on_test_after(sample)
    after_first = np.interp(first, ages, exposure)
    is_open = sample.scheme is None and (
        failed.time[0, failed.count.ravel() > 0].max() < last_known_alive(sample)[0]
    )
    sigma = after_first / rng.standard_gamma(failed.units[0] - 1 + 0.5 * is_open, size)
    sigma = np.full(size, problem.fixed[scale]) if scale in problem.fixed else sigma
    total = after_first + sigma * rng.standard_exponential(size)
    # Before the first recorded age, only the units watched from new add time on test.
    earlier = ages[0] - (total - exposure[0]) / max(new, 1e-200)
    theta = np.where(total > exposure[0], earlier, np.interp(-total, -exposure, ages))
    return {threshold: theta, scale: sigma}


def _time_on_test_after(sample: Sample) -> tuple[Floats, Floats, float]:
    """At each age where the number at risk changes; and that number before the first."""
    late = sample.entered or Rows.none(1)
    ages = np.hstack([sample.failed.time, sample.right.time, late.time])[0]
    leaving = np.concatenate(
        [c.ravel() for c in (sample.failed.count, sample.right.count, -late.count)]
    )
    order = np.argsort(ages)
    ages = ages[order]
    at_risk = np.cumsum(leaving[order][::-1])[::-1]
    return ages, np.append(np.cumsum((at_risk[1:] * np.diff(ages))[::-1])[::-1], 0), at_risk[0]


def rounding_margin(problem: Problem, values: Values) -> Floats:
    """Half the step to which the times were rounded, where that blurs the threshold; else 0."""
    if not problem.has_free_threshold:
        return np.zeros(problem.size)
    step = grid_step(problem.sample)
    laws = values_for_cause(values, problem.sample.causes)
    sigma = np.min([problem.family.spread(law) for law in laws], axis=0)
    return np.where(step * problem.sample.n > COARSE * sigma, step / 2, 0)


def moved(values: Values, problem: Problem, shift: float) -> dict[str, Floats]:
    """The same values with every estimated threshold later by ``shift``."""
    return {
        name: value
        + shift * (base_name(name) == problem.family.threshold_name and name in problem.free)
        for name, value in values.items()
    }
