"""A Kolmogorov-Smirnov test that allows for censoring and for estimated parameters."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Distribution, Values
from replication.distributions.naming import values_for_cause
from replication.errors import InputError
from replication.estimators.intervals import resample
from replication.estimators.methods.product_limit import NEEDS_ORDER, has_known_order, product_limit
from replication.estimators.problem import Estimate, Problem, columns
from replication.samples import Sample
from replication.samples.rounding import Rounding
from replication.samples.rows import Rows


@dataclass(frozen=True)
class GoodnessOfFit:
    """The largest gap between the fitted and Kaplan-Meier curves, and how usual such a gap is.

    ``failed`` counts the simulated tests that had no estimate and were left out.
    """

    statistic: Any
    p_value: Any
    simulations: int
    failed: Any


def residuals(sample: Sample, family: Distribution, values: Values) -> Sample:
    """Each time as its fitted cumulative hazard: standard exponential if the model holds."""

    def mapped(rows: Rows) -> Rows:
        if not len(rows):
            return rows
        covariates = dict(zip(sample.covariate_names, rows.covariates.T, strict=True))
        laws = [
            family.at(columns(law), covariates) for law in values_for_cause(values, sample.causes)
        ]

        def hazard(time: Floats) -> Floats:
            with np.errstate(all="ignore"):
                return -np.sum([family.logsf(time, law) for law in laws], axis=0)

        start = hazard(rows.time)
        return replace(
            rows, time=start, upper=hazard(rows.upper) if rows is sample.interval else start
        )

    failed, right, left, interval = map(mapped, sample.blocks)
    entered = sample.entered and mapped(sample.entered)
    return replace(
        sample, failed=failed, right=right, left=left, interval=interval, entered=entered
    )


def ks_distance(sample: Sample, family: Distribution, values: Values) -> Floats:
    """On both sides of each step of the Kaplan-Meier curve."""
    steps = product_limit(residuals(sample, family, values))
    fitted = np.exp(-steps.time)
    gap = np.maximum(steps.before - fitted, fitted - steps.after)
    return np.where(steps.count > 0, gap, 0).max(axis=1, initial=0)


def why_unsupported(sample: Sample) -> str | None:
    if not has_known_order(sample):
        return f"The goodness-of-fit test {NEEDS_ORDER}."
    why = resample.why_unsupported(sample)
    return why and f"Goodness-of-fit tests {why}."


def bootstrap_test(
    problem: Problem, method: str, estimate: Estimate, size: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """The statistic, its p-value and the failed simulations, for each replication."""
    if why := why_unsupported(problem.sample):
        raise InputError(why)
    observed = ks_distance(problem.sample, problem.family, estimate.values)
    p_value = np.full(problem.size, np.nan)
    failed = np.zeros(problem.size)
    for row in np.flatnonzero(estimate.exists):
        values = {name: value[row] for name, value in estimate.values.items()}
        own = problem.take(slice(row, row + 1))
        # Ties widen the gap, so the repeats must have them too.
        repeats = resample.refit_simulated(own, method, values, size, rng, Rounding.of(own.sample))
        simulated = np.concatenate(
            [
                ks_distance(batch, problem.family, fits.values)[fits.exists]
                for batch, fits in repeats
            ]
        )
        failed[row] = size - len(simulated)
        p_value[row] = (1 + (simulated >= observed[row] * (1 - 1e-9)).sum()) / (1 + len(simulated))
    return np.where(estimate.exists, observed, np.nan), p_value, failed
