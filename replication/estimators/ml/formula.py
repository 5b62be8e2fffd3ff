"""The optimum of a family from a formula, and what to say where there is none."""

from dataclasses import dataclass, replace

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.formula.family import FAULTS
from replication.estimators.ml import existence
from replication.estimators.ml.formula_coordinates import Surface
from replication.estimators.ml.formula_starts import best_guesses
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.problem import NOT_CONVERGED, Estimate, Problem
from replication.samples.condense import thinned

# A logarithm with a larger standard error than this is not held by the data at all.
LOOSE = 300.0
# Of a batch, these many replications are searched in full, and lend the rest their optima.
PILOTS = 4
# The later faults also come of a search that runs off, and are then not the cause.
RISES = FAULTS.index("rises")
FIRST_STEPS = 50
MOST_STEPS = 400
ERRORS_AWAY = np.array([-5, -2, 2, 5])
FLAT = "No estimate: for these data the likelihood has a level ridge instead of a peak."
RIDGE = "No estimate: the likelihood is flat along a ridge, so {} cannot be told apart. Fix one."


@dataclass
class Peaks:
    """The end of the best climb for each of some replications."""

    start: Floats
    point: Floats
    value: Floats
    hessian: Floats
    is_maximum: Mask
    fault: Ints

    @property
    def merit(self) -> Floats:
        """Of ends that are equally high a maximum is preferred, and any valid end to any other."""
        height = self.value + 1e-9 * np.where(self.is_maximum, 1 + np.abs(self.value), 0)
        return height - 1e12 * (self.fault > 0)

    def __getitem__(self, rows: Ints | int) -> "Peaks":
        return Peaks(*(array[rows] for array in vars(self).values()))

    def __setitem__(self, rows: Ints, other: "Peaks") -> None:
        for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True):
            mine[rows] = theirs


def optimise(problem: Problem) -> Estimate:
    surface = Surface(problem)
    every = np.arange(problem.size)
    small = problem.condensed()
    if problem.positions is None:
        small = replace(small, sample=thinned(small.sample, 600))
    peaks = _search(Surface(small))
    if small.sample is not problem.sample:
        peaks = replace(_climbs(surface, peaks.point, every, MOST_STEPS // 4), start=peaks.start)

    values = surface.values_at(peaks.point)
    slope = np.where(surface.is_logged, values, 1)
    covariance = np.zeros((problem.size, len(problem.names), len(problem.names)))
    own = covariance_at(peaks.hessian) * slope[:, None] * slope[..., None]
    own[((values > 0) & (values < 1e-150)).any(axis=1)] = np.nan  # Its square is lost.
    covariance[np.ix_(every, *[np.array(surface.free)] * 2)] = own
    named = dict(zip(problem.free, values.T, strict=True)) | dict(problem.fixed)
    estimate = Estimate.of({name: named[name] for name in problem.names}, covariance, peaks.value)
    _report(surface, peaks, estimate)
    return estimate


def _climbs(surface: Surface, start: Floats, rows: Ints, evaluations: int) -> Peaks:
    end = surface.climb(start, rows, evaluations)
    is_held = (_errors(surface, end.point, end.hessian) < LOOSE).all(axis=1)
    is_far = (end.point <= surface.box[0]) | (end.point >= surface.box[1])
    is_maximum = end.converged & is_held & ~(is_far & ~_on_edge(surface, end.point)).any(axis=1)
    value = np.where(np.isfinite(end.value), end.value, -np.inf)
    return Peaks(start, end.point, value, end.hessian, is_maximum, surface.faults(end.point, rows))


def _on_edge(surface: Surface, point: Floats) -> Mask:
    return (point == surface.limits[0]) | (point == surface.limits[1])


def _errors(surface: Surface, point: Floats, hessian: Floats) -> Floats:
    """Of each logarithm; for a real parameter, in units of its error were the others known."""
    variances = np.diagonal(covariance_at(hessian, _on_edge(surface, point)), axis1=1, axis2=2)
    alone = 1e4 / np.sqrt(-np.diagonal(hessian, axis1=1, axis2=2))
    return np.sqrt(variances) / np.select(
        [surface.is_logged, surface.is_exponent], [1, point / 10], alone
    )


def _ends(surface: Surface, starts: Floats, rows: Ints) -> Peaks:
    """Of the climbs from ``starts`` (rows, j, coordinates). Only the best slow ones go on."""
    source = np.repeat(rows, starts.shape[1])
    peaks = _climbs(surface, starts.reshape(len(source), -1), source, FIRST_STEPS)
    rank = np.argsort(np.argsort(-peaks.merit.reshape(len(rows), -1), axis=1), axis=1).ravel()
    if len(slow := np.flatnonzero(~peaks.is_maximum & (rank < 3) & np.isfinite(peaks.value))):
        onward = _climbs(surface, peaks.point[slow], source[slow], MOST_STEPS)
        peaks[slow] = replace(onward, start=peaks.start[slow])
    return peaks


def _best(ends: Peaks, size: int) -> Peaks:
    merit = ends.merit.reshape(size, -1)
    return ends[merit.argmax(axis=1) + merit.shape[1] * np.arange(size)]


def _best_from(surface: Surface, starts: Floats, rows: Ints) -> Peaks:
    return _best(_ends(surface, starts, rows), len(rows))


def _in_full(surface: Surface, rows: Ints) -> Peaks:
    """With many parameters, a higher peak often lies along the flattest directions of the first."""
    peaks = _best_from(surface, best_guesses(surface, rows), rows)
    if len(surface.free) < 3 or not len(own := np.flatnonzero(peaks.is_maximum)):
        return peaks
    point = peaks.point[own]
    size = np.where(surface.is_logged, 1, np.abs(point))
    covariance = covariance_at(peaks.hessian[own], _on_edge(surface, point))
    variances, axes = np.linalg.eigh(np.nan_to_num(covariance / size[:, None] / size[..., None]))
    moves = (axes * np.sqrt(variances.clip(0))[:, None]).mT[:, -2:, None] * ERRORS_AWAY[:, None]
    moves = moves.reshape(len(own), -1, point.shape[1])
    moves /= np.maximum(-(moves * surface.is_exponent).min(axis=2, keepdims=True) / 0.8, 1)
    starts = (point[:, None] + moves * size[:, None]).clip(*surface.box)
    other = _best_from(surface, starts, rows[own])
    is_higher = other.merit > peaks.merit[own] + 1e-7
    peaks[own[is_higher]] = replace(other, start=peaks.start[own])[np.flatnonzero(is_higher)]
    return peaks


def _search(surface: Surface) -> Peaks:
    every = np.arange(surface.problem.size)
    if len(every) <= PILOTS or len(surface.free) > 2:
        return _in_full(surface, every)
    pilots = np.linspace(0, len(every) - 1, PILOTS).astype(np.int64)
    ends = _ends(surface, best_guesses(surface, pilots), pilots)
    found = _best(ends, PILOTS)
    # A start is lent only if the pilots show no sign of a second peak.
    is_lower = ends.value < np.repeat(found.value, len(ends.value) // PILOTS) - 1e-6
    if not found.is_maximum.any() or (ends.is_maximum & is_lower).any():
        return _in_full(surface, every)
    lent = found.point[found.is_maximum]
    middle = lent[np.abs(lent - np.median(lent, axis=0)).sum(axis=1).argmin()]
    peaks = _climbs(surface, np.tile(middle, (len(every), 1)), every, FIRST_STEPS)
    if len(rows := np.flatnonzero(~peaks.is_maximum | (peaks.fault > 0))):
        peaks[rows] = _in_full(surface, rows)
    return peaks


def _report(surface: Surface, peaks: Peaks, estimate: Estimate) -> None:
    problem = surface.problem
    if problem.positions is None:
        for blocked, why in existence.plain_obstacles(problem.sample, can_concentrate=False):
            estimate.fail(blocked & ~peaks.is_maximum, why)
    estimate.fail(np.isneginf(peaks.value), NOT_CONVERGED)
    for fault in set(peaks.fault) - {0}:
        why = f"No estimate: at its best fit the survival formula {FAULTS[fault]}."
        estimate.fail((peaks.fault == fault) & (peaks.is_maximum | (1 < fault <= RISES)), why)
    if not peaks.is_maximum.all() and (tangled := _not_identifiable(surface)):
        estimate.fail(~peaks.is_maximum, RIDGE.format(" and ".join(tangled)), supremum_known=True)
    lost = np.flatnonzero(~peaks.is_maximum & estimate.exists)
    reasons = np.full(problem.size, "", dtype=object)
    reasons[lost] = [_course(surface, peaks[int(row)]) for row in lost]
    for why in set(reasons[lost]):
        estimate.fail(reasons == why, why, supremum_known=True)

    for index, name in enumerate(problem.free):
        for end in surface.limits:
            where = f"{name} = {surface.values_at(end)[index]:g}"
            why = f"The optimum is on the boundary {where}, beyond which the formula is no law."
            estimate.on_boundary(peaks.point[:, index] == end[index], why)


def _not_identifiable(surface: Surface) -> list[str]:
    """The free parameters that can move together and leave the whole law as it is."""
    family = surface.family
    times = family.time_at_hazard(np.geomspace(0.01, 5, 12), family.example)
    slopes = family.equations.jet(
        "survival", times, family.coordinates(family.example), surface.free
    )
    slopes = slopes[1 : 1 + len(surface.free)].T
    _, sizes, directions = np.linalg.svd(np.nan_to_num(slopes / np.linalg.norm(slopes, axis=0)))
    is_moved = (np.abs(directions[sizes < 1e-11]) > 1e-6).any(axis=0)
    return [name for name, moved in zip(surface.problem.free, is_moved, strict=True) if moved]


def _course(surface: Surface, peak: Peaks) -> str:
    """Which parameters were running off, and which way."""
    travel = np.where(surface.is_exponent, np.log(peak.point / peak.start), peak.point - peak.start)
    distance = np.where(
        surface.is_positive, np.abs(travel), np.log(np.abs(peak.point / peak.start))
    )
    size = np.where(surface.is_logged, 1, peak.point)
    curvatures, directions = np.linalg.eigh(
        np.nan_to_num(-peak.hessian * np.outer(size, size)).clip(-1e99, 1e99)
    )
    flattest = np.abs(directions[:, np.abs(curvatures).argmin()])
    is_running = (distance > 2) & (flattest > 1e-3 * flattest.max())
    courses = [
        f"{name} -> {'infinity' if moved > 0 else '0' if is_positive else '-infinity'}"
        for name, moved, is_positive, runs in zip(
            surface.problem.free, travel, surface.is_positive, is_running, strict=True
        )
        if runs
    ]
    if not courses:
        return FLAT if np.abs(curvatures).min() < 1e-3 else NOT_CONVERGED
    return f"No finite optimum: the fit keeps improving toward the edge where {', '.join(courses)}."
