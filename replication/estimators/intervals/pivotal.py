"""Exact intervals for location-scale models, from simulated pivots.

Under a scheme fixed in advance, and with known shapes, (estimate - coefficient) / sigma-hat and
sigma-hat / sigma have laws that depend on nothing unknown. Simulating the test once, at location
0 and scale 1, gives those laws for any equivariant method.

Each simulated value of the pivots is then solved for the parameters at which it would have given
the real estimates. The limits are percentiles of the target over those implied parameters. For the
exponential with a threshold, `threshold` can supply them without simulating any test.
"""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Values
from replication.distributions.location_scale import INTERCEPT, SIGMA, LocationScale
from replication.estimators.intervals import resample, threshold
from replication.estimators.intervals.percentiles import equal_tails, ordered_values
from replication.estimators.intervals.request import Limits, Request
from replication.estimators.intervals.targets import Target
from replication.estimators.methods.registry import needs_plain_units
from replication.estimators.problem import Problem, columns

# A test with more times than this is slow to simulate, so another way is taken where one will do.
MOST_TIMES_TO_SIMULATE = 2_000


def why_unsupported(problem: Problem, method: str, target: Target) -> str | None:
    """Say why pivotal intervals are not valid here, or return None if they are."""
    if threshold.applies(problem, method):
        return None
    return _why_not_simulated(problem)


def _why_not_simulated(problem: Problem) -> str | None:
    """Say why a simulated test would not give the law of the pivots, or return None if it would."""
    if not problem.family.is_location_scale:
        return f"need a location-scale family, which the {problem.family.title} is not"
    if problem.free_shapes:
        return f"need {' and '.join(problem.family.shapes)} fixed"
    reason = needs_plain_units(problem.sample)
    if reason:
        return f"are {reason}"
    if problem.sample.scheme is None or problem.sample.causes:
        return "need a complete, Type-II, progressive or multiply Type-II sample of one cause"
    return None


def is_slow_to_simulate(problem: Problem) -> bool:
    """Tell whether one repeat of the test has more than `MOST_TIMES_TO_SIMULATE` times."""
    return resample.times_per_test(problem.sample) > MOST_TIMES_TO_SIMULATE


@dataclass(frozen=True)
class Pivots:
    """Simulated values of the pivots, which serve every replication of a problem."""

    problem: Problem
    # (coefficients + 1, simulations). The last row is sigma-hat / sigma.
    draws: Floats
    # The number of simulated tests that had no estimate, and so are not among the draws.
    failed: int

    @classmethod
    def simulate(
        cls, problem: Problem, method: str, size: int, rng: np.random.Generator
    ) -> "Pivots":
        """Fit ``size`` repeats of the test, run with all coefficients 0 and sigma 1."""
        zeros = [0.0] * (1 + len(problem.sample.covariate_names))
        standard = _named_parameters(problem, zeros, 1.0)
        fixed = {name: standard[name] for name in problem.fixed}
        reference = replace(problem.take(slice(1)), fixed=fixed)
        refits = resample.simulated_estimates(reference, method, standard, size, rng)
        coefficients, sigma = _coefficients_and_sigma(problem, refits.values)
        errors = [coefficient / sigma for coefficient in coefficients]
        draws = np.stack([*errors, sigma])
        return cls(problem, draws[:, refits.exists], int((~refits.exists).sum()))

    def implied_parameters(self, estimates: Values) -> dict[str, Floats]:
        """Return the parameters at which each draw of the pivots would have given the estimates."""
        *errors, sigma_ratio = self.draws
        coefficients, sigma = _coefficients_and_sigma(self.problem, columns(estimates))
        implied = [
            coefficient - sigma * error
            for coefficient, error in zip(coefficients, errors, strict=True)
        ]
        return _named_parameters(self.problem, implied, sigma / sigma_ratio)

    def parameter_limits(self, estimates: Values, level: float) -> dict[str, Floats]:
        """Return the limits of each free parameter, of shape (2, replications).

        Each parameter is monotone in its own pivot, so two quantiles serve a whole batch.
        """
        at_quantiles = replace(self, draws=equal_tails(self.draws, level).T)
        ends = at_quantiles.implied_parameters(estimates)
        return {name: np.sort(ends[name], axis=1).T for name in self.problem.free}


def limits(request: Request) -> Limits:
    """Return the pivotal limits, widened where rounding blurs an estimated threshold."""
    problem = request.problem
    estimate = request.estimate
    # A cause without an estimate leaves the others their limits.
    is_wanted = estimate.exists | bool(problem.sample.causes)
    ends = request.blank_ends()
    if not is_wanted.any():
        return Limits(ends)
    margin = threshold.rounding_margin(problem, estimate.values)
    pivots = _simulated_pivots(request)

    if pivots is not None and request.parameter_names:
        by_name = pivots.parameter_limits(estimate.values, request.level)
        if margin.any():
            by_name[str(problem.family.threshold_name)] += [-margin, margin]
        return Limits(np.array([by_name[name] for name in request.parameter_names]), pivots.failed)

    for row in np.flatnonzero(is_wanted):
        single, values = request.replication(row)
        if pivots is None:
            implied = threshold.implied_parameters(single, request.simulations, request.rng)
        else:
            implied = pivots.implied_parameters(values)
        ends[..., row] = _widest_limits(request, single, implied, margin[row])
    return Limits(ends, 0 if pivots is None else pivots.failed)


def _simulated_pivots(request: Request) -> Pivots | None:
    """Simulate the pivots, or return None where the closed forms of `threshold` are to serve."""
    problem = request.problem
    has_closed_form = threshold.applies(problem, request.method)
    if has_closed_form and (is_slow_to_simulate(problem) or _why_not_simulated(problem)):
        return None
    return Pivots.simulate(problem, request.method, request.simulations, request.rng)


def _widest_limits(request: Request, single: Problem, implied: Values, margin: float) -> Floats:
    """Return one sample's limits (targets, 2), with its thresholds moved either way by a margin."""
    shifts = [-margin, margin] if margin else [margin]
    versions = [threshold.with_shifted_thresholds(implied, single, shift) for shift in shifts]
    widest = []
    for target in request.targets:
        ends = [
            equal_tails(ordered_values(target, single, draws), request.level) for draws in versions
        ]
        widest.append([np.min(ends), np.max(ends)])
    return np.array(widest)


def _coefficients_and_sigma(problem: Problem, values: Values) -> tuple[list[Floats], Floats]:
    """Return the coefficients of the location, with the constant term first, and the scale."""
    covariates = problem.sample.covariate_names
    if covariates:
        return [values[name] for name in (INTERCEPT, *covariates)], values[SIGMA]
    location, scale = cast(LocationScale, problem.family).to_location_scale(values)
    return [location], scale


def _named_parameters(problem: Problem, coefficients: list[Any], sigma: Any) -> dict[str, Any]:
    """Undo `_coefficients_and_sigma`, and add the known shapes."""
    family = cast(LocationScale, problem.family)
    covariates = problem.sample.covariate_names
    if covariates:
        values = dict(zip((INTERCEPT, *covariates), coefficients, strict=True))
        values[SIGMA] = sigma
    else:
        values = family.from_location_scale(coefficients[0], sigma)
    return values | {name: problem.fixed[name] for name in family.shapes}
