"""Starting values for a formula of which nothing is known, in any unit of time.

A parameter may be a pure number, a time, a rate or a power of one. So many such guesses are
tried, and the best of each of several groups is kept.
"""

from functools import cache

import numpy as np

from replication.arrays import Floats, Ints
from replication.estimators.ml.formula_coordinates import Surface
from replication.estimators.optimize.blocks import block_slices

GUESSES = {1: 60, 2: 360, 3: 1_600, 4: 4_800}
GROUPS = {1: 3, 2: 4, 3: 10, 4: 24}
# The chance of each size in `_sizes`.
_CHANCES = np.array([8, 4, 4, 1, 1, 1, 1, 1, 1]) / 22


@cache
def _design(dimension: int) -> tuple[Ints, Floats]:
    """The same for every sample, so that a fit repeats."""
    rng = np.random.default_rng(0)
    shape = (GUESSES[dimension], dimension)
    jitter = rng.normal(size=shape) * rng.choice([0.2, 0.7, 1.5], (shape[0], 1))
    return rng.choice(len(_CHANCES), shape, p=_CHANCES), jitter


def _sizes(centre: Floats, spread: Floats) -> Floats:
    """The logarithms of the sizes that a positive parameter may have."""
    usual = np.log(np.abs(centre) + (centre == 0) * spread)
    width = np.log(spread)
    slow = -np.log1p(np.abs(usual))  # keeps t^k moderate
    return np.stack(
        [0 * usual, usual, -usual, 2 * usual, -2 * usual, width, -width, slow, usual - width], 1
    )


def best_guesses(surface: Surface, rows: Ints) -> Floats:
    """Points of shape (rows, groups, coordinates)."""
    dimension = len(surface.free)
    choice, jitter = _design(dimension)
    found = []
    for block in block_slices(len(rows), len(choice)):
        own = rows[block]
        centre, spread = (values[own] for values in surface.usual_times)
        sizes = _sizes(centre, spread)
        positive = np.exp(sizes[:, choice] + jitter)
        # An exponent is a pure number.
        pure = np.exp(sizes[:, np.where(choice > 6, choice, 0)] + jitter / 2)
        zero = 0 * centre
        one = 1 + 0 * centre
        log = sizes[:, 1]
        places = np.stack([zero, log, centre, -log, zero, zero, -centre / spread, log, centre], 1)
        widths = np.stack([one, one, spread, one, 1 / spread, spread, one, one, spread], 1)
        real = places[:, choice] + widths[:, choice] * jitter
        values = np.select([surface.is_exponent, surface.is_positive], [pure, positive], real)
        points = surface.point_of(values).clip(*surface.box)
        heights = surface.height(points.reshape(-1, dimension), np.repeat(own, len(choice)))
        if not surface.family.is_always_valid:
            # Where the formula is no law, its likelihood can be anything.
            faults = surface.faults(points.reshape(-1, dimension), np.repeat(own, len(choice)))
            heights[faults > 0] = -np.inf
        best = heights.reshape(len(own), GROUPS[dimension], -1).argmax(axis=2)
        best += np.arange(0, len(choice), len(choice) // GROUPS[dimension])
        found.append(np.take_along_axis(points, best[..., None], axis=1))
    return np.concatenate(found)
