"""A formula's log survival, log distribution and log density, with their derivatives."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import sympy as sp

from replication.arrays import Floats
from replication.distributions.formula.autodiff import Tape
from replication.distributions.formula.log_rewrite import Rewriter, over_one_denominator
from replication.distributions.jets import Jet
from replication.errors import InputError

# The size of a density beyond which SymPy would take more than seconds.
MOST_OPERATIONS = 2_500


class Equations:
    """The logarithms of a formula's three parts: "survival", "distribution" and "density".

    They are functions of the time and of coordinates. The coordinate of a positive parameter is
    its logarithm, and that of a real parameter is the parameter itself. ``survival`` is a SymPy
    expression in the symbols ``time`` and ``parameters``.
    """

    def __init__(self, survival: Any, time: Any, parameters: Sequence[Any]) -> None:
        self.survival = survival
        self.time = time
        density = -survival.diff(time)
        if sp.count_ops(density) > MOST_OPERATIONS:
            raise InputError("The formula is too long or nested too deeply to differentiate.")
        self.density = over_one_denominator(density)

        log_symbols = {}
        # The inputs are renamed, since the formula's own names could be those of the tape's steps.
        inputs = {}
        for index, symbol in enumerate((time, *parameters)):
            coordinate = symbol
            if symbol.is_positive:
                coordinate = sp.Symbol(f"log {symbol.name}", real=True)
                log_symbols[symbol] = coordinate
            inputs[coordinate] = sp.Symbol(f"input{index}")

        rewriter = Rewriter(log_symbols, time)
        self._tape = Tape(list(inputs.values()))
        self._recorded_logs = {}
        parts = {"survival": survival, "distribution": 1 - survival, "density": self.density}
        for part, expression in parts.items():
            logarithm = rewriter.log(expression).xreplace(inputs)
            self._recorded_logs[part] = self._tape.record(logarithm)
        self._compiled = cache(self._compile)

    def _compile(self, part: str, by: tuple[int, ...]) -> Callable[..., list[Floats]]:
        """Return a function of the tape's inputs that gives the rows of `jet`."""
        tape = self._tape
        value = self._recorded_logs[part]
        coordinates = [tape.inputs[1 + index] for index in by]  # The time is input 0.
        gradient = {coordinate: tape.derivative(value, coordinate) for coordinate in coordinates}
        pairs = combinations_with_replacement(coordinates, 2)
        hessian = [tape.derivative(gradient[row], column) for row, column in pairs]
        return tape.compile([value, *gradient.values(), *hessian])

    def jet(self, part: str, time: Floats, point: Sequence[Any], by: tuple[int, ...] = ()) -> Jet:
        """Return the logarithm of ``part``, with its derivatives in the coordinates ``by``.

        ``point`` holds each parameter's coordinate, and ``by`` holds positions in it. The first
        axis of the result runs over the value, the gradient, and the Hessian's upper triangle row
        by row. The other axes are those of ``time`` and ``point``, broadcast together.
        """
        evaluate = self._compiled(part, by)
        with np.errstate(all="ignore"):
            time_coordinate = np.log(time) if self.time.is_positive else time
            rows = evaluate(time_coordinate, *point)
        stacked = np.empty((len(rows), *np.broadcast(time, *point).shape))
        for index, row in enumerate(rows):
            stacked[index] = row
        return stacked
