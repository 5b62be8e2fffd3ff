"""Location-scale likelihoods that have no finite maximum, in a regression too.

There are two ways to lose it. The parameters may be able to run off along a line on which the
likelihood never falls. Or, with power-law tails, the likelihood may grow without bound as sigma
shrinks onto a few failures. Without covariates, `existence` has simple conditions for both.
"""

from itertools import combinations
from math import comb
from typing import Any

import numpy as np
from scipy.optimize import linprog

from replication.arrays import Floats, Mask
from replication.estimators.ml import existence
from replication.estimators.ml.existence import Obstacle
from replication.estimators.objectives.standardized import StandardizedModel

ESCAPES = (
    "No finite maximum: there are too few distinct failures for these parameters (for example, "
    "a stress level without one), so the likelihood keeps rising as a parameter runs off."
)
# Only a small sample can have a spike, and one with more planes than this is not examined.
MOST_PLANES = 2_000
# A standardised residual or determinant below this is 0.
NEGLIGIBLE = 1e-9


def obstacles_in(model: StandardizedModel) -> list[Obstacle]:
    """List the reasons why some replications have no maximum, the plainest first."""
    sample = model.problem.sample
    is_sigma_free = model.known_sigma is None
    has_location_alone = len(model.known) == 1 and model.has_free_intercept
    obstacles = []
    if not model.is_determined.all():
        if has_location_alone:
            obstacles = existence.obstacles_without_covariates(sample, is_sigma_free)
        elif model.free or is_sigma_free:
            obstacles.append(Obstacle(sample.failures == 0, existence.NO_FAILURES))
            obstacles.append(Obstacle(_can_run_off(model), ESCAPES))

    powers = model.standard.tail_powers
    if powers is not None and is_sigma_free:
        if has_location_alone:
            obstacles.append(Obstacle(existence.has_spike(sample, *powers), existence.SPIKE))
        elif model.offset is None:
            obstacles.append(Obstacle(_has_spike_on_a_plane(model, *powers), existence.SPIKE))
    return obstacles


def _can_run_off(model: StandardizedModel) -> Mask:
    """Tell which replications have a direction along which the likelihood never falls.

    Such a direction must leave every timed failure's z as it is, and move no censored row toward
    the side on which it is less likely. That is Silvapulle and Burridge's condition.
    """
    dimension = len(model.free) + 1
    runs_off = np.zeros(model.problem.size, dtype=bool)
    if dimension == 1:
        return runs_off  # The search itself shows whether a single coordinate runs off.

    is_suspect = ~model.is_determined
    if "failed" in model.rows:
        ones = np.ones(model.problem.sample.failed.time.shape)
        eigenvalues = np.linalg.eigvalsh(np.nan_to_num(model.rows["failed"].cross_products(ones)))
        is_suspect &= eigenvalues[:, 0] <= 1e-12 * eigenvalues[:, -1]

    def features(kind: str, row: int) -> Floats:
        if kind not in model.rows:
            return np.empty((0, dimension))
        rows = model.rows[kind].take(np.array([row]))
        return rows.features[0].T[rows.count.ravel() > 0]

    for row in np.flatnonzero(is_suspect).tolist():
        signs = {"right": 1, "left": -1, "start": 1, "end": -1}
        must_not_rise = np.vstack([sign * features(kind, row) for kind, sign in signs.items()])
        must_stay = features("failed", row)
        runs_off[row] = _has_direction(must_stay, must_not_rise, model.known_sigma is None)
    return runs_off


def _has_direction(must_stay: Floats, must_not_rise: Floats, is_sigma_free: bool) -> bool:
    """Look by linear programming for a d with ``must_stay @ d = 0`` and ``must_not_rise @ d <= 0``.

    It counts only if some row falls along it or the precision grows. The precision is the last
    coordinate, and cannot go down for ever.
    """
    dimension = must_stay.shape[1]
    bounds = [(-1.0, 1.0) for _ in range(dimension - 1)]
    bounds.append((0.0, 1.0 if is_sigma_free else 0.0))
    solution = linprog(
        must_not_rise.sum(axis=0) - np.eye(dimension)[-1],
        A_ub=must_not_rise,
        b_ub=np.zeros(len(must_not_rise)),
        A_eq=must_stay,
        b_eq=np.zeros(len(must_stay)),
        bounds=bounds,
    )
    return bool(solution.success and solution.fun < -1e-7)


def _has_spike_on_a_plane(model: StandardizedModel, left_power: Any, right_power: Any) -> Mask:
    """Do `existence.has_spike` for a regression, which can pass through any k failures exactly."""
    size = model.problem.size
    failed = model.problem.sample.failed
    k = len(model.free)
    has_spike = np.zeros(size, dtype=bool)
    if "failed" not in model.rows or not k or comb(len(failed), k) > MOST_PLANES:
        return has_spike

    left_power = np.ravel(left_power) + np.zeros(size)
    right_power = np.ravel(right_power) + np.zeros(size)
    most_on_plane = k * failed.count.max(axis=-1)
    least_against = np.minimum(left_power, right_power) * (failed.units - most_on_plane)
    if model.problem.sample.truncated:
        least_against = np.zeros(size)  # A window can cancel its unit's power.
    subsets = np.array(list(combinations(range(len(failed)), k)), dtype=np.int64).reshape(-1, k)
    for row in np.flatnonzero(most_on_plane >= least_against).tolist():
        points = model.rows["failed"].features[row].T[subsets]
        points = points[np.abs(np.linalg.det(points[..., :-1])) > NEGLIGIBLE]
        planes = np.linalg.solve(points[..., :-1], -points[..., -1:])[..., 0]
        growth = _power_of_precision(model, row, planes, left_power[row], right_power[row])
        has_spike[row] = (growth > 0).any()
    return has_spike


def _power_of_precision(
    model: StandardizedModel, row: int, planes: Floats, left_power: float, right_power: float
) -> Floats:
    """Return, for each plane, the power of 1 / sigma with which the likelihood grows on it."""
    # What one unit adds if it lies below, on or above the plane.
    contributions = {
        "failed": (-left_power, 1, -right_power),
        "right": (0, 0, -right_power),
        "left": (-left_power, 0, 0),
        "start": (0, 0, -right_power),
        "end": (-left_power, 0, 0),
        "entered": (0, 0, right_power),
        "cutoff": (left_power, 0, 0),
        "window start": (0, 0, right_power),
        "window end": (left_power, 0, 0),
    }
    total = np.zeros(len(planes))
    for kind, all_rows in model.rows.items():
        below, on, above = contributions[kind]
        rows = all_rows.take(np.array([row]))
        residual = planes @ rows.features[0, :-1] + rows.features[0, -1]
        each = np.select([residual < -NEGLIGIBLE, residual <= NEGLIGIBLE], [below, on], above)
        total += each @ rows.count.ravel()
    return total
