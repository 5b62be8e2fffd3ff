"""A point that the fitted survival curve must pass through."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats


@dataclass(frozen=True)
class Constraint:
    """Units with these covariates must have this cumulative hazard, -log S, at this time.

    That holds a quantile or a reliability at a value while the likelihood is profiled. The arrays
    run over the replications.
    """

    time: Floats
    hazard: Floats
    covariates: Mapping[str, float]

    def take(self, rows: np.ndarray | slice) -> "Constraint":
        """Return the constraint for these replications."""
        return Constraint(self.time[rows], self.hazard[rows], self.covariates)
