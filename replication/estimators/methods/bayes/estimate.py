"""Bayes estimates: the Gompertz by its own reduction to one integral, and any other on a grid."""

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError
from replication.estimators.methods.bayes.gompertz_kernel import GammaPriors
from replication.estimators.methods.bayes.gompertz_posterior import GompertzPosterior
from replication.estimators.methods.bayes.loss import SECOND_MOMENT, Loss
from replication.estimators.methods.bayes.priors import Prior, priors_of
from replication.estimators.methods.bayes.quadrature import MOST_PARAMETERS, Quadrature
from replication.estimators.problem import Estimate, Problem
from replication.option_hints import option

# Each has the ``names`` of the free parameters, and the methods `quantile`, `interval` and `draw`.
Posterior = GompertzPosterior | Quadrature

IMPROPER = (
    "No estimate: the posterior is improper, because its density of beta cannot be integrated. "
    "Give the priors positive shapes and rates."
)


def estimate(problem: Problem) -> Estimate:
    """Return the Bayes estimates for one cause, with the posterior covariance."""
    # Under competing causes, one of them may be known in full.
    if not problem.free:
        return _assemble(problem, {}, np.zeros((problem.size, 0, 0)))
    posterior = posterior_of(problem)
    if isinstance(posterior, GompertzPosterior):
        return _from_gompertz(problem, posterior)
    return _from_quadrature(problem, posterior)


def posterior_of(problem: Problem) -> Posterior:
    """Integrate the posterior of one cause, by the faster way where that applies."""
    if _has_gompertz_reduction(problem):
        losses = [_loss(problem), SECOND_MOMENT]
        return GompertzPosterior(problem.sample, _gamma_priors(problem), losses)
    if len(problem.free) > MOST_PARAMETERS:
        raise InputError(
            f"Method bayes takes up to {MOST_PARAMETERS} free parameters, but this model has "
            f"{len(problem.free)}: hold one, as in {option('fixed', {problem.free[-1]: 'VALUE'})}."
        )
    return Quadrature(problem, _loss(problem))


def _loss(problem: Problem) -> Loss:
    """Return the loss that the user chose, or else squared error."""
    return Loss.parse(problem.options.get("loss", "squared"))


def _has_gompertz_reduction(problem: Problem) -> bool:
    """Tell whether the family asks for it, nothing is fixed, and all censoring is on the right."""
    sample = problem.sample
    if len(sample.left) or len(sample.interval) or sample.entered or problem.fixed:
        return False
    return problem.family.integrator_name == "gompertz"


def _gamma_priors(problem: Problem) -> GammaPriors:
    """Return the Gompertz's two priors, as columns over the replications."""
    alpha, beta = priors_of(problem, pilot=None).values()
    numbers = (alpha.shape, alpha.rate, beta.shape, beta.rate)
    return GammaPriors(*(np.asarray(number).reshape(-1, 1) for number in numbers))


def _from_gompertz(problem: Problem, posterior: GompertzPosterior) -> Estimate:
    """Return the estimates, withdrawn where the posterior or an expectation is not finite."""
    loss = _loss(problem)
    values = {name: posterior.estimate(name, loss) for name in posterior.names}
    result = _assemble(problem, values, posterior.covariance())
    result.message[:] = _describe_defaults(priors_of(problem, pilot=None))
    result.fail(~posterior.is_proper, IMPROPER)
    for name in posterior.names:
        reason = f"No estimate: this loss needs {loss.expectation_of(name)}, which is infinite."
        result.fail(~posterior.kernel.is_finite(name, loss), reason)
    return result


def _from_quadrature(problem: Problem, posterior: Quadrature) -> Estimate:
    """Return the estimates, withdrawn where the quadrature found a fault."""
    values = dict(zip(posterior.names, posterior.estimates.T, strict=True))
    result = _assemble(problem, values, posterior.covariance)
    result.message[:] = _describe_defaults(posterior.log_posterior.priors)
    for reason in set(posterior.faults) - {""}:
        result.fail(posterior.faults == reason, reason)
    return result


def _assemble(problem: Problem, free: dict[str, Floats], free_covariance: Floats) -> Estimate:
    """Put the free parameters' results among the fixed values. There is no criterion to report."""
    names = problem.names
    values = {name: free[name] if name in free else problem.fixed[name] for name in names}
    index = np.array([names.index(name) for name in free], dtype=np.intp)
    covariance = np.zeros((problem.size, len(names), len(names)))
    covariance[:, index[:, None], index] = free_covariance
    return Estimate.of(values, covariance, np.full(problem.size, np.nan))


def _describe_defaults(priors: dict[str, Prior]) -> str:
    """Return the sentence that states the priors which the user did not give, if there are any."""
    assumed = [f"{name} ~ {prior.default}" for name, prior in priors.items() if prior.default]
    return f"Default priors: {'; '.join(assumed)}." if assumed else ""
