"""Coordinates around an estimate in which any model's log-likelihood is about -|u|² / 2."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.location_scale import LocationScale
from replication.distributions.naming import model_parameters
from replication.estimators.ml import existence
from replication.estimators.problem import Estimate, Problem


@dataclass(frozen=True)
class Chart:
    """Each free parameter, or its logarithm, is ``centre`` + ``axes`` u.

    A parameter with limits has an axis to itself, so that they bound one coordinate. With free
    shapes, the location and scale are those of the law's bulk: the family's own swing round a
    curved ridge as the shapes change, while the data hold the bulk still.
    """

    problem: Problem
    is_logged: Mask  # (p,)
    centre: Floats  # (replications, p)
    axes: Floats  # (replications, p, p)
    lower: Floats  # (replications, p), in u
    upper: Floats

    @classmethod
    def around(cls, problem: Problem, estimate: Estimate) -> "Chart":
        is_logged, limits = _ranges(problem)
        centre = _working(problem, estimate.values, is_logged)
        index = [problem.names.index(name) for name in problem.free]
        slopes = []
        for name in problem.free:
            # The complex step is exact to rounding.
            moved = estimate.values | {name: estimate.values[name] + 1e-200j}
            slopes.append(_working(problem, moved, is_logged).imag * 1e200)
        jacobian = np.stack(slopes, axis=2)
        covariance = jacobian @ estimate.covariance[:, index][:, :, index] @ jacobian.mT
        rough = _rough_errors(problem, estimate, is_logged)
        is_usable = (np.diagonal(covariance, axis1=1, axis2=2) > 0).all(axis=1)
        is_usable &= np.isfinite(covariance).all(axis=(1, 2))
        covariance[~is_usable] = (rough[..., None] ** 2 * np.eye(len(index)))[~is_usable]
        has_limits = np.isfinite(limits[:, 0]) | np.isfinite(limits[:, 1])
        axes = _axes(covariance, has_limits, widest=np.where(is_logged, 1, np.inf))
        length = np.diagonal(axes, axis1=1, axis2=2)
        lower, upper = (
            np.where(has_limits, (end - centre) / length, end) for end in limits.T[:, None]
        )
        return cls(problem, is_logged, centre, axes, np.minimum(lower, 0), np.maximum(upper, 0))

    def point(self, values: Mapping[str, Floats], rows: Ints) -> Floats:
        moved = _working(self.problem, values, self.is_logged) - self.centre[rows]
        point = np.linalg.solve(self.axes[rows], moved[..., None])[..., 0]
        return point.clip(self.lower[rows], self.upper[rows])

    def values(self, point: Floats, rows: Ints) -> dict[str, Floats]:
        """Every parameter at one point for each of ``rows``, which may repeat."""
        moved = self.centre[rows] + np.vecdot(self.axes[rows], point[:, None])
        free = np.where(self.is_logged, np.exp(moved), moved).T
        fixed = {
            name: np.broadcast_to(value, self.problem.size)[rows]
            for name, value in self.problem.fixed.items()
        }
        values = dict(zip(self.problem.free, free, strict=True)) | fixed
        if location := _swinging(self.problem):
            middle, width = cast(LocationScale, self.problem.family).bulk(values)
            values["sigma"] = values["sigma"] / width
            values[location] = values[location] - values["sigma"] * middle
        return values


def _swinging(problem: Problem) -> str | None:
    """The location's name, if it is to be that of the bulk."""
    if not problem.family.shapes or not problem.free_shapes or "sigma" not in problem.free:
        return None
    return next((name for name in ("intercept", "mu") if name in problem.free), None)


def _working(problem: Problem, values: Mapping[str, Any], is_logged: Mask) -> np.ndarray:
    values = dict(values)
    if location := _swinging(problem):
        middle, width = cast(LocationScale, problem.family).bulk(values)
        values[location] = values[location] + values["sigma"] * middle
        values["sigma"] = values["sigma"] * width
    free = np.column_stack([values[name] for name in problem.free])
    return np.where(is_logged, np.log(free), free)


def _ranges(problem: Problem) -> tuple[Mask, Floats]:
    """Which free parameters are logged, and the limits of each on that scale."""
    family = problem.family
    sample = problem.sample
    parameters = model_parameters(family, sample.covariate_names, sample.causes)
    is_logged = []
    limits = []
    for own in (parameters[name] for name in problem.free):
        ends = np.array([own.lower, own.upper], dtype=float)
        if isinstance(family, LocationScale) and own.name in family.shapes:
            ends = family.shape_from_search(family.shape_grid[[0, -1]])
        is_logged.append(own.is_positive and not own.closed)
        limits.append(np.log(ends) if is_logged[-1] else ends)
    return np.array(is_logged), np.array(limits)


def _rough_errors(problem: Problem, estimate: Estimate, is_logged: Mask) -> Floats:
    """Stand-ins for the standard errors, which an optimum on an edge does not have."""
    share = 1 / np.sqrt(np.maximum(problem.sample.failures, 10))
    sizes = []
    for name, logged in zip(problem.free, is_logged, strict=True):
        plain, bracket, cause = name.partition("[")
        size = estimate.values.get(f"sigma{bracket}{cause}", 1.0)
        if plain == "beta" and "rate" + bracket + cause in estimate.values:
            size = 1 / existence.last_known_alive(problem.sample)
        sizes.append(share * (1.0 if logged else size))
    return np.column_stack(sizes)


def _axes(covariance: Floats, has_limits: Mask, widest: Floats) -> Floats:
    """The others follow the limited parameters by regression, and are whitened given them."""
    errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    correlation = np.nan_to_num(covariance / errors[:, None] / errors[..., None])
    own = np.flatnonzero(has_limits)
    rest = np.flatnonzero(~has_limits)
    axes = np.zeros_like(covariance)
    axes[:, own, own] = 1
    across = correlation[:, rest][:, :, own]
    slopes = across @ np.linalg.pinv(correlation[:, own][:, :, own], hermitian=True)
    variances, directions = np.linalg.eigh(correlation[:, rest][:, :, rest] - slopes @ across.mT)
    axes[:, rest[:, None], own] = slopes
    axes[:, rest[:, None], rest] = directions * np.sqrt(variances.clip(1e-16))[:, None]
    axes *= errors[..., None]
    # On a nearly flat ridge, one standard error can be a factor that overflows.
    return axes / np.maximum((np.abs(axes) / widest[:, None]).max(axis=1, keepdims=True), 1)
