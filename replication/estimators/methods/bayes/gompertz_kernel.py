"""The Gompertz posterior under independent gamma priors, and when its expectations exist.

Given beta, alpha is Gamma(m + a, b + W(beta)), where m counts the failures and W sums
exp(beta t) - 1 over all units. Integrating alpha out leaves one dimension.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from replication.arrays import Floats, Mask
from replication.estimators.methods.bayes.loss import Loss
from replication.estimators.optimize.blocks import block_slices
from replication.samples import Sample
from replication.samples.rows import Rows

_CONSTANT = Loss(0.0, 0.0)


@dataclass(frozen=True)
class GammaPriors:
    """Shapes and rates; all may be 0, for an improper prior."""

    alpha_shape: Any
    alpha_rate: Any
    beta_shape: Any
    beta_rate: Any


class Kernel:
    """The unnormalised marginal posterior of beta. Its arrays are columns over the replications."""

    def __init__(self, sample: Sample, priors: GammaPriors) -> None:
        self.priors = priors
        self.time, self.count = _distinct_times(Rows.join([sample.failed, sample.right]))
        self.longest = np.where(self.count > 0, self.time, 0).max(axis=1, keepdims=True)
        failures = sample.failed.units[:, None]
        self.alpha_shape = failures + priors.alpha_shape
        self.beta_shape = failures + priors.beta_shape
        self.beta_rate = priors.beta_rate - sample.failed.total(sample.failed.time)[:, None]

    def log_alpha_rate(self, beta: Floats) -> Floats:
        """log(b + W) at ``beta`` (replications, nodes)."""
        # Past this, exp(beta t) overflows, so the excess is taken out as a factor.
        excess = np.maximum(beta * self.longest - 600, 0)
        total = np.empty_like(beta)
        for nodes in block_slices(beta.shape[1], self.time.size):
            own = beta[:, nodes, None]
            beyond = excess[:, nodes, None] > 0
            exponent = own * self.time[:, None]
            if beyond.any():
                reduced = np.clip(600 - own * (self.longest - self.time)[:, None], 0, 600)
                exponent = np.where(beyond, reduced, exponent)
            total[:, nodes] = np.vecdot(np.expm1(exponent), self.count[:, None])
        return excess + np.log(total + self.priors.alpha_rate * np.exp(-excess))

    def log_density(self, beta: Floats, log_rate: Floats) -> Floats:
        """Of log beta."""
        return self.beta_shape * np.log(beta) - self.beta_rate * beta - self.alpha_shape * log_rate

    def log_integrand(self, name: str, loss: Loss, beta: Floats, log_rate: Floats) -> Floats:
        """What the posterior of beta must average, with alpha integrated out."""
        shape = self.alpha_shape
        if name == "beta":
            return loss.log_integrand(beta)
        if loss.power:
            return np.log(special.poch(shape, loss.power)) - loss.power * log_rate
        return -shape * np.log1p(-np.minimum(loss.growth * np.exp(-log_rate), 1 - 1e-16))

    def is_finite(self, name: str = "beta", loss: Loss = _CONSTANT) -> Mask:
        """Whether an expectation exists; by default that of 1, so whether the posterior does.

        Near 0 the integrand is a power of beta, and far out it is exponential in beta.
        """
        on_alpha = name == "alpha"
        shape = self.alpha_shape + on_alpha * loss.power
        rate = self.priors.alpha_rate - on_alpha * loss.growth
        power = self.beta_shape + (not on_alpha) * loss.power - (rate == 0) * shape
        decay = self.beta_rate - (not on_alpha) * loss.growth + shape * self.longest
        return ((shape > 0) & (rate >= 0) & (power > 0) & (decay > 1e-12 * self.longest))[:, 0]


def _distinct_times(rows: Rows) -> tuple[Floats, Floats]:
    """Merge the columns that hold the same times, as a failure's and its removals' do."""
    count = np.broadcast_to(rows.count, rows.time.shape)
    order = np.argsort(rows.time[0], kind="stable")
    time = rows.time[:, order]
    starts = np.flatnonzero(np.append(True, (np.diff(time, axis=1) != 0).any(axis=0)))
    return time[:, starts], np.add.reduceat(count[:, order], starts, axis=1)
