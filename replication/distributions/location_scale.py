"""Families in which time, or log time, is a location plus a scale times a standard variable."""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from replication.arrays import Floats
from replication.distributions.base import Distribution, Parameter, Values
from replication.errors import InputError

# A function of z with its first and second derivatives.
Curve = tuple[Floats, Floats, Floats]


class Standard(ABC):
    """The law of z = (y - location) / scale, at given shapes."""

    @property
    def tail_powers(self) -> tuple[Any, Any] | None:
        """The powers of |z| at which F and S vanish, or None for a log-concave law."""
        return None

    @abstractmethod
    def log_density(self, z: Floats) -> Curve: ...

    @abstractmethod
    def logsf(self, z: Floats) -> Floats: ...

    @abstractmethod
    def logcdf(self, z: Floats) -> Floats: ...

    @abstractmethod
    def at_hazard(self, hazard: Floats) -> Floats:
        """The z at which -log S reaches ``hazard``."""

    def log_survival(self, z: Floats) -> Curve:
        value = self.logsf(z)
        (log_f, slope, _) = self.log_density(z)
        hazard = np.exp(log_f - value)
        return value, -hazard, np.where(hazard > 0, -hazard * (slope + hazard), 0.0)

    def log_distribution(self, z: Floats) -> Curve:
        value = self.logcdf(z)
        (log_f, slope, _) = self.log_density(z)
        ratio = np.exp(log_f - value)
        # Far to the right the slope can overflow where the ratio is already 0.
        return value, ratio, np.where(ratio > 0, ratio * (slope - ratio), 0.0)

    def rough_quantile(self, probability: Floats) -> Floats:
        """Good enough to start a solver from."""
        return self.at_hazard(-np.log1p(-probability))


class LocationScale(Distribution):
    """Subclasses list their parameters as location, scale, shapes, or override the two maps."""

    log_time: bool = False
    # Where each shape is looked for, on the scale of `shape_from_search`. The ends are limits.
    shape_grid: Floats
    # The standard quantile needs iteration, so simulation interpolates it.
    slow_quantile: bool = False

    @abstractmethod
    def standard(self, values: Values) -> Standard: ...

    def to_location_scale(self, values: Values) -> tuple[Any, Any]:
        return values[self.parameters[0].name], values[self.parameters[1].name]

    def from_location_scale(self, location: Any, scale: Any) -> dict[str, Any]:
        return {self.parameters[0].name: location, self.parameters[1].name: scale}

    def jacobian(self, location: Floats, scale: Floats) -> Floats | None:
        """Derivatives of the named parameters by (location, scale); None if they are those."""
        return None

    def fixed_location_scale(self, fixed: Values) -> tuple[Any, Any]:
        """The location and the scale that ``fixed`` implies, None where it leaves one free."""
        return fixed.get(self.parameters[0].name), fixed.get(self.parameters[1].name)

    def shape_from_search(self, point: Floats) -> Floats:
        return np.exp(point)

    def bulk(self, shapes: Values) -> tuple[Any, Any]:
        """Roughly where the standard law lies and how wide it is, at these shapes."""
        return 0.0, 1.0

    def response(self, time: Floats) -> Floats:
        """Time on the scale where the model is linear."""
        if not self.log_time:
            return time
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(time, 0.0))

    def time(self, response: Floats) -> Floats:
        return np.exp(response) if self.log_time else response

    def standardise(self, time: Floats, values: Values) -> Floats:
        location, scale = self.to_location_scale(values)
        return (self.response(time) - location) / scale

    def logpdf(self, time: Floats, values: Values) -> Floats:
        density = self.standard(values).log_density(self.standardise(time, values))[0]
        density = density - np.log(self.to_location_scale(values)[1])
        return density - self.response(time) if self.log_time else density

    def logsf(self, time: Floats, values: Values) -> Floats:
        return self.standard(values).logsf(self.standardise(time, values))

    def logcdf(self, time: Floats, values: Values) -> Floats:
        return self.standard(values).logcdf(self.standardise(time, values))

    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        location, scale = self.to_location_scale(values)
        return self.time(location + scale * self.standard(values).at_hazard(hazard))

    def draw(self, hazard: Floats, values: Values) -> Floats:
        if not self.slow_quantile or any(np.ndim(values[name]) for name in self.shapes):
            return self.time_at_hazard(hazard, values)
        spline = _quantile_spline(self, tuple(float(values[name]) for name in self.shapes))
        z = np.sinh(spline(np.log(hazard)))
        beyond = np.isnan(z)
        if beyond.any():
            z[beyond] = self.standard(values).at_hazard(hazard[beyond])
        location, scale = self.to_location_scale(values)
        return self.time(location + scale * z)

    def parameters_with(self, covariates: tuple[str, ...]) -> tuple[Parameter, ...]:
        if not covariates or not self.regular:
            return super().parameters_with(covariates)
        for name in {"intercept", "sigma", *self.shapes}.intersection(covariates):
            raise InputError(f"A covariate cannot be called {name!r}, which names a parameter.")
        coefficients = map(Parameter, ("intercept", *covariates))
        return (*coefficients, Parameter("sigma", lower=0), *self.parameters[2:])

    def at(self, values: Values, covariates: Values) -> Values:
        if not covariates:
            return values
        location = values["intercept"] + sum(values[k] * x for k, x in covariates.items())
        shapes = {name: values[name] for name in self.shapes}
        return self.from_location_scale(location, values["sigma"]) | shapes


class PowerOfTime(LocationScale):
    """Families in (t / ``scale``) ** ``shape``."""

    parameters = (Parameter("shape", lower=0), Parameter("scale", lower=0))
    log_time = True

    def to_location_scale(self, values: Values) -> tuple[Any, Any]:
        return np.log(values["scale"]), 1 / values["shape"]

    def fixed_location_scale(self, fixed: Values) -> tuple[Any, Any]:
        location = np.log(fixed["scale"]) if "scale" in fixed else None
        return location, 1 / fixed["shape"] if "shape" in fixed else None

    def from_location_scale(self, location: Any, scale: Any) -> dict[str, Any]:
        return {"shape": 1 / scale, "scale": np.exp(location)}

    def jacobian(self, location: Floats, scale: Floats) -> Floats:
        derivatives = np.zeros((len(scale), 2, 2))
        derivatives[:, 0, 1] = -1 / scale**2
        derivatives[:, 1, 0] = np.exp(location)
        return derivatives


@lru_cache(maxsize=64)
def _quantile_spline(family: LocationScale, shapes: tuple[float, ...]) -> CubicHermiteSpline:
    """asinh z against log hazard, which is smooth and nearly straight in both tails."""
    standard = family.standard(dict(zip(family.shapes, shapes, strict=True)))
    log_hazard = np.linspace(-16, 3, 2048)
    hazard = np.exp(log_hazard)
    z = standard.at_hazard(hazard)
    slope = np.exp(log_hazard - hazard - standard.log_density(z)[0]) / np.hypot(1, z)
    return CubicHermiteSpline(log_hazard, np.arcsinh(z), slope, extrapolate=False)
