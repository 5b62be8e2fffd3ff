"""A problem's criterion with its derivatives, from those of a family's log survival and density."""

from collections.abc import Callable

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.jets import Jet, chain, unpacked
from replication.estimators.optimize.newton import Derivatives
from replication.estimators.problem import Problem
from replication.samples.rows import Rows

AtTimes = Callable[[Floats], Jet]


def criterion_from_jets(
    problem: Problem,
    rows: Ints | slice,
    survival: AtTimes,
    density: AtTimes,
    distribution: AtTimes | None = None,
) -> Derivatives:
    """For the replications ``rows``. Without ``distribution``, it comes from the survival."""
    failed, right, left, interval = (block.take(rows) for block in problem.sample.blocks)
    if problem.positions is not None:
        log_s = survival(failed.time)
        s = np.exp(log_s[0])
        miss, weight = problem.misfit(-np.expm1(log_s[0]), rows)
        squared = weight * chain(log_s, -0.5 * miss**2, miss * s, (miss - s) * s)
        return unpacked(failed.total(_flat_where(s == 0, squared)))
    totals = []
    if len(failed):
        totals.append(failed.total(density(failed.time)))
    if len(right):
        totals.append(right.total(survival(right.time)))
    if len(left):
        below = distribution(left.time) if distribution else _log_complement(survival(left.time))
        totals.append(left.total(below))
    if len(interval):
        start, end = _at_both_ends(survival, interval)
        totals.append(interval.total(start + _log_complement(end - start)))
    if late := problem.sample.entered:
        late = late.take(rows)
        totals.append(-late.total(survival(late.time)))
    return unpacked(sum(totals[1:], totals[0]))


def _at_both_ends(function: Callable[[Floats], Jet], interval: Rows) -> tuple[Jet, Jet]:
    """Spacings share their ends, so each distinct one is evaluated once."""
    for lag in (1, 2):
        if len(interval) > lag and np.array_equal(interval.time[:, lag:], interval.upper[:, :-lag]):
            both = function(np.hstack([interval.time, interval.upper[:, -lag:]]))
            return both[..., :-lag], both[..., lag:]
    return function(interval.time), function(interval.upper)


def _log_complement(log_p: Jet) -> Jet:
    """log(1 - p)."""
    odds = 1 / np.expm1(-log_p[0])
    return _flat_where(odds == 0, chain(log_p, -np.log1p(odds), -odds, -odds * (1 + odds)))


def _flat_where(vanished: np.ndarray, outer: Jet) -> Jet:
    """Where a survival probability has underflowed, its derivatives are 0, not 0 times infinity."""
    if vanished.any():
        outer[1:, vanished] = 0
    return outer
