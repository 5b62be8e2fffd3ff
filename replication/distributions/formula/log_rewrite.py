"""Rewrite the logarithm of a formula so that floating point keeps both of its tails.

As written, 1 - (1 - exp(-x))^a is 0 from x = 37. Rewritten, its logarithm is exact at any x.
"""

from collections.abc import Mapping
from functools import reduce
from math import prod
from typing import Any

import sympy as sp

from replication.distributions.formula.grammar import Phi
from replication.distributions.formula.primitives import (
    Expm1,
    Largest,
    LogFailed,
    LogMinusLogFailed,
    LogPhi,
    LogSoftplus,
    LogSum,
    Softplus,
)

# A factor and a logarithm, for factor × exp(logarithm). The factor is ±1 if the sign is known.
Scaled = tuple[Any, Any]
ONE = sp.S.One
ZERO = sp.S.Zero
MOST_TERMS = 60


class Rewriter:
    """``logs`` gives the symbol that stands for the logarithm of each positive symbol."""

    def __init__(self, logs: Mapping[Any, Any], time: Any) -> None:
        self.logs = logs
        self.time = {time, logs.get(time, time)}
        self._known: dict[Any, Scaled] = {}

    def log(self, formula: Any) -> Any:
        factor, log = self.scaled(formula)
        return (
            sp.nan if factor == -1 else log + (0 if factor == 1 else sp.log(factor, evaluate=False))
        )

    def value(self, formula: Any) -> Any:
        if formula.is_Atom:
            return sp.exp(self.logs[formula]) if formula in self.logs else formula
        if isinstance(formula, sp.log):
            return self.log(formula.args[0])
        if isinstance(formula, Phi) or (formula.is_Pow and not formula.exp.is_Integer):
            return sp.exp(self.scaled(formula)[1])
        if formula.is_Add and len(formula.args) == 2 and formula.has(sp.exp, sp.Pow, Phi):
            (sign, first), (other, second) = self._terms(formula)
            if sign in (1, -1) and other == -sign:
                return other * sp.exp(first) * Expm1(second - first)
        return formula.func(*map(self.value, formula.args))

    def scaled(self, formula: Any) -> Scaled:
        if formula not in self._known:
            self._known[formula] = self._scaled(formula)
        return self._known[formula]

    def _scaled(self, formula: Any) -> Scaled:
        if isinstance(formula, Phi):
            return ONE, LogPhi(self.value(formula.args[0]))
        if isinstance(formula, sp.exp):
            return ONE, self.value(formula.args[0])
        if formula.is_Pow and not formula.exp.is_Integer:
            return ONE, self.value(formula.exp) * self.log(formula.base)
        if formula.is_Pow:
            factor, log = self.scaled(formula.base)
            return factor**formula.exp, formula.exp * log
        if formula.is_Mul:
            return _product([*map(self.scaled, formula.args)])
        if formula.is_Add:
            return self._sum(formula)
        return _split(self.value(formula))

    def _terms(self, formula: Any) -> list[Scaled]:
        """Constants first, so that a sum is measured from what it is at time 0."""
        terms = map(self.scaled, formula.args)
        return sorted(terms, key=lambda term: (term[1].has(*self.time), not term[1].is_number))

    def _sum(self, formula: Any) -> Scaled:
        constant, rest = formula.as_coeff_Add()
        if constant and isinstance(-rest / constant, Phi):
            return self.scaled(constant * Phi(-(-rest / constant).args[0]))
        terms = self._terms(formula)
        if any(factor not in (1, -1) for factor, _ in terms):
            return _scaled_down(terms)
        sign = terms[0][0]
        own, opposed = ([log for factor, log in terms if factor == s] for s in (sign, -sign))
        if not opposed:
            return sign, self._log_sum(own)
        first = self._log_sum(own)
        second = self._log_sum(opposed)
        direction, log_gap = _split(second - first)
        if direction not in (1, -1):
            if first.has(*self.time):
                return _scaled_down(terms)
            return -sign * Expm1(second - first), first
        return -sign * direction, (second if direction == 1 else first) + LogFailed(log_gap)

    def _log_sum(self, logs: list[Any]) -> Any:
        """A first term that is constant stands apart, where it can cancel exactly."""
        total = logs[0]
        for log in logs[1:]:
            total = LogSum(total, log) if logs[0].has(*self.time) else total + Softplus(log - total)
        return total


def _scaled_down(terms: list[Scaled]) -> Scaled:
    largest = Largest(*(log for _, log in terms))
    return sum(factor * sp.exp(log - largest) for factor, log in terms), largest


def _product(parts: list[Scaled]) -> Scaled:
    return sp.Mul(*(factor for factor, _ in parts)), sp.Add(*(log for _, log in parts))


def _split(value: Any) -> Scaled:
    """An expression that is already rewritten, as its sign and its logarithm where they show."""
    if value.is_number and (value.is_positive or value.is_negative):
        return sp.sign(value), sp.log(abs(value))
    if isinstance(value, sp.exp):
        return ONE, value.args[0]
    if isinstance(value, Softplus):
        return ONE, LogSoftplus(*value.args)
    if isinstance(value, LogFailed):
        return -ONE, LogMinusLogFailed(*value.args)
    if isinstance(value, LogPhi):
        return -ONE, LogSoftplus(LogPhi(-value.args[0]) - value)
    if isinstance(value, Expm1) and (inner := _split(value.args[0]))[0] in (1, -1):
        return inner[0], LogFailed(inner[1]) + (value.args[0] if inner[0] == 1 else 0)
    if value.is_Mul:
        return _product([*map(_split, value.args)])
    if value.is_Pow and value.exp.is_Integer:
        factor, log = _split(value.base)
        return factor**value.exp, value.exp * log
    if value.is_Add:
        signs, logs = zip(*map(_split, value.args), strict=True)
        if set(signs) in ({1}, {-1}):
            return signs[0], reduce(LogSum, logs)
    return value, ZERO


def gathered(derivative: Any) -> Any:
    """The same over one denominator, where that cancels on paper what would cancel in rounding.

    The product rule gives Lindley's density as a difference; gathered, it is a product.
    """
    hidden: dict[Any, Any] = {}

    def hide(part: Any) -> Any:
        is_complement = part.is_Add and len(part.args) == 2 and part.has(sp.Function, sp.Pow)
        is_complement = is_complement and part.as_coeff_Add()[0] == 1 and _is_bare(1 - part)
        is_algebra = part.is_Add or part.is_Mul or (part.is_Pow and part.exp in (-2, -1, 2))
        if part.is_Atom or (is_algebra and not is_complement):
            return part.func(*map(hide, part.args)) if part.args else part
        if isinstance(part, sp.exp) and (power := part.args[0].as_coeff_Mul())[0] in (-2, 2):
            return hide(sp.exp(power[0] / 2 * power[1])) ** 2
        return hidden.setdefault(part, sp.Dummy())

    plain = hide(derivative)
    if not plain.has(sp.Add) or sp.count_ops(plain) > 2 * MOST_TERMS:
        return derivative
    above, below = sp.fraction(sp.together(plain))
    factors = sp.Mul.make_args(above)
    if max(map(_terms_in, factors)) > MOST_TERMS:
        return derivative
    tidy = [sp.factor_terms(sp.expand(factor)) for factor in factors]
    shortest = [min(pair, key=sp.count_ops) for pair in zip(factors, tidy, strict=True)]
    return (sp.Mul(*shortest) / below).xreplace({dummy: part for part, dummy in hidden.items()})


def _is_bare(part: Any) -> bool:
    return part.is_Function or (part.is_Pow and not part.exp.is_Integer)


def _terms_in(part: Any) -> int:
    """At most so many once it is multiplied out."""
    if part.is_Pow:
        return _terms_in(part.base) ** max(int(part.exp), 1) if part.exp.is_Integer else 1
    return (sum if part.is_Add else prod)(map(_terms_in, part.args))
