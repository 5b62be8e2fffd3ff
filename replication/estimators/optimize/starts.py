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
    starts: Iterable[Floats], climb: Callable[[Floats, Ints], Optimum], optimum: Optimum, rows: Ints
) -> None:
    """Climb again for ``rows`` from each start (rows, p), and update ``optimum`` in place.

    A new end is adopted if it has converged, and the old one is lower or has not.
    """
    for start in starts:
        other = climb(start, rows)
        is_higher = other.value > optimum.value[rows] + SAME_HEIGHT * (1 + np.abs(other.value))
        is_better = other.converged & (is_higher | ~optimum.converged[rows])
        improved = rows[is_better]
        optimum.point[improved] = other.point[is_better]
        optimum.value[improved] = other.value[is_better]
        optimum.hessian[improved] = other.hessian[is_better]
        optimum.converged[improved] = True


def best_of_each(merit: Floats, size: int) -> Ints:
    """Return the position of the highest merit within each of ``size`` equal, consecutive runs."""
    by_problem = merit.reshape(size, -1)
    return by_problem.argmax(axis=1) + by_problem.shape[1] * np.arange(size)
