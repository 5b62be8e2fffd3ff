"""Rewrite the logarithm of a formula so that floating point keeps both of its tails.

As written, 1 - (1 - exp(-x))^a is 0 from x = 37. Rewritten, its logarithm is exact at any x.

Working outwards from the symbols, each part of the formula is put in the form factor × exp(log).
Products and powers then only add and multiply logarithms. Sums and differences use the functions
of `primitives`, which needs the terms' signs to be known. A sum whose signs are not known is
divided by its largest term, which prevents overflow but not cancellation.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from math import prod
from typing import Any, NamedTuple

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

ONE = sp.S.One
ZERO = sp.S.Zero
# A derivative is left as it is if it has more operations than this, or if one of its factors
# could multiply out to more terms than this.
MOST_OPERATIONS = 120
MOST_TERMS = 60


class Scaled(NamedTuple):
    """An expression in the form factor × exp(log)."""

    factor: Any
    log: Any

    @property
    def has_known_sign(self) -> bool:
        """Whether the factor is just 1 or -1."""
        return self.factor in (1, -1)


class Rewriter:
    """Rewrites expressions in the logarithms of their positive symbols.

    ``log_symbols`` gives the symbol that stands for the logarithm of each positive symbol, and
    ``time`` is the symbol of the time.
    """

    def __init__(self, log_symbols: Mapping[Any, Any], time: Any) -> None:
        self.log_symbols = log_symbols
        self.time_symbols = {time, log_symbols.get(time, time)}
        self._known: dict[Any, Scaled] = {}

    def log(self, formula: Any) -> Any:
        """Return a stable expression for the formula's logarithm: NaN if it is surely negative."""
        factor, log = self.scaled(formula)
        if factor == -1:
            return sp.nan
        if factor == 1:
            return log
        return log + sp.log(factor, evaluate=False)

    def value(self, formula: Any) -> Any:
        """Return a stable expression for the formula itself."""
        if formula in self.log_symbols:
            return sp.exp(self.log_symbols[formula])
        if formula.is_Atom:
            return formula
        if isinstance(formula, sp.log):
            return self.log(formula.args[0])
        if isinstance(formula, Phi) or _is_noninteger_power(formula):
            return sp.exp(self.scaled(formula).log)
        if formula.is_Add and len(formula.args) == 2 and formula.has(sp.exp, sp.Pow, Phi):
            first, second = self._terms(formula)
            if first.has_known_sign and second.factor == -first.factor:
                # exp(b) - exp(a) = exp(a) expm1(b - a)
                return second.factor * sp.exp(first.log) * Expm1(second.log - first.log)
        return formula.func(*map(self.value, formula.args))

    def scaled(self, formula: Any) -> Scaled:
        """Return the formula as factor × exp(log), working each formula out only once."""
        if formula not in self._known:
            self._known[formula] = self._scaled(formula)
        return self._known[formula]

    def _scaled(self, formula: Any) -> Scaled:
        """Apply the rule for the formula's outermost operation."""
        if isinstance(formula, Phi):
            return Scaled(ONE, LogPhi(self.value(formula.args[0])))
        if isinstance(formula, sp.exp):
            return Scaled(ONE, self.value(formula.args[0]))
        if _is_noninteger_power(formula):
            return Scaled(ONE, self.value(formula.exp) * self.log(formula.base))
        if formula.is_Pow:
            return _integer_power(self.scaled(formula.base), formula.exp)
        if formula.is_Mul:
            return _product([self.scaled(factor) for factor in formula.args])
        if formula.is_Add:
            return self._sum(formula)
        return _split(self.value(formula))

    def _depends_on_time(self, expression: Any) -> bool:
        """Say whether the expression holds the time or its logarithm."""
        return expression.has(*self.time_symbols)

    def _terms(self, formula: Any) -> list[Scaled]:
        """Return the terms of a sum: numbers, then other constants, then functions of the time.

        In this order a sum is measured from what it is at time 0.
        """

        def order(term: Scaled) -> tuple[bool, bool]:
            return self._depends_on_time(term.log), not term.log.is_number

        return sorted(map(self.scaled, formula.args), key=order)

    def _sum(self, formula: Any) -> Scaled:
        """Return a sum as factor × exp(log), without cancellation where the signs allow it."""
        constant, rest = formula.as_coeff_Add()
        if constant:
            subtracted = -rest / constant
            if isinstance(subtracted, Phi):
                # c - c Phi(z) = c Phi(-z)
                return self.scaled(constant * Phi(-subtracted.args[0]))

        terms = self._terms(formula)
        if not all(term.has_known_sign for term in terms):
            return _divided_by_largest(terms)
        sign = terms[0].factor
        added_logs = [term.log for term in terms if term.factor == sign]
        subtracted_logs = [term.log for term in terms if term.factor == -sign]
        first = self._log_sum(added_logs)
        if not subtracted_logs:
            return Scaled(sign, first)

        # The sum is sign × (exp(first) - exp(second)).
        second = self._log_sum(subtracted_logs)
        gap = _split(second - first)
        if gap.has_known_sign:
            larger = second if gap.factor == 1 else first
            return Scaled(-sign * gap.factor, larger + LogFailed(gap.log))
        if self._depends_on_time(first):
            return _divided_by_largest(terms)
        return Scaled(-sign * Expm1(second - first), first)

    def _log_sum(self, logs: Sequence[Any]) -> Any:
        """Return the logarithm of the sum of these logarithms' exponentials.

        A first term that is constant stands apart in the result, where it can cancel exactly.
        """
        if self._depends_on_time(logs[0]):
            return reduce(LogSum, logs)
        total = logs[0]
        for log in logs[1:]:
            total = total + Softplus(log - total)
        return total


def _is_noninteger_power(formula: Any) -> bool:
    """Say whether this is a power that is real only for a positive base."""
    return formula.is_Pow and not formula.exp.is_Integer


def _divided_by_largest(terms: Sequence[Scaled]) -> Scaled:
    """Return the sum of the terms, with the largest exponential taken out as its logarithm."""
    largest = Largest(*(term.log for term in terms))
    factor = sum(term.factor * sp.exp(term.log - largest) for term in terms)
    return Scaled(factor, largest)


def _product(parts: Sequence[Scaled]) -> Scaled:
    """Multiply the factors, and add the logarithms."""
    factor = sp.Mul(*(part.factor for part in parts))
    log = sp.Add(*(part.log for part in parts))
    return Scaled(factor, log)


def _integer_power(base: Scaled, exponent: Any) -> Scaled:
    """Raise the factor to the power, and multiply the logarithm by it."""
    return Scaled(base.factor**exponent, exponent * base.log)


def _split(value: Any) -> Scaled:
    """Return an expression that is already rewritten as its sign and the logarithm of its size.

    Where the sign does not show, the whole expression is the factor.
    """
    if value.is_number and (value.is_positive or value.is_negative):
        return Scaled(sp.sign(value), sp.log(abs(value)))
    if isinstance(value, sp.exp):
        return Scaled(ONE, value.args[0])
    if isinstance(value, Softplus):
        return Scaled(ONE, LogSoftplus(*value.args))
    if isinstance(value, LogFailed):
        return Scaled(-ONE, LogMinusLogFailed(*value.args))
    if isinstance(value, LogPhi):
        # -log Phi(z) = log(1 + Phi(-z) / Phi(z))
        return Scaled(-ONE, LogSoftplus(LogPhi(-value.args[0]) - value))
    if isinstance(value, Expm1):
        exponent = _split(value.args[0])
        if exponent.factor == 1:
            # exp(z) - 1 = exp(z) (1 - exp(-z))
            return Scaled(ONE, LogFailed(exponent.log) + value.args[0])
        if exponent.factor == -1:
            return Scaled(-ONE, LogFailed(exponent.log))
    if value.is_Mul:
        return _product([_split(factor) for factor in value.args])
    if value.is_Pow and value.exp.is_Integer:
        return _integer_power(_split(value.base), value.exp)
    if value.is_Add:
        terms = [_split(term) for term in value.args]
        if {term.factor for term in terms} in ({1}, {-1}):
            logs = [term.log for term in terms]
            return Scaled(terms[0].factor, reduce(LogSum, logs))
    return Scaled(value, ZERO)


def over_one_denominator(derivative: Any) -> Any:
    """Return the derivative as one fraction, to cancel on paper what would cancel in rounding.

    The product rule gives Lindley's density as a difference; over one denominator it is a
    product. A derivative that has no sum, or is too large, is returned as it is.
    """
    placeholders: dict[Any, Any] = {}
    rational = _as_rational_function(derivative, placeholders)
    if not rational.has(sp.Add) or sp.count_ops(rational) > MOST_OPERATIONS:
        return derivative
    numerator, denominator = sp.fraction(sp.together(rational))
    factors = sp.Mul.make_args(numerator)
    if max(map(_most_expanded_terms, factors)) > MOST_TERMS:
        return derivative
    shortest = []
    for factor in factors:
        expanded = sp.factor_terms(sp.expand(factor))
        shortest.append(min(factor, expanded, key=sp.count_ops))
    originals = {placeholder: part for part, placeholder in placeholders.items()}
    return (sp.Mul(*shortest) / denominator).xreplace(originals)


def _as_rational_function(part: Any, placeholders: dict[Any, Any]) -> Any:
    """Replace all but sums, products, squares and reciprocals by symbols, noting each one.

    A complement such as 1 - exp(-x) is replaced whole: `Rewriter` can keep its digits only if it
    is not multiplied out.
    """
    if part.is_Atom:
        return part
    is_algebra = part.is_Add or part.is_Mul or (part.is_Pow and part.exp in (-2, -1, 2))
    if is_algebra and not _is_complement(part):
        arguments = [_as_rational_function(argument, placeholders) for argument in part.args]
        return part.func(*arguments)
    if isinstance(part, sp.exp):
        coefficient, rest = part.args[0].as_coeff_Mul()
        if coefficient in (-2, 2):
            # SymPy writes the square of exp(x) as exp(2x), which hides that they are related.
            root = sp.exp(coefficient / 2 * rest)
            return _as_rational_function(root, placeholders) ** 2
    return placeholders.setdefault(part, sp.Dummy())


def _is_complement(part: Any) -> bool:
    """Say whether this is 1 minus a function, or 1 minus a power that is not a whole one."""
    if not (part.is_Add and len(part.args) == 2 and part.has(sp.Function, sp.Pow)):
        return False
    constant, _ = part.as_coeff_Add()
    if constant != 1:
        return False
    subtracted = 1 - part
    return subtracted.is_Function or _is_noninteger_power(subtracted)


def _most_expanded_terms(part: Any) -> int:
    """Return an upper bound on the number of terms that the part has once multiplied out."""
    if _is_noninteger_power(part):
        return 1
    if part.is_Pow:
        return _most_expanded_terms(part.base) ** max(int(part.exp), 1)
    counts = [_most_expanded_terms(argument) for argument in part.args]
    return sum(counts) if part.is_Add else prod(counts)
