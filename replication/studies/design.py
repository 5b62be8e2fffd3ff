"""What a study simulates and measures, checked before any of it runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Distribution
from replication.errors import InputError, by_name
from replication.estimators.fitting import fit
from replication.estimators.intervals.targets import (
    Target,
)
from replication.estimators.result import Fit
from replication.samples import Sample
from replication.samples.notation import Plan


@dataclass(frozen=True)
class Method:
    """One of ours by its name and options, or the reader's own function."""

    how: str | Callable[[Sample], Any]
    options: Mapping[str, Any] = field(default_factory=dict)

    def estimate(
        self, batch: Sample, family: Distribution, fixed: Mapping[str, float]
    ) -> Fit | dict[str, Floats]:
        if isinstance(self.how, str):
            return fit(batch, family, self.how, **{"fixed": fixed, **self.options})
        try:
            found = self.how(batch)
        except (TypeError, ValueError, IndexError):
            found = None  # It may be written for one sample; if not, the error comes again.
        size = batch.replications
        if isinstance(found, Fit) and found.sample.is_batch and found.sample.replications == size:
            return found
        if found is not None and not isinstance(found, Fit):
            named = _as_estimates(found)
            if all(value.shape == (size,) for value in named.values()):
                return named
        rows = [_as_estimates(self.how(batch[row])) for row in range(size)]
        if any(value.ndim or list(row) != list(rows[0]) for row in rows for value in row.values()):
            raise InputError("A method must give one estimate of each parameter for each sample.")
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _as_estimates(found: Any) -> dict[str, Floats]:
    named = by_name("a method's estimates", found.estimates if isinstance(found, Fit) else found)
    try:
        return {name: np.asarray(value, dtype=float) for name, value in named.items()}
    except (TypeError, ValueError):
        raise InputError(
            "A method's estimates must be numbers, or NaN where there is none."
        ) from None


@dataclass(frozen=True)
class Design:
    """One scheme's part of a study."""

    family: Distribution
    truth: Mapping[str, float]
    fixed: Mapping[str, float]
    scheme: Plan
    methods: Mapping[str, Method]
    kinds: Mapping[str, tuple[str, ...]]  # of interval, for each method
    targets: Mapping[str, Target]
    true_values: Mapping[str, float]  # of the targets
    level: float
