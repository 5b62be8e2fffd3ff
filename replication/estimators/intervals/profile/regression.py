"""The profile limits of all of a regression's parameters at once.

Each limit is the point of the likelihood region that is extreme in one parameter.
With the Hessian at the estimate standing in for every other, a step for
all the limits together is two matrix products, instead of a whole fit for each.
"""

import numpy as np

from replication.arrays import Floats
from replication.estimators.objectives.likelihood import Likelihood, at_many_points
from replication.estimators.objectives.loglik import within_support
from replication.estimators.objectives.standardized import StandardizedModel
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.problem import OK, Estimate, Problem

LEAST_COVARIATES = 6
MOST_STEPS = 80
TOLERANCE = 1e-9


def applies(problem: Problem) -> bool:
    sample = problem.sample
    is_plain = problem.size == 1 and not (
        sample.causes or len(sample.interval) or problem.free_shapes
    )
    return (
        is_plain
        and len(sample.covariate_names) >= LEAST_COVARIATES
        and set(problem.fixed) <= set(problem.family.shapes)
    )


def limits(problem: Problem, estimate: Estimate, cut_off: float) -> Floats:
    """Of shape (free parameters, 2); NaN for a limit that this iteration did not reach."""
    found = np.full((2 * len(problem.free)), np.nan)
    if estimate.status[0] != OK:
        return found.reshape(-1, 2)
    frame = StandardizedModel(
        Problem(within_support(problem.sample, problem.family), problem.family, problem.fixed)
    )
    *coefficients, sigma = (estimate.values[name][0] for name in problem.free)
    shift = np.linalg.solve(frame.whitening, coefficients) - frame.centre[0]
    centre = np.append(shift, frame.spread[0]) / sigma
    top, _, hessian = Likelihood(frame.problem).at_standardized(frame, centre[None], slice(None))
    inverse = covariance_at(hessian)[0]
    # Each parameter, less a constant, is a linear function of u divided by u's last coordinate.
    rows = np.zeros((len(centre), len(centre) + 1))
    rows[:-1, :-2] = frame.whitening
    rows[-1, -1] = 1
    constant = np.repeat(np.append(frame.whitening @ frame.centre[0], 0), 2)
    rows = np.repeat(rows, 2, axis=0) * frame.spread[0]
    side = np.tile([-1.0, 1.0], len(centre))

    walks = np.arange(len(found))
    point = np.tile(centre, (len(found), 1))
    damping = np.ones(len(found))
    last_size = np.full(len(found), np.inf)
    for _ in range(MOST_STEPS):
        height, score = at_many_points(frame, point)
        ratio = (np.vecdot(rows[walks, :-1], point) + rows[walks, -1]) / point[:, -1]
        direction = rows[walks, :-1] - ratio[:, None] * np.eye(len(centre))[-1]
        uphill = score @ inverse
        outward = direction @ inverse
        room = 2 * (height - top[0]) + cut_off + np.vecdot(score, uphill)
        length = side[walks] * np.sqrt(room.clip(0) / np.vecdot(direction, outward))
        step = uphill + length[:, None] * outward
        size = -np.vecdot(step @ hessian[0], step)
        is_done = size < TOLERANCE
        moved = ratio + np.vecdot(direction, step) / point[:, -1]
        found[walks[is_done]] = (constant[walks] + moved)[is_done]
        damping[walks] *= np.where(size > last_size[walks], 0.6, 1)
        last_size[walks] = size
        going = ~is_done & np.isfinite(size)
        walks, point = walks[going], (point + damping[walks, None] * step)[going]
        if not len(walks):
            break
    return found.reshape(-1, 2)
