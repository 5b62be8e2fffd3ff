"""What a solver asks of the function that it maximises."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.jets import Jet
from replication.estimators.objectives.standardized import StandardizedModel
from replication.estimators.optimize.newton import Derivatives
from replication.estimators.problem import Problem
from replication.samples import Sample


class LawJets(NamedTuple):
    """A law at given coordinates: three functions from times to a jet in those coordinates."""

    log_survival: Callable[[Floats], Jet]
    log_density: Callable[[Floats], Jet]
    log_distribution: Callable[[Floats], Jet] | None = None  # by default, from the survival


@dataclass(frozen=True)
class Objective(ABC):
    """A function of a problem's free parameters, with its gradient and its Hessian.

    The solver chooses the coordinates, and there are two kinds. For a location-scale family they
    are those of a `StandardizedModel`. Any other family gives its law as jets in its own.
    """

    problem: Problem

    # Whether the conditions in `ml.existence` say when it has no maximum.
    is_likelihood: ClassVar[bool]
    # Whether it can have several peaks for any family, so that one start is never enough.
    needs_several_starts: ClassVar[bool]

    @property
    def sample(self) -> Sample:
        """Return the batch of samples."""
        return self.problem.sample

    def take(self, rows: np.ndarray | slice) -> Self:
        """Return the objective for these replications, which may repeat."""
        return replace(self, problem=self.problem.take(rows))

    def fixing(self, values: Mapping[str, Any]) -> Self:
        """Return the objective with these parameters known as well."""
        return replace(self, problem=self.problem.fixing(values))

    def condensed(self) -> Self:
        """Return nearly the same function on fewer rows, or else this one."""
        return self

    def thinned(self, most_rows: int) -> Self:
        """Return a rough likeness on few rows, which can start a search, or else this one."""
        return self

    def standardized(self) -> StandardizedModel:
        """Set up the coordinates of a location-scale family whose shapes are known."""
        return StandardizedModel(self.problem)

    @abstractmethod
    def at_standardized(
        self, model: StandardizedModel, point: Floats, rows: Ints | slice
    ) -> Derivatives:
        """Evaluate the replications ``rows``, each at its own point of the model's coordinates."""

    def on_data_scale(self, model: StandardizedModel, value: Floats) -> Floats:
        """Restore any constant that `at_standardized` has left out of the value."""
        return value

    @abstractmethod
    def from_jets(self, law: LawJets, rows: Ints | slice) -> Derivatives:
        """Evaluate the replications ``rows``, whose laws are given with their derivatives."""
