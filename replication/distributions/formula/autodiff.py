"""Expressions as a list of single operations, which SymPy differentiates and NumPy runs.

Differentiating one operation at a time keeps a Hessian a few times the size of its formula, where
differentiating the whole would make it grow exponentially with the nesting.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from replication.arrays import Floats

_OPERATIONS: dict[Any, Callable[..., Any]] = {
    sp.Add: lambda *terms: reduce(np.add, sorted(terms, key=_size)),
    sp.Mul: lambda *terms: reduce(np.multiply, sorted(terms, key=_size)),
    sp.Pow: lambda base, exponent: base**exponent,
    sp.exp: np.exp,
    sp.log: np.log,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.atan: np.arctan,
    sp.Abs: np.abs,
    sp.sign: np.sign,
}


def _size(array: Floats) -> int:
    """Parameters are combined before they meet the times, of which there are more."""
    return array.size


class Tape:
    def __init__(self, inputs: Sequence[Any]) -> None:
        self.inputs = list(inputs)
        self._steps: dict[Any, Any] = {}  # a result's symbol, then its operation
        self._recorded: dict[Any, Any] = {}
        self._derivatives: dict[tuple[Any, Any], Any] = {}

    def record(self, expression: Any) -> Any:
        """The symbol or number that stands for its value."""
        if expression.is_Atom:
            return expression
        if expression not in self._recorded:
            step = expression.func(*map(self.record, expression.args))
            if any(not part.is_Atom for part in step.args) or step.is_Atom:
                # SymPy has simplified it into something else.
                step = (
                    step.func(*map(self.record, step.args), evaluate=False) if step.args else step
                )
            if step.is_Atom or step in self._recorded:
                self._recorded[expression] = self._recorded.get(step, step)
            else:
                symbol = sp.Symbol(f"step{len(self._steps):06}")
                self._steps[symbol] = step
                self._recorded[step] = self._recorded[expression] = symbol
        return self._recorded[expression]

    def derivative(self, symbol: Any, by: Any) -> Any:
        if symbol not in self._steps:
            return sp.S.One if symbol == by else sp.S.Zero
        if (symbol, by) not in self._derivatives:
            step = self._steps[symbol]
            inner = {part: self.derivative(part, by) for part in sp.ordered(step.free_symbols)}
            chain = (step.diff(part) * slope for part, slope in inner.items() if slope != 0)
            self._derivatives[symbol, by] = self.record(sp.Add(*chain))
        return self._derivatives[symbol, by]

    def compile(self, outputs: Sequence[Any]) -> Callable[..., list[Floats]]:
        """A function from the inputs' values to the outputs'."""
        needed = set(outputs)
        plan = []
        for symbol, step in reversed(self._steps.items()):
            if symbol in needed:
                plan.append((symbol, step, set(step.args) - needed))
                needed |= set(step.args)
        place = {atom: index for index, atom in enumerate(dict.fromkeys([*self.inputs, *needed]))}
        blank = [_number(atom) if atom.is_number else None for atom in place]
        program = [
            (
                place[symbol],
                _OPERATIONS.get(step.func) or step.compute,
                [place[part] for part in step.args],
                [place[part] for part in last_used],
            )
            for symbol, step, last_used in reversed(plan)
        ]
        wanted = [place[output] for output in outputs]

        def run(*inputs: Any) -> list[Floats]:
            values: list[Any] = [*map(np.asarray, inputs), *blank[len(inputs) :]]
            with np.errstate(all="ignore"):
                for result, operation, arguments, finished in program:
                    values[result] = operation(*[values[index] for index in arguments])
                    for index in finished:
                        values[index] = None
            return [values[index] for index in wanted]

        return run


def _number(atom: Any) -> np.float64:
    return np.float64(float(atom) if atom.is_extended_real else np.nan)
