"""Estimates, quantiles and draws from the Gompertz posterior, by quadrature over beta."""

from collections.abc import Sequence

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from replication.arrays import Floats
from replication.estimators.methods.bayes.gompertz_kernel import GammaPriors, Kernel
from replication.estimators.methods.bayes.loss import Loss
from replication.samples import Sample

# The grid reaches out until every integrand has fallen by this many natural logarithms.
DROP = 30.0


class GompertzPosterior:
    """Nodes and weights in beta, wide enough for the expectations that ``losses`` need.

    The trapezoid rule runs in v, where log beta = centre + width sinh(v): dense at the peak,
    and reaching the slow left tail in few nodes. Improper replications hold NaN.
    """

    def __init__(self, sample: Sample, priors: GammaPriors, losses: Sequence[Loss] = ()) -> None:
        self.kernel = kernel = Kernel(sample, priors)
        self.is_proper = kernel.is_finite()
        # The conditional law of alpha narrows as 1 / sqrt(m), and the nodes must resolve it.
        nodes = int(np.clip(8 * np.sqrt(sample.failed.units.max()), 64, 1024))
        with np.errstate(all="ignore"):
            self.centre, self.width = self._find_peak()
            low, high = (self._reach(side, [Loss(), *losses]) for side in (-1, 1))
            self.step = (high - low) / nodes
            self.v = low + self.step * np.arange(nodes + 1)
            self.beta = self._beta_at(self.v)
            self.log_rate = kernel.log_alpha_rate(self.beta)
            log_weights = kernel.log_density(self.beta, self.log_rate) + np.log(np.cosh(self.v))
            log_weights[~self.is_proper] = np.nan
            self.log_weights = log_weights - _log_sum(log_weights)[:, None]
            self.weights = np.exp(self.log_weights)

    def _beta_at(self, v: Floats) -> Floats:
        return np.exp(np.clip(self.centre + self.width * np.sinh(v), -650, 650))

    def _find_peak(self) -> tuple[Floats, Floats]:
        """Zoom in on the stretch of log beta within 4 of the highest log density."""
        fractions = np.linspace(0, 1, 15)
        low = -np.log(self.kernel.longest) - 14
        span = np.full(self.kernel.longest.shape, 21.0)
        for _ in range(12):
            grid = low + span * fractions
            beta = np.exp(grid)
            height = self.kernel.log_density(beta, self.kernel.log_alpha_rate(beta))
            near = height > height.max(axis=1, keepdims=True) - 4
            inside = near.sum(axis=1, keepdims=True)
            step = span * fractions[1]
            best = height.argmax(axis=1)[:, None]
            at_end = ((best == 0) | (best == len(fractions) - 1)) & (inside < 8)
            moving = ((inside < 4) | at_end) & self.is_proper[:, None]
            if not moving.any():
                break
            first = np.take_along_axis(grid, near.argmax(axis=1)[:, None], axis=1)
            peak = np.take_along_axis(grid, best, axis=1)
            low = np.where(moving, np.where(at_end, peak - span / 2, first - step), low)
            span = np.where(moving & ~at_end, (inside + 1) * step, span)
        return np.take_along_axis(grid, best, axis=1), np.minimum(inside * step / 6, 1.5)

    def _reach(self, side: int, losses: list[Loss]) -> Floats:
        """The first v on this side beyond which no finite integrand matters."""
        kernel = self.kernel
        v = np.broadcast_to(
            side * np.array([0, 1.5, 2, 2.5, 3, 3.5, 4, 4.6, 5.4, 7]), (len(self.centre), 10)
        )
        beta = self._beta_at(v)
        log_rate = kernel.log_alpha_rate(beta)
        density = kernel.log_density(beta, log_rate)
        matters = density > density[:, :1] - DROP
        for name in ("alpha", "beta"):
            for loss in losses:
                height = density + kernel.log_integrand(name, loss, beta, log_rate)
                matters |= (height > height[:, :1] - DROP) & kernel.is_finite(name, loss)[:, None]
        beyond = v.shape[1] - matters[:, ::-1].argmax(axis=1)
        return v[0, np.minimum(beyond, v.shape[1] - 1)][:, None]

    def estimate(self, name: str, loss: Loss) -> Floats:
        """The Bayes estimate, NaN where its expectation is infinite."""
        with np.errstate(all="ignore"):
            terms = self.kernel.log_integrand(name, loss, self.beta, self.log_rate)
            value = loss.estimate(_log_sum(self.log_weights + terms))
        return np.where(self.kernel.is_finite(name, loss), value, np.nan)

    def covariance(self) -> Floats:
        """Of (alpha, beta); NaN where a second moment is infinite."""
        alpha = self.kernel.alpha_shape * np.exp(-self.log_rate)
        both = np.stack([alpha, self.beta], axis=1)
        centred = (both - np.vecdot(both, self.weights[:, None])[..., None]) * np.sqrt(
            self.weights
        )[:, None]
        covariance = centred @ centred.mT
        covariance[:, 0, 0] += np.vecdot(alpha * self.weights, np.exp(-self.log_rate))
        covariance[~self.kernel.is_finite("alpha", Loss(2.0))] = np.nan
        return covariance

    def quantile(self, name: str, probability: Floats) -> Floats:
        """At ``probability``, of shape (replications, j)."""
        with np.errstate(all="ignore"):
            if name == "beta":
                return self._beta_quantile(probability)
            return np.column_stack([self._alpha_quantile(column) for column in probability.T])

    def _beta_quantile(self, probability: Floats) -> Floats:
        """Invert the cubic through the distribution function and the density at the nodes."""
        weights = self.weights
        padded = np.pad(weights, ((0, 0), (2, 2)))
        slope = (8 * (padded[:, 3:-1] - padded[:, 1:-3]) - padded[:, 4:] + padded[:, :-4]) / 12
        third = (padded[:, 4:] - 2 * padded[:, 3:-1] + 2 * padded[:, 1:-3] - padded[:, :-4]) / 2
        below = (
            np.cumsum(weights, axis=1) - weights / 2 - slope / 12 + third / 720
        )  # Euler-Maclaurin
        cell = np.clip(
            (below[:, None] < probability[..., None]).sum(axis=2) - 1, 0, len(below.T) - 2
        )
        (f0, f1), (d0, d1) = (
            [np.take_along_axis(array, cell + k, axis=1) for k in (0, 1)]
            for array in (below, weights)
        )
        square = 3 * (f1 - f0) - 2 * d0 - d1
        cube = d0 + d1 - 2 * (f1 - f0)
        t = np.clip((probability - f0) / (f1 - f0), 0, 1)
        for _ in range(4):
            miss = f0 + t * (d0 + t * (square + t * cube)) - probability
            t = np.clip(t - miss / np.maximum(d0 + t * (2 * square + 3 * t * cube), 1e-300), 0, 1)
        return self._beta_at(self.v[:, :1] + self.step * (cell + t))

    def _alpha_quantile(self, probability: Floats) -> Floats:
        """Newton's method in log alpha, on the normal score of a mixture of gamma laws."""
        shape = self.kernel.alpha_shape
        target = special.ndtri(probability)
        mean = np.vecdot(self.weights, self.log_rate)
        scatter = np.vecdot(self.weights, (self.log_rate - mean[:, None]) ** 2)
        spread = np.sqrt(scatter + special.polygamma(1, shape[:, 0]))
        point = special.digamma(shape[:, 0]) - mean + spread * target
        low, high = np.full((2, len(point)), [[-np.inf], [np.inf]])
        rows = np.flatnonzero(np.isfinite(point))
        for _ in range(100):
            weights = self.weights[rows]
            own = shape[rows]
            log_x = np.minimum(point[rows, None] + self.log_rate[rows], 700)
            x = np.exp(log_x)
            part = np.zeros_like(weights)
            used = weights > 1e-9
            part[used] = special.gammainc(np.broadcast_to(own, x.shape)[used], x[used])
            score = special.ndtri(np.vecdot(weights, part).clip(0, 1))
            density = np.vecdot(weights, np.exp(own * log_x - x - special.gammaln(own)))
            step = (target[rows] - score) * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi) / density
            short = score < target[rows]
            low[rows[short]] = point[rows[short]]
            high[rows[~short]] = point[rows[~short]]
            trial = point[rows] + step
            safe = (np.abs(step) < 3 * spread[rows]) & (trial >= low[rows]) & (trial <= high[rows])
            retreat = np.where(short, 1, -1) * np.minimum(spread[rows], (high - low)[rows] / 2)
            point[rows] += np.where(safe, step, retreat)
            rows = rows[~(safe & (np.abs(step) < 1e-3 * spread[rows]))]
            if not len(rows):
                break
        return np.exp(point)

    def interval(self, name: str, level: float, shortest: bool = False) -> Floats:
        """Equal-tailed or, if ``shortest``, of highest density. Shape (replications, 2)."""
        size = len(self.weights)
        outside = 1 - level

        def ends(below: Floats) -> Floats:
            return self.quantile(name, np.column_stack([below, below + level]))

        if not shortest:
            return ends(np.full(size, outside / 2))
        # Golden-section search over the share of the excluded probability that lies below.
        low = np.zeros(size)
        high = np.full(size, outside)
        for _ in range(20):
            inner = 0.382 * (high - low)
            left, right = (np.diff(ends(below))[:, 0] for below in (low + inner, high - inner))
            low = np.where(left < right, low, low + inner)
            high = np.where(left < right, high - inner, high)
        found = ends((low + high) / 2)
        found[(low == 0) & self.is_proper, 0] = 0  # The density is highest at 0 itself.
        return found

    def draw(self, rng: np.random.Generator, size: int) -> dict[str, Floats]:
        """Independent draws, of shape (replications, size)."""
        beta = self.quantile("beta", rng.random((len(self.weights), size)))
        # W is smooth, so a spline through the nodes spares a pass over the data for each draw.
        log_rate = np.full_like(beta, np.nan)
        for row in np.flatnonzero(self.is_proper):
            v = np.arcsinh((np.log(beta[row]) - self.centre[row]) / self.width[row])
            log_rate[row] = CubicSpline(self.v[row], self.log_rate[row])(v)
        gamma = rng.standard_gamma(np.broadcast_to(self.kernel.alpha_shape, beta.shape))
        return {"alpha": gamma * np.exp(-log_rate), "beta": beta}


def _log_sum(terms: Floats) -> Floats:
    top = terms.max(axis=1, keepdims=True)
    return top[:, 0] + np.log(np.exp(terms - top).sum(axis=1))
