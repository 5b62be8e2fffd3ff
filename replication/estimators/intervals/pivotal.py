"""Exact intervals for location-scale models, from simulated pivots.

Under a scheme fixed in advance, and with known shapes, (estimate - coefficient) / sigma-hat and
sigma-hat / sigma have laws that depend on nothing unknown. Simulating the test once, at location
0 and scale 1, gives those laws for any equivariant method.
"""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Values
from replication.distributions.location_scale import INTERCEPT, SIGMA, LocationScale
from replication.estimators.intervals.resample import refit_simulated
from replication.estimators.methods.registry import needs_plain_units
from replication.estimators.problem import Estimate, Problem, columns


def why_unsupported(problem: Problem) -> str | None:
    if not problem.family.is_location_scale:
        return f"need a location-scale family, which the {problem.family.title} is not"
    if problem.free_shapes:
        return f"need {' and '.join(problem.family.shapes)} fixed"
    if why := needs_plain_units(problem.sample):
        return f"are {why}"
    if problem.sample.scheme is None or problem.sample.causes:
        return "need a complete, Type-II, progressive or multiply Type-II sample of one cause"
    return None


def _split(problem: Problem, values: Values) -> tuple[list[Floats], Floats]:
    """The coefficients and sigma."""
    names = problem.sample.covariate_names
    if names:
        return [values[name] for name in (INTERCEPT, *names)], values[SIGMA]
    location, scale = cast(LocationScale, problem.family).to_location_scale(values)
    return [location], scale


def _named(problem: Problem, coefficients: list, sigma: Floats | float) -> dict:
    family = cast(LocationScale, problem.family)
    names = problem.sample.covariate_names
    shapes = {name: problem.fixed[name] for name in family.shapes}
    if names:
        return dict(zip((INTERCEPT, *names), coefficients, strict=True)) | {SIGMA: sigma} | shapes
    return family.from_location_scale(coefficients[0], sigma) | shapes


@dataclass(frozen=True)
class Pivots:
    problem: Problem
    draws: Floats  # (coefficients + 1, simulations); the last row is sigma-hat / sigma
    failed: int

    @classmethod
    def simulate(
        cls, problem: Problem, method: str, size: int, rng: np.random.Generator
    ) -> "Pivots":
        standard = _named(problem, [0.0] * (1 + len(problem.sample.covariate_names)), 1.0)
        reference = replace(problem.take(slice(1)), fixed={k: standard[k] for k in problem.fixed})
        fits = Estimate.join(
            [fit for _, fit in refit_simulated(reference, method, standard, size, rng)]
        )
        coefficients, sigma = _split(problem, fits.values)
        draws = np.stack([*(coefficient / sigma for coefficient in coefficients), sigma])
        return cls(problem, draws[:, fits.exists], int((~fits.exists).sum()))

    def plausible(self, values: Values, draws: Floats | None = None) -> dict[str, Floats]:
        """The parameters at which each simulated error would have given these estimates."""
        *errors, ratio = self.draws if draws is None else draws
        coefficients, sigma = _split(self.problem, columns(values))
        moved = [c - sigma * error for c, error in zip(coefficients, errors, strict=True)]
        return _named(self.problem, moved, sigma / ratio)

    def parameter_limits(self, values: Values, level: float) -> dict[str, Floats]:
        """Each parameter is monotone in its own pivot, so two quantiles serve a whole batch."""
        ends = percentiles(self.draws, level).T
        limits = self.plausible(values, ends)
        return {name: np.sort(limits[name], axis=1).T for name in self.problem.free}


def percentiles(draws: Floats, level: float) -> Floats:
    return quantiles(draws, np.array([0.5 - level / 2, 0.5 + level / 2]))


def quantiles(draws: Floats, shares: Floats) -> Floats:
    """Positions k / (n + 1) make the coverage exact on average over the simulation."""
    if not draws.shape[-1]:
        return np.full((len(shares), *draws.shape[:-1]), np.nan)
    # Interpolating between infinite draws would give NaN.
    found = np.quantile(draws.clip(-1e300, 1e300), shares, axis=-1, method="weibull")
    return np.where(np.abs(found) > 1e150, found * np.inf, found)
