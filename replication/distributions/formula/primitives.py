"""Functions on the logarithmic scale that neither overflow nor cancel.

Each one's derivative is an exponential of the others, so SymPy can differentiate to any order.
"""

from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from replication.arrays import Floats
from replication.distributions.base import log_one_minus_exp

# Beyond this, 1 + exp(-x) rounds to 1.
FAR = 37.0


class Softplus(sp.Function):
    """log(1 + exp(z))."""

    def fdiff(self, argindex: int = 1) -> Any:
        return sp.exp(-Softplus(-self.args[0]))

    @staticmethod
    def compute(z: Floats) -> Floats:
        return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


class LogSum(sp.Function):
    """log(exp(a) + exp(b))."""

    def fdiff(self, argindex: int = 1) -> Any:
        return sp.exp(-Softplus(self.args[2 - argindex] - self.args[argindex - 1]))

    compute = staticmethod(np.logaddexp)


class LogSoftplus(sp.Function):
    """The logarithm of `Softplus`."""

    def fdiff(self, argindex: int = 1) -> Any:
        return sp.exp(-Softplus(-self.args[0]) - self)

    @staticmethod
    def compute(z: Floats) -> Floats:
        return np.where(z < -FAR, z, np.log(Softplus.compute(z)))


class LogFailed(sp.Function):
    """log(1 - exp(-H)), where z = log H."""

    def fdiff(self, argindex: int = 1) -> Any:
        return sp.exp(self.args[0] - sp.exp(self.args[0]) - self)

    @staticmethod
    def compute(z: Floats) -> Floats:
        return np.where(z < -FAR, z, log_one_minus_exp(-np.exp(z)))


class LogMinusLogFailed(sp.Function):
    """The logarithm of minus `LogFailed`."""

    def fdiff(self, argindex: int = 1) -> Any:
        (z,) = self.args
        return -sp.exp(z - sp.exp(z) - LogFailed(z) - self)

    @staticmethod
    def compute(z: Floats) -> Floats:
        return np.where(z > np.log(FAR), -np.exp(z), np.log(-LogFailed.compute(z)))


class Expm1(sp.Function):
    def fdiff(self, argindex: int = 1) -> Any:
        return sp.exp(self.args[0])

    compute = staticmethod(np.expm1)


class LogPhi(sp.Function):
    def fdiff(self, argindex: int = 1) -> Any:
        return sp.exp(-(self.args[0] ** 2) / 2 - self) / sp.sqrt(2 * sp.pi)

    compute = staticmethod(special.log_ndtr)


class Largest(sp.Function):
    """A factor that is taken out of a sum and put back, so it may be treated as a constant."""

    def fdiff(self, argindex: int = 1) -> Any:
        return sp.S.Zero

    @staticmethod
    def compute(*logs: Floats) -> Floats:
        return np.max(np.broadcast_arrays(*logs), axis=0).clip(-1e300)
