"""The arguments of `study`, checked and put under their labels."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from replication.distributions.generate import most_failures
from replication.errors import InputError, by_name, name_list, probability, unknown
from replication.estimators.intervals.kinds import KINDS
from replication.estimators.intervals.targets import (
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
)
from replication.estimators.problem import Problem
from replication.limits import MAX_STUDY_FAILURES
from replication.samples import checks
from replication.samples.notation import Plan, as_plan
from replication.studies.design import Method

Item = TypeVar("Item")
# The arguments of `fit` whose values make up the label of a method, as in "bayes linex:1".
LABELLING_OPTIONS = ("method", "location", "loss")


def interval_kinds(intervals: Any) -> list[str]:
    """Return the kinds of interval that are asked for, each once and in the order given."""
    names = map(str, name_list("intervals", intervals))
    kinds = list(dict.fromkeys(names))
    for kind in kinds:
        if kind not in KINDS:
            raise unknown("interval", kind, KINDS)
    return kinds


def finite_numbers(name: str, given: Any) -> list[float]:
    """Return one number, any collection of numbers, or None, as a list of finite floats."""
    values: list[Any] = [given] if np.isscalar(given) else name_list(name, given)
    if not values:
        return []
    return checks.finite(name, values).ravel().tolist()


def fixed_parameters(fixed: Any) -> dict[str, float] | list[str]:
    """Return the fixed values if a mapping or a Series gives them, or else only the names."""
    if isinstance(fixed, Mapping) or hasattr(fixed, "iloc"):
        return by_name("fixed values", fixed)
    return [str(name) for name in name_list("fixed", fixed)]


def labelled_methods(methods: Any) -> dict[str, Method]:
    """Return the methods under their labels, given one method, a list, or a dict by label."""
    if callable(methods):
        methods = [methods]
    return _labelled("methods", methods, _as_method, _method_label)


def labelled_schemes(schemes: Any) -> dict[str, Plan]:
    """Return the schemes under their labels, given one scheme, a list, or a dict by label.

    A list of numbers is not a list of schemes, but the removals of one.
    """
    if isinstance(schemes, Plan):
        schemes = [schemes]
    elif not isinstance(schemes, Mapping):
        schemes = name_list("schemes", schemes)
        if schemes and all(isinstance(item, Real) for item in schemes):
            schemes = [schemes]
    total_failures = 0

    def counted_plan(given: Any) -> Plan:
        # A short notation can stand for millions of removals, so stop before memory is full.
        nonlocal total_failures
        plan = as_plan(given)
        total_failures += int(most_failures(plan))
        if total_failures > MAX_STUDY_FAILURES:
            raise InputError(
                f"The schemes have more failures in all than the limit of {MAX_STUDY_FAILURES:,}."
            )
        return plan

    return _labelled("schemes", schemes, counted_plan, lambda plan: plan.notation)


def labelled_targets(
    problem: Problem, quantiles: Sequence[float], times: Sequence[float], at: Mapping[str, float]
) -> dict[str, Target]:
    """Return the quantities to study: the free parameters, the quantiles and the reliabilities.

    ``at`` holds the covariates of the unit whose quantiles and reliabilities are meant.
    """
    targets: dict[str, Target] = {name: ParameterTarget(name) for name in problem.free}
    for given in quantiles:
        share = probability("A quantile's share", given)
        targets[f"quantile({share:.12g})"] = QuantileTarget(share, at)
    for time in times:
        if time <= 0 and problem.family.positive_times:
            raise InputError(f"Reliability needs a positive time, not {time:g}.")
        targets[f"reliability({time:.12g})"] = ReliabilityTarget(time, at)
    return targets


def _labelled(
    what: str, given: Any, convert: Callable[[Any], Item], default_label: Callable[[Item], str]
) -> dict[str, Item]:
    """Return the converted items under distinct labels: a dict's keys, or else their defaults."""
    if isinstance(given, Mapping):
        items = [convert(item) for item in given.values()]
        labels = [str(key) for key in given]
    else:
        items = [convert(item) for item in name_list(what, given)]
        labels = [default_label(item) for item in items]
    if not labels:
        raise InputError(f"A study needs one or more {what}.")
    for label, count in Counter(labels).items():
        if count > 1:
            raise InputError(
                f"Two of the {what} are called {label!r}: give a dict from label to each."
            )
    return dict(zip(labels, items, strict=True))


def _as_method(given: Any) -> Method:
    """Return the method that a name, a function, or a dict of `fit`'s arguments stands for."""
    if isinstance(given, str) or callable(given):
        return Method(given)
    if isinstance(given, Mapping) and isinstance(given.get("method"), str):
        options = dict(given)
        name = options.pop("method")
        return Method(name, options)
    raise InputError(
        "A method is a name, a function, or a dict such as {'method': 'bayes', 'loss': "
        f"'linex:1'}}, not {given!r}."
    )


def _method_label(method: Method) -> str:
    """Return the method's name with its main options, or the name of the user's function."""
    if not method.is_built_in:
        # An anonymous function is called <lambda>.
        return getattr(method.how, "__name__", "own").strip("<>")
    arguments = {"method": method.how, **method.options}
    return " ".join(str(arguments[name]) for name in LABELLING_OPTIONS if name in arguments)
