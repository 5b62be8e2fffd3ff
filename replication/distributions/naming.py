"""Parameter names in models with competing causes, where ``alpha[2]`` belongs to cause 2.

A name with its cause is a full name, and one without is a base name.
"""

from typing import Any

from replication.distributions.base import Distribution, Parameter, Values
from replication.errors import InputError, by_name, unknown


def base_name(name: str) -> str:
    """Return a family's parameter without its cause: ``alpha`` for ``alpha[2]``."""
    return name.partition("[")[0]


def cause_suffixes(causes: tuple[str, ...]) -> list[str]:
    """Return what each cause adds to a name; without causes, one empty suffix."""
    return [f"[{cause}]" for cause in causes] or [""]


def model_parameters(
    family: Distribution, covariates: tuple[str, ...], causes: tuple[str, ...]
) -> dict[str, Parameter]:
    """Return every parameter of the model under its full name, cause by cause."""
    parameters = family.parameters_with(covariates)
    return {
        parameter.name + suffix: parameter
        for suffix in cause_suffixes(causes)
        for parameter in parameters
    }


def causes_named_in(values: Values) -> tuple[str, ...]:
    """Return the causes that the full names mention, in the order of their first mention."""
    causes = []
    for name in map(str, values):
        _, bracket, rest = name.partition("[")
        if bracket and rest.endswith("]"):
            causes.append(rest.removesuffix("]"))
    return tuple(dict.fromkeys(causes))


def values_for_cause(values: Values, causes: tuple[str, ...]) -> list[dict[str, Any]]:
    """Return each cause's values under their base names; without causes, the values themselves."""
    if not causes:
        return [dict(values)]
    laws = []
    for suffix in cause_suffixes(causes):
        names = [name for name in values if name.endswith(suffix)]
        laws.append({name.removesuffix(suffix): values[name] for name in names})
    return laws


def check_values(
    family: Distribution,
    values: Values,
    covariates: tuple[str, ...],
    causes: tuple[str, ...],
    complete: bool = False,
) -> dict[str, float]:
    """Check a user's values, and return them under their full names.

    A base name stands for every cause. If ``complete``, every parameter must have a value, and
    together they must describe a law.
    """
    values = by_name("parameter values", values)
    parameters = model_parameters(family, covariates, causes)
    checked: dict[str, float] = {}
    # Full names come last, so that they override a value that was given for every cause.
    for given in sorted(values, key=lambda name: name in parameters):
        names = [name for name, parameter in parameters.items() if given in (name, parameter.name)]
        if not names:
            raise unknown(f"{family.title} parameter", given, parameters)
        for name in names:
            checked[name] = parameters[name].check(values[given])
    if not complete:
        return checked
    missing = [name for name in parameters if name not in checked]
    if missing:
        raise InputError(f"The {family.title} distribution needs a value for {', '.join(missing)}.")
    for law in values_for_cause(checked, causes):
        family.require_valid(law)
    return checked
