"""The largest deviance that a profile-likelihood interval accepts."""

import numpy as np
from scipy.special import chdtri, stdtrit

from replication.arrays import Floats
from replication.estimators.intervals.targets import ParameterTarget, Target
from replication.estimators.ml.existence import first_known_dead
from replication.estimators.problem import Estimate, Problem


def cut_off(
    problem: Problem, estimate: Estimate, target: Target, level: float, adjusted: bool
) -> Floats:
    """Return each replication's cut-off: a quantile of χ², raised for few failures if ``adjusted``.

    The adjustment borrows from the normal linear model. With n observations and k coefficients,
    the deviance of a coefficient is exactly n log(1 + t² / (n - k)), where t has Student's law on
    n - k degrees. Here the failures stand for n, and the free parameters but one for k.
    """
    degrees = np.ones(problem.size)
    if isinstance(target, ParameterTarget) and target.name == problem.family.threshold_name:
        # A threshold estimated at the first failure is not regular: its deviance is χ² on 2.
        degrees[estimate.values[target.name] >= first_known_dead(problem.sample)] = 2
    chi_square = chdtri(degrees, 1 - level)
    if not adjusted:
        return chi_square

    failures = problem.sample.failures
    residual_degrees = np.maximum(failures - len(problem.free) + 1, 1)
    observations = np.maximum(failures, residual_degrees + 1)
    t = stdtrit(residual_degrees, 0.5 + level / 2)
    # This factor is 1 except for such a threshold, whose cut-off is raised in proportion.
    for_threshold = chi_square / chdtri(1, 1 - level)
    return for_threshold * observations * np.log1p(t**2 / residual_degrees)
