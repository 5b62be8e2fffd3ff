"""Normal-approximation intervals, on a target's own scale or on its link's."""

import numpy as np
from scipy.special import ndtri

from replication.arrays import Floats
from replication.estimators.intervals.targets import IDENTITY, Link, ParameterTarget, Target
from replication.estimators.problem import Estimate, Problem


def standard_error(problem: Problem, estimate: Estimate, target: Target, link: Link) -> Floats:
    """Of the linked target, by the delta method."""
    errors = np.sqrt(np.diagonal(estimate.covariance, axis1=1, axis2=2))
    if isinstance(target, ParameterTarget):
        error = errors[:, problem.names.index(target.name)]
        return error / estimate.values[target.name] if link.forward is np.log else error
    # Differences along the covariance's own axes do not cancel when parameters are correlated.
    usable = np.isfinite(estimate.covariance.sum(axis=(1, 2)))
    scale = np.where(errors > 0, errors, 1)
    correlation = estimate.covariance / scale[:, :, None] / scale[:, None, :]
    variances, axes = np.linalg.eigh(np.where(usable[:, None, None], correlation, 0))
    step = 1e-5
    moves = step * errors[:, :, None] * axes * np.sqrt(variances.clip(0))[:, None]
    above, below = (
        link.forward(
            target.value(
                problem,
                {
                    name: estimate.values[name][:, None] + sign * moves[:, index]
                    for index, name in enumerate(problem.names)
                },
            )
        )
        for sign in (1, -1)
    )
    change = np.where(above == below, 0, above - below)
    return np.where(usable, np.linalg.norm(change, axis=1) / (2 * step), np.nan)


def wald(
    problem: Problem, estimate: Estimate, target: Target, level: float, linked: bool
) -> Floats:
    link = target.link(problem) if linked else IDENTITY
    centre = link.forward(target.value(problem, estimate.values))
    reach = ndtri(0.5 + level / 2) * standard_error(problem, estimate, target, link)
    return link.back(np.stack([centre - reach, np.minimum(centre + reach, link.upper)]))
