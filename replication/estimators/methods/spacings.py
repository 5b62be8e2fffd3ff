"""Maximum product of spacings, as the likelihood of intervals between successive failures.

The method maximises the product of F(x_i) - F(x_(i-1)) over the ordered failures, times the
survival of the last one and of every censored unit. That is the likelihood of another sample, in
which each failure is known only to lie between its predecessor and itself, and one more unit
outlives the last. So that sample is built, and fitted by maximum likelihood.
"""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats
from replication.estimators.methods import ml
from replication.estimators.methods.product_limit import product_limit
from replication.estimators.problem import Estimate, Problem
from replication.samples import MultiplyType2, Sample
from replication.samples.rows import Rows

# A spacing below this share of its own time is rounding, and is treated as a tie. Where times may
# be negative their origin means nothing, so the share is taken of their range instead.
TIE = 1e-9
# However narrow that range, a spacing below this share of its own time is a tie.
TIE_OF_ANY_TIME = 1e-14


def estimate(problem: Problem) -> Estimate:
    """Return the estimates, with the inverse curvature of the log product as their covariance."""
    sample = problem.sample
    spacings = spacings_sample(sample, problem.family.positive_times)
    result = ml.estimate(replace(problem, sample=spacings))
    result.fail(sample.failed.units < len(problem.free), "No estimate: too few failures.")
    return result


def spacings_sample(sample: Sample, positive_times: bool) -> Sample:
    """Return the sample whose log-likelihood is the sum of the log spacings and censored terms.

    At a tie the spacing is 0, so that failure stays timed, and its density takes the place.
    """
    steps = product_limit(sample)
    time = steps.time
    count = steps.count
    label = steps.sample.failed.label
    latest_so_far = np.maximum.accumulate(np.where(count > 0, time, -np.inf), axis=1)
    previous = np.hstack([np.full((len(time), 1), -np.inf), latest_so_far[:, :-1]])
    is_first = previous == -np.inf

    # One unit of each row takes the spacing, and any others are tied with it.
    has_spacing = (count > 0) & _is_apart(time, previous, positive_times)
    spaced = has_spacing.astype(float)
    if isinstance(sample.scheme, MultiplyType2):
        # The untimed failures since the last timed one lie in the same spacing.
        count = np.broadcast_to(np.diff(sample.scheme.ranks, prepend=0), count.shape).astype(float)
        spaced = spaced * count

    def rows_of(units: Floats, at: Floats, upper: Floats | None = None) -> Rows:
        occupied = np.flatnonzero(units.any(axis=0))
        if (units == units[0]).all():
            units = units[0]
        ends = None if upper is None else upper[:, occupied]
        return Rows.of(at[:, occupied], units[..., occupied], label[occupied], ends)

    last = np.where(np.isfinite(latest_so_far[:, -1:]), latest_so_far[:, -1:], time[:, -1:])
    beyond_last = Rows.of(last, np.ones(1), label[-1:])
    return Sample(
        failed=rows_of(count - spaced, time),
        right=Rows.join([sample.right, beyond_last]),
        left=rows_of(spaced * is_first, time),
        interval=rows_of(spaced * ~is_first, np.where(is_first, time, previous), upper=time),
        is_batch=True,
    )


def _is_apart(time: Floats, previous: Floats, positive_times: bool) -> np.ndarray:
    """Tell which ordered failures are later than the previous one by more than rounding."""
    if positive_times:
        return time - np.maximum(previous, 0) > TIE * np.abs(time)
    time_range = time[:, -1:] - time[:, :1]
    return time - previous > np.maximum(TIE * time_range, TIE_OF_ANY_TIME * np.abs(time))
