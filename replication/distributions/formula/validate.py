"""Checks of a formula: its symbols, the ranges of its parameters, and the accuracy of its tails.

Throughout, ``trials`` has a row for each trial of the formula and a column for each parameter.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.base import Parameter
from replication.distributions.formula.family import FAULTS, TAILS, Formula
from replication.distributions.formula.grammar import TIME
from replication.distributions.formula.support import LOWER, UPPER
from replication.errors import InputError, unknown
from replication.limits import MAX_FORMULA_PARAMETERS

# The cumulative hazard at which each tail is compared with the integral of the density.
FAR_HAZARDS = {UPPER: 31.0, LOWER: 1e-25}
# The difference between their logarithms from which the tail counts as cancelling.
TAIL_TOLERANCE = 1e-7


def check_symbols(
    expression: Any, symbols: dict[str, Any], names: Sequence[str], real: Sequence[str]
) -> None:
    """Refuse a formula that lacks the time, or whose parameters ``names`` cannot be estimated."""
    if symbols.get(TIME) not in expression.free_symbols:
        raise InputError(f"The formula must depend on the time, which is called {TIME}.")
    if not 1 <= len(names) <= MAX_FORMULA_PARAMETERS:
        listed = f": {', '.join(names)}" if names else ""
        raise InputError(
            f"A formula needs from 1 to {MAX_FORMULA_PARAMETERS} parameters, but this has "
            f"{len(names)}{listed}."
        )
    for name in real:
        if name not in names:
            raise unknown("real parameter", name, names)
    for name in names:
        if symbols[name] not in expression.free_symbols:
            raise InputError(f"The parameter {name} cancels out of the formula.")


def refusal(faults: Ints, is_cdf: bool) -> InputError:
    """Return the error that names the commonest of the trials' faults."""
    counts = np.bincount(faults[faults > 0])
    fault = FAULTS[counts.argmax()]
    subject = "1 minus the formula" if is_cdf else "The formula"
    other = "survival function" if is_cdf else "distribution function"
    hint = f" Is it the {other}?" if fault == "rises" else ""
    return InputError(
        f"{subject} is not a survival function: it {fault}. It must fall from 1 to 0 as t runs "
        f"from 0 to infinity, from 0 to 1, or over all numbers.{hint}"
    )


def with_ranges(
    parameters: Sequence[Parameter], trials: Floats, is_valid: Mask
) -> tuple[Parameter, ...]:
    """Return the parameters, each with the limits that the valid trials show."""
    columns = zip(parameters, trials.T, strict=True)
    return tuple(_with_range(parameter, tried, tried[is_valid]) for parameter, tried in columns)


def _with_range(parameter: Parameter, tried: Floats, valid: Floats) -> Parameter:
    """Give a parameter the limit 1 or -1, if its valid values run up to it but not past it."""
    highest = valid.max()
    lowest = valid.min()
    if highest < 1 and np.isclose(highest, tried[tried < 1].max()):
        parameter = replace(parameter, upper=1, closed=True)
    if lowest > 1 and np.isclose(lowest, tried[tried > 1].min()):
        parameter = replace(parameter, lower=1, closed=True)
    elif parameter.lower < 0 and np.isclose(lowest, tried[tried > -1].min()):
        parameter = replace(parameter, lower=-1, closed=True)
    return parameter


def within_ranges(parameters: Sequence[Parameter], trials: Floats) -> Mask:
    """Say for each trial whether every parameter is within its limits."""
    lower = np.array([parameter.lower for parameter in parameters])
    upper = np.array([parameter.upper for parameter in parameters])
    is_within = (lower <= trials) & (trials <= upper)
    return np.logical_and.reduce(is_within, axis=1)


def cancelling_tails(family: Formula) -> tuple[int, ...]:
    """Return the sides on which even the rewritten formula loses digits.

    Far out on each side, at the family's example values, the tail's probability and 1 minus the
    other tail's are both compared with the integral of the density. To find those far times
    safely, this sets the family's own ``cancelling_tails`` to both sides.
    """
    point = family.coordinates(family.example)
    family.cancelling_tails = (UPPER, LOWER)
    sides = []
    for side, hazard in FAR_HAZARDS.items():
        time = family.time_at_hazard(np.array([hazard]), family.example)
        log_tail = family.equations.jet(TAILS[side], time, point)[0]
        log_other_tail = family.equations.jet(TAILS[-side], time, point)[0]
        log_integral = family.integrated_tail(side, time[:, None], point)
        with np.errstate(all="ignore"):
            # For a small probability p, -log(1 - p) is p.
            errors = np.array([log_tail, np.log(-log_other_tail)]) - log_integral
        if not (np.abs(errors) < TAIL_TOLERANCE).all():
            sides.append(side)
    return tuple(sides)
