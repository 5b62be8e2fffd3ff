"""Where an interval may cover less often than it says. ``benchmarks.coverage`` checks these."""

import numpy as np

from replication.estimators.intervals import threshold
from replication.estimators.intervals.targets import (
    MeanTarget,
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
)
from replication.estimators.ml.existence import latest_of
from replication.estimators.problem import Estimate, Problem

# The failures, for each free parameter, from which a kind keeps its promise.
ENOUGH_FAILURES = {"adjusted": 1.5, "profile": 10, "bootstrap": 15, "log-wald": 50, "wald": 100}
ENOUGH_FAILURES |= {"credible": 15, "hpd": 15, "pivotal": 4}
ENOUGH_FOR_SHAPES = 200
# With at least this share still running at times set by the clock, the plain profile holds.
HEAVY_CENSORING = 0.75


def failures_per_parameter(problem: Problem) -> float:
    """In the cause that has fewest; for a batch, in its median replication."""
    sample = problem.sample
    causes = max(len(problem.sample.causes), 1)
    failures = sample.failures
    if sample.cause is not None:
        failures = np.min(
            [sample.failed.total(1.0 * (sample.cause == k)) for k in range(causes)], 0
        )
    return float(np.median(failures)) * causes / len(problem.free)


def profile_needs_adjusting(problem: Problem) -> bool:
    sample = problem.sample
    running = np.median(sample.right.units / (sample.right.units + sample.failures))
    is_timed_out = running >= HEAVY_CENSORING and not _ends_at_a_failure(problem)
    is_plain = not sample.covariate_names and not sample.causes
    is_few = failures_per_parameter(problem) < ENOUGH_FAILURES["profile"]
    return is_few and not (is_timed_out and is_plain)


def _ends_at_a_failure(problem: Problem) -> bool:
    last, end = (latest_of(rows) for rows in problem.sample.blocks[:2])
    return bool(np.mean(last >= end) > 0.5)


def cautions(problem: Problem, estimate: Estimate, target: Target, kind: str) -> tuple[str, ...]:
    if kind == "one-sided" or not estimate.exists.any():
        return ()
    found = []
    if why := _doubt(problem, target, kind):
        found.append(f"The {kind} intervals may cover less often than they say: {why}.")
    if (margin := threshold.rounding_margin(problem, estimate.values)).any():
        widened = ": the intervals are widened by half a step, for rounding to the nearest"
        found.append(
            f"The times look rounded to multiples of {2 * np.median(margin[margin > 0]):.4g}, "
            f"which blurs the threshold{widened * (kind == 'pivotal')}. They may cover less often "
            "than they say."
        )
    return tuple(found)


def _has_exact_pivot(problem: Problem, target: Target) -> bool:
    """Only a point of the distribution function is linear in the location and the scale."""
    if isinstance(target, ReliabilityTarget) and target.given is None:
        return True
    is_linear_mean = isinstance(target, MeanTarget) and not problem.family.positive_times
    return (
        isinstance(target, ParameterTarget | QuantileTarget)
        or is_linear_mean
        or len(problem.free) == 1
    )


def _doubt(problem: Problem, target: Target, kind: str) -> str | None:
    sample = problem.sample
    each = failures_per_parameter(problem)
    if kind == "pivotal":
        is_rough = each < ENOUGH_FAILURES[kind] and not _has_exact_pivot(problem, target)
        return "there are few failures, and this quantity has no exact pivot" if is_rough else None
    is_scale = isinstance(target, ParameterTarget) and kind in ("profile", "adjusted")
    if problem.has_free_threshold and not (
        is_scale and not len(sample.left) + len(sample.interval)
    ):
        return "the usual theory fails for an estimated threshold"
    if problem.free_shapes and np.median(sample.failures) < ENOUGH_FOR_SHAPES:
        return f"shapes are hard to estimate from fewer than {ENOUGH_FOR_SHAPES} failures"
    if each < ENOUGH_FAILURES[kind] and (kind != "profile" or profile_needs_adjusting(problem)):
        return "there are few failures" + ", so the priors matter" * (kind in ("credible", "hpd"))
    # Maximum likelihood puts sigma too low by about k / (2 r), and its error is 1 / sqrt(2 r).
    coefficients = len(sample.covariate_names) + 1
    if coefficients > 2 and coefficients**2 > 0.4 * np.median(sample.failures):
        return f"{coefficients} coefficients from so few failures leave sigma too small"
    return None
