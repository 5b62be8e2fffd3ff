"""Functions on the logarithmic scale that neither overflow nor cancel.

Each is a SymPy function with two methods: ``fdiff`` gives SymPy its derivative, and ``compute``
evaluates it on arrays. The derivatives are exponentials of these same functions, so SymPy can
differentiate to any order, and the results are as stable as the values.
"""

from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from replication.arrays import Floats
from replication.distributions.base import log_one_minus_exp

# Beyond this, 1 + exp(-x) rounds to 1.
FAR = 37.0
# Stands for the logarithm of 0 where that is to be subtracted from itself.
LOWEST_LOG = -1e300


class Softplus(sp.Function):
    """The function log(1 + exp(z))."""

    def fdiff(self, argindex: int = 1) -> Any:
        (z,) = self.args
        return sp.exp(-Softplus(-z))

    @staticmethod
    def compute(z: Floats) -> Floats:
        """Evaluate it with no exponential of a positive number."""
        return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


class LogSum(sp.Function):
    """The function log(exp(a) + exp(b))."""

    def fdiff(self, argindex: int = 1) -> Any:
        varied = self.args[argindex - 1]
        other = self.args[2 - argindex]
        return sp.exp(-Softplus(other - varied))

    compute = staticmethod(np.logaddexp)


class LogSoftplus(sp.Function):
    """The function log(log(1 + exp(z)))."""

    def fdiff(self, argindex: int = 1) -> Any:
        (z,) = self.args
        return sp.exp(-Softplus(-z) - self)

    @staticmethod
    def compute(z: Floats) -> Floats:
        """Evaluate it, as z itself where exp(z) is negligible beside 1."""
        return np.where(z < -FAR, z, np.log(Softplus.compute(z)))


class LogFailed(sp.Function):
    """The function log(1 - exp(-exp(z))): the log share failed at a log cumulative hazard z."""

    def fdiff(self, argindex: int = 1) -> Any:
        (z,) = self.args
        return sp.exp(z - sp.exp(z) - self)

    @staticmethod
    def compute(z: Floats) -> Floats:
        """Evaluate it, as z itself where exp(z) is negligible beside 1."""
        return np.where(z < -FAR, z, log_one_minus_exp(-np.exp(z)))


class LogMinusLogFailed(sp.Function):
    """The function log(-LogFailed(z))."""

    def fdiff(self, argindex: int = 1) -> Any:
        (z,) = self.args
        return -sp.exp(z - sp.exp(z) - LogFailed(z) - self)

    @staticmethod
    def compute(z: Floats) -> Floats:
        """Evaluate it, as -exp(z) where exp(-exp(z)) is negligible beside 1."""
        return np.where(z > np.log(FAR), -np.exp(z), np.log(-LogFailed.compute(z)))


class Expm1(sp.Function):
    """The function exp(z) - 1."""

    def fdiff(self, argindex: int = 1) -> Any:
        (z,) = self.args
        return sp.exp(z)

    compute = staticmethod(np.expm1)


class LogPhi(sp.Function):
    """The logarithm of the standard normal distribution function."""

    def fdiff(self, argindex: int = 1) -> Any:
        (z,) = self.args
        return sp.exp(-(z**2) / 2 - self) / sp.sqrt(2 * sp.pi)

    compute = staticmethod(special.log_ndtr)


class Largest(sp.Function):
    """The largest of some logarithms, for a factor that is taken out of a sum and put back.

    The result does not depend on that factor, so it is differentiated as a constant.
    """

    def fdiff(self, argindex: int = 1) -> Any:
        return sp.S.Zero

    @staticmethod
    def compute(*logs: Floats) -> Floats:
        """Evaluate it element by element, keeping it above minus infinity."""
        return np.max(np.broadcast_arrays(*logs), axis=0).clip(LOWEST_LOG)
