"""The kinds of interval: where each is valid, which is the default, and running one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from replication.arrays import Floats
from replication.errors import InputError, probability, random_generator, unknown, whole_number
from replication.estimators.intervals import pivotal, profile, resample
from replication.estimators.intervals.targets import ParameterTarget, Target
from replication.estimators.intervals.wald import wald
from replication.estimators.methods.bayes import posterior_of
from replication.estimators.methods.registry import split_by_cause
from replication.estimators.solvers.likelihood import within_support
from replication.estimators.solvers.problem import Estimate, Problem
from replication.limits import MAX_REPLICATIONS

# In order of preference; the book's chapter on fitting measures their coverage.
KINDS = ("credible", "pivotal", "profile", "bootstrap", "log-wald", "wald", "hpd")
# Beyond these sizes the kinds agree, and the default does not simulate or search.
MOST_TIMES_FOR_PIVOTS = 2_000
MOST_TIMES_TO_BOOTSTRAP = 500
MOST_ROWS_TO_PROFILE_SHAPES = 500
MOST_ROWS_TO_PROFILE = 20_000


@dataclass(frozen=True)
class Interval:
    """An estimate with its limits: numbers for one sample, arrays for a batch.

    A limit is NaN if it does not exist, and infinite if the data set none. ``note`` reports
    simulated fits that failed.
    """

    estimate: Any
    lower: Any
    upper: Any
    kind: str
    level: float
    note: str = ""


def objection(kind: str, problem: Problem, method: str, target: Target) -> str | None:
    """Why intervals of this kind are not valid here, or None."""
    if (kind in ("credible", "hpd")) != (method == "bayes"):
        return "do not go with method bayes" if method == "bayes" else "need method bayes"
    if kind == "pivotal":
        return pivotal.objection(problem)
    if kind == "profile":
        return profile.objection(problem, target) if method == "ml" else "need method ml"
    return resample.objection(problem.sample) if kind == "bootstrap" else None


def valid_kinds(problem: Problem, method: str, target: Target) -> list[str]:
    return [kind for kind in KINDS if not objection(kind, problem, method, target)]


def default_kind(problem: Problem, method: str, target: Target) -> str:
    times = resample.times_per_test(problem.sample)
    most_rows = MOST_ROWS_TO_PROFILE_SHAPES if problem.free_shapes else MOST_ROWS_TO_PROFILE
    is_slow = {
        "pivotal": times > MOST_TIMES_FOR_PIVOTS,
        "bootstrap": times > MOST_TIMES_TO_BOOTSTRAP or bool(problem.free_shapes),
        "profile": problem.sample.rows > most_rows,
    }
    return next(kind for kind in valid_kinds(problem, method, target) if not is_slow.get(kind))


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
    kind = default_kind(problem, method, targets[0]) if kind is None else kind
    if kind not in KINDS:
        raise unknown("interval", kind, KINDS)
    if why := objection(kind, problem, method, targets[0]):
        usable = ", ".join(valid_kinds(problem, method, targets[0]))
        raise InputError(f"{kind.capitalize()} intervals {why}; for this fit use {usable}.")
    if simulations is None:
        affordable = 2_000_000 // resample.times_per_test(problem.sample)
        is_costly = kind == "bootstrap" or method in ("ls", "msp")
        simulations = 1_999 if is_costly else int(np.clip(affordable, 1_999, 19_999))
    size = whole_number(
        "simulations", simulations, int(np.ceil(2 / (1 - level) - 1.001)), MAX_REPLICATIONS
    )
    rng, failed = random_generator(seed), 0
    with np.errstate(all="ignore"):
        points = np.array([target.value(problem, estimate.values) for target in targets])
        if kind in ("wald", "log-wald"):
            limits = [wald(problem, estimate, t, level, kind == "log-wald") for t in targets]
        elif kind == "profile":
            limits = [profile.profile(problem, estimate, target, level) for target in targets]
            # Rounding can leave an estimate that is itself a limit just outside.
            limits = [
                np.stack([np.minimum(a, x), np.maximum(b, x)])
                for (a, b), x in zip(limits, points, strict=True)
            ]
        elif method == "bayes" and isinstance(targets[0], ParameterTarget):
            limits = _posterior_limits(problem, targets, level, shortest=kind == "hpd")
        else:
            limits, failed = _simulated(
                problem, method, estimate, targets, points, kind, level, size, rng
            )
    note = f"{failed:,} simulated tests had no estimate and are left out." if failed else ""
    return [
        Interval(point, lower, upper, kind, level, note)
        for point, (lower, upper) in zip(
            points, np.where(np.isnan(points[:, None]), np.nan, limits), strict=True
        )
    ]


def _posteriors(problem: Problem) -> Iterator[tuple[str, Any]]:
    suffixes = [f"[{cause}]" for cause in problem.sample.causes] or [""]
    for suffix, part in zip(suffixes, split_by_cause(problem), strict=True):
        supported = within_support(part.sample, part.family)
        yield suffix, posterior_of(Problem(supported, part.family, options=part.options))


def _posterior_limits(
    problem: Problem, targets: Sequence[Target], level: float, shortest: bool
) -> list[Floats]:
    limits = {
        ParameterTarget(name + suffix): posterior.interval(name, level, shortest).T
        for suffix, posterior in _posteriors(problem)
        for name in ("alpha", "beta")
    }
    return [limits[target] for target in targets if isinstance(target, ParameterTarget)]


def _simulated(
    problem: Problem,
    method: str,
    estimate: Estimate,
    targets: Sequence[Target],
    points: Floats,
    kind: str,
    level: float,
    size: int,
    rng: np.random.Generator,
) -> tuple[list[Floats], int]:
    """Limits from draws of the parameters: pivotal, bootstrap or posterior.

    For a posterior, ``points`` become the medians: posterior means put into a formula need not
    even fall inside its interval.
    """
    limits, failed = np.full((len(targets), 2, problem.size), np.nan), 0
    if not estimate.exists.any():
        return list(limits), failed
    if kind == "pivotal":
        pivots = pivotal.Pivots.simulate(problem, method, size, rng)
        failed = pivots.failed
        if isinstance(targets[0], ParameterTarget):
            found = pivots.parameter_limits(estimate.values, level)
            return [found[t.name] for t in targets if isinstance(t, ParameterTarget)], failed
    # Each replication has a batch of draws of its own.
    for row in np.flatnonzero(estimate.exists):
        own = problem.take(slice(row, row + 1))
        values = {name: value[row] for name, value in estimate.values.items()}
        if kind == "pivotal":
            draws = pivots.plausible(values)
        elif kind == "bootstrap":
            fits = Estimate.join(
                [f for _, f in resample.refit_simulated(own, method, values, size, rng)]
            )
            draws, failed = fits.values, failed + int((~fits.exists).sum())
        else:
            draws = {
                name + suffix: drawn[0]
                for suffix, posterior in _posteriors(own)
                for name, drawn in posterior.draw(rng, size).items()
            }
        for index, target in enumerate(targets):
            reached = np.sort(target.value(own, draws))
            reached = reached[~np.isnan(reached)]
            if method == "bayes":
                points[index, row] = np.median(reached)
            limits[index, :, row] = _from_draws(reached, points[index, row], kind, level)
    return list(limits), failed


def _from_draws(ordered: Floats, point: float, kind: str, level: float) -> Floats:
    if kind == "hpd":
        span = min(int(level * len(ordered)), len(ordered) - 1)
        start = np.argmin(ordered[span:] - ordered[: len(ordered) - span])
        return ordered[[start, start + span]]
    if kind != "bootstrap" or not len(ordered):
        return pivotal.percentiles(ordered, level)
    # Efron's bias correction: shift the percentiles by twice the median bias.
    below = ((ordered < point).sum() + (ordered <= point).sum() + 1) / (2 * len(ordered) + 2)
    shares = ndtr(2 * ndtri(below) + ndtri([0.5 - level / 2, 0.5 + level / 2]))
    return np.quantile(ordered, shares, method="weibull")
