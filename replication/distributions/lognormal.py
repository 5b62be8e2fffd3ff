"""The log-normal distribution."""

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Values
from replication.distributions.normal import Normal


class LogNormal(Normal):
    """Log time is normal with mean ``mu`` and standard deviation ``sigma``."""

    name = "lognormal"
    title = "log-normal"
    positive_times = True
    log_time = True

    def mean(self, values: Values) -> Floats:
        return np.exp(values["mu"] + values["sigma"] ** 2 / 2)
