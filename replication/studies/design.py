"""What a study simulates and measures, checked before any of it runs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Distribution
from replication.errors import InputError, by_name, name_list, probability
from replication.estimators.fitting import fit
from replication.estimators.intervals.targets import (
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
)
from replication.estimators.problem import Problem
from replication.estimators.result import Fit
from replication.samples import Sample, checks
from replication.samples.notation import Plan, as_plan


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


def labelled_methods(methods: Any) -> dict[str, Method]:
    def made(given: Any) -> Method:
        if isinstance(given, str) or callable(given):
            return Method(given)
        if isinstance(given, Mapping) and isinstance(given.get("method"), str):
            return Method(given["method"], {k: v for k, v in given.items() if k != "method"})
        raise InputError(
            "A method is a name, a function, or a dict such as {'method': 'bayes', 'loss': "
            f"'linex:1'}}, not {given!r}."
        )

    def label(given: Any) -> str:
        if isinstance(given, Mapping):
            return " ".join(str(given[k]) for k in ("method", "location", "loss") if k in given)
        return given if isinstance(given, str) else getattr(given, "__name__", "own").strip("<>")

    return _labelled("methods", [methods] if callable(methods) else methods, made, label)


def labelled_schemes(schemes: Any) -> dict[str, Plan]:
    given = [schemes] if isinstance(schemes, Plan) else schemes
    return _labelled("schemes", given, as_plan, lambda scheme: as_plan(scheme).notation)


def _labelled(what: str, given: Any, made: Callable, label: Callable) -> dict[str, Any]:
    items = list(given.values()) if isinstance(given, Mapping) else name_list(what, given)
    things = [made(item) for item in items]
    labels = [*map(str, given)] if isinstance(given, Mapping) else [*map(label, items)]
    if not labels:
        raise InputError(f"A study needs one or more {what}.")
    for twice in (name for name in labels if labels.count(name) > 1):
        raise InputError(f"Two of the {what} are called {twice!r}: give a dict from label to each.")
    return dict(zip(labels, things, strict=True))


def labelled_targets(
    problem: Problem, quantiles: Iterable[float], times: Iterable[float], at: Mapping[str, float]
) -> dict[str, Target]:
    targets: dict[str, Target] = {name: ParameterTarget(name) for name in problem.free}
    for share in asked_numbers("quantiles", quantiles):
        targets[f"quantile({share:.12g})"] = QuantileTarget(
            probability("A quantile's share", share), at
        )
    for time in asked_numbers("times", times):
        if time <= 0 and problem.family.positive_times:
            raise InputError(f"Reliability needs a positive time, not {time:g}.")
        targets[f"reliability({time:.12g})"] = ReliabilityTarget(time, at)
    return targets


def asked_numbers(name: str, given: Any) -> list[float]:
    values: list[Any] = [given] if np.isscalar(given) else name_list(name, given)
    return checks.finite(name, values).ravel().tolist() if values else []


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
