"""Bayes estimates for the Gompertz distribution."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from replication.errors import InputError, unknown
from replication.estimators.methods.gompertz_kernel import GammaPriors
from replication.estimators.methods.loss import Loss
from replication.estimators.methods.posterior import Posterior
from replication.estimators.solvers.existence import extreme
from replication.estimators.solvers.problem import Estimate, Problem

DEFAULT_PRIORS = {"alpha": "Gamma(1, rate 1)", "beta": "Gamma(1, rate = longest time / 5)"}
IMPROPER = (
    "No estimate: the posterior is improper, because its density of beta cannot be integrated. "
    "Give the priors positive shapes and rates."
)


def prior_pair(name: str, given: Any) -> tuple[float, float]:
    try:
        first, second = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        first = second = np.nan
    if np.ndim(first) or not (0 <= first < np.inf and 0 <= second < np.inf):
        raise InputError(f"The prior of {name} must be two numbers from 0 up, not {given!r}.")
    return float(first), float(second)


def posterior_of(problem: Problem) -> Posterior:
    given = problem.options.get("prior", {})
    if not isinstance(given, Mapping):
        raise InputError(f"Give priors by name, as in {{'alpha': (1, 2)}}, not as {given!r}.")
    for name in set(given) - set(DEFAULT_PRIORS):
        raise unknown("prior", name, DEFAULT_PRIORS)
    # A default rate in proportion to the times keeps the fit the same in any unit.
    longest = np.max([extreme(rows, rows.time, 1) for rows in problem.sample.blocks], axis=0)
    pairs: dict[str, tuple[Any, Any]] = {"alpha": (1.0, 1.0), "beta": (1.0, longest[:, None] / 5)}
    pairs |= {name: prior_pair(name, pair) for name, pair in given.items()}
    losses = [Loss.parse(problem.options.get("loss", "squared")), Loss(2.0)]
    return Posterior(problem.sample, GammaPriors(*pairs["alpha"], *pairs["beta"]), losses)


def estimate(problem: Problem) -> Estimate:
    if problem.fixed:
        raise InputError("Method bayes takes no fixed parameter: give it a narrow prior instead.")
    posterior, loss = posterior_of(problem), Loss.parse(problem.options.get("loss", "squared"))
    values = {name: posterior.estimate(name, loss) for name in ("alpha", "beta")}
    result = Estimate.of(values, posterior.covariance(), np.full(problem.size, np.nan))
    assumed = [
        f"{name} ~ {law}"
        for name, law in DEFAULT_PRIORS.items()
        if name not in problem.options.get("prior", {})
    ]
    if assumed:
        result.message[:] = f"Default priors: {'; '.join(assumed)}."
    result.fail(~posterior.is_proper, IMPROPER)
    for name in values:
        why = f"No estimate: this loss needs {loss.expectation_of(name)}, which is infinite."
        result.fail(~posterior.kernel.is_finite(name, loss), why)
    return result
