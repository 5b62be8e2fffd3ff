"""The log-likelihood as an objective: the sum that `loglik` describes, with its derivatives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.jets import Jet, log_complement, unpacked
from replication.distributions.location_scale import Standard
from replication.estimators.objectives.constraint import Constraint
from replication.estimators.objectives.loglik import log_mass_between, unless_lost_in_rounding
from replication.estimators.objectives.objective import LawJets, Objective
from replication.estimators.objectives.standardized import LinearRows, StandardizedModel
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.newton import Derivatives
from replication.samples import Sample
from replication.samples.condense import thinned
from replication.samples.rows import Rows

LOG_HALF = np.log(0.5)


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
        standard = model.standard_for(rows)
        value, gradient, hessian = sum_of_standard_terms(standard, linear, z)
        if self.sample.truncated:
            log_chance, its_gradient, its_hessian = _windows_total(standard, linear, z)
            value = value - unless_lost_in_rounding(log_chance, self.sample)
            gradient = gradient - its_gradient
            hessian = hessian - its_hessian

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
            totals.append(left.total(_log_distribution(law, left.time)))
        if len(interval):
            log_mass = _log_mass_in_either_tail if self.sample.truncated else _log_mass
            totals.append(interval.total(log_mass(law, interval)))
        if self.sample.entered:
            entered = self.sample.entered.take(rows)
            totals.append(-entered.total(law.log_survival(entered.time)))
        if self.sample.truncated:
            totals.append(-_windows_jet(law, self.sample, rows))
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
    """Sum the standard law's term of every row but the windows at z, with derivatives in u."""
    terms = {
        "failed": standard.log_density,
        "right": standard.log_survival,
        "left": standard.log_distribution,
    }
    totals = [linear[kind].total(term(z[kind])) for kind, term in terms.items() if kind in linear]
    if "start" in linear:
        totals.append(_interval_total(standard, linear, z, "start", "end"))
    if "entered" in linear:
        value, gradient, hessian = linear["entered"].total(standard.log_survival(z["entered"]))
        totals.append((-value, -gradient, -hessian))
    return _added(totals)


def _windows_total(
    standard: Standard, linear: Mapping[str, LinearRows], z: Mapping[str, Floats]
) -> Derivatives:
    """Sum the log chance of its window over the right-truncated units, with derivatives in u."""
    totals = []
    if "cutoff" in linear:
        totals.append(linear["cutoff"].total(standard.log_distribution(z["cutoff"])))
    if "window start" in linear:
        totals.append(_interval_total(standard, linear, z, "window start", "window end"))
    return _added(totals)


def _added(totals: list[Derivatives]) -> Derivatives:
    """Add up the values, the gradients and the Hessians."""
    value, gradient, hessian = totals[0]
    for more_value, more_gradient, more_hessian in totals[1:]:
        value = value + more_value
        gradient = gradient + more_gradient
        hessian = hessian + more_hessian
    return value, gradient, hessian


def _interval_total(
    standard: Standard,
    linear: Mapping[str, LinearRows],
    z: Mapping[str, Floats],
    start_kind: str,
    end_kind: str,
) -> Derivatives:
    """Sum log P over the intervals between two kinds of row, where P = F(end) - F(start).

    Each interval's score is formed before it is squared, so narrow intervals do not cancel.
    """
    log_mass = log_mass_between(z[start_kind], z[end_kind], standard.logsf, standard.logcdf)

    # The gradient of log P is P' / P, and its Hessian is P'' / P less the square of that.
    start = linear[start_kind]
    score = np.zeros_like(start.features)
    second_derivatives = np.zeros(1)
    for kind, sign in ((start_kind, -1), (end_kind, 1)):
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

    This is for one sample without intervals or right truncation. All the points share its features,
    so each sum is one matrix product.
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


def _log_distribution(law: LawJets, time: Floats) -> Jet:
    """Return the jet of log F, from that of log S if the law does not give it."""
    if law.log_distribution is None:
        return log_complement(law.log_survival(time))
    return law.log_distribution(time)


def _log_mass(law: LawJets, interval: Rows) -> Jet:
    """Return the jet of each interval's log chance, S(start) times 1 - S(end) / S(start)."""
    at_start, at_end = _at_both_ends(law.log_survival, interval)
    return at_start + log_complement(at_end - at_start)


def _log_mass_in_either_tail(law: LawJets, interval: Rows) -> Jet:
    """Return `_log_mass`, but from F for an interval that ends before the median."""
    at_start = _log_distribution(law, interval.time)
    at_end = _log_distribution(law, interval.upper)
    from_left = at_end + log_complement(at_start - at_end)
    is_early = at_end[0] < LOG_HALF
    if is_early.all():
        return from_left
    return np.where(is_early, from_left, _log_mass(law, interval))


def _windows_jet(law: LawJets, sample: Sample, rows: Ints | slice) -> Jet:
    """Sum the jet of its window's log chance over the right-truncated units."""
    from_new, from_entry = (part.take(rows) for part in sample.windows)
    totals = []
    if len(from_new):
        totals.append(from_new.total(_log_distribution(law, from_new.time)))
    if len(from_entry):
        totals.append(from_entry.total(_log_mass_in_either_tail(law, from_entry)))
    total = np.sum(totals, axis=0)
    total[0] = unless_lost_in_rounding(total[0], sample)
    return total
