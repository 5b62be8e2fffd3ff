"""What every lifetime distribution supplies.

The estimators ask a family for what they need through `Distribution`. They never recognise a
family by its class, its name or the names of its parameters.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from replication.arrays import Floats, Mask
from replication.errors import InputError

# Parameter name to a number, or to an array that broadcasts against the times.
Values = Mapping[str, Any]

# A mean is taken to be infinite if the last term of its sum is more than this share of the whole.
UNFINISHED_TAIL = 1e-5


@dataclass(frozen=True)
class Parameter:
    """A parameter's name and its range.

    Attributes
    ----------
    name : str
    lower, upper : float
        The limits of the range. The solvers serve the whole line and ranges that start at 0.
    closed : bool
        Whether the finite limits are themselves allowed.
    """

    name: str
    lower: float = -np.inf
    upper: float = np.inf
    closed: bool = False

    @property
    def is_positive(self) -> bool:
        """Tell whether the range starts at 0."""
        return self.lower == 0

    def check(self, value: object) -> float:
        """Return ``value`` as a float, or raise an error that states the allowed range."""
        if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)):
            raise InputError(f"Parameter {self.name} must be a finite number, not {value!r}.")
        number = float(value)
        is_on_limit = self.closed and number in (self.lower, self.upper)
        if self.lower < number < self.upper or is_on_limit:
            return number
        if self.is_positive and self.upper == np.inf:
            allowed = "0 or more" if self.closed else "positive"
        else:
            allowed = f"between {self.lower:g} and {self.upper:g}"
        raise InputError(f"Parameter {self.name} must be {allowed}, not {number:g}.")


class DefaultPrior(NamedTuple):
    """A gamma prior that a family chooses for one of its parameters."""

    shape: Any
    rate: Any
    description: str  # the prior in words, for the fit's message


class Distribution(ABC):
    """A family of lifetime laws. It holds no parameter values: each call is given them.

    A new family subclasses `LocationScale` or `ShapeScale`, not this class.

    Attributes
    ----------
    name : str
        What the user types to choose the family.
    title : str
        What a sentence calls it.
    parameters : tuple of Parameter
    shapes : tuple of str
        The parameters of a location-scale family besides the location and the scale.
    positive_times : bool
        Whether no life is shorter than 0.
    allows_zero_time : bool
        Whether the density at time 0 is finite and positive, whatever the parameters.
    longest_life : float
        The upper end of the support.
    is_location_scale : bool
        Whether this is a `LocationScale`, which has pivots and a probability paper of its own.
    is_exponential : bool
        Whether the hazard is constant from a threshold on, as the explicit estimators assume.
    text : str
        The survival function as the user typed it, if the family came from a formula.
    example : mapping
        Values of the parameters at which the family is a valid law, if it names any.
    """

    name: str
    title: str
    parameters: tuple[Parameter, ...]
    shapes: tuple[str, ...] = ()
    positive_times: bool = True
    allows_zero_time: bool = False
    longest_life: float = np.inf
    is_location_scale: bool = False
    is_exponential: bool = False
    text: str = ""
    example: Mapping[str, float] = MappingProxyType({})

    # The law itself.

    @abstractmethod
    def logpdf(self, time: Floats, values: Values) -> Floats:
        """Return the logarithm of the density."""

    @abstractmethod
    def logsf(self, time: Floats, values: Values) -> Floats:
        """Return the logarithm of the survival function S."""

    @abstractmethod
    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        """Return the time at which the cumulative hazard, -log S, reaches ``hazard``."""

    def logcdf(self, time: Floats, values: Values) -> Floats:
        """Return the logarithm of the distribution function F."""
        return log_one_minus_exp(self.logsf(time, values))

    def cdf(self, time: Floats, values: Values) -> Floats:
        """Return the chance of failing by ``time``."""
        return -np.expm1(self.logsf(time, values))

    def quantile(self, probability: Floats, values: Values) -> Floats:
        """Return the time by which this share of the units has failed."""
        return self.time_at_hazard(-np.log1p(-probability), values)

    def mean(self, values: Values) -> Floats:
        """Return the mean life, which is infinite where the right tail is too heavy for one."""
        with_last_axis = {name: np.asarray(value)[..., None] for name, value in values.items()}
        return mean_of(lambda hazard: self.time_at_hazard(hazard, with_last_axis))

    def draw(self, hazard: Floats, values: Values) -> Floats:
        """Return `time_at_hazard` for a simulation, which may trade the last digits for speed."""
        return self.time_at_hazard(hazard, values)

    def require_valid(self, values: Values) -> None:
        """Refuse values that are each in range, but together describe no law."""
        return

    def is_invalid(self, values: Values) -> Mask | None:
        """Tell which rows of values describe no law, or return None if that cannot happen."""
        return None

    # Covariates.

    def parameters_with(self, covariates: tuple[str, ...]) -> tuple[Parameter, ...]:
        """Return the parameters of the model that has these covariates."""
        if covariates:
            raise InputError(
                f"The {self.title} distribution takes no covariates: "
                "use weibull, lognormal, loglogistic, normal, skewnormal or jfst."
            )
        return self.parameters

    def at(self, values: Values, covariates: Values) -> Values:
        """Return the family's own parameters for units with the given covariates."""
        return values

    # What the estimators ask.

    @property
    def solver_name(self) -> str:
        """Name the entry of ``estimators.ml.solvers.SOLVERS`` that fits this family."""
        raise InputError("To be fitted, a family must subclass LocationScale or ShapeScale.")

    @property
    def integrator_name(self) -> str:
        """Name the best way to integrate a posterior: ``grid`` serves every family."""
        return "grid"

    @property
    def threshold_name(self) -> str | None:
        """Name the parameter before which nothing can fail, if there is one.

        The likelihood is not regular in such a parameter, so the usual theory fails for it.
        """
        return None

    @property
    def form_name(self) -> str | None:
        """Name the parameter that must be known before a test without failures bounds the life."""
        return None

    def search_limits(self, parameter: Parameter) -> Floats:
        """Return the lowest and the highest value at which a search should try the parameter."""
        return np.array([parameter.lower, parameter.upper], dtype=float)

    def usual_shapes(self) -> dict[str, float]:
        """Return an unremarkable value of each of ``shapes``, at which a first fit may hold it."""
        return {}

    def spread(self, values: Values) -> Any:
        """Return the width of the law in the unit of its location, or None if it has no location.

        Where an estimate has no standard error, a search takes its step size from this.
        """
        return None

    def natural_size(self, name: str, latest_time: Floats) -> Floats | None:
        """Return a step size for a parameter that can be 0 and has a unit, or else None."""
        return None

    def to_working(self, values: Values, free: Collection[str]) -> dict[str, Any]:
        """Return the parameters in a form in which the log-likelihood is nearer to a quadratic.

        The names stay, and only the ``free`` ones may change. Complex numbers must be accepted,
        because that is how this map is differentiated.
        """
        return dict(values)

    def from_working(self, values: Values, free: Collection[str]) -> dict[str, Any]:
        """Undo `to_working`."""
        return dict(values)

    def default_prior(self, name: str, latest_time: Floats) -> DefaultPrior | None:
        """Return the family's own default prior for a parameter, or None for the general one."""
        return None

    def __repr__(self) -> str:
        return f"<{self.title} distribution>"


def log_one_minus_exp(x: Floats) -> Floats:
    """Return log(1 - exp(x)) for x <= 0, accurately at both ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(x > -np.log(2), np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def mean_of(time_at_hazard: Callable[[Floats], Floats]) -> Floats:
    """Return the mean of a life, given the inverse of its cumulative hazard.

    The cumulative hazard at a unit's failure is standard exponential, so the mean is an integral
    over that law. With hazard = exp(v - exp(-v)), the trapezoid rule in v converges geometrically.
    """
    v, step = np.linspace(-3.6, 6.3, 100, retstep=True)
    hazard = np.exp(v - np.exp(-v))
    with np.errstate(all="ignore"):
        weights = step * hazard * np.exp(-hazard) * (1 + np.exp(-v))
        terms = time_at_hazard(hazard) * weights
        is_known = np.isfinite(terms)
        known_terms = np.where(is_known, terms, 0)
        total = np.where(is_known.any(axis=-1), known_terms.sum(axis=-1), np.nan)

        # Where the last time is out of range, the tail is judged by the last one that is not.
        last_known = is_known.sum(axis=-1, keepdims=True) - 1
        last_term = np.take_along_axis(terms, last_known, axis=-1)[..., 0]
        diverges = last_term > UNFINISHED_TAIL * np.abs(known_terms).sum(axis=-1)
        return np.where(diverges, np.inf, total)
