"""Make a formula's family, finding by trial where it is a survival function."""

from functools import lru_cache
from itertools import product

import numpy as np
import sympy as sp

from replication.distributions.base import Parameter
from replication.distributions.formula import validate
from replication.distributions.formula.equations import Equations
from replication.distributions.formula.family import Formula
from replication.distributions.formula.grammar import TIME, parse
from replication.distributions.formula.support import LINE, POSITIVE, UNIT

# None is 1, where a formula can be right by accident.
POSITIVE_TRIALS = (1.5, 0.5, 0.83, 1.21, 2.9)
REAL_TRIALS = (0.5, -0.4, 0.9, -0.85, 1.7, -1.9)
LEAST_VALID_SHARE = 0.05


@lru_cache(maxsize=64)
def build(name: str, text: str, is_cdf: bool, real: tuple[str, ...]) -> Formula:
    expression, symbols = parse(text, real)
    names = [own for own in symbols if own != TIME]
    validate.check_symbols(expression, symbols, names, real)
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
        raise validate.refusal(np.asarray(first_faults), is_cdf)
    family.parameters, is_inside = validate.with_ranges(parameters, trials, faults == 0)
    family.is_always_valid = bool((faults == 0)[is_inside].all())
    family.example = dict(zip(names, trials[np.argmax(faults == 0)].tolist(), strict=True))
    family.cancelling_tails = validate.cancelling_tails(family)
    family.text = f"1 - ({text})" if is_cdf else text
    family.recipe = build, (name, text, is_cdf, real)
    powers = (p for p in survival.atoms(sp.Pow) if p.base.free_symbols == {symbols[TIME]})
    family.exponents = frozenset(s.name for power in powers for s in power.exp.free_symbols)
    return family
