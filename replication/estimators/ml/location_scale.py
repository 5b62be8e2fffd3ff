"""The solver for location-scale families, with or without covariates.

At known shapes it runs Newton's method in the coordinates of a `StandardizedModel`. For a
log-concave family without delayed entry the log-likelihood is concave there, so one start is
enough. A family with heavy tails, or least squares, can have several peaks, and gets five more
starts, as does any climb that fails. Most samples that have no maximum are recognised beforehand,
by `location_scale_existence`, and the rest by a climb that runs off. Right truncation needs more
starts and other checks, which are in `location_scale_truncation`.

The commonest fit takes the shortcut in `location_scale_fast`. Unknown shapes are searched for by
`profile_over_shapes`, which calls this solver at each trial.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.location_scale import INTERCEPT
from replication.estimators.ml import (
    existence,
    location_scale_fast,
    location_scale_truncation,
    truncation,
)
from replication.estimators.ml.location_scale_existence import obstacles_in
from replication.estimators.ml.profile_over_shapes import profile_over_shapes
from replication.estimators.objectives.objective import Objective
from replication.estimators.objectives.standardized import StandardizedModel
from replication.estimators.optimize import newton
from replication.estimators.optimize.starts import improve_from, restricted
from replication.estimators.problem import NOT_CONVERGED, Estimate, Problem

# A climb that ends beyond these precisions without converging was on its way to 0 or infinity.
VANISHING_PRECISION = 1e-6
EXPLODING_PRECISION = 1e3
# At the start no row lies further out than about this z, or the second if sigma is fixed.
FURTHEST_Z = 5
FURTHEST_Z_AT_FIXED_SIGMA = 50


def maximize(objective: Objective) -> Estimate:
    """Maximise over the location or the coefficients, the scale, and any unknown shapes."""
    if objective.problem.free_shapes:
        return profile_over_shapes(objective, at_known_shapes, may_condense=True)
    return at_known_shapes(objective)


def takes_constraint(problem: Problem) -> bool:
    """Tell whether a constraint can be met, which needs a location that is free to move."""
    location = problem.family.parameters[0].name
    is_location_fixed_among_shapes = location in problem.fixed and bool(problem.free_shapes)
    return INTERCEPT not in problem.fixed and not is_location_fixed_among_shapes


def at_known_shapes(objective: Objective) -> Estimate:
    """Maximise by the shortcut where that applies and converges, and else with all safeguards."""
    if not location_scale_fast.applies(objective):
        return _with_safeguards(objective)
    estimate, has_converged = location_scale_fast.maximize(objective.problem)
    if not has_converged.all():
        rows = np.flatnonzero(~has_converged)
        estimate.put(rows, _with_safeguards(objective.take(rows)))
    return estimate


def _with_safeguards(objective: Objective) -> Estimate:
    """Check that a maximum exists, climb to it, and say why wherever there is none."""
    model = objective.standardized()
    climb = partial(_climb, objective, model)
    obstacles = obstacles_in(model) if objective.is_likelihood else []
    start = _starting_point(model)
    for obstacle in obstacles:
        start[obstacle.applies] = np.nan
    optimum = climb(start, np.arange(model.problem.size))

    is_truncated = bool(objective.sample.truncated)
    if is_truncated:
        location_scale_truncation.climb_again(objective, model, climb, start, optimum)
        # Many climbs then run off, and further starts would only follow them.
        is_doubtful = ~np.isfinite(optimum.value)
    else:
        is_doubtful = ~optimum.converged | objective.needs_several_starts
    powers = model.standard.tail_powers
    if powers is not None:
        is_doubtful |= np.ravel(np.minimum(*powers)) < existence.HEAVY_TAIL_POWER
    doubtful = np.flatnonzero(is_doubtful & np.isfinite(start[:, 0]))
    if len(doubtful) and "failed" in model.rows and model.has_free_intercept:
        starts = _starts_on_clusters(model, start, doubtful)
        improve_from(starts, climb, optimum, doubtful, may_level_off=is_truncated)

    criterion = objective.on_data_scale(model, optimum.value)
    estimate = model.estimate(optimum.point, optimum.hessian, criterion)
    for obstacle in obstacles:
        estimate.fail(obstacle.applies, obstacle.reason)
    if is_truncated:
        has_no_peak = location_scale_truncation.has_no_peak(model, optimum)
        truncation.fail_if_run_off(model.problem, estimate, has_no_peak)
    is_lost = ~optimum.converged
    if is_lost.any():
        precision = optimum.point[:, -1]
        estimate.fail(is_lost & (precision < VANISHING_PRECISION), existence.TOO_WIDE)
        if objective.is_likelihood and powers is not None:
            estimate.fail(is_lost & (precision > EXPLODING_PRECISION), existence.SPIKE)
        estimate.fail(is_lost, NOT_CONVERGED)
    return estimate


def _climb(
    objective: Objective, model: StandardizedModel, start: Floats, rows: Ints
) -> newton.Optimum:
    """Run Newton's method for the replications ``rows``. A known sigma stays at its start."""
    function: newton.SmoothFunction = partial(objective.at_standardized, model)
    if len(rows) < model.problem.size:
        function = restricted(function, rows)
    if model.known_sigma is None and not objective.sample.truncated:
        return newton.maximize(function, start)
    lower = np.full(start.shape, -np.inf)
    upper = np.full(start.shape, np.inf)
    if model.known_sigma is None:
        lower[:, -1] = location_scale_truncation.least_precision(model)
    else:
        lower[:, -1] = start[:, -1]
        upper[:, -1] = start[:, -1]
    effort = location_scale_truncation.EFFORT if objective.sample.truncated else {}
    return newton.maximize(function, start, lower, upper, **effort)


def _starting_point(model: StandardizedModel) -> Floats:
    """Match the failures' mean and spread to those of the matching part of the standard law."""
    sample = model.problem.sample
    failures = np.maximum(sample.failures, 0.5)
    share_failed = failures / (failures + sample.right.units)
    has_one_law = all(np.ndim(value) == 0 for value in model.shapes.values())
    if has_one_law and (share_failed == share_failed[0]).all():
        # Quantiles can be slow, and then one pair serves the whole batch.
        share_failed = share_failed[:1]
    # These lie about a standard deviation to each side of the failures' mean.
    early, late = model.standard.rough_quantile(share_failed[:, None] * np.array([0.15, 0.85])).T
    half_range = (late - early) / 2

    # No row may start so far in a tail that its probability underflows.
    residuals = [rows.features[:, -1] for rows in model.outcomes]
    largest_residual = np.max([np.abs(residual).max(axis=1) for residual in residuals], axis=0)
    start = np.zeros((model.problem.size, len(model.free) + 1))
    if model.known_sigma is None:
        start[:, -1] = half_range * np.minimum(1, FURTHEST_Z / largest_residual)
    else:
        start[:, -1] = model.spread / model.known_sigma
    if model.has_free_intercept:
        intercept_unit = model.whitening[0, 0]
        start[:, 0] = -(early + half_range) / intercept_unit
        # A fixed sigma can be far too small for the data; only the location can then make room.
        excess = np.maximum(start[:, -1] * largest_residual - FURTHEST_Z_AT_FIXED_SIGMA, 0)
        start[:, 0] += excess / intercept_unit
    return start


def _starts_on_clusters(model: StandardizedModel, first: Floats, rows: Ints) -> Iterator[Floats]:
    """Yield five narrow starts for ``rows``, each centred on one fifth of the failures."""
    median_z = np.ravel(model.standard_for(rows).rough_quantile(np.array([0.5])))
    residuals = model.rows["failed"].features[rows, -1]
    for share in (0.1, 0.3, 0.5, 0.7, 0.9):
        low, middle, high = np.quantile(residuals, [share - 0.1, share, share + 0.1], axis=1)
        start = first[rows]
        if model.known_sigma is None:
            start[:, -1] = 1 / np.where(high > low, high - low, 1)
        start[:, 0] = (start[:, -1] * middle - median_z) / model.whitening[0, 0]
        yield start
