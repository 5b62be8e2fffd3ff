"""The criterion of a family from a formula, in the coordinates where Newton's method does best."""

from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.base import Values
from replication.distributions.formula.family import CHECKED, FAULTS, Formula
from replication.distributions.formula.support import POSITIVE
from replication.distributions.jets import Jet
from replication.estimators.objectives.likelihood_derivatives import criterion_from_jets
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.newton import Derivatives, Optimum, maximize
from replication.estimators.problem import Problem, columns

LARGEST_LOG = 650.0
LONGEST_STEP = 8.0


class Surface:
    """A positive parameter is logged, unless it is an exponent of t.

    In a t^k, a change of unit ties log a to k by a straight line. Against log k that line would be
    a curved ravine, which Newton's method follows only slowly.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.family = cast(Formula, problem.family)
        self.free = tuple(problem.names.index(name) for name in problem.free)
        self.is_positive = self.family.is_logged[list(self.free)]
        self.is_exponent = self.is_positive & [
            name in self.family.exponents for name in problem.free
        ]
        self.is_logged = self.is_positive & ~self.is_exponent
        own = [self.family.parameters[index] for index in self.free]
        self.limits = self.point_of(
            np.array([[p.lower for p in own], [p.upper for p in own]], float)
        )
        self.box = np.where(
            self.is_logged, self.limits.clip(-LARGEST_LOG, LARGEST_LOG), self.limits
        )
        self.known = self.family.coordinates(dict.fromkeys(problem.free, 1) | dict(problem.fixed))

    def point_of(self, values: Floats) -> Floats:
        return np.where(self.is_logged, np.log(values), values)

    def values_at(self, point: Floats) -> Floats:
        return np.where(self.is_logged, np.exp(point), point)

    def _sum(self, point: Floats, rows: Ints | slice, by: tuple[int, ...]) -> Derivatives:
        inputs: list[Any] = [u[rows, None] if np.ndim(u) else u for u in self.known]
        for index, column, is_exponent in zip(self.free, point.T, self.is_exponent, strict=True):
            inputs[index] = (np.log(column) if is_exponent else column)[:, None]

        def at(part: str, time: Floats) -> Jet:
            found = self.family.equations.jet(part, time, inputs, by)
            if part == "survival" and self.family.longest_life < np.inf:
                found[0] = np.where(time < self.family.longest_life, found[0], -np.inf)
            if part != "density" and by:
                # Where a probability has rounded to 1, its derivatives are 0 times infinity.
                np.copyto(found[1:], 0, where=found[0] == 0)
            return found

        parts = (partial(at, part) for part in ("survival", "density", "distribution"))
        return criterion_from_jets(self.problem, rows, *parts)

    def height(self, point: Floats, rows: Ints) -> Floats:
        blocks = block_slices(len(rows), self.problem.sample.rows)
        found = np.concatenate([self._sum(point[b], rows[b], ())[0] for b in blocks])
        return np.where(np.isfinite(found), found, -np.inf)

    def __call__(self, point: Floats, rows: Ints | slice) -> Derivatives:
        value, gradient, hessian = self._sum(point, rows, self.free)
        if self.is_exponent.any():
            slope = np.where(self.is_exponent, 1 / point, 1)
            hessian = hessian - (gradient * self.is_exponent)[:, None] * np.eye(len(self.free))
            gradient = gradient * slope
            hessian = hessian * slope[:, None] * slope[..., None]
        return np.where(np.isfinite(hessian).all(axis=(1, 2)), value, np.nan), gradient, hessian

    def climb(self, start: Floats, rows: Ints, evaluations: int) -> Optimum:
        """From each start, for its replication. It also stops where the rise has died away."""
        longest = np.where(self.is_logged, LONGEST_STEP, np.inf)
        parts = [
            maximize(
                lambda point, which, own=rows[block]: self(point, own[which]),  # type: ignore[misc]
                start[block],
                *self.box,
                longest_step=longest,
                step_tolerance=np.inf,
                evaluations=evaluations,
            )
            for block in block_slices(len(rows), self.problem.sample.rows)
        ]
        return Optimum(
            *map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True))
        )

    def faults(self, point: Floats, rows: Ints) -> Ints:
        """Why the formula is no survival function at each point, as `Formula.faults` says it."""
        family = self.family
        found = []
        centre = (
            np.log(self.usual_times[0])
            if family.support is POSITIVE
            else np.zeros(self.problem.size)
        )
        for block in block_slices(len(rows), len(CHECKED)):
            own = rows[block]
            values = {k: v[own] if np.ndim(v) else v for k, v in self.problem.fixed.items()}
            values |= dict(zip(self.problem.free, self.values_at(point[block]).T, strict=True))
            law = columns(values)
            fault = family.faults(law, centre[own, None], not family.is_always_valid)
            found.append(np.where(self._is_garbled(law, own), len(FAULTS) - 1, fault))
        return np.concatenate(found)

    def _is_garbled(self, law: Values, rows: Ints) -> Mask:
        """At huge parameters a formula can cancel, and its density then belies its survival."""
        centre, spread = (values[rows, None] for values in self.usual_times)
        step = 1e-5 * np.minimum(spread, centre if self.family.positive_times else np.inf)
        before, after = (self.family.logsf(centre + move, law) for move in (-step, step))
        expected = 2 * step * np.exp(self.family.logpdf(centre, law) - (before + after) / 2)
        return (np.abs(before - after - expected) > 0.1 * (before - after) + 1e-9)[:, 0]

    @cached_property
    def usual_times(self) -> tuple[Floats, Floats]:
        """The times' typical size and their spread, for each replication."""
        blocks = [rows for rows in self.problem.sample.blocks if len(rows)]
        time = np.hstack([rows.time for rows in blocks])
        weight = np.hstack([np.broadcast_to(rows.count > 0, rows.time.shape) for rows in blocks])
        if self.family.support is POSITIVE:
            centre = np.exp(np.mean(np.log(time), axis=1, where=weight))
        else:
            centre = np.mean(time, axis=1, where=weight)
        spread = np.std(time, axis=1, where=weight)
        return centre, np.where(spread > 0, spread, np.abs(centre) + (centre == 0))
