"""How coarsely the failure times were recorded.

Times rounded to a grid are all multiples of its step, so the step is found as their greatest
common divisor, by Euclid's algorithm with an allowance for floating-point error. Some of the
times give a first step, and any time that then lies off the grid makes it finer.
"""

from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats
from replication.samples.sample import Sample

# A grid finer than this share of the longest time is not looked for.
FINEST_STEP = 1e-6
# A remainder below this share of the longest time is floating-point error.
ZERO_REMAINDER = 1e-9
# A time is on the grid if it is within this share of a step.
GRID_TOLERANCE = 1e-6
# The first step comes from this many times, and at most so many others refine it.
TIMES_TRIED = 40
MAX_REFINEMENTS = 3
MAX_SIGNIFICANT_DIGITS = 5
# A digit's unit is coarser than the grid if it exceeds the step by this factor.
COARSER_FACTOR = 1.5
# Fewer round numbers than these could be chance.
MIN_ROUND_TIMES = 5


def grid_step(sample: Sample) -> Floats:
    """Return for each replication the largest step of which every timed failure is a multiple.

    It is 0 where no grid is found.
    """
    times = np.abs(np.where(sample.failed.count > 0, sample.failed.time, 0))
    width = times.shape[1]
    longest = times.max(axis=1, initial=0)
    step = longest.copy()
    tried = np.unique(np.linspace(0, width - 1, min(TIMES_TRIED, width)).round())
    with np.errstate(all="ignore"):
        for column in times.T[tried.astype(int)]:
            step = _common_divisor(step, column, longest)
            if not step.any():
                return step
        for _ in range(MAX_REFINEMENTS):
            multiples = times / step[:, None]
            off_grid = np.nan_to_num(np.abs(multiples - np.round(multiples)))
            if not (off_grid > GRID_TOLERANCE).any():
                break
            worst = np.take_along_axis(times, off_grid.argmax(axis=1)[:, None], axis=1)[:, 0]
            step = _common_divisor(step, worst, longest)
    # One time alone is a multiple of itself, which shows no grid.
    has_two_times = (times == longest[:, None]).sum(axis=1) < (times > 0).sum(axis=1)
    return np.where(has_two_times, step, 0)


def _common_divisor(step: Floats, time: Floats, longest: Floats) -> Floats:
    """Return the greatest common divisor of each step and time, or 0 if it is too fine.

    The result is adjusted to divide ``longest`` exactly, so that errors do not accumulate.
    """
    divisor = np.where(step > 0, time, 0)
    unfinished = divisor > ZERO_REMAINDER * longest
    while unfinished.any():
        remainder = np.abs(step - divisor * np.round(step / divisor))
        step = np.where(unfinished, divisor, step)
        divisor = np.where(unfinished, remainder, 0)
        unfinished = divisor > ZERO_REMAINDER * longest
    return np.where(step > FINEST_STEP * longest, longest / np.round(longest / step), 0)


def tied_share(sample: Sample) -> Floats:
    """Return for each replication the share of timed failures that repeat an earlier one's time."""
    failed = sample.failed
    ordered = np.sort(np.where(failed.count > 0, failed.time, np.nan), axis=1)
    distinct = (np.diff(ordered, axis=1) > 0).sum(axis=1) + 1
    return np.maximum(1 - distinct / np.maximum(failed.units, 1), 0)


@dataclass(frozen=True)
class Rounding:
    """Times are rounded to a multiple of ``step``, or to ``digits`` digits if that is coarser."""

    step: float
    digits: int  # significant digits; 0 for no such limit
    least: float  # no positive time is recorded below this

    @classmethod
    def of(cls, sample: Sample) -> "Rounding | None":
        """Return a single sample's rounding, or None unless it has both ties and a grid."""
        if not tied_share(sample)[0]:
            return None
        step = float(grid_step(sample)[0])
        if not step:
            return None
        times = np.unique(sample.failed.time)
        least = step if times[0] > 0 else -np.inf
        return cls(step, _significant_digits(times, step), least)

    def apply(self, times: Floats) -> Floats:
        """Return the times as they would have been recorded."""
        digit_unit = _unit_of_last_digit(times, self.digits) if self.digits else 0
        step = np.maximum(self.step, digit_unit)
        rounded = np.round(times / step) * step
        return np.where(times > 0, np.maximum(rounded, self.least), rounded)


def _significant_digits(times: Floats, step: float) -> int:
    """Return the fewest digits that hold all these distinct times, or 0 if ``step`` suffices."""
    for digits in range(1, MAX_SIGNIFICANT_DIGITS + 1):
        unit = _unit_of_last_digit(times, digits)
        multiples = times / unit
        holds_all = np.allclose(multiples, np.round(multiples), rtol=0, atol=GRID_TOLERANCE)
        rounder_than_grid = (unit > COARSER_FACTOR * step).sum()
        if holds_all and rounder_than_grid >= MIN_ROUND_TIMES:
            return digits
    return 0


def _unit_of_last_digit(times: Floats, digits: int) -> Floats:
    """Return the place value of each time's last significant digit: 10 for 1234 to 3 digits."""
    exponent = np.floor(np.log10(np.abs(times).clip(1e-100)))
    return 10.0 ** (exponent + 1 - digits)
