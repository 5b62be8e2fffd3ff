"""Estimates, quantiles and draws from the Gompertz posterior, by quadrature over beta.

`gompertz_kernel` integrates alpha out. What is left is summed by the trapezoid rule in v, where
log beta = centre + width sinh(v): the nodes are dense at the peak, and few of them reach along the
slow left tail. The posterior of alpha is then a mixture of gamma laws, one for each node.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from replication.arrays import Floats
from replication.estimators.methods.bayes.gompertz_kernel import GammaPriors, Kernel
from replication.estimators.methods.bayes.log_sum import log_sum
from replication.estimators.methods.bayes.loss import MEAN, SECOND_MOMENT, Loss
from replication.samples import Sample

# The conditional law of alpha narrows as 1 / sqrt(m), and the nodes must resolve it. So the steps
# between them number this multiple of sqrt(m), within the two limits.
STEPS_PER_ROOT_FAILURE = 8
FEWEST_STEPS = 64
MOST_STEPS = 1024

# The search for the peak scans this many points at a time, first over this range of
# log(beta × the longest time).
SCAN_POINTS = 15
FIRST_SCAN = (-14.0, 7.0)
MOST_SCANS = 12
# A point is near the peak if its log density is within this of the highest.
NEAR_PEAK = 4
# A scan resolves the peak if this many points are near it.
ENOUGH_NEAR = 4
# If this many are, the density is so flat that the peak may as well lie at an end of the scan.
FLAT_NEAR = 8
# The stretch near the peak counts as this many widths: of a normal law, about its deviations.
WIDTHS_NEAR_PEAK = 6
GREATEST_WIDTH = 1.5

# The grid ends at the first of these values of |v| from which on every integrand has fallen by
# DROP natural logarithms, or else at the last.
POSSIBLE_ENDS = np.array([0, 1.5, 2, 2.5, 3, 3.5, 4, 4.6, 5.4, 7])
DROP = 30.0

# These keep exponentials finite, and a divisor positive.
LARGEST_LOG_BETA = 650
LARGEST_LOG = 700
TINY = 1e-300

# Newton's method takes this many steps for a quantile of beta.
STEPS_ON_CUBIC = 4
# For one of alpha it takes at most this many. It refuses a step longer than the first number of
# standard deviations of log alpha, and stops after one shorter than the second.
MOST_NEWTON_STEPS = 100
LONGEST_STEP = 3
STEP_TOLERANCE = 1e-3
# Lighter nodes are left out of alpha's distribution function.
NEGLIGIBLE_WEIGHT = 1e-9

GOLDEN_SECTION = 0.382
GOLDEN_STEPS = 20


class GompertzPosterior:
    """The nodes and weights in beta, wide enough for the mean and for the ``losses``.

    Attributes
    ----------
    beta, weights : array
        Of shape (replications, nodes). The weights sum to 1, or are NaN if the posterior is
        improper.
    log_rate : array
        The logarithm of the rate of alpha's gamma law, at each node.
    is_proper : array
        For each replication, whether the posterior has a finite mass.
    """

    names = ("alpha", "beta")

    def __init__(self, sample: Sample, priors: GammaPriors, losses: Sequence[Loss] = ()) -> None:
        self.kernel = Kernel(sample, priors)
        self.is_proper = self.kernel.is_finite()
        wanted_steps = STEPS_PER_ROOT_FAILURE * np.sqrt(sample.failed.units.max())
        steps = int(np.clip(wanted_steps, FEWEST_STEPS, MOST_STEPS))
        with np.errstate(all="ignore"):
            self.centre, self.width = self._find_peak()
            low = self._end_of_grid(-1, [MEAN, *losses])
            high = self._end_of_grid(1, [MEAN, *losses])
            self.step = (high - low) / steps
            self.v = low + self.step * np.arange(steps + 1)
            self.beta = self._beta_at(self.v)
            self.log_rate = self.kernel.log_alpha_rate(self.beta)

            log_jacobian = np.log(np.cosh(self.v))
            log_weights = self.kernel.log_density(self.beta, self.log_rate) + log_jacobian
            log_weights[~self.is_proper] = np.nan
            self.log_weights = log_weights - log_sum(log_weights)[:, None]
            self.weights = np.exp(self.log_weights)

    def _beta_at(self, v: Floats) -> Floats:
        """Map each replication's values of v to beta."""
        log_beta = self.centre + self.width * np.sinh(v)
        return np.exp(np.clip(log_beta, -LARGEST_LOG_BETA, LARGEST_LOG_BETA))

    def _find_peak(self) -> tuple[Floats, Floats]:
        """Return the peak's place and width in log beta, as columns, by scans that close in on it.

        A scan whose highest point is at an end is moved there. One with too few points near the
        peak is narrowed to them.
        """
        kernel = self.kernel
        fractions = np.linspace(0, 1, SCAN_POINTS)
        low = FIRST_SCAN[0] - np.log(kernel.longest)
        span = np.full(low.shape, FIRST_SCAN[1] - FIRST_SCAN[0])
        for _ in range(MOST_SCANS):
            log_beta = low + span * fractions
            spacing = span * fractions[1]
            beta = np.exp(log_beta)
            height = kernel.log_density(beta, kernel.log_alpha_rate(beta))
            best = height.argmax(axis=1, keepdims=True)
            peak = np.take_along_axis(log_beta, best, axis=1)
            is_near = height > height.max(axis=1, keepdims=True) - NEAR_PEAK
            near = is_near.sum(axis=1, keepdims=True)

            is_at_end = (best == 0) | (best == SCAN_POINTS - 1)
            must_move = is_at_end & (near < FLAT_NEAR) & self.is_proper[:, None]
            must_narrow = ~must_move & (near < ENOUGH_NEAR) & self.is_proper[:, None]
            if not (must_move | must_narrow).any():
                break
            first_near = np.take_along_axis(log_beta, is_near.argmax(axis=1, keepdims=True), axis=1)
            low = np.where(must_move, peak - span / 2, low)
            low = np.where(must_narrow, first_near - spacing, low)
            span = np.where(must_narrow, (near + 1) * spacing, span)
        return peak, np.minimum(near * spacing / WIDTHS_NEAR_PEAK, GREATEST_WIDTH)

    def _end_of_grid(self, side: int, losses: list[Loss]) -> Floats:
        """Return the v, on the side -1 or 1, beyond which no finite expectation gains anything."""
        kernel = self.kernel
        candidates = side * POSSIBLE_ENDS
        beta = self._beta_at(candidates)
        log_rate = kernel.log_alpha_rate(beta)
        density = kernel.log_density(beta, log_rate)
        matters = density > density[:, :1] - DROP
        for name in self.names:
            for loss in losses:
                height = density + kernel.log_integrand(name, loss, beta, log_rate)
                matters |= (height > height[:, :1] - DROP) & kernel.is_finite(name, loss)[:, None]
        after_last_that_matters = len(candidates) - matters[:, ::-1].argmax(axis=1)
        return candidates[np.minimum(after_last_that_matters, len(candidates) - 1)][:, None]

    def estimate(self, name: str, loss: Loss) -> Floats:
        """Return each replication's Bayes estimate, or NaN where its expectation is infinite."""
        with np.errstate(all="ignore"):
            terms = self.kernel.log_integrand(name, loss, self.beta, self.log_rate)
            value = loss.estimate(log_sum(self.log_weights + terms))
        return np.where(self.kernel.is_finite(name, loss), value, np.nan)

    def covariance(self) -> Floats:
        """Return the covariance matrices of (alpha, beta); NaN where alpha has no variance."""
        alpha_scale = np.exp(-self.log_rate)
        alpha_mean = self.kernel.alpha_shape * alpha_scale
        given_beta = np.stack([alpha_mean, self.beta], axis=1)
        means = np.vecdot(given_beta, self.weights[:, None])
        deviations = (given_beta - means[..., None]) * np.sqrt(self.weights)[:, None]
        covariance = deviations @ deviations.mT
        # To the variance of alpha's conditional mean, add the mean of its conditional variance.
        covariance[:, 0, 0] += np.vecdot(alpha_mean * self.weights, alpha_scale)
        covariance[~self.kernel.is_finite("alpha", SECOND_MOMENT)] = np.nan
        return covariance

    def quantile(self, name: str, probability: Floats) -> Floats:
        """Return a parameter's quantiles, in the shape (replications, j) of ``probability``."""
        with np.errstate(all="ignore"):
            if name == "beta":
                return self._beta_quantiles(probability)
            return np.column_stack([self._alpha_quantile(column) for column in probability.T])

    def _beta_quantiles(self, probability: Floats) -> Floats:
        """Invert the cubic that matches the distribution function and the density at two nodes."""
        cdf = _cdf_at_nodes(self.weights)
        nodes_below = (cdf[:, None] < probability[..., None]).sum(axis=2)
        cell = np.clip(nodes_below - 1, 0, cdf.shape[1] - 2)
        # With the cell as the unit of length, a node's weight is the density there.
        cdf_left = np.take_along_axis(cdf, cell, axis=1)
        cdf_right = np.take_along_axis(cdf, cell + 1, axis=1)
        density_left = np.take_along_axis(self.weights, cell, axis=1)
        density_right = np.take_along_axis(self.weights, cell + 1, axis=1)

        # The cubic is cdf_left + density_left t + square t² + cube t³, for t from 0 to 1.
        mass = cdf_right - cdf_left
        square = 3 * mass - 2 * density_left - density_right
        cube = density_left + density_right - 2 * mass
        t = np.clip((probability - cdf_left) / mass, 0, 1)
        for _ in range(STEPS_ON_CUBIC):
            miss = cdf_left + t * (density_left + t * (square + t * cube)) - probability
            slope = density_left + t * (2 * square + 3 * t * cube)
            t = np.clip(t - miss / np.maximum(slope, TINY), 0, 1)
        return self._beta_at(self.v[:, :1] + self.step * (cell + t))

    def _alpha_quantile(self, probability: Floats) -> Floats:
        """Return one quantile for each replication, by Newton's method within a bracket.

        It works on the normal score of the distribution function, which is nearly straight in log
        alpha, and starts from the normal law with the mean and the variance of log alpha.
        """
        shape = self.kernel.alpha_shape[:, 0]
        wanted_score = special.ndtri(probability)
        mean_log_rate = np.vecdot(self.weights, self.log_rate)
        variance_log_rate = np.vecdot(self.weights, (self.log_rate - mean_log_rate[:, None]) ** 2)
        deviation = np.sqrt(variance_log_rate + special.polygamma(1, shape))
        log_alpha = special.digamma(shape) - mean_log_rate + deviation * wanted_score

        low = np.full(len(log_alpha), -np.inf)
        high = np.full(len(log_alpha), np.inf)
        rows = np.flatnonzero(np.isfinite(log_alpha))
        for _ in range(MOST_NEWTON_STEPS):
            here = log_alpha[rows]
            cdf, density = self._law_of_log_alpha(here, rows)
            score = special.ndtri(cdf)
            shortfall = wanted_score[rows] - score
            step = shortfall * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi) / density

            is_too_low = score < wanted_score[rows]
            low[rows[is_too_low]] = here[is_too_low]
            high[rows[~is_too_low]] = here[~is_too_low]
            trial = here + step
            is_bracketed = (trial >= low[rows]) & (trial <= high[rows])
            is_safe = is_bracketed & (np.abs(step) < LONGEST_STEP * deviation[rows])
            cautious_length = np.minimum(deviation[rows], (high[rows] - low[rows]) / 2)
            cautious_step = np.where(is_too_low, cautious_length, -cautious_length)
            log_alpha[rows] += np.where(is_safe, step, cautious_step)

            is_done = is_safe & (np.abs(step) < STEP_TOLERANCE * deviation[rows])
            rows = rows[~is_done]
            if not len(rows):
                break
        return np.exp(log_alpha)

    def _law_of_log_alpha(self, log_alpha: Floats, rows: np.ndarray) -> tuple[Floats, Floats]:
        """Return the distribution function and the density of log alpha, for these replications."""
        weights = self.weights[rows]
        shape = self.kernel.alpha_shape[rows]
        # At each node, x = alpha × rate is a standard gamma variable.
        log_x = np.minimum(log_alpha[:, None] + self.log_rate[rows], LARGEST_LOG)
        x = np.exp(log_x)
        counts = weights > NEGLIGIBLE_WEIGHT
        node_cdf = np.zeros_like(weights)
        node_cdf[counts] = special.gammainc(np.broadcast_to(shape, x.shape)[counts], x[counts])
        node_density = np.exp(shape * log_x - x - special.gammaln(shape))
        return np.vecdot(weights, node_cdf).clip(0, 1), np.vecdot(weights, node_density)

    def interval(self, name: str, level: float, shortest: bool = False) -> Floats:
        """Return limits (replications, 2) with equal tails or, if ``shortest``, highest density."""
        size = len(self.weights)
        outside = 1 - level

        def limits(lower_tail: Floats) -> Floats:
            """Return the interval that has this probability below it."""
            return self.quantile(name, np.column_stack([lower_tail, lower_tail + level]))

        if not shortest:
            return limits(np.full(size, outside / 2))
        # A golden-section search finds the lower tail at which the interval is shortest.
        low = np.zeros(size)
        high = np.full(size, outside)
        for _ in range(GOLDEN_STEPS):
            inset = GOLDEN_SECTION * (high - low)
            left_length = np.diff(limits(low + inset))[:, 0]
            right_length = np.diff(limits(high - inset))[:, 0]
            prefers_left = left_length < right_length
            low = np.where(prefers_left, low, low + inset)
            high = np.where(prefers_left, high - inset, high)
        found = limits((low + high) / 2)
        # If the search never left 0, the density is highest at 0 itself.
        found[(low == 0) & self.is_proper, 0] = 0
        return found

    def draw(self, rng: np.random.Generator, size: int) -> dict[str, Floats]:
        """Return independent draws of both parameters, of shape (replications, size)."""
        beta = self.quantile("beta", rng.random((len(self.weights), size)))
        # W is smooth, so a spline through the nodes spares a pass over the data for each draw.
        log_rate = np.full_like(beta, np.nan)
        for row in np.flatnonzero(self.is_proper):
            v = np.arcsinh((np.log(beta[row]) - self.centre[row]) / self.width[row])
            log_rate[row] = CubicSpline(self.v[row], self.log_rate[row])(v)
        gamma = rng.standard_gamma(np.broadcast_to(self.kernel.alpha_shape, beta.shape))
        return {"alpha": gamma * np.exp(-log_rate), "beta": beta}


def _cdf_at_nodes(weights: Floats) -> Floats:
    """Return the distribution function at equally spaced nodes with these weights.

    This is the trapezoid rule with two Euler-Maclaurin corrections, whose first and third
    derivatives are five-point differences.
    """
    padded = np.pad(weights, ((0, 0), (2, 2)))
    two_before = padded[:, :-4]
    before = padded[:, 1:-3]
    after = padded[:, 3:-1]
    two_after = padded[:, 4:]
    first_derivative = (8 * (after - before) - two_after + two_before) / 12
    third_derivative = (two_after - 2 * after + 2 * before - two_before) / 2
    trapezoid = np.cumsum(weights, axis=1) - weights / 2
    return trapezoid - first_derivative / 12 + third_derivative / 720
