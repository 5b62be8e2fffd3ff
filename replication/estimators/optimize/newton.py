"""Newton's method for many small maximisations at once, with bounds and backtracking.

Each problem of the batch repeats three steps, and leaves the batch when it is done.

1. The direction is the inverse of minus the Hessian, times the gradient. A coordinate that presses
   against a bound is left out. Where the function is not concave, curvatures of the wrong sign are
   flipped, so that the direction still climbs.
2. The step is tried. If the function falls or is NaN there, the next trial is shorter.
3. The problem has converged when the step and the gain that it predicts are both negligible, and
   the Hessian is negative definite.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints, Mask
from replication.estimators.optimize.matrices import invert, without_coordinates

# The value (r,), gradient (r, p) and Hessian (r, p, p) of r functions of p coordinates.
Derivatives = tuple[Floats, Floats, Floats]
# It is given points (r, p), and which problems of the batch they belong to. A slice means all.
SmoothFunction = Callable[[Floats, Ints | slice], Derivatives]

MAX_EVALUATIONS = 600
# The predicted gain, relative to the value, below which one last step is exact to rounding.
GAIN_TOLERANCE = 1e-13
# The gain also vanishes on the way to a supremum at infinity; the step then does not.
STEP_TOLERANCE = 1e-4
# Gains this small can be lost in the value's rounding, so such steps are taken on trust.
TRUSTED_GAIN = 1e-9
# A failed step is shortened by this factor, until it is the share below of a full one.
BACKTRACKING = 0.3
SHORTEST_STEP = 1e-18
# The share of its own Newton step by which a coordinate leaves a bound that blocks the full step.
INWARD_SHARE = 1e-3


@dataclass
class Optimum:
    """Where each climb of a batch ended."""

    point: Floats
    value: Floats
    hessian: Floats
    converged: Mask  # to a point where the Hessian is negative definite in the free directions


@dataclass
class _Climbs:
    """The problems that are still climbing. The first axis of every array runs over them."""

    rows: Ints  # their positions in the batch
    point: Floats
    value: Floats
    gradient: Floats
    hessian: Floats
    length: Floats  # the share of a full step to try next
    bounds: Floats | None  # (r, 2, p): the lower and the upper

    def only(self, kept: Mask) -> "_Climbs":
        """Return the climbs that go on."""
        return _Climbs(
            self.rows[kept],
            self.point[kept],
            self.value[kept],
            self.gradient[kept],
            self.hessian[kept],
            self.length[kept],
            None if self.bounds is None else self.bounds[kept],
        )

    def within_bounds(self, point: Floats) -> Floats:
        """Move each point to the nearest one that is allowed."""
        if self.bounds is None:
            return point
        return np.clip(point, self.bounds[:, 0], self.bounds[:, 1])

    def is_small(self, step: Floats, tolerance: float) -> Mask:
        """Tell which steps are within the tolerance in every coordinate."""
        return np.asarray((np.abs(step) <= tolerance * (1 + np.abs(self.point))).all(axis=1))

    def move(self, trial: Floats, at_trial: Derivatives, is_accepted: Mask) -> None:
        """Go to the trial points that are accepted, and shorten the others' next step."""
        if is_accepted.all():
            self.point = trial
            self.value, self.gradient, self.hessian = at_trial
            self.length = np.ones(len(trial))
            return
        self.point = np.where(is_accepted[:, None], trial, self.point)
        for current, new in zip((self.value, self.gradient, self.hessian), at_trial, strict=True):
            current[is_accepted] = new[is_accepted]
        self.length = np.where(is_accepted, 1.0, BACKTRACKING * self.length)


def maximize(
    function: SmoothFunction,
    start: Floats,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    longest_step: float | Floats | None = None,
    gain_tolerance: float = GAIN_TOLERANCE,
    step_tolerance: float = STEP_TOLERANCE,
    evaluations: int = MAX_EVALUATIONS,
) -> Optimum:
    """Climb from each row of ``start`` (r, p). No row's path depends on any other row.

    ``lower`` and ``upper`` bound the coordinates, and making them equal holds one fixed. No step
    moves a coordinate by more than ``longest_step``. A start of NaN ends at once, unconverged.
    """
    size, dimension = start.shape
    optimum = Optimum(
        point=start.copy(),
        value=np.full(size, np.nan),
        hessian=np.full((size, dimension, dimension), np.nan),
        converged=np.zeros(size, dtype=bool),
    )
    bounds = None
    if lower is not None and upper is not None:
        bounds = np.stack([np.broadcast_to(end, start.shape) for end in (lower, upper)], axis=1)
    at_start = function(start, slice(None))
    climbs = _Climbs(np.arange(size), start, *at_start, length=np.ones(size), bounds=bounds)

    for remaining in reversed(range(evaluations)):
        step, is_concave = _direction(climbs)
        gain = np.vecdot(climbs.gradient, step) / (1 + np.abs(climbs.value))
        is_settled = gain < gain_tolerance
        if is_settled.any():
            is_settled &= climbs.is_small(step, step_tolerance)
        is_lost = ~np.isfinite(gain + climbs.value) | (climbs.length < SHORTEST_STEP)
        is_done = is_settled | is_lost | (remaining == 0)
        if is_done.any():
            _record(optimum, climbs, step, is_done, converged=is_settled & is_concave)
            if is_done.all():
                break
            goes_on = ~is_done
            climbs = climbs.only(goes_on)
            step = step[goes_on]
            gain = gain[goes_on]
            is_concave = is_concave[goes_on]

        if longest_step is not None:
            step *= np.minimum(1, (longest_step / np.abs(step)).min(axis=1, keepdims=True))
        trial = climbs.within_bounds(climbs.point + climbs.length[:, None] * step)
        at_trial = function(trial, slice(None) if len(trial) == size else climbs.rows)
        is_trusted = (gain < TRUSTED_GAIN) & is_concave
        allowed_fall = np.where(is_trusted, TRUSTED_GAIN * (1 + np.abs(climbs.value)), 0)
        climbs.move(trial, at_trial, is_accepted=at_trial[0] >= climbs.value - allowed_fall)
    return optimum


def _record(
    optimum: Optimum, climbs: _Climbs, step: Floats, is_done: Mask, converged: Mask
) -> None:
    """Store the climbs that are done. Their last step is taken unseen, so only if it is tiny."""
    is_tiny = climbs.is_small(step, STEP_TOLERANCE)
    last = climbs.within_bounds(np.where(is_tiny[:, None], climbs.point + step, climbs.point))
    rows = climbs.rows[is_done]
    optimum.point[rows] = last[is_done]
    optimum.value[rows] = climbs.value[is_done]
    optimum.hessian[rows] = climbs.hessian[is_done]
    optimum.converged[rows] = converged[is_done]


def _direction(climbs: _Climbs) -> tuple[Floats, Mask]:
    """Return Newton's step in the coordinates that no bound holds, and if they are concave."""
    gradient = climbs.gradient
    information = -climbs.hessian
    if climbs.bounds is None:
        return _ascent(gradient, information)

    def ascent_without(held: Mask) -> tuple[Floats, Mask]:
        if not held.any():
            return _ascent(gradient, information)
        return _ascent(np.where(held, 0, gradient), without_coordinates(information, held))

    at_lower = climbs.point <= climbs.bounds[:, 0]
    at_upper = climbs.point >= climbs.bounds[:, 1]
    is_pressing = (at_lower & (gradient <= 0)) | (at_upper & (gradient >= 0))
    step, is_concave = ascent_without(is_pressing)

    # A step can cross a bound although the gradient points inward. It must first move along it.
    is_blocked = (at_lower & (step < 0)) | (at_upper & (step > 0))
    if is_blocked.any():
        along, _ = ascent_without(is_pressing | is_blocked)
        curvatures = np.abs(np.diagonal(information, axis1=1, axis2=2))
        inward = np.where(is_blocked, gradient / curvatures, 0)
        step = np.where(is_blocked.any(axis=1, keepdims=True), along + INWARD_SHARE * inward, step)
    return step, is_concave


def _ascent(gradient: Floats, information: Floats) -> tuple[Floats, Mask]:
    """Return a step that climbs, and whether the information was positive definite."""
    inverse, is_definite = invert(information)
    step = np.vecdot(inverse, gradient[:, None, :])
    if is_definite.all():
        return step, is_definite

    # Take the absolute eigenvalues, after scaling so that the coordinates' units do not matter.
    rows = ~is_definite & np.isfinite(information).all(axis=(1, 2))
    scale = np.sqrt(np.abs(np.diagonal(information[rows], axis1=1, axis2=2))).clip(1e-100)
    curvatures, axes = np.linalg.eigh(information[rows] / scale[:, :, None] / scale[:, None, :])
    slopes = np.einsum("rij,ri->rj", axes, gradient[rows] / scale)
    along_axes = slopes / np.abs(curvatures).clip(1e-8)
    step[rows] = np.einsum("rij,rj->ri", axes, along_axes) / scale
    return step, is_definite
