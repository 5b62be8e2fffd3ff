"""Expectations over the order statistics of a skew-normal sample, by quadrature."""

from functools import cache

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.distributions.skewnormal import StandardSkewNormal
from replication.papers.skew_normal.design import TRUTH, Setting
from replication.samples import Levels, Progressive, Sample

STRESSES = (-1.0, 1.0)
NODES, STEP = np.linspace(-9, 9, 3601, retstep=True)


@cache
def _order_densities(slant: float, n: int) -> Floats:
    """Quadrature weights for each of the n order statistics."""
    law = StandardSkewNormal(slant)
    rank = np.arange(1, n + 1)[:, None]
    tails = (rank - 1) * law.logcdf(NODES) + (n - rank) * law.logsf(NODES)
    return STEP * np.exp(tails + law.log_density(NODES)[0] - special.betaln(rank, n - rank + 1))


def plan(n: int, survivors: tuple[int, int]) -> Levels:
    return Levels(tuple(Progressive.type2(n, n - left) for left in survivors), {"x": STRESSES})


def expected_sample(setting: Setting) -> Sample:
    """A batch of one test, in which every failure comes at its mean."""
    slant, n, survivors = setting
    means = _order_densities(slant, n) @ NODES
    times = [x + means[: n - left] for x, left in zip(STRESSES, survivors, strict=True)]
    return Sample.observe(plan(n, survivors), np.concatenate(times)[None])


@cache
def _curvatures(slant: float) -> tuple[Floats, Floats]:
    """The second derivatives of the log density and of the log survival, at the nodes."""
    law = StandardSkewNormal(slant)
    return law.log_density(NODES)[2], law.log_survival(NODES)[2]


@cache
def inverse_information(setting: Setting) -> Floats:
    """The inverse expected information for (theta0, theta1, sigma), at sigma = 1."""
    slant, n, survivors = setting
    weights = _order_densities(slant, n)
    of_density, of_survival = _curvatures(slant)
    information = np.zeros((3, 3))
    for x, left in zip(STRESSES, survivors, strict=True):
        features = np.stack([np.ones_like(NODES), np.full_like(NODES, x), NODES])
        for curvature, weight in (
            (of_density, weights[: n - left].sum(axis=0)),
            (of_survival, left * weights[n - left - 1]),
        ):
            information -= (features * weight * curvature) @ features.T
        information[2, 2] += n - left
    return np.linalg.inv(information).astype(float)


def variance_bound(
    setting: Setting, name: str, biases: tuple[float, float] = (-np.inf, np.inf)
) -> float:
    """The least Cramér-Rao bound for an equivariant estimator whose bias lies in this range."""
    inverse = inverse_information(setting)
    own = list(TRUTH).index(name)
    gradient = np.eye(3)[own]
    gradient[2] += np.clip(-inverse[own, 2] / inverse[2, 2], *biases)
    return gradient @ inverse @ gradient
