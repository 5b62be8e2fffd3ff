"""Climbs from several starts, for a function that may have more than one peak.

The solvers supply the starts. Either they are tried in turn on the doubtful problems
(`improve_from`), or all are climbed as one longer batch and the best is picked (`best_of_each`).
"""

from collections.abc import Callable, Iterable

import numpy as np

from replication.arrays import Floats, Ints
from replication.estimators.optimize.newton import Optimum, SmoothFunction

# Two ends whose heights differ by less than this share are the same peak.
SAME_HEIGHT = 1e-9


def restricted(function: SmoothFunction, rows: Ints) -> SmoothFunction:
    """Return the function for a new batch that consists of ``rows``, which may repeat."""
    return lambda point, which: function(point, rows[which])


def improve_from(
    starts: Iterable[Floats],
    climb: Callable[[Floats, Ints], Optimum],
    optimum: Optimum,
    rows: Ints,
    may_level_off: bool = False,
) -> None:
    """Climb again for ``rows`` from each start (rows, p), and update ``optimum`` in place.

    A new end is adopted if it has converged, and the old one is lower or has not. If the function
    ``may_level_off`` above its peaks, the higher end stands whether it has converged or not.
    """
    for start in starts:
        other = climb(start, rows)
        margin = SAME_HEIGHT * (1 + np.abs(other.value))
        is_higher = other.value > optimum.value[rows] + margin
        is_better = other.converged & (is_higher | ~optimum.converged[rows])
        if may_level_off:
            is_lower = other.value < optimum.value[rows] - margin
            is_first = np.isfinite(other.value) & ~np.isfinite(optimum.value[rows])
            is_better = (is_better & ~is_lower) | is_higher | is_first
        improved = rows[is_better]
        optimum.point[improved] = other.point[is_better]
        optimum.value[improved] = other.value[is_better]
        optimum.hessian[improved] = other.hessian[is_better]
        optimum.converged[improved] = other.converged[is_better]


def best_of_each(merit: Floats, size: int) -> Ints:
    """Return the position of the highest merit within each of ``size`` equal, consecutive runs."""
    by_problem = merit.reshape(size, -1)
    return by_problem.argmax(axis=1) + by_problem.shape[1] * np.arange(size)
