"""One product grid over a posterior, with the checks of its own accuracy.

The rule is the trapezoid's, with nodes at 2 sinh(v) standard deviations for equal steps in v: dense
at the peak, yet far reaching. The grid is a stack of slices. Within a slice one parameter, the
leading one, is constant, so the slices' masses give its marginal law. In the finer grids each slice
is centred on its own peak, so that they follow a curved ridge.

There are two checks. The nodes on the grid's faces must hold next to nothing, and every other node
alone must give nearly the same answer.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from replication.arrays import Floats, Ints, Mask
from replication.estimators.methods.bayes.log_posterior import LogPosterior, cholesky
from replication.estimators.methods.bayes.log_sum import log_sum


class Resolution(NamedTuple):
    """The size of a grid: its slices, and the nodes along each axis within a slice."""

    slices: int
    largest_v: float
    inner_nodes: int = 1
    largest_inner_v: float = 0


# For each number of parameters, the grids that are tried in turn. A grid's place in its list is
# its refinement.
RESOLUTIONS = {
    1: [Resolution(65, 4.0), Resolution(257, 6.5), Resolution(2049, 6.5)],
    2: [
        Resolution(37, 3.4, 37, 3.4),
        Resolution(97, 4.8, 49, 4.2),
        Resolution(257, 6.5, 129, 5.5),
        Resolution(769, 6.5, 385, 6.5),
    ],
    3: [
        Resolution(25, 2.8, 25, 2.8),
        Resolution(65, 4.0, 37, 3.6),
        Resolution(129, 5.0, 89, 4.6),
    ],
}
# The faces may hold this share of an integral, or the second of a variance.
FACE_SHARE = 1e-5
FACE_SHARE_OF_VARIANCE = 1e-3
# Half the nodes may be this far off. The whole grid's error is then about its square.
HALF_GRID_ERROR = 0.01
# A marginal distribution function is tabulated at this many points.
TABLE_POINTS = 769
# The probabilities of a table that is made from point masses. They crowd towards 0 and 1.
TABLE_SHARES = (1 + np.tanh(np.linspace(-7, 7, TABLE_POINTS))) / 2


class Expectation(NamedTuple):
    """A posterior mean on a grid, with the two checks, for each replication."""

    log_value: Floats
    reaches_faces: Mask  # the faces hold too much of it, so that the grid may be too narrow
    is_unresolved: Mask  # every other node gives another answer, so the grid is too coarse


class PosteriorGrid:
    """A grid for the replications ``rows``, around their modes.

    Attributes
    ----------
    x : array
        The nodes, of shape (rows, nodes, parameters), slice after slice.
    weights : array
        The posterior probability of each node, of shape (rows, nodes).
    log_mass : array
        The logarithm of the unnormalised posterior's integral, up to a constant that is the same
        for all grids of one refinement.
    """

    def __init__(
        self,
        log_posterior: LogPosterior,
        rows: Ints,
        mode: Floats,
        covariance: Floats,
        leading: int,
        refinement: int,
    ) -> None:
        self.log_posterior = log_posterior
        self.rows = rows
        self.leading = leading
        size, dimension = mode.shape
        resolution = RESOLUTIONS[dimension][refinement]
        self.v = np.linspace(-resolution.largest_v, resolution.largest_v, resolution.slices)
        self.inner_v = np.linspace(
            -resolution.largest_inner_v, resolution.largest_inner_v, resolution.inner_nodes
        )
        # (nodes of a slice, inner axes): each node's place in inner_v, along each axis.
        self.inner_index = np.array(
            list(product(range(resolution.inner_nodes), repeat=dimension - 1)), dtype=np.int64
        )

        # With the leading parameter first, only the Cholesky factor's first column moves it.
        order = np.roll(np.arange(dimension), -leading)
        factor = cholesky(covariance[:, order][:, :, order])[:, None, np.argsort(order)]
        self.leading_axis = factor[..., 0]  # (rows, 1, parameters)
        # The centres are (rows, slices, parameters), and the inner axes add a last dimension.
        self.centres = mode[:, None] + 2 * np.sinh(self.v)[:, None] * self.leading_axis
        self.inner_axes = np.repeat(factor[..., 1:], resolution.slices, axis=1)
        if refinement > 0 and dimension > 1:
            self._centre_each_slice()

        mesh = self.inner_v[self.inner_index]
        by_slice = self.centres[:, :, None] + 2 * np.sinh(mesh) @ self.inner_axes.mT
        self.x = by_slice.reshape(size, -1, dimension)
        within_slices = np.delete(self.inner_axes, leading, axis=2)
        self.log_slice_scale = np.linalg.slogdet(within_slices).logabsdet

        log_node_masses = self._log_node_masses(mesh)
        self.log_mass = log_sum(log_node_masses)
        self.log_weights = log_node_masses - self.log_mass[:, None]
        self.weights = np.exp(self.log_weights)

    def _log_node_masses(self, mesh: Floats) -> Floats:
        """Return the logarithm of each node's density times the volume of its cell."""
        size = len(self.rows)
        log_thickness = np.log(self.leading_axis[..., self.leading] * np.cosh(self.v))
        by_slice = self.log_posterior.at(self.x, self.rows).reshape(size, len(self.v), -1)
        by_slice += np.log(np.cosh(mesh)).sum(axis=1)
        by_slice += (self.log_slice_scale + log_thickness)[..., None]
        return by_slice.reshape(size, -1)

    def _centre_each_slice(self) -> None:
        """Move each slice to its own peak, and fit its axes to the curvature there."""
        size, slices, dimension = self.centres.shape
        peaks, axes, _ = self.log_posterior.maximize_along(
            self.centres.reshape(size * slices, dimension),
            self.inner_axes.reshape(size * slices, dimension, dimension - 1),
            np.repeat(self.rows, slices),
        )
        self.centres = peaks.reshape(self.centres.shape)
        self.inner_axes = axes.reshape(self.inner_axes.shape)

    def expectation(
        self, log_integrand: Floats | float, face_share: float = FACE_SHARE
    ) -> Expectation:
        """Average a positive function, given by its logarithm at the nodes, and check that."""
        terms = np.where(np.isneginf(self.log_weights), -np.inf, self.log_weights + log_integrand)
        log_value = log_sum(terms)
        shares = np.exp(terms - log_value[:, None]).reshape(len(self.rows), len(self.v), -1)
        by_slice = shares.sum(axis=2)

        is_at_end = (self.inner_index == 0) | (self.inner_index == len(self.inner_v) - 1)
        on_sides = (shares @ is_at_end.any(axis=1)).sum(axis=1)
        on_faces = by_slice[:, 0] + by_slice[:, -1] + on_sides

        is_even = (self.inner_index % 2 == 0).all(axis=1)
        by_slice_from_even_nodes = shares @ is_even * 2.0 ** self.inner_index.shape[1]
        error_within_slices = np.abs(by_slice - by_slice_from_even_nodes).sum(axis=1)
        error_across_slices = np.abs(2 * by_slice[:, ::2].sum(axis=1) - 1)
        error = error_within_slices + error_across_slices
        # Written in this way, the checks fail on NaN.
        return Expectation(log_value, ~(on_faces < face_share), ~(error < HALF_GRID_ERROR))

    def covariance(self, values: Floats) -> Floats:
        """Return the covariance matrices of quantities given as (rows, quantities, nodes).

        A matrix is NaN if the grid's faces hold too much of any of its variances.
        """
        weights = self.weights[:, None]
        values = np.where(weights > 0, values, 0)
        deviations = values - np.vecdot(values, weights)[..., None]
        reaches_faces = np.zeros(len(self.rows), dtype=bool)
        for index in range(values.shape[1]):
            log_square = 2 * np.log(np.abs(deviations[:, index]))
            reaches_faces |= self.expectation(log_square, FACE_SHARE_OF_VARIANCE).reaches_faces
        deviations *= np.sqrt(weights)
        return np.where(reaches_faces[:, None, None], np.nan, deviations @ deviations.mT)

    def marginal(self, parameter: int) -> tuple[Floats, Floats]:
        """Return a parameter's x and its distribution function, as (rows, `TABLE_POINTS`)."""
        if parameter == self.leading:
            return self._marginal_from_slices()
        return self._marginal_from_point_masses(parameter)

    def _marginal_from_slices(self) -> tuple[Floats, Floats]:
        """Tabulate the leading parameter's law, by interpolating the masses of the slices."""
        v = np.linspace(self.v[0], self.v[-1], TABLE_POINTS)
        by_slice = self.weights.reshape(len(self.rows), len(self.v), -1).sum(axis=2)
        # A spline through the fourth roots cannot give a negative density.
        density = CubicSpline(self.v, np.nan_to_num(by_slice**0.25), axis=1)(v) ** 4
        cumulative = np.cumsum(density, axis=1) - density / 2
        middle = self.centres[:, len(self.v) // 2, self.leading, None]
        x = middle + 2 * np.sinh(v) * self.leading_axis[..., self.leading]
        return x, cumulative / cumulative[:, -1:]

    def _marginal_from_point_masses(self, parameter: int) -> tuple[Floats, Floats]:
        """Tabulate another parameter's law, less exactly, by taking the nodes as point masses."""
        quantiles = []
        for x, weights in zip(self.x[..., parameter], self.weights, strict=True):
            distinct, position = np.unique(x, return_inverse=True)
            mass = np.bincount(position, weights)
            quantiles.append(np.interp(TABLE_SHARES, np.cumsum(mass) - mass / 2, distinct))
        return np.array(quantiles), np.tile(TABLE_SHARES, (len(quantiles), 1))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Return points x (size, parameters) from the posterior of a grid's one replication.

        Twice as many points are scattered over the cells by their weights. They are then resampled
        by the ratio of the true density to that of the scattering.
        """
        cells = _stratified_choice(self.log_weights[0], 2 * size, rng)
        slices, inner_nodes = np.divmod(cells, len(self.inner_index))
        jitter = rng.uniform(-0.5, 0.5, (len(cells), self.x.shape[2]))
        v = self.v[slices] + jitter[:, 0] * np.ptp(self.v[:2])
        inner_v = self.inner_v[self.inner_index[inner_nodes]]
        inner_v = inner_v + jitter[:, 1:] * np.ptp(self.inner_v[:2])

        off_slice = 2 * (np.sinh(v) - np.sinh(self.v[slices]))
        x = self.centres[0, slices] + off_slice[:, None] * self.leading_axis[0]
        x += np.vecdot(self.inner_axes[0, slices], 2 * np.sinh(inner_v)[:, None])

        log_volume = self.log_slice_scale[0, slices] + np.log(np.cosh(v))
        log_volume += np.log(np.cosh(inner_v)).sum(axis=1)
        log_density = self.log_posterior.at(x[None], self.rows)[0] + log_volume
        kept = _stratified_choice(log_density - self.log_weights[0, cells], size, rng)
        return x[rng.permutation(kept)]


def _stratified_choice(log_weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Draw indices in order, one from each of ``size`` equal parts of the total weight."""
    cumulative = np.cumsum(np.exp(log_weights - log_sum(log_weights)))
    positions = cumulative[-1] * (np.arange(size) + rng.random(size)) / size
    return np.searchsorted(cumulative, positions)
