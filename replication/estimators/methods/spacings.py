"""Maximum product of spacings, as the likelihood of intervals between successive failures."""

from dataclasses import replace

import numpy as np

from replication.estimators.methods import ml
from replication.estimators.methods.product_limit import product_limit
from replication.estimators.problem import Estimate, Problem
from replication.samples import MultiplyType2, Sample
from replication.samples.rows import Rows

# A spacing this small beside its own time is rounding, and is treated as a tie.
TIE = 1e-9


def estimate(problem: Problem) -> Estimate:
    sample = problem.sample
    spacings = spacings_sample(sample, problem.family.positive_times)
    result = ml.estimate(replace(problem, sample=spacings))
    result.fail(sample.failed.units < len(problem.free), "No estimate: too few failures.")
    return result


def spacings_sample(sample: Sample, positive_times: bool) -> Sample:
    """The rows whose log-likelihood is the sum of the log spacings and the censored terms.

    Each failure lies between its predecessor and itself, and one more unit outlives the last.
    At a tie the spacing is 0, and the density takes its place.
    """
    steps = product_limit(sample)
    time = steps.time
    count = steps.count
    label = steps.sample.failed.label
    latest = np.maximum.accumulate(np.where(count > 0, time, -np.inf), axis=1)
    previous = np.hstack([np.full((len(time), 1), -np.inf), latest[:, :-1]])
    is_first = previous == -np.inf
    floor = 0 if positive_times else -np.inf
    spread = time[:, -1:] - time[:, :1]
    width = np.maximum(TIE * (np.abs(time) if positive_times else spread), 1e-14 * np.abs(time))
    is_spaced = (count > 0) & (time - np.maximum(previous, floor) > width)
    weight = is_spaced.astype(float)
    if isinstance(sample.scheme, MultiplyType2):
        count = np.diff(sample.scheme.ranks, prepend=0) + 0 * count
        weight = weight * count

    def rows(at: np.ndarray, units: np.ndarray, upper: np.ndarray | None = None) -> Rows:
        held = np.flatnonzero(units.any(axis=0))
        shared = units[0] if (units == units[0]).all() else units
        ends = None if upper is None else upper[:, held]
        return Rows.of(at[:, held], shared[..., held], label[held], ends)

    last = np.where(np.isfinite(latest[:, -1:]), latest[:, -1:], time[:, -1:])
    return Sample(
        failed=rows(time, count - weight),
        right=Rows.join([sample.right, Rows.of(last, np.ones(1), label[-1:])]),
        left=rows(time, weight * is_first),
        interval=rows(np.where(is_first, time, previous), weight * ~is_first, time),
        is_batch=True,
    )
