"""Automatic differentiation of SymPy expressions, and their evaluation by NumPy.

An expression is recorded on a tape: a list of single operations, each on inputs, numbers or the
results of earlier operations. A derivative is recorded on the same tape by the chain rule, one
operation at a time (forward mode), so it shares every result that is already there. No source
code is generated.

The alternative is to differentiate the whole expression and pass it to `sympy.lambdify` with
``cse=True``. That gives the same numbers and evaluates about as fast, but takes too long to
compile, because the derivatives are written out in full before their common parts are found.
These are CPU seconds to compile the log survival function and the log density, each with its
gradient and Hessian. All but Burr XII have four parameters.

=====================================================  ====  ========
Survival function                                      Tape  lambdify
=====================================================  ====  ========
Burr XII                                               0.02      0.08
exp(-a*t^d) times eight factors (1 + b*t^i)^(-c)       0.5      17
(1 - x)^a applied 14 times, starting from exp(-t)      0.5      15
A cumulative hazard of 24 terms, in 383 characters     1.2   over 40
=====================================================  ====  ========
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from replication.arrays import Floats


def _smallest_first(arrays: Sequence[Floats]) -> list[Floats]:
    """Order operands so that the parameters are combined before they meet the many times."""
    return sorted(arrays, key=lambda array: array.size)


# How NumPy computes SymPy's operations. Those of `primitives` have a method `compute` instead.
_OPERATIONS: dict[Any, Callable[..., Any]] = {
    sp.Add: lambda *terms: reduce(np.add, _smallest_first(terms)),
    sp.Mul: lambda *factors: reduce(np.multiply, _smallest_first(factors)),
    sp.Pow: lambda base, exponent: base**exponent,
    sp.exp: np.exp,
    sp.log: np.log,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.atan: np.arctan,
    sp.Abs: np.abs,
    sp.sign: np.sign,
}


class _Instruction(NamedTuple):
    """One operation of a compiled tape. The integers are positions in a list of values."""

    result: int
    operation: Callable[..., Any]
    arguments: list[int]
    last_used: list[int]  # the arguments that nothing needs afterwards, whose memory is freed


class Tape:
    """The operations that compute some expressions in the symbols ``inputs``, in order."""

    def __init__(self, inputs: Sequence[Any]) -> None:
        self.inputs = list(inputs)
        # For the symbol of each result, the single operation that gives it.
        self._steps: dict[Any, Any] = {}
        # For each expression met so far, the symbol or number that stands for it.
        self._recorded: dict[Any, Any] = {}
        self._derivatives: dict[tuple[Any, Any], Any] = {}

    def record(self, expression: Any) -> Any:
        """Put an expression on the tape, and return the symbol or number that stands for it."""
        if expression.is_Atom:
            return expression
        if expression not in self._recorded:
            step = expression.func(*map(self.record, expression.args))
            if not all(argument.is_Atom for argument in step.args):
                # SymPy has simplified the step into something that is nested again.
                step = step.func(*map(self.record, step.args), evaluate=False)
            self._recorded[expression] = self._record_step(step)
        return self._recorded[expression]

    def _record_step(self, step: Any) -> Any:
        """Return the symbol of a single operation's result, appending the operation if new."""
        if step.is_Atom:
            return step
        if step not in self._recorded:
            symbol = sp.Symbol(f"step{len(self._steps):06}")
            self._steps[symbol] = step
            self._recorded[step] = symbol
        return self._recorded[step]

    def derivative(self, symbol: Any, by: Any) -> Any:
        """Record the derivative of a result in the input ``by``, and return what stands for it."""
        if symbol not in self._steps:
            return sp.S.One if symbol == by else sp.S.Zero
        if (symbol, by) not in self._derivatives:
            step = self._steps[symbol]
            terms = []
            for argument in sp.ordered(step.free_symbols):
                inner_slope = self.derivative(argument, by)
                if inner_slope != 0:
                    terms.append(step.diff(argument) * inner_slope)
            self._derivatives[symbol, by] = self.record(sp.Add(*terms))
        return self._derivatives[symbol, by]

    def compile(self, outputs: Sequence[Any]) -> Callable[..., list[Floats]]:
        """Return a function from the values of the inputs to those of these recorded results."""
        instructions, positions = self._instructions(outputs)
        initial = [_as_float(atom) if atom.is_number else None for atom in positions]
        output_positions = [positions[output] for output in outputs]

        def run(*inputs: Any) -> list[Floats]:
            values: list[Any] = [*map(np.asarray, inputs), *initial[len(inputs) :]]
            with np.errstate(all="ignore"):
                for result, operation, arguments, last_used in instructions:
                    values[result] = operation(*[values[position] for position in arguments])
                    for position in last_used:
                        values[position] = None
            return [values[position] for position in output_positions]

        return run

    def _instructions(self, outputs: Sequence[Any]) -> tuple[list[_Instruction], dict[Any, int]]:
        """Return the operations that the outputs need, and each symbol's or number's position.

        The inputs have the first positions. The tape is read backwards, so the first use of a
        value that is met is the last one to be run.
        """
        positions = {symbol: position for position, symbol in enumerate(self.inputs)}
        for output in outputs:
            positions.setdefault(output, len(positions))
        needed = set(outputs)
        instructions = []
        for symbol, step in reversed(self._steps.items()):
            if symbol not in needed:
                continue
            for argument in step.args:
                positions.setdefault(argument, len(positions))
            instruction = _Instruction(
                result=positions[symbol],
                operation=_OPERATIONS.get(step.func) or step.compute,
                arguments=[positions[argument] for argument in step.args],
                last_used=[positions[argument] for argument in set(step.args) - needed],
            )
            instructions.append(instruction)
            needed.update(step.args)
        return instructions[::-1], positions


def _as_float(number: Any) -> np.float64:
    """Return a SymPy number as a float, or NaN if it is not real."""
    return np.float64(float(number) if number.is_extended_real else np.nan)
