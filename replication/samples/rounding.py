"""How coarsely the failure times were recorded."""

from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats
from replication.samples.sample import Sample

# A grid finer than this share of the longest time is not looked for.
FINEST = 1e-6
TIMES_TRIED = 40


def grid_step(sample: Sample) -> Floats:
    """The largest step of which every timed failure is a multiple, or 0, for each replication."""
    times = np.abs(np.where(sample.failed.count > 0, sample.failed.time, 0))
    longest = times.max(axis=1, initial=0)
    step = longest.copy()
    tried = np.unique(np.linspace(0, times.shape[1] - 1, min(TIMES_TRIED, times.shape[1])).round())
    with np.errstate(all="ignore"):
        for column in times.T[tried.astype(int)]:
            step = _common_measure(step, column, longest)
            if not step.any():
                return step
        # A few times off the grid of the others make it finer.
        for _ in range(3):
            miss = np.nan_to_num(np.abs(times / step[:, None] - np.round(times / step[:, None])))
            if not (miss > 1e-6).any():
                break
            worst = np.take_along_axis(times, miss.argmax(axis=1)[:, None], axis=1)[:, 0]
            step = _common_measure(step, worst, longest)
    # One time alone is a multiple of itself.
    return np.where((times == longest[:, None]).sum(axis=1) < (times > 0).sum(axis=1), step, 0)


def _common_measure(step: Floats, time: Floats, longest: Floats) -> Floats:
    """Euclid's algorithm, with remainders of the size of rounding error taken as 0."""
    rest = np.where(step > 0, time, 0)
    while (going := rest > 1e-9 * longest).any():
        remainder = np.abs(step - rest * np.round(step / rest))
        step = np.where(going, rest, step)
        rest = np.where(going, remainder, 0)
    return np.where(step > FINEST * longest, longest / np.round(longest / step), 0)


def tied_share(sample: Sample) -> Floats:
    """The share of the timed failures that repeat an earlier one's time."""
    failed = sample.failed
    ordered = np.sort(np.where(failed.count > 0, failed.time, np.nan), axis=1)
    distinct = (np.diff(ordered, axis=1) > 0).sum(axis=1) + 1
    return np.maximum(1 - distinct / np.maximum(failed.units, 1), 0)


@dataclass(frozen=True)
class Rounding:
    """To a multiple of ``step`` and, unless it is 0, to ``digits`` significant digits."""

    step: float
    digits: int
    least: float  # no positive time is recorded below this

    @classmethod
    def of(cls, sample: Sample) -> "Rounding | None":
        """Of a single sample. None unless the rounding is coarse enough to have left ties."""
        if not tied_share(sample)[0] or not (step := float(grid_step(sample)[0])):
            return None
        times = np.unique(sample.failed.time)
        least = step if times[0] > 0 else -np.inf
        for digits in range(1, 6):
            steps = _last_digit(times, digits)
            fits = np.allclose(times / steps, np.round(times / steps), rtol=0, atol=1e-6)
            # Fewer round numbers than these could be chance.
            if fits and (steps > 1.5 * step).sum() >= 5:
                return cls(step, digits, least)
        return cls(step, 0, least)

    def apply(self, times: Floats) -> Floats:
        step = np.maximum(self.step, _last_digit(times, self.digits) if self.digits else 0)
        rounded = np.round(times / step) * step
        return np.where(times > 0, np.maximum(rounded, self.least), rounded)


def _last_digit(times: Floats, digits: int) -> Floats:
    return 10.0 ** (np.floor(np.log10(np.abs(times).clip(1e-100))) + 1 - digits)
