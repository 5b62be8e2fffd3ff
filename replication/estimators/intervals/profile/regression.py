"""The profile limits of all of a regression's parameters at once.

The likelihood region holds all the parameters whose deviance is within the cut-off. A profile limit
is the point of that region at which one parameter is extreme. So each limit can be iterated toward
directly, without a whole fit at each trial value.

At the current point we take the log-likelihood to be quadratic, with its true value and gradient
but with the Hessian of the estimate. The region is then an ellipsoid, whose extreme point is known:
it is the next point. As one Hessian serves all the limits, a step for all of them is a few matrix
products. The work is done in the coordinates u of a `StandardizedModel`.
"""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats
from replication.estimators.objectives.likelihood import Likelihood, at_many_points
from replication.estimators.objectives.loglik import within_support
from replication.estimators.objectives.standardized import StandardizedModel
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.problem import OK, Estimate, Problem

MOST_STEPS = 80
# The squared length of a step, in standard errors, at which a limit has been found.
TOLERANCE = 1e-9
# Whenever a step is longer than the last, all later ones are shortened by this factor.
DAMPING = 0.6


def limits(problem: Problem, estimate: Estimate, cut_off: float) -> Floats:
    """Return the limits (free parameters, 2) of one sample, with NaN for any not reached."""
    count = 2 * len(problem.free)
    found = np.full(count, np.nan)
    if estimate.status[0] != OK:
        return found.reshape(-1, 2)
    likelihood = Likelihood(replace(problem, sample=within_support(problem.sample, problem.family)))
    model = likelihood.standardized()
    centre = _point_of(model, estimate)
    top, _, hessian = likelihood.at_standardized(model, centre[None], slice(None))
    covariance = covariance_at(hessian)[0]
    # There are two searches for each parameter: the lower limit and then the upper.
    constant, weights, offset = (np.repeat(part, 2, axis=0) for part in _parameters_in_u(model))
    side = np.tile([-1.0, 1.0], len(centre))
    along_precision = np.eye(len(centre))[-1]

    searches = np.arange(count)
    point = np.tile(centre, (count, 1))
    damping = np.ones(count)
    last_length = np.full(count, np.inf)
    for _ in range(MOST_STEPS):
        height, score = at_many_points(model, point)
        precision = point[:, -1]
        ratio = (np.vecdot(weights[searches], point) + offset[searches]) / precision
        # This is the parameter's gradient, times the precision.
        direction = weights[searches] - ratio[:, None] * along_precision

        # Go to the centre of the ellipsoid, and from there out to its surface.
        to_centre = score @ covariance
        outward = direction @ covariance
        squared_radius = 2 * (height - top[0]) + cut_off + np.vecdot(score, to_centre)
        reach = side[searches] * np.sqrt(squared_radius.clip(0) / np.vecdot(direction, outward))
        step = to_centre + reach[:, None] * outward

        squared_length = -np.vecdot(step @ hessian[0], step)
        is_done = squared_length < TOLERANCE
        ratio_after_step = ratio + np.vecdot(direction, step) / precision
        found[searches[is_done]] = (constant[searches] + ratio_after_step)[is_done]
        damping[searches] *= np.where(squared_length > last_length[searches], DAMPING, 1)
        last_length[searches] = squared_length

        goes_on = ~is_done & np.isfinite(squared_length)
        point = (point + damping[searches, None] * step)[goes_on]
        searches = searches[goes_on]
        if not len(searches):
            break
    return found.reshape(-1, 2)


def _point_of(model: StandardizedModel, estimate: Estimate) -> Floats:
    """Return the u of one sample's estimate."""
    *coefficients, sigma = (estimate.values[name][0] for name in model.problem.free)
    from_least_squares = np.linalg.solve(model.whitening, coefficients) - model.centre[0]
    return np.append(from_least_squares, model.spread[0]) / sigma


def _parameters_in_u(model: StandardizedModel) -> tuple[Floats, Floats, Floats]:
    """Write each coefficient, and then sigma, as constant + (weights · u + offset) / precision."""
    dimension = len(model.whitening) + 1
    constant = np.append(model.whitening @ model.centre[0], 0)
    weights = np.zeros((dimension, dimension))
    weights[:-1, :-1] = model.whitening * model.spread[0]
    offset = np.zeros(dimension)
    offset[-1] = model.spread[0]
    return constant, weights, offset
