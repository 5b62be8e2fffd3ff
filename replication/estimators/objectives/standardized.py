"""A location-scale model in the coordinates where it is easiest to solve.

With u = (coefficients / sigma, 1 / sigma), each row's z is linear in u, and the log-likelihood of
a log-concave family is concave. The covariates are whitened and the response is standardised, so
the solver meets the same numbers in any unit of time and with any origin of the covariates.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.location_scale import Curve, LocationScale, Standard
from replication.errors import InputError
from replication.estimators.objectives.loglik import log_difference
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.optimize.newton import Derivatives
from replication.estimators.problem import Estimate, Problem, columns
from replication.samples.rows import Rows


@dataclass(frozen=True)
class Block:
    """Rows of one kind, for which z = u · features + offset."""

    features: Floats  # (replications, p, k)
    count: Floats
    offset: Floats | None  # (replications, 1)

    def take(self, rows: Ints | slice) -> "Block":
        if isinstance(rows, slice):
            return self
        count = self.count if self.count.ndim == 1 else self.count[rows]
        return Block(self.features[rows], count, None if self.offset is None else self.offset[rows])

    def z(self, point: Floats) -> Floats:
        z = (point[:, None, :] @ self.features)[:, 0]
        return z if self.offset is None else z + self.offset

    def weigh(self, values: Floats) -> Floats:
        if self.count.ndim == 1:
            return values * self.count
        return np.where(self.count > 0, values * self.count, 0)

    def outer(self, weights: Floats) -> Floats:
        return (self.features * self.weigh(weights)[:, None]) @ self.features.mT

    def total(self, curve: Curve) -> Derivatives:
        """The sum over units of a function of z, with its derivatives in u."""
        value, slope, curvature = curve
        gradient = np.vecdot(self.features, self.weigh(slope)[:, None])
        return self.weigh(value).sum(axis=1), gradient, self.outer(curvature)


def interval_total(
    standard: Standard, start: Block, end: Block, z_start: Floats, z_end: Floats
) -> Derivatives:
    """The same sum for log(F(z_end) - F(z_start)), in a form that suits narrow intervals."""
    mass = log_difference(standard.logsf(z_start), standard.logsf(z_end))
    if not np.isfinite(mass).all():
        from_left = log_difference(standard.logcdf(z_end), standard.logcdf(z_start))
        mass = np.where(np.isfinite(mass), mass, from_left)
    score = np.zeros_like(start.features)
    hessian = np.zeros(1)
    for block, z, sign in ((start, z_start, -1), (end, z_end, 1)):
        log_f, slope, _ = standard.log_density(z)
        share = np.where(block.count > 0, sign * np.exp(log_f - mass), 0)
        share = np.where(np.isposinf(z) | np.isnan(log_f), 0, share)
        score += share[:, None] * block.features
        hessian = hessian + block.outer(np.where(share != 0, share * slope, 0))
    weighted = score * np.broadcast_to(start.count, mass.shape)[:, None]
    return start.weigh(mass).sum(axis=1), weighted.sum(axis=2), hessian - weighted @ score.mT


class Frame:
    """The blocks of a problem whose shapes are all fixed, and the way back to its parameters."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.family = cast(LocationScale, problem.family)
        sample = problem.sample
        fixed = problem.fixed
        self.shapes = {name: fixed[name] for name in self.family.shapes}
        self.standard = self.family.standard(columns(self.shapes))
        names = ("intercept", *sample.covariate_names)
        if sample.covariate_names:
            self.known = [fixed.get(name) for name in names]
            self.sigma = fixed.get("sigma")
        else:
            location, self.sigma = self.family.fixed_location_scale(fixed)
            self.known = [location]
        # A pin is met by measuring everything from the pinned point, which replaces the intercept.
        self.origin = np.zeros(len(names))
        self.offset = None
        if problem.pin is not None:
            self.origin[1:] = [problem.pin.covariates[name] for name in names[1:]]
            self.known[0] = self.family.response(problem.pin.time)
            self.offset = self.standard.at_hazard(problem.pin.hazard[:, None])
        self.free = [index for index, value in enumerate(self.known) if value is None]

        ends = [(rows, rows.time) for rows in sample.blocks]
        ends.append((sample.interval, sample.interval.upper))
        parts = [self._linear_parts(rows, time) if len(rows) else None for rows, time in ends]
        self._standardise([part for part in parts if part], timed=parts[0] is not None)
        self.blocks = [
            part and Block(self._features(*part), rows.count, self.offset)
            for part, (rows, _) in zip(parts, ends, strict=True)
        ]
        self.entered = None
        if late := sample.entered:
            features = self._features(*self._linear_parts(late, late.time))
            self.entered = Block(features, late.count, self.offset)
        self.timed = sample.failed.units

    def _linear_parts(self, rows: Rows, time: Floats) -> tuple[Floats, Floats]:
        """The free columns of the design, and the response less the known ones."""
        design = np.ones((len(rows), len(self.known)))
        if len(self.known) > 1:
            design[:, 1:] = rows.covariates - self.origin[1:]
        response = self.family.response(time)
        for column, value in zip(design.T, self.known, strict=True):
            if value is not None:
                response = response - np.reshape(value, (-1, 1)) * column
        return design[:, self.free], response

    def _standardise(self, parts: list[tuple[Floats, Floats]], timed: bool) -> None:
        """Least squares on the timed failures; on all rows if those leave it undetermined."""
        design, response = parts[0]
        whitening = _whitening(design) if timed else None
        self.is_anchored = np.full(self.problem.size, whitening is not None)
        if whitening is None:
            design = np.vstack([p[0] for p in parts])
            response = np.hstack([p[1] for p in parts])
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
        rounding = 1e-13 * np.abs(response).max(axis=1)
        flat = ~(self.spread > rounding)
        if flat.any():
            widths = [np.abs(y - self.centre @ (x @ whitening).T).max(axis=1) for x, y in parts]
            widest = np.max(widths, axis=0)
            self.spread = np.where(flat, np.where(widest > rounding, widest, 1), self.spread)
        # The timed failures alone then determine every coordinate.
        self.is_anchored &= ~flat & (self.problem.sample.failed.count > 0).all(axis=-1)

    def _features(self, design: Floats, response: Floats) -> Floats:
        white = (design @ self.whitening).T
        features = np.empty((len(response), len(white) + 1, response.shape[1]))
        features[:, :-1] = -white
        features[:, -1] = (response - self.centre @ white) / self.spread[:, None]
        return features

    def standard_for(self, rows: Ints | slice) -> Standard:
        if isinstance(rows, slice) or not self.shapes:
            return self.standard
        own = {
            name: value[rows] if np.ndim(value) else value for name, value in self.shapes.items()
        }
        return self.family.standard(columns(own))

    def row_totals(self, rows: Ints | slice, z_of: Callable[[int, Block], Floats]) -> Derivatives:
        """The log-likelihood without its log sigma term, summed over the blocks."""
        standard = self.standard_for(rows)
        blocks = [block and block.take(rows) for block in self.blocks]
        curves = (standard.log_density, standard.log_survival, standard.log_distribution)
        totals = [
            block.total(curve(z_of(kind, block)))
            for kind, (block, curve) in enumerate(zip(blocks, curves, strict=False))
            if block
        ]
        start, end = blocks[3:]
        if start and end:
            totals.append(interval_total(standard, start, end, z_of(3, start), z_of(4, end)))
        if self.entered:
            late = self.entered.take(rows)
            value, gradient, hessian = late.total(standard.log_survival(z_of(5, late)))
            totals.append((-value, -gradient, -hessian))
        value, gradient, hessian = totals[0]
        for more in totals[1:]:
            value = value + more[0]
            gradient = gradient + more[1]
            hessian = hessian + more[2]
        return value, gradient, hessian

    def loglik(self, point: Floats, rows: Ints | slice) -> Derivatives:
        value, gradient, hessian = self.row_totals(rows, lambda _, block: block.z(point))
        precision = point[:, -1]
        pull = self.timed[rows] / precision
        gradient[:, -1] += pull
        hessian[:, -1, -1] -= pull / precision
        return value + self.timed[rows] * np.log(precision), gradient, hessian

    def on_data_scale(self, value: Floats) -> Floats:
        value = value - self.timed * np.log(self.spread)
        failed = self.problem.sample.failed
        if self.family.log_time and len(failed):
            value -= failed.total(np.log(failed.time))
        return value

    def estimate(self, point: Floats, hessian: Floats, criterion: Floats) -> Estimate:
        """Map a solution and its Hessian back to the named parameters."""
        size, dimension = point.shape
        held = None if self.sigma is None else np.arange(dimension) == dimension - 1
        sigma = self.spread / point[:, -1]
        shift = point[:, :-1] * sigma[:, None]
        coefficients: list[Any] = list(self.known)
        solved = (self.centre + shift) @ self.whitening.T
        for column, index in enumerate(self.free):
            coefficients[index] = solved[:, column]
        jacobian = np.zeros((size, len(self.known) + 1 + len(self.shapes), dimension))
        jacobian[:, self.free, :-1] = sigma[:, None, None] * self.whitening
        jacobian[:, self.free, -1] = -(shift @ self.whitening.T) / point[:, -1:]
        jacobian[:, len(self.known), -1] = -sigma / point[:, -1]
        if self.offset is not None:
            moved = sum(x * value for x, value in zip(self.origin, coefficients, strict=True))
            coefficients[0] = coefficients[0] - sigma * self.offset[:, 0] - moved
        names = self.problem.sample.covariate_names
        if names:
            values = dict(zip(("intercept", *names, "sigma"), [*coefficients, sigma], strict=True))
        else:
            values = self.family.from_location_scale(coefficients[0], sigma)
            named = self.family.jacobian(coefficients[0], sigma)
            jacobian = jacobian if named is None else named @ jacobian
        covariance = jacobian @ covariance_at(hessian, held) @ jacobian.mT
        return Estimate.of({**values, **self.shapes, **self.problem.fixed}, covariance, criterion)


def _whitening(design: Floats) -> Floats | None:
    """The matrix that makes the columns orthogonal with mean square 1, if they are independent."""
    rows, width = design.shape
    if width <= 1:
        norms = np.sqrt((design**2).sum(axis=0) / rows)
        return np.diag(1 / norms) if norms.all() else None
    if rows < width:
        return None
    triangle = np.linalg.qr(design, mode="r")
    if (np.abs(np.diag(triangle)) <= 1e-13 * np.sqrt(rows) * np.linalg.norm(design, axis=0)).any():
        return None
    return np.linalg.inv(triangle) * np.sqrt(rows)
