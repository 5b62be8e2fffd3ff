"""Tiku's modified maximum likelihood for location-scale families.

The method replaces each term of the score by its tangent at the expected order statistic. That is
the same as expanding each term of the log-likelihood to second order there. In the coordinates
u = (coefficients, τ) of a `StandardizedModel`, where τ = 1 / sigma, what is left is

    m log τ + linear · u - u' information u / 2,

with m timed failures. Given τ the coefficients solve a linear system, and sigma is then the
positive root of a quadratic. So the estimates are explicit.
"""

import numpy as np

from replication.arrays import Floats
from replication.estimators.ml.profile_over_shapes import profile_over_shapes
from replication.estimators.objectives.likelihood import Likelihood, sum_of_standard_terms
from replication.estimators.objectives.loglik import loglik
from replication.estimators.objectives.objective import Objective
from replication.estimators.objectives.standardized import LinearRows, StandardizedModel
from replication.estimators.optimize.matrices import invert
from replication.estimators.problem import Estimate, Problem, columns
from replication.samples import Sample

NO_ROOT = (
    "No estimate: the modified likelihood has no maximum for this sample, because it has too "
    "few distinct failures or gives its extreme ones negative weight. Try method ml."
)


def estimate(problem: Problem) -> Estimate:
    """Return the estimates. Unknown shapes are those that give the highest true likelihood."""
    if not problem.free_shapes:
        return _at_known_shapes(problem)
    # A condensed sample has no order statistics to expand about.
    return profile_over_shapes(Likelihood(problem), _with_loglik, may_condense=False)


def _with_loglik(objective: Objective) -> Estimate:
    """Return the estimates at known shapes, with the true log-likelihood as their criterion."""
    problem = objective.problem
    result = _at_known_shapes(problem)
    result.criterion = loglik(problem.sample, problem.family, result.values)
    return result


def _at_known_shapes(problem: Problem) -> Estimate:
    """Maximise the modified likelihood. The covariance is the inverse of its curvature."""
    model = StandardizedModel(problem)
    linear, information = _expansion(model)

    # Given τ, the coefficients are base - drift τ.
    inverse, is_definite = invert(information[:, :-1, :-1])
    cross = information[:, -1, :-1]
    base = np.vecdot(inverse, linear[:, None, :-1])
    drift = np.vecdot(inverse, cross[:, None])

    # With those, the equation for τ becomes m sigma² - b sigma - c = 0.
    b = np.vecdot(cross, base) - linear[:, -1]
    c = information[:, -1, -1] - np.vecdot(cross, drift)
    sigma = (b + np.sqrt(b**2 + 4 * model.timed * c)) / (2 * model.timed)
    if model.known_sigma is None:
        precision = 1 / sigma
        exists = is_definite & model.is_determined & (sigma > 0)
    else:
        precision = model.spread / model.known_sigma
        exists = is_definite

    point = np.column_stack([base - drift * precision[:, None], precision])
    information[:, -1, -1] += model.timed / precision**2
    result = model.estimate(point, -information, np.full(problem.size, np.nan))
    result.fail(~exists, NO_ROOT)
    return result


def _expansion(model: StandardizedModel) -> tuple[Floats, Floats]:
    """Return the linear term and the information of the expansion about the expected z."""
    expected = _expected_z(model)
    # With minus the expected z as one more feature, z less its expectation is linear in (u, 1).
    extended = {}
    for kind, rows in model.rows.items():
        shape = (model.problem.size, 1, expected[kind].shape[1])
        extra = np.broadcast_to(-expected[kind][:, None], shape)
        features = np.concatenate([rows.features, extra], axis=1)
        extended[kind] = LinearRows(features, rows.count, offset=None)
    _, slopes, curvatures = sum_of_standard_terms(model.standard, extended, expected)
    return slopes[:, :-1] + curvatures[:, :-1, -1], -curvatures[:, :-1, :-1]


def _expected_z(model: StandardizedModel) -> dict[str, Floats]:
    """Return each row's z if every failure lay at the quantile of its expected share failed."""
    family = model.family
    scheme = model.problem.sample.scheme
    assert scheme is not None
    standard_law = family.from_location_scale(0.0, 1.0) | columns(model.shapes)
    at_failures = family.response(family.draw(-np.log1p(-scheme.probabilities), standard_law))
    ideal = Sample.observe(scheme, at_failures)
    return {
        "failed": ideal.failed.time,
        "right": ideal.right.time,
        "left": ideal.left.time,
        "start": ideal.interval.time,
        "end": ideal.interval.upper,
    }
