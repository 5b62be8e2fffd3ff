"""The Gompertz distribution, whose hazard grows exponentially."""

from typing import Any

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.distributions.base import DefaultPrior, Parameter, Values
from replication.distributions.jets import Jet, jet
from replication.distributions.shape_scale import ShapeScale, exponential_moments


class GompertzHazard(ShapeScale):
    """The hazard is ``rate`` exp(``beta`` t), and ``beta`` = 0 is the exponential law.

    The coordinates are beta and log rate, in which a right-censored log-likelihood is concave.
    """

    name = "gompertz-hazard"
    title = "Gompertz (initial hazard)"
    parameters = (Parameter("rate", lower=0), Parameter("beta", lower=0, closed=True))
    allows_zero_time = True
    shape_name = "beta"
    # The shape is beta times the longest time, and exp(600) is not far from overflow.
    shape_limits = (0.0, 600.0)
    shape_grid = np.concatenate([[0], np.geomspace(1e-16, 1e-3, 14), np.geomspace(0.01, 600, 20)])
    start_shapes = (1.0, 0.0)

    def rate(self, values: Values) -> Any:
        """Return the hazard at time 0."""
        return values["rate"]

    def logsf(self, time: Floats, values: Values) -> Floats:
        with np.errstate(over="ignore"):
            return -self.rate(values) * time * special.exprel(values["beta"] * time)

    def logpdf(self, time: Floats, values: Values) -> Floats:
        return np.log(self.rate(values)) + values["beta"] * time + self.logsf(time, values)

    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        at_constant_rate = hazard / self.rate(values)
        growth = np.maximum(values["beta"] * at_constant_rate, 1e-300)
        return at_constant_rate * (np.log1p(growth) / growth)

    def survival_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        _, zeroth, first, second = exponential_moments(shape * time)
        at_constant_rate = -np.exp(level) * time
        value = at_constant_rate * zeroth
        by_shape = at_constant_rate * time * first
        by_shape_twice = at_constant_rate * time**2 * second
        # Log S is proportional to exp(level), so a derivative by the level changes nothing.
        return jet(value, by_shape, value, by_shape_twice, by_shape, value)

    def density_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        # Add the log hazard, which is linear in the coordinates, and its two slopes.
        log_f = self.survival_jet(time, shape, level)
        log_f[0] += level + shape * time
        log_f[1] += time
        log_f[2] += 1
        return log_f

    def values_at(self, shape: Any, level: Any, unit: Any) -> dict[str, Any]:
        return {"rate": np.exp(level) / unit, "beta": shape / unit}

    def shape_for(self, value: Any, unit: Floats) -> Floats:
        return value * unit

    def level_for(self, value: Any, shape: Floats, unit: Floats) -> Floats:
        return np.log(value * unit)

    def level_through(self, time: Floats, hazard: Floats, shape: Floats) -> Floats:
        return np.log(hazard / (time * special.exprel(shape * time)))

    def natural_size(self, name: str, latest_time: Floats) -> Floats | None:
        # Such a beta raises the hazard by a factor of e over the test.
        return 1 / latest_time if name == "beta" else None

    def edge(self, at_lower: bool) -> tuple[bool, str]:
        if not at_lower:
            return False, (
                "No estimate: the failures lie so close together, for their size, that the "
                "initial hazard is too small to represent. Subtract an earlier time from them all."
            )
        return True, "The optimum is on the boundary beta = 0, which is a constant hazard."


class Gompertz(GompertzHazard):
    """The same family with S(t) = exp(-``alpha`` (exp(``beta`` t) - 1)).

    The initial hazard is alpha times beta, so the exponential law is only a limit.
    """

    name = "gompertz"
    title = "Gompertz"
    parameters = (Parameter("alpha", lower=0), Parameter("beta", lower=0))

    def rate(self, values: Values) -> Any:
        return values["alpha"] * values["beta"]

    def values_at(self, shape: Any, level: Any, unit: Any) -> dict[str, Any]:
        return {"alpha": np.exp(level) / shape, "beta": shape / unit}

    def level_for(self, value: Any, shape: Floats, unit: Floats) -> Floats:
        return np.log(value * shape)

    def natural_size(self, name: str, latest_time: Floats) -> None:
        # Here beta cannot be 0, so a search moves it by factors.
        return None

    @property
    def integrator_name(self) -> str:
        return "gompertz"

    def default_prior(self, name: str, latest_time: Floats) -> DefaultPrior:
        if name == "alpha":
            return DefaultPrior(1.0, 1.0, "Gamma(1, rate 1)")
        return DefaultPrior(1.0, latest_time / 5, "Gamma(1, rate = longest time / 5)")

    def edge(self, at_lower: bool) -> tuple[bool, str]:
        if not at_lower:
            return super().edge(at_lower)
        return False, (
            "No finite optimum: the data show no rising hazard, so beta -> 0 and alpha -> "
            "infinity. The distribution gompertz-hazard allows this limit."
        )
