"""Read a formula as data. No part of it is ever run as Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} power
power   = atom [("^" | "**") signed]
atom    = number | name | function "(" sum ")" | "(" sum ")"
"""

import re
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any

import sympy as sp

from replication.errors import InputError, unknown
from replication.limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH

TIME = "t"
LARGEST_NUMBER = 1e30
LARGEST_EXPONENT = 100
# SymPy's exact powers of anything larger can take for ever.
LARGEST_EXACT = 1_000
_TOKEN = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?|[^\W\d_]\w*|\*\*|\S")
_TYPOGRAPHY = str.maketrans("−×·[]{}", "-**()()")


class Phi(sp.Function):
    """The standard normal distribution function."""

    def fdiff(self, argindex: int = 1) -> Any:
        return sp.exp(-(self.args[0] ** 2) / 2) / sp.sqrt(2 * sp.pi)


FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "sqrt": sp.sqrt,
    "expm1": lambda x: sp.exp(x) - 1,
    "log1p": lambda x: sp.log(1 + x),
    "sinh": lambda x: (sp.exp(x) - sp.exp(-x)) / 2,
    "cosh": lambda x: (sp.exp(x) + sp.exp(-x)) / 2,
    "tanh": lambda x: 1 - 2 / (1 + sp.exp(2 * x)),
    "sin": sp.sin,
    "cos": sp.cos,
    "atan": sp.atan,
    "Phi": Phi,
    "erf": lambda x: 2 * Phi(sp.sqrt(2) * x) - 1,
    "erfc": lambda x: 2 * Phi(-sp.sqrt(2) * x),
}


def parse(text: str, real: Collection[str]) -> tuple[Any, dict[str, Any]]:
    """The expression, and its symbols in the order of their first use."""
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(
            f"The formula has {len(text):,} characters; the limit is {MAX_FORMULA_LENGTH}."
        )
    parser = _Parser([found[0] for found in _TOKEN.finditer(text.translate(_TYPOGRAPHY))], real)
    expression = parser.sum()
    if parser.tokens:
        raise parser.surprise("an operator")
    return expression, parser.symbols


class _Parser:
    def __init__(self, tokens: list[str], real: Collection[str]) -> None:
        self.tokens = tokens
        self.real = real
        self.depth = 0
        self.symbols: dict[str, Any] = {}

    def accept(self, *choices: str) -> str:
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in choices else ""

    def surprise(self, wanted: str) -> InputError:
        found = f"has {self.tokens[0]!r}" if self.tokens else "ends"
        hint = " Write each product with *." * (wanted == "an operator")
        return InputError(f"The formula {found} where {wanted} should stand.{hint}")

    def sum(self) -> Any:
        value = self.product()
        while sign := self.accept("+", "-"):
            value = value + self.product() if sign == "+" else value - self.product()
        return value

    def product(self) -> Any:
        value = self.signed()
        while sign := self.accept("*", "/"):
            value = _tame(value * self.signed() if sign == "*" else value / self.signed())
        return value

    def signed(self) -> Any:
        self.depth += 1
        if self.depth > MAX_FORMULA_DEPTH:
            raise InputError(f"The formula is nested more than {MAX_FORMULA_DEPTH} deep.")
        sign = 1
        while mark := self.accept("+", "-"):
            sign = -sign if mark == "-" else sign
        value = self.atom()
        if self.accept("^", "**"):
            if value.is_Symbol and value.name == "e":
                raise InputError("In a formula e would be a parameter: write exp(x) for e^x.")
            value = _tame(value ** _tame(self.signed(), LARGEST_EXPONENT))
        self.depth -= 1
        return sign * value

    def atom(self) -> Any:
        if self.accept("("):
            return self.closed()
        word = self.tokens[0] if self.tokens else ""
        if re.match(r"\.?\d", word, re.ASCII) and word.isascii():
            return _tame(sp.Rational(Fraction(self.tokens.pop(0))))
        if not word[:1].isalpha() or not re.sub("[0-9_]", "", word).isalpha():
            raise self.surprise("a number or a name")
        self.tokens.pop(0)
        if self.accept("("):
            if word not in FUNCTIONS:
                raise InputError(f"{unknown('function', word, FUNCTIONS)} For a product, write *.")
            argument = self.closed()
            return _tame(
                FUNCTIONS[word](_tame(argument, LARGEST_EXPONENT) if word == "exp" else argument)
            )
        if word in FUNCTIONS:
            raise self.surprise(f"the bracket after {word}")
        if word == "pi":
            return sp.pi
        kind = {"real": True} if word in self.real else {"positive": True}
        return self.symbols.setdefault(word, sp.Symbol(word, **kind))

    def closed(self) -> Any:
        value = self.sum()
        if not self.accept(")"):
            raise self.surprise("an operator" if self.tokens else "a closing bracket")
        return value


def _tame(value: Any, largest: float = LARGEST_NUMBER) -> Any:
    """Refuse a constant that is not a modest real number."""
    if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
        raise InputError("The formula divides by 0, or takes a root or logarithm of a negative.")
    is_large = any(
        not 1 / LARGEST_NUMBER < abs(n) < LARGEST_NUMBER for n in value.atoms(sp.Number) if n
    )
    if is_large or (value.is_number and not value.has(Phi) and abs(value.evalf(5)) > largest):
        raise InputError("The formula holds a constant that is too large or too small.")
    long = {
        n: sp.Float(n, 20) for n in value.atoms(sp.Rational) if max(abs(n.p), n.q) > LARGEST_EXACT
    }
    return value.xreplace(long)
