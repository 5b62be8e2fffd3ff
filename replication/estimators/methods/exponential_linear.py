"""Explicit estimators for the exponential law (Kang and Lee 2005), in terms of spacings.

The spacings D_1 = X_1 - θ and D_j = X_j - X_(j-1) of the timed failures are independent, so a
linear estimator is a list of weights on them, and its bias and variance are two sums.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.errors import InputError, unknown
from replication.estimators.ml.exponential import TOO_LATE
from replication.estimators.problem import Estimate, Problem
from replication.samples import MultiplyType2, Progressive


@dataclass(frozen=True)
class Spacings:
    """A scheme's spacings, in units of sigma."""

    mean: Floats
    variance: Floats
    missed: Floats  # untimed failures within each spacing
    exposed: Floats  # units that lived through the whole of it

    @classmethod
    def of(cls, scheme: Progressive | MultiplyType2) -> "Spacings":
        if isinstance(scheme, Progressive):
            exposed = scheme.at_risk.astype(float)
            missed = np.zeros(scheme.m)
        else:
            exposed = scheme.n - scheme.ranks + 1.0
            missed = np.diff(scheme.ranks, prepend=0) - 1.0
        # Sums of 1/k and 1/k² over k = exposed, ..., exposed + missed. For a large k the
        # difference of polygammas cancels, but the midpoint integral is exact to 1e-9.
        end = exposed + missed + 1
        large = exposed > 10_000
        ratio = (missed + 1) / (exposed - 0.5)
        mean = np.where(large, np.log1p(ratio), special.digamma(end) - special.digamma(exposed))
        squares = special.polygamma(1, exposed) - special.polygamma(1, end)
        return cls(mean, np.where(large, ratio / (end - 0.5), squares), missed, exposed)

    @property
    def anchor(self) -> Floats:
        """The spacings of the quantiles at rank / (n + 1), about which the AMLEs expand."""
        return np.log1p((self.missed + 1) / self.exposed)

    def mse(self, weights: Floats, target: float) -> float:
        """Of ``weights`` · D as an estimator of ``target`` sigma, in units of sigma²."""
        return float(weights**2 @ self.variance + (weights @ self.mean - target) ** 2)


def _scaled(weights: Floats, spacings: Spacings, least_mse: bool = False) -> Floats:
    """The multiple of ``weights``, on the later spacings alone, that best estimates E D_1."""
    later = np.append(0.0, weights[1:])
    mean = later @ spacings.mean
    second_moment = mean**2 + least_mse * (later**2 @ spacings.variance)
    return later * spacings.mean[0] * mean / second_moment


# Each location estimator is X_1 less an estimate of D_1. These give that estimate's weights.
LOCATIONS: dict[str, Callable[[Spacings], Floats]] = {
    "first": lambda s: np.zeros(len(s.mean)),  # their (2.1.1)
    "unbiased": lambda s: _scaled(1.0 * (np.arange(len(s.mean)) == 1), s),  # (2.1.4)
    "min-mse": lambda s: _scaled(np.arange(len(s.mean), 0, -1.0), s, least_mse=True),  # (2.1.7)
    "blue": lambda s: _scaled(s.mean / s.variance, s),
}


def location_error(first_spacing: Floats) -> Floats:
    """The weights of (estimate - θ), given those of the estimate of D_1."""
    return np.append(1.0, -first_spacing[1:])


def plug_in(weights: Floats, first_spacing: Floats) -> Floats:
    """The weights of a scale estimator once D_1 is replaced by its estimate."""
    later = weights.copy()
    later[..., 0] = 0
    return later + weights[..., :1] * first_spacing


def blue_weights(spacings: Spacings) -> Floats:
    """The best linear unbiased estimator of sigma when theta is known."""
    precision = spacings.mean / spacings.variance
    return precision / (precision @ spacings.mean)


def odds_tangent(anchor: Floats) -> tuple[Floats, Floats]:
    """Intercept and slope of the tangent to 1 / (exp(d) - 1) at ``anchor``."""
    odds = 1 / np.expm1(anchor)
    slope = -odds * (1 + odds)
    return odds - slope * anchor, slope


def product_tangent(anchor: Floats) -> tuple[Floats, Floats]:
    """Intercept and slope of the tangent to d / (exp(d) - 1) at ``anchor``."""
    intercept, slope = odds_tangent(anchor)
    return -slope * anchor**2, intercept + 2 * slope * anchor


def linear_amle_weights(spacings: Spacings) -> Floats:
    """Their (2.2.11), for known theta."""
    intercept, slope = product_tangent(spacings.anchor)
    divisor = len(spacings.mean) + spacings.missed @ intercept
    return (spacings.exposed - spacings.missed * slope) / divisor


def quadratic_amle(spacings: Spacings, gaps: Floats) -> tuple[Floats, Floats]:
    """Their (2.2.7) at the observed spacings ``gaps``, and its derivatives by them."""
    intercept, slope = odds_tangent(spacings.anchor)
    linear = spacings.exposed - spacings.missed * intercept
    square = -spacings.missed * slope
    b = gaps @ linear
    timed = len(spacings.mean)
    root = np.sqrt(b**2 + 4 * timed * (gaps**2 @ square))
    sigma = (b + root) / (2 * timed)
    return sigma, (sigma[:, None] * linear + 2 * square * gaps) / root[:, None]


def estimate(problem: Problem, method: str) -> Estimate:
    scheme = problem.sample.scheme
    times = problem.sample.failed.time
    fixed = problem.fixed
    assert isinstance(scheme, Progressive | MultiplyType2)
    spacings = Spacings.of(scheme)
    location = problem.options.get("location")
    if location is not None and str(location) not in LOCATIONS:
        raise unknown("location estimator", location, LOCATIONS)
    gaps = np.diff(times, axis=1, prepend=times[:, :1])
    if "theta" in fixed:
        if location is not None:
            raise InputError("theta is fixed, so there is no location estimator to choose.")
        gaps[:, 0] = times[:, 0] - fixed["theta"]
        first_spacing = 1.0 * (np.arange(scheme.m) == 0)
    else:
        location = location or ("blue" if method == "blue" else "min-mse")
        if scheme.m < 2 and location != "first":
            raise InputError(f"The {location} location estimator needs at least 2 timed failures.")
        first_spacing = LOCATIONS[location](spacings)
        gaps[:, 0] = gaps @ first_spacing

    if "sigma" in fixed:
        sigma = np.full(problem.size, fixed["sigma"])
        weights = np.zeros(scheme.m)
    elif method == "amle":
        sigma, weights = quadratic_amle(spacings, gaps)
    else:
        weights = blue_weights(spacings) if method == "blue" else linear_amle_weights(spacings)
        sigma = gaps @ weights
    theta_error = location_error(first_spacing) * ("theta" not in fixed)
    errors = np.stack(np.broadcast_arrays(theta_error, plug_in(weights, first_spacing)), axis=-2)
    covariance = sigma[:, None, None] ** 2 * ((errors * spacings.variance) @ errors.mT)
    values = {"theta": times[:, 0] - gaps[:, 0], "sigma": sigma, **fixed}
    result = Estimate.of(values, covariance, np.full(problem.size, np.nan))
    result.fail(gaps[:, 0] < 0, TOO_LATE)
    result.fail(~(sigma > 0), "No estimate: the failures show no spread.")
    return result
