"""Bayes estimates: the Gompertz by its own reduction to one integral, and any other on a grid."""

import numpy as np

from replication.errors import InputError
from replication.estimators.methods.bayes.gompertz_kernel import GammaPriors
from replication.estimators.methods.bayes.gompertz_posterior import GompertzPosterior
from replication.estimators.methods.bayes.loss import Loss
from replication.estimators.methods.bayes.priors import Prior, priors_of
from replication.estimators.methods.bayes.quadrature import MOST_PARAMETERS, Quadrature
from replication.estimators.problem import Estimate, Problem
from replication.option_hints import option

IMPROPER = (
    "No estimate: the posterior is improper, because its density of beta cannot be integrated. "
    "Give the priors positive shapes and rates."
)


def _loss(problem: Problem) -> Loss:
    return Loss.parse(problem.options.get("loss", "squared"))


def posterior_of(problem: Problem) -> GompertzPosterior | Quadrature:
    sample = problem.sample
    is_plain = not (len(sample.left) or len(sample.interval) or sample.entered or problem.fixed)
    if problem.family.integrator_name == "gompertz" and is_plain:
        alpha, beta = priors_of(problem, None).values()
        pairs = (
            np.reshape(x, (-1, 1))
            for own in (alpha, beta)
            for x in (np.asarray(own.shape), own.rate)
        )
        return GompertzPosterior(sample, GammaPriors(*pairs), [_loss(problem), Loss(2.0)])
    if len(problem.free) > MOST_PARAMETERS:
        raise InputError(
            f"Method bayes takes up to {MOST_PARAMETERS} free parameters, but this model has "
            f"{len(problem.free)}: hold one, as in {option('fixed', {problem.free[-1]: 'VALUE'})}."
        )
    return Quadrature(problem, _loss(problem))


def estimate(problem: Problem) -> Estimate:
    if not problem.free:  # a cause whose parameters are all known
        values = {name: problem.fixed[name] for name in problem.names}
        return Estimate.of(
            values,
            np.zeros((problem.size, len(values), len(values))),
            np.full(problem.size, np.nan),
        )
    posterior = posterior_of(problem)
    if isinstance(posterior, GompertzPosterior):
        return _gompertz(problem, posterior)
    index = np.array([problem.names.index(name) for name in problem.free])
    covariance = np.zeros((problem.size, len(problem.names), len(problem.names)))
    covariance[:, index[:, None], index] = posterior.spread
    values = dict(zip(problem.free, posterior.estimates.T, strict=True)) | dict(problem.fixed)
    result = Estimate.of(
        {k: values[k] for k in problem.names}, covariance, np.full(problem.size, np.nan)
    )
    result.message[:] = _defaults(posterior.log.priors)
    for why in set(posterior.faults) - {""}:
        result.fail(posterior.faults == why, why)
    return result


def _gompertz(problem: Problem, posterior: GompertzPosterior) -> Estimate:
    loss = _loss(problem)
    values = {name: posterior.estimate(name, loss) for name in problem.names}
    result = Estimate.of(values, posterior.covariance(), np.full(problem.size, np.nan))
    result.message[:] = _defaults(priors_of(problem, None))
    result.fail(~posterior.is_proper, IMPROPER)
    for name in values:
        why = f"No estimate: this loss needs {loss.expectation_of(name)}, which is infinite."
        result.fail(~posterior.kernel.is_finite(name, loss), why)
    return result


def _defaults(priors: dict[str, Prior]) -> str:
    assumed = [f"{name} ~ {prior.default}" for name, prior in priors.items() if prior.default]
    return f"Default priors: {'; '.join(assumed)}." if assumed else ""
