"""The log-likelihood as an objective: the sum that `loglik` describes, with its derivatives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.jets import Jet, chain, unpacked
from replication.distributions.location_scale import Standard
from replication.estimators.objectives.constraint import Constraint
from replication.estimators.objectives.loglik import log_difference
from replication.estimators.objectives.objective import LawJets, Objective, flat_where
from replication.estimators.objectives.standardized import LinearRows, StandardizedModel
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.newton import Derivatives
from replication.samples.condense import thinned
from replication.samples.rows import Rows


@dataclass(frozen=True)
class Likelihood(Objective):
    """The log-likelihood of the problem's sample."""

    is_likelihood = True
    needs_several_starts = False

    def condensed(self) -> Self:
        problem = self.problem.condensed()
        return self if problem is self.problem else replace(self, problem=problem)

    def thinned(self, most_rows: int) -> Self:
        sample = thinned(self.sample, most_rows)
        if sample is self.sample:
            return self
        return replace(self, problem=replace(self.problem, sample=sample))

    def at_standardized(
        self, model: StandardizedModel, point: Floats, rows: Ints | slice
    ) -> Derivatives:
        linear = {kind: part.take(rows) for kind, part in model.rows.items()}
        z = {kind: part.z(point) for kind, part in linear.items()}
        value, gradient, hessian = sum_of_standard_terms(model.standard_for(rows), linear, z)

        # The density of each timed failure also has the factor 1 / sigma.
        timed = model.timed[rows]
        precision = point[:, -1]
        slope = timed / precision
        gradient[:, -1] += slope
        hessian[:, -1, -1] -= slope / precision
        return value + timed * np.log(precision), gradient, hessian

    def on_data_scale(self, model: StandardizedModel, value: Floats) -> Floats:
        value = value - model.timed * np.log(model.spread)
        failed = self.sample.failed
        if model.family.log_time and len(failed):
            value -= failed.total(np.log(failed.time))
        return value

    def from_jets(self, law: LawJets, rows: Ints | slice) -> Derivatives:
        failed, right, left, interval = (part.take(rows) for part in self.sample.blocks)
        totals = []
        if len(failed):
            totals.append(failed.total(law.log_density(failed.time)))
        if len(right):
            totals.append(right.total(law.log_survival(right.time)))
        if len(left):
            if law.log_distribution is None:
                log_f = _log_complement(law.log_survival(left.time))
            else:
                log_f = law.log_distribution(left.time)
            totals.append(left.total(log_f))
        if len(interval):
            # The chance of an interval is S(start) times 1 - S(end) / S(start).
            at_start, at_end = _at_both_ends(law.log_survival, interval)
            totals.append(interval.total(at_start + _log_complement(at_end - at_start)))
        if self.sample.entered:
            entered = self.sample.entered.take(rows)
            totals.append(-entered.total(law.log_survival(entered.time)))
        return unpacked(sum(totals[1:], totals[0]))


@dataclass(frozen=True)
class ConstrainedLikelihood(Likelihood):
    """The log-likelihood among the laws that meet a constraint.

    A solver meets the constraint exactly, by solving it for one coordinate. The others stay free.
    """

    constraint: Constraint

    def take(self, rows: np.ndarray | slice) -> Self:
        return replace(self, problem=self.problem.take(rows), constraint=self.constraint.take(rows))

    def standardized(self) -> StandardizedModel:
        return StandardizedModel(self.problem, self.constraint)


def sum_of_standard_terms(
    standard: Standard, linear: Mapping[str, LinearRows], z: Mapping[str, Floats]
) -> Derivatives:
    """Sum the standard law's term of every kind of row at the given z, with derivatives in u."""
    terms = {
        "failed": standard.log_density,
        "right": standard.log_survival,
        "left": standard.log_distribution,
    }
    totals = [linear[kind].total(term(z[kind])) for kind, term in terms.items() if kind in linear]
    if "start" in linear:
        totals.append(_interval_total(standard, linear, z))
    if "entered" in linear:
        value, gradient, hessian = linear["entered"].total(standard.log_survival(z["entered"]))
        totals.append((-value, -gradient, -hessian))

    value, gradient, hessian = totals[0]
    for more_value, more_gradient, more_hessian in totals[1:]:
        value = value + more_value
        gradient = gradient + more_gradient
        hessian = hessian + more_hessian
    return value, gradient, hessian


def _interval_total(
    standard: Standard, linear: Mapping[str, LinearRows], z: Mapping[str, Floats]
) -> Derivatives:
    """Sum log P over the intervals, where P = F(end) - F(start).

    Each interval's score is formed before it is squared, so narrow intervals do not cancel.
    """
    log_mass = log_difference(standard.logsf(z["start"]), standard.logsf(z["end"]))
    if not np.isfinite(log_mass).all():
        from_left = log_difference(standard.logcdf(z["end"]), standard.logcdf(z["start"]))
        log_mass = np.where(np.isfinite(log_mass), log_mass, from_left)

    # The gradient of log P is P' / P, and its Hessian is P'' / P less the square of that.
    start = linear["start"]
    score = np.zeros_like(start.features)
    second_derivatives = np.zeros(1)
    for kind, sign in (("start", -1), ("end", 1)):
        rows = linear[kind]
        log_f, slope, _ = standard.log_density(z[kind])
        density_over_mass = np.where(rows.count > 0, sign * np.exp(log_f - log_mass), 0)
        is_at_infinity = np.isposinf(z[kind]) | np.isnan(log_f)
        density_over_mass = np.where(is_at_infinity, 0, density_over_mass)
        score += density_over_mass[:, None] * rows.features
        weights = np.where(density_over_mass != 0, density_over_mass * slope, 0)
        second_derivatives = second_derivatives + rows.cross_products(weights)

    counted_score = score * np.broadcast_to(start.count, log_mass.shape)[:, None]
    value = start.times_count(log_mass).sum(axis=1)
    return value, counted_score.sum(axis=2), second_derivatives - counted_score @ score.mT


def at_many_points(model: StandardizedModel, points: Floats) -> tuple[Floats, Floats]:
    """Return the value and the gradient of `Likelihood.at_standardized` at many points (j, p).

    This is for one sample without intervals. All the points share its features, so each sum is
    one matrix product.
    """
    standard = model.standard
    timed = model.timed[0]
    precision = points[:, -1]
    value = timed * np.log(precision)
    gradient = np.zeros_like(points)
    gradient[:, -1] = timed / precision
    terms = {
        "failed": standard.log_density,
        "right": standard.log_survival,
        "left": standard.log_distribution,
        "entered": standard.log_survival,
    }
    for kind, rows in model.rows.items():
        sign = -1 if kind == "entered" else 1
        for block in block_slices(rows.features.shape[2], len(points) // 4):
            features = rows.features[0, :, block]
            count = sign * rows.count.ravel()[block]
            term, slope, _ = terms[kind](points @ features)
            value = value + term @ count
            gradient = gradient + slope @ (features * count).T
    return value, gradient


def _at_both_ends(function: Callable[[Floats], Jet], interval: Rows) -> tuple[Jet, Jet]:
    """Evaluate at the intervals' starts and ends. Spacings share theirs, which saves half."""
    for lag in (1, 2):
        if len(interval) > lag and np.array_equal(interval.time[:, lag:], interval.upper[:, :-lag]):
            at_all = function(np.hstack([interval.time, interval.upper[:, -lag:]]))
            return at_all[..., :-lag], at_all[..., lag:]
    return function(interval.time), function(interval.upper)


def _log_complement(log_p: Jet) -> Jet:
    """Return the jet of log(1 - p) from that of log p."""
    odds = 1 / np.expm1(-log_p[0])
    complement = chain(log_p, value=-np.log1p(odds), slope=-odds, curvature=-odds * (1 + odds))
    return flat_where(odds == 0, complement)
