"""The kinds of interval: a table of them, the choice of the default, and the way to run one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from replication.errors import InputError, probability, random_generator, unknown, whole_number
from replication.estimators.intervals import (
    bootstrap,
    credible,
    no_failures,
    pivotal,
    resample,
    threshold,
    wald,
)
from replication.estimators.intervals.cautions import cautions, profile_needs_adjusting
from replication.estimators.intervals.profile import routes
from replication.estimators.intervals.profile.limits import profile
from replication.estimators.intervals.request import Limits, Request
from replication.estimators.intervals.targets import ReliabilityTarget, Target
from replication.estimators.ml.existence import first_known_dead
from replication.estimators.problem import Estimate, Problem
from replication.limits import MAX_REPLICATIONS

# Beyond these numbers of failures the kinds agree, and the default does not simulate or search.
MOST_FAILURES_TO_BOOTSTRAP = 500
MOST_FAILURES_TO_PROFILE = 20_000
# Nor does it simulate if one repeat of the test is more work than this; see `_work_per_repeat`.
MOST_WORK_FOR_PIVOTS = 3_000
MOST_WORK_TO_BOOTSTRAP = 1_000

# By default there are as many simulations as this much work allows, within the two limits. Each
# limit is one short of a round number, so that the usual percentiles fall on a draw.
DEFAULT_WORK = 2_000_000
FEWEST_SIMULATIONS = 1_999
MOST_SIMULATIONS = 19_999
# These methods are slow to fit, and always get the fewest.
SLOW_METHODS = ("ls", "msp")


@dataclass(frozen=True)
class Interval:
    """An estimate with its limits: numbers for one sample, arrays for a batch.

    If several values were asked for at once, they run along the last axes.

    Attributes
    ----------
    estimate : float or ndarray
        The estimate of the quantity, or NaN if it does not exist.
    lower : float or ndarray
        The lower limit. It is NaN if it does not exist, and the end of the quantity's range, which
        may be infinite, if the data set none.
    upper : float or ndarray
        The upper limit, likewise.
    kind : str
        How the limits were found, as `Fit.intervals` names it.
    level : float
        The confidence level, or the posterior probability.
    note : str
        The warnings as one text, after a count of any simulated fits that failed.
    warnings : tuple of str
        Why the interval may cover less often than ``level``.

    Examples
    --------
    >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
    >>> median = rp.fit(sample, "weibull").quantile(0.5, "adjusted")
    >>> round(median.estimate), round(median.lower), round(median.upper)
    (48, 32, 79)
    >>> median.kind, median.level, median.warnings
    ('adjusted', 0.95, ())
    """

    estimate: Any
    lower: Any
    upper: Any
    kind: str
    level: float
    note: str = ""
    warnings: tuple[str, ...] = ()


def _always_supported(problem: Problem, method: str, target: Target) -> None:
    """Give no reason against a kind that serves every model and sample."""
    return None


def _why_no_profile(problem: Problem, method: str, target: Target) -> str | None:
    """Say why the likelihood cannot be profiled here, or return None if it can."""
    if method != "ml":
        return "need method ml"
    return routes.why_unsupported(problem, target)


def _profile_limits(request: Request, adjusted: bool) -> Limits:
    """Return the profile limits, with the small-sample cut-off if ``adjusted``."""
    ends = profile(request.problem, request.estimate, request.targets, request.level, adjusted)
    # Rounding can leave an estimate that is itself a limit just outside.
    lower = np.minimum(ends[:, 0], request.points)
    upper = np.maximum(ends[:, 1], request.points)
    return Limits(np.stack([lower, upper], axis=1))


@dataclass(frozen=True)
class Kind:
    """One way to find limits."""

    limits: Callable[[Request], Limits]
    # Given the problem, the method and a target, this says why the kind is not valid, or is None.
    why_unsupported: Callable[[Problem, str, Target], str | None] = _always_supported
    # The method bayes takes the kinds that are, and no others.
    is_bayesian: bool = False
    # Whether it may use random draws.
    simulates: bool = False


# In order of preference; the book's chapter on fitting measures their coverage.
KINDS = {
    "credible": Kind(partial(credible.limits, shortest=False), is_bayesian=True, simulates=True),
    "one-sided": Kind(no_failures.limits, no_failures.why_unsupported),
    "pivotal": Kind(pivotal.limits, pivotal.why_unsupported, simulates=True),
    "profile": Kind(partial(_profile_limits, adjusted=False), _why_no_profile),
    "adjusted": Kind(partial(_profile_limits, adjusted=True), _why_no_profile),
    "bootstrap": Kind(bootstrap.limits, bootstrap.why_unsupported, simulates=True),
    "log-wald": Kind(partial(wald.limits, linked=True)),
    "wald": Kind(partial(wald.limits, linked=False)),
    "hpd": Kind(partial(credible.limits, shortest=True), is_bayesian=True, simulates=True),
}


def why_unsupported(kind: str, problem: Problem, method: str, target: Target) -> str | None:
    """Say why a kind is not valid here, in words that follow "intervals", or return None."""
    entry = KINDS[kind]
    if method == "bayes" and not entry.is_bayesian:
        return "do not go with method bayes"
    if method != "bayes" and entry.is_bayesian:
        return "need method bayes"
    return entry.why_unsupported(problem, method, target)


def valid_kinds(problem: Problem, method: str, target: Target) -> list[str]:
    """Return the kinds that are valid here, in order of preference."""
    return [kind for kind in KINDS if not why_unsupported(kind, problem, method, target)]


def default_kind(problem: Problem, method: str, targets: Sequence[Target]) -> str:
    """Return the first valid kind, passing over one that is too slow or no better than the next."""
    valid = valid_kinds(problem, method, targets[0])
    if "credible" in valid:
        return "credible"
    if "one-sided" in valid:
        return "one-sided"
    if "pivotal" in valid and _prefers_pivots(problem, method, targets, "profile" in valid):
        return "pivotal"
    if "profile" in valid and _is_worth_profiling(problem, targets[0]):
        return "adjusted" if profile_needs_adjusting(problem) else "profile"
    if "bootstrap" in valid and _is_worth_bootstrapping(problem):
        return "bootstrap"
    return "log-wald"


def _prefers_pivots(
    problem: Problem, method: str, targets: Sequence[Target], can_profile: bool
) -> bool:
    """Tell whether the pivotal kind, which is valid, should be the default."""
    if threshold.applies(problem, method):
        return not (can_profile and _asks_before_first_failure(problem, targets))
    # The usual theory fails for an estimated threshold, so pivots are then worth any cost.
    if problem.has_free_threshold:
        return True
    if pivotal.is_slow_to_simulate(problem):
        return False
    return _work_per_repeat(problem) <= MOST_WORK_FOR_PIVOTS


def _asks_before_first_failure(problem: Problem, targets: Sequence[Target]) -> bool:
    """Tell whether one sample without a scheme is asked for a reliability before any failure.

    Its threshold's pivots are only approximate, and there they soon call the reliability certain
    to be 1.
    """
    if problem.sample.scheme is not None or problem.sample.is_batch:
        return False
    first_failure = first_known_dead(problem.sample)[0]
    times = [target.time for target in targets if isinstance(target, ReliabilityTarget)]
    return any(time < first_failure for time in times)


def _is_worth_profiling(problem: Problem, target: Target) -> bool:
    """Tell whether a profile is quick enough, and the sample small enough for it to matter."""
    if problem.has_free_threshold:
        return True
    if np.median(problem.sample.failures) > MOST_FAILURES_TO_PROFILE:
        return False
    return not routes.is_too_slow(problem, target)


def _is_worth_bootstrapping(problem: Problem) -> bool:
    """Tell whether the refits are quick enough, and the sample small enough for them to matter."""
    if problem.free_shapes or np.median(problem.sample.failures) > MOST_FAILURES_TO_BOOTSTRAP:
        return False
    return _work_per_repeat(problem) <= MOST_WORK_TO_BOOTSTRAP


def _work_per_repeat(problem: Problem) -> int:
    """Return the cost of simulating and fitting the test once, counted in times of a small model.

    Each time costs more with each cause, and with the size of a large regression's Hessian.
    """
    sample = problem.sample
    hessian_entries = (len(sample.covariate_names) + 2) ** 2
    cost_of_a_time = max(hessian_entries // 16, 1) * max(len(sample.causes), 1)
    # Fractional weights can add up to less than one unit.
    return max(resample.times_per_test(sample), 1) * cost_of_a_time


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
    """Return an interval for each target, as arrays over the replications.

    The targets are all of one type. ``kind`` and ``simulations`` may be None, for the defaults.
    """
    level = probability("level", level)
    if kind is None:
        kind = default_kind(problem, method, targets)
    _check_kind(kind, problem, method, targets[0])
    if simulations is not None:
        simulations = _checked_simulations(simulations, level)
    elif KINDS[kind].simulates:
        simulations = _checked_simulations(_default_simulations(problem, method, kind), level)
    else:
        simulations = 0
    rng = random_generator(seed)

    with np.errstate(all="ignore"):
        points = np.array([target.value(problem, estimate.values) for target in targets])
        request = Request(problem, method, estimate, targets, points, level, simulations, rng)
        found = KINDS[kind].limits(request)
        warnings = cautions(problem, estimate, targets[0], kind)

    if found.points is not None:
        points = found.points
    ends = found.ends
    # Only the bound without failures stands where there is no estimate.
    if kind != "one-sided":
        ends = np.where(np.isnan(points[:, None]), np.nan, ends)
    note = _note(found.failed, warnings)
    return [
        Interval(point, lower, upper, kind, level, note, warnings)
        for point, (lower, upper) in zip(points, ends, strict=True)
    ]


def _check_kind(kind: object, problem: Problem, method: str, target: Target) -> None:
    """Refuse a kind that is unknown or not valid here, and name those that could be used."""
    if not isinstance(kind, str) or kind not in KINDS:
        raise unknown("interval", kind, KINDS)
    reason = why_unsupported(kind, problem, method, target)
    if reason:
        usable = ", ".join(valid_kinds(problem, method, target))
        raise InputError(f"{kind.capitalize()} intervals {reason}; for this fit use {usable}.")


def _default_simulations(problem: Problem, method: str, kind: str) -> int:
    """Return the number of simulations that is affordable for this fit."""
    if kind == "bootstrap" or method in SLOW_METHODS:
        return FEWEST_SIMULATIONS
    affordable = DEFAULT_WORK // _work_per_repeat(problem)
    return int(np.clip(affordable, FEWEST_SIMULATIONS, MOST_SIMULATIONS))


def _checked_simulations(simulations: object, level: float) -> int:
    """Return the number as an int, and refuse one too small to reach the tails of this level."""
    # The first of n draws stands at the share 1 / (n + 1). The 0.001 absorbs rounding error.
    least = int(np.ceil(2 / (1 - level) - 1.001))
    return whole_number("simulations", simulations, least, MAX_REPLICATIONS)


def _note(failed: int, warnings: tuple[str, ...]) -> str:
    """Join the warnings into one text, after the count of simulated fits that failed, if any."""
    sentences = list(warnings)
    if failed:
        sentences.insert(0, f"{failed:,} simulated tests had no estimate and are left out.")
    return " ".join(sentences)
