"""The Weibull distribution, whose log time has the smallest-extreme-value law."""

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.distributions.base import Values, log_one_minus_exp
from replication.distributions.location_scale import Curve, PowerOfTime, Standard


class SmallestExtremeValue(Standard):
    """The law with S(z) = exp(-exp(z)), whose hazard is exp(z)."""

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


class Weibull(PowerOfTime):
    """The family with S(t) = exp(-(t / scale) ** shape)."""

    name = "weibull"
    title = "Weibull"

    def standard(self, values: Values) -> Standard:
        return SmallestExtremeValue()

    def mean(self, values: Values) -> Floats:
        return values["scale"] * special.gamma(1 + 1 / values["shape"])
