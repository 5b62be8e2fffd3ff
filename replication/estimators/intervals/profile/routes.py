"""Which way the limits of a profile interval are found, and whether they can be, in good time."""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from replication.estimators.intervals.targets import (
    MeanTarget,
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
)
from replication.estimators.methods.registry import split_by_cause
from replication.estimators.ml.solvers import solver_for
from replication.estimators.problem import Problem

# The penalised route differentiates numerically, at a cost that grows with the square of this.
MOST_PARAMETERS_TO_PENALIZE = 10
# With fewer covariates than this, refitting for each limit is quick enough.
LEAST_COVARIATES = 6
# Second peaks belong to small samples, so from this many failures none is looked for.
ONE_PEAK_FROM = 1_000
# Nor is one looked for along a band of more targets than this, if that needs a search over shapes.
MOST_TARGETS_TO_CHECK = 3

# The work beyond which `is_too_slow` expects more than a few seconds. Each limit is in the unit of
# its own formula there. They are rough, and decide only which interval is the default.
MOST_WORK_WITH_SHAPES = 4_000
MOST_WORK_TO_PENALIZE = 2e6
MOST_WORK_FOR_REGRESSION = 2.5e6
MOST_WORK_TO_REFIT = 4e7
# With this many failures for each parameter a cheaper interval is nearly as good, so less is spent.
AMPLE_FAILURES = 50
MOST_WORK_FOR_AMPLE_REGRESSION = 6e5


class Route(Enum):
    """A way to the limits. The first three only reduce the task to a simpler one."""

    # Each cause's parameters are profiled in that cause's own model.
    CAUSE_BY_CAUSE = auto()
    # The one free parameter is profiled, and its interval is mapped to the targets.
    THROUGH_ONLY_PARAMETER = auto()
    # Each parameter is profiled alone, because its best route may differ from the others'.
    ONE_BY_ONE = auto()
    # All the limits of a regression are found in one iteration.
    WHOLE_REGRESSION = auto()
    # The family's solver fits the model again at each value of the target.
    REFIT = auto()
    # A penalty pulls the fit toward each value. That follows one peak, and is much quicker than a
    # solver that searches for all of them.
    PENALIZED = auto()
    # The same, and then the family's solver looks for a higher peak at the limits alone.
    PENALIZED_AND_CHECKED = auto()


def choose_route(problem: Problem, targets: Sequence[Target]) -> Route:
    """Choose the route for targets that are all of one type.

    No other place chooses. The family's `Solver` only says what it can hold, and what is slow.

    =========================================  =====================  ===========================
    Target                                     Route                  Because
    =========================================  =====================  ===========================
    A Weibull's shape or quantile              REFIT                  each fit is one quick climb
    A gamma's quantile                         PENALIZED_AND_CHECKED  each fit searches a grid
    A parameter of a skew normal               PENALIZED_AND_CHECKED  it has an unknown shape
    The mean life                              PENALIZED              no solver can hold it
    A coefficient among eight covariates       WHOLE_REGRESSION       there are many limits
    =========================================  =====================  ===========================
    """
    target = targets[0]
    parameter = target.name if isinstance(target, ParameterTarget) else None
    if parameter is None:
        if len(problem.free) == 1:
            return Route.THROUGH_ONLY_PARAMETER
    elif problem.sample.causes:
        return Route.CAUSE_BY_CAUSE
    elif _is_large_regression(problem):
        return Route.WHOLE_REGRESSION
    elif len(targets) > 1:
        return Route.ONE_BY_ONE

    if not can_refit(problem, target):
        return Route.PENALIZED
    can_penalize = 1 < len(problem.free) <= MOST_PARAMETERS_TO_PENALIZE
    if not can_penalize or not solver_for(problem).is_slow_holding(problem, parameter):
        return Route.REFIT

    has_one_peak = problem.sample.failures.min() >= ONE_PEAK_FROM
    is_costly_band = len(targets) > MOST_TARGETS_TO_CHECK and bool(problem.free_shapes)
    if has_one_peak or is_costly_band:
        return Route.PENALIZED
    return Route.PENALIZED_AND_CHECKED


def can_refit(problem: Problem, target: Target) -> bool:
    """Tell whether the family's own solver can hold the target at a value.

    Any solver can fix a parameter. Most can also make the survival curve pass through a point,
    which holds a quantile, or the reliability of a new unit.
    """
    if isinstance(target, ParameterTarget):
        return True
    is_of_new_unit = isinstance(target, ReliabilityTarget) and target.given is None
    is_point_on_curve = is_of_new_unit or isinstance(target, QuantileTarget)
    if not is_point_on_curve or problem.sample.causes:
        return False
    return solver_for(problem).takes_constraint(problem)


def _is_large_regression(problem: Problem) -> bool:
    """Tell whether this is one sample with many covariates, of the kind that `regression` takes."""
    sample = problem.sample
    if problem.size > 1 or sample.causes or len(sample.interval) or sample.truncated:
        return False
    fixes_just_shapes = set(problem.fixed) == set(problem.family.shapes)
    return fixes_just_shapes and len(sample.covariate_names) >= LEAST_COVARIATES


def simplest(problem: Problem, target: Target) -> Target:
    """Restate the exponential's mean as a quantile: the time at a cumulative hazard of 1.

    Its solver can hold a quantile, and the penalised route cannot cope with a threshold.
    """
    if isinstance(target, MeanTarget) and problem.has_free_threshold and not problem.sample.causes:
        return QuantileTarget(-np.expm1(-1), target.covariates)
    return target


def why_unsupported(problem: Problem, target: Target) -> str | None:
    """Say why no route serves this target, in words that follow "Profile intervals", or None."""
    if can_refit(problem, simplest(problem, target)):
        return None
    if problem.has_free_threshold:
        threshold = problem.family.threshold_name
        return f"are not available for this quantity when the threshold {threshold} is estimated"
    if len(problem.free) > MOST_PARAMETERS_TO_PENALIZE:
        most = MOST_PARAMETERS_TO_PENALIZE
        return f"are not available for this quantity beyond {most} parameters"
    return None


def is_too_slow(problem: Problem, target: Target) -> bool:
    """Tell whether one sample's limits would take more than a few seconds, even when condensed."""
    if problem.size > 1:
        return False
    is_parameter = isinstance(target, ParameterTarget)
    profiled = split_by_cause(problem)[0] if is_parameter else problem
    rows = profiled.condensed().sample.rows
    parameters = len(problem.free)

    if problem.free_shapes:
        must_refit = len(profiled.free) > MOST_PARAMETERS_TO_PENALIZE
        return must_refit or rows * parameters > MOST_WORK_WITH_SHAPES
    if not is_parameter:
        return not can_refit(problem, target) and rows * parameters**2 > MOST_WORK_TO_PENALIZE
    if _is_large_regression(problem):
        is_ample = problem.sample.failures[0] > AMPLE_FAILURES * parameters
        most_work = MOST_WORK_FOR_AMPLE_REGRESSION if is_ample else MOST_WORK_FOR_REGRESSION
        return rows * parameters > most_work
    # A fit costs a Hessian for each row. The added numbers stand for its fixed costs.
    work_per_fit = (rows + 2_000) * (len(profiled.free) ** 2 + 50)
    return parameters * work_per_fit > MOST_WORK_TO_REFIT
