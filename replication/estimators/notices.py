"""What the reader of a fit should know before trusting it."""

from collections.abc import Iterator

import numpy as np

from replication.estimators.problem import OK, Estimate, Problem
from replication.option_hints import option
from replication.samples.rounding import tied_share

MANY_TIES = 0.25


def notices(problem: Problem, estimate: Estimate) -> Iterator[str]:
    sample = problem.sample
    yield from sample.warnings
    if problem.has_free_threshold:
        name = problem.family.threshold_name
        yield (
            f"This exponential has an estimated threshold {name}, before which nothing can fail. "
            f"For the usual one-parameter law, add {option('fixed', {name: 0})}."
        )
    if sample.is_batch:
        return
    if not sample.failures[0] and len(problem.free) == 2 and not sample.covariate_names:
        yield from _bound_needs(problem)
    if estimate.status[0] == OK:
        variances = dict(zip(problem.names, np.diagonal(estimate.covariance[0]), strict=True))
        if lost := [name for name in problem.free if np.isnan(variances[name])]:
            yield f"No standard error could be computed for {', '.join(lost)}."
        if step := _coarse_step(problem):
            yield (
                f"Many failures share a time, and the times are about {step:.4g} apart. If they "
                "were rounded, or found at inspections, the intervals may cover less often than "
                "they say: give each failure as an interval (the columns time and upper)."
            )


def _bound_needs(problem: Problem) -> Iterator[str]:
    # Once one of the two parameters is known, the other can be bounded.
    name = problem.family.form_name or problem.free[0]
    if name in problem.free and not problem.has_threshold and not problem.sample.causes:
        yield (
            f"Without a failure the life can only be bounded, and only if {name} is known: "
            f"add {option('fixed', {name: 'VALUE'})}."
        )


def _coarse_step(problem: Problem) -> float:
    """The usual gap between tied times, if rounding so coarse would bias the fit."""
    sample = problem.sample
    times = sample.failed.time[0]
    count = sample.failed.count.ravel()
    gaps = np.diff(np.unique(times[count > 0]))
    if sample.is_weighted or tied_share(sample)[0] < MANY_TIES or not len(gaps):
        return 0.0
    step = float(np.median(gaps))
    variance = np.average((times - np.average(times, weights=count)) ** 2, weights=count)
    error = 1 / np.sqrt(count.sum())
    # Rounding always one way moves the mean by half a step, and any rounding adds step² / 12 to
    # the variance. Near 0, a step is a large share of the time itself.
    is_coarse = step**2 > variance * min(16 * error**2, 6 * error)
    is_crowded = problem.family.positive_times and count[times < 2.5 * step].sum() * error > 1
    return step if is_coarse or is_crowded else 0.0
