"""Normal-approximation intervals: the estimate, plus or minus a multiple of its standard error.

The kind ``wald`` works on the target's own scale. The kind ``log-wald`` works on that of its link,
and maps the limits back. The standard error of a function of the parameters comes from the delta
method, with central differences for the gradient.
"""

import numpy as np
from scipy.special import ndtri

from replication.arrays import Floats
from replication.estimators.intervals.request import Limits, Request
from replication.estimators.intervals.targets import IDENTITY, Link, ParameterTarget, Target
from replication.estimators.problem import Estimate, Problem

# The step of the central differences, in standard deviations.
STEP = 1e-5


def limits(request: Request, linked: bool) -> Limits:
    """Return the Wald limits, computed on the scale of each target's link if ``linked``."""
    z = ndtri(0.5 + request.level / 2)
    ends = []
    for target, point in zip(request.targets, request.points, strict=True):
        link = target.link(request.problem) if linked else IDENTITY
        centre = link.forward(point)
        half_width = z * standard_error(request.problem, request.estimate, target, link)
        lower = centre - half_width
        upper = np.minimum(centre + half_width, link.upper)
        ends.append(link.back(np.stack([lower, upper])))
    return Limits(np.array(ends))


def standard_error(problem: Problem, estimate: Estimate, target: Target, link: Link) -> Floats:
    """Return each replication's standard error of the target, on the scale of the link."""
    errors = np.sqrt(np.diagonal(estimate.covariance, axis1=1, axis2=2))
    if isinstance(target, ParameterTarget):
        error = errors[:, problem.names.index(target.name)]
        return error / estimate.values[target.name] if link.forward is np.log else error

    # Differences along the covariance's own axes do not cancel when parameters are correlated.
    has_covariance = np.isfinite(estimate.covariance.sum(axis=(1, 2)))
    scale = np.where(errors > 0, errors, 1)
    correlation = estimate.covariance / scale[:, :, None] / scale[:, None, :]
    variances, axes = np.linalg.eigh(np.where(has_covariance[:, None, None], correlation, 0))
    # (replications, parameters, axes)
    moves = STEP * errors[:, :, None] * axes * np.sqrt(variances.clip(0))[:, None]

    def linked_target(sign: int) -> Floats:
        """Return the linked target one step along each axis, forwards or backwards."""
        moved = {
            name: estimate.values[name][:, None] + sign * moves[:, index]
            for index, name in enumerate(problem.names)
        }
        return link.forward(target.value(problem, moved))

    above = linked_target(1)
    below = linked_target(-1)
    # A target that is infinite on both sides has not changed.
    change = np.where(above == below, 0, above - below)
    return np.where(has_covariance, np.linalg.norm(change, axis=1) / (2 * STEP), np.nan)
