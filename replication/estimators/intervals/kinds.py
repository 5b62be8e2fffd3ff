"""The kinds of interval: where each is valid, which is the default, and running one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from replication.errors import InputError, probability, random_generator, unknown, whole_number
from replication.estimators.intervals import (
    draws,
    no_failures,
    pivotal,
    resample,
    threshold,
)
from replication.estimators.intervals.cautions import cautions, profile_needs_adjusting
from replication.estimators.intervals.profile import routes
from replication.estimators.intervals.profile.limits import profile
from replication.estimators.intervals.targets import ParameterTarget, ReliabilityTarget, Target
from replication.estimators.intervals.wald import wald
from replication.estimators.ml.existence import first_known_dead
from replication.estimators.problem import Estimate, Problem
from replication.limits import MAX_REPLICATIONS

# In order of preference; the book's chapter on fitting measures their coverage.
KINDS = (
    *("credible", "one-sided", "pivotal", "profile", "adjusted", "bootstrap", "log-wald", "wald"),
    "hpd",
)
# Beyond these numbers of failures the kinds agree, and the default does not simulate or search.
MOST_FAILURES_TO_BOOTSTRAP = 500
MOST_FAILURES_TO_PROFILE = 20_000
MOST_WORK_FOR_PIVOTS = 3_000
MOST_WORK_TO_BOOTSTRAP = 1_000


@dataclass(frozen=True)
class Interval:
    """An estimate with its limits: numbers for one sample, arrays for a batch.

    A limit is NaN if it does not exist, and infinite if the data set none. ``warnings`` says why
    the interval may cover less often than ``level``. ``note`` repeats that, and reports simulated
    fits that failed.
    """

    estimate: Any
    lower: Any
    upper: Any
    kind: str
    level: float
    note: str = ""
    warnings: tuple[str, ...] = ()


def why_unsupported(kind: str, problem: Problem, method: str, target: Target) -> str | None:
    """Why intervals of this kind are not valid here, or None."""
    if (kind in ("credible", "hpd")) != (method == "bayes"):
        return "do not go with method bayes" if method == "bayes" else "need method bayes"
    if kind == "one-sided":
        return no_failures.why_unsupported(problem, method)
    if kind == "pivotal":
        return None if threshold.applies(problem, method) else pivotal.why_unsupported(problem)
    if kind in ("profile", "adjusted"):
        return routes.why_unsupported(problem, target) if method == "ml" else "need method ml"
    return resample.why_unsupported(problem.sample) if kind == "bootstrap" else None


def valid_kinds(problem: Problem, method: str, target: Target) -> list[str]:
    return [kind for kind in KINDS if not why_unsupported(kind, problem, method, target)]


def default_kind(problem: Problem, method: str, targets: Sequence[Target]) -> str:
    """The first valid kind, passing over a slow one where the next is as good or it is too slow."""
    sample = problem.sample
    valid = valid_kinds(problem, method, targets[0])
    failures = np.median(sample.failures)
    work = _work_per_repeat(problem)
    is_large = failures > MOST_FAILURES_TO_PROFILE and not problem.has_free_threshold
    if "profile" in valid and not problem.has_free_threshold:
        is_large = is_large or routes.is_too_slow(problem, targets[0])
    if threshold.applies(problem, method):
        skips_pivots = "profile" in valid and _precedes_threshold(problem, targets)
    else:
        is_long = resample.times_per_test(sample) > draws.MOST_TIMES_FOR_PIVOTS
        skips_pivots = (is_long or work > MOST_WORK_FOR_PIVOTS) and not problem.has_free_threshold
    is_passed_over = {
        "pivotal": skips_pivots,
        "profile": is_large or profile_needs_adjusting(problem),
        "adjusted": is_large,
        "bootstrap": failures > MOST_FAILURES_TO_BOOTSTRAP
        or work > MOST_WORK_TO_BOOTSTRAP
        or bool(problem.free_shapes),
    }
    return next(kind for kind in valid if not is_passed_over.get(kind))


def _work_per_repeat(problem: Problem) -> int:
    """In simulated times, for a small model."""
    sample = problem.sample
    size = max((len(sample.covariate_names) + 2) ** 2 // 16, 1) * max(len(sample.causes), 1)
    return resample.times_per_test(sample) * size


def _precedes_threshold(problem: Problem, targets: Sequence[Target]) -> bool:
    """Before the first failure, approximate pivots soon call a reliability certain to be 1."""
    if problem.sample.scheme is not None or problem.sample.is_batch:
        return False
    first = first_known_dead(problem.sample)[0]
    return any(isinstance(t, ReliabilityTarget) and t.time < first for t in targets)


def intervals(
    problem: Problem,
    method: str,
    estimate: Estimate,
    targets: Sequence[Target],
    kind: str | None,
    level: float,
    simulations: int | None,
    seed: int | np.random.Generator,
) -> list[Interval]:
    """Batch-shaped intervals for targets that are all of one type."""
    level = probability("level", level)
    kind = default_kind(problem, method, targets) if kind is None else kind
    if not isinstance(kind, str) or kind not in KINDS:
        raise unknown("interval", kind, KINDS)
    if why := why_unsupported(kind, problem, method, targets[0]):
        usable = ", ".join(valid_kinds(problem, method, targets[0]))
        raise InputError(f"{kind.capitalize()} intervals {why}; for this fit use {usable}.")
    if simulations is None:
        affordable = 2_000_000 // _work_per_repeat(problem)
        is_costly = kind == "bootstrap" or method in ("ls", "msp")
        simulations = 1_999 if is_costly else int(np.clip(affordable, 1_999, 19_999))
    size = whole_number(
        "simulations", simulations, int(np.ceil(2 / (1 - level) - 1.001)), MAX_REPLICATIONS
    )
    rng = random_generator(seed)
    failed = 0
    with np.errstate(all="ignore"):
        points = np.array([target.value(problem, estimate.values) for target in targets])
        if kind in ("wald", "log-wald"):
            limits = [wald(problem, estimate, t, level, kind == "log-wald") for t in targets]
        elif kind == "one-sided":
            limits = list(no_failures.bounds(problem, targets, level))
        elif kind in ("profile", "adjusted"):
            found = profile(problem, estimate, targets, level, kind == "adjusted")
            # Rounding can leave an estimate that is itself a limit just outside.
            limits = [
                np.stack([np.minimum(a, x), np.maximum(b, x)])
                for (a, b), x in zip(found, points, strict=True)
            ]
        elif method == "bayes" and isinstance(targets[0], ParameterTarget):
            limits = draws.posterior_limits(problem, targets, level, shortest=kind == "hpd")
        else:
            limits, failed = draws.simulated(
                problem, method, estimate, targets, points, kind, level, size, rng
            )
        warnings = cautions(problem, estimate, targets[0], kind)
    lost = [f"{failed:,} simulated tests had no estimate and are left out."] * bool(failed)
    is_void = np.isnan(points[:, None]) & (kind != "one-sided")
    return [
        Interval(point, lower, upper, kind, level, " ".join([*lost, *warnings]), warnings)
        for point, (lower, upper) in zip(points, np.where(is_void, np.nan, limits), strict=True)
    ]
