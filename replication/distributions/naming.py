"""Parameter names in models with competing causes, where ``alpha[2]`` belongs to cause 2."""

from typing import Any

from replication.distributions.base import Distribution, Parameter, Values
from replication.errors import InputError, by_name, unknown


def cause_suffixes(causes: tuple[str, ...]) -> list[str]:
    return [f"[{cause}]" for cause in causes] or [""]


def model_parameters(
    family: Distribution, covariates: tuple[str, ...], causes: tuple[str, ...]
) -> dict[str, Parameter]:
    own = family.parameters_with(covariates)
    suffixes = cause_suffixes(causes)
    return {parameter.name + suffix: parameter for suffix in suffixes for parameter in own}


def causes_named_in(values: Values) -> tuple[str, ...]:
    names = map(str, values)
    return tuple(
        dict.fromkeys(n[n.index("[") + 1 : -1] for n in names if "[" in n and n[-1] == "]")
    )


def values_for_cause(values: Values, causes: tuple[str, ...]) -> list[dict[str, Any]]:
    """Each cause's values under their plain names; without causes, the values themselves."""
    if not causes:
        return [dict(values)]
    return [
        {name.removesuffix(end): value for name, value in values.items() if name.endswith(end)}
        for end in (f"[{cause}]" for cause in causes)
    ]


def check_values(
    family: Distribution,
    values: Values,
    covariates: tuple[str, ...],
    causes: tuple[str, ...],
    complete: bool = False,
) -> dict[str, float]:
    """Checked values under their full names. A plain name stands for every cause."""
    values = by_name("parameter values", values)
    parameters = model_parameters(family, covariates, causes)
    checked: dict[str, float] = {}
    for given, value in sorted(values.items(), key=lambda item: item[0] in parameters):
        names = [name for name, own in parameters.items() if given in (name, own.name)]
        if not names:
            raise unknown(f"{family.title} parameter", given, parameters)
        checked |= {name: parameters[name].check(value) for name in names}
    missing = [name for name in parameters if name not in checked]
    if complete and missing:
        raise InputError(f"The {family.title} distribution needs a value for {', '.join(missing)}.")
    for own in values_for_cause(checked, causes) if complete else ():
        family.require_valid(own)
    return checked
