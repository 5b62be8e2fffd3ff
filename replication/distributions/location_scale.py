"""Families in which time, or log time, is a location plus a scale times a standard variable.

Write y for the response, which is the time or its logarithm. Then z = (y - location) / scale has
a law that depends only on the family's shapes, if it has any. A `Standard` describes that law, and
a `LocationScale` names the parameters. With covariates, the location is linear in them.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from replication.arrays import Floats
from replication.distributions.base import Distribution, Parameter, Values
from replication.errors import InputError

# A function of z, with its first and second derivatives.
Curve = tuple[Floats, Floats, Floats]

# What a model with covariates calls its constant term and its scale, in every family.
INTERCEPT = "intercept"
SIGMA = "sigma"


class Standard(ABC):
    """The law of z = (y - location) / scale, at given shapes.

    Every method works on each element of an array of any shape.
    """

    @property
    def tail_powers(self) -> tuple[Any, Any] | None:
        """Return the powers of 1 / |z| with which F and S vanish, or None for a log-concave law.

        Without delayed entry, the likelihood of a log-concave law has at most one peak. A law with
        power tails can have several, or an unbounded likelihood, and the solver looks for both.
        """
        return None

    @abstractmethod
    def log_density(self, z: Floats) -> Curve:
        """Return log f with its two derivatives, each shaped like ``z``."""

    @abstractmethod
    def logsf(self, z: Floats) -> Floats:
        """Return log S."""

    @abstractmethod
    def logcdf(self, z: Floats) -> Floats:
        """Return log F."""

    @abstractmethod
    def at_hazard(self, hazard: Floats) -> Floats:
        """Return the z at which -log S reaches ``hazard``."""

    def log_survival(self, z: Floats) -> Curve:
        """Return log S with its two derivatives, which follow from the hazard f / S."""
        value = self.logsf(z)
        log_f, slope, _ = self.log_density(z)
        hazard = np.exp(log_f - value)
        curvature = np.where(hazard > 0, -hazard * (slope + hazard), 0.0)
        return value, -hazard, curvature

    def log_distribution(self, z: Floats) -> Curve:
        """Return log F with its two derivatives, which follow from the ratio f / F."""
        value = self.logcdf(z)
        log_f, slope, _ = self.log_density(z)
        ratio = np.exp(log_f - value)
        # Far to the right the slope can overflow where the ratio is already 0.
        curvature = np.where(ratio > 0, ratio * (slope - ratio), 0.0)
        return value, ratio, curvature

    def rough_quantile(self, probability: Floats) -> Floats:
        """Return a quantile that is good enough to start a solver from."""
        return self.at_hazard(-np.log1p(-probability))


class LocationScale(Distribution):
    """A location-scale family for time or for log time.

    A subclass lists its parameters in the order location, scale, shapes. One that names them in
    another way overrides the four methods from `to_location_scale` to `fixed_location_scale`, as
    `PowerOfTime` does.

    Attributes
    ----------
    log_time : bool
        Whether the response is the logarithm of time. If it is time itself, the family also sets
        ``positive_times`` to False.
    shape_grid : array
        Where each unknown shape is looked for, on the scale of `shape_from_search`. A fit that is
        best at an end of the grid has no estimate.
    slow_quantile : bool
        Whether the standard quantile needs iteration, so that a simulation should interpolate it.
    regular : bool
        False for the exponential law, whose support starts at its location.
    """

    is_location_scale = True
    log_time: bool = False
    shape_grid: Floats = np.log([0.25, 0.5, 1, 2, 4, 8, 20, 100, 1e3, 1e4])
    slow_quantile: bool = False
    regular: bool = True

    @abstractmethod
    def standard(self, values: Values) -> Standard:
        """Return the standard law at the shapes among ``values``."""

    # Between the named parameters and (location, scale).

    def to_location_scale(self, values: Values) -> tuple[Any, Any]:
        """Return the location and the scale of the response."""
        return values[self.parameters[0].name], values[self.parameters[1].name]

    def from_location_scale(self, location: Any, scale: Any) -> dict[str, Any]:
        """Return the two named parameters that give this location and scale."""
        return {self.parameters[0].name: location, self.parameters[1].name: scale}

    def jacobian(self, location: Floats, scale: Floats) -> Floats | None:
        """Return the derivatives of `from_location_scale`, or None if it is the identity."""
        return None

    def fixed_location_scale(self, fixed: Values) -> tuple[Any, Any]:
        """Return the location and the scale that ``fixed`` implies, with None for a free one."""
        return fixed.get(self.parameters[0].name), fixed.get(self.parameters[1].name)

    # The law of time.

    def response(self, time: Floats) -> Floats:
        """Return time on the scale where the model is linear."""
        if not self.log_time:
            return time
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(time, 0.0))

    def time(self, response: Floats) -> Floats:
        """Undo `response`."""
        return np.exp(response) if self.log_time else response

    def standardise(self, time: Floats, values: Values) -> Floats:
        """Return z, the response less the location, in units of the scale."""
        location, scale = self.to_location_scale(values)
        return (self.response(time) - location) / scale

    def logpdf(self, time: Floats, values: Values) -> Floats:
        _, scale = self.to_location_scale(values)
        of_z, _, _ = self.standard(values).log_density(self.standardise(time, values))
        of_response = of_z - np.log(scale)
        return of_response - self.response(time) if self.log_time else of_response

    def logsf(self, time: Floats, values: Values) -> Floats:
        return self.standard(values).logsf(self.standardise(time, values))

    def logcdf(self, time: Floats, values: Values) -> Floats:
        return self.standard(values).logcdf(self.standardise(time, values))

    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        location, scale = self.to_location_scale(values)
        return self.time(location + scale * self.standard(values).at_hazard(hazard))

    def draw(self, hazard: Floats, values: Values) -> Floats:
        shapes_vary = any(np.ndim(values[name]) for name in self.shapes)
        if not self.slow_quantile or shapes_vary:
            return self.time_at_hazard(hazard, values)
        spline = _quantile_spline(self, tuple(float(values[name]) for name in self.shapes))
        z = np.sinh(spline(np.log(hazard)))
        is_beyond_spline = np.isnan(z)
        if is_beyond_spline.any():
            z[is_beyond_spline] = self.standard(values).at_hazard(hazard[is_beyond_spline])
        location, scale = self.to_location_scale(values)
        return self.time(location + scale * z)

    # Covariates.

    def parameters_with(self, covariates: tuple[str, ...]) -> tuple[Parameter, ...]:
        if not covariates or not self.regular:
            return super().parameters_with(covariates)
        taken = [name for name in covariates if name in (INTERCEPT, SIGMA, *self.shapes)]
        if taken:
            raise InputError(f"A covariate cannot be called {taken[0]!r}, which names a parameter.")
        coefficients = [Parameter(name) for name in (INTERCEPT, *covariates)]
        return (*coefficients, Parameter(SIGMA, lower=0), *self.parameters[2:])

    def at(self, values: Values, covariates: Values) -> Values:
        if not covariates:
            return values
        effect = sum(values[name] * x for name, x in covariates.items())
        shapes = {name: values[name] for name in self.shapes}
        return self.from_location_scale(values[INTERCEPT] + effect, values[SIGMA]) | shapes

    # What the estimators ask.

    @property
    def solver_name(self) -> str:
        return "location-scale" if self.regular else "exponential"

    @property
    def threshold_name(self) -> str | None:
        return None if self.regular else self.parameters[0].name

    @property
    def form_name(self) -> str:
        return self.parameters[1].name

    def shape_from_search(self, point: Floats) -> Floats:
        """Return the shapes at points of the scale on which they are searched for."""
        return np.exp(point)

    def search_limits(self, parameter: Parameter) -> Floats:
        if parameter.name in self.shapes:
            return self.shape_from_search(self.shape_grid[[0, -1]])
        return super().search_limits(parameter)

    def usual_shapes(self) -> dict[str, float]:
        if not self.shapes:
            return {}
        middle = self.shape_grid[len(self.shape_grid) // 2]
        return dict.fromkeys(self.shapes, float(self.shape_from_search(middle)))

    def spread(self, values: Values) -> Any:
        if INTERCEPT in values:
            return values[SIGMA]
        _, scale = self.to_location_scale(values)
        return scale

    def bulk(self, shapes: Values) -> tuple[Any, Any]:
        """Return roughly where the standard law lies, and how wide it is, at these shapes."""
        return 0.0, 1.0

    def to_working(self, values: Values, free: Collection[str]) -> dict[str, Any]:
        """Put the centre and the width of the law's `bulk` in place of the location and the scale.

        The data fix where the bulk lies. As an unknown shape changes, the family's own location
        and scale must move along a curve to keep it there.
        """
        names = self._moving_with_shapes(values, free)
        if names is None:
            return dict(values)
        location, scale = names
        centre, width = self.bulk(values)
        return {
            **values,
            location: values[location] + values[scale] * centre,
            scale: values[scale] * width,
        }

    def from_working(self, values: Values, free: Collection[str]) -> dict[str, Any]:
        names = self._moving_with_shapes(values, free)
        if names is None:
            return dict(values)
        location, scale = names
        centre, width = self.bulk(values)
        own_scale = values[scale] / width
        return {**values, location: values[location] - own_scale * centre, scale: own_scale}

    def _moving_with_shapes(self, values: Values, free: Collection[str]) -> tuple[str, str] | None:
        """Name the location and the scale, if both are free along with some shape."""
        if not any(name in free for name in self.shapes):
            return None
        if INTERCEPT in values:
            location = INTERCEPT
            scale = SIGMA
        else:
            location = self.parameters[0].name
            scale = self.parameters[1].name
        return (location, scale) if location in free and scale in free else None


class PowerOfTime(LocationScale):
    """A family that depends on time through (t / ``scale``) ** ``shape``.

    Its log time has the location log ``scale`` and the scale 1 / ``shape``.
    """

    parameters = (Parameter("shape", lower=0), Parameter("scale", lower=0))
    log_time = True

    def to_location_scale(self, values: Values) -> tuple[Any, Any]:
        return np.log(values["scale"]), 1 / values["shape"]

    def from_location_scale(self, location: Any, scale: Any) -> dict[str, Any]:
        return {"shape": 1 / scale, "scale": np.exp(location)}

    def jacobian(self, location: Floats, scale: Floats) -> Floats:
        derivatives = np.zeros((len(scale), 2, 2))
        derivatives[:, 0, 1] = -1 / scale**2
        derivatives[:, 1, 0] = np.exp(location)
        return derivatives

    def fixed_location_scale(self, fixed: Values) -> tuple[Any, Any]:
        location = np.log(fixed["scale"]) if "scale" in fixed else None
        scale = 1 / fixed["shape"] if "shape" in fixed else None
        return location, scale

    @property
    def form_name(self) -> str:
        return "shape"


@lru_cache(maxsize=64)
def _quantile_spline(family: LocationScale, shapes: tuple[float, ...]) -> CubicHermiteSpline:
    """Interpolate asinh z against log hazard, which is smooth and nearly straight in both tails."""
    standard = family.standard(dict(zip(family.shapes, shapes, strict=True)))
    log_hazard = np.linspace(-16, 3, 2048)
    hazard = np.exp(log_hazard)
    z = standard.at_hazard(hazard)
    log_f, _, _ = standard.log_density(z)
    slope = np.exp(log_hazard - hazard - log_f) / np.hypot(1, z)
    return CubicHermiteSpline(log_hazard, np.arcsinh(z), slope, extrapolate=False)
