"""What every lifetime distribution supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError

# Parameter name to a number, or to an array that broadcasts against the times.
Values = Mapping[str, Any]


@dataclass(frozen=True)
class Parameter:
    name: str
    lower: float = -np.inf
    upper: float = np.inf
    closed: bool = False  # whether its finite limits are themselves allowed

    @property
    def is_positive(self) -> bool:
        return self.lower == 0

    def check(self, value: object) -> float:
        """``value`` as a float, or an error that states the allowed range."""
        if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)):
            raise InputError(f"Parameter {self.name} must be a finite number, not {value!r}.")
        number = float(value)
        on_limit = self.closed and number in (self.lower, self.upper)
        if self.lower < number < self.upper or on_limit:
            return number
        if self.is_positive and self.upper == np.inf:
            allowed = "0 or more" if self.closed else "positive"
        else:
            allowed = f"between {self.lower:g} and {self.upper:g}"
        raise InputError(f"Parameter {self.name} must be {allowed}, not {number:g}.")


class Distribution(ABC):
    """A family of lifetime laws. It holds no parameter values: each call is given them."""

    name: str
    title: str
    parameters: tuple[Parameter, ...]
    # The parameters of a location-scale family besides those two.
    shapes: tuple[str, ...] = ()
    # No life is shorter than 0.
    positive_times: bool = True
    # The density at time 0 is finite and positive whatever the parameters.
    allows_zero_time: bool = False
    longest_life: float = np.inf
    # False where the support depends on the location, so that the score equations do not apply.
    regular: bool = True

    @abstractmethod
    def logpdf(self, time: Floats, values: Values) -> Floats: ...

    @abstractmethod
    def logsf(self, time: Floats, values: Values) -> Floats: ...

    @abstractmethod
    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        """The time at which the cumulative hazard, -log S, reaches ``hazard``."""

    def logcdf(self, time: Floats, values: Values) -> Floats:
        return log_one_minus_exp(self.logsf(time, values))

    def cdf(self, time: Floats, values: Values) -> Floats:
        return -np.expm1(self.logsf(time, values))

    def quantile(self, probability: Floats, values: Values) -> Floats:
        return self.time_at_hazard(-np.log1p(-probability), values)

    def mean(self, values: Values) -> Floats:
        """The mean life; infinite where the right tail is too heavy for one."""
        own = {name: np.asarray(value)[..., None] for name, value in values.items()}
        return mean_of(lambda hazard: self.time_at_hazard(hazard, own))

    def draw(self, hazard: Floats, values: Values) -> Floats:
        """`time_at_hazard` for simulation, where a family may trade its last digits for speed."""
        return self.time_at_hazard(hazard, values)

    def parameters_with(self, covariates: tuple[str, ...]) -> tuple[Parameter, ...]:
        """The parameters of the model that has these covariates."""
        if covariates:
            raise InputError(
                f"The {self.title} distribution takes no covariates: "
                "use weibull, lognormal, loglogistic, normal, skewnormal or jfst."
            )
        return self.parameters

    def require_valid(self, values: Values) -> None:
        """Refuse values that are each in range, but together describe no law."""
        return

    def at(self, values: Values, covariates: Values) -> Values:
        """This family's own parameters for units with the given covariates."""
        return values

    def __repr__(self) -> str:
        return f"<{self.title} distribution>"


def log_one_minus_exp(x: Floats) -> Floats:
    """log(1 - exp(x)) for x <= 0, accurate at both ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(x > -np.log(2), np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def mean_of(time_at_hazard: Callable[[Floats], Floats]) -> Floats:
    """A life's cumulative hazard is standard exponential, so integrate its time over that law.

    The trapezoid rule in v, where hazard = exp(v - exp(-v)), converges at a geometric rate.
    """
    v, step = np.linspace(-3.6, 6.3, 100, retstep=True)
    hazard = np.exp(v - np.exp(-v))
    with np.errstate(all="ignore"):
        terms = time_at_hazard(hazard) * (step * hazard * np.exp(-hazard) * (1 + np.exp(-v)))
        # Where the last time is out of range, the tail is judged by the last one that is not.
        known = np.isfinite(terms)
        last = np.take_along_axis(terms, known.sum(axis=-1, keepdims=True) - 1, axis=-1)[..., 0]
        total = np.where(known, terms, 0).sum(axis=-1)
        size = np.abs(np.where(known, terms, 0)).sum(axis=-1)
        return np.where(last > 1e-5 * size, np.inf, np.where(known.any(axis=-1), total, np.nan))
