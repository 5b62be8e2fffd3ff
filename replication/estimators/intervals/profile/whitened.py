"""Coordinates u around an estimate in which any model's log-likelihood is about -|u|² / 2.

In them one step size suits every finite difference, whatever the parameters' units. They are
reached in three stages.

1. The family may put the parameters in a better form of its own, with ``to_working``.
2. A positive parameter is logged. We call the results the working parameters.
3. Those are centred at the estimate, and whitened by their covariance.

A parameter with limits keeps an axis to itself, so that its limits bound one coordinate.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.naming import cause_suffixes, values_for_cause
from replication.estimators.ml.existence import last_known_alive
from replication.estimators.problem import Estimate, Problem

# A stand-in for a standard error is no larger than it would be with this many failures.
FEWEST_FAILURES = 10


@dataclass(frozen=True)
class WhitenedParameters:
    """The working parameters of each replication are ``centre + axes @ u``."""

    problem: Problem
    is_logged: Mask  # (p,)
    centre: Floats  # (replications, p)
    axes: Floats  # (replications, p, p)
    lower: Floats  # (replications, p), the bounds of u
    upper: Floats

    @classmethod
    def around(cls, problem: Problem, estimate: Estimate) -> "WhitenedParameters":
        """Set up the coordinates whose origin is the estimate."""
        is_logged, limits = _ranges(problem)
        centre = _working(problem, estimate.values, is_logged)
        covariance = _working_covariance(problem, estimate, is_logged)
        has_limits = np.isfinite(limits[:, 0]) | np.isfinite(limits[:, 1])
        axes = _axes(covariance, has_limits, longest=np.where(is_logged, 1, np.inf))
        length = np.diagonal(axes, axis1=1, axis2=2)
        lower = np.where(has_limits, (limits[:, 0] - centre) / length, -np.inf)
        upper = np.where(has_limits, (limits[:, 1] - centre) / length, np.inf)
        # Rounding must not leave an estimate on a limit outside its own bounds.
        return cls(problem, is_logged, centre, axes, np.minimum(lower, 0), np.maximum(upper, 0))

    def point(self, values: Mapping[str, Floats], rows: Ints) -> Floats:
        """Return the u of these values, one for each of the replications ``rows``."""
        from_centre = _working(self.problem, values, self.is_logged) - self.centre[rows]
        point = np.linalg.solve(self.axes[rows], from_centre[..., None])[..., 0]
        return point.clip(self.lower[rows], self.upper[rows])

    def values(self, point: Floats, rows: Ints) -> dict[str, Floats]:
        """Return every parameter at one u for each of ``rows``, which may repeat."""
        names = self.problem.free
        working = self.centre[rows] + np.vecdot(self.axes[rows], point[:, None])
        free = np.where(self.is_logged, np.exp(working), working)
        values = dict(zip(names, free.T, strict=True))
        for name, value in self.problem.fixed.items():
            values[name] = np.broadcast_to(value, self.problem.size)[rows]
        return self.problem.family.from_working(values, names)


def _ranges(problem: Problem) -> tuple[Mask, Floats]:
    """Tell which free parameters are logged, and return their limits (p, 2) on that scale."""
    parameters = problem.parameters
    is_logged = []
    limits = []
    for name in problem.free:
        parameter = parameters[name]
        ends = problem.family.search_limits(parameter)
        # A parameter that may be exactly 0 has no logarithm there.
        has_logarithm = parameter.is_positive and not parameter.closed
        is_logged.append(has_logarithm)
        limits.append(np.log(ends) if has_logarithm else ends)
    return np.array(is_logged), np.array(limits)


def _working(problem: Problem, values: Mapping[str, Any], is_logged: Mask) -> np.ndarray:
    """Return the working parameters (replications, p)."""
    reformed = problem.family.to_working(values, problem.free)
    free = np.column_stack([reformed[name] for name in problem.free])
    return np.where(is_logged, np.log(free), free)


def _working_covariance(problem: Problem, estimate: Estimate, is_logged: Mask) -> Floats:
    """Return their covariance by the delta method, or a diagonal stand-in where there is none."""
    slopes = []
    for name in problem.free:
        # The imaginary part of f(x + ih) / h is the derivative, exact to rounding.
        moved = estimate.values | {name: estimate.values[name] + 1e-200j}
        slopes.append(_working(problem, moved, is_logged).imag * 1e200)
    jacobian = np.stack(slopes, axis=2)
    free = [problem.names.index(name) for name in problem.free]
    covariance = jacobian @ estimate.covariance[:, free][:, :, free] @ jacobian.mT

    is_usable = (np.diagonal(covariance, axis1=1, axis2=2) > 0).all(axis=1)
    is_usable &= np.isfinite(covariance).all(axis=(1, 2))
    errors = _rough_errors(problem, estimate, is_logged)[~is_usable]
    covariance[~is_usable] = errors[..., None] ** 2 * np.eye(len(free))
    return covariance


def _rough_errors(problem: Problem, estimate: Estimate, is_logged: Mask) -> Floats:
    """Return each working parameter's natural size over the square root of the failures."""
    family = problem.family
    causes = problem.sample.causes
    latest = last_known_alive(problem.sample)
    sizes = {}
    laws = values_for_cause(estimate.values, causes)
    for suffix, law in zip(cause_suffixes(causes), laws, strict=True):
        for name in law:
            candidates = (family.natural_size(name, latest), family.spread(law), 1.0)
            sizes[name + suffix] = next(size for size in candidates if size is not None)

    relative_error = 1 / np.sqrt(np.maximum(problem.sample.failures, FEWEST_FAILURES))
    errors = [
        relative_error * (1.0 if logged else sizes[name])
        for name, logged in zip(problem.free, is_logged, strict=True)
    ]
    return np.column_stack(errors)


def _axes(covariance: Floats, has_limits: Mask, longest: Floats) -> Floats:
    """Return axes that are a standard error long, and move no parameter by more than ``longest``.

    Along a limited parameter's own axis, the unlimited ones follow by their regression on it. The
    other axes are the principal components of what that regression leaves.
    """
    errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    correlation = np.nan_to_num(covariance / errors[:, None] / errors[..., None])
    limited = np.flatnonzero(has_limits)
    unlimited = np.flatnonzero(~has_limits)
    among_limited = correlation[:, limited][:, :, limited]
    among_unlimited = correlation[:, unlimited][:, :, unlimited]
    across = correlation[:, unlimited][:, :, limited]
    slopes = across @ np.linalg.pinv(among_limited, hermitian=True)
    variances, directions = np.linalg.eigh(among_unlimited - slopes @ across.mT)

    axes = np.zeros_like(covariance)
    axes[:, limited, limited] = 1
    axes[:, unlimited[:, None], limited] = slopes
    axes[:, unlimited[:, None], unlimited] = directions * np.sqrt(variances.clip(1e-16))[:, None]
    axes *= errors[..., None]
    # On a nearly flat ridge, one standard error of a logarithm can be a factor that overflows.
    excess = (np.abs(axes) / longest[:, None]).max(axis=1, keepdims=True)
    return axes / np.maximum(excess, 1)
