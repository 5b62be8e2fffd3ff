"""The posterior of up to three parameters, on grids that are refined until they check out.

At each refinement, every parameter in turn leads a `PosteriorGrid`. The first grid that passes its
checks gives the estimates, and any other that passes must find the same total mass. The roughest
grids could miss some mass unnoticed, so they must all pass; of the finer ones, one is enough. A
replication that fails goes on to the next refinement, and after the last it has no estimate.

A parameter's marginal law comes best from the grid that it leads. Where the ridge is too curved for
that grid, it comes from another's.
"""

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError
from replication.estimators.methods.bayes.log_posterior import LogPosterior
from replication.estimators.methods.bayes.loss import Loss
from replication.estimators.methods.bayes.posterior_grid import (
    HALF_GRID_ERROR,
    RESOLUTIONS,
    TABLE_POINTS,
    PosteriorGrid,
)
from replication.estimators.problem import Problem

MOST_PARAMETERS = max(RESOLUTIONS)
# As many replications are integrated together as have about this many nodes between them.
NODES_AT_ONCE = 400_000
# Two grids agree if the logarithms of their total masses differ by no more than this.
MASS_TOLERANCE = HALF_GRID_ERROR / 10
# Between these two distances from the mode, in x, an integrand must fall by at least LEAST_FALL.
FAR_OUT = np.array([25.0, 30.0])
LEAST_FALL = 1e-6
# The shortest interval is the best of this many ways to share the probability between the tails.
TAIL_SPLITS = 401

NO_PEAK = "No estimate: the posterior has no peak, so it is probably improper. Give proper priors."
NO_PILOT = (
    "No estimate: the default priors are scaled by the ML fit, which does not exist. Give priors."
)
IMPROPER = (
    "No estimate: the posterior is improper, or so wide that it cannot be integrated. "
    "Give the priors larger shapes and rates."
)
INACCURATE = (
    "No estimate: the quadrature failed its check of accuracy, because the posterior is too "
    "irregular. Give narrower priors, or fix a parameter."
)


class Quadrature:
    """The integrated posterior of one cause. Every array runs first over the replications.

    Attributes
    ----------
    names : list of str
        The free parameters.
    estimates, covariance : array
        Their Bayes estimates under the loss, and their posterior covariance.
    faults : array of str
        Why a replication has no estimate, or an empty text if it has one.
    """

    def __init__(self, problem: Problem, loss: Loss) -> None:
        self.names = problem.free
        self.loss = loss
        size = problem.size
        dimension = len(self.names)
        self.estimates = np.full((size, dimension), np.nan)
        self.covariance = np.full((size, dimension, dimension), np.nan)
        self.faults = np.full(size, "", dtype=object)
        # Each parameter's marginal distribution function, as a table.
        self.marginal_x = np.full((size, dimension, TABLE_POINTS), np.nan)
        self.marginal_cdf = np.full((size, dimension, TABLE_POINTS), np.nan)
        # These two identify the grid that gave the estimates.
        self.leading = np.zeros(size, dtype=int)
        self.refinement = np.zeros(size, dtype=int)

        with np.errstate(all="ignore"):
            self.log_posterior = LogPosterior(problem)
            self._check_loss()
            self.mode, self.mode_covariance = self.log_posterior.normal_approximation()
            self.faults[~np.isfinite(self.mode_covariance).all(axis=(1, 2))] = NO_PEAK
            for prior in self.log_posterior.priors.values():
                self.faults[np.isnan(prior.rate)] = NO_PILOT
            self._check_far_tails()
            self._refine_until_accurate()

    def _check_loss(self) -> None:
        """Refuse a loss that takes powers of a parameter which may be negative."""
        if not self.loss.power or self.loss.gives_mean:
            return
        for name, prior in self.log_posterior.priors.items():
            if prior.lower < 0:
                raise InputError(
                    f"The entropy loss needs positive parameters, but {name} may be negative: "
                    "fix it, or give it a gamma prior."
                )

    def _log_integrand(self, value: Floats) -> Floats:
        """Return the loss's log integrand; for a mean, which allows any sign, that of |value|."""
        return self.loss.log_integrand(np.abs(value) if self.loss.gives_mean else value)

    def _why_infinite(self, name: str) -> str:
        """Return the message for a parameter whose expectation under the loss diverges."""
        return (
            f"No estimate: this loss needs {self.loss.expectation_of(name)}, which is infinite, "
            "or too heavy-tailed to compute."
        )

    def _check_far_tails(self) -> None:
        """Record a fault where an integrand is not falling far beyond any grid.

        Only the logarithmic and the logit axes are tried, one at a time.
        """
        rows = np.arange(len(self.mode))
        for index, (name, prior) in enumerate(self.log_posterior.priors.items()):
            if not prior.has_an_end:
                continue
            for side in (-1, 1):
                x = np.repeat(self.mode[:, None], len(FAR_OUT), axis=1)
                x[..., index] += side * FAR_OUT
                log_density = self.log_posterior.at(x, rows)
                value = prior.value(x[..., index], rows[:, None])
                self._require_fall(log_density, IMPROPER)
                self._require_fall(
                    log_density + self._log_integrand(value), self._why_infinite(name)
                )

    def _require_fall(self, heights: Floats, fault: str) -> None:
        """Record the fault where a row's second height is not lower, unless it has one already."""
        does_not_fall = heights[:, 1] - heights[:, 0] > -LEAST_FALL
        self.faults[does_not_fall & (self.faults == "")] = fault

    def _refine_until_accurate(self) -> None:
        """Integrate the replications without a fault, and again on finer grids those that fail."""
        dimension = len(self.names)
        rows = np.flatnonzero(self.faults == "")
        for refinement, resolution in enumerate(RESOLUTIONS[dimension]):
            self.refinement[rows] = refinement
            nodes = resolution.slices * resolution.inner_nodes ** (dimension - 1)
            at_once = max(NODES_AT_ONCE // nodes, 1)
            for start in range(0, len(rows), at_once):
                self._integrate(rows[start : start + at_once], refinement)
            rows = rows[self.faults[rows] != ""]

    def _grid(self, rows: Ints, leading: int, refinement: int) -> PosteriorGrid:
        """Lay a grid over the posteriors of these replications."""
        mode = self.mode[rows]
        covariance = self.mode_covariance[rows]
        return PosteriorGrid(self.log_posterior, rows, mode, covariance, leading, refinement)

    def _integrate(self, rows: Ints, refinement: int) -> None:
        """Try the grids of one refinement, and store these replications' results and faults."""
        dimension = len(self.names)
        grids_passed = np.zeros(len(rows), dtype=int)
        log_mass = np.full(len(rows), np.nan)
        is_consistent = np.ones(len(rows), dtype=bool)
        faults = np.full(len(rows), INACCURATE, dtype=object)
        for leading in reversed(range(dimension)):
            grid = self._grid(rows, leading, refinement)
            by_name = self.log_posterior.parameters_at(grid.x, rows[:, None])
            values = np.stack(list(by_name.values()), axis=1)
            estimates, grid_faults = self._estimates_on(grid, values)
            # Any other verdict says more than that a grid was inaccurate.
            faults = np.where(grid_faults != INACCURATE, grid_faults, faults)

            passes = grid_faults == ""
            is_first_pass = passes & (grids_passed == 0)
            if is_first_pass.any():
                accepted = rows[is_first_pass]
                self.leading[accepted] = leading
                self.estimates[accepted] = estimates[is_first_pass]
                self.covariance[accepted] = grid.covariance(values)[is_first_pass]
                log_mass[is_first_pass] = grid.log_mass[is_first_pass]
            disagrees = np.abs(grid.log_mass - log_mass) > MASS_TOLERANCE
            is_consistent &= ~(passes & disagrees)

            self._store_marginal(grid, leading, passes)
            if refinement > 0:
                # This grid may be the only one to pass, so it supplies the other parameters too.
                for other in set(range(dimension)) - {leading}:
                    self._store_marginal(grid, other, is_first_pass)
            grids_passed += passes
            # A fine grid of three parameters is too costly to lay again for a better marginal.
            if refinement > 0 and dimension > 2 and grids_passed.all():
                break

        needed = dimension if refinement == 0 else 1
        is_done = is_consistent & (grids_passed >= needed)
        faults[faults == ""] = INACCURATE
        self.faults[rows] = np.where(is_done, "", faults)

    def _store_marginal(self, grid: PosteriorGrid, parameter: int, is_wanted: Mask) -> None:
        """Keep the grid's table of a parameter's law, for the wanted ones of its replications."""
        if not is_wanted.any():
            return
        x, cdf = grid.marginal(parameter)
        self.marginal_x[grid.rows[is_wanted], parameter] = x[is_wanted]
        self.marginal_cdf[grid.rows[is_wanted], parameter] = cdf[is_wanted]

    def _estimates_on(self, grid: PosteriorGrid, values: Floats) -> tuple[Floats, np.ndarray]:
        """Return one grid's estimates and faults, given ``values`` (rows, parameters, nodes)."""
        estimates = np.empty(values.shape[:2])
        faults = np.full(len(values), "", dtype=object)
        mass = grid.expectation(0.0)
        is_unresolved = mass.is_unresolved
        for index, (name, prior) in enumerate(self.log_posterior.priors.items()):
            expectation = grid.expectation(self._log_integrand(values[:, index]))
            faults[expectation.reaches_faces] = self._why_infinite(name)
            if self.loss.gives_mean and prior.lower < 0:
                # That was the mean of |value|, which shows only that this one exists.
                terms = np.where(grid.weights > 0, grid.weights * values[:, index], 0)
                estimates[:, index] = terms.sum(axis=1)
            else:
                estimates[:, index] = self.loss.estimate(expectation.log_value)
                is_unresolved = is_unresolved | expectation.is_unresolved
        faults[is_unresolved & (faults == "")] = INACCURATE
        faults[mass.reaches_faces] = IMPROPER
        return estimates, faults

    def quantile(self, name: str, probability: Floats) -> Floats:
        """Return a parameter's quantiles, in the shape (replications, j) of ``probability``."""
        index = self.names.index(name)
        x = np.empty(probability.shape)
        for row, shares in enumerate(probability):
            x[row] = np.interp(shares, self.marginal_cdf[row, index], self.marginal_x[row, index])
        with np.errstate(all="ignore"):
            return self.log_posterior.priors[name].value(x, np.arange(len(x))[:, None])

    def interval(self, name: str, level: float, shortest: bool = False) -> Floats:
        """Return limits (replications, 2) with equal tails or, if ``shortest``, highest density."""
        size = len(self.mode)
        splits = np.linspace(0, 1, TAIL_SPLITS) if shortest else np.array([0.5])
        lower_tails = (1 - level) * splits
        shares = np.tile(np.append(lower_tails, lower_tails + level), (size, 1))
        ends = self.quantile(name, shares).reshape(size, 2, len(splits))
        lengths = np.nan_to_num(ends[:, 1] - ends[:, 0], nan=np.inf)
        return ends[np.arange(size), :, lengths.argmin(axis=1)]

    def draw(self, rng: np.random.Generator, size: int) -> dict[str, Floats]:
        """Return draws (1, size) of each free parameter, from the first replication's posterior."""
        rows = np.zeros(1, dtype=np.int64)
        grid = self._grid(rows, self.leading[0], self.refinement[0])
        return self.log_posterior.parameters_at(grid.draw(rng, size)[None], rows)
