"""What the location-scale solver does differently under right truncation.

The log-likelihood is then not concave. It may peak where most units fail by their cut-offs and
again where few do, or level off as `truncation` describes. So there are further starts, with other
shares failed, and the highest end of any climb stands, whether it is a peak or not.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.estimators.ml import truncation
from replication.estimators.objectives.objective import Objective
from replication.estimators.objectives.standardized import StandardizedModel
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.optimize.newton import Optimum
from replication.estimators.optimize.starts import improve_from

# A second start lowers every z by this much.
SHIFT_TO_LONG_LIVES = 6
# If the location is held, further starts instead give the latest time these values of z.
LATEST_Z = (-2, 0.5, 3)
# A regression may peak again where only its few outermost units have short lives. They can add only
# a little, so such a start is tried if it comes within this log-likelihood of the best.
MOST_GAIN_FROM_TILTING = 15
# The curvature of a truncated unit's term is lost in rounding below this precision.
LEAST_PRECISION = 1e-4
# A peak within this factor of the least precision may be only the foot of a rise that was cut off.
NEAR_LEAST_PRECISION = 10
# A climb ends once it has stopped gaining, before rounding takes over.
EFFORT: dict[str, Any] = {
    "gain_tolerance": 1e-12,
    "step_tolerance": np.inf,
    "evaluations": truncation.MOST_EVALUATIONS,
}


def least_precision(model: StandardizedModel) -> float:
    """Return the precision at which a climb stops, in proportion to the share truncated."""
    sample = model.problem.sample
    truncated = sum(rows.units[0] for rows in sample.windows)
    units = sum(rows.units[0] for rows in sample.blocks)
    return LEAST_PRECISION * truncated / units


def climb_again(
    objective: Objective,
    model: StandardizedModel,
    climb: Callable[[Floats, Ints], Optimum],
    first: Floats,
    optimum: Optimum,
) -> None:
    """Climb again from starts with other shares failed by the cut-offs. Keep the highest end."""
    rows = np.flatnonzero(np.isfinite(first[:, 0]))
    far = optimum.point.copy()
    if model.has_free_intercept and len(rows):
        shift = SHIFT_TO_LONG_LIVES / model.whitening[0, 0]
        start = first[rows]
        start[:, 0] += shift
        improve_from([start], climb, optimum, rows, may_level_off=True)
        far[:, 0] += 2 * shift
    elif model.known_sigma is None and len(rows):
        starts = (start[rows] for start in _starts_by_precision(model, first))
        improve_from(starts, climb, optimum, rows, may_level_off=True)

    for start in _tilted_starts(model, far):
        height, _, _ = objective.at_standardized(model, start, slice(None))
        rows = np.flatnonzero(height > optimum.value - MOST_GAIN_FROM_TILTING)
        if len(rows):
            improve_from([start[rows]], climb, optimum, rows, may_level_off=True)


def _starts_by_precision(model: StandardizedModel, first: Floats) -> Iterator[Floats]:
    """Yield starts that put the latest time at each of `LATEST_Z`, or NaN where none can.

    While an early quantile is held, sigma alone decides what share fails by the cut-offs. The
    likelihood can then peak both where that share is small and where it is large.
    """
    latest = np.max([rows.features[:, -1].max(axis=1) for rows in model.outcomes], axis=0)
    held_z = 0 if model.offset is None else model.offset[:, 0]
    for z in LATEST_Z:
        precision = (z - held_z) / latest
        start = first.copy()
        start[:, -1] = np.where(precision > least_precision(model), precision, np.nan)
        yield start


def _tilted_starts(model: StandardizedModel, far: Floats) -> Iterator[Floats]:
    """Move each covariate's coordinate either way from ``far``, until some unit's z reaches 0."""
    features = np.concatenate([rows.features for rows in model.outcomes], axis=2)
    z = np.hstack([rows.z(far) for rows in model.outcomes])
    for column in range(int(model.has_free_intercept), len(model.free)):
        for sign in (-1, 1):
            rise = sign * features[:, column]
            start = far.copy()
            start[:, column] += sign * np.where(rise > 0, -z / rise, np.inf).min(axis=1)
            yield start


def has_no_peak(model: StandardizedModel, optimum: Optimum) -> Mask:
    """Tell which climbs ended on a level, or near the least precision.

    A normal law levels off along a curved ridge, on which the location and sigma grow together
    and no climb converges. If either is held, a climb that does not converge has simply failed.
    """
    is_sigma_free = model.known_sigma is None
    held = np.zeros(optimum.point.shape, dtype=bool)
    held[:, -1] = not is_sigma_free
    covariance = covariance_at(optimum.hessian, held)
    is_level = truncation.is_level(model.problem, optimum.point, covariance)
    is_near_least = optimum.point[:, -1] < NEAR_LEAST_PRECISION * least_precision(model)
    is_too_wide = is_near_least & is_sigma_free
    may_be_on_ridge = is_sigma_free and model.has_free_intercept
    return np.where(optimum.converged, is_level, may_be_on_ridge) | is_too_wide
