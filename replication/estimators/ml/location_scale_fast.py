"""The commonest fit, done in the fewest passes: location and scale from right-censored times.

Write z = shift + precision * y, where y is the response less the failures' mean. This is Newton's
method in (shift, precision), with the 2 by 2 system solved by hand. It starts close to the answer
and never shortens a step. Whatever does not converge cleanly is left to the general solver.

The replications lie along the last axis, so that each sum over the units is one matrix product.
That makes it several times as fast as the general solver, whose answers it matches to rounding.
"""

from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.location_scale import LocationScale, Standard
from replication.estimators.ml import existence
from replication.estimators.objectives.likelihood import Likelihood
from replication.estimators.objectives.objective import Objective
from replication.estimators.problem import Estimate, Problem
from replication.samples import Progressive

MOST_PASSES = 9
# The squared length of a step, in standard errors, after which the next would be rounding.
SETTLED = 1e-10
# Beyond this many failures, the start takes three quantiles instead of one for each failure.
MOST_EXPECTED_FAILURES = 1_000
# Failures whose spread is below this share of their mean all lie at one time, but for rounding.
LEAST_SPREAD = 1e-9


class _Data(NamedTuple):
    """The rows of a batch: the failures first, and then the right-censored."""

    y: Floats  # (rows, replications)
    moments: Floats  # (3, rows, replications): each row's count times 1, y and y²
    failed_rows: int
    failures: Floats  # (replications,)

    def take(self, replications: Ints) -> "_Data":
        """Return these replications."""
        y = self.y.take(replications, axis=1)
        moments = self.moments.take(replications, axis=2)
        return _Data(y, moments, self.failed_rows, self.failures[replications])


def applies(objective: Objective) -> bool:
    """Tell whether this is a likelihood of right-censored times, free in location and scale."""
    if type(objective) is not Likelihood:
        return False
    problem = objective.problem
    sample = problem.sample
    if sample.covariate_names or sample.entered or len(sample.left) or len(sample.interval):
        return False
    if sample.truncated or len(sample.failed) < 2:
        return False
    family = cast(LocationScale, problem.family)
    shapes_vary = any(np.ndim(value) for value in problem.fixed.values())
    if set(problem.fixed) != set(family.shapes) or shapes_vary:
        return False
    powers = family.standard(problem.fixed).tail_powers
    if powers is None:
        return True
    is_heavy = min(powers) < existence.HEAVY_TAIL_POWER
    return not is_heavy and not existence.has_spike(sample, *powers).any()


def maximize(problem: Problem) -> tuple[Estimate, Mask]:
    """Return the estimates, and which of them converged. The others must not be used."""
    family = cast(LocationScale, problem.family)
    standard = family.standard(problem.fixed)
    data, centre = _centred(problem, family)
    spread = np.sqrt(data.moments[2, : data.failed_rows].sum(axis=0) / data.failures)
    mean_z, spread_z = _failures_under_standard_law(problem, standard)
    start_shift = mean_z + np.zeros(problem.size)
    found = _newton(standard, data, start_shift, spread_z / spread, MOST_PASSES)
    shift, precision, height, a, b, c = found

    # The Hessian is [[a, b], [b, c]]. Its inverse goes to (location, sigma) by the delta method.
    sigma = 1 / precision
    ratio = shift / precision
    location = centre - ratio
    factor = -(sigma**2) / (a * c - b * b)
    width = len(family.parameters)
    covariance = np.zeros((problem.size, width, width))
    covariance[:, 0, 0] = factor * (c + ratio * (2 * b + a * ratio))
    covariance[:, 0, 1] = -factor * sigma * (b + a * ratio)
    covariance[:, 1, 0] = covariance[:, 0, 1]
    covariance[:, 1, 1] = factor * a * sigma**2
    to_named = family.jacobian(location, sigma)
    if to_named is not None:
        covariance = to_named @ covariance @ np.ascontiguousarray(to_named.mT)

    values = family.from_location_scale(location, sigma)
    values |= {name: problem.fixed[name] for name in family.shapes}
    if family.log_time:
        # The density of a time is that of its logarithm, divided by the time.
        height = height - data.failures * centre
    has_converged = np.isfinite(height) & (spread > LEAST_SPREAD * np.abs(centre))
    return Estimate.of(values, covariance, height), has_converged


def _centred(problem: Problem, family: LocationScale) -> tuple[_Data, Floats]:
    """Lay the sample out for `_newton`. Also return the failures' mean, which is taken off y."""
    failed = problem.sample.failed
    right = problem.sample.right
    split = len(failed)
    time = np.empty((split + len(right), problem.size))
    time[:split] = failed.time.T
    time[split:] = right.time.T
    moments = np.empty((3, *time.shape))
    count = moments[0]
    count[:split] = np.atleast_2d(failed.count).T
    count[split:] = np.atleast_2d(right.count).T

    y = family.response(time)
    failures = count[:split].sum(axis=0)
    centre = np.einsum("kr,kr->r", count[:split], y[:split]) / failures
    y -= centre
    np.multiply(count, y, out=moments[1])
    np.multiply(moments[1], y, out=moments[2])
    return _Data(y, moments, split, failures), centre


def _failures_under_standard_law(problem: Problem, standard: Standard) -> tuple[Any, Any]:
    """Return roughly the mean and the spread that the failures' z should have."""
    sample = problem.sample
    scheme = sample.scheme
    if isinstance(scheme, Progressive) and scheme.m <= MOST_EXPECTED_FAILURES:
        shapes = tuple(problem.fixed.items())
        return _under_scheme(problem.family, shapes, scheme.removed.tobytes())
    share_failed = sample.failed.units / (sample.failed.units + sample.right.units)
    early, middle, late = standard.rough_quantile(np.array([[0.14], [0.5], [0.86]]) * share_failed)
    return (early + middle + late) / 3, (late - early) / 2


@lru_cache(maxsize=256)
def _under_scheme(family: LocationScale, shapes: tuple, removed: bytes) -> tuple[float, float]:
    """Return the same from the scheme's median ranks. The arguments are hashable for the cache."""
    scheme = Progressive(np.frombuffer(removed, np.int64))
    median_ranks = scheme.probabilities * (1 + 0.4 / scheme.n) - 0.3 / scheme.n
    z = family.standard(dict(shapes)).rough_quantile(median_ranks)
    return z.mean(), z.std()


def _newton(standard: Standard, data: _Data, shift: Any, precision: Any, passes: int) -> Floats:
    """Return six rows: the shift, the precision, the height, and the Hessian's a, b and c.

    The height is NaN where the method did not settle. Once most replications have settled, it
    goes on with the others alone.
    """
    size = data.y.shape[1]
    # One sample's arithmetic is ten times faster on numbers than on arrays.
    batch = 0 if size == 1 else slice(None)
    failures = data.failures[batch]
    shift = shift[batch]
    precision = precision[batch]
    kinds = [(standard.log_density, slice(data.failed_rows))]
    if data.failed_rows < len(data.y):
        kinds.append((standard.log_survival, slice(data.failed_rows, None)))

    while True:
        z = data.y * precision + shift
        first_derivatives = 0
        second_derivatives = 0
        counts_and_terms = []
        for term, rows in kinds:
            value, slope, curvature = term(z[rows])
            moments = data.moments[:, rows]
            first_derivatives += np.einsum("jkr,kr->jr", moments[:2], slope)
            second_derivatives += np.einsum("jkr,kr->jr", moments, curvature)
            counts_and_terms.append((moments[0], value))
        by_shift, by_precision = np.asarray(first_derivatives)[:, batch]
        a, b, c = np.asarray(second_derivatives)[:, batch]
        # Each failure also adds log(precision).
        by_precision = by_precision + failures / precision
        c = c - failures / precision**2

        determinant = a * c - b * b
        shift_step = (b * by_precision - c * by_shift) / determinant
        precision_step = (b * by_shift - a * by_precision) / determinant
        squared_length = by_shift * shift_step + by_precision * precision_step
        is_concave = (a < 0) & (determinant > 1e-12 * a * c)
        last_precision = precision
        shift = shift + shift_step
        precision = precision + precision_step
        passes -= 1
        goes_on = is_concave & (squared_length >= SETTLED)
        if not passes or 2 * np.count_nonzero(goes_on) < size:
            break

    # The height is that before the last step, plus the gain that the step predicts.
    of_rows = sum(np.einsum("kr,kr->r", count, value)[batch] for count, value in counts_and_terms)
    height = of_rows + failures * np.log(last_precision) + squared_length / 2
    height = np.where(is_concave & (squared_length < SETTLED), height, np.nan)
    found = np.array([shift, precision, height, a, b, c]).reshape(6, -1)
    rest = np.flatnonzero(goes_on)
    if passes and len(rest):
        found[:, rest] = _newton(standard, data.take(rest), shift[rest], precision[rest], passes)
    return found
