"""What an interval can be for: a parameter, a quantile of life, or the reliability at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Values
from replication.distributions.generate import time_at_total_hazard
from replication.distributions.naming import model_parameters, values_for_cause
from replication.estimators.solvers.problem import Problem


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


def _laws(problem: Problem, values: Values, covariates: Mapping[str, float]) -> list[Values]:
    own = values_for_cause(values, problem.sample.causes)
    return [problem.family.at(law, covariates) for law in own]


@dataclass(frozen=True)
class QuantileTarget:
    """The time by which this share of units has failed, of any cause."""

    probability: float
    covariates: Mapping[str, float]

    def value(self, problem: Problem, values: Values) -> Floats:
        laws = _laws(problem, values, self.covariates)
        hazard = np.full(np.shape(next(iter(values.values()))), -np.log1p(-self.probability))
        if len(laws) == 1:
            return problem.family.time_at_hazard(hazard, laws[0])
        return time_at_total_hazard(problem.family, laws, hazard)

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        return LOG if problem.family.positive_times else IDENTITY


@dataclass(frozen=True)
class ReliabilityTarget:
    """The chance of outliving this time."""

    time: float
    covariates: Mapping[str, float]

    def value(self, problem: Problem, values: Values) -> Floats:
        time = np.full(np.shape(next(iter(values.values()))), self.time)
        laws = _laws(problem, values, self.covariates)
        return np.exp(sum(problem.family.logsf(time, law) for law in laws))

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        return LOG_LOG


Target = ParameterTarget | QuantileTarget | ReliabilityTarget
