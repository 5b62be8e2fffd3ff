"""Any family's log posterior on unbounded axes, with its peak and its shape there."""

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


class LogPosterior:
    def __init__(self, problem: Problem) -> None:
        # Free shapes often have no ML estimate, so the pilot fit holds them at usual values.
        usual = problem.family.usual_shapes()
        held = {name: usual[name] for name in problem.free_shapes}
        if len(held) < len(problem.free):
            self.pilot = ml.estimate(problem.fixing(held))
        else:
            self.pilot = Estimate.of({**problem.fixed, **held}, None, np.zeros(problem.size))
        self.priors: dict[str, Prior] = priors_of(problem, self.pilot)
        self.problem = problem.condensed()

    def values(self, x: Floats, rows: Ints) -> dict[str, Floats]:
        """The free parameters. The last axis of ``x`` runs over them."""
        return {
            name: own.value(x[..., j], rows) for j, (name, own) in enumerate(self.priors.items())
        }

    def _height(self, sample: Sample, x: Floats, rows: Ints) -> Floats:
        family = self.problem.family
        values = self.values(x, rows) | dict(self.problem.fixed)
        height = loglik(sample, family, values)
        for j, prior in enumerate(self.priors.values()):
            height = height + prior.log_density(x[:, j], rows)
        is_invalid = family.is_invalid(columns(values))
        if is_invalid is not None:
            height[is_invalid] = -np.inf
        return np.where(height < np.inf, height, -np.inf)

    def at(self, x: Floats, rows: Ints) -> Floats:
        """At points (rows, j, parameters)."""
        sample = self.problem.sample
        (size, each, dimension) = x.shape
        flat = x.reshape(-1, dimension)
        source = np.repeat(rows, each)
        found = np.empty(size * each)
        if each < 200:
            for block in block_slices(len(flat), sample.rows):
                found[block] = self._height(sample.take(source[block]), flat[block], source[block])
            return found.reshape(size, each)
        # A grid fills the arrays by itself, and shares one row of times.
        found = found.reshape(size, each)
        for index, row in enumerate(rows[:, None]):
            one = sample.take(row)
            for block in block_slices(each, sample.rows):
                found[index, block] = self._height(one, x[index, block], row)
        return found

    def peak(self) -> tuple[Floats, Floats]:
        """The mode, and the covariance of the normal law that matches it; NaN without one."""
        centre, axes = self._start()
        for _ in range(3):
            centre, axes, is_peak = self.climb(centre, axes, np.arange(self.problem.size))
        return centre, np.where(is_peak[:, None, None], axes @ axes.mT, np.nan)

    def climb(self, centre: Floats, axes: Floats, rows: Ints) -> tuple[Floats, Floats, Mask]:
        """Along ``axes`` to the top, with new axes that are a standard deviation long there."""

        def objective(point: Floats, which: Ints | slice) -> Derivatives:
            def heights(stack: Floats) -> Floats:
                x = centre[which, None] + stack.transpose(1, 0, 2) @ axes[which].mT
                return self.at(x, rows[which]).T

            return differences(heights, point, point - np.inf, point + np.inf, 1e-2)

        start = np.zeros((len(rows), axes.shape[2]))
        found = maximize(objective, start, None, None, 20.0, 1e-7, np.inf, 60)
        root = square_root(covariance_at(found.hessian))
        is_peak = np.isfinite(root.sum(axis=(1, 2)))
        top = centre + np.vecdot(axes, found.point[:, None])
        return top, np.where(is_peak[:, None, None], axes @ root, axes), is_peak

    def _start(self) -> tuple[Floats, Floats]:
        """The pilot's estimate or the priors' means, whichever is higher, and rough errors."""
        problem = self.problem
        every = np.arange(self.problem.size)
        if problem.has_threshold:
            sigma = np.nan_to_num(problem.family.spread(self.pilot.values), nan=1)
            margin = sigma / problem.sample.n
        else:
            margin = 0.1 / last_known_alive(problem.sample)
        starts = np.empty((problem.size, 2, len(self.priors)))
        for j, (name, prior) in enumerate(self.priors.items()):
            fitted = self.pilot.values[name]
            mean = np.nan * fitted if prior.shape is None else prior.shape / prior.rate
            mean = np.where(np.isfinite(mean), mean, np.nan_to_num(fitted, nan=1))
            for k, value in enumerate((np.where(np.isnan(fitted), mean, fitted), mean)):
                starts[:, k, j] = prior.place(
                    value, margin if prior.ends != (True, True) else 1e-3 * prior.upper
                )
        errors = np.full(starts[:, 0].shape, 0.1)
        for j, (name, prior) in enumerate(self.priors.items()):
            if not any(prior.ends) and name not in problem.family.shapes:
                index = problem.names.index(name)
                errors[:, j] = (
                    np.nan_to_num(np.sqrt(self.pilot.covariance[:, index, index]), nan=0.1) / 10
                )
        return starts[every, self.at(starts, every).argmax(axis=1)], errors[:, None] * np.eye(
            len(self.priors)
        )


def square_root(covariance: Floats) -> Floats:
    """Cholesky's lower factor, with NaN where LAPACK would give up the whole batch."""
    root = np.zeros_like(covariance)
    for j in range(covariance.shape[1]):
        column = covariance[:, j:, j] - np.vecdot(root[:, j:, :j], root[:, j, None, :j])
        root[:, j:, j] = column / np.sqrt(column[:, :1])
    return root
