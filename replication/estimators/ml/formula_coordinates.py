"""An objective for a family from a formula, in the coordinates where Newton's method does best.

There is one coordinate for each free parameter. It is the logarithm of a positive parameter, and
a real parameter itself. An exponent of t is the exception, and is not logged. In a t^k, a change
of unit ties log a to k by a straight line. Against log k that line would be a curved valley, which
Newton's method follows only slowly.
"""

from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.base import Values
from replication.distributions.formula.family import CHECKED, FAULTS, Formula
from replication.distributions.formula.support import POSITIVE
from replication.distributions.jets import Jet
from replication.estimators.objectives.objective import LawJets, Objective
from replication.estimators.optimize import newton
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.newton import Derivatives, Optimum
from replication.estimators.optimize.starts import restricted
from replication.estimators.problem import columns, values_of_rows

# The exponential of a larger logarithm would soon overflow.
LARGEST_LOG = 650.0
LONGEST_LOG_STEP = 8.0
LOST_IN_ROUNDING = len(FAULTS) - 1


class FormulaCoordinates:
    """An objective as a function of those coordinates.

    Attributes
    ----------
    free : tuple of int
        The positions of the free parameters among the family's.
    is_positive, is_exponent, is_logged : array of bool
        One entry for each coordinate.
    limits : array
        The lowest and the highest point (2, p) at which the formula is a law.
    box : array
        The same, narrowed so that no parameter overflows. The search stays within it.
    """

    def __init__(self, objective: Objective) -> None:
        problem = objective.problem
        self.objective = objective
        self.problem = problem
        self.family = cast(Formula, problem.family)
        self.free = tuple(problem.names.index(name) for name in problem.free)
        self.is_positive = self.family.is_logged[list(self.free)]
        is_exponent_of_t = [name in self.family.exponents for name in problem.free]
        self.is_exponent = self.is_positive & is_exponent_of_t
        self.is_logged = self.is_positive & ~self.is_exponent

        parameters = [self.family.parameters[index] for index in self.free]
        lower = [parameter.lower for parameter in parameters]
        upper = [parameter.upper for parameter in parameters]
        self.limits = self.point_of(np.array([lower, upper], dtype=float))
        narrowed = self.limits.clip(-LARGEST_LOG, LARGEST_LOG)
        self.box = np.where(self.is_logged, narrowed, self.limits)
        # The compiled formula takes every parameter. The free ones are filled in at each call.
        placeholders = dict.fromkeys(problem.free, 1)
        self._arguments = self.family.coordinates(placeholders | dict(problem.fixed))

    def point_of(self, values: Floats) -> Floats:
        """Turn the free parameters, along the last axis, into coordinates."""
        return np.where(self.is_logged, np.log(values), values)

    def values_at(self, point: Floats) -> Floats:
        """Undo `point_of`."""
        return np.where(self.is_logged, np.exp(point), point)

    def is_on_limit(self, point: Floats) -> Mask:
        """Tell which coordinates lie on a limit of the parameter's range."""
        return (point == self.limits[0]) | (point == self.limits[1])

    def height(self, point: Floats, rows: Ints) -> Floats:
        """Return the objective alone, with -infinity where it cannot be computed."""
        blocks = block_slices(len(rows), self.problem.sample.rows)
        values = np.concatenate([self._sum(point[b], rows[b], by=())[0] for b in blocks])
        return np.where(np.isfinite(values), values, -np.inf)

    def evaluate(self, point: Floats, rows: Ints | slice) -> Derivatives:
        """Return the objective with its derivatives for the replications ``rows``."""
        value, gradient, hessian = self._sum(point, rows, by=self.free)
        if self.is_exponent.any():
            # The formula is differentiated by log k, and the chain rule leads on to k.
            slope = np.where(self.is_exponent, 1 / point, 1)
            hessian = hessian - (gradient * self.is_exponent)[:, None] * np.eye(len(self.free))
            hessian = hessian * slope[:, None] * slope[..., None]
            gradient = gradient * slope
        is_usable = np.isfinite(hessian).all(axis=(1, 2))
        return np.where(is_usable, value, np.nan), gradient, hessian

    def _sum(self, point: Floats, rows: Ints | slice, by: tuple[int, ...]) -> Derivatives:
        """Evaluate the objective with its derivatives ``by`` these of the formula's arguments."""
        arguments: list[Any] = [x[rows, None] if np.ndim(x) else x for x in self._arguments]
        for index, column, is_exponent in zip(self.free, point.T, self.is_exponent, strict=True):
            arguments[index] = (np.log(column) if is_exponent else column)[:, None]

        def log_of(part: str, time: Floats) -> Jet:
            jet = self.family.equations.jet(part, time, arguments, by)
            if part != "density" and self.family.longest_life < np.inf:
                after_end = -np.inf if part == "survival" else 0
                jet[0] = np.where(time < self.family.longest_life, jet[0], after_end)
            if part != "density" and by:
                # Where a probability has rounded to 1, its derivatives are 0 times infinity.
                np.copyto(jet[1:], 0, where=jet[0] == 0)
            return jet

        law = LawJets(
            log_survival=partial(log_of, "survival"),
            log_density=partial(log_of, "density"),
            log_distribution=partial(log_of, "distribution"),
        )
        return self.objective.from_jets(law, rows)

    def climb(self, start: Floats, rows: Ints, evaluations: int) -> Optimum:
        """Run Newton's method from each start, for its replication.

        A climb also counts as converged where its rise has died away on the road to a limit.
        """
        longest_step = np.where(self.is_logged, LONGEST_LOG_STEP, np.inf)
        parts = [
            newton.maximize(
                restricted(self.evaluate, rows[block]),
                start[block],
                lower=self.box[0],
                upper=self.box[1],
                longest_step=longest_step,
                step_tolerance=np.inf,
                evaluations=evaluations,
            )
            for block in block_slices(len(rows), self.problem.sample.rows)
        ]
        return Optimum(
            point=np.concatenate([part.point for part in parts]),
            value=np.concatenate([part.value for part in parts]),
            hessian=np.concatenate([part.hessian for part in parts]),
            converged=np.concatenate([part.converged for part in parts]),
        )

    def faults(self, point: Floats, rows: Ints) -> Ints:
        """Say why the formula is no survival function at each point, as positions in `FAULTS`."""
        family = self.family
        usual_log_time = np.zeros(self.problem.size)
        if family.support is POSITIVE:
            usual_log_time = np.log(self.usual_times[0])
        faults = []
        for block in block_slices(len(rows), len(CHECKED)):
            some = rows[block]
            values = values_of_rows(self.problem.fixed, some)
            values |= dict(zip(self.problem.free, self.values_at(point[block]).T, strict=True))
            law = columns(values)
            fault = family.faults(law, usual_log_time[some, None], not family.is_always_valid)
            faults.append(np.where(self._has_cancelled(law, some), LOST_IN_ROUNDING, fault))
        return np.concatenate(faults)

    def _has_cancelled(self, law: Values, rows: Ints) -> Mask:
        """Tell where the density no longer matches the fall of S, as at huge parameters."""
        centre, spread = (values[rows, None] for values in self.usual_times)
        step = 1e-5 * np.minimum(spread, centre if self.family.positive_times else np.inf)
        before = self.family.logsf(centre - step, law)
        after = self.family.logsf(centre + step, law)
        fall = before - after
        hazard = np.exp(self.family.logpdf(centre, law) - (before + after) / 2)
        return (np.abs(fall - 2 * step * hazard) > 0.1 * fall + 1e-9)[:, 0]

    @cached_property
    def usual_times(self) -> tuple[Floats, Floats]:
        """Return the times' typical size and their spread, for each replication."""
        blocks = [rows for rows in self.problem.sample.blocks if len(rows)]
        time = np.hstack([rows.time for rows in blocks])
        has_units = np.hstack([np.broadcast_to(rows.count > 0, rows.time.shape) for rows in blocks])
        if self.family.support is POSITIVE:
            centre = np.exp(np.mean(np.log(time), axis=1, where=has_units))
        else:
            centre = np.mean(time, axis=1, where=has_units)
        spread = np.std(time, axis=1, where=has_units)
        without_spread = np.where(centre == 0, 1, np.abs(centre))
        return centre, np.where(spread > 0, spread, without_spread)
