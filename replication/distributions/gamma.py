"""The gamma distribution."""

from typing import Any

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.distributions.base import Parameter, Values
from replication.distributions.jets import Jet, jet
from replication.distributions.shape_scale import ShapeScale
from replication.distributions.tabulation import LEAST_POINTS, tabulated

_NODES, _WEIGHTS = special.roots_laguerre(24)


def _log_upper_tail(shape: Any, x: Floats) -> Floats:
    if np.shape(x)[-1:] < (LEAST_POINTS,):
        return _exact_log_upper_tail(shape, x)
    with np.errstate(divide="ignore", invalid="ignore"):
        return tabulated(
            lambda u: _exact_log_upper_tail(shape, shape * np.exp(u)), np.log(x / shape), shape
        )


def _exact_log_upper_tail(shape: Any, x: Floats) -> Floats:
    shape, x = np.broadcast_arrays(shape, x)
    lower = np.asarray(special.gammainc(shape, x))
    with np.errstate(divide="ignore", invalid="ignore"):
        value = np.asarray(np.log1p(-lower))
        # SciPy's upper tail is slow, so it is asked only where 1 - lower has lost digits.
        late = lower > 0.99
        value[late] = np.log(special.gammaincc(shape[late], x[late]))
    far = (value < -600) & np.isfinite(x)
    if far.any():
        power = shape[far, None] - 1
        edge = x[far, None]
        decay = 1 - power / edge
        step = _NODES / (decay * edge)
        rest = np.exp(power * (np.log1p(step) - step)) @ _WEIGHTS
        head = power * np.log(edge) - edge - special.gammaln(power + 1) - np.log(decay)
        value[far] = head[:, 0] + np.log(rest)
    return value


def _log_density_of_log(shape: Any, u: Floats) -> Floats:
    """Of u = log(time / mean). Stirling's series keeps it exact for a huge shape."""
    direct = shape * np.log(shape) - shape - special.gammaln(shape)
    series = 0.5 * np.log(shape / (2 * np.pi)) - (1 - 1 / (30 * shape**2)) / (12 * shape)
    return np.where(shape > 200, series, direct) - shape * (np.expm1(u) - u)


class Gamma(ShapeScale):
    """The mean is ``shape`` times ``scale``. The coordinates are log shape and log mean."""

    name = "gamma"
    title = "gamma"
    parameters = (Parameter("shape", lower=0), Parameter("scale", lower=0))
    shape_name = "shape"
    shape_limits = (np.log(1e-3), np.log(1e12))
    shape_grid = np.linspace(*shape_limits, 36)
    start_shapes = (0.0, -2.0)

    def logpdf(self, time: Floats, values: Values) -> Floats:
        shape = values["shape"]
        return _log_density_of_log(shape, np.log(time / (shape * values["scale"]))) - np.log(time)

    def logsf(self, time: Floats, values: Values) -> Floats:
        return _log_upper_tail(values["shape"], time / values["scale"])

    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        shape, hazard = np.broadcast_arrays(values["shape"], hazard)
        x = np.asarray(special.gammaincinv(shape, -np.expm1(-hazard)))
        late = hazard > 3
        x[late] = special.gammainccinv(shape[late], np.exp(-hazard[late]))
        return x * values["scale"]

    def draw(self, hazard: Floats, values: Values) -> Floats:
        if np.shape(hazard)[-1:] < (LEAST_POINTS,):
            return self.time_at_hazard(hazard, values)
        with np.errstate(all="ignore"):
            return np.exp(
                tabulated(
                    lambda u: np.log(self.time_at_hazard(np.exp(u), values)),
                    np.log(hazard),
                    *values.values(),
                )
            )

    def mean(self, values: Values) -> Floats:
        return values["shape"] * values["scale"]

    def density_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        k = np.exp(shape)
        log_time = np.log(time)
        u = log_time - level
        rise = np.expm1(u)
        gap = np.where(k > 1e4, 0.5 + 1 / (12 * k), k * (shape - special.digamma(k)))
        bend = np.where(k > 1e4, -0.5 - 1 / (6 * k), k - k * k * special.polygamma(1, k))
        by_shape = gap - k * (rise - u)
        value = _log_density_of_log(k, u) - log_time
        return jet(value, by_shape, k * rise, by_shape + bend, k * rise, -k * (rise + 1))

    def survival_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        """The incomplete gamma function has no closed derivative in its shape: differences."""
        u = np.log(time) - level
        step = 2e-4
        k = np.exp(shape + np.array([-step, 0, step]).reshape(3, *[1] * u.ndim))
        value = _log_upper_tail(k, k * np.exp(u))
        hazard = np.exp(_log_density_of_log(k, u) - value)
        return jet(
            value[1],
            (value[2] - value[0]) / (2 * step),
            hazard[1],
            (value[2] - 2 * value[1] + value[0]) / step**2,
            (hazard[2] - hazard[0]) / (2 * step),
            hazard[1] * (k[1] * np.expm1(u) - hazard[1]),
        )

    def values_at(self, shape: Any, level: Any, unit: Any) -> dict[str, Any]:
        return {"shape": np.exp(shape), "scale": np.exp(level - shape) * unit}

    def shape_for(self, value: Any, unit: Floats) -> Floats:
        return np.log(value) + np.zeros_like(unit)

    def level_for(self, value: Any, shape: Floats, unit: Floats) -> Floats:
        return np.log(value / unit) + shape
