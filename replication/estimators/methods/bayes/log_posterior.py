"""Any family's log posterior on unbounded axes, with its mode and its curvature there.

A point x has one coordinate for each free parameter, on the axis of that parameter's `Prior`. The
mode is found by Newton's method with finite differences, from a pilot fit by maximum likelihood.
The search is repeated in coordinates scaled by the last curvature, so that one step size for the
differences suits every posterior.
"""

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.estimators.methods import ml
from replication.estimators.methods.bayes.priors import Prior, priors_of
from replication.estimators.ml.existence import last_known_alive
from replication.estimators.objectives.loglik import loglik
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.differences import differences
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.optimize.newton import Derivatives, maximize
from replication.estimators.problem import Estimate, Problem, columns
from replication.samples import Sample

# From this many points on, one replication fills the arrays by itself, and is evaluated alone.
MANY_POINTS = 200

SEARCHES_FOR_MODE = 3
# These steps are in units of a search's axes, which are about a standard deviation long.
DIFFERENCE_STEP = 1e-2
LONGEST_STEP = 20.0
GAIN_TOLERANCE = 1e-7
MOST_EVALUATIONS = 60
# The first search's axes have this length in x. For a location or a coefficient, whose x has a
# unit, they are the pilot's standard error divided by the second number.
FIRST_AXIS_LENGTH = 0.1
AXES_PER_ERROR = 10


class LogPosterior:
    """The log posterior density of x for one cause, up to a constant, in each replication."""

    def __init__(self, problem: Problem) -> None:
        self.pilot = _pilot_fit(problem)
        self.priors: dict[str, Prior] = priors_of(problem, self.pilot)
        self.problem = problem.condensed()

    def parameters_at(self, x: Floats, rows: Ints) -> dict[str, Floats]:
        """Return the free parameters at points x, whose last axis runs over them."""
        return {
            name: prior.value(x[..., index], rows)
            for index, (name, prior) in enumerate(self.priors.items())
        }

    def at(self, x: Floats, rows: Ints) -> Floats:
        """Return the log density (rows, points) at points x (rows, points, parameters)."""
        sample = self.problem.sample
        size, points, dimension = x.shape
        heights = np.empty((size, points))
        if points >= MANY_POINTS:
            for index, row in enumerate(rows[:, None]):
                single = sample.take(row)
                for block in block_slices(points, sample.rows):
                    heights[index, block] = self._log_density(single, x[index, block], row)
            return heights

        # Each point is given a copy of its replication's times, so that all can be done at once.
        flat_x = x.reshape(-1, dimension)
        flat_rows = np.repeat(rows, points)
        for block in block_slices(len(flat_x), sample.rows):
            copies = sample.take(flat_rows[block])
            heights.flat[block] = self._log_density(copies, flat_x[block], flat_rows[block])
        return heights

    def _log_density(self, sample: Sample, x: Floats, rows: Ints) -> Floats:
        """Return the log density at points x (points, parameters); -inf where it is undefined."""
        family = self.problem.family
        values = self.parameters_at(x, rows) | dict(self.problem.fixed)
        height = loglik(sample, family, values)
        for index, prior in enumerate(self.priors.values()):
            height = height + prior.log_density(x[:, index], rows)
        is_invalid = family.is_invalid(columns(values))
        if is_invalid is not None:
            height[is_invalid] = -np.inf
        return np.where(height < np.inf, height, -np.inf)

    def normal_approximation(self) -> tuple[Floats, Floats]:
        """Return the mode, and the covariance that matches its curvature; NaN without a peak."""
        rows = np.arange(self.problem.size)
        mode = self._start()
        axes = self._first_axes()
        for _ in range(SEARCHES_FOR_MODE):
            mode, axes, is_peak = self.maximize_along(mode, axes, rows)
        return mode, np.where(is_peak[:, None, None], axes @ axes.mT, np.nan)

    def maximize_along(
        self, start: Floats, axes: Floats, rows: Ints
    ) -> tuple[Floats, Floats, Mask]:
        """Maximise from ``start`` (rows, parameters) along ``axes`` (rows, parameters, axes).

        Return the best point, new axes that are a standard deviation long there, and whether the
        point is a peak. Where it is not, the axes stay as they were.
        """

        def derivatives(point: Floats, which: Ints | slice) -> Derivatives:
            """Differentiate the log density in the coordinates of the axes."""

            def heights(stack: Floats) -> Floats:
                """Return the log density at points (points, rows, axes)."""
                x = start[which, None] + stack.transpose(1, 0, 2) @ axes[which].mT
                return self.at(x, rows[which]).T

            return differences(heights, point, point - np.inf, point + np.inf, DIFFERENCE_STEP)

        found = maximize(
            derivatives,
            np.zeros((len(rows), axes.shape[2])),
            longest_step=LONGEST_STEP,
            gain_tolerance=GAIN_TOLERANCE,
            step_tolerance=np.inf,
            evaluations=MOST_EVALUATIONS,
        )
        best = start + np.vecdot(axes, found.point[:, None])
        factor = cholesky(covariance_at(found.hessian))
        is_peak = np.isfinite(factor.sum(axis=(1, 2)))
        return best, np.where(is_peak[:, None, None], axes @ factor, axes), is_peak

    def _start(self) -> Floats:
        """Return the x of the pilot's estimate or of the priors' means, whichever is higher."""
        size = self.problem.size
        candidates = np.empty((size, 2, len(self.priors)))
        for index, (name, prior) in enumerate(self.priors.items()):
            fitted = self.pilot.values[name]
            # Each stands in for the other where that is missing, and 1 for both.
            mean = np.full(size, np.nan) if prior.shape is None else prior.shape / prior.rate
            mean = np.where(np.isfinite(mean), mean, np.nan_to_num(fitted, nan=1))
            fitted = np.where(np.isnan(fitted), mean, fitted)
            margin = self._margin_from_end(prior)
            candidates[:, 0, index] = prior.starting_x(fitted, margin)
            candidates[:, 1, index] = prior.starting_x(mean, margin)
        rows = np.arange(size)
        return candidates[rows, self.at(candidates, rows).argmax(axis=1)]

    def _margin_from_end(self, prior: Prior) -> Floats:
        """Return how far inside its range a parameter starts, if its estimate is on an end."""
        problem = self.problem
        if prior.has_two_ends:
            return 1e-3 * prior.upper
        if problem.has_threshold:
            # This is the expected wait for the first failure.
            sigma = np.nan_to_num(problem.family.spread(self.pilot.values), nan=1)
            return sigma / problem.sample.n
        # This suits a rate, which then changes the hazard a little over the test.
        return 0.1 / last_known_alive(problem.sample)

    def _first_axes(self) -> Floats:
        """Return short axes (replications, parameters, parameters), one along each parameter."""
        problem = self.problem
        lengths = np.full((problem.size, len(self.priors)), FIRST_AXIS_LENGTH)
        for index, (name, prior) in enumerate(self.priors.items()):
            if not prior.has_an_end and name not in problem.family.shapes:
                position = problem.names.index(name)
                error = np.sqrt(self.pilot.covariance[:, position, position])
                lengths[:, index] = np.nan_to_num(error, nan=FIRST_AXIS_LENGTH) / AXES_PER_ERROR
        return lengths[:, None] * np.eye(len(self.priors))


def _pilot_fit(problem: Problem) -> Estimate:
    """Fit by ML, with any free shapes held at usual values, since they often have no estimate."""
    usual = problem.family.usual_shapes()
    held = {name: usual[name] for name in problem.free_shapes}
    if len(held) == len(problem.free):
        return Estimate.of({**problem.fixed, **held}, None, np.zeros(problem.size))
    return ml.estimate(problem.fixing(held))


def cholesky(covariance: Floats) -> Floats:
    """Return the lower Cholesky factors, with NaN where LAPACK would give up the whole batch."""
    factor = np.zeros_like(covariance)
    for j in range(covariance.shape[1]):
        column = covariance[:, j:, j] - np.vecdot(factor[:, j:, :j], factor[:, j, None, :j])
        factor[:, j:, j] = column / np.sqrt(column[:, :1])
    return factor
