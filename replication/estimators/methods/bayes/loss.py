"""Loss functions, each of which turns one posterior expectation into an estimate."""

from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError, unknown


@dataclass(frozen=True)
class Loss:
    """The estimate comes from E[x ** power] or, if ``power`` is 0, from E[exp(growth x)]."""

    power: float = 1.0
    growth: float = 0.0

    @classmethod
    def parse(cls, text: object) -> "Loss":
        """``squared``, ``linex:NU`` or ``entropy:Q``."""
        kind, _, constant = str(text).lower().partition(":")
        if kind not in ("squared", "linex", "entropy") or (kind == "squared" and constant):
            raise unknown("loss", text, ("squared", "linex:NU", "entropy:Q"))
        if kind == "squared":
            return cls()
        try:
            number = float(constant)
        except ValueError:
            number = np.nan
        if not np.isfinite(number) or number == 0:
            raise InputError(f"The {kind} loss needs a constant other than 0, as in {kind}:0.5.")
        return cls(0.0, -number) if kind == "linex" else cls(-number)

    def log_integrand(self, x: Floats) -> Floats:
        return self.power * np.log(x) if self.power else self.growth * x

    def estimate(self, log_expectation: Floats) -> Floats:
        return np.exp(log_expectation / self.power) if self.power else log_expectation / self.growth

    def expectation_of(self, name: str) -> str:
        return f"E[{name}^{self.power:g}]" if self.power else f"E[exp({self.growth:g} {name})]"
