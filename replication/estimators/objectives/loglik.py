"""The one likelihood that serves every scheme and every distribution."""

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
    """On the data's own scale, without the combinatorial constant, for each replication.

    A single sample can also be given many values of the parameters.
    """
    if sample.causes:
        own = zip(sample.causes, values_for_cause(values, sample.causes), strict=True)
        return np.sum([loglik(sample.for_cause(c), family, v) for c, v in own], axis=0)
    total = np.zeros(sample.replications)
    terms = (family.logpdf, family.logsf, family.logcdf, None)

    def law_of(rows: Rows) -> Values:
        covariates = dict(zip(sample.covariate_names, rows.covariates.T, strict=True))
        return family.at(columns(values), covariates)

    with np.errstate(all="ignore"):
        for rows, term in zip(sample.blocks, terms, strict=True):
            if len(rows):
                law = law_of(rows)
                total = total + rows.total(
                    term(rows.time, law) if term else _log_mass(family, rows, law)
                )
        if late := sample.entered:
            total = total - late.total(family.logsf(late.time, law_of(late)))
    return total


def _log_mass(family: Distribution, rows: Rows, law: Values) -> Floats:
    mass = log_difference(family.logsf(rows.time, law), family.logsf(rows.upper, law))
    if np.isfinite(mass).all():
        return mass
    from_left = log_difference(family.logcdf(rows.upper, law), family.logcdf(rows.time, law))
    return np.where(np.isfinite(mass), mass, from_left)


def log_difference(larger: Floats, smaller: Floats) -> Floats:
    """log(exp(larger) - exp(smaller))."""
    return larger + log_one_minus_exp(smaller - larger)


def within_support(sample: Sample, family: Distribution) -> Sample:
    """Refuse times that ``family`` cannot produce, and restate the rows that start at time 0."""
    if not family.positive_times:
        return sample
    for rows in (sample.failed, sample.right, sample.interval) * (family.longest_life < np.inf):
        if (bad := (rows.time >= family.longest_life) & (rows.count > 0)).any():
            raise InputError(
                f"The {family.title} distribution needs times below {family.longest_life:g}, but "
                f"{checks.place(bad, rows.label)} has time {rows.time[bad][0]:g}."
            )
    if sample.entered and sample.entered.time.min() <= 0:
        sample = replace(sample, entered=_only(sample.entered, sample.entered.time > 0))
    if all(not len(rows) or rows.time.min() > 0 for rows in sample.blocks):
        return sample
    failed, right, left, interval = sample.blocks
    for rows in sample.blocks:
        zero_is_bad = rows is left or (rows is failed and not family.allows_zero_time)
        bad = (rows.time < 0) | ((rows.time == 0) & zero_is_bad & (rows.count > 0))
        if bad.any():
            raise InputError(
                f"The {family.title} distribution needs positive times, but "
                f"{checks.place(bad, rows.label)} has time {rows.time[bad][0]:g}."
            )
    unborn = right.time == 0
    from_zero = interval.time == 0
    if not unborn.any() and not from_zero.any():
        return sample
    before = replace(_only(interval, from_zero), time=interval.upper, upper=interval.upper)
    return replace(
        sample,
        right=_only(right, ~unborn),
        left=left if sample.causes else Rows.join([left, before]),
        interval=_only(interval, ~from_zero),
    )


def _only(rows: Rows, kept: Mask) -> Rows:
    """Empty the other rows, and give them a time at which nothing is infinite."""
    if not len(rows):
        return rows
    harmless = np.maximum(rows.upper.max(axis=1, keepdims=True), 1e-300)
    return replace(
        rows,
        time=np.where(kept, rows.time, harmless / 2),
        upper=np.where(kept, rows.upper, harmless),
        count=rows.count * kept,
    )
