"""Jones and Faddy's skew t distribution."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.distributions.base import Parameter, Values
from replication.distributions.location_scale import Curve, LocationScale, Standard
from replication.distributions.tabulation import tabulated

# SciPy's incomplete beta function is about to underflow below this.
UNDERFLOW = 1e-290


@dataclass(frozen=True)
class StandardSkewT(Standard):
    """With v = a + b and r = sqrt(v + z²), (1 + z / r) / 2 has the Beta(a, b) law.

    In s = asinh(z / sqrt(v)) that variable is expit(2s), so nothing cancels in either tail.
    """

    a: Any
    b: Any

    @property
    def tail_powers(self) -> tuple[Any, Any]:
        return 2 * self.a, 2 * self.b

    def log_density(self, z: Floats) -> Curve:
        a = self.a
        b = self.b
        v = self.a + self.b
        squared = v + z * z
        radius = np.sqrt(squared)
        s = np.copysign(np.log((np.abs(z) + radius) / np.sqrt(v)), z)
        log_constant = (v - 1) * np.log(2) + special.betaln(a, b) + 0.5 * np.log(v)
        value = (a - b) * s - 0.5 * (v + 1) * np.log(squared / v) - log_constant
        from_skew = (a - b) / radius
        from_tails = (v + 1) / squared
        slope = from_skew - from_tails * z
        curvature = (from_tails * (z * z - v) - from_skew * z) / squared
        return value, slope, curvature

    def logsf(self, z: Floats) -> Floats:
        return StandardSkewT(self.b, self.a).logcdf(-z)

    def logcdf(self, z: Floats) -> Floats:
        return tabulated(self._logcdf, z, self.a, self.b)

    def _logcdf(self, z: Floats) -> Floats:
        """Return log F from the incomplete beta function."""
        a, b, s = np.broadcast_arrays(self.a, self.b, np.arcsinh(z / np.sqrt(self.a + self.b)))
        x = special.expit(2 * s)
        complement = special.expit(-2 * s)
        # Whichever tail is smaller is computed directly.
        is_left = x < a / (a + b)
        near_shape = np.where(is_left, a, b)
        far_shape = np.where(is_left, b, a)
        tail = special.betainc(near_shape, far_shape, np.where(is_left, x, complement))
        with np.errstate(divide="ignore", invalid="ignore"):
            value = np.where(is_left, np.log(tail), np.log1p(-tail))
            is_lost = is_left & (tail < UNDERFLOW)
            if is_lost.any():
                value[is_lost] = _far_log_left_tail(a[is_lost], b[is_lost], s[is_lost])
        return value

    def at_hazard(self, hazard: Floats) -> Floats:
        failed = -np.expm1(-hazard)
        survived = np.exp(-hazard)
        x = _beta_quantile(self.a, self.b, failed, survived)
        y = _beta_quantile(self.b, self.a, survived, failed)
        return np.sqrt(self.a + self.b) * (x - y) / (2 * np.sqrt(x * y))


def _far_log_left_tail(a: Floats, b: Floats, s: Floats) -> Floats:
    """Return log F from the hypergeometric series of the incomplete beta function."""
    series = special.hyp2f1(a + b, 1, a + 1, special.expit(2 * s)) / a
    log_powers = a * special.log_expit(2 * s) + b * special.log_expit(-2 * s)
    return log_powers - special.betaln(a, b) + np.log(series)


def _beta_quantile(a: Any, b: Any, below: Floats, above: Floats) -> Floats:
    """Return the Beta(a, b) quantile with these shares to each side, from the smaller of them."""
    x = np.where(below < 0.5, special.betaincinv(a, b, below), special.betainccinv(a, b, above))
    if not np.isnan(x).any():
        return x
    # SciPy gives up far in the tail, where the leading term of the series is exact.
    leading = np.exp((np.log(a * np.minimum(below, above)) + special.betaln(a, b)) / a)
    return np.where(np.isnan(x), np.where(below < 0.5, leading, 1.0), x)


class SkewT(LocationScale):
    """``a`` governs the left tail and ``b`` the right; a = b is Student's t on 2a degrees."""

    name = "jfst"
    title = "Jones-Faddy skew t"
    parameters = (
        Parameter("mu"),
        Parameter("sigma", lower=0),
        Parameter("a", lower=0),
        Parameter("b", lower=0),
    )
    shapes = ("a", "b")
    positive_times = False
    slow_quantile = True
    # The inherited ``shape_grid`` suits it. That must stop short of 0, because with small enough
    # shapes every sample's likelihood is unbounded as sigma -> 0.

    def standard(self, values: Values) -> Standard:
        return StandardSkewT(values["a"], values["b"])

    def usual_shapes(self) -> dict[str, float]:
        return {"a": 5.0, "b": 5.0}

    def bulk(self, shapes: Values) -> tuple[Any, Any]:
        a = shapes["a"]
        b = shapes["b"]
        return (a - b) * np.sqrt(1 / a + 1 / b) / 2, (a + b) ** 2 / (4 * a * b)

    def mean(self, values: Values) -> Floats:
        """Return the mean, or NaN if the left tail is too heavy for one."""
        a = np.asarray(values["a"])
        b = np.asarray(values["b"])
        with np.errstate(all="ignore"):
            shift = (a - b) * np.sqrt(a + b) / 2 * special.poch(a, -0.5) * special.poch(b, -0.5)
        shift = np.select([a <= 0.5, b <= 0.5], [np.nan, np.inf], shift)
        return values["mu"] + values["sigma"] * shift
