"""What the reader of a fit should know before trusting it."""

from collections.abc import Iterator

import numpy as np

from replication.distributions.self_check import doubts_about
from replication.estimators.problem import OK, Estimate, Problem
from replication.option_hints import option
from replication.samples.rounding import tied_share

# Rounding is suspected once this share of the failures repeat an earlier one's time.
MANY_TIES = 0.25
# A time below this many steps is near 0, where a step is a large share of the time itself.
STEPS_NEAR_ZERO = 2.5


def notices(problem: Problem, estimate: Estimate) -> Iterator[str]:
    """Yield the warnings about the data and the model. A batch gets only those that all share."""
    sample = problem.sample
    yield from sample.warnings
    yield from doubts_about(problem.family)
    if problem.has_free_threshold:
        name = problem.family.threshold_name
        yield (
            f"This {problem.family.title} has an estimated threshold {name}, before which nothing "
            f"can fail. For the usual one-parameter law, add {option('fixed', {name: 0})}."
        )
    if sample.is_batch:
        return

    needed = _needed_for_a_bound(problem)
    if needed:
        yield (
            f"Without a failure the life can only be bounded, and only if {needed} is known: "
            f"add {option('fixed', {needed: 'VALUE'})}."
        )
    if sample.is_all_truncated and estimate.exists[0]:
        yield (
            "Under right truncation the data do not show what share of the units outlives the "
            "cut-offs. That share, and so every life and reliability, rests on the model's shape."
        )
    if estimate.status[0] != OK:
        return

    variances = dict(zip(problem.names, np.diagonal(estimate.covariance[0]), strict=True))
    without_error = [name for name in problem.free if np.isnan(variances[name])]
    if without_error:
        yield f"No standard error could be computed for {', '.join(without_error)}."
    step = _coarse_step(problem)
    if step:
        yield (
            f"Many failures share a time, and the times are about {step:.4g} apart. If they "
            "were rounded, or found at inspections, the intervals may cover less often than "
            "they say: give each failure as an interval (the columns time and upper)."
        )


def _needed_for_a_bound(problem: Problem) -> str | None:
    """Name the parameter that, once known, would let a sample without failures bound the other."""
    sample = problem.sample
    if sample.failures[0] or len(problem.free) != 2:
        return None
    if sample.covariate_names or sample.causes or problem.has_threshold:
        return None
    name = problem.family.form_name or problem.free[0]
    return name if name in problem.free else None


def _coarse_step(problem: Problem) -> float | None:
    """Return the usual gap between tied times, if rounding so coarse would bias the fit."""
    sample = problem.sample
    times = sample.failed.time[0]
    count = sample.failed.count.ravel()
    gaps = np.diff(np.unique(times[count > 0]))
    if sample.is_weighted or tied_share(sample)[0] < MANY_TIES or not len(gaps):
        return None
    step = float(np.median(gaps))
    mean = np.average(times, weights=count)
    variance = np.average((times - mean) ** 2, weights=count)
    relative_error = 1 / np.sqrt(count.sum())

    # Rounding always one way moves the mean by half a step. That counts from two standard errors.
    biases_mean = step**2 > variance * (16 * relative_error**2)
    # Any rounding adds step² / 12 to the variance. That counts from half the relative error.
    biases_variance = step**2 > variance * (6 * relative_error)
    near_zero = count[times < STEPS_NEAR_ZERO * step].sum()
    is_crowded = problem.family.positive_times and near_zero * relative_error > 1
    return step if biases_mean or biases_variance or is_crowded else None
