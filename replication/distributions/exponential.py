"""The two-parameter exponential distribution."""

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Parameter, Values, log_one_minus_exp
from replication.distributions.location_scale import Curve, LocationScale, Standard


class StandardExponential(Standard):
    """The law with S(z) = exp(-z) from z = 0 on."""

    def log_density(self, z: Floats) -> Curve:
        return np.where(z >= 0, -z, -np.inf), np.full_like(z, -1.0), np.zeros_like(z)

    def logsf(self, z: Floats) -> Floats:
        return -np.maximum(z, 0)

    def logcdf(self, z: Floats) -> Floats:
        return log_one_minus_exp(self.logsf(z))

    def at_hazard(self, hazard: Floats) -> Floats:
        return hazard


class Exponential(LocationScale):
    """Nothing fails before ``theta``; after it the hazard is 1 / ``sigma``."""

    name = "exponential"
    title = "exponential"
    parameters = (Parameter("theta"), Parameter("sigma", lower=0))
    positive_times = False
    regular = False
    is_exponential = True

    def standard(self, values: Values) -> Standard:
        return StandardExponential()

    def mean(self, values: Values) -> Floats:
        return values["theta"] + values["sigma"]
