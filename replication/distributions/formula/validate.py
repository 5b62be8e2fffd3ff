"""Checks of a formula, and what its trial values show."""

from dataclasses import replace
from typing import Any

import numpy as np

from replication.distributions.base import Parameter
from replication.distributions.formula.family import FAULTS, TAILS, Formula
from replication.distributions.formula.grammar import TIME
from replication.errors import InputError, unknown
from replication.limits import MAX_FORMULA_PARAMETERS


def check_symbols(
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


def refusal(faults: np.ndarray, is_cdf: bool) -> InputError:
    fault = FAULTS[np.bincount(faults[faults > 0]).argmax()]
    subject = "1 minus the formula" if is_cdf else "The formula"
    other = "survival function" if is_cdf else "distribution function"
    hint = f" Is it the {other}?" if fault == "rises" else ""
    return InputError(
        f"{subject} is not a survival function: it {fault}. It must fall from 1 to 0 as t runs "
        f"from 0 to infinity, from 0 to 1, or over all numbers.{hint}"
    )


def with_ranges(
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


def cancelling_tails(family: Formula) -> tuple[int, ...]:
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
