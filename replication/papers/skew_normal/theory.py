"""Expectations over the order statistics of a skew-normal sample, by quadrature.

Under Type-II censoring the observed errors at a stress are the first order statistics of n. So
their means, and the expected information, are sums of one-dimensional integrals against the
densities of those order statistics. Each integral is a sum over the equally spaced `NODES`.
"""

from functools import cache

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.distributions.skewnormal import StandardSkewNormal
from replication.papers.skew_normal.design import STRESSES, TRUTH, Setting
from replication.samples import Levels, Progressive, Sample

NODES, NODE_SPACING = np.linspace(-9, 9, 3601, retstep=True)
SIGMA = list(TRUTH).index("sigma")  # its row and column in the information


@cache
def _order_statistic_weights(slant: float, n: int) -> Floats:
    """Return the quadrature weights of each of the n order statistics, with shape (n, nodes)."""
    law = StandardSkewNormal(slant)
    rank = np.arange(1, n + 1)[:, None]
    log_density, _, _ = law.log_density(NODES)
    log_tails = (rank - 1) * law.logcdf(NODES) + (n - rank) * law.logsf(NODES)
    return NODE_SPACING * np.exp(log_tails + log_density - special.betaln(rank, n - rank + 1))


def plan(n: int, survivors: tuple[int, int]) -> Levels:
    """Return the plan that tests n units at each stress, and stops with these numbers left."""
    schemes = tuple(Progressive.type2(n, n - left) for left in survivors)
    return Levels(schemes, {"x": STRESSES})


def expected_sample(setting: Setting) -> Sample:
    """Return a batch of one test, in which every failure comes at its mean under `TRUTH`."""
    slant, n, survivors = setting
    mean_errors = _order_statistic_weights(slant, n) @ NODES
    times = [x + mean_errors[: n - left] for x, left in zip(STRESSES, survivors, strict=True)]
    return Sample.observe(plan(n, survivors), np.concatenate(times)[None])


@cache
def _curvatures(slant: float) -> tuple[Floats, Floats]:
    """Return the second derivatives of the log density and of the log survival, at the nodes."""
    law = StandardSkewNormal(slant)
    _, _, density_curvature = law.log_density(NODES)
    _, _, survival_curvature = law.log_survival(NODES)
    return density_curvature, survival_curvature


@cache
def inverse_information(setting: Setting) -> Floats:
    """Return the inverse expected information for (theta0, theta1, sigma), at sigma = 1.

    The information is minus the expected Hessian of (N3). The score has the mean 0, so the
    Hessian's terms in first derivatives leave only the number of failures, in sigma's corner.
    """
    slant, n, survivors = setting
    weights = _order_statistic_weights(slant, n)
    density_curvature, survival_curvature = _curvatures(slant)
    information = np.zeros((3, 3))
    for x, left in zip(STRESSES, survivors, strict=True):
        failures = n - left
        # Minus the derivatives of z by the three parameters, with shape (3, nodes).
        rates = np.stack([np.ones_like(NODES), np.full_like(NODES, x), NODES])
        failure_weights = weights[:failures].sum(axis=0)
        survivor_weights = left * weights[failures - 1]
        information -= (rates * failure_weights * density_curvature) @ rates.T
        information -= (rates * survivor_weights * survival_curvature) @ rates.T
        information[SIGMA, SIGMA] += failures
    return np.linalg.inv(information).astype(float)


def variance_bound(
    setting: Setting, parameter: str, biases: tuple[float, float] = (-np.inf, np.inf)
) -> float:
    """Return the least Cramér-Rao bound for an equivariant estimator with a bias in this range.

    Such an estimator has the bias h sigma, which adds h to the derivative of its mean by sigma.
    The bound (N13) is a parabola in h, so it is least at the allowed h nearest to the vertex.
    """
    inverse = inverse_information(setting)
    index = list(TRUTH).index(parameter)
    vertex = -inverse[index, SIGMA] / inverse[SIGMA, SIGMA]
    gradient = np.eye(3)[index]
    gradient[SIGMA] += np.clip(vertex, *biases)
    return gradient @ inverse @ gradient
