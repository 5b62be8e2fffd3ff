"""What a study simulates under one censoring scheme, and the methods that it compares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Distribution
from replication.errors import InputError, by_name
from replication.estimators.fitting import fit
from replication.estimators.intervals.targets import Target
from replication.estimators.result import Fit
from replication.samples import Sample
from replication.samples.notation import Plan

# The fit of a batch, or only each parameter's estimates, with the shape (replications,).
Estimates = Fit | dict[str, Floats]


@dataclass(frozen=True)
class Method:
    """An estimator in a study.

    ``how`` is the name of one of `fit`'s methods, with further arguments of `fit` in ``options``,
    or else the user's own function of a sample.
    """

    how: str | Callable[[Sample], Any]
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_built_in(self) -> bool:
        """Whether this is one of `fit`'s methods, and not the user's function."""
        return isinstance(self.how, str)

    def estimate(
        self, batch: Sample, family: Distribution, fixed: Mapping[str, float]
    ) -> Estimates:
        """Return the estimates for every sample of the batch.

        A user's function is given the whole batch first, and one sample at a time if that fails.
        """
        if isinstance(self.how, str):
            options: dict[str, Any] = {"fixed": fixed, **self.options}
            return fit(batch, family, self.how, **options)
        estimates = _apply_to_batch(self.how, batch)
        if estimates is None:
            return _apply_to_each_sample(self.how, batch)
        return estimates


@dataclass(frozen=True)
class Design:
    """One censoring scheme's part of a study.

    A target is a quantity that is studied: a parameter that is not fixed, a quantile of life, or
    a reliability. Methods and targets are keyed by the labels that the tables show.
    """

    family: Distribution
    truth: Mapping[str, float]  # the parameters from which the samples are drawn
    fixed: Mapping[str, float]  # the parameters that the methods are told
    scheme: Plan
    methods: Mapping[str, Method]
    kinds: Mapping[str, tuple[str, ...]]  # the kinds of interval that each method gets
    targets: Mapping[str, Target]
    true_values: Mapping[str, float]  # of the targets
    level: float  # the nominal coverage of the intervals


def _apply_to_batch(function: Callable[[Sample], Any], batch: Sample) -> Estimates | None:
    """Return the function's estimates for a whole batch, or None if it cannot take a batch."""
    try:
        returned = function(batch)
    except (TypeError, ValueError, IndexError):
        # It may be written for one sample. If it is simply wrong, it will raise again on one.
        return None
    if returned is None:
        return None
    if isinstance(returned, Fit):
        sample = returned.sample
        fits_batch = sample.is_batch and sample.replications == batch.replications
        return returned if fits_batch else None
    estimates = _as_arrays(returned)
    fits_batch = all(values.shape == (batch.replications,) for values in estimates.values())
    return estimates if fits_batch else None


def _apply_to_each_sample(function: Callable[[Sample], Any], batch: Sample) -> dict[str, Floats]:
    """Call the function on each sample in turn, and return each parameter's estimates."""
    by_sample = [_as_arrays(function(batch[index])) for index in range(batch.replications)]
    names = list(by_sample[0])
    for estimates in by_sample:
        are_scalars = all(value.ndim == 0 for value in estimates.values())
        if list(estimates) != names or not are_scalars:
            raise InputError("A method must give one estimate of each parameter for each sample.")
    return {name: np.array([estimates[name] for estimates in by_sample]) for name in names}


def _as_arrays(returned: Any) -> dict[str, Floats]:
    """Return the estimates in the fit or the mapping that a user's function gave, as arrays."""
    if isinstance(returned, Fit):
        returned = returned.estimates
    estimates = by_name("a method's estimates", returned)
    try:
        return {name: np.asarray(value, dtype=float) for name, value in estimates.items()}
    except (TypeError, ValueError):
        raise InputError(
            "A method's estimates must be numbers, or NaN where there is none."
        ) from None
