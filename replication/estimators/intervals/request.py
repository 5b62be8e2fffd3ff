"""What each kind of interval is given, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats
from replication.estimators.intervals.targets import ParameterTarget, Target
from replication.estimators.problem import Estimate, Problem


@dataclass(frozen=True)
class Request:
    """A fitted batch, and the intervals that are wanted for it."""

    problem: Problem
    method: str
    estimate: Estimate
    targets: Sequence[Target]  # all of one type
    points: Floats  # (targets, replications): each target at the estimates
    level: float
    simulations: int
    rng: np.random.Generator

    @property
    def parameter_names(self) -> list[str]:
        """Return the targets' names if they are parameters, and otherwise an empty list."""
        return [target.name for target in self.targets if isinstance(target, ParameterTarget)]

    def replication(self, row: int | np.integer) -> tuple[Problem, dict[str, float]]:
        """Return the problem of one replication, and its estimates."""
        values = {name: value[row] for name, value in self.estimate.values.items()}
        return self.problem.take(slice(row, row + 1)), values

    def blank_ends(self) -> Floats:
        """Return an array of NaN in the shape of `Limits.ends`."""
        return np.full((len(self.targets), 2, self.problem.size), np.nan)


@dataclass(frozen=True)
class Limits:
    """The answer to a `Request`."""

    ends: Floats  # (targets, 2, replications): the lower and the upper limits
    failed: int = 0  # simulated tests that had no estimate and were left out
    points: Floats | None = None  # estimates of the targets to report in place of the request's
