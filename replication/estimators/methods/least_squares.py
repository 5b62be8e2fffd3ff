"""Least squares between the distribution function and its Kaplan-Meier estimate."""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats
from replication.estimators.methods import ml
from replication.estimators.methods.product_limit import Steps, product_limit
from replication.estimators.problem import Estimate, Problem, columns
from replication.samples import MultiplyType2


def estimate(problem: Problem) -> Estimate:
    """Under Type-II censoring the targets are i / n. Tied units share the mean of theirs."""
    steps = product_limit(problem.sample)
    positions = 1 - steps.before * (1 - (steps.count + 1) / (2 * np.maximum(steps.at_risk, 1)))
    squares = replace(problem, sample=steps.sample, positions=positions)
    result = ml.estimate(squares)
    result.fail(steps.sample.failed.units < len(problem.free), "No estimate: too few failures.")
    if len(problem.free) > 1:
        # F reaches a target of 1 only in the limit, so such a failure pins nothing down.
        held = np.where((steps.count > 0) & (positions < 1), steps.time, np.nan)
        at_one_time = ~(np.fmax.reduce(held, axis=1) > np.fmin.reduce(held, axis=1))
        result.fail(
            at_one_time,
            "No estimate: least squares needs two distinct failure times that some unit outlived.",
        )
    result.covariance = _sandwich(squares, result, steps)
    return result


def _sandwich(problem: Problem, result: Estimate, steps: Steps) -> Floats:
    """Carry Greenwood's covariance of the targets through to the estimates.

    ``result`` holds the inverse curvature of the criterion, which alone is no covariance.
    """
    _, weight = problem.misfit(steps.after, slice(None))
    bread = result.covariance * weight[..., None]
    survival = steps.after
    influence = np.zeros((*bread.shape[:2], survival.shape[1]))
    for j, name in enumerate(problem.names):
        if name in problem.free:
            step = 1e-6 / np.sqrt(bread[:, j, j] * weight[:, 0])
            moves = dict(zip(problem.names, step * bread[:, j].T, strict=True))
            above, below = (
                problem.family.cdf(
                    steps.time, columns({k: result.values[k] + sign * moves[k] for k in moves})
                )
                for sign in (1, -1)
            )
            influence[:, j] = (above - below) / (2 * step[:, None]) * steps.count * survival
    later = np.cumsum(influence[..., ::-1], axis=2)[..., ::-1]
    if isinstance(problem.sample.scheme, MultiplyType2):
        variance = np.diff(1 / steps.at_risk, axis=1, prepend=1 / (problem.sample.n + 1))
    else:
        variance = steps.count / np.maximum(steps.at_risk * (steps.at_risk - steps.count + 1), 1)
    return (later * variance[:, None]) @ later.mT
