"""A Kolmogorov-Smirnov test that allows for censoring and for estimated parameters.

The statistic is the largest gap between the fitted survival curve and the Kaplan-Meier curve. It
is measured on the Cox-Snell residuals, so that covariates and causes need nothing special. Its
law under the model comes from a parametric bootstrap: the life test is repeated under the fitted
model, and each repeat is fitted and measured as the sample was.
"""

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

# A simulated statistic that falls short of the observed one by less than this share ties with it.
TIE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class GoodnessOfFit:
    """The result of `Fit.goodness_of_fit`: numbers for one sample, arrays for a batch.

    Attributes
    ----------
    statistic : float
        The largest gap between the fitted survival curve and the Kaplan-Meier curve.
    p_value : float
        The share of the simulated tests, with the real one counted among them, whose gap is at
        least as large. A small value speaks against the model.
    simulations : int
        The number of tests that were simulated.
    failed : int
        How many of them had no estimate and were left out.

    Examples
    --------
    >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
    >>> test = rp.fit(sample, "weibull").goodness_of_fit(simulations=99)
    >>> round(test.statistic, 2), test.simulations, test.failed
    (0.09, 99, 0)
    """

    statistic: Any
    p_value: Any
    simulations: int
    failed: Any


def why_unsupported(sample: Sample) -> str | None:
    """Return the sentence that says why this sample's fit cannot be tested, or None if it can."""
    if not has_known_order(sample) and not sample.truncated:
        return f"The goodness-of-fit test {NEEDS_ORDER}."
    reason = resample.why_unsupported(sample)
    if reason:
        return f"Goodness-of-fit tests {reason}."
    return None


def bootstrap_test(
    problem: Problem, method: str, estimate: Estimate, simulations: int, rng: np.random.Generator
) -> GoodnessOfFit:
    """Test each replication's fit, and return the results as arrays over the replications."""
    reason = why_unsupported(problem.sample)
    if reason:
        raise InputError(reason)
    observed = ks_distance(problem.sample, problem.family, estimate.values)
    p_value = np.full(problem.size, np.nan)
    failed = np.zeros(problem.size, dtype=int)
    for row in np.flatnonzero(estimate.exists):
        single = problem.take(slice(row, row + 1))
        values = {name: value[row] for name, value in estimate.values.items()}
        simulated = _simulated_distances(single, method, values, simulations, rng)
        as_large = simulated >= observed[row] * (1 - TIE_TOLERANCE)
        p_value[row] = (1 + as_large.sum()) / (1 + len(simulated))
        failed[row] = simulations - len(simulated)
    statistic = np.where(estimate.exists, observed, np.nan)
    return GoodnessOfFit(statistic, p_value, simulations, failed)


def _simulated_distances(
    problem: Problem, method: str, values: Values, simulations: int, rng: np.random.Generator
) -> Floats:
    """Repeat one sample's test, and return the statistic of each repeat that has an estimate."""
    # Ties widen the gap, so the repeats must have them too.
    rounding = Rounding.of(problem.sample)
    repeats = resample.refit_simulated(problem, method, values, simulations, rng, rounding)
    distances = []
    for batch, refit in repeats:
        distance = ks_distance(batch, problem.family, refit.values)
        distances.append(distance[refit.exists])
    return np.concatenate(distances)


def ks_distance(sample: Sample, family: Distribution, values: Values) -> Floats:
    """Return each replication's largest gap, on either side of a step of the Kaplan-Meier curve."""
    steps = product_limit(residuals(sample, family, values))
    fitted = np.exp(-steps.time)
    gap = np.maximum(steps.before - fitted, fitted - steps.after)
    return np.where(steps.count > 0, gap, 0).max(axis=1, initial=0)


def residuals(sample: Sample, family: Distribution, values: Values) -> Sample:
    """Return the sample with each time replaced by its fitted cumulative hazard, of all causes.

    These Cox-Snell residuals are a censored standard exponential sample if the model holds.
    """
    causes = [columns(own) for own in values_for_cause(values, sample.causes)]

    def cumulative_hazard(time: Floats, rows: Rows) -> Floats:
        """Return -log S at these times, for units with the covariates of the rows."""
        covariates = dict(zip(sample.covariate_names, rows.covariates.T, strict=True))
        laws = [family.at(own, covariates) for own in causes]
        with np.errstate(all="ignore"):
            return -np.sum([family.logsf(time, law) for law in laws], axis=0)

    def transformed(rows: Rows) -> Rows:
        """Return the rows with their times, and any ends of intervals, as hazards."""
        if not len(rows):
            return rows
        time = cumulative_hazard(rows.time, rows)
        upper = cumulative_hazard(rows.upper, rows) if rows is sample.interval else time
        return replace(rows, time=time, upper=upper)

    windows = sample.truncated
    if windows:
        has_entry = np.isfinite(windows.time)
        starts = np.where(has_entry, cumulative_hazard(windows.time, windows), -np.inf)
        windows = replace(windows, time=starts, upper=cumulative_hazard(windows.upper, windows))
    return replace(
        sample,
        failed=transformed(sample.failed),
        right=transformed(sample.right),
        left=transformed(sample.left),
        interval=transformed(sample.interval),
        entered=None if sample.entered is None else transformed(sample.entered),
        truncated=windows,
    )
