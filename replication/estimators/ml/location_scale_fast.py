"""The commonest fit, done in the fewest passes: location and scale from right-censored times.

It is Newton's method in the coordinates of `Frame`, from a close start and with no safeguard. The
replications lie along the last axis, so that each sum over the units is one matrix product.
Whatever does not converge cleanly is left to the general solver.
"""

from functools import lru_cache
from typing import Any, cast

import numpy as np

from replication.arrays import Floats, Mask
from replication.distributions.location_scale import LocationScale, Standard
from replication.estimators.ml import existence
from replication.estimators.problem import Estimate, Problem
from replication.samples import Progressive

MOST_PASSES = 9
# The squared length of a step, in standard errors, after which the next would be rounding.
SETTLED = 1e-10


def applies(problem: Problem) -> bool:
    sample = problem.sample
    family = cast(LocationScale, problem.family)
    is_other = sample.covariate_names or sample.entered or len(sample.left) or len(sample.interval)
    if is_other or problem.pin or problem.positions is not None or len(sample.failed) < 2:
        return False
    if set(problem.fixed) != set(family.shapes) or any(map(np.ndim, problem.fixed.values())):
        return False
    powers = family.standard(problem.fixed).tail_powers
    # Heavier tails can give several peaks, or none.
    return powers is None or (min(powers) >= 2 and not existence.has_spike(sample, *powers).any())


@lru_cache(maxsize=256)
def _expected(family: LocationScale, shapes: tuple, removed: bytes) -> tuple[float, float]:
    """The mean and the spread that a scheme's failures have under the standard law."""
    scheme = Progressive(np.frombuffer(removed, np.int64))
    z = family.standard(dict(shapes)).rough_quantile(
        scheme.probabilities * (1 + 0.4 / scheme.n) - 0.3 / scheme.n
    )
    return z.mean(), z.std()


def _start(problem: Problem, standard: Standard) -> tuple[Any, Any]:
    sample = problem.sample
    if isinstance(sample.scheme, Progressive) and sample.scheme.m <= 1_000:
        return _expected(
            problem.family, tuple(problem.fixed.items()), sample.scheme.removed.tobytes()
        )
    share = sample.failed.units / (sample.failed.units + sample.right.units)
    early, middle, late = standard.rough_quantile(np.array([[0.14], [0.5], [0.86]]) * share)
    return (early + middle + late) / 3, (late - early) / 2


def optimise(problem: Problem) -> tuple[Estimate, Mask]:
    """With the replications for which the estimate stands."""
    family, failed, right = cast(LocationScale, problem.family), *problem.sample.blocks[:2]
    standard = family.standard(problem.fixed)
    split = len(failed)
    # The units' counts, times 1, y and y².
    y = np.empty((split + len(right), problem.size))
    powers = np.empty((3, split + len(right), problem.size))
    y[:split] = failed.time.T
    y[split:] = right.time.T
    powers[0, :split], powers[0, split:] = (np.atleast_2d(rows.count).T for rows in (failed, right))
    y = family.response(y)
    timed = powers[0, :split].sum(axis=0)
    centre = np.einsum("kr,kr->r", powers[0, :split], y[:split]) / timed
    y -= centre
    np.multiply(np.multiply(powers[0], y, out=powers[1]), y, out=powers[2])
    spread = np.sqrt(powers[2, :split].sum(axis=0) / timed)
    shift, width = _start(problem, standard)
    start = shift + 0 * timed, width / spread
    shift, precision, height, a, b, c = _climb(
        standard, y, powers, split, timed, *start, MOST_PASSES
    )

    sigma = 1 / precision
    ratio = shift / precision
    location = centre - ratio
    factor = -(sigma**2) / (a * c - b * b)
    covariance = np.zeros((problem.size, *[2 + len(family.shapes)] * 2))
    covariance[:, 0, 0] = factor * (c + ratio * (2 * b + a * ratio))
    covariance[:, 0, 1] = covariance[:, 1, 0] = -factor * sigma * (b + a * ratio)
    covariance[:, 1, 1] = factor * a * sigma**2
    if (jacobian := family.jacobian(location, sigma)) is not None:
        covariance = jacobian @ covariance @ np.ascontiguousarray(jacobian.mT)
    values = family.from_location_scale(location, sigma) | {
        k: problem.fixed[k] for k in family.shapes
    }
    estimate = Estimate.of(values, covariance, height - family.log_time * timed * centre)
    return estimate, np.isfinite(height) & (spread > 1e-9 * np.abs(centre))


def _climb(
    standard: Standard,
    y: Floats,
    powers: Floats,
    split: int,
    timed: Any,
    shift: Any,
    precision: Any,
    passes: int,
) -> Floats:
    """For z = shift + precision y: those two, the height (NaN if unsettled) and the Hessian."""
    # One sample's arithmetic is ten times faster on numbers than on arrays.
    own = 0 if y.shape[1] == 1 else slice(None)
    timed = timed[own]
    shift = shift[own]
    precision = precision[own]
    parts = [(standard.log_density, slice(split)), (standard.log_survival, slice(split, None))]
    while True:
        z = y * precision + shift
        first = 0
        second = 0
        values = []
        for curve, rows in parts[: 1 + (split < len(y))]:
            value, slope, bend = curve(z[rows])
            first = first + np.einsum("jkr,kr->jr", powers[:2, rows], slope)
            second = second + np.einsum("jkr,kr->jr", powers[:, rows], bend)
            values.append((powers[0, rows], value))
        (by_shift, by_precision) = np.asarray(first)[:, own]
        (a, b, c) = np.asarray(second)[:, own]
        by_precision = by_precision + timed / precision
        c = c - timed / precision**2
        before = precision
        determinant = a * c - b * b
        steps = (
            (b * by_precision - c * by_shift) / determinant,
            (b * by_shift - a * by_precision) / determinant,
        )
        size = by_shift * steps[0] + by_precision * steps[1]
        is_concave = (a < 0) & (determinant > 1e-12 * a * c)
        shift = shift + steps[0]
        precision = precision + steps[1]
        passes = passes - 1
        going = is_concave & (size >= SETTLED)
        if not passes or 2 * np.count_nonzero(going) < y.shape[1]:
            break
    height = (
        sum(np.einsum("kr,kr->r", *pair)[own] for pair in values)
        + timed * np.log(before)
        + size / 2
    )
    found = np.array(
        [shift, precision, np.where(is_concave & (size < SETTLED), height, np.nan), a, b, c]
    ).reshape(6, -1)
    if passes and len(rest := np.flatnonzero(going)):
        found[:, rest] = _climb(
            standard,
            y.take(rest, 1),
            powers.take(rest, 2),
            split,
            timed[rest],
            shift[rest],
            precision[rest],
            passes,
        )
    return found
