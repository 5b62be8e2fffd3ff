"""The result of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication.errors import InputError, by_name, random_generator, unknown, whole_number
from replication.errors import probability as check_probability
from replication.estimators import summary
from replication.estimators.goodness import GoodnessOfFit, bootstrap_test
from replication.estimators.intervals.kinds import Interval, intervals
from replication.estimators.intervals.targets import (
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
)
from replication.estimators.solvers.likelihood import loglik, within_support
from replication.estimators.solvers.problem import Estimate, Problem
from replication.limits import MAX_REPLICATIONS
from replication.samples import Sample, checks, covariates

Seed = int | np.random.Generator

# A model this close in AIC to the best is usually held to be as well supported.
AIC_TIE = 2


class Fit:
    """A fitted model. For a batch, every result is an array over the replications.

    Attributes
    ----------
    sample : Sample
    distribution, method : str
    fixed : dict
        The parameters that were held at known values.
    estimates : dict
        Every parameter, the fixed ones too. NaN where there is no estimate.
    status : str
        ``ok``; ``boundary``, if the optimum is on the edge of the parameter space; or
        ``no_estimate``.
    message : str
        The reason for a status other than ``ok``.
    """

    def __init__(self, problem: Problem, method: str, estimate: Estimate) -> None:
        self._problem, self._estimate = problem, estimate
        self.sample: Sample = problem.sample
        self.distribution, self.method = problem.family.name, method
        self.fixed: dict[str, float] = dict(problem.fixed)
        self.estimates = {name: self._shaped(value) for name, value in estimate.values.items()}
        self.status, self.message = self._shaped(estimate.status), self._shaped(estimate.message)

    def _shaped(self, values: np.ndarray) -> Any:
        """Drop the batch axis if the sample has none."""
        if self.sample.is_batch:
            return values
        return values.item() if values.ndim == 1 else values[0]

    @cached_property
    def standard_errors(self) -> dict[str, Any]:
        """From the observed information; for ``bayes``, posterior standard deviations.

        NaN for a fixed parameter and on a boundary.
        """
        variances = np.diagonal(self._estimate.covariance, axis1=1, axis2=2).T
        return {
            name: self._shaped(np.sqrt(variance) * (np.nan if name in self.fixed else 1))
            for name, variance in zip(self.estimates, variances, strict=True)
        }

    @property
    def covariance(self) -> np.ndarray:
        """Of the estimates, in the order of ``estimates``; zero for a fixed parameter."""
        return self._shaped(self._estimate.covariance)

    @cached_property
    def loglik(self) -> Any:
        """At the estimates, on the data's own scale, without the combinatorial constant."""
        value = self._estimate.criterion
        if self.method != "ml":
            supported = within_support(self.sample, self._problem.family)
            value = loglik(supported, self._problem.family, self._estimate.values)
        return self._shaped(np.where(self._estimate.exists, value, np.nan))

    @property
    def aic(self) -> Any:
        """Akaike's criterion, counting the parameters that were not fixed."""
        return 2 * len(self._problem.free) - 2 * self.loglik

    def intervals(
        self,
        kind: str | None = None,
        level: float = 0.95,
        *,
        only: Sequence[str] | None = None,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> dict[str, Interval]:
        """An interval for each parameter that was estimated.

        Parameters
        ----------
        kind : str, optional
            ``pivotal``, ``profile``, ``bootstrap``, ``log-wald`` or ``wald``; for ``bayes``,
            ``credible`` (equal-tailed) or ``hpd``. By default the first of these that is valid.
        level : float
        only : sequence of str, optional
            Leave out the other parameters, which saves time with profile intervals.
        simulations : int, optional
            Simulated tests behind a pivotal or bootstrap interval.
        seed : int or numpy.random.Generator
            The default makes a simulated interval the same every time.

        Examples
        --------
        >>> life = rp.fit(rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10), "weibull")
        >>> shape = life.intervals("profile")["shape"]
        >>> round(shape.lower, 2), round(shape.upper, 2), life.intervals()["shape"].kind
        (1.25, 5.52, 'pivotal')
        """
        names = [only] if isinstance(only, str) else list(only or self._problem.free)
        for name in set(names) - set(self._problem.free):
            raise unknown("estimated parameter", name, self._problem.free)
        found = self._intervals([*map(ParameterTarget, names)], kind, level, simulations, seed)
        return {
            name: self._reshaped(interval, interval.estimate, interval.lower, interval.upper)
            for name, interval in zip(names, found, strict=True)
        }

    def quantile(
        self,
        probability: ArrayLike,
        kind: str | None = None,
        level: float = 0.95,
        *,
        at: Mapping[str, float] | None = None,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Interval:
        """The time by which a share ``probability`` of units has failed: 0.1 gives the B10 life.

        ``at`` gives the covariates' values. The other arguments are those of `intervals`.
        For ``bayes`` the estimate is the posterior median.

        Examples
        --------
        >>> life = rp.fit(rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10), "weibull")
        >>> round(life.quantile(0.1).estimate, 1)
        24.9
        """
        shares = checks.finite("probability", np.ravel(probability)).tolist()
        where = self._covariates(at)
        targets = [QuantileTarget(check_probability("probability", p), where) for p in shares]
        return self._stacked(self._intervals(targets, kind, level, simulations, seed), probability)

    def reliability(
        self,
        time: ArrayLike,
        kind: str | None = None,
        level: float = 0.95,
        *,
        at: Mapping[str, float] | None = None,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Interval:
        """The chance of outliving ``time``. The arguments are those of `quantile`.

        Examples
        --------
        >>> life = rp.fit(rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10), "weibull")
        >>> life.reliability([20, 40], "log-wald").estimate.round(2)
        array([0.95, 0.66])
        """
        times, where = checks.finite("time", np.ravel(time)), self._covariates(at)
        if self._problem.family.positive_times and times.min() <= 0:
            raise InputError(f"Reliability needs a positive time, not {times.min():g}.")
        targets = [ReliabilityTarget(one, where) for one in times.tolist()]
        return self._stacked(self._intervals(targets, kind, level, simulations, seed), time)

    def goodness_of_fit(self, simulations: int = 999, seed: Seed = 0) -> GoodnessOfFit:
        """Test the model by simulating the same life test from it and fitting each repeat.

        Examples
        --------
        >>> life = rp.fit(rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10), "weibull")
        >>> life.goodness_of_fit().p_value > 0.05
        True
        """
        size = whole_number("simulations", simulations, 1, MAX_REPLICATIONS)
        found = bootstrap_test(
            self._problem, self.method, self._estimate, size, random_generator(seed)
        )
        statistic, p_value, failed = found
        return GoodnessOfFit(
            self._shaped(statistic), self._shaped(p_value), size, self._shaped(failed.astype(int))
        )

    def to_dict(
        self,
        kind: str | None = None,
        level: float = 0.95,
        *,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> dict[str, Any]:
        """What ``replication fit --json`` prints, with None for what does not exist."""
        if self.sample.is_batch:
            raise InputError("to_dict is for the fit of a single sample, not of a batch.")
        found = self.intervals(kind, level, simulations=simulations, seed=seed)
        first, no_limits = next(iter(found.values())), {"lower": None, "upper": None}
        return {
            "distribution": self.distribution,
            "method": self.method,
            "status": self.status,
            "message": self.message,
            "loglik": summary.finite_or_none(self.loglik),
            "aic": summary.finite_or_none(self.aic),
            "parameters": {
                name: {
                    "estimate": summary.finite_or_none(value),
                    "se": summary.finite_or_none(self.standard_errors[name]),
                    **(summary.limits_of(found[name]) if name in found else no_limits),
                }
                for name, value in self.estimates.items()
            },
            "fixed": list(self.fixed),
            "interval": {"kind": first.kind, "level": first.level, "note": first.note},
            "format_version": summary.FORMAT_VERSION,
        }

    def _intervals(
        self,
        targets: Sequence[Target],
        kind: str | None,
        level: float,
        size: int | None,
        seed: Seed,
    ) -> list[Interval]:
        return intervals(
            self._problem, self.method, self._estimate, targets, kind, level, size, seed
        )

    def _reshaped(self, like: Interval, *arrays: np.ndarray) -> Interval:
        estimate, lower, upper = map(self._shaped, arrays)
        return replace(like, estimate=estimate, lower=lower, upper=upper)

    def _stacked(self, found: list[Interval], asked: ArrayLike) -> Interval:
        parts = np.transpose([(one.estimate, one.lower, one.upper) for one in found], (1, 2, 0))
        return self._reshaped(found[0], *parts.reshape(3, -1, *np.shape(asked)))

    def _covariates(self, at: Mapping[str, Any] | None) -> dict[str, float]:
        return covariates.settings(self.sample.terms, by_name("covariate values", at))

    @cached_property
    def _table(self) -> summary.Summary:
        if self.sample.is_batch:
            free = {name: self.estimates[name] for name in self._problem.free}
            return summary.of_batch(self.sample, self.distribution, self.method, free, self.status)
        return summary.of_fit(self.sample, self.to_dict())

    def __repr__(self) -> str:
        return self._table.text()

    def _repr_html_(self) -> str:
        return self._table.html()
