"""The posterior of up to three parameters, on grids that are refined until they check out.

Each parameter's marginal law comes best from the grid whose first axis it is. Where the ridge is
too curved for that grid, it comes from another's.
"""

import numpy as np

from replication.arrays import Floats, Ints
from replication.errors import InputError
from replication.estimators.methods.bayes.log_posterior import LogPosterior
from replication.estimators.methods.bayes.loss import Loss
from replication.estimators.methods.bayes.posterior_grid import (
    HALF_GRID_ERROR,
    LEVELS,
    TABLE_POINTS,
    Grid,
)
from replication.estimators.problem import Problem

MOST_PARAMETERS = max(LEVELS)
NODES_AT_ONCE = 400_000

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
    """``faults`` says for each replication why it has no estimate, or is empty."""

    def __init__(self, problem: Problem, loss: Loss) -> None:
        self.names = problem.free
        self.loss = loss
        size = problem.size
        self.estimates, self.spread = (
            np.full((size, len(self.names)), np.nan),
            np.full((size, len(self.names), len(self.names)), np.nan),
        )
        self.points, self.below = np.full((2, size, len(self.names), TABLE_POINTS), np.nan)
        self.level = np.zeros(size, dtype=int)
        self.faults = np.full(size, "", dtype=object)
        self.first = np.zeros(size, dtype=int)  # with the level, a grid that was accepted
        with np.errstate(all="ignore"):
            self.log = LogPosterior(problem)
            for name, prior in self.log.priors.items():
                if prior.lower < 0 and loss.power and loss != Loss():
                    raise InputError(
                        f"The entropy loss needs positive parameters, but {name} may be negative: "
                        "fix it, or give it a gamma prior."
                    )
            self.centre, self.covariance = self.log.peak()
            self.faults[~np.isfinite(self.covariance).all(axis=(1, 2))] = NO_PEAK
            self.faults[np.any([np.isnan(p.rate) for p in self.log.priors.values()], axis=0)] = (
                NO_PILOT
            )
            self._probe_far_out()
            rows = np.flatnonzero(self.faults == "")
            for level, (slices, _, nodes, _) in enumerate(LEVELS[len(self.names)]):
                self.level[rows], at_once = (
                    level,
                    max(NODES_AT_ONCE // (slices * nodes ** (len(self.names) - 1)), 1),
                )
                for start in range(0, len(rows), at_once):
                    self._integrate(rows[start : start + at_once], level)
                rows = rows[self.faults[rows] != ""]

    def _infinite(self, name: str) -> str:
        return (
            f"No estimate: this loss needs {self.loss.expectation_of(name)}, which is infinite, "
            "or too heavy-tailed to compute."
        )

    def _log_factor(self, value: Floats) -> Floats:
        """A mean also exists for a parameter of either sign."""
        return self.loss.log_integrand(np.abs(value) if self.loss == Loss() else value)

    def _probe_far_out(self) -> None:
        """An integrand can turn up again far beyond any grid."""
        every = np.arange(len(self.centre))
        for j, (name, prior) in enumerate(self.log.priors.items()):
            for side in (-1, 1) if any(prior.ends) else ():
                x = np.repeat(self.centre[:, None], 2, axis=1)
                x[..., j] += side * np.array([25.0, 30.0])
                height = self.log.at(x, every)
                factor = self._log_factor(prior.value(x[..., j], every[:, None]))
                for terms, why in ((height, IMPROPER), (height + factor, self._infinite(name))):
                    rises = np.diff(terms)[:, 0] > -1e-6
                    self.faults[rises & (self.faults == "")] = why

    def _grid(self, rows: Ints, first: int, level: int) -> Grid:
        return Grid(self.log, rows, self.centre[rows], self.covariance[rows], first, level)

    def _integrate(self, rows: Ints, level: int) -> None:
        """The roughest grids could miss some mass unnoticed, so they must all pass and agree."""
        passed = np.zeros(len(rows), dtype=int)
        mass = np.full(len(rows), np.nan)
        faults = np.full(len(rows), INACCURATE, dtype=object)
        is_consistent = np.ones(len(rows), dtype=bool)
        for first in reversed(range(len(self.names))):
            grid = self._grid(rows, first, level)
            values = np.stack(list(self.log.values(grid.x, rows[:, None]).values()), axis=1)
            estimates, own_faults = self._estimates(grid, values)
            is_good = own_faults == ""
            faults = np.where(own_faults != INACCURATE, own_faults, faults)
            is_new = is_good & (passed == 0)
            mass[is_new] = grid.log_mass[is_new]
            self.first[rows[is_new]] = first
            is_consistent &= ~(is_good & (np.abs(grid.log_mass - mass) > HALF_GRID_ERROR / 10))
            if is_new.any():
                self.estimates[rows[is_new]] = estimates[is_new]
                self.spread[rows[is_new]] = _covariance(grid, values)[is_new]
            for j in range(len(self.names)):
                if (wanted := is_good if j == first else is_new & (level > 0)).any():
                    table = (part[wanted] for part in grid.table(j))
                    self.points[rows[wanted], j], self.below[rows[wanted], j] = table
            passed += is_good
            if level and len(self.names) > 2 and passed.all():
                break
        is_done = is_consistent & (passed >= (1 if level else len(self.names)))
        self.faults[rows] = np.where(is_done, "", np.where(faults == "", INACCURATE, faults))

    def _estimates(self, grid: Grid, values: Floats) -> tuple[Floats, np.ndarray]:
        estimates = np.empty(values.shape[:2])
        faults = np.full(len(values), "", dtype=object)
        _, is_wide, is_rough = grid.expect(0.0)
        for j, (name, prior) in enumerate(self.log.priors.items()):
            total, is_heavy, is_uneven = grid.expect(self._log_factor(values[:, j]))
            faults[is_heavy] = self._infinite(name)
            if self.loss == Loss() and prior.lower < 0:
                estimates[:, j] = np.where(grid.weights > 0, grid.weights * values[:, j], 0).sum(
                    axis=1
                )
            else:
                estimates[:, j] = self.loss.estimate(total)
                is_rough = is_rough | is_uneven
        faults[is_rough & (faults == "")] = INACCURATE
        faults[is_wide] = IMPROPER
        return estimates, faults

    def quantile(self, name: str, probability: Floats) -> Floats:
        """At ``probability``, of shape (replications, j)."""
        j = self.names.index(name)
        tables = zip(probability, self.below[:, j], self.points[:, j], strict=True)
        x = np.array([np.interp(*table) for table in tables])
        with np.errstate(all="ignore"):
            return self.log.priors[name].value(x, np.arange(len(x))[:, None])

    def interval(self, name: str, level: float, shortest: bool = False) -> Floats:
        """Equal-tailed or, if ``shortest``, of highest density. Shape (replications, 2)."""
        below = (1 - level) * (np.linspace(0, 1, 401) if shortest else np.array([0.5]))
        shares = np.tile(np.append(below, below + level), (len(self.centre), 1))
        ends = self.quantile(name, shares).reshape(len(shares), 2, -1)
        best = np.nan_to_num(ends[:, 1] - ends[:, 0], nan=np.inf).argmin(axis=1)
        return ends[np.arange(len(ends)), :, best]

    def draw(self, rng: np.random.Generator, size: int) -> dict[str, Floats]:
        """For one sample, of shape (1, size)."""
        row = np.zeros(1, dtype=np.int64)
        return self.log.values(
            self._grid(row, self.first[0], self.level[0]).draw(rng, size)[None], row
        )


def _covariance(grid: Grid, values: Floats) -> Floats:
    """NaN where the grid's faces hold more than a thousandth of a variance."""
    weights = grid.weights[:, None]
    values = np.where(weights > 0, values, 0)
    centred = values - np.vecdot(values, weights)[..., None]
    is_heavy = [grid.expect(2 * np.log(np.abs(own)), 1e-3)[1] for own in centred.transpose(1, 0, 2)]
    centred *= np.sqrt(weights)
    return np.where(np.any(is_heavy, axis=0)[:, None, None], np.nan, centred @ centred.mT)
