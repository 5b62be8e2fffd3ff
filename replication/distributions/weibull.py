"""The Weibull distribution, whose log time has the smallest-extreme-value law."""

from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Parameter, Values, log_one_minus_exp
from replication.distributions.location_scale import Curve, LocationScale, Standard


class SmallestExtremeValue(Standard):
    def log_density(self, z: Floats) -> Curve:
        minus_hazard = -np.exp(z)
        return z + minus_hazard, 1 + minus_hazard, minus_hazard

    def log_survival(self, z: Floats) -> Curve:
        minus_hazard = -np.exp(z)
        return minus_hazard, minus_hazard, minus_hazard

    def logsf(self, z: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.exp(z)

    def logcdf(self, z: Floats) -> Floats:
        # Below -40, F equals exp(z) to rounding, and stays finite where exp(z) underflows.
        return np.where(z < -40, z, log_one_minus_exp(self.logsf(z)))

    def at_hazard(self, hazard: Floats) -> Floats:
        return np.log(hazard)


class Weibull(LocationScale):
    """S(t) = exp(-(t / scale) ** shape)."""

    name = "weibull"
    title = "Weibull"
    parameters = (Parameter("shape", lower=0), Parameter("scale", lower=0))
    log_time = True

    def standard(self, values: Values) -> Standard:
        return SmallestExtremeValue()

    def to_location_scale(self, values: Values) -> tuple[Any, Any]:
        return np.log(values["scale"]), 1 / values["shape"]

    def fixed_location_scale(self, fixed: Values) -> tuple[Any, Any]:
        location = np.log(fixed["scale"]) if "scale" in fixed else None
        return location, 1 / fixed["shape"] if "shape" in fixed else None

    def from_location_scale(self, location: Any, scale: Any) -> dict[str, Any]:
        return {"shape": 1 / scale, "scale": np.exp(location)}

    def jacobian(self, location: Floats, scale: Floats) -> Floats:
        derivatives = np.zeros((len(scale), 2, 2))
        derivatives[:, 0, 1], derivatives[:, 1, 0] = -1 / scale**2, np.exp(location)
        return derivatives
