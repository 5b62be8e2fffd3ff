"""Loss functions, each of which turns one posterior expectation into an estimate.

- Squared error gives the mean, E[x].
- The general entropy loss with the constant q gives E[x^-q]^(-1 / q).
- The LINEX loss with the constant nu gives -log(E[exp(-nu x)]) / nu.
"""

from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError, unknown


@dataclass(frozen=True)
class Loss:
    """A loss whose estimate comes from E[x^power] or, if ``power`` is 0, from E[exp(growth x)]."""

    power: float = 1.0
    growth: float = 0.0

    @classmethod
    def parse(cls, text: object) -> "Loss":
        """Read a loss written as ``squared``, ``linex:NU`` or ``entropy:Q``."""
        kind, _, constant = str(text).lower().partition(":")
        if kind == "squared" and not constant:
            return cls()
        if kind not in ("linex", "entropy"):
            raise unknown("loss", text, ("squared", "linex:NU", "entropy:Q"))
        try:
            number = float(constant)
        except ValueError:
            number = np.nan
        if not np.isfinite(number) or number == 0:
            raise InputError(f"The {kind} loss needs a constant other than 0, as in {kind}:0.5.")
        if kind == "linex":
            return cls(power=0.0, growth=-number)
        return cls(power=-number)

    @property
    def gives_mean(self) -> bool:
        """Tell whether the estimate is the posterior mean."""
        return self.power == 1

    def log_integrand(self, x: Floats) -> Floats:
        """Return the logarithm of the function of x whose expectation is needed."""
        return self.power * np.log(x) if self.power else self.growth * x

    def estimate(self, log_expectation: Floats) -> Floats:
        """Return the Bayes estimate, given the logarithm of that expectation."""
        if self.power:
            return np.exp(log_expectation / self.power)
        return log_expectation / self.growth

    def expectation_of(self, name: str) -> str:
        """Write that expectation for a parameter, as a message shows it."""
        return f"E[{name}^{self.power:g}]" if self.power else f"E[exp({self.growth:g} {name})]"


MEAN = Loss(power=1.0)
# This is no one's loss, but a variance needs its expectation.
SECOND_MOMENT = Loss(power=2.0)
