"""The priors of a Bayes fit, given or by default, and the axis on which each is integrated."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from replication.arrays import Floats, Ints
from replication.distributions.naming import model_parameters
from replication.errors import InputError, unknown
from replication.estimators.ml.existence import first_known_dead, latest_time
from replication.estimators.problem import Estimate, Problem

# The likelihood levels off in these shapes, so that a vague prior would be all that holds them.
TAIL_PRIOR = (2.0, 0.1)
SLANT_DEVIATION = 5.0


def prior_pair(name: str, given: Any) -> tuple[float, float]:
    try:
        first, second = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        first = second = np.nan
    if np.ndim(first) or not (0 <= first < np.inf and 0 <= second < np.inf):
        raise InputError(f"The prior of {name} must be two numbers from 0 up, not {given!r}.")
    return float(first), float(second)


def given_priors(problem: Problem) -> dict[str, tuple[float, float]]:
    given = problem.options.get("prior", {})
    if not isinstance(given, Mapping):
        raise InputError(f"Give priors by name, as in {{'alpha': (1, 2)}}, not as {given!r}.")
    for name in set(given) - set(problem.free):
        raise unknown("prior", name, problem.free)
    return {name: prior_pair(name, pair) for name, pair in given.items()}


@dataclass(frozen=True)
class Prior:
    """A gamma law or, without a ``shape``, a normal one around 0, cut to the parameter's range.

    The arrays run over the replications. The axis x is a logarithm where the range has one end,
    and a logit where it has two.
    """

    lower: float
    upper: Floats
    shape: Floats | None
    rate: Floats  # of the normal law, its precision
    default: str = ""  # the prior in words, unless it was given

    @property
    def ends(self) -> tuple[bool, bool]:
        return bool(np.isfinite(self.lower)), bool(np.isfinite(self.upper).any())

    def value(self, x: Floats, rows: Ints) -> Floats:
        """``rows`` broadcasts against ``x``."""
        upper = self.upper[rows]
        if all(self.ends):
            return self.lower + (upper - self.lower) * expit(x)
        if any(self.ends):
            return self.lower + np.exp(x) if self.ends[0] else upper - np.exp(-x)
        return x

    def place(self, value: Floats, margin: Floats) -> Floats:
        """The x of a value for each replication, moved inward by ``margin`` if it is on an end."""
        above, below = (
            np.where(gap > 0, gap, margin) for gap in (value - self.lower, self.upper - value)
        )
        if all(self.ends):
            return logit((above / (above + below)).clip(0.01, 0.99))
        return (np.log(above) if self.ends[0] else -np.log(below)) if any(self.ends) else value

    def log_density(self, x: Floats, rows: Ints) -> Floats:
        """Of x, up to a constant."""
        value = self.value(x, rows)
        (has_lower, has_upper) = self.ends
        slope = log_expit(x) + log_expit(-x) if all(self.ends) else x * (has_lower - has_upper)
        if self.shape is None:
            return slope - self.rate[rows] * value**2 / 2
        return slope + (self.shape[rows] - 1) * np.log(value) - self.rate[rows] * value


def priors_of(problem: Problem, pilot: Estimate | None) -> dict[str, Prior]:
    """A default must not depend on the unit of time, so most are scaled by a ``pilot`` fit."""
    sample = problem.sample
    given = given_priors(problem)
    priors = {}
    parameters = model_parameters(problem.family, sample.covariate_names, ())
    zeros = np.zeros(problem.size)
    for name in problem.free:
        own = parameters[name]
        pair = given.get(name)
        words = ""
        upper = (
            first_known_dead(sample) if name == problem.family.threshold_name else zeros + own.upper
        )
        if pair is None and own.lower < 0:
            is_slant = name in problem.family.shapes
            words = f"Normal(0, {SLANT_DEVIATION:g}²)" if is_slant else "flat"
            priors[name] = Prior(
                own.lower, upper, None, zeros + is_slant / SLANT_DEVIATION**2, words
            )
            continue
        if pair is None:
            shape, rate, words = _default(problem, name, own.closed, pilot)
            pair = shape, rate
        priors[name] = Prior(max(own.lower, 0), upper, zeros + pair[0], zeros + pair[1], words)
    return priors


def _default(
    problem: Problem, name: str, is_closed: bool, pilot: Estimate | None
) -> tuple[Any, Any, str]:
    chosen = problem.family.default_prior(name, latest_time(problem.sample))
    if chosen is not None:
        return chosen
    if is_closed:
        return 1.0, 0.0, "flat"
    if name in problem.family.shapes:
        return *TAIL_PRIOR, "Gamma({:g}, rate {:g})".format(*TAIL_PRIOR)
    assert pilot is not None
    index = problem.names.index(name)
    value = pilot.values[name]
    error = np.nan_to_num(np.sqrt(pilot.covariance[:, index, index]) / value, nan=0.3)
    # An exponential law with a mean far above the estimate. Where the data leave even the order of
    # magnitude open, that would pull upward, and so it is made flatter in the logarithm.
    shape = np.minimum(1, error**-2)
    rate = shape / (value * np.exp(np.clip(3 * error, np.log(10), 150)))
    words = f"Gamma({shape[0]:.3g}, rate {rate[0]:.3g})"
    return shape, rate, words if problem.size == 1 else "a gamma law scaled to each sample"
