"""Repeat a life test under a fitted model, censored as the real one was, and fit it again."""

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
    if why := needs_plain_units(sample):
        return f"are {why}"
    if sample.scheme is None and (len(sample.left) or len(sample.interval)):
        return "need to repeat the test, but intervals do not say when units were inspected"
    if times_per_test(sample) > MAX_ROWS:
        return f"need to repeat the test unit by unit, which is limited to {MAX_ROWS:,} units"
    return None


def times_per_test(sample: Sample) -> int:
    plan = sample.scheme or sample.plan
    return most_failures(plan) if plan else sample.n


def refit_simulated(
    problem: Problem,
    method: str,
    values: Values,
    size: int,
    rng: np.random.Generator,
    rounding: Rounding | None = None,
) -> Iterator[tuple[Sample, Estimate]]:
    """Batches of repeats of the problem's one sample, each with its estimates."""
    sample = problem.sample
    width = times_per_test(problem.sample)
    if size * width > MAX_SIMULATED_TIMES:
        raise InputError(
            f"{size:,} repeats of {width:,} times exceed the limit of {MAX_SIMULATED_TIMES:,} "
            "simulated times: ask for fewer, or use log-wald or profile intervals."
        )
    for block in block_slices(size, width):
        count = len(range(size)[block])
        with np.errstate(all="ignore"):
            if plan := sample.scheme or sample.plan:
                batch = draw_sample(problem.family, values, sample.causes, plan, rng, count)
            else:
                batch = _with_observed_censoring(problem, values, count, rng)
        batch = _rounded(batch, rounding) if rounding else batch
        yield batch, solve(replace(problem, sample=batch), method)


def _rounded(batch: Sample, rounding: Rounding) -> Sample:
    times = rounding.apply(batch.failed.time)
    if batch.scheme is None:
        return replace(batch, failed=replace(batch.failed, time=times, upper=times))
    return replace(Sample.observe(batch.scheme, times), causes=batch.causes, cause=batch.cause)


def _with_observed_censoring(
    problem: Problem, values: Values, size: int, rng: np.random.Generator
) -> Sample:
    """A censored unit keeps its censoring time; a failed unit gets one later than its failure.

    That time is drawn from the Kaplan-Meier estimate of the censoring distribution.
    """
    sample = problem.sample
    family = problem.family
    rows = Rows.join([sample.failed, sample.right])
    source = np.repeat(np.arange(len(rows)), rows.count.ravel().astype(np.intp))
    time = rows.time[0, source]
    has_failed = source < len(sample.failed)
    ends = np.where(has_failed, _later_censoring(sample, time, size, rng), time)
    covariates = dict(zip(sample.covariate_names, rows.covariates[source].T, strict=True))
    lives = np.stack(
        [
            family.draw(rng.standard_exponential(ends.shape), family.at(law, covariates))
            for law in values_for_cause(values, sample.causes)
        ]
    )
    seen = np.minimum(lives.min(axis=0), ends)
    fails = (seen < ends).astype(float)
    failed = Rows(seen, fails, rows.label[source], rows.covariates[source], seen)
    none = replace(Rows.none(size), covariates=rows.covariates[:0])
    cause = lives.argmin(axis=0) if sample.causes else None
    right = replace(failed, count=1 - fails)
    if not sample.causes and not sample.covariate_names:
        failed = _packed(failed)
        right = _packed(right)
    return Sample(
        failed, right, none, none, True, None, sample.covariate_names, sample.causes, cause
    )


def _packed(rows: Rows) -> Rows:
    """Each replication's occupied rows come first, so that the empty columns can go."""
    width = max(int(rows.count.sum(axis=1).max()), 1)
    order = np.argsort(rows.count == 0, axis=1, kind="stable")[:, :width]
    time, count = (np.take_along_axis(array, order, axis=1) for array in (rows.time, rows.count))
    return Rows.of(time, count, rows.label[:width])


def _later_censoring(sample: Sample, time: Floats, size: int, rng: np.random.Generator) -> Floats:
    swapped = Sample(sample.right, sample.failed, sample.left, sample.interval, is_batch=False)
    steps = product_limit(swapped)
    when = steps.time[0]
    staying = steps.after[0]
    stayed = np.append(1, staying)[np.searchsorted(when, time)]
    chosen = np.searchsorted(-staying, -stayed * rng.random((size, len(time))))
    # No unit is watched for longer than the real test ran, whose gaps could not arise later.
    return np.append(when, np.nextafter(time.max(), np.inf))[chosen]
