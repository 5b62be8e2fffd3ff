"""Unknown shapes of a location-scale family, by profiling the objective over them.

At given shapes, the other parameters are easy to estimate. The height of that fit is a function
of the one or two shapes alone, and `grid_search` finds its highest peak. A peak at an end of the
family's grid means that the fit keeps improving toward a limit, so there is no estimate.

The covariance has two parts. One is that of the fit at known shapes. The other comes from the
profile's curvature, and reaches the other parameters through the way they move with the shapes.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import cast

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.location_scale import LocationScale
from replication.errors import InputError
from replication.estimators.ml import truncation
from replication.estimators.ml.existence import SPIKE
from replication.estimators.objectives.objective import Objective
from replication.estimators.optimize.grid_search import (
    DIFFERENCE_STEP,
    Peak,
    derivatives_at,
    grid_search,
    polished,
)
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.optimize.starts import best_of_each
from replication.estimators.problem import NOT_CONVERGED, Estimate, in_blocks

AtKnownShapes = Callable[[Objective], Estimate]

# A long sample is thinned to this many rows, and more for each parameter, to start the search.
THINNED_ROWS = 300
THINNED_ROWS_PER_PARAMETER = 10


@dataclass(frozen=True)
class _Profile:
    """An objective as a function of the unknown shapes, on the family's scale for searching."""

    objective: Objective
    at_known_shapes: AtKnownShapes

    @property
    def family(self) -> LocationScale:
        """Return the family, which is known to be location-scale."""
        return cast(LocationScale, self.objective.problem.family)

    @property
    def names(self) -> list[str]:
        """Name the unknown shapes."""
        return self.objective.problem.free_shapes

    def fit(self, point: Floats, rows: Ints) -> Estimate:
        """Estimate the other parameters of the replications ``rows``, each at its own shapes."""
        shapes = dict(zip(self.names, self.family.shape_from_search(point).T, strict=True))
        return in_blocks(self.at_known_shapes, self.objective, rows, shapes)

    def height(self, point: Floats, rows: Ints) -> Floats:
        """Return the criterion of those fits."""
        return self.fit(point, rows).criterion

    def search(self) -> Peak:
        """Find each replication's highest peak within the family's grid."""
        size = self.objective.problem.size
        return grid_search(self.height, size, self.family.shape_grid, len(self.names))


def profile_over_shapes(
    objective: Objective, at_known_shapes: AtKnownShapes, may_condense: bool
) -> Estimate:
    """Return the estimate of ``at_known_shapes`` at the shapes where its criterion is highest.

    If it ``may_condense``, a long sample is searched on fewer rows, and only the last fit uses all.
    """
    whole = _Profile(objective, at_known_shapes)
    profile = whole
    peak = None
    if may_condense:
        profile = _Profile(objective.condensed(), at_known_shapes)
        peak = _peak_from_thinned(profile)
    if peak is None or not peak.found.all():
        peak = profile.search()
        if len(profile.names) > 1:
            better = polished(profile.height, peak, profile.family.shape_grid)
            peak = replace(better, found=peak.found)

    every = np.arange(objective.problem.size)
    estimate = whole.fit(peak.point, every)
    jacobian = _slopes_by_shapes(profile, peak.point, every)
    _, _, curvature = derivatives_at(profile.height, peak.point, every)
    of_shapes = covariance_at(curvature)
    estimate.covariance += jacobian @ of_shapes @ jacobian.mT

    _fail_at_grid_ends(profile, peak, estimate)
    if objective.sample.truncated:
        is_level = truncation.is_level(objective.problem, peak.point, of_shapes)
        truncation.fail_if_run_off(objective.problem, estimate, is_level)
    # Beside shapes at which the likelihood is unbounded, the peak is only the foot of that rise.
    estimate.fail(peak.found & np.isnan(curvature).any(axis=(1, 2)), SPIKE)
    estimate.fail(~peak.found, NOT_CONVERGED)
    return estimate


def _peak_from_thinned(profile: _Profile) -> Peak | None:
    """Search a thinned sample and polish its peak. Return None if that is of no use."""
    objective = profile.objective
    most_rows = THINNED_ROWS + THINNED_ROWS_PER_PARAMETER * len(objective.problem.names)
    thinned = objective.thinned(most_rows)
    if thinned is objective:
        return None
    # Thinning can lose a rare level of a covariate, which is refused here. It can also favour the
    # wrong peak, so the caller searches afresh if the polishing does not converge.
    with suppress(InputError):
        rough = replace(profile, objective=thinned).search()
        return polished(profile.height, rough, profile.family.shape_grid)
    return None


def _slopes_by_shapes(profile: _Profile, point: Floats, rows: Ints) -> Floats:
    """Return how each estimate moves with each shape: (replications, parameters, shapes)."""
    slopes = []
    for step in DIFFERENCE_STEP * np.eye(len(profile.names)):
        above = profile.fit(point + step, rows).values
        below = profile.fit(point - step, rows).values
        slopes.append([(above[name] - below[name]) / (2 * DIFFERENCE_STEP) for name in above])
    return np.transpose(slopes, (2, 1, 0))


def _fail_at_grid_ends(profile: _Profile, peak: Peak, estimate: Estimate) -> None:
    """Withdraw the estimates whose peak is at an end of the grid, and say which end."""
    for name, coordinate in zip(profile.names, peak.point.T, strict=True):
        for end in profile.family.shape_grid[[0, -1]]:
            limit = float(profile.family.shape_from_search(end))
            if abs(limit) <= 1:
                trend = f"falls below {limit:g}"
            else:
                trend = "-> infinity" if limit > 0 else "-> -infinity"
            reason = (
                f"No finite optimum: the fit keeps improving as {name} {trend}. "
                f"Fix {' and '.join(profile.names)} to estimate the other parameters."
            )
            estimate.fail(peak.found & (coordinate == end), reason, supremum_known=True)


def best_on_grid(objective: Objective, at_known_shapes: AtKnownShapes) -> Estimate:
    """Return the best fit with the unknown shapes confined to their grid. It has no covariance."""
    profile = _Profile(objective, at_known_shapes)
    size = objective.problem.size
    points = np.array(list(product(profile.family.shape_grid, repeat=len(profile.names))))
    fits = profile.fit(np.tile(points, (size, 1)), np.repeat(np.arange(size), len(points)))
    best = best_of_each(np.nan_to_num(fits.criterion, nan=-np.inf), size)
    values = {name: value[best] for name, value in fits.values.items()}
    return Estimate.of(values, None, fits.criterion[best])
