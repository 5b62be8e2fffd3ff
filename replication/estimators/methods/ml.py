"""Maximum likelihood: each kind of family has its own solver."""

from replication.distributions.formula.family import Formula
from replication.distributions.location_scale import LocationScale
from replication.estimators.ml import exponential, formula, shape_scale
from replication.estimators.ml.location_scale import optimise_at_shapes
from replication.estimators.ml.profile_over_shapes import optimise_with_shapes
from replication.estimators.problem import Estimate, Problem


def estimate(problem: Problem) -> Estimate:
    """The optimum of the problem's criterion, which is the likelihood unless it has positions."""
    if isinstance(problem.family, Formula):
        return formula.optimise(problem)
    if not isinstance(problem.family, LocationScale):
        return shape_scale.optimise(problem)
    if problem.has_threshold:
        return exponential.optimise(problem)
    return optimise_with_shapes(problem, optimise_at_shapes)
