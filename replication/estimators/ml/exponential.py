"""The solver for the exponential law, whose location theta is a threshold.

The likelihood rises with theta up to the first failure and is 0 beyond it, so the score equation
for theta does not apply. There are three cases.

- At a known theta, sigma is an ordinary location-scale fit.
- If every failure is timed, or the sample is multiply Type-II, theta has a closed form.
- If any other sample has a failure in an interval, or under a constraint, theta is searched for on
  a grid that ends at the first failure.
"""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.estimators.ml import existence
from replication.estimators.ml.existence import Obstacle
from replication.estimators.ml.location_scale import at_known_shapes
from replication.estimators.objectives.likelihood import ConstrainedLikelihood, Likelihood
from replication.estimators.objectives.loglik import log_window_chances, loglik
from replication.estimators.objectives.objective import Objective
from replication.estimators.optimize.grid_search import grid_search
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.problem import NOT_CONVERGED, Estimate, Problem, in_blocks
from replication.samples import MultiplyType2, Sample
from replication.samples.rows import Rows

# How far below the first failure theta is looked for, in ranges of the data.
DEPTHS = np.concatenate([[0], np.geomspace(1e-7, 1e4, 23)])
TOO_LATE = "No estimate: a unit failed before the fixed location theta."
AT_CUTOFF = (
    "No finite maximum: the first failure is at its own cut-off of right truncation, so the "
    "likelihood has no bound as theta nears it."
)


def maximize(objective: Objective) -> Estimate:
    """Maximise over the threshold and the scale, or over whichever of them is free."""
    if not objective.is_likelihood:
        # The distribution function has no jump at theta, so Newton's method serves.
        return at_known_shapes(objective)
    problem = objective.problem
    threshold, scale = problem.names
    first = existence.first_known_dead(problem.sample)
    if threshold in problem.fixed:
        obstacles = [
            Obstacle(first == np.inf, existence.NO_FAILURES),
            Obstacle(first < problem.fixed[threshold], TOO_LATE),
        ]
        estimate = _at_known_threshold(objective)
    else:
        is_scale_free = scale not in problem.fixed
        obstacles = existence.obstacles_without_covariates(problem.sample, is_scale_free)
        estimate = _with_free_threshold(objective, np.where(np.isfinite(first), first, 0))
    if problem.sample.truncated:
        theta = problem.fixed.get(threshold, first)
        obstacles.append(Obstacle(_fails_at_cutoff(problem.sample, theta), AT_CUTOFF))
    # These reasons replace any that the inner fits gave, and the first of them has the last word.
    for obstacle in reversed(obstacles):
        estimate.fail(obstacle.applies, obstacle.reason)
        estimate.message[obstacle.applies] = obstacle.reason
    return estimate


def _fails_at_cutoff(sample: Sample, theta: Floats) -> Mask:
    """Tell where a timed failure and a cut-off both lie at theta, so that its window is empty."""
    from_new, from_entry = sample.windows
    cutoffs = np.hstack([from_new.upper, from_entry.upper])
    at = np.reshape(theta, (-1, 1))
    return np.asarray((cutoffs == at).any(axis=1) & (sample.failed.time == at).any(axis=1))


def _at_known_threshold(objective: Objective) -> Estimate:
    """Estimate sigma. A constraint leaves no freedom, and gives it outright."""
    if not isinstance(objective, ConstrainedLikelihood):
        return at_known_shapes(objective)
    problem = objective.problem
    threshold, scale = problem.names
    theta = problem.fixed[threshold]
    sigma = (objective.constraint.time - theta) / objective.constraint.hazard
    values = {threshold: theta, scale: sigma}
    return Estimate.of(values, None, loglik(problem.sample, problem.family, values))


def _with_free_threshold(objective: Objective, first: Floats) -> Estimate:
    """Estimate theta, which cannot be later than ``first``, the first known failure."""
    if isinstance(objective, ConstrainedLikelihood):
        estimate, depth, found = _search(objective, np.minimum(first, objective.constraint.time))
    else:
        sample = objective.sample
        is_all_timed = not len(sample.left) and not len(sample.interval)
        if is_all_timed or isinstance(sample.scheme, MultiplyType2):
            return _in_closed_form(objective.problem, first)
        estimate, depth, found = _search(objective, first)
        estimate.covariance = _covariance(objective, estimate, is_interior=depth > 0)
    estimate.fail(~found, NOT_CONVERGED)
    estimate.fail(depth == DEPTHS[-1], existence.TOO_WIDE, supremum_known=True)
    return estimate


def _search(objective: Objective, latest_theta: Floats) -> tuple[Estimate, Floats, Mask]:
    """Return the fit at the best theta, that theta among `DEPTHS`, and whether it was found."""
    problem = objective.problem
    threshold, scale = problem.names
    known_sigma = problem.fixed.get(scale, 0)
    latest = existence.latest_time(problem.sample)
    last_alive = existence.last_known_alive(problem.sample)
    data_range = np.maximum(latest - latest_theta, latest_theta - last_alive)
    data_range = data_range + np.where(latest > latest_theta, 0, known_sigma)
    # Theta lies about sigma times a logarithm back, however wide a fixed sigma is.
    data_range = np.maximum(data_range, 0.01 * known_sigma)

    def fit(depth: Floats, rows: Ints) -> Estimate:
        theta = latest_theta[rows] - data_range[rows] * depth[:, 0]
        return in_blocks(_at_known_threshold, objective, rows, {threshold: theta})

    peak = grid_search(lambda depth, rows: fit(depth, rows).criterion, problem.size, DEPTHS)
    return fit(peak.point, np.arange(problem.size)), peak.point[:, 0], peak.found


def _in_closed_form(problem: Problem, first: Floats) -> Estimate:
    """Estimate sigma from what follows the first timed failure, and then theta.

    The law has no memory, so those later times tell of sigma alone. If some units failed untimed
    before it, theta lies back by the time that so many failures take.
    """
    sample = problem.sample
    threshold, scale = problem.names
    later = replace(sample, left=Rows.none(problem.size))
    from_first = replace(problem, sample=later).fixing({threshold: first})
    estimate = at_known_shapes(Likelihood(from_first))
    sigma = estimate.values[scale]
    sigma_variance = estimate.covariance[:, 1, 1].copy()

    def units_from_first(rows: Rows) -> Floats:
        return rows.total(np.heaviside(rows.time - first[:, None], 1))

    missed = sample.left.units
    alive = np.sum([units_from_first(rows) for rows in later.blocks], axis=0)
    if sample.entered:
        alive -= units_from_first(sample.entered)
    if sample.truncated:
        # Given that it fails in its window, a unit's first hazard is divided by that chance.
        chances = np.exp(log_window_chances(sample, problem.family, estimate.values))
        has_entered = sample.truncated.time < first[:, None]
        alive += sample.truncated.total(np.where(has_entered, 1 / chances, 0) - 1)
    wait = np.log1p(missed / alive)  # in units of sigma
    estimate.values[threshold] = first - sigma * wait

    # The curvature cannot give this variance of the first timed order statistic.
    first_variance = sigma**2 * (missed + 1) / (alive * (alive + missed))
    estimate.covariance[:, 0, 0] = first_variance + wait**2 * sigma_variance
    estimate.covariance[:, 0, 1] = -wait * sigma_variance
    estimate.covariance[:, 1, 0] = estimate.covariance[:, 0, 1]
    # Without an estimate, the height stays what it was: the supremum if that is known.
    height = loglik(sample, problem.family, estimate.values)
    estimate.criterion = np.where(estimate.exists, height, estimate.criterion)
    return estimate


def _covariance(objective: Objective, estimate: Estimate, is_interior: Mask) -> Floats:
    """Use the curvature where theta is a smooth peak. Elsewhere theta has no standard error."""
    model = objective.standardized()
    theta, sigma = (estimate.values[name] for name in objective.problem.names)
    point = np.stack([(theta - model.centre[:, 0]) / sigma, model.spread / sigma], axis=1)
    _, _, hessian = objective.at_standardized(model, point, slice(None))
    joint = model.estimate(point, hessian, estimate.criterion).covariance
    of_sigma_alone = estimate.covariance.copy()
    of_sigma_alone[:, 0, 0] = np.nan
    is_smooth = is_interior & np.isfinite(covariance_at(hessian)[:, 0, 0])
    return np.where(is_smooth[:, None, None], joint, of_sigma_alone)
