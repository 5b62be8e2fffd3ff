"""The highest peak for a family from a formula, by Newton's method from many starts.

A full search climbs briefly from each of `best_guesses`, and goes on with the best few that have
not yet arrived. With three or more parameters it then starts again along the flattest directions
of the best peak, where a higher one often lies.

A large batch with one or two parameters takes a shortcut. A few pilot replications are searched in
full. If they show no second peak, all the replications start from a typical pilot's optimum.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.estimators.ml.formula_coordinates import FormulaCoordinates
from replication.estimators.ml.formula_starts import best_guesses
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.optimize.starts import best_of_each

PILOTS = 4
# Every start gets the first number of evaluations, and the best few may get the second as well.
FIRST_EVALUATIONS = 50
MOST_EVALUATIONS = 400
CLIMBS_CONTINUED = 3
# A logarithm with a larger standard error than this is not determined by the data at all.
LARGEST_ERROR = 300.0
# The further starts lie this many standard errors from the first peak.
ERRORS_AWAY = np.array([-5, -2, 2, 5])
# Such a start lowers an exponent by at most this share, so that it stays positive.
LARGEST_FALL = 0.8


@dataclass
class Climbs:
    """Where some climbs began and ended. The first axis of every array runs over them."""

    start: Floats
    point: Floats
    value: Floats
    hessian: Floats
    is_maximum: Mask  # False where the climb failed, or was running off toward a limit
    fault: Ints  # a position in `FAULTS`; 0 where the formula is a law

    @property
    def merit(self) -> Floats:
        """Rank the ends by height, with any valid law first, and a maximum first among equals."""
        height = self.value + 1e-9 * np.where(self.is_maximum, 1 + np.abs(self.value), 0)
        return height - 1e12 * (self.fault > 0)

    def __getitem__(self, rows: Ints | int) -> "Climbs":
        return Climbs(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __setitem__(self, rows: Ints, other: "Climbs") -> None:
        for field in fields(self):
            getattr(self, field.name)[rows] = getattr(other, field.name)


def search(coordinates: FormulaCoordinates) -> Climbs:
    """Return the best climb of each replication."""
    size = coordinates.problem.size
    every = np.arange(size)
    if size <= PILOTS or len(coordinates.free) > 2:
        return _search_in_full(coordinates, every)
    start = _start_from_pilots(coordinates)
    if start is None:
        return _search_in_full(coordinates, every)
    best = climb(coordinates, np.tile(start, (size, 1)), every, FIRST_EVALUATIONS)
    doubtful = np.flatnonzero(~best.is_maximum | (best.fault > 0))
    if len(doubtful):
        best[doubtful] = _search_in_full(coordinates, doubtful)
    return best


def climb(coordinates: FormulaCoordinates, start: Floats, rows: Ints, evaluations: int) -> Climbs:
    """Climb from each start for its replication, and judge whether the end is a true maximum."""
    end = coordinates.climb(start, rows, evaluations)
    errors = _relative_errors(coordinates, end.point, end.hessian)
    is_determined = (errors < LARGEST_ERROR).all(axis=1)
    is_at_box = (end.point <= coordinates.box[0]) | (end.point >= coordinates.box[1])
    has_overflowed = (is_at_box & ~coordinates.is_on_limit(end.point)).any(axis=1)
    return Climbs(
        start=start,
        point=end.point,
        value=np.where(np.isfinite(end.value), end.value, -np.inf),
        hessian=end.hessian,
        is_maximum=end.converged & is_determined & ~has_overflowed,
        fault=coordinates.faults(end.point, rows),
    )


def _relative_errors(coordinates: FormulaCoordinates, point: Floats, hessian: Floats) -> Floats:
    """Return each standard error on a scale that has no unit.

    An exponent's is in tenths of its value. A real parameter has no size of its own, so its error
    is set against 10,000 times the one that it would have if the others were known.
    """
    covariance = covariance_at(hessian, held=coordinates.is_on_limit(point))
    errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    of_real = 1e4 / np.sqrt(-np.diagonal(hessian, axis1=1, axis2=2))
    units = np.select([coordinates.is_logged, coordinates.is_exponent], [1, point / 10], of_real)
    return errors / units


def _climb_from_all(coordinates: FormulaCoordinates, starts: Floats, rows: Ints) -> Climbs:
    """Climb from ``starts`` (rows, j, coordinates), and return the j climbs of each row in turn."""
    flat_rows = np.repeat(rows, starts.shape[1])
    ends = climb(coordinates, starts.reshape(len(flat_rows), -1), flat_rows, FIRST_EVALUATIONS)
    order = np.argsort(-ends.merit.reshape(len(rows), -1), axis=1)
    rank = np.argsort(order, axis=1).ravel()
    slow = np.flatnonzero(~ends.is_maximum & (rank < CLIMBS_CONTINUED) & np.isfinite(ends.value))
    if len(slow):
        onward = climb(coordinates, ends.point[slow], flat_rows[slow], MOST_EVALUATIONS)
        ends[slow] = replace(onward, start=ends.start[slow])
    return ends


def _best_climb(coordinates: FormulaCoordinates, starts: Floats, rows: Ints) -> Climbs:
    """Return each row's best climb from ``starts`` (rows, j, coordinates)."""
    ends = _climb_from_all(coordinates, starts, rows)
    return ends[best_of_each(ends.merit, len(rows))]


def _search_in_full(coordinates: FormulaCoordinates, rows: Ints) -> Climbs:
    """Climb from the guesses, and with many parameters also from around the best peak."""
    best = _best_climb(coordinates, best_guesses(coordinates, rows), rows)
    peaked = np.flatnonzero(best.is_maximum)
    if len(coordinates.free) < 3 or not len(peaked):
        return best
    first = best[peaked]
    second = _best_climb(coordinates, _along_flattest_axes(coordinates, first), rows[peaked])
    higher = np.flatnonzero(second.merit > first.merit + 1e-7)
    best[peaked[higher]] = replace(second, start=first.start)[higher]
    return best


def _along_flattest_axes(coordinates: FormulaCoordinates, peaks: Climbs) -> Floats:
    """Return starts on the two longest axes of each peak's covariance: (peaks, j, coordinates)."""
    count, dimension = peaks.point.shape
    size = np.where(coordinates.is_logged, 1, np.abs(peaks.point))
    covariance = covariance_at(peaks.hessian, held=coordinates.is_on_limit(peaks.point))
    relative = np.nan_to_num(covariance / size[:, None] / size[..., None])
    variances, directions = np.linalg.eigh(relative)
    axes = (directions * np.sqrt(variances.clip(0))[:, None]).mT
    moves = (axes[:, -2:, None] * ERRORS_AWAY[:, None]).reshape(count, -1, dimension)
    fall_of_exponent = -(moves * coordinates.is_exponent).min(axis=2, keepdims=True)
    moves /= np.maximum(fall_of_exponent / LARGEST_FALL, 1)
    return (peaks.point[:, None] + moves * size[:, None]).clip(*coordinates.box)


def _start_from_pilots(coordinates: FormulaCoordinates) -> Floats | None:
    """Return the most central of the pilots' optima, or None if they have none or several each."""
    pilots = np.linspace(0, coordinates.problem.size - 1, PILOTS).astype(np.int64)
    ends = _climb_from_all(coordinates, best_guesses(coordinates, pilots), pilots)
    best = ends[best_of_each(ends.merit, PILOTS)]
    is_lower = ends.value < np.repeat(best.value, len(ends.value) // PILOTS) - 1e-6
    has_second_peak = (ends.is_maximum & is_lower).any()
    if has_second_peak or not best.is_maximum.any():
        return None
    optima = best.point[best.is_maximum]
    distances = np.abs(optima - np.median(optima, axis=0)).sum(axis=1)
    return optima[distances.argmin()]
