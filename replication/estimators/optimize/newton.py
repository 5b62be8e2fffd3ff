"""Newton's method for many small maximisations at once, with bounds and backtracking."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints, Mask
from replication.estimators.optimize.matrices import invert, without_coordinates

# Value (r,), gradient (r, p) and Hessian (r, p, p).
Derivatives = tuple[Floats, Floats, Floats]
# Given points (r, p) and the problems of the batch that they belong to.
Objective = Callable[[Floats, Ints | slice], Derivatives]

MAX_EVALUATIONS = 600
# The predicted gain, relative to the value, below which one last step is exact to rounding.
GAIN_TOLERANCE = 1e-13
# The gain also vanishes on the way to a supremum at infinity; the step then does not.
STEP_TOLERANCE = 1e-4
# Gains this small can be lost in the value's rounding, so such steps are taken on trust.
TRUSTED_GAIN = 1e-9


@dataclass
class Optimum:
    point: Floats
    value: Floats
    hessian: Floats
    converged: Mask  # to a point where the Hessian is negative definite in the free directions

    def improve(self, rows: Ints, other: "Optimum") -> None:
        """Adopt the results of another start, at ``rows``, wherever they are better."""
        higher = other.value > self.value[rows] + 1e-9 * (1 + np.abs(other.value))
        better = other.converged & (higher | ~self.converged[rows])
        chosen = rows[better]
        self.point[chosen] = other.point[better]
        self.value[chosen] = other.value[better]
        self.hessian[chosen] = other.hessian[better]
        self.converged[chosen] = True


def maximize(
    objective: Objective,
    start: Floats,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    longest_step: float | Floats | None = None,
    gain_tolerance: float = GAIN_TOLERANCE,
    step_tolerance: float = STEP_TOLERANCE,
    evaluations: int = MAX_EVALUATIONS,
) -> Optimum:
    """Climb from each row of ``start``. No row's path depends on any other row.

    ``lower`` and ``upper`` bound the coordinates; making them equal holds one fixed.
    """
    size, dimension = start.shape
    result = Optimum(
        start.copy(),
        np.full(size, np.nan),
        np.full((size, dimension, dimension), np.nan),
        np.zeros(size, dtype=bool),
    )
    box = None
    if lower is not None and upper is not None:
        box = np.stack([np.broadcast_to(limit, start.shape) for limit in (lower, upper)])
    rows = np.arange(size)
    point = start
    value, gradient, hessian = objective(point, slice(None))
    length = np.ones(size)
    for remaining in reversed(range(evaluations)):
        step, definite = _direction(point, gradient, hessian, box)
        gain = np.vecdot(gradient, step) / (1 + np.abs(value))
        settled = gain < gain_tolerance
        if settled.any():
            settled &= (np.abs(step) <= step_tolerance * (1 + np.abs(point))).all(axis=1)
        stop = settled | ~np.isfinite(gain + value) | (length < 1e-18) | (not remaining)
        if stop.any():
            # The last step is taken unseen, so only if it is tiny.
            is_tiny = (np.abs(step) <= STEP_TOLERANCE * (1 + np.abs(point))).all(axis=1)
            last = np.where(np.expand_dims(is_tiny, 1), point + step, point)
            last = last if box is None else np.clip(last, *box)
            ended = rows[stop]
            result.point[ended] = last[stop]
            result.value[ended] = value[stop]
            result.hessian[ended] = hessian[stop]
            result.converged[ended] = (settled & definite)[stop]
            if stop.all():
                break
            going = ~stop
            rows, point, value, gradient, hessian, step, gain, length, definite = (
                array[going]
                for array in (rows, point, value, gradient, hessian, step, gain, length, definite)
            )
            box = None if box is None else box[:, going]
        if longest_step is not None:
            step *= np.minimum(1, (longest_step / np.abs(step)).min(axis=1, keepdims=True))
        trial = point + length[:, None] * step
        if box is not None:
            trial = np.clip(trial, *box)
        found = objective(trial, slice(None) if len(rows) == size else rows)
        slack = np.where((gain < TRUSTED_GAIN) & definite, TRUSTED_GAIN * (1 + np.abs(value)), 0)
        better = found[0] >= value - slack
        if better.all():
            point = trial
            (value, gradient, hessian) = found
            length = np.ones(len(rows))
            continue
        point = np.where(better[:, None], trial, point)
        for kept, new in zip((value, gradient, hessian), found, strict=True):
            kept[better] = new[better]
        length = np.where(better, 1.0, 0.3 * length)
    return result


def _direction(
    point: Floats, gradient: Floats, hessian: Floats, box: Floats | None
) -> tuple[Floats, Mask]:
    """The Newton step in the coordinates that no bound holds."""
    if box is None:
        return _ascent(gradient, -hessian)
    at_lower = point <= box[0]
    at_upper = point >= box[1]
    held = (at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0))
    if not held.any():
        step, definite = _ascent(gradient, -hessian)
    else:
        step, definite = _ascent(np.where(held, 0, gradient), without_coordinates(-hessian, held))
    # A step that leaves the box although the gradient points inward must first move along its wall.
    blocked = (at_lower & (step < 0)) | (at_upper & (step > 0))
    if blocked.any():
        held = held | blocked
        along, _ = _ascent(np.where(held, 0, gradient), without_coordinates(-hessian, held))
        inward = np.where(blocked, gradient / np.abs(np.diagonal(hessian, axis1=1, axis2=2)), 0)
        step = np.where(blocked.any(axis=1, keepdims=True), along + 1e-3 * inward, step)
    return step, definite


def _ascent(gradient: Floats, information: Floats) -> tuple[Floats, Mask]:
    inverse, definite = invert(information)
    step = np.vecdot(inverse, gradient[:, None, :])
    if definite.all():
        return step, definite
    # Away from a maximum, flipping the wrong curvatures gives a direction that still climbs.
    mend = ~definite & np.isfinite(information).all(axis=(1, 2))
    scale = np.sqrt(np.abs(np.diagonal(information[mend], axis1=1, axis2=2))).clip(1e-100)
    curvature, axes = np.linalg.eigh(information[mend] / scale[:, :, None] / scale[:, None, :])
    along = np.einsum("rij,ri->rj", axes, gradient[mend] / scale) / np.abs(curvature).clip(1e-8)
    step[mend] = np.einsum("rij,rj->ri", axes, along) / scale
    return step, definite
