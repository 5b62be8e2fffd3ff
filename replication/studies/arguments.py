"""The arguments of `study`, checked and put under their labels."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from replication.errors import InputError, name_list, probability
from replication.estimators.intervals.targets import (
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
)
from replication.estimators.problem import Problem
from replication.samples import checks
from replication.samples.notation import Plan, as_plan
from replication.studies.design import Method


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
