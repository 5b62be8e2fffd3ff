"""The gamma distribution.

Its survival function is the upper incomplete gamma function, which is slow, underflows far in the
tail, and has no closed derivative in the shape. The helpers here deal with each of those.
"""

from typing import Any

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.distributions.base import Parameter, Values, log_one_minus_exp
from replication.distributions.jets import Jet, flat_where, jet
from replication.distributions.shape_scale import ShapeScale
from replication.distributions.tabulation import LEAST_POINTS, tabulated

_NODES, _WEIGHTS = special.roots_laguerre(24)
# Beyond this share failed, 1 - F has lost digits.
LATE = 0.99
# Below this logarithm, SciPy's S or F is about to underflow.
UNDERFLOW = -600
# Beyond these shapes, the log density and its derivatives cancel, and Stirling's series takes over.
LARGE_SHAPE = 200
HUGE_SHAPE = 1e4
# The step in log shape of the finite differences.
SHAPE_STEP = 2e-4


def _log_upper_tail(shape: Any, x: Floats) -> Floats:
    """Return log S at x = time / scale, from a table if there are very many times."""
    if np.shape(x)[-1:] < (LEAST_POINTS,):
        return _exact_log_upper_tail(shape, x)

    def at_log_ratio_to_mean(u: Floats) -> Floats:
        return _exact_log_upper_tail(shape, shape * np.exp(u))

    with np.errstate(divide="ignore", invalid="ignore"):
        return tabulated(at_log_ratio_to_mean, np.log(x / shape), shape)


def _exact_log_upper_tail(shape: Any, x: Floats) -> Floats:
    """Return log S at x = time / scale."""
    shape, x = np.broadcast_arrays(shape, x)
    lower = np.asarray(special.gammainc(shape, x))
    with np.errstate(divide="ignore", invalid="ignore"):
        value = np.asarray(np.log1p(-lower))
        # SciPy's upper tail is slow, so it is asked only where 1 - lower has lost digits.
        late = lower > LATE
        value[late] = np.log(special.gammaincc(shape[late], x[late]))
    far = (value < UNDERFLOW) & np.isfinite(x)
    if far.any():
        value[far] = _far_log_upper_tail(shape[far, None], x[far, None])
    return value


def _far_log_upper_tail(shape: Floats, x: Floats) -> Floats:
    """Integrate the density from each x of a column onward, by Gauss-Laguerre quadrature.

    Out there the density is nearly exponential. The quadrature supplies the factor that is left.
    """
    power = shape - 1
    decay_rate = 1 - power / x
    relative_distance = _NODES / (decay_rate * x)
    factor = np.exp(power * (np.log1p(relative_distance) - relative_distance)) @ _WEIGHTS
    if_exponential = power * np.log(x) - x - special.gammaln(power + 1) - np.log(decay_rate)
    return if_exponential[:, 0] + np.log(factor)


def _log_lower_tail(shape: Any, x: Floats) -> Floats:
    """Return log F at x = time / scale, from Kummer's series where F itself underflows."""
    value = np.asarray(log_one_minus_exp(_log_upper_tail(shape, x)))
    shape, x = np.broadcast_arrays(shape, x)
    far = (value < UNDERFLOW) & (x > 0)
    if far.any():
        k = shape[far]
        leading_term = k * np.log(x[far]) - x[far] - special.gammaln(k + 1)
        value[far] = leading_term + np.log(special.hyp1f1(1, k + 1, x[far]))
    return value


def _log_density_of_log(shape: Any, u: Floats) -> Floats:
    """Return the log density of u = log(time / mean)."""
    direct = shape * np.log(shape) - shape - special.gammaln(shape)
    series = 0.5 * np.log(shape / (2 * np.pi)) - (1 - 1 / (30 * shape**2)) / (12 * shape)
    return np.where(shape > LARGE_SHAPE, series, direct) - shape * (np.expm1(u) - u)


def _tail_jet(u: Floats, log_shape: Floats, is_upper: bool) -> Jet:
    """Return the jet of log S, or else of log F, at u = log(time / mean)."""
    # The derivatives by the shape are central differences, over a new first axis of three.
    steps = np.expand_dims([-SHAPE_STEP, 0, SHAPE_STEP], tuple(range(1, 1 + u.ndim)))
    k = np.exp(log_shape + steps)
    log_tail = (_log_upper_tail if is_upper else _log_lower_tail)(k, k * np.exp(u))
    # A higher level moves the density of u into the upper tail, and out of the lower.
    density_over_tail = np.exp(_log_density_of_log(k, u) - log_tail)
    by_level = density_over_tail if is_upper else -density_over_tail
    by_shape = (log_tail[2] - log_tail[0]) / (2 * SHAPE_STEP)
    by_shape_twice = (log_tail[2] - 2 * log_tail[1] + log_tail[0]) / SHAPE_STEP**2
    by_both = (by_level[2] - by_level[0]) / (2 * SHAPE_STEP)
    by_level_twice = by_level[1] * (k[1] * np.expm1(u) - by_level[1])
    return jet(log_tail[1], by_shape, by_level[1], by_shape_twice, by_both, by_level_twice)


class Gamma(ShapeScale):
    """The mean is ``shape`` times ``scale``. The coordinates are log shape and log mean."""

    name = "gamma"
    title = "gamma"
    parameters = (Parameter("shape", lower=0), Parameter("scale", lower=0))
    shape_name = "shape"
    shape_limits = (np.log(1e-3), np.log(1e12))
    start_shapes = (0.0, -2.0)

    def logpdf(self, time: Floats, values: Values) -> Floats:
        shape = values["shape"]
        return _log_density_of_log(shape, np.log(time / (shape * values["scale"]))) - np.log(time)

    def logsf(self, time: Floats, values: Values) -> Floats:
        return _log_upper_tail(values["shape"], time / values["scale"])

    def logcdf(self, time: Floats, values: Values) -> Floats:
        return _log_lower_tail(values["shape"], time / values["scale"])

    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        shape, hazard = np.broadcast_arrays(values["shape"], hazard)
        x = np.asarray(special.gammaincinv(shape, -np.expm1(-hazard)))
        # Late in life the share failed has lost digits, so the share surviving is inverted.
        late = hazard > 3
        x[late] = special.gammainccinv(shape[late], np.exp(-hazard[late]))
        return x * values["scale"]

    def draw(self, hazard: Floats, values: Values) -> Floats:
        if np.shape(hazard)[-1:] < (LEAST_POINTS,):
            return self.time_at_hazard(hazard, values)

        def log_time_at(log_hazard: Floats) -> Floats:
            return np.log(self.time_at_hazard(np.exp(log_hazard), values))

        with np.errstate(all="ignore"):
            return np.exp(tabulated(log_time_at, np.log(hazard), *values.values()))

    def mean(self, values: Values) -> Floats:
        return values["shape"] * values["scale"]

    def density_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        k = np.exp(shape)
        log_time = np.log(time)
        u = log_time - level
        rise = np.expm1(u)
        # These are k (log k - digamma k), and k² times the derivative of that bracket.
        is_huge = k > HUGE_SHAPE
        first = np.where(is_huge, 0.5 + 1 / (12 * k), k * (shape - special.digamma(k)))
        second = np.where(is_huge, -0.5 - 1 / (6 * k), k - k * k * special.polygamma(1, k))
        value = _log_density_of_log(k, u) - log_time
        by_shape = first - k * (rise - u)
        by_level = k * rise
        return jet(value, by_shape, by_level, by_shape + second, by_level, -k * (rise + 1))

    def survival_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        return _tail_jet(np.log(time) - level, shape, is_upper=True)

    def distribution_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        log_f = _tail_jet(np.log(time) - level, shape, is_upper=False)
        return flat_where(log_f[0] == 0, log_f)

    def values_at(self, shape: Any, level: Any, unit: Any) -> dict[str, Any]:
        return {"shape": np.exp(shape), "scale": np.exp(level - shape) * unit}

    def shape_for(self, value: Any, unit: Floats) -> Floats:
        return np.log(value) + np.zeros_like(unit)

    def level_for(self, value: Any, shape: Floats, unit: Floats) -> Floats:
        return np.log(value / unit) + shape
