"""Exact MSEs: every linear estimator is a list of weights on independent spacings."""

import numpy as np

from replication.arrays import Floats
from replication.estimators import exponential_linear as linear
from replication.papers.exponential.design import LOCATIONS
from replication.samples import MultiplyType2


def scale_weights(spacings: linear.Spacings) -> dict[int, Floats]:
    """Of the two linear scale estimators, when theta is known."""
    return {2: linear.linear_amle_weights(spacings), 3: linear.blue_weights(spacings)}


def exact_mses(scheme: MultiplyType2) -> dict[str, float]:
    """In units of sigma², under the paper's names, with ``best ...`` for the least possible."""
    spacings = linear.Spacings.of(scheme)
    first = {i: linear.LOCATIONS[name](spacings) for i, name in LOCATIONS.items()}
    mses = {f"theta{i}": spacings.mse(linear.location_error(own), 0) for i, own in first.items()}
    for scale, weights in scale_weights(spacings).items():
        mses[f"sigma{scale}0"] = spacings.mse(weights, 1)
        mses |= {
            f"sigma{scale}{i}": spacings.mse(linear.plug_in(weights, own), 1)
            for i, own in first.items()
        }
    # Each spacing adds mean² / variance to the precision, and shrinking the BLUE adds 1 more.
    precision = spacings.mean**2 / spacings.variance
    mses["best sigma"], mses["best sigma, theta known"] = (
        1 / (1 + precision[1:].sum()),
        1 / (1 + precision.sum()),
    )
    mses["best theta"] = spacings.variance[0] + spacings.mean[0] ** 2 * mses["best sigma"]
    return mses


def least_mses_by_matrix(scheme: MultiplyType2) -> tuple[float, float]:
    """The least MSEs for (theta, sigma) from the order statistics' moment matrix."""
    rates = scheme.n - np.arange(scheme.n)
    mean, variance = (np.cumsum(1 / rates**power)[scheme.ranks - 1] for power in (1, 2))
    second, ones = np.minimum.outer(variance, variance) + np.outer(mean, mean), np.ones(scheme.m)
    system = np.block([[second, ones[:, None]], [ones, 0]])
    # Equivariance makes the weights of a location sum to 1, and those of a scale to 0.
    location, scale = (
        np.linalg.solve(system, right)[:-1]
        for right in (np.append(0 * mean, 1), np.append(mean, 0))
    )
    return float(location @ second @ location), float(scale @ second @ scale - 2 * scale @ mean + 1)
