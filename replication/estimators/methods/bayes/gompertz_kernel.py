"""The Gompertz posterior under independent gamma priors, and when its expectations exist.

Let alpha have the prior Gamma(a, b), and beta the prior Gamma(c, d). Given beta, alpha is then
Gamma(m + a, b + W(beta)), where m counts the failures and W sums exp(beta t) - 1 over all units.
Integrating alpha out leaves one dimension. With T for the sum of the failure times, the density
of log beta is proportional to

    beta^(m + c) exp(-(d - T) beta) / (b + W(beta))^(m + a).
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

# The expectation that this loss needs is that of 1, which is the posterior's total mass.
TOTAL_MASS = Loss(power=0.0, growth=0.0)
# Larger exponents are avoided, since exp overflows not far beyond this.
LARGEST_EXPONENT = 600
# A rate of decay below this share of the longest time may be rounding error, and counts as none.
LEAST_DECAY = 1e-12
JUST_BELOW_ONE = 1 - 1e-16


@dataclass(frozen=True)
class GammaPriors:
    """The shapes and rates of the two priors. Any may be 0, for an improper prior."""

    alpha_shape: Any
    alpha_rate: Any
    beta_shape: Any
    beta_rate: Any


class Kernel:
    """The unnormalised marginal posterior of the Gompertz's beta.

    Its attributes are columns over the replications, and ``beta`` is (replications, nodes).
    """

    def __init__(self, sample: Sample, priors: GammaPriors) -> None:
        self.priors = priors
        self.time, self.count = _distinct_times(Rows.join([sample.failed, sample.right]))
        self.longest = np.where(self.count > 0, self.time, 0).max(axis=1, keepdims=True)
        failures = sample.failed.units[:, None]
        sum_of_failure_times = sample.failed.total(sample.failed.time)[:, None]
        self.alpha_shape = failures + priors.alpha_shape
        self.beta_shape = failures + priors.beta_shape
        self.beta_rate = priors.beta_rate - sum_of_failure_times

    def log_alpha_rate(self, beta: Floats) -> Floats:
        """Return log(b + W(beta)), the logarithm of the rate of alpha's gamma law given beta."""
        # Where exp(beta t) would overflow, exp(excess) is taken out of the sum as a factor.
        excess = np.maximum(beta * self.longest - LARGEST_EXPONENT, 0)
        total = np.empty_like(beta)
        for nodes in block_slices(beta.shape[1], self.time.size):
            own_beta = beta[:, nodes, None]
            exponent = own_beta * self.time[:, None]
            has_excess = excess[:, nodes, None] > 0
            if has_excess.any():
                below_largest = own_beta * (self.longest - self.time)[:, None]
                reduced = np.clip(LARGEST_EXPONENT - below_largest, 0, LARGEST_EXPONENT)
                exponent = np.where(has_excess, reduced, exponent)
            total[:, nodes] = np.vecdot(np.expm1(exponent), self.count[:, None])
        return excess + np.log(total + self.priors.alpha_rate * np.exp(-excess))

    def log_density(self, beta: Floats, log_rate: Floats) -> Floats:
        """Return the log density of log beta, up to a constant, given its `log_alpha_rate`."""
        return self.beta_shape * np.log(beta) - self.beta_rate * beta - self.alpha_shape * log_rate

    def log_integrand(self, name: str, loss: Loss, beta: Floats, log_rate: Floats) -> Floats:
        """Return the logarithm of the expectation that the loss needs, conditional on beta."""
        if name == "beta":
            return loss.log_integrand(beta)
        # These are a moment and the moment generating function of alpha's gamma law.
        shape = self.alpha_shape
        if loss.power:
            return np.log(special.poch(shape, loss.power)) - loss.power * log_rate
        growth_over_rate = np.minimum(loss.growth * np.exp(-log_rate), JUST_BELOW_ONE)
        return -shape * np.log1p(-growth_over_rate)

    def is_finite(self, name: str = "beta", loss: Loss = TOTAL_MASS) -> Mask:
        """Tell where the loss's expectation exists; by default, where the posterior is proper.

        The loss's function of the parameter acts as a change of its prior's shape or rate. Near 0
        the integrand is then a power of beta, and far out it is exponential in beta.
        """
        alpha_shape = self.alpha_shape
        alpha_rate = self.priors.alpha_rate
        beta_shape = self.beta_shape
        beta_rate = self.beta_rate
        if name == "alpha":
            alpha_shape = alpha_shape + loss.power
            alpha_rate = alpha_rate - loss.growth
        else:
            beta_shape = beta_shape + loss.power
            beta_rate = beta_rate - loss.growth
        has_gamma_integral = (alpha_shape > 0) & (alpha_rate >= 0)
        # W vanishes like beta near 0, and grows like exp(beta longest) far out.
        power_near_zero = beta_shape - np.where(alpha_rate == 0, alpha_shape, 0)
        decay_far_out = beta_rate + alpha_shape * self.longest
        has_light_ends = (power_near_zero > 0) & (decay_far_out > LEAST_DECAY * self.longest)
        return (has_gamma_integral & has_light_ends)[:, 0]


def _distinct_times(rows: Rows) -> tuple[Floats, Floats]:
    """Return the times and the counts, after merging rows whose times agree in every replication.

    A failure and the removals that follow it are such rows.
    """
    count = np.broadcast_to(rows.count, rows.time.shape)
    order = np.argsort(rows.time[0], kind="stable")
    time = rows.time[:, order]
    differs_from_last = (np.diff(time, axis=1) != 0).any(axis=0)
    starts = np.flatnonzero(np.append(True, differs_from_last))
    return time[:, starts], np.add.reduceat(count[:, order], starts, axis=1)
