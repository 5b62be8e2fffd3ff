"""Limits from draws of the parameters: pivotal, bootstrap or posterior."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from replication.arrays import Floats
from replication.distributions.naming import cause_suffixes
from replication.estimators.intervals import pivotal, resample, threshold
from replication.estimators.intervals.targets import ParameterTarget, Target
from replication.estimators.methods.bayes.estimate import posterior_of
from replication.estimators.methods.registry import split_by_cause
from replication.estimators.objectives.loglik import within_support
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.problem import Estimate, Problem

MOST_TIMES_FOR_PIVOTS = 2_000


def _posteriors(problem: Problem) -> Iterator[tuple[str, Problem, Any]]:
    suffixes = cause_suffixes(problem.sample.causes)
    for suffix, part in zip(suffixes, split_by_cause(problem), strict=True):
        if part.free:
            supported = within_support(part.sample, part.family)
            yield suffix, part, posterior_of(replace(part, sample=supported))


def posterior_limits(
    problem: Problem, targets: Sequence[Target], level: float, shortest: bool
) -> list[Floats]:
    limits = defaultdict(list)
    for block in block_slices(problem.size, problem.sample.rows):
        for suffix, part, posterior in _posteriors(problem.take(block)):
            for name in part.free:
                limits[name + suffix].append(posterior.interval(name, level, shortest))
    return [np.vstack(limits[t.name]).T for t in targets if isinstance(t, ParameterTarget)]


def simulated(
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
    """The limits, and how many simulated tests had no estimate.

    For a posterior, ``points`` become the medians: posterior means put into a formula need not
    even fall inside its interval.
    """
    limits = np.full((len(targets), 2, problem.size), np.nan)
    failed = 0
    # Under pivots, a cause without an estimate leaves the others their limits.
    wanted = estimate.exists | (kind == "pivotal" and bool(problem.sample.causes))
    if not wanted.any():
        return list(limits), failed
    pivots = None
    margin = np.zeros(problem.size)
    if kind == "pivotal":
        margin = threshold.rounding_margin(problem, estimate.values)
        is_long = resample.times_per_test(problem.sample) > MOST_TIMES_FOR_PIVOTS
        if not (
            threshold.applies(problem, method) and (is_long or pivotal.why_unsupported(problem))
        ):
            pivots = pivotal.Pivots.simulate(problem, method, size, rng)
            failed = pivots.failed
    if pivots and isinstance(targets[0], ParameterTarget):
        found = pivots.parameter_limits(estimate.values, level)
        if margin.any():
            found[str(problem.family.threshold_name)] += [-margin, margin]
        return [found[t.name] for t in targets if isinstance(t, ParameterTarget)], failed
    # Each replication has a batch of draws of its own.
    for row in np.flatnonzero(wanted):
        own = problem.take(slice(row, row + 1))
        values = {name: value[row] for name, value in estimate.values.items()}
        if kind == "pivotal":
            draws = pivots.plausible(values) if pivots else threshold.plausible(own, size, rng)
        elif kind == "bootstrap":
            fits = Estimate.join(
                [f for _, f in resample.refit_simulated(own, method, values, size, rng)]
            )
            draws = fits.values
            failed = failed + int((~fits.exists).sum())
        else:
            draws = {name: np.full(size, value) for name, value in own.fixed.items()} | {
                name + suffix: drawn[0]
                for suffix, _, posterior in _posteriors(own)
                for name, drawn in posterior.draw(rng, size).items()
            }
        versions = [threshold.moved(draws, own, shift) for shift in {-margin[row], margin[row]}]
        for index, target in enumerate(targets):
            ends = []
            for version in versions:
                reached = np.sort(target.value(own, version))
                reached = reached[~np.isnan(reached)]
                if method == "bayes":
                    points[index, row] = np.median(reached)
                ends.append(_from_draws(reached, points[index, row], kind, level))
            limits[index, :, row] = np.min(ends), np.max(ends)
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
    return pivotal.quantiles(ordered, shares)
