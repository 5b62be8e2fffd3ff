"""The profile by its definition: the family's own solver fits again with the target held.

A parameter is held by fixing it. A quantile or a reliability is held by a `Constraint`, since both
say that the survival curve passes through a given point.
"""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.estimators.intervals.profile.search import ProfileSearch
from replication.estimators.intervals.targets import ParameterTarget, QuantileTarget, merged
from replication.estimators.ml.solvers import maximize
from replication.estimators.objectives.constraint import Constraint
from replication.estimators.objectives.likelihood import ConstrainedLikelihood, Likelihood
from replication.estimators.objectives.loglik import loglik, within_support
from replication.estimators.problem import Estimate, in_blocks


def distances(search: ProfileSearch, wanted: Mask) -> Floats:
    """Return the distance to each ``wanted`` limit, refitting at every step."""
    top = highest_loglik(search)

    def fall_at(linked: Floats, searches: Ints) -> tuple[Floats, Floats]:
        objective = holding(search, linked, searches)
        problem = objective.problem
        if problem.free:
            height = best_fit(objective).criterion
        else:
            height = loglik(problem.sample, problem.family, problem.fixed)
        return top[searches] - height, linked

    return search.run(fall_at, wanted, search.room)


def highest_loglik(search: ProfileSearch) -> Floats:
    """Return each search's log-likelihood at the estimate, on the rows that it searches."""
    if not search.is_condensed:
        return search.estimate.criterion[search.replication]
    # Condensing shifts the log-likelihood a little, and that shift must cancel in the fall.
    family = search.problem.family
    sample = within_support(search.problem.sample, family)
    return loglik(sample, family, search.estimate.values)[search.replication]


def holding(search: ProfileSearch, linked: Floats, searches: Ints) -> Likelihood:
    """Return the likelihood of each of ``searches``, with its target held at a linked value."""
    value = search.unlinked(linked)
    problem = search.problem.take(search.replication[searches])
    target = merged(search.targets, search.target_index[searches])
    if isinstance(target, ParameterTarget):
        return Likelihood(problem.fixing({target.name: value}))
    # Adding 0 times the value gives the other coordinate of the point its shape, and its NaNs.
    if isinstance(target, QuantileTarget):
        time = value
        hazard = 0 * value - np.log1p(-target.probability)
    else:
        time = 0 * value + target.time
        hazard = -np.log(value)
    return ConstrainedLikelihood(problem, Constraint(time, hazard, target.covariates))


def best_fit(objective: Likelihood) -> Estimate:
    """Maximise a likelihood of one cause, with the same preparation as any fit."""
    problem = objective.problem
    sample = within_support(problem.sample, problem.family)
    estimate = in_blocks(maximize, replace(objective, problem=replace(problem, sample=sample)))
    estimate.fail_if_unrepresentable()
    return estimate
