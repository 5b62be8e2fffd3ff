"""What an estimator is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from replication.arrays import Floats, Mask
from replication.distributions.base import Distribution
from replication.distributions.naming import model_parameters
from replication.samples import Sample
from replication.samples.condense import condensed

OK = "ok"
BOUNDARY = "boundary"
NO_ESTIMATE = "no_estimate"
NOT_CONVERGED = "No estimate: the search did not converge to an optimum."


@dataclass(frozen=True)
class Pin:
    """The constraint that units with these covariates have this cumulative hazard at this time.

    It holds a quantile or a reliability still while a likelihood is profiled.
    """

    time: Floats
    hazard: Floats
    covariates: Mapping[str, float]


@dataclass(frozen=True)
class Problem:
    sample: Sample
    family: Distribution
    # A number, or one for each replication.
    fixed: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    pin: Pin | None = None
    # If given, the criterion is the squared distance of F from these, at the failures.
    positions: Floats | None = None

    @property
    def size(self) -> int:
        return self.sample.replications

    @property
    def names(self) -> list[str]:
        return list(model_parameters(self.family, self.sample.covariate_names, self.sample.causes))

    @property
    def free(self) -> list[str]:
        return [name for name in self.names if name not in self.fixed]

    @property
    def free_shapes(self) -> list[str]:
        """The shapes of a location-scale family that must be searched for, in any cause."""
        free = {name.split("[")[0] for name in self.free}
        return [name for name in self.family.shapes if name in free]

    @property
    def has_threshold(self) -> bool:
        """Whether a parameter limits the support, so that the likelihood is not regular."""
        return self.family.threshold_name is not None

    @property
    def has_free_threshold(self) -> bool:
        return self.has_threshold and any(name.split("[")[0] == "theta" for name in self.free)

    def misfit(self, cdf: Floats, rows: np.ndarray | slice) -> tuple[Floats, Floats]:
        """F less its positions, and a weight that keeps the squares' size under heavy censoring."""
        assert self.positions is not None
        positions = self.positions[rows]
        return cdf - positions, positions.max(axis=1, keepdims=True) ** -2.0

    def take(self, rows: np.ndarray | slice) -> "Problem":
        pin = self.pin and Pin(self.pin.time[rows], self.pin.hazard[rows], self.pin.covariates)
        return Problem(
            self.sample.take(rows),
            self.family,
            {name: value[rows] if np.ndim(value) else value for name, value in self.fixed.items()},
            self.options,
            pin,
            None if self.positions is None else self.positions[rows],
        )

    def condensed(self) -> "Problem":
        """With nearly the same likelihood on fewer rows, or itself if that cannot be had."""
        if self.positions is not None or self.has_threshold:
            return self
        sample = condensed(self.sample, self.family.positive_times)
        return replace(self, sample=sample) if sample.rows < 0.8 * self.sample.rows else self

    def fixing(self, values: Mapping[str, Any]) -> "Problem":
        return replace(self, fixed={**self.fixed, **values})


def columns(values: Mapping[str, Any]) -> dict[str, Any]:
    """Per-replication values shaped to broadcast against times."""
    return {name: value[:, None] if np.ndim(value) else value for name, value in values.items()}


@dataclass
class Estimate:
    """Arrays over the replications, with parameters in the order of `Problem.names`."""

    values: dict[str, Floats]
    covariance: Floats  # zero for a fixed parameter
    # The criterion at the optimum. It survives a failure if it is the supremum, else is NaN.
    criterion: Floats
    status: np.ndarray
    message: np.ndarray

    @classmethod
    def of(
        cls, values: Mapping[str, Any], covariance: Floats | None, criterion: Floats
    ) -> "Estimate":
        size = len(criterion)
        if covariance is None:
            covariance = np.full((size, len(values), len(values)), np.nan)
        return cls(
            {name: np.full(size, value, dtype=float) for name, value in values.items()},
            covariance,
            criterion,
            np.full(size, OK, dtype="U11"),
            np.full(size, "", dtype=object),
        )

    @classmethod
    def join(cls, parts: Sequence["Estimate"]) -> "Estimate":
        if len(parts) == 1:
            return parts[0]
        return cls(
            {name: np.concatenate([p.values[name] for p in parts]) for name in parts[0].values},
            np.concatenate([part.covariance for part in parts]),
            np.concatenate([part.criterion for part in parts]),
            np.concatenate([part.status for part in parts]),
            np.concatenate([part.message for part in parts]),
        )

    @property
    def exists(self) -> Mask:
        return self.status != NO_ESTIMATE

    def put(self, rows: np.ndarray, other: "Estimate") -> None:
        for name, values in self.values.items():
            values[rows] = other.values[name]
        for name in ("covariance", "criterion", "status", "message"):
            getattr(self, name)[rows] = getattr(other, name)

    def fail(self, where: Mask, message: str, supremum_known: bool = False) -> None:
        """Withdraw these estimates. The first reason given for a replication stands."""
        if not where.any():
            return
        where = where & self.exists
        self.status[where] = NO_ESTIMATE
        self.message[where] = message
        for array in (*self.values.values(), self.covariance):
            array[where] = np.nan
        if not supremum_known:
            self.criterion[where] = np.nan

    def on_boundary(self, where: Mask, message: str) -> None:
        """The curvature at an edge is no guide to precision, so there is no covariance."""
        where = where & self.exists
        self.status[where] = BOUNDARY
        self.message[where] = message
        self.covariance[where] = np.nan
