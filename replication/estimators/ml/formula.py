"""The solver for a family from a formula, and what it says where there is no estimate.

Nothing is known about such a likelihood beforehand. So `formula_search` looks for the highest
peak, and the end of its best climb is then examined. The formula may be no law there, its
parameters may not be identifiable, or some of them may have been running off to a limit.
"""

from dataclasses import replace

import numpy as np

from replication.distributions.formula.family import FAULTS
from replication.estimators.ml import existence
from replication.estimators.ml.formula_coordinates import FormulaCoordinates
from replication.estimators.ml.formula_search import Climbs, climb, search
from replication.estimators.objectives.objective import Objective
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.problem import NOT_CONVERGED, Estimate

# A long sample is searched on about this many rows. One last climb then uses them all.
SEARCHED_ROWS = 600
LAST_EVALUATIONS = 100
# Any other fault also comes of a search that runs off, and is then not the cause.
FAULTS_OF_THE_FORMULA = ("is above 1", "rises")
# A parameter is running off if it has moved by more than this on the scale of its logarithm.
FAR_TRAVELLED = 2
# A smaller curvature than this, on the scale of the logarithms, is a level ridge.
LEVEL_CURVATURE = 1e-3

FLAT = "No estimate: for these data the likelihood has a level ridge instead of a peak."
RIDGE = "No estimate: the likelihood is flat along a ridge, so {} cannot be told apart. Fix one."
UNDER_TRUNCATION = " Under right truncation the data often cannot tell how long the lives are."


def maximize(objective: Objective) -> Estimate:
    """Maximise over the formula's free parameters."""
    coordinates = FormulaCoordinates(objective)
    rough = objective.condensed().thinned(SEARCHED_ROWS)
    if rough is objective:
        best = search(coordinates)
    else:
        first = search(FormulaCoordinates(rough))
        every = np.arange(objective.problem.size)
        best = replace(climb(coordinates, first.point, every, LAST_EVALUATIONS), start=first.start)
    estimate = _estimate_at(coordinates, best)
    _fail_without_maximum(coordinates, best, estimate)
    _mark_boundaries(coordinates, best, estimate)
    return estimate


def _estimate_at(coordinates: FormulaCoordinates, best: Climbs) -> Estimate:
    """Map the ends to the named parameters, and their Hessians by the delta method."""
    problem = coordinates.problem
    free_values = coordinates.values_at(best.point)
    slope = np.where(coordinates.is_logged, free_values, 1)
    of_free = covariance_at(best.hessian) * slope[:, None] * slope[..., None]
    is_tiny = (free_values > 0) & (free_values < existence.SMALLEST_WITH_VARIANCE)
    of_free[is_tiny.any(axis=1)] = np.nan

    covariance = np.zeros((problem.size, len(problem.names), len(problem.names)))
    free = np.array(coordinates.free)
    covariance[:, free[:, None], free] = of_free
    values = dict(zip(problem.free, free_values.T, strict=True)) | dict(problem.fixed)
    return Estimate.of({name: values[name] for name in problem.names}, covariance, best.value)


def _fail_without_maximum(
    coordinates: FormulaCoordinates, best: Climbs, estimate: Estimate
) -> None:
    """Withdraw each end that is no maximum of a valid law, with the first reason that applies."""
    problem = coordinates.problem
    is_lost = ~best.is_maximum
    if coordinates.objective.is_likelihood:
        for obstacle in existence.obstacles_without_covariates(problem.sample, False):
            estimate.fail(obstacle.applies & is_lost, obstacle.reason)
    estimate.fail(np.isneginf(best.value), NOT_CONVERGED)

    for fault in set(best.fault) - {0}:
        is_cause = best.is_maximum | (FAULTS[fault] in FAULTS_OF_THE_FORMULA)
        reason = f"No estimate: at its best fit the survival formula {FAULTS[fault]}."
        estimate.fail((best.fault == fault) & is_cause, reason)
    if not is_lost.any():
        return

    confounded = _not_identifiable(coordinates)
    if confounded:
        estimate.fail(is_lost, RIDGE.format(" and ".join(confounded)), supremum_known=True)
    unexplained = np.flatnonzero(is_lost & estimate.exists)
    reasons = np.full(problem.size, "", dtype=object)
    reasons[unexplained] = [_divergence_message(coordinates, best[int(row)]) for row in unexplained]
    for reason in set(reasons[unexplained]):
        remark = UNDER_TRUNCATION if problem.sample.truncated else ""
        estimate.fail(reasons == reason, reason + remark, supremum_known=True)


def _mark_boundaries(coordinates: FormulaCoordinates, best: Climbs, estimate: Estimate) -> None:
    """Mark the estimates that lie on a limit of a parameter's range."""
    for index, name in enumerate(coordinates.problem.free):
        for limit in coordinates.limits:
            where = f"{name} = {coordinates.values_at(limit)[index]:g}"
            message = f"The optimum is on the boundary {where}, beyond which the formula is no law."
            estimate.on_boundary(best.point[:, index] == limit[index], message)


def _not_identifiable(coordinates: FormulaCoordinates) -> list[str]:
    """Name the free parameters that can move together and leave the whole law as it is.

    They span the null space of the derivatives of log S at a dozen times, whatever the data.
    """
    family = coordinates.family
    times = family.time_at_hazard(np.geomspace(0.01, 5, 12), family.example)
    arguments = family.coordinates(family.example)
    jet = family.equations.jet("survival", times, arguments, coordinates.free)
    slopes = jet[1 : 1 + len(coordinates.free)].T
    normalised = np.nan_to_num(slopes / np.linalg.norm(slopes, axis=0))
    _, singular_values, directions = np.linalg.svd(normalised)
    null_space = directions[singular_values < 1e-11]
    is_involved = (np.abs(null_space) > 1e-6).any(axis=0)
    return [coordinates.problem.free[index] for index in np.flatnonzero(is_involved)]


def _divergence_message(coordinates: FormulaCoordinates, end: Climbs) -> str:
    """Say which parameters were running off in one climb, and which way.

    Those are the ones that have travelled far, and take part in the flattest direction at the end.
    """
    log_ratio = np.log(np.abs(end.point / end.start))
    travel = np.where(coordinates.is_exponent, log_ratio, end.point - end.start)
    distance = np.where(coordinates.is_positive, np.abs(travel), log_ratio)

    size = np.where(coordinates.is_logged, 1, end.point)
    information = np.nan_to_num(-end.hessian * np.outer(size, size)).clip(-1e99, 1e99)
    curvatures, directions = np.linalg.eigh(information)
    flattest = np.abs(directions[:, np.abs(curvatures).argmin()])
    is_running = (distance > FAR_TRAVELLED) & (flattest > 1e-3 * flattest.max())
    if not is_running.any():
        return FLAT if np.abs(curvatures).min() < LEVEL_CURVATURE else NOT_CONVERGED

    trends = []
    for index in np.flatnonzero(is_running):
        lowest = "0" if coordinates.is_positive[index] else "-infinity"
        limit = "infinity" if travel[index] > 0 else lowest
        trends.append(f"{coordinates.problem.free[index]} -> {limit}")
    return f"No finite optimum: the fit keeps improving toward the edge where {', '.join(trends)}."
