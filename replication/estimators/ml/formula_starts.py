"""Starting values for a formula of which nothing is known, in any unit of time.

A parameter may be a pure number, a time, a rate or a power of one. So each guess draws one of nine
such sizes for each parameter, and jitters it. The objective is evaluated at all the guesses. They
are cut into groups, and the best of each group is kept, so that the starts stay varied.
"""

from functools import cache

import numpy as np

from replication.arrays import Floats, Ints
from replication.estimators.ml.formula_coordinates import FormulaCoordinates
from replication.estimators.optimize.blocks import block_slices

# By the number of free parameters.
GUESSES = {1: 60, 2: 360, 3: 1_600, 4: 4_800}
GROUPS = {1: 3, 2: 4, 3: 10, 4: 24}
# The chance of each of the nine sizes, in the order of `_log_sizes`.
CHANCES = np.array([8, 4, 4, 1, 1, 1, 1, 1, 1]) / 22
# The sizes from this one on are pure numbers, as is the first.
FIRST_PURE_SIZE = 7


def best_guesses(coordinates: FormulaCoordinates, rows: Ints) -> Floats:
    """Return the starts for the replications ``rows``: (rows, groups, coordinates)."""
    dimension = len(coordinates.free)
    guesses = GUESSES[dimension]
    groups = GROUPS[dimension]
    starts = []
    for block in block_slices(len(rows), guesses):
        some = rows[block]
        points = coordinates.point_of(_guessed_values(coordinates, some)).clip(*coordinates.box)
        flat_points = points.reshape(-1, dimension)
        flat_rows = np.repeat(some, guesses)
        heights = coordinates.height(flat_points, flat_rows)
        if not coordinates.family.is_always_valid:
            # Where the formula is no law, its likelihood can be anything.
            heights[coordinates.faults(flat_points, flat_rows) > 0] = -np.inf
        best_in_group = heights.reshape(len(some), groups, -1).argmax(axis=2)
        best = best_in_group + np.arange(0, guesses, guesses // groups)
        starts.append(np.take_along_axis(points, best[..., None], axis=1))
    return np.concatenate(starts)


def _guessed_values(coordinates: FormulaCoordinates, rows: Ints) -> Floats:
    """Return all the guesses of the parameters: (rows, guesses, parameters)."""
    size, jitter = _random_design(len(coordinates.free))
    centre, spread = (values[rows] for values in coordinates.usual_times)
    log_sizes = _log_sizes(centre, spread)
    positive = np.exp(log_sizes[:, size] + jitter)
    pure_size = np.where(size >= FIRST_PURE_SIZE, size, 0)
    exponent = np.exp(log_sizes[:, pure_size] + jitter / 2)

    # A real parameter gets one of nine places instead, each with the width of its jitter.
    zero = np.zeros_like(centre)
    one = np.ones_like(centre)
    log_time = log_sizes[:, 1]
    places_and_widths = [
        (zero, one),
        (log_time, one),
        (centre, spread),
        (-log_time, one),
        (zero, 1 / spread),
        (zero, spread),
        (-centre / spread, one),
        (log_time, one),
        (centre, spread),
    ]
    places, widths = np.transpose(places_and_widths, (1, 2, 0))
    real = places[:, size] + widths[:, size] * jitter
    kinds = [coordinates.is_exponent, coordinates.is_positive]
    return np.select(kinds, [exponent, positive], default=real)


@cache
def _random_design(dimension: int) -> tuple[Ints, Floats]:
    """Draw each guess's sizes and jitter, alike for every sample so that a fit repeats."""
    rng = np.random.default_rng(0)
    guesses = GUESSES[dimension]
    jitter = rng.normal(size=(guesses, dimension)) * rng.choice([0.2, 0.7, 1.5], (guesses, 1))
    size = rng.choice(len(CHANCES), (guesses, dimension), p=CHANCES)
    return size, jitter


def _log_sizes(centre: Floats, spread: Floats) -> Floats:
    """Return the logarithms of the nine sizes that a positive parameter may have: (rows, 9)."""
    log_time = np.log(np.where(centre == 0, spread, np.abs(centre)))
    log_spread = np.log(spread)
    sizes = [
        np.zeros_like(log_time),  # 1
        log_time,  # a time
        -log_time,  # a rate
        2 * log_time,
        -2 * log_time,
        log_spread,
        -log_spread,
        -np.log1p(np.abs(log_time)),  # a k that keeps t^k moderate
        log_time - log_spread,  # a shape that suits tightly grouped failures
    ]
    return np.stack(sizes, axis=1)
