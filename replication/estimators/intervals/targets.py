"""What an interval can be for: a parameter, or some property of the life.

Every such target has two methods. ``value(problem, values)`` computes it at parameters that are
arrays of any one shape, such as replications or draws. ``link(problem)`` gives the scale on which
a normal approximation is made for it, or a limit is searched for.
"""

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
    """An increasing map and its inverse, with the limits of the scale that it maps to."""

    forward: Any
    back: Any
    lower: float = -np.inf
    upper: float = np.inf


IDENTITY = Link(np.positive, np.positive)
LOG = Link(np.log, np.exp)
# For a chance of surviving.
LOG_LOG = Link(lambda s: -np.log(-np.log(s)), lambda x: np.exp(-np.exp(-x)))


@dataclass(frozen=True)
class ParameterTarget:
    """A parameter of the model, by its full name."""

    name: str

    def value(self, problem: Problem, values: Values) -> Floats:
        """Pick the parameter from the values."""
        return values[self.name]

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        """Return the logarithm for a positive parameter, and the identity for any other.

        A profile must be able to reach a limit that the parameter may take, such as 0. So
        ``for_profile`` leaves such a parameter on its own scale.
        """
        sample = problem.sample
        parameters = model_parameters(problem.family, sample.covariate_names, sample.causes)
        parameter = parameters[self.name]
        if parameter.closed and for_profile:
            return Link(np.positive, np.positive, parameter.lower, parameter.upper)
        if parameter.is_positive:
            return Link(np.log, np.exp, upper=np.log(parameter.upper))
        return IDENTITY


@dataclass(frozen=True)
class QuantileTarget:
    """The time by which this share of units has failed, of any cause."""

    probability: float
    covariates: Mapping[str, float]

    def value(self, problem: Problem, values: Values) -> Floats:
        """Return the time at which the cumulative hazard reaches -log(1 - probability)."""
        hazard = np.full(_common_shape(values), -np.log1p(-self.probability))
        laws = _laws_of_causes(problem, values, self.covariates)
        if len(laws) == 1:
            return problem.family.time_at_hazard(hazard, laws[0])
        return time_at_total_hazard(problem.family, laws, hazard)

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        """Return the logarithm, unless the family allows negative times."""
        return LOG if problem.family.positive_times else IDENTITY


@dataclass(frozen=True)
class MeanTarget:
    """The mean life, until a failure of any cause."""

    covariates: Mapping[str, float]

    def value(self, problem: Problem, values: Values) -> Floats:
        """Return the mean, which is infinite where the tail is too heavy for one."""
        laws = _laws_of_causes(problem, values, self.covariates)
        if len(laws) == 1:
            return problem.family.mean(laws[0]) + np.zeros(_common_shape(values))
        return mean_of_earliest(problem.family, laws)

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        """Return the logarithm, unless the family allows negative times."""
        return LOG if problem.family.positive_times else IDENTITY


@dataclass(frozen=True)
class ReliabilityTarget:
    """The chance of outliving this time, for a new unit or one known to have reached an age."""

    time: float
    covariates: Mapping[str, float]
    given: float | None = None

    def value(self, problem: Problem, values: Values) -> Floats:
        """Return S(time), or S(time) / S(given)."""
        return np.exp(self.log_value(problem, values))

    def log_value(self, problem: Problem, values: Values) -> Floats:
        """Return the logarithm of `value`, which keeps its digits near 0 and 1."""
        laws = _laws_of_causes(problem, values, self.covariates)
        shape = _common_shape(values)
        time = np.full(shape, self.time)
        if self.given is None:
            return _log_survival(problem, laws, time)
        return _log_survival_from(problem, laws, np.full(shape, self.given), time)

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        """Return the link of a chance, -log(-log S)."""
        return LOG_LOG


@dataclass(frozen=True)
class SurvivingShareTarget:
    """The expected share of the sample's survivors that outlast this much more service."""

    duration: float

    def value(self, problem: Problem, values: Values) -> Floats:
        """Return the mean of S(age + duration) / S(age) over the right-censored units."""
        return np.exp(self.log_value(problem, values))

    def log_value(self, problem: Problem, values: Values) -> Floats:
        """Return the logarithm of `value`, which keeps its digits near 0 and 1.

        The first axis of ``values`` runs over the replications, unless there is only one.
        """
        sample = problem.sample
        survivors = sample.right
        row_shares = survivors.count / survivors.units[:, None]
        shape = _common_shape(values)
        # The survivors' rows run along a new last axis.
        with_rows = {name: np.asarray(value)[..., None] for name, value in values.items()}
        duration = np.expand_dims(self.duration, -1)
        middle_axes = [1] * (len(shape) - 1)
        layout = (problem.size, *middle_axes, -1)

        # The share that fails is accurate while it is small, and the share that lasts otherwise.
        failing = np.zeros(shape)
        log_lasting = np.full(shape, -np.inf)
        for block in block_slices(len(survivors), failing.size):
            settings = survivors.covariates[block].T
            covariates = dict(zip(sample.covariate_names, settings, strict=True))
            laws = _laws_of_causes(problem, with_rows, covariates)
            age = survivors.time[:, block].reshape(layout)
            share = row_shares[:, block].reshape(layout)
            log_chance = _log_survival_from(problem, laws, age, age + duration)
            failing -= (np.expm1(log_chance) * share).sum(axis=-1)
            log_lasting = np.logaddexp(log_lasting, logsumexp(log_chance, axis=-1, b=share))
        return np.where(failing < 0.5, np.log1p(-failing), log_lasting)

    def link(self, problem: Problem, for_profile: bool = False) -> Link:
        """Return the link of a chance, -log(-log S)."""
        return LOG_LOG


Target = ParameterTarget | QuantileTarget | MeanTarget | ReliabilityTarget | SurvivingShareTarget


def linked_value(target: Target, link: Link, problem: Problem, values: Values) -> Floats:
    """Return the target on its link's scale, accurately even where a chance rounds to 0 or 1."""
    if isinstance(target, ReliabilityTarget | SurvivingShareTarget):
        return -np.log(-target.log_value(problem, values))
    return link.forward(target.value(problem, values))


def merged(targets: Sequence[Target], chosen: Ints) -> Any:
    """Return one target that computes the ``chosen`` ones at once, each at its own parameters.

    The targets must differ in their first field alone, which becomes an array.
    """
    if len(targets) == 1:
        return targets[0]
    field = fields(targets[0])[0].name
    of_each = np.array([getattr(target, field) for target in targets])
    changes: dict[str, Any] = {field: of_each[chosen]}
    return replace(targets[0], **changes)


def _laws_of_causes(problem: Problem, values: Values, covariates: Values) -> list[Values]:
    """Return the family's own parameters for each cause, for units with these covariates."""
    by_cause = values_for_cause(values, problem.sample.causes)
    return [problem.family.at(own, covariates) for own in by_cause]


def _common_shape(values: Values) -> tuple[int, ...]:
    """Return the shape to which all the values broadcast."""
    return np.broadcast_shapes(*map(np.shape, values.values()))


def _log_survival(problem: Problem, laws: list[Values], time: Floats) -> Floats:
    """Return the log chance of escaping every cause until ``time``."""
    return np.sum([problem.family.logsf(time, law) for law in laws], axis=0)


def _log_survival_from(problem: Problem, laws: list[Values], age: Floats, time: Floats) -> Floats:
    """Return log(S(time) / S(age)), taking the ratio to be 0 wherever S(time) is."""
    at_time = _log_survival(problem, laws, time)
    at_age = _log_survival(problem, laws, age)
    return np.where(at_time == -np.inf, -np.inf, at_time - at_age)
