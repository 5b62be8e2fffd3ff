"""The priors of a Bayes fit, given or by default, and the axis on which each is integrated."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from replication.arrays import Floats, Ints
from replication.distributions.base import DefaultPrior, Parameter
from replication.distributions.naming import model_parameters
from replication.errors import InputError, unknown
from replication.estimators.ml.existence import first_known_dead, latest_time
from replication.estimators.problem import Estimate, Problem

# The likelihood levels off in the shapes of a location-scale family, so that a vague prior would be
# all that holds them. A positive shape has this gamma prior, and any other a normal one around 0.
POSITIVE_SHAPE_PRIOR = DefaultPrior(2.0, 0.1, "Gamma(2, rate 0.1)")
REAL_SHAPE_DEVIATION = 5.0
FLAT = DefaultPrior(1.0, 0.0, "flat")

# Any other default has its mean above the pilot's estimate by this many standard errors of the
# logarithm, but by a factor within the two limits.
ERRORS_ABOVE_PILOT = 3
LEAST_LOG_FACTOR = np.log(10)
MOST_LOG_FACTOR = 150
# This stands in for the relative standard error of a pilot that has none.
USUAL_RELATIVE_ERROR = 0.3

# A search over a range with two ends starts at least this share of the range away from both.
START_INSET = 0.01


@dataclass(frozen=True)
class Prior:
    """A gamma law or, without a ``shape``, a normal one around 0, cut to the parameter's range.

    The arrays run over the replications. The parameter is integrated on an axis x that has no
    limits: a logarithm where its range has one end, and a logit where it has two.
    """

    lower: float
    upper: Floats
    shape: Floats | None
    rate: Floats  # of the normal law, its precision, which is 0 for a flat prior
    default: str = ""  # the prior in words, unless it was given

    @property
    def has_lower(self) -> bool:
        """Tell whether the range has a lower end."""
        return bool(np.isfinite(self.lower))

    @property
    def has_upper(self) -> bool:
        """Tell whether the range has an upper end, in any replication."""
        return bool(np.isfinite(self.upper).any())

    @property
    def has_an_end(self) -> bool:
        """Tell whether the range is less than the whole line, so that x is not the parameter."""
        return self.has_lower or self.has_upper

    @property
    def has_two_ends(self) -> bool:
        """Tell whether the range is bounded on both sides."""
        return self.has_lower and self.has_upper

    def value(self, x: Floats, rows: Ints) -> Floats:
        """Return the parameter at ``x``, whose replications ``rows`` broadcast against it."""
        if self.has_two_ends:
            return self.lower + (self.upper[rows] - self.lower) * expit(x)
        if self.has_lower:
            return self.lower + np.exp(x)
        if self.has_upper:
            return self.upper[rows] - np.exp(-x)
        return x

    def starting_x(self, value: Floats, margin: Floats) -> Floats:
        """Undo `value` for each replication, first moving a value on an end in by ``margin``."""
        from_lower = np.where(value > self.lower, value - self.lower, margin)
        from_upper = np.where(value < self.upper, self.upper - value, margin)
        if self.has_two_ends:
            share = from_lower / (from_lower + from_upper)
            return logit(share.clip(START_INSET, 1 - START_INSET))
        if self.has_lower:
            return np.log(from_lower)
        if self.has_upper:
            return -np.log(from_upper)
        return value

    def log_density(self, x: Floats, rows: Ints) -> Floats:
        """Return the log prior density of x, up to a constant."""
        value = self.value(x, rows)
        log_jacobian = self._log_jacobian(x)
        if self.shape is None:
            return log_jacobian - self.rate[rows] * value**2 / 2
        return log_jacobian + (self.shape[rows] - 1) * np.log(value) - self.rate[rows] * value

    def _log_jacobian(self, x: Floats) -> Floats:
        """Return the logarithm of the derivative of `value`, up to a constant."""
        if self.has_two_ends:
            return log_expit(x) + log_expit(-x)
        if self.has_lower:
            return x
        if self.has_upper:
            return -x
        return np.zeros_like(x)


def priors_of(problem: Problem, pilot: Estimate | None) -> dict[str, Prior]:
    """Return the prior of each free parameter of one cause.

    A default must not depend on the unit of time, so most are scaled by a ``pilot`` fit. That may
    be None if the family has a default of its own for every parameter.
    """
    sample = problem.sample
    given = _given_priors(problem)
    parameters = model_parameters(problem.family, sample.covariate_names, ())
    zeros = np.zeros(problem.size)
    priors = {}
    for name in problem.free:
        parameter = parameters[name]
        upper = zeros + parameter.upper
        if name == problem.family.threshold_name:
            upper = first_known_dead(sample)

        if name in given:
            shape, rate = given[name]
            priors[name] = Prior(max(parameter.lower, 0), upper, zeros + shape, zeros + rate)
        elif parameter.lower < 0:
            precision, words = _default_normal(problem, parameter)
            priors[name] = Prior(parameter.lower, upper, None, zeros + precision, words)
        else:
            shape, rate, words = _default_gamma(problem, parameter, pilot)
            priors[name] = Prior(parameter.lower, upper, zeros + shape, zeros + rate, words)
    return priors


def _given_priors(problem: Problem) -> dict[str, tuple[float, float]]:
    """Check the user's priors, and return each one's shape and rate by name."""
    given = problem.options.get("prior", {})
    if not isinstance(given, Mapping):
        raise InputError(f"Give priors by name, as in {{'alpha': (1, 2)}}, not as {given!r}.")
    not_free = [name for name in given if name not in problem.free]
    if not_free:
        raise unknown("prior", not_free[0], problem.free)
    return {name: prior_pair(name, pair) for name, pair in given.items()}


def prior_pair(name: str, given: Any) -> tuple[float, float]:
    """Return a prior's two numbers as floats, and refuse any that is negative or not finite."""
    try:
        first, second = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        first = second = np.nan
    if np.ndim(first) or not (0 <= first < np.inf and 0 <= second < np.inf):
        raise InputError(f"The prior of {name} must be two numbers from 0 up, not {given!r}.")
    return float(first), float(second)


def _default_normal(problem: Problem, parameter: Parameter) -> tuple[float, str]:
    """Return the precision and the description of the prior of a parameter of either sign."""
    if parameter.name in problem.family.shapes:
        return 1 / REAL_SHAPE_DEVIATION**2, f"Normal(0, {REAL_SHAPE_DEVIATION:g}²)"
    return 0.0, "flat"


def _default_gamma(problem: Problem, parameter: Parameter, pilot: Estimate | None) -> DefaultPrior:
    """Return the default prior of a parameter that cannot be negative."""
    familys_own = problem.family.default_prior(parameter.name, latest_time(problem.sample))
    if familys_own is not None:
        return familys_own
    if parameter.closed:
        return FLAT
    if parameter.name in problem.family.shapes:
        return POSITIVE_SHAPE_PRIOR
    assert pilot is not None
    return _scaled_by_pilot(problem, parameter.name, pilot)


def _scaled_by_pilot(problem: Problem, name: str, pilot: Estimate) -> DefaultPrior:
    """Return an exponential law with a mean far above the pilot's estimate.

    Where the data leave even the order of magnitude open, that would pull upward. The shape is
    then put below 1, which makes the prior flatter in the logarithm.
    """
    index = problem.names.index(name)
    value = pilot.values[name]
    error = np.sqrt(pilot.covariance[:, index, index])
    relative_error = np.nan_to_num(error / value, nan=USUAL_RELATIVE_ERROR)
    log_factor = np.clip(ERRORS_ABOVE_PILOT * relative_error, LEAST_LOG_FACTOR, MOST_LOG_FACTOR)
    mean = value * np.exp(log_factor)
    shape = np.minimum(1, relative_error**-2)
    rate = shape / mean
    if problem.size > 1:
        return DefaultPrior(shape, rate, "a gamma law scaled to each sample")
    return DefaultPrior(shape, rate, f"Gamma({shape[0]:.3g}, rate {rate[0]:.3g})")
