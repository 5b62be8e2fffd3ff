"""The log-likelihood of any sample under any family, without derivatives.

Every scheme comes down to four kinds of row. A unit that failed at t adds log f(t), one that
outlived t adds log S(t), one that failed before t adds log F(t), and one that failed between t
and u adds log(F(u) - F(t)). A unit that came under observation at age e also adds -log S(e). One
that is known only because it failed by the cut-off c instead adds -log(F(c) - F(e)).

The solvers need the same sum with its derivatives, in their own coordinates. They get it from
`likelihood.Likelihood`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from replication.arrays import Floats, Mask
from replication.distributions.base import Distribution, Values, log_one_minus_exp
from replication.distributions.naming import values_for_cause
from replication.errors import InputError
from replication.estimators.problem import columns
from replication.samples import Sample, checks
from replication.samples.condense import merged_rows
from replication.samples.rows import Rows

# A log S nearer to 0 than this is about to underflow, and has begun to lose its digits.
ROUNDED_LOG_SURVIVAL = -1e-290
# A truncated unit's term is a difference of two logarithms. If they are lower than this on average,
# their rounding error is large enough for a search to climb on it.
LEAST_LOG_WINDOW = -1e6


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

    law_of = partial(_law_of, sample, family, values)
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
        if sample.truncated:
            chances = log_window_chances(sample, family, values)
            total = total - unless_lost_in_rounding(sample.truncated.total(chances), sample)
    return total


def log_window_chances(sample: Sample, family: Distribution, values: Values) -> Floats:
    """Return the log chance of failing within the window of each right-truncated row."""
    windows = sample.truncated or Rows.none(sample.replications)
    law = _law_of(sample, family, values, windows)
    by_cutoff = family.logcdf(windows.upper, law)
    has_entry = np.isfinite(windows.time)
    if not has_entry.any():
        return by_cutoff
    from_entry = replace(windows, time=np.where(has_entry, windows.time, windows.upper))
    return np.where(has_entry, _log_mass(family, from_entry, law), by_cutoff)


def unless_lost_in_rounding(log_chance: Floats, sample: Sample) -> Floats:
    """Return the log chance of all the sample's windows, or NaN where it is too low to be used."""
    units = sample.truncated.count.sum() if sample.truncated else 0
    return np.where(log_chance > LEAST_LOG_WINDOW * units, log_chance, np.nan)


def _law_of(sample: Sample, family: Distribution, values: Values, rows: Rows) -> Values:
    """Return the family's own parameters for each of these rows of the sample."""
    covariates = dict(zip(sample.covariate_names, rows.covariates.T, strict=True))
    return family.at(columns(values), covariates)


def _log_mass(family: Distribution, rows: Rows, law: Values) -> Floats:
    """Return `log_mass_between` the ends of each of these intervals."""
    logsf = partial(family.logsf, values=law)
    logcdf = partial(family.logcdf, values=law)
    return log_mass_between(rows.time, rows.upper, logsf, logcdf)


def log_mass_between(
    start: Floats,
    end: Floats,
    logsf: Callable[[Floats], Floats],
    logcdf: Callable[[Floats], Floats],
) -> Floats:
    """Return the log chance of each interval, from S or, where S has rounded to 1, from F."""
    at_end = logsf(end)
    mass = log_difference(logsf(start), at_end)
    is_sound = np.isfinite(mass) & (at_end < ROUNDED_LOG_SURVIVAL)
    if is_sound.all():
        return mass
    return np.where(is_sound, mass, log_difference(logcdf(end), logcdf(start)))


def log_difference(larger: Floats, smaller: Floats) -> Floats:
    """Return log(exp(larger) - exp(smaller))."""
    return larger + log_one_minus_exp(smaller - larger)


def within_support(sample: Sample, family: Distribution) -> Sample:
    """Refuse times that ``family`` cannot produce, and restate the rows that start at time 0.

    If lives are positive, a unit that entered at 0 or outlived 0 says nothing, and a failure
    between 0 and u is a failure before u. Equal windows of right truncation are merged,
    since many units often share a cut-off. Without such rows the sample itself is returned.
    """
    if sample.truncated:
        sample = replace(sample, truncated=merged_rows(sample.truncated))
    if not family.positive_times:
        return sample
    if family.longest_life < np.inf:
        _refuse_late_times(sample, family)
    if sample.entered and sample.entered.time.min() <= 0:
        sample = replace(sample, entered=_only(sample.entered, sample.entered.time > 0))
    if sample.truncated:
        sample = _with_positive_windows(sample, sample.truncated, family)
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


def _with_positive_windows(sample: Sample, windows: Rows, family: Distribution) -> Sample:
    """Refuse a cut-off by which nothing can fail, and drop the entries that are not after 0."""
    is_empty = windows.upper <= 0
    if is_empty.any():
        cutoffs = replace(windows, time=windows.upper)
        raise _outside(family, "positive cut-offs of right truncation", cutoffs, is_empty)
    is_from_new = np.isfinite(windows.time) & (windows.time <= 0)
    if not is_from_new.any():
        return sample
    starts = np.where(is_from_new, -np.inf, windows.time)
    return replace(sample, truncated=replace(windows, time=starts))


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
