"""Maximum likelihood."""

from replication.estimators.ml.solvers import maximize
from replication.estimators.objectives.likelihood import Likelihood
from replication.estimators.problem import Estimate, Problem


def estimate(problem: Problem) -> Estimate:
    """Return the maximum of the likelihood, with the inverse observed information."""
    return maximize(Likelihood(problem))
