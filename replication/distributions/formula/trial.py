"""Make a formula's family, finding by trial where it is a survival function.

The formula is evaluated at every combination of a few trial values of its parameters, first for
positive times, then for times from 0 to 1, and then for all numbers. The first range on which
enough of the trials give a survival function is its support.

Released pickles call `build` by this module's name, so it keeps its place and its arguments.
"""

from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from replication.arrays import Floats, Mask
from replication.distributions.base import Parameter
from replication.distributions.formula import validate
from replication.distributions.formula.equations import Equations
from replication.distributions.formula.family import Formula
from replication.distributions.formula.grammar import TIME, parse
from replication.distributions.formula.support import LINE, POSITIVE, UNIT

# None of the trial values is 1, where a formula can be right by accident.
POSITIVE_TRIALS = (1.5, 0.5, 0.83, 1.21, 2.9)
REAL_TRIALS = (0.5, -0.4, 0.9, -0.85, 1.7, -1.9)
# The share of the trials that must give a survival function.
LEAST_VALID_SHARE = 0.05


@lru_cache(maxsize=64)
def build(name: str, text: str, is_cdf: bool, real: tuple[str, ...]) -> Formula:
    """Return the family whose survival function, or with ``is_cdf`` whose cdf, is this text.

    ``real`` names the parameters that may be negative.
    """
    expression, symbols = parse(text, real)
    names = [symbol for symbol in symbols if symbol != TIME]
    validate.check_symbols(expression, symbols, names, real)
    choices = [REAL_TRIALS if parameter in real else POSITIVE_TRIALS for parameter in names]
    trials = np.array(list(product(*choices)))

    family, is_valid = _on_first_valid_support(name, text, is_cdf, real, trials)
    family.parameters = validate.with_ranges(family.parameters, trials, is_valid)
    is_in_range = validate.within_ranges(family.parameters, trials)
    family.is_always_valid = bool(is_valid[is_in_range].all())
    first_valid_trial = trials[np.argmax(is_valid)]
    family.example = dict(zip(names, first_valid_trial.tolist(), strict=True))
    family.cancelling_tails = validate.cancelling_tails(family)
    family.exponents = _exponents_of_time(family.survival, family.symbols[TIME])
    family.text = f"1 - ({text})" if is_cdf else text
    family.recipe = (build, (name, text, is_cdf, real))
    return family


def _on_first_valid_support(
    name: str, text: str, is_cdf: bool, real: tuple[str, ...], trials: Floats
) -> tuple[Formula, Mask]:
    """Return the family on the first support that suits it, and which trials are valid there.

    ``trials`` has a row for each trial and a column for each parameter.
    """
    equations, symbols = _equations(text, is_cdf, real)
    names = [symbol for symbol in symbols if symbol != TIME]
    parameters = [Parameter(each, lower=-np.inf if each in real else 0) for each in names]
    values = dict(zip(names, trials.T[..., None], strict=True))
    faults = {}
    for support in (POSITIVE, UNIT, LINE):
        if support is LINE:
            equations, symbols = _equations(text, is_cdf, (*real, TIME))
        family = Formula(name, equations, symbols, parameters, support)
        faults[support] = family.faults(values)
        is_valid = faults[support] == 0
        if np.mean(is_valid) >= LEAST_VALID_SHARE:
            return family, is_valid
    raise validate.refusal(faults[POSITIVE], is_cdf)


def _equations(text: str, is_cdf: bool, real: tuple[str, ...]) -> tuple[Equations, dict[str, Any]]:
    """Return the text's equations and its symbols, of which those in ``real`` may be negative."""
    expression, symbols = parse(text, real)
    survival = 1 - expression if is_cdf else expression
    parameters = [symbol for name, symbol in symbols.items() if name != TIME]
    return Equations(survival, symbols[TIME], parameters), symbols


def _exponents_of_time(survival: Any, time: Any) -> frozenset[str]:
    """Return the names in the exponent of any power whose base depends on the time alone."""
    names: set[str] = set()
    for power in survival.atoms(sp.Pow):
        if power.base.free_symbols == {time}:
            names.update(symbol.name for symbol in power.exp.free_symbols)
    return frozenset(names)
