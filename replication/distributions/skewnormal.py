"""Azzalini's skew-normal distribution."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special
from scipy.optimize.elementwise import find_root

from replication.arrays import Floats
from replication.distributions.base import Parameter, Values
from replication.distributions.location_scale import Curve, LocationScale, Standard
from replication.distributions.normal import LOG_ROOT_TWO_PI
from replication.distributions.tabulation import tabulated

_NODES, _WEIGHTS = special.roots_laguerre(32)
_SLANTS = np.array([0.3, 0.8, 1.4, 2.2, 3.3, 5, 8, 14, 30, 100, 1e3, 1e5])


@dataclass(frozen=True)
class StandardSkewNormal(Standard):
    """The density is 2 φ(z) Φ(slant z)."""

    slant: Any

    def log_density(self, z: Floats) -> Curve:
        x = self.slant * z
        ratio = np.sqrt(2 / np.pi) / special.erfcx(-x / np.sqrt(2))  # φ(x) / Φ(x)
        # The true value lies in (0, 1); far to the left x + ratio is mostly rounding.
        minus_ratio_slope = np.clip(ratio * (x + ratio), 0, 1)
        value = special.log_ndtr(x) - 0.5 * z * z + (np.log(2) - LOG_ROOT_TWO_PI)
        return value, self.slant * ratio - z, -1 - self.slant**2 * minus_ratio_slope

    def logsf(self, z: Floats) -> Floats:
        return StandardSkewNormal(-self.slant).logcdf(-z)

    def logcdf(self, z: Floats) -> Floats:
        return tabulated(self._logcdf, z, self.slant)

    def _logcdf(self, z: Floats) -> Floats:
        """Return log F from whichever tail is smaller."""
        z, slant = np.broadcast_arrays(z, self.slant)
        # Beyond the centre the other tail is the small one: it is a left tail of -Z.
        flip = np.where(z > 0.6 * slant / np.hypot(1, slant), -1.0, 1.0)
        small = _log_left_tail(flip * z, flip * slant)
        return np.where(flip > 0, small, np.log1p(-np.exp(small)))

    def at_hazard(self, hazard: Floats) -> Floats:
        def excess_log_odds(z: Floats, slant: Floats, target: Floats) -> Floats:
            law = StandardSkewNormal(slant)
            return law.logcdf(z) - law.logsf(z) - target

        log_failed = np.log(-np.expm1(-hazard))
        # The quantile lies between those of the two half-normal limits.
        low = special.ndtri_exp(log_failed - np.log(2)) - 0.01
        high = 0.01 - special.ndtri_exp(-hazard - np.log(2))
        return find_root(excess_log_odds, (low, high), args=(self.slant, log_failed + hazard)).x

    def rough_quantile(self, probability: Floats) -> Floats:
        mean = np.sqrt(2 / np.pi) * self.slant / np.hypot(1, self.slant)
        return mean + np.sqrt(1 - mean**2) * special.ndtri(probability)


def _log_left_tail(z: Floats, slant: Floats) -> Floats:
    """Return log F, where F = Φ(z) - 2T(z, slant) with Owen's T, unless that loses its digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        value = np.asarray(np.log(special.ndtr(z) - 2 * special.owens_t(z, slant)))
        underflows = z < -25
        cancels = (z < 0) & (slant * z < -3)
    far = (underflows | cancels) & np.isfinite(z)
    if far.any():
        value[far] = _far_log_left_tail(z[far][:, None], slant[far][:, None])
    return value


def _far_log_left_tail(z: Floats, slant: Floats) -> Floats:
    """Integrate the density up to each z of a column, by Gauss-Laguerre quadrature.

    The weight is the exponential tangent to the density at z. The density is log-concave, and so
    never above it.
    """
    law = StandardSkewNormal(slant)
    log_f, slope, _ = law.log_density(z)
    at_nodes, _, _ = law.log_density(z - _NODES / slope)
    below_tangent = np.minimum(at_nodes - log_f + _NODES, 0)
    return (log_f - np.log(slope))[:, 0] + np.log(np.exp(below_tangent) @ _WEIGHTS)


class SkewNormal(LocationScale):
    """``lambda`` = 0 is the normal law; its limits at ±∞ are half-normal."""

    name = "skewnormal"
    title = "skew-normal"
    parameters = (Parameter("mu"), Parameter("sigma", lower=0), Parameter("lambda"))
    shapes = ("lambda",)
    positive_times = False
    slow_quantile = True
    # Without 0, where every sample's profile likelihood is stationary.
    shape_grid = np.arcsinh(np.concatenate([-_SLANTS[::-1], _SLANTS]))

    def standard(self, values: Values) -> Standard:
        return StandardSkewNormal(values["lambda"])

    def shape_from_search(self, point: Floats) -> Floats:
        return np.sinh(point)

    def usual_shapes(self) -> dict[str, float]:
        return {"lambda": 1.0}

    def bulk(self, shapes: Values) -> tuple[Any, Any]:
        mean = shapes["lambda"] * np.sqrt(2 / np.pi / (1 + shapes["lambda"] ** 2))
        return mean, np.sqrt(1 - mean**2)

    def mean(self, values: Values) -> Floats:
        slant = values["lambda"]
        return values["mu"] + values["sigma"] * np.sqrt(2 / np.pi) * slant / np.hypot(1, slant)
