"""A formula's log survival, log distribution and log density, with their derivatives."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import sympy as sp

from replication.arrays import Floats
from replication.distributions.formula.autodiff import Tape
from replication.distributions.formula.log_rewrite import Rewriter, gathered
from replication.distributions.jets import Jet
from replication.errors import InputError

# Of the density, beyond which SymPy would take more than seconds.
MOST_OPERATIONS = 2_500


class Equations:
    """They are functions of coordinates: a positive parameter's logarithm, or a real one itself."""

    def __init__(self, survival: Any, time: Any, parameters: Sequence[Any]) -> None:
        self.survival = survival
        self.time = time
        density = -survival.diff(time)
        if sp.count_ops(density) > MOST_OPERATIONS:
            raise InputError("The formula is too long or nested too deeply to differentiate.")
        self.density = gathered(density)
        symbols = (time, *parameters)
        logs = {s: sp.Symbol(f"log {s.name}", real=True) for s in symbols if s.is_positive}
        # The formula's own names could be those of the tape's steps.
        own = {logs.get(s, s): sp.Symbol(f"input{index}") for index, s in enumerate(symbols)}
        rewriter = Rewriter(logs, time)
        self._tape = Tape(list(own.values()))
        parts = {"survival": survival, "distribution": 1 - survival, "density": self.density}
        self._logs = {
            name: self._tape.record(rewriter.log(part).xreplace(own))
            for name, part in parts.items()
        }
        self._compiled = cache(self._compile)

    def _compile(self, part: str, by: tuple[int, ...]) -> Callable[..., list[Floats]]:
        tape = self._tape
        value = self._logs[part]
        coordinates = [tape.inputs[1 + index] for index in by]
        first = {u: tape.derivative(value, u) for u in coordinates}
        pairs = combinations_with_replacement(coordinates, 2)
        return tape.compile(
            [value, *first.values(), *(tape.derivative(first[a], b) for a, b in pairs)]
        )

    def jet(self, part: str, time: Floats, point: Sequence[Any], by: tuple[int, ...] = ()) -> Jet:
        """The logarithm of ``part``, with its derivatives in the coordinates ``by``."""
        with np.errstate(all="ignore"):
            results = self._compiled(part, by)(
                np.log(time) if self.time.is_positive else time, *point
            )
        out = np.empty((len(results), *np.broadcast(time, *point).shape))
        for index, result in enumerate(results):
            out[index] = result
        return out
