"""Explicit estimators for the exponential law (Kang and Lee 2005), in terms of spacings.

The spacings D_1 = X_1 - θ and D_j = X_j - X_(j-1) of the timed failures are independent. So a
linear estimator is a list of weights on them, and its bias and variance are two sums.

D_1 cannot be observed while θ is unknown. A location estimator is X_1 less an estimate of D_1 from
the later spacings. A scale estimator is written for known θ, and that estimate is plugged in.

Each untimed failure within a spacing d adds a term 1 / (exp(d) - 1) to the score. The two
approximate maximum likelihood estimators (AMLEs) replace it by a tangent, which leaves a quadratic
or a linear equation for sigma. Equation numbers are the paper's.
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

# With more units, a difference of polygammas cancels, but a midpoint rule is exact to 1e-9.
MANY_UNITS = 10_000


@dataclass(frozen=True)
class Spacings:
    """The law of a scheme's spacings, in units of sigma. Each array has one entry for each."""

    mean: Floats
    variance: Floats
    missed: Floats  # untimed failures within the spacing
    exposed: Floats  # units that lived through the whole of it

    @classmethod
    def of(cls, scheme: Progressive | MultiplyType2) -> "Spacings":
        """Work out the moments. A spacing is a sum of exponential waits with k units at risk."""
        if isinstance(scheme, Progressive):
            exposed = scheme.at_risk.astype(float)
            missed = np.zeros(scheme.m)
        else:
            exposed = scheme.n - scheme.ranks + 1.0
            missed = np.diff(scheme.ranks, prepend=0) - 1.0
        # The mean and the variance are the sums of 1 / k and 1 / k² over exposed <= k < end.
        end = exposed + missed + 1
        mean = special.digamma(end) - special.digamma(exposed)
        variance = special.polygamma(1, exposed) - special.polygamma(1, end)

        is_large = exposed > MANY_UNITS
        ratio = (missed + 1) / (exposed - 0.5)
        mean = np.where(is_large, np.log1p(ratio), mean)
        variance = np.where(is_large, ratio / (end - 0.5), variance)
        return cls(mean, variance, missed, exposed)

    @property
    def anchor(self) -> Floats:
        """Return the spacings of the quantiles at rank / (n + 1), about which the AMLEs expand."""
        return np.log1p((self.missed + 1) / self.exposed)

    def mse(self, weights: Floats, target: float) -> float:
        """Return the MSE of ``weights`` · D for ``target`` times sigma, in units of sigma²."""
        bias = weights @ self.mean - target
        return float(weights**2 @ self.variance + bias**2)

    def only(self, index: int) -> Floats:
        """Return the weights that pick one spacing."""
        return (np.arange(len(self.mean)) == index).astype(float)


def _scaled(weights: Floats, spacings: Spacings, least_mse: bool = False) -> Floats:
    """Scale ``weights`` on the later spacings to estimate E D_1, without bias or with least MSE."""
    later = np.append(0.0, weights[1:])
    mean = later @ spacings.mean
    divisor = mean**2
    if least_mse:
        divisor = divisor + later**2 @ spacings.variance
    return later * spacings.mean[0] * mean / divisor


def _first_failure(spacings: Spacings) -> Floats:
    """Estimate D_1 by 0, so that θ is estimated by X_1, as in (2.1.1)."""
    return np.zeros(len(spacings.mean))


def _unbiased(spacings: Spacings) -> Floats:
    """Estimate D_1 from the second spacing alone, as in (2.1.4)."""
    return _scaled(spacings.only(1), spacings)


def _least_mse(spacings: Spacings) -> Floats:
    """Estimate D_1 from the sum of the distances X_j - X_1, as in (2.1.7)."""
    distances_containing = np.arange(len(spacings.mean), 0, -1.0)
    return _scaled(distances_containing, spacings, least_mse=True)


def _best_linear_unbiased(spacings: Spacings) -> Floats:
    """Estimate D_1 by generalised least squares on the later spacings."""
    return _scaled(spacings.mean / spacings.variance, spacings)


# For each location estimator, the weights of its estimate of D_1.
LOCATIONS: dict[str, Callable[[Spacings], Floats]] = {
    "first": _first_failure,
    "unbiased": _unbiased,
    "min-mse": _least_mse,
    "blue": _best_linear_unbiased,
}


def location_error(first_spacing: Floats) -> Floats:
    """Return the weights of (estimate - θ), given those of the estimate of D_1."""
    return np.append(1.0, -first_spacing[1:])


def plug_in(weights: Floats, first_spacing: Floats) -> Floats:
    """Return the weights of a scale estimator once D_1 is replaced by its estimate."""
    later = weights.copy()
    later[..., 0] = 0
    return later + weights[..., :1] * first_spacing


def blue_weights(spacings: Spacings) -> Floats:
    """Return the weights of the best linear unbiased estimator of sigma, for known θ."""
    weights = spacings.mean / spacings.variance
    return weights / (weights @ spacings.mean)


def odds_tangent(anchor: Floats) -> tuple[Floats, Floats]:
    """Return the intercept and the slope of the tangent to 1 / (exp(d) - 1) at ``anchor``."""
    odds = 1 / np.expm1(anchor)
    slope = -odds * (1 + odds)
    return odds - slope * anchor, slope


def product_tangent(anchor: Floats) -> tuple[Floats, Floats]:
    """Return the intercept and the slope of the tangent to d / (exp(d) - 1) at ``anchor``."""
    intercept, slope = odds_tangent(anchor)
    return -slope * anchor**2, intercept + 2 * slope * anchor


def linear_amle_weights(spacings: Spacings) -> Floats:
    """Return the weights of the linear AMLE (2.2.11) of sigma, for known θ."""
    intercept, slope = product_tangent(spacings.anchor)
    divisor = len(spacings.mean) + spacings.missed @ intercept
    return (spacings.exposed - spacings.missed * slope) / divisor


def quadratic_amle(spacings: Spacings, observed: Floats) -> tuple[Floats, Floats]:
    """Return the AMLE (2.2.7) of sigma at the observed spacings, and its derivatives by them.

    With m timed failures, it is the positive root of m sigma² - b sigma - c = 0.
    """
    intercept, slope = odds_tangent(spacings.anchor)
    linear_weights = spacings.exposed - spacings.missed * intercept
    square_weights = -spacings.missed * slope
    m = len(spacings.mean)
    b = observed @ linear_weights
    c = observed**2 @ square_weights
    root = np.sqrt(b**2 + 4 * m * c)
    sigma = (b + root) / (2 * m)
    derivatives = (sigma[:, None] * linear_weights + 2 * square_weights * observed) / root[:, None]
    return sigma, derivatives


def estimate(problem: Problem, method: str) -> Estimate:
    """Return the estimates of ``amle``, ``amle-linear`` or ``blue``.

    The covariance is exact at the estimated sigma, or for ``amle`` from the delta method.
    """
    scheme = problem.sample.scheme
    assert isinstance(scheme, Progressive | MultiplyType2)
    spacings = Spacings.of(scheme)
    threshold, scale = problem.names
    fixed = problem.fixed
    times = problem.sample.failed.time
    observed = np.diff(times, axis=1, prepend=times[:, :1])

    location = _location_estimator(problem, method, scheme.m)
    if location is None:
        first_spacing = spacings.only(0)
        observed[:, 0] = times[:, 0] - fixed[threshold]
        threshold_error = np.zeros(scheme.m)
    else:
        first_spacing = LOCATIONS[location](spacings)
        observed[:, 0] = observed @ first_spacing
        threshold_error = location_error(first_spacing)

    if scale in fixed:
        sigma = np.full(problem.size, fixed[scale])
        weights = np.zeros(scheme.m)
    elif method == "amle":
        sigma, weights = quadratic_amle(spacings, observed)
    else:
        weights = blue_weights(spacings) if method == "blue" else linear_amle_weights(spacings)
        sigma = observed @ weights

    # Both errors are weighted sums of the same independent spacings.
    scale_error = plug_in(weights, first_spacing)
    errors = np.stack(np.broadcast_arrays(threshold_error, scale_error), axis=-2)
    covariance = sigma[:, None, None] ** 2 * ((errors * spacings.variance) @ errors.mT)
    values = {threshold: times[:, 0] - observed[:, 0], scale: sigma, **fixed}
    result = Estimate.of(values, covariance, np.full(problem.size, np.nan))
    result.fail(observed[:, 0] < 0, TOO_LATE)
    result.fail(~(sigma > 0), "No estimate: the failures show no spread.")
    return result


def _location_estimator(problem: Problem, method: str, timed: int) -> str | None:
    """Name the user's entry of `LOCATIONS`, or the method's default; None if θ is fixed."""
    location = problem.options.get("location")
    if location is not None and str(location) not in LOCATIONS:
        raise unknown("location estimator", location, LOCATIONS)
    threshold = problem.family.threshold_name
    if threshold in problem.fixed:
        if location is not None:
            raise InputError(f"{threshold} is fixed, so there is no location estimator to choose.")
        return None
    if location is None:
        location = "blue" if method == "blue" else "min-mse"
    if timed < 2 and location != "first":
        raise InputError(f"The {location} location estimator needs at least 2 timed failures.")
    return location
