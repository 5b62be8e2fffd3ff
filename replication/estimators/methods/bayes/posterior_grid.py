"""One product grid over a posterior, with the checks of its own accuracy.

The nodes lie at 2 sinh(v) standard deviations, for equal steps in v: dense at the peak, yet far
reaching. The first axis is one parameter alone. In the finer grids each slice across it is centred
on its own peak, so they follow a curved ridge.
"""

from itertools import product

import numpy as np
from scipy.interpolate import CubicSpline

from replication.arrays import Floats, Ints, Mask
from replication.estimators.methods.bayes.log_posterior import LogPosterior, square_root

# For each number of parameters, successive grids: the nodes and the reach of v on the first axis,
# and on each of the others.
LEVELS = {
    1: ((65, 4.0, 1, 0), (257, 6.5, 1, 0), (2049, 6.5, 1, 0)),
    2: ((37, 3.4, 37, 3.4), (97, 4.8, 49, 4.2), (257, 6.5, 129, 5.5), (769, 6.5, 385, 6.5)),
    3: ((25, 2.8, 25, 2.8), (65, 4.0, 37, 3.6), (129, 5.0, 89, 4.6)),
}
OUTER_SHARE = 1e-5
# Half the nodes may be this far off. The whole grid's error is then about its square.
HALF_GRID_ERROR = 0.01
TABLE_POINTS = 769


class Grid:
    """For the replications ``rows``, whose peaks are at ``centre`` with this ``covariance``."""

    def __init__(
        self,
        log: LogPosterior,
        rows: Ints,
        centre: Floats,
        covariance: Floats,
        first: int,
        level: int,
    ) -> None:
        self.log = log
        self.rows = rows
        self.first = first
        (size, dimension) = centre.shape
        slices, reach, nodes, inner_reach = LEVELS[dimension][level]
        self.v = np.linspace(-reach, reach, slices)
        self.inner = np.linspace(-inner_reach, inner_reach, nodes)
        order = np.roll(np.arange(dimension), -first)
        whole = square_root(covariance[:, order][:, :, order])[:, None, np.argsort(order)]
        self.along = whole[..., 0]
        self.centres = centre[:, None] + 2 * np.sinh(self.v)[:, None] * self.along
        self.axes = np.repeat(whole[..., 1:], slices, axis=1)
        if level and dimension > 1:
            flat = (array.reshape(-1, *array.shape[2:]) for array in (self.centres, self.axes))
            top, own, _ = log.climb(next(flat), next(flat), np.repeat(rows, slices))
            self.centres, self.axes = top.reshape(self.centres.shape), own.reshape(self.axes.shape)
        self.index = np.array(list(product(range(nodes), repeat=dimension - 1)), dtype=np.int64)
        mesh = self.inner[self.index]
        self.x = (self.centres[:, :, None] + 2 * np.sinh(mesh) @ self.axes.mT).reshape(
            size, -1, dimension
        )
        self.stretch = np.linalg.slogdet(np.delete(self.axes, first, axis=2))[1]
        heights = log.at(self.x, rows).reshape(size, slices, -1) + np.log(np.cosh(mesh)).sum(axis=1)
        heights += (self.stretch + np.log(self.along[..., first] * np.cosh(self.v)))[..., None]
        self.log_mass = _log_sum(heights.reshape(size, -1))
        self.log_weights = heights.reshape(size, -1) - self.log_mass[:, None]
        self.weights = np.exp(self.log_weights)

    def expect(
        self, log_factor: Floats | float, negligible: float = OUTER_SHARE
    ) -> tuple[Floats, Mask, Mask]:
        """The logarithm of a factor's mean; whether the faces still count in it; and whether
        every other node gives a different answer."""
        terms = np.where(np.isneginf(self.log_weights), -np.inf, self.log_weights + log_factor)
        total = _log_sum(terms)
        shares = np.exp(terms - total[:, None]).reshape(len(total), len(self.v), -1)
        is_face = ((self.index == 0) | (self.index == len(self.inner) - 1)).any(axis=1)
        is_even = (self.index % 2 == 0).all(axis=1)
        slices = shares.sum(axis=2)
        coarse = shares @ is_even * 2.0 ** self.index.shape[1]
        outer = slices[:, 0] + slices[:, -1] + (shares @ is_face).sum(axis=1)
        error = np.abs(slices - coarse).sum(axis=1) + np.abs(2 * slices[:, ::2].sum(axis=1) - 1)
        return total, ~(outer < negligible), ~(error < HALF_GRID_ERROR)

    def table(self, parameter: int) -> tuple[Floats, Floats]:
        """Points x of a parameter, and its distribution function there."""
        fine = np.linspace(self.v[0], self.v[-1], TABLE_POINTS)
        if parameter == self.first:
            slices = self.weights.reshape(len(self.rows), len(self.v), -1).sum(axis=2)
            density = CubicSpline(self.v, np.nan_to_num(slices**0.25), axis=1)(fine) ** 4
            below = np.cumsum(density, axis=1) - density / 2
            middle = self.centres[:, len(self.v) // 2, parameter, None]
            return middle + 2 * np.sinh(fine) * self.along[..., parameter], below / below[:, -1:]
        # Less exact: the nodes are taken as point masses.
        shares = (1 + np.tanh(np.linspace(-7, 7, TABLE_POINTS))) / 2
        points = []
        for x, weights in zip(self.x[..., parameter], self.weights, strict=True):
            distinct, position = np.unique(x, return_inverse=True)
            mass = np.bincount(position, weights)
            points.append(np.interp(shares, np.cumsum(mass) - mass / 2, distinct))
        return np.array(points), np.tile(shares, (len(points), 1))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """For one replication: points scattered over the cells, resampled by their density."""
        cells = _resample(self.log_weights[0], 2 * size, rng)
        own, within = np.divmod(cells, len(self.index))
        jitter = rng.uniform(-0.5, 0.5, (len(cells), self.x.shape[2]))
        v = self.v[own] + jitter[:, 0] * np.ptp(self.v[:2])
        inner = self.inner[self.index[within]] + jitter[:, 1:] * np.ptp(self.inner[:2])
        x = self.centres[0, own] + 2 * (np.sinh(v) - np.sinh(self.v[own]))[:, None] * self.along[0]
        x += np.vecdot(self.axes[0, own], 2 * np.sinh(inner)[:, None])
        volume = self.stretch[0, own] + np.log(np.cosh(v)) + np.log(np.cosh(inner)).sum(axis=1)
        exact = self.log.at(x[None], self.rows)[0] + volume
        return x[rng.permutation(_resample(exact - self.log_weights[0, cells], size, rng))]


def _log_sum(terms: Floats) -> Floats:
    top = terms.max(axis=-1).clip(-1e300)
    return top + np.log(np.exp(terms - top[..., None]).sum(axis=-1))


def _resample(log_weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    below = np.cumsum(np.exp(log_weights - _log_sum(log_weights)))
    return np.searchsorted(below, below[-1] * (np.arange(size) + rng.random(size)) / size)
