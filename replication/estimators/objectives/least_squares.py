"""Least squares as an objective: how near the distribution function comes to given heights."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.jets import chain, flat_where, unpacked
from replication.estimators.objectives.objective import LawJets, Objective
from replication.estimators.objectives.standardized import StandardizedModel
from replication.estimators.optimize.newton import Derivatives


@dataclass(frozen=True)
class LeastSquares(Objective):
    """Minus half the sum, over the timed failures, of weight * (F(time) - position)².

    ``positions`` (replications, failed rows) holds the plotting positions that F should meet.
    """

    positions: Floats

    is_likelihood = False
    needs_several_starts = True

    def take(self, rows: np.ndarray | slice) -> Self:
        return replace(self, problem=self.problem.take(rows), positions=self.positions[rows])

    def weight(self, rows: Ints | slice = slice(None)) -> Floats:
        """Return a constant for each replication, as a column.

        Under heavy censoring all positions are tiny. The weight keeps the squares near 1, so that
        the solver's tolerances still apply.
        """
        return self.positions[rows].max(axis=1, keepdims=True) ** -2.0

    def at_standardized(
        self, model: StandardizedModel, point: Floats, rows: Ints | slice
    ) -> Derivatives:
        failed = model.rows["failed"].take(rows)
        standard = model.standard_for(rows)
        z = failed.z(point)
        log_f, log_f_slope, _ = standard.log_density(z)
        density = np.exp(log_f)
        residual = -np.expm1(standard.logsf(z)) - self.positions[rows]
        weight = self.weight(rows)

        term = -0.5 * weight * residual**2
        slope = -weight * residual * density
        curvature = -weight * np.where(density > 0, density * (density + residual * log_f_slope), 0)
        value, gradient, hessian = failed.total((term, slope, curvature))
        # No logarithm keeps sigma positive here, so a step past 0 must be refused.
        return np.where(point[:, -1] > 0, value, np.nan), gradient, hessian

    def from_jets(self, law: LawJets, rows: Ints | slice) -> Derivatives:
        failed = self.sample.failed.take(rows)
        log_s = law.log_survival(failed.time)
        survival = np.exp(log_s[0])
        residual = -np.expm1(log_s[0]) - self.positions[rows]
        term = chain(
            log_s,
            value=-0.5 * residual**2,
            slope=residual * survival,
            curvature=(residual - survival) * survival,
        )
        return unpacked(failed.total(flat_where(survival == 0, self.weight(rows) * term)))
