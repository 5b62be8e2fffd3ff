"""Repeat a life test under a fitted model, censored as the real one was, and fit it again.

A sample with a scheme or a plan is repeated by following it. Any other is taken to be randomly
censored: a censored unit keeps its censoring time, and a failed unit gets one later than its
failure, drawn from the Kaplan-Meier estimate of the censoring distribution.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Values
from replication.distributions.generate import draw_sample, most_failures
from replication.distributions.naming import values_for_cause
from replication.errors import InputError
from replication.estimators.methods.product_limit import product_limit
from replication.estimators.methods.registry import needs_plain_units, solve
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.problem import Estimate, Problem
from replication.limits import MAX_ROWS, MAX_SIMULATED_TIMES
from replication.samples import Sample
from replication.samples.rounding import Rounding
from replication.samples.rows import Rows


def why_unsupported(sample: Sample) -> str | None:
    """Say why the test cannot be repeated, in words that follow a plural, or return None."""
    reason = needs_plain_units(sample)
    if reason:
        return f"are {reason}"
    if sample.scheme is None and (len(sample.left) or len(sample.interval)):
        return "need to repeat the test, but intervals do not say when units were inspected"
    if times_per_test(sample) > MAX_ROWS:
        return f"need to repeat the test unit by unit, which is limited to {MAX_ROWS:,} units"
    return None


def times_per_test(sample: Sample) -> int:
    """Return how many times one repeat draws: the plan's failures, or else one for each unit."""
    plan = sample.scheme or sample.plan
    return most_failures(plan) if plan else sample.n


def simulated_estimates(
    problem: Problem, method: str, values: Values, size: int, rng: np.random.Generator
) -> Estimate:
    """Return the estimates from ``size`` repeats of the problem's one sample, at these values."""
    batches = refit_simulated(problem, method, values, size, rng)
    return Estimate.join([estimate for _, estimate in batches])


def refit_simulated(
    problem: Problem,
    method: str,
    values: Values,
    size: int,
    rng: np.random.Generator,
    rounding: Rounding | None = None,
) -> Iterator[tuple[Sample, Estimate]]:
    """Yield ``size`` repeats of the problem's one sample, in batches, each with its estimates."""
    times = times_per_test(problem.sample)
    if size * times > MAX_SIMULATED_TIMES:
        raise InputError(
            f"{size:,} repeats of {times:,} times exceed the limit of {MAX_SIMULATED_TIMES:,} "
            "simulated times: ask for fewer, or use log-wald or profile intervals."
        )
    for block in block_slices(size, times):
        repeats = min(block.stop, size) - block.start
        with np.errstate(all="ignore"):
            batch = _repeat(problem, values, repeats, rng)
        if rounding is not None:
            batch = _rounded(batch, rounding)
        yield batch, solve(replace(problem, sample=batch), method)


def _repeat(problem: Problem, values: Values, size: int, rng: np.random.Generator) -> Sample:
    """Return a batch of ``size`` repeats of the test."""
    sample = problem.sample
    plan = sample.scheme or sample.plan
    if plan:
        return draw_sample(problem.family, values, sample.causes, plan, rng, size)
    return _repeat_with_random_censoring(problem, values, size, rng)


def _rounded(batch: Sample, rounding: Rounding) -> Sample:
    """Round the failure times, and with them any censoring times that a scheme ties to them."""
    times = rounding.apply(batch.failed.time)
    if batch.scheme is None:
        return replace(batch, failed=replace(batch.failed, time=times, upper=times))
    return replace(Sample.observe(batch.scheme, times), causes=batch.causes, cause=batch.cause)


def _repeat_with_random_censoring(
    problem: Problem, values: Values, size: int, rng: np.random.Generator
) -> Sample:
    """Return ``size`` repeats in which each unit keeps its covariates and draws a new life."""
    sample = problem.sample
    family = problem.family
    rows = Rows.join([sample.failed, sample.right])
    row_of_unit = np.repeat(np.arange(len(rows)), rows.count.ravel().astype(np.intp))
    recorded = rows.time[0, row_of_unit]
    settings = rows.covariates[row_of_unit]
    had_failed = row_of_unit < len(sample.failed)
    censoring = np.where(had_failed, _draw_censoring_after(sample, recorded, size, rng), recorded)

    covariates = dict(zip(sample.covariate_names, settings.T, strict=True))
    by_cause = []
    for law in values_for_cause(values, sample.causes):
        hazards = rng.standard_exponential(censoring.shape)
        by_cause.append(family.draw(hazards, family.at(law, covariates)))
    lives = np.stack(by_cause)  # (causes, repeats, units)
    observed = np.minimum(lives.min(axis=0), censoring)
    fails = (observed < censoring).astype(float)

    # Every unit has a failed row and a censored row. In each repeat it is counted in one of them.
    failed = Rows(observed, fails, rows.label[row_of_unit], settings, upper=observed)
    right = replace(failed, count=1 - fails)
    if not sample.causes and not sample.covariate_names:
        failed = _without_empty_rows(failed)
        right = _without_empty_rows(right)
    no_rows = replace(Rows.none(size), covariates=rows.covariates[:0])
    return Sample(
        failed,
        right,
        left=no_rows,
        interval=no_rows,
        is_batch=True,
        covariate_names=sample.covariate_names,
        causes=sample.causes,
        cause=lives.argmin(axis=0) if sample.causes else None,
    )


def _without_empty_rows(rows: Rows) -> Rows:
    """Put each replication's occupied rows first, and drop those that are then empty in all.

    Each row holds one unit or none. The rows lose their identity, so they must have no covariates.
    """
    most_occupied = max(int(rows.count.sum(axis=1).max()), 1)
    order = np.argsort(rows.count == 0, axis=1, kind="stable")[:, :most_occupied]
    time = np.take_along_axis(rows.time, order, axis=1)
    count = np.take_along_axis(rows.count, order, axis=1)
    return Rows.of(time, count, rows.label[:most_occupied])


def _draw_censoring_after(
    sample: Sample, times: Floats, size: int, rng: np.random.Generator
) -> Floats:
    """Draw censoring times (size, units), each given that it is no earlier than its unit's time."""
    # With the roles exchanged, the Kaplan-Meier curve is the chance of not yet being censored.
    exchanged = Sample(sample.right, sample.failed, sample.left, sample.interval, is_batch=False)
    steps = product_limit(exchanged)
    censoring_times = steps.time[0]
    uncensored = steps.after[0]
    uncensored_so_far = np.append(1, uncensored)[np.searchsorted(censoring_times, times)]
    # Invert the curve at a uniform share of its height. It falls, so it is searched negated.
    heights = uncensored_so_far * rng.random((size, len(times)))
    chosen = np.searchsorted(-uncensored, -heights)
    # No unit is watched for longer than the real test ran, whose gaps could not arise later.
    end_of_test = np.nextafter(times.max(), np.inf)
    return np.append(censoring_times, end_of_test)[chosen]
