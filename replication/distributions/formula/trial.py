"""Make a formula's family, finding by trial where it is a survival function."""

from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from replication.distributions.base import Parameter
from replication.distributions.formula.equations import Equations
from replication.distributions.formula.family import FAULTS, TAILS, Formula
from replication.distributions.formula.grammar import TIME, parse
from replication.distributions.formula.support import LINE, POSITIVE, UNIT
from replication.errors import InputError, unknown
from replication.limits import MAX_FORMULA_PARAMETERS

# None is 1, where a formula can be right by accident.
POSITIVE_TRIALS = (1.5, 0.5, 0.83, 1.21, 2.9)
REAL_TRIALS = (0.5, -0.4, 0.9, -0.85, 1.7, -1.9)
LEAST_VALID_SHARE = 0.05


@lru_cache(maxsize=64)
def build(name: str, text: str, is_cdf: bool, real: tuple[str, ...]) -> Formula:
    expression, symbols = parse(text, real)
    names = [own for own in symbols if own != TIME]
    _check_symbols(expression, symbols, names, real)
    survival = 1 - expression if is_cdf else expression
    parameters = [Parameter(own, -np.inf if own in real else 0) for own in names]
    trials = np.array(
        list(product(*(REAL_TRIALS if n in real else POSITIVE_TRIALS for n in names)))
    )
    values = dict(zip(names, trials.T[..., None], strict=True))

    first_faults = equations = None
    for support in (POSITIVE, UNIT, LINE):
        if support is LINE:
            expression, symbols = parse(text, (*real, TIME))
            survival = 1 - expression if is_cdf else expression
        if support is not UNIT:
            equations = Equations(survival, symbols[TIME], [symbols[own] for own in names])
        family = Formula(name, equations, symbols, parameters, support)
        faults = family.faults(values)
        first_faults = faults if first_faults is None else first_faults
        if np.mean(faults == 0) >= LEAST_VALID_SHARE:
            break
    else:
        raise _refusal(np.asarray(first_faults), is_cdf)
    family.parameters, is_inside = _with_ranges(parameters, trials, faults == 0)
    family.is_always_valid = bool((faults == 0)[is_inside].all())
    family.example = dict(zip(names, trials[np.argmax(faults == 0)].tolist(), strict=True))
    family.cancelling_tails = _cancelling_tails(family)
    family.text = f"1 - ({text})" if is_cdf else text
    family.recipe = build, (name, text, is_cdf, real)
    powers = (p for p in survival.atoms(sp.Pow) if p.base.free_symbols == {symbols[TIME]})
    family.exponents = frozenset(s.name for power in powers for s in power.exp.free_symbols)
    return family


def _check_symbols(
    expression: Any, symbols: dict[str, Any], names: list[str], real: tuple[str, ...]
) -> None:
    if symbols.get(TIME) not in expression.free_symbols:
        raise InputError(f"The formula must depend on the time, which is called {TIME}.")
    if not 1 <= len(names) <= MAX_FORMULA_PARAMETERS:
        raise InputError(
            f"A formula needs from 1 to {MAX_FORMULA_PARAMETERS} parameters, but this has "
            f"{len(names)}{': ' * bool(names)}{', '.join(names)}."
        )
    for name in set(real) - set(names):
        raise unknown("real parameter", name, names)
    for name in names:
        if symbols[name] not in expression.free_symbols:
            raise InputError(f"The parameter {name} cancels out of the formula.")


def _refusal(faults: np.ndarray, is_cdf: bool) -> InputError:
    fault = FAULTS[np.bincount(faults[faults > 0]).argmax()]
    subject = "1 minus the formula" if is_cdf else "The formula"
    other = "survival function" if is_cdf else "distribution function"
    hint = f" Is it the {other}?" if fault == "rises" else ""
    return InputError(
        f"{subject} is not a survival function: it {fault}. It must fall from 1 to 0 as t runs "
        f"from 0 to infinity, from 0 to 1, or over all numbers.{hint}"
    )


def _with_ranges(
    parameters: list[Parameter], trials: np.ndarray, is_valid: np.ndarray
) -> tuple[tuple[Parameter, ...], np.ndarray]:
    """A parameter that is valid on one side of 1 or of -1 alone gets that limit."""
    found = []
    is_inside = np.ones(len(trials), dtype=bool)
    for own, tried in zip(parameters, trials.T, strict=True):
        valid = tried[is_valid]
        if valid.max() < 1 and np.isclose(valid.max(), tried[tried < 1].max()):
            own = replace(own, upper=1, closed=True)
        if valid.min() > 1 and np.isclose(valid.min(), tried[tried > 1].min()):
            own = replace(own, lower=1, closed=True)
        elif own.lower < 0 and np.isclose(valid.min(), tried[tried > -1].min()):
            own = replace(own, lower=-1, closed=True)
        found.append(own)
        is_inside &= (own.lower <= tried) & (tried <= own.upper)
    return tuple(found), is_inside


def _cancelling_tails(family: Formula) -> tuple[int, ...]:
    """The sides on which even the rewritten formula loses digits, found against the integral."""
    point = family.coordinates(family.example)
    sides = []
    family.cancelling_tails = (1, -1)
    for side, hazard in ((1, 31.0), (-1, 1e-25)):
        time = family.time_at_hazard(np.array([hazard]), family.example)
        own, other = (family.equations.jet(TAILS[s], time, point)[0] for s in (side, -side))
        with np.errstate(all="ignore"):
            errors = np.array([own, np.log(-other)]) - family.integrated_tail(
                side, time[:, None], point
            )
        if not (np.abs(errors) < 1e-7).all():
            sides.append(side)
    return tuple(sides)
