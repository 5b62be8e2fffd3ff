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
from replication.samples import Sample

# The failures, for each free parameter, from which a kind keeps its promise.
ENOUGH_FAILURES = {
    "adjusted": 1.5,
    "pivotal": 4,  # for a quantity that has no exact pivot
    "profile": 10,
    "bootstrap": 15,
    "credible": 15,
    "hpd": 15,
    "log-wald": 50,
    "wald": 100,
}
# The failures in all that are needed if a location-scale family's shapes are unknown.
ENOUGH_FOR_SHAPES = 200
# With at least this share still running at times set by the clock, the unadjusted profile holds.
HEAVY_CENSORING = 0.75
# From r failures and k coefficients, maximum likelihood puts sigma too low by about k / (2 r), and
# its error is 1 / sqrt(2 r). So the bias counts once k² / r is larger than this.
LARGEST_SIGMA_BIAS = 0.4


def cautions(problem: Problem, estimate: Estimate, target: Target, kind: str) -> tuple[str, ...]:
    """Return the warnings that go with an interval of this kind, as whole sentences."""
    if kind == "one-sided" or not estimate.exists.any():
        return ()
    warnings = []
    reason = _why_doubtful(problem, target, kind)
    if reason:
        warnings.append(f"The {kind} intervals may cover less often than they say: {reason}.")
    margin = threshold.rounding_margin(problem, estimate.values)
    if margin.any():
        step = 2 * np.median(margin[margin > 0])
        remedy = ""
        if kind == "pivotal":
            remedy = ": the intervals are widened by half a step, for rounding to the nearest"
        warnings.append(
            f"The times look rounded to multiples of {step:.4g}, which blurs the "
            f"threshold{remedy}. They may cover less often than they say."
        )
    return tuple(warnings)


def _why_doubtful(problem: Problem, target: Target, kind: str) -> str | None:
    """Return the first reason to doubt this kind's coverage, or None if there is none."""
    has_few_failures = _failures_per_parameter(problem) < ENOUGH_FAILURES[kind]
    if kind == "pivotal":
        if has_few_failures and not _has_exact_pivot(problem, target):
            return "there are few failures, and this quantity has no exact pivot"
        return None

    if problem.has_free_threshold and not _allows_for_threshold(problem.sample, target, kind):
        return "the usual theory fails for an estimated threshold"
    if problem.sample.truncated and kind in ("wald", "log-wald"):
        return "under right truncation the data may set no limit, which only a profile can show"
    failures = np.median(problem.sample.failures)
    if problem.free_shapes and failures < ENOUGH_FOR_SHAPES:
        return f"shapes are hard to estimate from fewer than {ENOUGH_FOR_SHAPES} failures"
    if has_few_failures and kind in ("credible", "hpd"):
        return "there are few failures, so the priors matter"
    if has_few_failures and (kind != "profile" or profile_needs_adjusting(problem)):
        return "there are few failures"
    coefficients = len(problem.sample.covariate_names) + 1
    if coefficients > 2 and coefficients**2 > LARGEST_SIGMA_BIAS * failures:
        return f"{coefficients} coefficients from so few failures leave sigma too small"
    return None


def _has_exact_pivot(problem: Problem, target: Target) -> bool:
    """Tell whether the target's pivotal interval is exact.

    It is for a parameter, for any function of a single free one, and for whatever is linear in the
    location and the scale: a point of the distribution function, or the mean on a linear time axis.
    """
    if len(problem.free) == 1 or isinstance(target, ParameterTarget | QuantileTarget):
        return True
    if isinstance(target, ReliabilityTarget):
        return target.given is None
    return isinstance(target, MeanTarget) and not problem.family.positive_times


def _allows_for_threshold(sample: Sample, target: Target, kind: str) -> bool:
    """Tell whether the interval allows for an estimated threshold.

    A parameter's profile from timed failures does, by the cut-off that it gives the threshold.
    """
    is_profile = kind in ("profile", "adjusted")
    is_timed = not (len(sample.left) or len(sample.interval))
    return is_profile and is_timed and isinstance(target, ParameterTarget)


def profile_needs_adjusting(problem: Problem) -> bool:
    """Tell whether there are too few failures for the chi-squared cut-off of a profile."""
    sample = problem.sample
    if _failures_per_parameter(problem) >= ENOUGH_FAILURES["profile"]:
        return False
    if sample.covariate_names or sample.causes:
        return True
    return not _is_stopped_early_by_clock(sample)


def _is_stopped_early_by_clock(sample: Sample) -> bool:
    """Tell whether most units are still running, and most tests do not end at a failure."""
    survivors = sample.right.units
    share_running = np.median(survivors / (survivors + sample.failures))
    ends_at_a_failure = latest_of(sample.failed) >= latest_of(sample.right)
    return bool(share_running >= HEAVY_CENSORING and np.mean(ends_at_a_failure) <= 0.5)


def _failures_per_parameter(problem: Problem) -> float:
    """Return the failures for each free parameter, as if every cause had as few as the rarest.

    A batch is judged by its median replication.
    """
    sample = problem.sample
    causes = max(len(sample.causes), 1)
    failures = sample.failures
    if sample.cause is not None:
        by_cause = [sample.failed.total(1.0 * (sample.cause == code)) for code in range(causes)]
        failures = np.min(by_cause, axis=0)
    return float(np.median(failures)) * causes / len(problem.free)
