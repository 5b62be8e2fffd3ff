"""The log-logistic distribution."""

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.distributions.base import Values, log_one_minus_exp
from replication.distributions.location_scale import Curve, PowerOfTime, Standard


class Logistic(Standard):
    """The law with S(z) = 1 / (1 + exp(z)), whose density is F times S."""

    def log_density(self, z: Floats) -> Curve:
        value = self.logcdf(z) + self.logsf(z)
        return value, -np.tanh(z / 2), -2 * np.exp(value)

    def log_survival(self, z: Floats) -> Curve:
        failed = special.expit(z)
        return self.logsf(z), -failed, -failed * special.expit(-z)

    def logsf(self, z: Floats) -> Floats:
        return special.log_expit(-z)

    def logcdf(self, z: Floats) -> Floats:
        return special.log_expit(z)

    def at_hazard(self, hazard: Floats) -> Floats:
        return hazard + log_one_minus_exp(-hazard)


class LogLogistic(PowerOfTime):
    """The family with S(t) = 1 / (1 + (t / scale) ** shape), so ``scale`` is the median."""

    name = "loglogistic"
    title = "log-logistic"

    def standard(self, values: Values) -> Standard:
        return Logistic()

    def mean(self, values: Values) -> Floats:
        shape = np.asarray(values["shape"])
        return np.where(shape <= 1, np.inf, values["scale"] / np.sinc(1 / shape))
