"""A location-scale model in the coordinates where it is easiest to solve.

A row with response y and covariates x has z = (y - x'b) / sigma. In the coordinates
u = (b / sigma, 1 / sigma) that is linear: z = u · (-x, y). We call (-x, y) the row's features, and
the last coordinate the precision. The log-likelihood of a log-concave family is concave in u,
unless units entered late: each of those adds -log S at its entry, which is convex. Right
truncation adds convex terms too.

The features are also standardised. The covariates are whitened, and y is replaced by its residual
from least squares, divided by the residuals' spread. So a solver meets the same numbers in any
unit of time, and with any origin of the covariates.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.location_scale import (
    INTERCEPT,
    SIGMA,
    Curve,
    LocationScale,
    Standard,
)
from replication.errors import InputError
from replication.estimators.objectives.constraint import Constraint
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.optimize.newton import Derivatives
from replication.estimators.problem import Estimate, Problem, columns, values_of_rows
from replication.samples.rows import Rows

# A difference below this share of the numbers themselves is rounding.
ROUNDING = 1e-13
# These kinds of row say why a unit is in the data, and not what became of it: an entry alone, a
# cut-off alone, and the two ends of a window that has both.
CONDITIONS = ("entered", "cutoff", "window start", "window end")


@dataclass(frozen=True)
class LinearRows:
    """The k rows of one kind, for which z = u · features + offset."""

    features: Floats  # (replications, p, k)
    count: Floats  # (k,) or (replications, k)
    offset: Floats | None  # (replications, 1), under a constraint

    def take(self, rows: Ints | slice) -> "LinearRows":
        """Return these replications. A slice stands for all of them."""
        if isinstance(rows, slice):
            return self
        count = self.count if self.count.ndim == 1 else self.count[rows]
        offset = None if self.offset is None else self.offset[rows]
        return LinearRows(self.features[rows], count, offset)

    def z(self, point: Floats) -> Floats:
        """Return z (replications, k) at one point u for each replication."""
        z = (point[:, None, :] @ self.features)[:, 0]
        return z if self.offset is None else z + self.offset

    def times_count(self, values: Floats) -> Floats:
        """Multiply by the units in each row. An empty row gives 0, even for an infinite value."""
        if self.count.ndim == 1:
            return values * self.count
        return np.where(self.count > 0, values * self.count, 0)

    def cross_products(self, weights: Floats) -> Floats:
        """Sum the outer products of the features over the units, each with its row's weight."""
        return (self.features * self.times_count(weights)[:, None]) @ self.features.mT

    def total(self, curve: Curve) -> Derivatives:
        """Sum a function of z over the units, and return it with its derivatives in u."""
        value, slope, curvature = curve
        gradient = np.vecdot(self.features, self.times_count(slope)[:, None])
        return self.times_count(value).sum(axis=1), gradient, self.cross_products(curvature)


class _Regression(NamedTuple):
    """Some rows as a linear regression on the unknown coefficients."""

    design: Floats  # (k, unknown coefficients)
    response: Floats  # (replications, k), less the terms of the known coefficients


class StandardizedModel:
    """A problem whose shapes are all known, as features; and the way back to its parameters.

    A ``constraint`` says that z has a given value at a given time and given covariates. Measuring
    all responses and covariates from there meets it, and leaves no intercept to estimate.

    Attributes
    ----------
    rows : dict of LinearRows
        Under the keys ``failed``, ``right``, ``left``, ``start`` and ``end`` (of the intervals)
        and the `CONDITIONS`. A kind that the sample lacks is left out.
    known : list
        Each coefficient, with the intercept first, or None if it is to be estimated.
    free : list of int
        The positions of those that are to be estimated.
    known_sigma : number, array or None
    timed : array
        The number of timed failures in each replication.
    whitening, centre, spread : array
        The standardisation. The features are -x @ whitening, and (y - x @ whitening @ centre)
        / spread.
    is_determined : array of bool
        Whether the timed failures alone determine every coordinate. A concave log-likelihood
        then has a maximum.
    """

    def __init__(self, problem: Problem, constraint: Constraint | None = None) -> None:
        sample = problem.sample
        self.problem = problem
        self.family = cast(LocationScale, problem.family)
        self.shapes = {name: problem.fixed[name] for name in self.family.shapes}
        self.standard = self.family.standard(columns(self.shapes))
        self.timed = sample.failed.units
        self.known, self.known_sigma = self._known_parameters()

        self.origin = np.zeros(len(self.known))
        self.offset = None
        if constraint is not None:
            self.origin[1:] = [constraint.covariates[name] for name in sample.covariate_names]
            self.known[0] = self.family.response(constraint.time)
            self.offset = self.standard.at_hazard(constraint.hazard[:, None])
        self.free = [index for index, value in enumerate(self.known) if value is None]

        times = {
            "failed": (sample.failed, sample.failed.time),
            "right": (sample.right, sample.right.time),
            "left": (sample.left, sample.left.time),
            "start": (sample.interval, sample.interval.time),
            "end": (sample.interval, sample.interval.upper),
        }
        regressions = {
            kind: self._regression(rows, time) for kind, (rows, time) in times.items() if len(rows)
        }
        self._standardise(regressions)
        self.rows = {
            kind: self._linear_rows(regression, times[kind][0].count)
            for kind, regression in regressions.items()
        }
        if sample.entered:
            regression = self._regression(sample.entered, sample.entered.time)
            self.rows["entered"] = self._linear_rows(regression, sample.entered.count)
        if sample.truncated:
            self._add_windows(*sample.windows)

    def _add_windows(self, from_new: Rows, from_entry: Rows) -> None:
        """Add the rows of the right-truncated units' windows."""
        ends = {
            "cutoff": (from_new, from_new.upper),
            "window start": (from_entry, from_entry.time),
            "window end": (from_entry, from_entry.upper),
        }
        for kind, (rows, time) in ends.items():
            if len(rows):
                self.rows[kind] = self._linear_rows(self._regression(rows, time), rows.count)

    def _known_parameters(self) -> tuple[list[Any], Any]:
        """Return the coefficients and sigma, with None for each that is not fixed."""
        fixed = self.problem.fixed
        covariates = self.problem.sample.covariate_names
        if covariates:
            return [fixed.get(name) for name in (INTERCEPT, *covariates)], fixed.get(SIGMA)
        location, sigma = self.family.fixed_location_scale(fixed)
        return [location], sigma

    def _regression(self, rows: Rows, time: Floats) -> _Regression:
        """Move the terms of the known coefficients from the design into the response."""
        design = np.ones((len(rows), len(self.known)))
        if len(self.known) > 1:
            design[:, 1:] = rows.covariates - self.origin[1:]
        response = self.family.response(time)
        for column, value in zip(design.T, self.known, strict=True):
            if value is not None:
                response = response - np.reshape(value, (-1, 1)) * column
        return _Regression(design[:, self.free], response)

    def _standardise(self, regressions: dict[str, _Regression]) -> None:
        """Fit least squares to the timed failures, or to all rows if those do not determine it."""
        whitening = None
        if "failed" in regressions:
            design, response = regressions["failed"]
            whitening = _whitening(design)
        has_failures_of_full_rank = whitening is not None
        if whitening is None:
            design = np.vstack([part.design for part in regressions.values()])
            response = np.hstack([part.response for part in regressions.values()])
            whitening = _whitening(design)
        if whitening is None:
            raise InputError(
                "The covariates cannot be told apart: one is constant or a combination of the "
                "others."
            )
        self.whitening = whitening
        white = design @ whitening
        self.centre = response @ white / len(white)
        residual = response - self.centre @ white.T
        self.spread = np.sqrt(np.vecdot(residual, residual) / len(white))

        # After a perfect fit there is no spread, so the largest residual of any row stands in.
        rounding = ROUNDING * np.abs(response).max(axis=1)
        is_perfect = ~(self.spread > rounding)
        if is_perfect.any():
            largest = np.max([self._largest_residual(part) for part in regressions.values()], 0)
            stand_in = np.where(largest > rounding, largest, 1)
            self.spread = np.where(is_perfect, stand_in, self.spread)
        has_no_empty_row = (self.problem.sample.failed.count > 0).all(axis=-1)
        self.is_determined = has_failures_of_full_rank & ~is_perfect & has_no_empty_row

    def _largest_residual(self, regression: _Regression) -> Floats:
        """Return each replication's largest distance from the fit by least squares."""
        fitted = self.centre @ (regression.design @ self.whitening).T
        return np.abs(regression.response - fitted).max(axis=1)

    def _linear_rows(self, regression: _Regression, count: Floats) -> LinearRows:
        """Turn a design and its response into standardised features."""
        white = (regression.design @ self.whitening).T
        size, length = regression.response.shape
        features = np.empty((size, len(white) + 1, length))
        features[:, :-1] = -white
        features[:, -1] = (regression.response - self.centre @ white) / self.spread[:, None]
        return LinearRows(features, count, self.offset)

    @property
    def has_free_intercept(self) -> bool:
        """Tell whether the first coordinate moves all the rows together."""
        return self.known[0] is None

    @property
    def outcomes(self) -> list[LinearRows]:
        """Return the rows that say what became of the units, and so none of the `CONDITIONS`."""
        return [rows for kind, rows in self.rows.items() if kind not in CONDITIONS]

    def standard_for(self, rows: Ints | slice) -> Standard:
        """Return the standard law of these replications, whose shapes may differ."""
        if isinstance(rows, slice) or not self.shapes:
            return self.standard
        return self.family.standard(columns(values_of_rows(self.shapes, rows)))

    def estimate(self, point: Floats, hessian: Floats, criterion: Floats) -> Estimate:
        """Map a solution u back to the named parameters, and its Hessian by the delta method."""
        size, dimension = point.shape
        precision = point[:, -1]
        sigma = self.spread / precision
        from_least_squares = point[:, :-1] * sigma[:, None]
        solved = (self.centre + from_least_squares) @ self.whitening.T
        coefficients: list[Any] = list(self.known)
        for column, index in enumerate(self.free):
            coefficients[index] = solved[:, column]
        if self.offset is not None:
            at_origin = sum(x * value for x, value in zip(self.origin, coefficients, strict=True))
            coefficients[0] = coefficients[0] - sigma * self.offset[:, 0] - at_origin

        # Its rows are the coefficients, sigma and the shapes. Its columns are the coordinates.
        sigma_row = len(self.known)
        jacobian = np.zeros((size, sigma_row + 1 + len(self.shapes), dimension))
        jacobian[:, self.free, :-1] = sigma[:, None, None] * self.whitening
        jacobian[:, self.free, -1] = -(from_least_squares @ self.whitening.T) / precision[:, None]
        jacobian[:, sigma_row, -1] = -sigma / precision

        covariates = self.problem.sample.covariate_names
        if covariates:
            values = dict(zip((INTERCEPT, *covariates), coefficients, strict=True))
            values[SIGMA] = sigma
        else:
            values = self.family.from_location_scale(coefficients[0], sigma)
            to_named = self.family.jacobian(coefficients[0], sigma)
            if to_named is not None:
                jacobian = to_named @ jacobian

        is_precision = np.arange(dimension) == dimension - 1
        held = None if self.known_sigma is None else is_precision
        covariance = jacobian @ covariance_at(hessian, held) @ jacobian.mT
        return Estimate.of({**values, **self.shapes, **self.problem.fixed}, covariance, criterion)


def _whitening(design: Floats) -> Floats | None:
    """Return W such that the columns of ``design @ W`` are orthogonal with a mean square of 1.

    Return None if the columns of ``design`` are linearly dependent.
    """
    rows, width = design.shape
    if width <= 1:
        norms = np.sqrt((design**2).sum(axis=0) / rows)
        return np.diag(1 / norms) if norms.all() else None
    if rows < width:
        return None
    triangle = np.linalg.qr(design, mode="r")
    negligible = ROUNDING * np.sqrt(rows) * np.linalg.norm(design, axis=0)
    if (np.abs(np.diag(triangle)) <= negligible).any():
        return None
    return np.linalg.inv(triangle) * np.sqrt(rows)
