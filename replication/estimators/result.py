"""The result of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats
from replication.distributions.base import Distribution
from replication.errors import (
    InputError,
    by_name,
    name_list,
    random_generator,
    unknown,
    whole_number,
)
from replication.errors import probability as check_probability
from replication.estimators import plots, summary
from replication.estimators.goodness import GoodnessOfFit, bootstrap_test
from replication.estimators.intervals.kinds import Interval, intervals
from replication.estimators.intervals.prediction import count_limits
from replication.estimators.intervals.targets import (
    MeanTarget,
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    SurvivingShareTarget,
    Target,
)
from replication.estimators.notices import notices
from replication.estimators.objectives.loglik import loglik, within_support
from replication.estimators.problem import Estimate, Problem
from replication.limits import MAX_REPLICATIONS
from replication.samples import Sample, checks, covariates, durations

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
        self._problem = problem
        self._estimate = estimate
        self.sample: Sample = problem.sample
        self.distribution = problem.family.name
        self.method = method
        self.fixed: dict[str, float] = dict(problem.fixed)
        self.estimates = {name: self._shaped(value) for name, value in estimate.values.items()}
        self.status, self.message = self._shaped(estimate.status), self._shaped(estimate.message)

    def _shaped(self, values: np.ndarray) -> Any:
        """Drop the batch axis if the sample has none."""
        if self.sample.is_batch:
            return values
        return values.item() if values.ndim == 1 else values[0]

    @property
    def family(self) -> Distribution:
        """Stands for the distribution in another call, also if it came from a formula."""
        return self._problem.family

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the data or the model. Each `Interval` has its own as well."""
        return tuple(notices(self._problem, self._estimate))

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
            ``pivotal``, ``adjusted``, ``profile``, ``bootstrap``, ``log-wald`` or ``wald``; for
            ``bayes``, ``credible`` (equal-tailed) or ``hpd``; without failures, ``one-sided``.
            By default the best that is valid.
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
        names = name_list("only", only) or self._problem.free
        for name in names:
            if not isinstance(name, str) or name not in self._problem.free:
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
        at: Mapping[str, Any] | None = None,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Interval:
        """The time by which a share ``probability`` of units has failed: 0.1 gives the B10 life.

        ``at`` gives a value for each covariate's column. The other arguments are those of
        `intervals`. For ``bayes`` the estimate is the posterior median.

        Examples
        --------
        >>> life = rp.fit(rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10), "weibull")
        >>> round(life.quantile(0.1).estimate, 1)
        24.9
        """
        shares = _numbers("probability", probability)
        where = self._covariates(at)
        targets = [
            QuantileTarget(check_probability("probability", p), where)
            for p in shares.ravel().tolist()
        ]
        return self._stacked(self._intervals(targets, kind, level, simulations, seed), shares.shape)

    def mean(
        self,
        kind: str | None = None,
        level: float = 0.95,
        *,
        at: Mapping[str, Any] | None = None,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Interval:
        """The mean life; infinite if the tail is too heavy. The arguments are those of `quantile`.

        Examples
        --------
        >>> life = rp.fit(rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10), "weibull")
        >>> round(life.mean().estimate, 1)
        48.2
        """
        targets = [MeanTarget(self._covariates(at))]
        return self._stacked(self._intervals(targets, kind, level, simulations, seed), ())

    def reliability(
        self,
        time: ArrayLike,
        kind: str | None = None,
        level: float = 0.95,
        *,
        given: Any = None,
        at: Mapping[str, Any] | None = None,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Interval:
        """The chance of outliving ``time``. The other arguments are those of `quantile`.

        With ``given``, it is for a unit that has reached that age: S(time) / S(given). Both are
        counted from new.

        Examples
        --------
        >>> life = rp.fit(rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10), "weibull")
        >>> life.reliability([20, 40], "log-wald").estimate.round(2)
        array([0.95, 0.66])
        """
        times = self._times("time", time)
        where = self._covariates(at)
        if self._problem.family.positive_times and times.min() <= 0:
            raise InputError(f"Reliability needs a positive time, not {times.min():g}.")
        age = None if given is None else self._age(given, times.min())
        targets = [ReliabilityTarget(one, where, age) for one in times.ravel().tolist()]
        return self._stacked(self._intervals(targets, kind, level, simulations, seed), times.shape)

    def _age(self, given: Any, earliest: float) -> float | None:
        ages = self._times("given", given)
        if ages.size != 1 or (self._problem.family.positive_times and ages.item() < 0):
            raise InputError(f"given must be one age, not {given!r}.")
        if earliest < (age := ages.item()):
            raise InputError(
                f"The time {earliest:g} is before the given age {age:g}. Both count from new: for "
                f"{earliest:g} more, ask for the time {age + earliest:g}."
            )
        return None if age == 0 and self._problem.family.positive_times else age

    def forecast(
        self,
        duration: ArrayLike,
        kind: str | None = None,
        level: float = 0.95,
        *,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Interval:
        """How many of the right-censored units will fail if each runs for ``duration`` more.

        The estimate is the expected number. The limits are for the number that will really fail:
        they allow for chance as well as for the error of the fit. Each unit keeps its own age and
        covariates, and none is replaced.

        Examples
        --------
        >>> life = rp.fit(rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10), "weibull")
        >>> soon = life.forecast(10)
        >>> round(soon.estimate, 1), soon.lower, soon.upper
        (1.8, 0.0, 4.0)
        """
        spans = self._times("duration", duration)
        survivors = self.sample.right.units
        if spans.min() <= 0:
            raise InputError(f"A forecast needs a positive duration, not {spans.min():g}.")
        if not survivors.any():
            raise InputError("A forecast is for the survivors, but this sample has none.")
        targets = [SurvivingShareTarget(span) for span in spans.ravel().tolist()]
        counts = []
        for share in self._intervals(targets, kind, level, simulations, seed):
            failing = 1 - share.estimate
            lower, upper = count_limits(
                survivors, failing, 1 - share.upper, 1 - share.lower, share.level
            )
            counts.append(replace(share, estimate=survivors * failing, lower=lower, upper=upper))
        return self._stacked(counts, spans.shape)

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
        return GoodnessOfFit(
            self._shaped(found.statistic),
            self._shaped(found.p_value),
            size,
            self._shaped(found.failed),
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
        first = next(iter(found.values()))
        no_limits = {"lower": None, "upper": None}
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
            "sample": self.sample.describe(),
            "warnings": [*self.warnings, *first.warnings],
            **({"survival": self.family.text} if self.family.text else {}),
            "format_version": summary.FORMAT_VERSION,
        }

    def to_frame(
        self,
        kind: str | None = None,
        level: float = 0.95,
        *,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Any:
        """A DataFrame with a row for each parameter: ``estimate``, ``se``, ``lower``, ``upper``.

        Its ``attrs`` hold the status, the kind of interval and the warnings. A batch instead gives
        a row for each replication: its estimates, ``loglik`` and ``status``.

        Examples
        --------
        >>> life = rp.fit(rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10), "weibull")
        >>> life.to_frame("profile").loc["shape"].round(2).tolist()
        [2.9, 1.08, 1.25, 5.52]
        """
        import pandas as pd  # slow to import

        if self.sample.is_batch:
            columns = self.estimates | {"loglik": self.loglik, "status": self.status}
            return pd.DataFrame(columns).rename_axis("replication")
        found = self.intervals(kind, level, simulations=simulations, seed=seed)
        limits = (
            {name: getattr(one, end) for name, one in found.items()} for end in ("lower", "upper")
        )
        columns = {"estimate": self.estimates, "se": self.standard_errors}
        columns |= dict(zip(("lower", "upper"), limits, strict=True))
        frame = pd.DataFrame(columns).rename_axis("parameter")
        first = next(iter(found.values()))
        frame.attrs = {"status": self.status, "interval": first.kind, "level": first.level}
        frame.attrs["warnings"] = [*self.warnings, *first.warnings]
        return frame

    def plot(
        self,
        ax: Any = None,
        kind: str | None = None,
        level: float = 0.95,
        *,
        at: Mapping[str, Any] | None = None,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Any:
        """Draw a probability plot with a confidence band, and return Matplotlib's axes.

        Time runs across. A location-scale family is straight on its own paper; any other model is
        a curve on Weibull paper. The band holds at each height separately. With covariates every
        unit is moved to ``at``, by default their means and reference levels.
        """
        if self.sample.is_batch:
            raise InputError("plot is for the fit of a single sample, not of a batch.")
        if not self._estimate.exists[0]:
            raise InputError(f"There is no fit to plot. {self.message}")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(layout="constrained").subplots()
        elif not hasattr(ax, "set_yscale"):
            raise InputError(f"ax must be Matplotlib axes, not {ax!r}.")
        where = self.sample.typical_covariates() | by_name("covariate values", at)
        how: dict[str, Any] = {"at": where, "simulations": simulations, "seed": seed}
        plots.probability_plot(
            ax,
            self._problem,
            self.estimates,
            self._covariates(where),
            lambda shares: self.quantile(shares, kind, level, **how),
        )
        return ax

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

    def _stacked(self, found: list[Interval], shape: tuple[int, ...]) -> Interval:
        parts = np.transpose([(one.estimate, one.lower, one.upper) for one in found], (1, 2, 0))
        return self._reshaped(found[0], *parts.reshape(3, -1, *shape))

    def _times(self, name: str, given: Any) -> Floats:
        if durations.are_durations(given):
            if self.sample.time_unit not in durations.SECONDS_IN:
                raise InputError(f"The sample's times are plain numbers, so {name} must be too.")
            given = durations.measure(name, given, self.sample.time_unit)
        return _numbers(name, given)

    def _covariates(self, at: Mapping[str, Any] | None) -> dict[str, float]:
        return covariates.settings(self.sample.terms, by_name("covariate values", at))

    @cached_property
    def _table(self) -> summary.Summary:
        if self.sample.is_batch:
            free = {name: self.estimates[name] for name in self._problem.free}
            return summary.of_batch(self.sample, self.family, self.method, free, self.status)
        return summary.of_fit(self.sample, self.family, self.to_dict())

    def __repr__(self) -> str:
        return self._table.text()

    def _repr_html_(self) -> str:
        return self._table.html()


def _numbers(name: str, given: Any) -> Floats:
    """Finite numbers, in the shape given."""
    try:
        shape = np.shape(given)
    except ValueError:
        raise InputError(f"{name} must be a number or an array of numbers.") from None
    return checks.finite(name, np.ravel(given)).reshape(shape)
