"""Read a formula as data. No part of it is ever run as Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} power
power   = atom [("^" | "**") signed]
atom    = number | name | function "(" sum ")" | "(" sum ")"

The parser descends recursively, with one method for each of these rules.
"""

import re
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any

import sympy as sp

from replication.errors import InputError, unknown
from replication.limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH

TIME = "t"
# A constant must lie between this and its reciprocal, unless it is 0.
LARGEST_NUMBER = 1e30
# The limit for a constant that is an exponent, or the argument of exp.
LARGEST_EXPONENT = 100
# A fraction with a larger numerator or denominator becomes a float of so many digits, since
# SymPy's exact powers of it can take for ever.
LARGEST_EXACT = 1_000
FLOAT_DIGITS = 20

# A number, a name, the operator **, or any other single character.
_TOKEN = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?|[^\W\d_]\w*|\*\*|\S")
_TYPOGRAPHY = str.maketrans("−×·[]{}", "-**()()")


class Phi(sp.Function):
    """The standard normal distribution function."""

    def fdiff(self, argindex: int = 1) -> Any:
        (z,) = self.args
        return sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)


# Most are spelled out in exp, log and Phi, the functions whose tails `log_rewrite` can keep.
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
    """Return the formula's SymPy expression, and its symbols by name in the order of first use.

    The symbols that ``real`` names are real, and the others positive.
    """
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(
            f"The formula has {len(text):,} characters; the limit is {MAX_FORMULA_LENGTH}."
        )
    tokens = [match[0] for match in _TOKEN.finditer(text.translate(_TYPOGRAPHY))]
    parser = _Parser(tokens, real)
    expression = parser.sum()
    if parser.tokens:
        raise parser.missing_operator()
    return expression, parser.symbols


class _Parser:
    """The tokens that are still to be read, and the symbols that have been met."""

    def __init__(self, tokens: list[str], real: Collection[str]) -> None:
        self.tokens = tokens
        self.real = real
        self.depth = 0
        self.symbols: dict[str, Any] = {}

    def peek(self) -> str:
        """Return the next token without consuming it, or '' at the end."""
        return self.tokens[0] if self.tokens else ""

    def take(self) -> str:
        """Consume the next token and return it."""
        return self.tokens.pop(0)

    def expected(self, wanted: str) -> InputError:
        """Return the error for a next token that is not what the grammar wants."""
        found = f"has {self.peek()!r}" if self.tokens else "ends"
        return InputError(f"The formula {found} where {wanted} should stand.")

    def missing_operator(self) -> InputError:
        """Return the error for two operands in a row, which are usually meant as a product."""
        return InputError(f"{self.expected('an operator')} Write each product with *.")

    def sum(self) -> Any:
        """Read products that are joined by + or -."""
        value = self.product()
        while self.peek() in ("+", "-"):
            operator = self.take()
            term = self.product()
            value = value + term if operator == "+" else value - term
        return value

    def product(self) -> Any:
        """Read signed powers that are joined by * or /."""
        value = self.signed()
        while self.peek() in ("*", "/"):
            operator = self.take()
            factor = self.signed()
            value = value * factor if operator == "*" else value / factor
            value = _check_constants(value)
        return value

    def signed(self) -> Any:
        """Read a power after any signs, counting the depth, since all nesting passes here."""
        self.depth += 1
        if self.depth > MAX_FORMULA_DEPTH:
            raise InputError(f"The formula is nested more than {MAX_FORMULA_DEPTH} deep.")
        sign = 1
        while self.peek() in ("+", "-"):
            if self.take() == "-":
                sign = -sign
        value = self.power()
        self.depth -= 1
        return sign * value

    def power(self) -> Any:
        """Read an atom, and its exponent if it has one."""
        base = self.atom()
        if self.peek() not in ("^", "**"):
            return base
        self.take()
        if base.is_Symbol and base.name == "e":
            raise InputError("In a formula e would be a parameter: write exp(x) for e^x.")
        exponent = _check_constants(self.signed(), LARGEST_EXPONENT)
        return _check_constants(base**exponent)

    def atom(self) -> Any:
        """Read a number, a name, a function with its argument, or a sum in brackets."""
        if self.peek() == "(":
            return self.bracketed()
        if _is_number(self.peek()):
            return _check_constants(sp.Rational(Fraction(self.take())))
        if not _is_name(self.peek()):
            raise self.expected("a number or a name")
        name = self.take()
        if self.peek() == "(":
            return self.call(name)
        if name in FUNCTIONS:
            raise self.expected(f"the bracket after {name}")
        if name == "pi":
            return sp.pi
        assumption = {"real": True} if name in self.real else {"positive": True}
        return self.symbols.setdefault(name, sp.Symbol(name, **assumption))

    def call(self, name: str) -> Any:
        """Read an argument in brackets, and apply the named function to it."""
        if name not in FUNCTIONS:
            raise InputError(f"{unknown('function', name, FUNCTIONS)} For a product, write *.")
        argument = self.bracketed()
        if name == "exp":
            argument = _check_constants(argument, LARGEST_EXPONENT)
        return _check_constants(FUNCTIONS[name](argument))

    def bracketed(self) -> Any:
        """Read the opening bracket that stands next, a sum, and the closing bracket."""
        self.take()
        value = self.sum()
        if not self.tokens:
            raise self.expected("a closing bracket")
        if self.peek() != ")":
            raise self.missing_operator()
        self.take()
        return value


def _is_number(token: str) -> bool:
    """Say whether the token is a number in ASCII digits."""
    return token.isascii() and re.match(r"\.?\d", token) is not None


def _is_name(token: str) -> bool:
    """Say whether the token is a letter followed by letters, ASCII digits or underscores."""
    return token[:1].isalpha() and re.sub("[0-9_]", "", token).isalpha()


def _check_constants(value: Any, largest: float = LARGEST_NUMBER) -> Any:
    """Refuse constants that are not modest real numbers, and turn long fractions into floats.

    ``largest`` limits the size of the whole expression, if that is itself a constant.
    """
    if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
        raise InputError("The formula divides by 0, or takes a root or logarithm of a negative.")
    sizes = [abs(number) for number in value.atoms(sp.Number) if number]
    is_modest = all(1 / LARGEST_NUMBER < size < LARGEST_NUMBER for size in sizes)
    can_evaluate = value.is_number and not value.has(Phi)
    if not is_modest or (can_evaluate and abs(value.evalf(5)) > largest):
        raise InputError("The formula holds a constant that is too large or too small.")
    as_floats = {}
    for fraction in value.atoms(sp.Rational):
        if max(abs(fraction.p), fraction.q) > LARGEST_EXACT:
            as_floats[fraction] = sp.Float(fraction, FLOAT_DIGITS)
    return value.xreplace(as_floats)
