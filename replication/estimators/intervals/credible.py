"""Credible intervals: with equal tails, or of highest posterior density (the shortest).

A parameter's limits come from its marginal posterior, by quadrature. Any other target is computed
at draws from the joint posterior, and its limits are percentiles of those values.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from replication.arrays import Floats
from replication.distributions.naming import cause_suffixes
from replication.estimators.intervals.percentiles import equal_tails, ordered_values
from replication.estimators.intervals.request import Limits, Request
from replication.estimators.methods.bayes.estimate import Posterior, posterior_of
from replication.estimators.methods.registry import split_by_cause
from replication.estimators.objectives.loglik import within_support
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.problem import Problem


def limits(request: Request, shortest: bool) -> Limits:
    """Return the equal-tailed limits, or those of highest density if ``shortest``."""
    if request.parameter_names:
        return _from_marginals(request, shortest)
    return _from_draws(request, shortest)


def _from_marginals(request: Request, shortest: bool) -> Limits:
    """Return the limits of parameters, for a block of replications at a time."""
    problem = request.problem
    by_block = defaultdict(list)
    for block in block_slices(problem.size, problem.sample.rows):
        for suffix, posterior in _posteriors(problem.take(block)):
            for name in posterior.names:
                by_block[name + suffix].append(posterior.interval(name, request.level, shortest))
    return Limits(np.array([np.vstack(by_block[name]).T for name in request.parameter_names]))


def _from_draws(request: Request, shortest: bool) -> Limits:
    """Return the limits of other targets, with their posterior medians as the estimates.

    The parameters' own estimates, put into a target's formula, need not even fall inside its
    interval.
    """
    ends = request.blank_ends()
    medians = request.points.copy()
    interval_of = _shortest if shortest else equal_tails
    for row in np.flatnonzero(request.estimate.exists):
        single, _ = request.replication(row)
        draws = _draw_parameters(single, request.simulations, request.rng)
        for index, target in enumerate(request.targets):
            ordered = ordered_values(target, single, draws)
            medians[index, row] = np.median(ordered)
            ends[index, :, row] = interval_of(ordered, request.level)
    return Limits(ends, points=medians)


def _draw_parameters(problem: Problem, size: int, rng: np.random.Generator) -> dict[str, Floats]:
    """Return ``size`` draws of every parameter from one sample's posterior, by full name."""
    draws = {name: np.full(size, value) for name, value in problem.fixed.items()}
    for suffix, posterior in _posteriors(problem):
        for name, drawn in posterior.draw(rng, size).items():
            draws[name + suffix] = drawn[0]
    return draws


def _posteriors(problem: Problem) -> Iterator[tuple[str, Posterior]]:
    """Yield the suffix and the posterior of each cause that has a free parameter."""
    suffixes = cause_suffixes(problem.sample.causes)
    for suffix, part in zip(suffixes, split_by_cause(problem), strict=True):
        if part.free:
            supported = within_support(part.sample, part.family)
            yield suffix, posterior_of(replace(part, sample=supported))


def _shortest(ordered: Floats, level: float) -> Floats:
    """Return the ends of the narrowest run of sorted draws that holds the share ``level``."""
    steps = min(int(level * len(ordered)), len(ordered) - 1)
    widths = ordered[steps:] - ordered[: len(ordered) - steps]
    start = np.argmin(widths)
    return ordered[[start, start + steps]]
