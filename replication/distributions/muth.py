"""The scaled Muth distribution (Jodrá, Jiménez-Gamero and Alba-Fernández 2015)."""

from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Parameter, Values
from replication.distributions.jets import Jet, jet
from replication.distributions.shape_scale import ShapeScale, exponential_moments


def _cumulative_hazard(z: Floats, alpha: Any) -> Floats:
    """Return (exp(αz) - 1) / α - αz, as two terms that cannot cancel and that allow α = 0."""
    with np.errstate(over="ignore", invalid="ignore"):
        growth, zeroth, first, _ = exponential_moments(alpha * z)
        return np.where(growth == np.inf, np.inf, z * (1 - alpha + alpha * z * (zeroth - first)))


class Muth(ShapeScale):
    """With z = t / beta, the hazard is (exp(alpha z) - alpha) / beta. The mean is ``beta``.

    ``alpha`` = 0 is the exponential law. The coordinates are alpha and log beta.
    """

    name = "muth"
    title = "scaled Muth"
    parameters = (Parameter("alpha", 0, 1, closed=True), Parameter("beta", lower=0))
    allows_zero_time = True
    shape_name = "alpha"
    shape_limits = (0.0, 1.0)
    shape_grid = np.linspace(0, 1, 21)
    start_shapes = (0.5, 0.0, 1.0)
    can_concentrate = False
    thin_data_mislead = True

    def logsf(self, time: Floats, values: Values) -> Floats:
        return -_cumulative_hazard(time / values["beta"], values["alpha"])

    def logpdf(self, time: Floats, values: Values) -> Floats:
        alpha = values["alpha"]
        u = alpha * time / values["beta"]
        with np.errstate(divide="ignore"):
            log_hazard = u + np.log(-np.expm1(-u) + (1 - alpha) * np.exp(-u))
        return log_hazard - np.log(values["beta"]) + self.logsf(time, values)

    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        # Lambert's W gives the root too, but not near alpha = 0. So this is Newton's method, from
        # the lower of two upper bounds. The cumulative hazard is convex, so it cannot overshoot.
        alpha = values["alpha"]
        wanted = np.maximum(hazard, np.finfo(float).tiny)
        z = 2 * wanted / (1 - alpha + np.sqrt((1 - alpha) ** 2 + 2 * alpha * wanted))
        nonzero_alpha = np.maximum(alpha, 1e-100)
        from_growth = np.log1p(nonzero_alpha * (wanted + alpha * z)) / nonzero_alpha
        z = np.minimum(z, from_growth * (1 + 1e-12) + 1e-150)
        for _ in range(30):
            step = (_cumulative_hazard(z, alpha) - wanted) / (np.expm1(alpha * z) + (1 - alpha))
            z = z - step
            if not (np.abs(step) > 1e-8 * z).any():
                break
        return np.where(hazard > 0, z, hazard) * values["beta"]

    def mean(self, values: Values) -> Floats:
        return values["beta"]

    def survival_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        return self._jet(time, shape, level, of_density=False)

    def density_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        return self._jet(time, shape, level, of_density=True)

    def _jet(self, time: Floats, alpha: Floats, level: Floats, of_density: bool) -> Jet:
        """Return the jet of log S, or that of log f, which adds the log hazard's to it."""
        z = time * np.exp(-level)
        u = alpha * z
        growth, zeroth, first, second = exponential_moments(u)
        hazard = u * zeroth + (1 - alpha)
        hazard_by_alpha = z * growth - 1
        # Every entry for log S has a factor z.
        result = jet(
            alpha - 1 - u * (zeroth - first),
            1 - z * first,
            hazard,
            -z * z * second,
            hazard_by_alpha,
            -hazard - u * growth,
        )
        result *= z
        result[0, growth == np.inf] = -np.inf
        if not of_density:
            return result

        # These are the slopes of the log hazard of z. That of time also has the term -level.
        ratio = growth / hazard
        by_alpha = hazard_by_alpha / hazard
        by_level = -u * ratio
        result[0] += np.log(hazard) - level
        result[1] += by_alpha
        result[2] += by_level - 1
        result[3] += z * z * ratio - by_alpha**2
        result[4] -= z * ratio * (1 + u) + by_alpha * by_level
        result[5] -= by_level * (1 + u + by_level)
        return result

    def values_at(self, shape: Any, level: Any, unit: Any) -> dict[str, Any]:
        return {"alpha": shape, "beta": np.exp(level) * unit}

    def shape_for(self, value: Any, unit: Floats) -> Floats:
        return value + np.zeros_like(unit)

    def level_for(self, value: Any, shape: Floats, unit: Floats) -> Floats:
        return np.log(value / unit)

    def edge(self, at_lower: bool) -> tuple[bool, str]:
        where = "0, which is the exponential law" if at_lower else "1"
        return True, f"The optimum is on the boundary alpha = {where}."
