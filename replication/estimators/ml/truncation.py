"""Climbs under right truncation, whose likelihood often levels off instead of having a peak.

A truncated unit shows only the form of the density within its window. As the lives grow longer,
the chance of the window falls to 0, but that form tends to a limit: a power of time, for a Weibull
law. So the likelihood tends to a finite height, which may be above every peak.

A climb toward that height either fails to converge, or stops where the slope is lost in rounding
and so passes for a peak. In both cases it has left the likelihood level, and some window with
almost no chance. Its height is then the supremum, which a profile likelihood needs.
"""

import numpy as np

from replication.arrays import Floats, Mask
from replication.estimators.objectives.loglik import log_window_chances
from replication.estimators.problem import Estimate, Problem

RUNS_OFF = (
    "No finite maximum: under right truncation the likelihood levels off as the share of units "
    "that fail by their cut-offs goes to 0. These data cannot tell how long the lives are."
)
# By then a climb that runs off is within about 0.001 of its limit.
MOST_EVALUATIONS = 250
# The likelihood is level if one unit leaves a coordinate a larger relative error than this. A real
# peak that is so flat stands above the limit by less than a millionth for each unit.
LEVEL_ERROR = 1e3
# A climb has run off only if some window is left with less than this chance.
RARE_WINDOW = 0.01


def is_level(problem: Problem, point: Floats, covariance: Floats) -> Mask:
    """Tell which points are no clear peak, given the covariance of the solver's coordinates."""
    variances = np.diagonal(covariance, axis1=1, axis2=2)
    errors_from_one_unit = np.sqrt(variances * problem.sample.failures[:, None])
    is_determined = errors_from_one_unit < LEVEL_ERROR * (1 + np.abs(point))
    return np.asarray(~is_determined.all(axis=1))


def fail_if_run_off(problem: Problem, estimate: Estimate, has_no_peak: Mask) -> None:
    """Withdraw those estimates without a peak that leave a window with almost no chance."""
    if not has_no_peak.any():
        return
    chances = log_window_chances(problem.sample, problem.family, estimate.values)
    # A parameter that has overflowed gives NaN, which counts as rare.
    has_rare_window = ~(chances.min(axis=1) > np.log(RARE_WINDOW))
    has_run_off = has_no_peak & has_rare_window & np.isfinite(estimate.criterion)
    estimate.fail(has_run_off, RUNS_OFF, supremum_known=True)
