"""What an estimator is given, and what it gives back.

Both hold a batch of replications. A single sample is a batch of one, so the code that the
simulations validate is the code that fits a user's data.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.base import Distribution, Parameter
from replication.distributions.naming import model_parameters
from replication.estimators.optimize.blocks import block_slices
from replication.samples import Sample
from replication.samples.condense import condensed

OK = "ok"
BOUNDARY = "boundary"
NO_ESTIMATE = "no_estimate"
NOT_CONVERGED = "No estimate: the search did not converge to an optimum."

# A condensed sample is only approximate, so it must keep less than this share of the rows.
WORTH_CONDENSING = 0.8


@dataclass(frozen=True)
class Problem:
    """A sample, and the model that is to be fitted to it.

    Attributes
    ----------
    sample : Sample
    family : Distribution
    fixed : mapping
        The parameters that are known. Each is a number, or an array over the replications.
    options : mapping
        What the user told the method, such as a prior.
    """

    sample: Sample
    family: Distribution
    fixed: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def size(self) -> int:
        """Return the number of replications."""
        return self.sample.replications

    @property
    def parameters(self) -> dict[str, Parameter]:
        """Return every parameter of the model, with its covariates and causes, by full name."""
        return model_parameters(self.family, self.sample.covariate_names, self.sample.causes)

    @property
    def names(self) -> list[str]:
        """Return the full names of all parameters, in the order of an `Estimate`."""
        return list(self.parameters)

    @property
    def free(self) -> list[str]:
        """Return the full names of the parameters that are to be estimated."""
        return [name for name in self.parameters if name not in self.fixed]

    @property
    def free_shapes(self) -> list[str]:
        """Return the shapes of a location-scale family that are unknown, in any cause."""
        return [name for name in self.family.shapes if self._is_free_in_any_cause(name)]

    @property
    def has_threshold(self) -> bool:
        """Tell whether a parameter limits the support, so that the likelihood is not regular."""
        return self.family.threshold_name is not None

    @property
    def has_free_threshold(self) -> bool:
        """Tell whether such a parameter is to be estimated."""
        name = self.family.threshold_name
        return name is not None and self._is_free_in_any_cause(name)

    def _is_free_in_any_cause(self, name: str) -> bool:
        """Tell whether the family's parameter of this name is unknown."""
        return any(
            parameter.name == name and full_name not in self.fixed
            for full_name, parameter in self.parameters.items()
        )

    def take(self, rows: np.ndarray | slice) -> "Problem":
        """Return the problem for these replications, which may repeat."""
        fixed = values_of_rows(self.fixed, rows)
        return Problem(self.sample.take(rows), self.family, fixed, self.options)

    def fixing(self, values: Mapping[str, Any]) -> "Problem":
        """Return the problem with these parameters known as well."""
        return replace(self, fixed={**self.fixed, **values})

    def condensed(self) -> "Problem":
        """Return a problem with nearly the same likelihood on fewer rows, or else this one."""
        # Condensing relies on smoothness, which the likelihood lacks at a threshold.
        if self.has_threshold:
            return self
        sample = condensed(self.sample, self.family.positive_times)
        if sample.rows < WORTH_CONDENSING * self.sample.rows:
            return replace(self, sample=sample)
        return self


def values_of_rows(values: Mapping[str, Any], rows: np.ndarray | slice) -> dict[str, Any]:
    """Pick these replications from each value that is an array. A number serves them all."""
    return {name: value[rows] if np.ndim(value) else value for name, value in values.items()}


def columns(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn each array over the replications into a column, so that it broadcasts against times."""
    return {name: value[:, None] if np.ndim(value) else value for name, value in values.items()}


@dataclass
class Estimate:
    """The results for a batch. The first axis of every array runs over the replications.

    Attributes
    ----------
    values : dict
        Every parameter, the fixed ones too, in the order of `Problem.names`.
    covariance : array
        In the same order. It is zero for a fixed parameter.
    criterion : array
        The objective at the optimum. Without an estimate it is the supremum if that is known,
        and otherwise NaN.
    status, message : array of str
        ``ok``, ``boundary`` or ``no_estimate``, and the reason.
    """

    values: dict[str, Floats]
    covariance: Floats
    criterion: Floats
    status: np.ndarray
    message: np.ndarray

    @classmethod
    def of(
        cls, values: Mapping[str, Any], covariance: Floats | None, criterion: Floats
    ) -> "Estimate":
        """Make estimates whose status is ``ok``. A covariance of None is unknown."""
        size = len(criterion)
        if covariance is None:
            covariance = np.full((size, len(values), len(values)), np.nan)
        return cls(
            values={name: np.full(size, value, dtype=float) for name, value in values.items()},
            covariance=covariance,
            criterion=criterion,
            status=np.full(size, OK, dtype=f"U{len(NO_ESTIMATE)}"),
            message=np.full(size, "", dtype=object),
        )

    @classmethod
    def join(cls, parts: Sequence["Estimate"]) -> "Estimate":
        """Put the replications of several batches one after another."""
        if len(parts) == 1:
            return parts[0]
        names = parts[0].values
        return cls(
            values={name: np.concatenate([part.values[name] for part in parts]) for name in names},
            covariance=np.concatenate([part.covariance for part in parts]),
            criterion=np.concatenate([part.criterion for part in parts]),
            status=np.concatenate([part.status for part in parts]),
            message=np.concatenate([part.message for part in parts]),
        )

    @property
    def exists(self) -> Mask:
        """Tell which replications have an estimate, on a boundary or not."""
        return self.status != NO_ESTIMATE

    def put(self, rows: np.ndarray, other: "Estimate") -> None:
        """Overwrite the replications ``rows`` with all those of ``other``."""
        for name, values in self.values.items():
            values[rows] = other.values[name]
        self.covariance[rows] = other.covariance
        self.criterion[rows] = other.criterion
        self.status[rows] = other.status
        self.message[rows] = other.message

    def fail(self, where: Mask, message: str, supremum_known: bool = False) -> None:
        """Withdraw these estimates. The first reason given for a replication stands."""
        if not where.any():
            return
        where = where & self.exists
        self.status[where] = NO_ESTIMATE
        self.message[where] = message
        for values in self.values.values():
            values[where] = np.nan
        self.covariance[where] = np.nan
        if not supremum_known:
            self.criterion[where] = np.nan

    def fail_if_unrepresentable(self) -> None:
        """Withdraw the estimates in which a parameter is not a finite number."""
        is_finite = np.isfinite(list(self.values.values())).all(axis=0)
        reason = "No estimate: a parameter is too large or too small to represent."
        self.fail(np.asarray(~is_finite), reason)

    def on_boundary(self, where: Mask, message: str) -> None:
        """Mark estimates that lie on an edge, where the curvature is no guide to precision."""
        where = where & self.exists
        self.status[where] = BOUNDARY
        self.message[where] = message
        self.covariance[where] = np.nan


class Batch(Protocol):
    """A `Problem` or an objective: something that can be estimated for a few rows at a time."""

    @property
    def sample(self) -> Sample:
        """Return the batch of samples."""

    def take(self, rows: np.ndarray | slice) -> Self:
        """Return the same for these replications."""

    def fixing(self, values: Mapping[str, Any]) -> Self:
        """Return the same with these parameters known as well."""


AnyBatch = TypeVar("AnyBatch", bound=Batch)


def in_blocks(
    estimator: Callable[[AnyBatch], Estimate],
    batch: AnyBatch,
    rows: Ints | None = None,
    fixed: Mapping[str, Floats] | None = None,
) -> Estimate:
    """Run an estimator on a few replications at a time, and join the results.

    ``rows`` chooses the replications, and may repeat them; by default all are taken. ``fixed``
    then gives further known values, one for each of ``rows``.
    """
    size = batch.sample.replications if rows is None else len(rows)
    blocks = block_slices(size, batch.sample.rows)
    parts = []
    # A trial step may overflow. The solvers see the NaN and step back.
    with np.errstate(all="ignore"):
        if rows is None and len(blocks) == 1:
            return estimator(batch)
        for block in blocks:
            part = batch.take(block if rows is None else rows[block])
            parts.append(estimator(part.fixing(values_of_rows(fixed or {}, block))))
    return Estimate.join(parts)
