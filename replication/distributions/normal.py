"""The normal distribution."""

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.distributions.base import Parameter, Values
from replication.distributions.location_scale import Curve, LocationScale, Standard

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


class StandardNormal(Standard):
    """The normal law with mean 0 and standard deviation 1."""

    def log_density(self, z: Floats) -> Curve:
        return -0.5 * z * z - LOG_ROOT_TWO_PI, -z, np.full_like(z, -1.0)

    def log_survival(self, z: Floats) -> Curve:
        # erfcx keeps the hazard exact far in the tail, where density and survival both vanish.
        hazard = np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))
        return self.logsf(z), -hazard, -hazard * (hazard - z)

    def logsf(self, z: Floats) -> Floats:
        return special.log_ndtr(-z)

    def logcdf(self, z: Floats) -> Floats:
        return special.log_ndtr(z)

    def at_hazard(self, hazard: Floats) -> Floats:
        return -special.ndtri_exp(-hazard)


class Normal(LocationScale):
    """Time itself is normal with mean ``mu`` and standard deviation ``sigma``."""

    name = "normal"
    title = "normal"
    parameters = (Parameter("mu"), Parameter("sigma", lower=0))
    positive_times = False

    def standard(self, values: Values) -> Standard:
        return StandardNormal()

    def mean(self, values: Values) -> Floats:
        return values["mu"]
