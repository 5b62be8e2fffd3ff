"""Least squares between the distribution function and its Kaplan-Meier estimate.

The estimate minimises the sum of (F(time) - position)² over the failures. A failure's plotting
position is the Kaplan-Meier share failed just after it, so i / n under Type-II censoring.

The curvature of a sum of squares is no covariance, because the positions are random and dependent.
So the covariance is a sandwich: Greenwood's covariance of the positions, carried through the
derivatives of the estimates by them.
"""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats
from replication.estimators.methods.product_limit import Steps, product_limit
from replication.estimators.ml.solvers import maximize
from replication.estimators.objectives.least_squares import LeastSquares
from replication.estimators.problem import Estimate, Problem, columns
from replication.samples import MultiplyType2

TOO_FEW = "No estimate: too few failures."
ONE_TIME = "No estimate: least squares needs two distinct failure times that some unit outlived."


def estimate(problem: Problem) -> Estimate:
    """Return the estimates with their sandwich covariance."""
    steps = product_limit(problem.sample)
    # The tied units of a row share the mean of their positions.
    mean_rank = (steps.count + 1) / 2
    positions = 1 - steps.before * (1 - mean_rank / np.maximum(steps.at_risk, 1))
    objective = LeastSquares(replace(problem, sample=steps.sample), positions)
    result = maximize(objective)

    result.fail(steps.sample.failed.units < len(problem.free), TOO_FEW)
    if len(problem.free) > 1:
        # F reaches a position of 1 only in the limit, so such a failure determines nothing.
        times = np.where((steps.count > 0) & (positions < 1), steps.time, np.nan)
        has_two_times = np.fmax.reduce(times, axis=1) > np.fmin.reduce(times, axis=1)
        result.fail(~has_two_times, ONE_TIME)
    result.covariance = _sandwich(objective, result, steps)
    return result


def _sandwich(objective: LeastSquares, result: Estimate, steps: Steps) -> Floats:
    """Return the estimates' covariance, where ``result`` still holds the inverse curvature."""
    problem = objective.problem
    weight = objective.weight()
    inverse_curvature = result.covariance * weight[..., None]

    def cdf_after(moves: Floats) -> Floats:
        values = {name: result.values[name] + moves[:, k] for k, name in enumerate(problem.names)}
        return problem.family.cdf(steps.time, columns(values))

    # An estimate's derivative by a position is the slope of F along its row of the inverse.
    by_log_survival = np.zeros((problem.size, len(problem.names), steps.time.shape[1]))
    for j, name in enumerate(problem.names):
        if name in problem.free:
            step = 1e-6 / np.sqrt(inverse_curvature[:, j, j] * weight[:, 0])
            moves = step[:, None] * inverse_curvature[:, j]
            slope = (cdf_after(moves) - cdf_after(-moves)) / (2 * step[:, None])
            by_log_survival[:, j] = slope * steps.count * steps.after

    # Each failure's own step of log S is independent, and moves all the positions from it on.
    by_step = np.cumsum(by_log_survival[..., ::-1], axis=2)[..., ::-1]
    if isinstance(problem.sample.scheme, MultiplyType2):
        variance = np.diff(1 / steps.at_risk, axis=1, prepend=1 / (problem.sample.n + 1))
    else:
        variance = steps.count / np.maximum(steps.at_risk * (steps.at_risk - steps.count + 1), 1)
    return (by_step * variance[:, None]) @ by_step.mT
