"""The log-likelihood of any sample under any family, without derivatives.

Every scheme comes down to four kinds of row. A unit that failed at t adds log f(t), one that
outlived t adds log S(t), one that failed before t adds log F(t), and one that failed between t
and u adds log(F(u) - F(t)). A unit that came under observation at age e also adds -log S(e).

The solvers need the same sum with its derivatives, in their own coordinates. They get it from
`likelihood.Likelihood`.
"""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats, Mask
from replication.distributions.base import Distribution, Values, log_one_minus_exp
from replication.distributions.naming import values_for_cause
from replication.errors import InputError
from replication.estimators.problem import columns
from replication.samples import Sample, checks
from replication.samples.rows import Rows


def loglik(sample: Sample, family: Distribution, values: Values) -> Floats:
    """Return each replication's log-likelihood, without the combinatorial constant.

    It is that of the times themselves, not of their logarithms. A single sample can also be
    given many values of the parameters.
    """
    if sample.causes:
        laws = values_for_cause(values, sample.causes)
        by_cause = [
            loglik(sample.for_cause(cause), family, law)
            for cause, law in zip(sample.causes, laws, strict=True)
        ]
        return np.sum(by_cause, axis=0)

    def law_of(rows: Rows) -> Values:
        covariates = dict(zip(sample.covariate_names, rows.covariates.T, strict=True))
        return family.at(columns(values), covariates)

    failed, right, left, interval = sample.blocks
    total = np.zeros(sample.replications)
    with np.errstate(all="ignore"):
        for rows, term in ((failed, family.logpdf), (right, family.logsf), (left, family.logcdf)):
            if len(rows):
                total = total + rows.total(term(rows.time, law_of(rows)))
        if len(interval):
            total = total + interval.total(_log_mass(family, interval, law_of(interval)))
        entered = sample.entered
        if entered:
            total = total - entered.total(family.logsf(entered.time, law_of(entered)))
    return total


def _log_mass(family: Distribution, rows: Rows, law: Values) -> Floats:
    """Return the log chance of each interval, from S or, where S has rounded to 1, from F."""
    mass = log_difference(family.logsf(rows.time, law), family.logsf(rows.upper, law))
    if np.isfinite(mass).all():
        return mass
    from_left = log_difference(family.logcdf(rows.upper, law), family.logcdf(rows.time, law))
    return np.where(np.isfinite(mass), mass, from_left)


def log_difference(larger: Floats, smaller: Floats) -> Floats:
    """Return log(exp(larger) - exp(smaller))."""
    return larger + log_one_minus_exp(smaller - larger)


def within_support(sample: Sample, family: Distribution) -> Sample:
    """Refuse times that ``family`` cannot produce, and restate the rows that start at time 0.

    If lives are positive, a unit that entered at 0 or outlived 0 says nothing, and a failure
    between 0 and u is a failure before u. Without such rows the sample itself is returned.
    """
    if not family.positive_times:
        return sample
    if family.longest_life < np.inf:
        _refuse_late_times(sample, family)
    if sample.entered and sample.entered.time.min() <= 0:
        sample = replace(sample, entered=_only(sample.entered, sample.entered.time > 0))
    if all(not len(rows) or rows.time.min() > 0 for rows in sample.blocks):
        return sample
    _refuse_early_times(sample, family)

    _, right, left, interval = sample.blocks
    is_censored_at_zero = right.time == 0
    starts_at_zero = interval.time == 0
    if not is_censored_at_zero.any() and not starts_at_zero.any():
        return sample
    if not sample.causes:
        before = replace(_only(interval, starts_at_zero), time=interval.upper, upper=interval.upper)
        left = Rows.join([left, before])
    return replace(
        sample,
        right=_only(right, ~is_censored_at_zero),
        left=left,
        interval=_only(interval, ~starts_at_zero),
    )


def _refuse_late_times(sample: Sample, family: Distribution) -> None:
    """Refuse a unit that was alive at the upper end of the support."""
    for rows in (sample.failed, sample.right, sample.interval):
        is_bad = (rows.time >= family.longest_life) & (rows.count > 0)
        if is_bad.any():
            raise _outside(family, f"times below {family.longest_life:g}", rows, is_bad)


def _refuse_early_times(sample: Sample, family: Distribution) -> None:
    """Refuse a negative time, a failure before 0, and one at 0 unless the family allows it."""
    for rows in sample.blocks:
        is_bad = rows.time < 0
        if rows is sample.left or (rows is sample.failed and not family.allows_zero_time):
            is_bad |= (rows.time == 0) & (rows.count > 0)
        if is_bad.any():
            raise _outside(family, "positive times", rows, is_bad)


def _outside(family: Distribution, needed: str, rows: Rows, is_bad: Mask) -> InputError:
    """Word the error that points at the first time outside the support."""
    return InputError(
        f"The {family.title} distribution needs {needed}, but "
        f"{checks.place(is_bad, rows.label)} has time {rows.time[is_bad][0]:g}."
    )


def _only(rows: Rows, kept: Mask) -> Rows:
    """Empty the rows that are not ``kept``, and give them a time at which nothing is infinite."""
    if not len(rows):
        return rows
    harmless = np.maximum(rows.upper.max(axis=1, keepdims=True), 1e-300)
    return replace(
        rows,
        time=np.where(kept, rows.time, harmless / 2),
        upper=np.where(kept, rows.upper, harmless),
        count=rows.count * kept,
    )
