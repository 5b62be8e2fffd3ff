"""The solver for each kind of family. A family names its own in ``solver_name``."""

from collections.abc import Callable
from dataclasses import dataclass

from replication.estimators.ml import exponential, formula, location_scale, shape_scale
from replication.estimators.objectives.objective import Objective
from replication.estimators.problem import Estimate, Problem


@dataclass(frozen=True)
class Solver:
    """How a kind of family is fitted, and what a profile likelihood may expect of that.

    Attributes
    ----------
    maximize : function
        It finds the maximum of an objective, or says for each replication why there is none.
    takes_constraint : function
        It tells whether ``maximize`` accepts a `ConstrainedLikelihood` for this problem.
    is_slow_holding : function
        It tells whether a profile should avoid refitting with the named parameter held at a value,
        because that may need a slow, global search. A name of None stands for a constraint. A
        location-scale model with unknown shapes says so for every name, to keep to one route.
    """

    maximize: Callable[[Objective], Estimate]
    takes_constraint: Callable[[Problem], bool]
    is_slow_holding: Callable[[Problem, str | None], bool]


SOLVERS = {
    "location-scale": Solver(
        location_scale.maximize,
        location_scale.takes_constraint,
        is_slow_holding=lambda problem, name: bool(problem.free_shapes),
    ),
    "exponential": Solver(
        exponential.maximize,
        takes_constraint=lambda problem: True,
        is_slow_holding=lambda problem, name: False,
    ),
    "shape-scale": Solver(
        shape_scale.maximize,
        takes_constraint=lambda problem: True,
        is_slow_holding=shape_scale.is_slow_holding,
    ),
    "formula": Solver(
        formula.maximize,
        takes_constraint=lambda problem: False,
        is_slow_holding=lambda problem, name: True,
    ),
}


def solver_for(problem: Problem) -> Solver:
    """Return the solver that the problem's family names."""
    return SOLVERS[problem.family.solver_name]


def maximize(objective: Objective) -> Estimate:
    """Maximise an objective for a sample of one cause whose times lie within the support."""
    return solver_for(objective.problem).maximize(objective)
