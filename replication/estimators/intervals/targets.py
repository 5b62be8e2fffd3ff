"""What an interval can be for: a parameter, or some property of the life."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy.special import logsumexp

from replication.arrays import Floats, Ints
from replication.distributions.base import Values
from replication.distributions.causes import mean_of_earliest, time_at_total_hazard
from replication.distributions.naming import model_parameters, values_for_cause
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.problem import Problem


@dataclass(frozen=True)
class Link:
    """An increasing map to a scale with no limits, or none but those given."""

    forward: Any
    back: Any
    lower: float = -np.inf
    upper: float = np.inf


IDENTITY = Link(np.positive, np.positive)
LOG = Link(np.log, np.exp)
LOG_LOG = Link(lambda s: -np.log(-np.log(s)), lambda x: np.exp(-np.exp(-x)))


@dataclass(frozen=True)
class ParameterTarget:
    name: str

    def value(self, problem: Problem, values: Values) -> Floats:
        return values[self.name]

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        sample = problem.sample
        own = model_parameters(problem.family, sample.covariate_names, sample.causes)[self.name]
        if own.closed and for_profile:
            return Link(np.positive, np.positive, own.lower, own.upper)
        return Link(np.log, np.exp, upper=np.log(own.upper)) if own.is_positive else IDENTITY


def _laws(problem: Problem, values: Values, covariates: Values) -> list[Values]:
    own = values_for_cause(values, problem.sample.causes)
    return [problem.family.at(law, covariates) for law in own]


def _shape(values: Values) -> tuple[int, ...]:
    return np.broadcast_shapes(*map(np.shape, values.values()))


def _with_last_axis(values: Values) -> Values:
    return {name: np.asarray(value)[..., None] for name, value in values.items()}


def _log_survival(problem: Problem, laws: list[Values], time: Floats) -> Floats:
    return np.sum([problem.family.logsf(time, law) for law in laws], axis=0)


@dataclass(frozen=True)
class QuantileTarget:
    """The time by which this share of units has failed, of any cause."""

    probability: float
    covariates: Mapping[str, float]

    def value(self, problem: Problem, values: Values) -> Floats:
        hazard = np.full(_shape(values), -np.log1p(-self.probability))
        laws = _laws(problem, values, self.covariates)
        if len(laws) == 1:
            return problem.family.time_at_hazard(hazard, laws[0])
        return time_at_total_hazard(problem.family, laws, hazard)

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        return LOG if problem.family.positive_times else IDENTITY


@dataclass(frozen=True)
class MeanTarget:
    """The mean life."""

    covariates: Mapping[str, float]

    def value(self, problem: Problem, values: Values) -> Floats:
        laws = _laws(problem, values, self.covariates)
        if len(laws) == 1:
            return problem.family.mean(laws[0]) + np.zeros(_shape(values))
        return mean_of_earliest(problem.family, laws)

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        return LOG if problem.family.positive_times else IDENTITY


@dataclass(frozen=True)
class ReliabilityTarget:
    """The chance of outliving this time, for a new unit or one known to have reached an age."""

    time: float
    covariates: Mapping[str, float]
    given: float | None = None

    def value(self, problem: Problem, values: Values) -> Floats:
        return np.exp(self.log_value(problem, values))

    def log_value(self, problem: Problem, values: Values) -> Floats:
        laws = _laws(problem, values, self.covariates)
        shape = _shape(values)
        log_s = _log_survival(problem, laws, np.full(shape, self.time))
        if self.given is not None:
            so_far = _log_survival(problem, laws, np.full(shape, self.given))
            log_s = np.where(log_s == -np.inf, -np.inf, log_s - so_far)
        return log_s

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        return LOG_LOG


@dataclass(frozen=True)
class SurvivingShareTarget:
    """The expected share of the sample's survivors that outlast this much more service."""

    duration: float

    def value(self, problem: Problem, values: Values) -> Floats:
        return np.exp(self.log_value(problem, values))

    def log_value(self, problem: Problem, values: Values) -> Floats:
        """The first axis of ``values`` runs over the replications, unless there is only one."""
        sample = problem.sample
        shape = _shape(values)
        alive = sample.right
        failing = np.zeros(shape)
        lasting = np.full(shape, -np.inf)
        layout = (problem.size, *[1] * (len(shape) - 1), -1)
        weight = alive.count / alive.units[:, None]
        for block in block_slices(len(alive), failing.size):
            own = dict(zip(sample.covariate_names, alive.covariates[block].T, strict=True))
            laws = _laws(problem, _with_last_axis(values), own)
            age, share = (array[:, block].reshape(layout) for array in (alive.time, weight))
            then = _log_survival(problem, laws, age + np.expand_dims(self.duration, -1))
            log_s = np.where(then == -np.inf, -np.inf, then - _log_survival(problem, laws, age))
            failing -= (np.expm1(log_s) * share).sum(axis=-1)
            lasting = np.logaddexp(lasting, logsumexp(log_s, -1, share))
        return np.where(failing < 0.5, np.log1p(-failing), lasting)

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        return LOG_LOG


Target = ParameterTarget | QuantileTarget | MeanTarget | ReliabilityTarget | SurvivingShareTarget


def linked_value(target: Target, link: Link, problem: Problem, values: Values) -> Floats:
    """Exact also where a chance would round to 0 or 1."""
    if isinstance(target, ReliabilityTarget | SurvivingShareTarget):
        return -np.log(-target.log_value(problem, values))
    return link.forward(target.value(problem, values))


def merged(targets: Sequence[Target], chosen: Ints) -> Any:
    """One target that stands for the ``chosen`` ones, which differ in their first field alone."""
    if len(targets) == 1:
        return targets[0]
    name = fields(targets[0])[0].name
    own: dict[str, Any] = {name: np.array([getattr(target, name) for target in targets])[chosen]}
    return replace(targets[0], **own)
