"""The result of a fit, and the questions that a user can ask of it.

Below this class everything works on a batch. `Fit` checks the user's arguments, turns each question
into targets for `intervals`, and drops the batch axis again if the sample has none.
"""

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
    """A fitted model, as `fit` returns it. For a batch, every result is an array.

    The first axis of such an array runs over the replications.

    Attributes
    ----------
    sample : Sample
        The data that were fitted.
    distribution : str
        The name of the family.
    method : str
        The name of the estimator.
    fixed : dict
        The parameters that were held at known values.
    estimates : dict
        Every parameter, the fixed ones too. NaN where there is no estimate.
    status : str
        ``ok``; ``boundary``, if the optimum is on the edge of the parameter space; or
        ``no_estimate``.
    message : str
        The reason for a status other than ``ok``. For ``bayes`` it states any default priors.

    Examples
    --------
    >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
    >>> life = rp.fit(sample, "weibull")
    >>> life.status, round(life.estimates["shape"], 2)
    ('ok', 2.9)
    >>> round(life.standard_errors["shape"], 2)
    1.08
    """

    def __init__(self, problem: Problem, method: str, estimate: Estimate) -> None:
        self._problem = problem
        self._estimate = estimate
        self.sample: Sample = problem.sample
        self.distribution = problem.family.name
        self.method = method
        self.fixed: dict[str, float] = dict(problem.fixed)
        self.estimates = {name: self._unbatched(value) for name, value in estimate.values.items()}
        self.status = self._unbatched(estimate.status)
        self.message = self._unbatched(estimate.message)

    @property
    def family(self) -> Distribution:
        """The family can stand for the distribution in another call, even if it is a formula."""
        return self._problem.family

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings give doubts about the data or the model. Each `Interval` has its own too."""
        return tuple(notices(self._problem, self._estimate))

    @cached_property
    def standard_errors(self) -> dict[str, Any]:
        """The standard errors are given by name, with NaN for a fixed parameter or on a boundary.

        For ``ml`` they come from the observed information, and for ``mml`` and ``msp`` from the
        curvature of the method's own criterion. For ``ls`` they come from a sandwich formula. For
        ``blue`` and the AMLEs, and for a threshold at the first timed failure, they come from the
        variances of order statistics. For ``bayes`` they are posterior standard deviations.
        """
        errors = {}
        for index, name in enumerate(self.estimates):
            error = np.sqrt(self._estimate.covariance[:, index, index])
            if name in self.fixed:
                error[:] = np.nan
            errors[name] = self._unbatched(error)
        return errors

    @property
    def covariance(self) -> np.ndarray:
        """The covariance matrix has the order of ``estimates``, and zeros for a fixed parameter."""
        return self._unbatched(self._estimate.covariance)

    @cached_property
    def loglik(self) -> Any:
        """The log-likelihood is taken at the estimates, whatever the method.

        It is on the data's own scale, and leaves out the combinatorial constant.
        """
        if self.method == "ml":
            value = self._estimate.criterion
        else:
            supported = within_support(self.sample, self.family)
            value = loglik(supported, self.family, self._estimate.values)
        return self._unbatched(np.where(self._estimate.exists, value, np.nan))

    @property
    def aic(self) -> Any:
        """Akaike's criterion is 2 k - 2 ``loglik``, where k counts the estimated parameters."""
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
        """Return an interval for each parameter that was estimated.

        Parameters
        ----------
        kind : str, optional
            ``pivotal``, ``adjusted``, ``profile``, ``bootstrap``, ``log-wald`` or ``wald``; for
            ``bayes``, ``credible`` (equal-tailed) or ``hpd``; without failures, ``one-sided``.
            By default the best that is valid.
        level : float
            The confidence level, or for ``bayes`` the posterior probability.
        only : str or sequence of str, optional
            The parameters that are wanted. Leaving others out saves time with profile intervals.
        simulations : int, optional
            The number of simulated tests behind a pivotal or bootstrap interval, or of posterior
            draws behind a credible one for a quantity of life. By default from 1,999 to 19,999.
        seed : int or numpy.random.Generator
            The source of their random numbers. The default gives the same interval every time.

        Returns
        -------
        dict
            An `Interval` under each parameter's name.

        Raises
        ------
        InputError
            If the kind is not valid for this fit. The message names those that are.

        Examples
        --------
        >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
        >>> life = rp.fit(sample, "weibull")
        >>> shape = life.intervals("profile")["shape"]
        >>> round(shape.lower, 2), round(shape.upper, 2)
        (1.25, 5.52)
        >>> life.intervals()["shape"].kind
        'pivotal'
        """
        free = self._problem.free
        names = name_list("only", only) or free
        for name in names:
            if not isinstance(name, str) or name not in free:
                raise unknown("estimated parameter", name, free)
        targets = [ParameterTarget(name) for name in names]
        found = self._intervals(targets, kind, level, simulations, seed)
        return dict(zip(names, map(self._unbatched_interval, found), strict=True))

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
        """Estimate the time by which a given share of the units has failed.

        Parameters
        ----------
        probability : float or array_like
            The share, between 0 and 1. The value 0.1 gives the B10 life.
        kind : str, optional
            The kind of interval, as in `intervals`.
        level : float
            The confidence level.
        at : mapping, optional
            A value for each covariate's column, if the model has any.
        simulations : int, optional
            The number of simulations, as in `intervals`.
        seed : int or numpy.random.Generator
            The source of their random numbers.

        Returns
        -------
        Interval
            Shaped like ``probability``. For ``bayes`` the estimate is the posterior median.

        Examples
        --------
        >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
        >>> life = rp.fit(sample, "weibull")
        >>> round(life.quantile(0.1).estimate, 1)
        24.9
        """
        shares = _finite_numbers("probability", probability)
        settings = self._covariates(at)
        targets = [
            QuantileTarget(check_probability("probability", share), settings)
            for share in shares.ravel().tolist()
        ]
        found = self._intervals(targets, kind, level, simulations, seed)
        return self._questioning(at, self._stacked(found, shares.shape))

    def mean(
        self,
        kind: str | None = None,
        level: float = 0.95,
        *,
        at: Mapping[str, Any] | None = None,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Interval:
        """Estimate the mean life.

        Parameters
        ----------
        kind : str, optional
            The kind of interval, as in `intervals`.
        level : float
            The confidence level.
        at : mapping, optional
            A value for each covariate's column, if the model has any.
        simulations : int, optional
            The number of simulations, as in `intervals`.
        seed : int or numpy.random.Generator
            The source of their random numbers.

        Returns
        -------
        Interval
            The mean is infinite if the tail is too heavy for one. For ``bayes`` the estimate is
            the posterior median.

        Examples
        --------
        >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
        >>> life = rp.fit(sample, "weibull")
        >>> round(life.mean().estimate, 1)
        48.2
        """
        target = MeanTarget(self._covariates(at))
        found = self._intervals([target], kind, level, simulations, seed)
        return self._questioning(at, self._stacked(found, shape=()))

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
        """Estimate the chance of outliving a time.

        Parameters
        ----------
        time : float or array_like
            In the sample's unit. It may be a duration if the sample states that unit.
        kind : str, optional
            The kind of interval, as in `intervals`.
        level : float
            The confidence level.
        given : float, optional
            An age that the unit is known to have reached, which gives S(time) / S(given). Both
            are counted from new.
        at : mapping, optional
            A value for each covariate's column, if the model has any.
        simulations : int, optional
            The number of simulations, as in `intervals`.
        seed : int or numpy.random.Generator
            The source of their random numbers.

        Returns
        -------
        Interval
            Shaped like ``time``. For ``bayes`` the estimate is the posterior median.

        Raises
        ------
        InputError
            If a time is before the given age, or is not positive although the family's are.

        Examples
        --------
        >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
        >>> life = rp.fit(sample, "weibull")
        >>> life.reliability([20, 40], "log-wald").estimate.round(2)
        array([0.95, 0.66])
        >>> round(life.reliability(40, given=20).estimate, 2)
        0.7
        """
        times = self._times("time", time)
        settings = self._covariates(at)
        if self.family.positive_times and times.min() <= 0:
            raise InputError(f"Reliability needs a positive time, not {times.min():g}.")
        age = None if given is None else self._given_age(given, times.min())
        targets = [ReliabilityTarget(one, settings, age) for one in times.ravel().tolist()]
        found = self._intervals(targets, kind, level, simulations, seed)
        return self._questioning(at, self._stacked(found, times.shape))

    def forecast(
        self,
        duration: ArrayLike,
        kind: str | None = None,
        level: float = 0.95,
        *,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Interval:
        """Predict how many of the right-censored units will fail if each runs for longer.

        Each unit keeps its own age and covariates, and none is replaced.

        Parameters
        ----------
        duration : float or array_like
            The further service of each unit, given as the time of `reliability` is.
        kind : str, optional
            The kind of interval for the share that fails, as in `intervals`.
        level : float
            The chance that the limits should have of holding the number.
        simulations : int, optional
            The number of simulations, as in `intervals`.
        seed : int or numpy.random.Generator
            The source of their random numbers.

        Returns
        -------
        Interval
            Shaped like ``duration``. The estimate is the expected number. The limits are for the
            number that will really fail: they allow for chance as well as for the fit's error.

        Raises
        ------
        InputError
            If a duration is not positive, or the sample has no survivors.

        Examples
        --------
        >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
        >>> life = rp.fit(sample, "weibull")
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
        for lasting in self._intervals(targets, kind, level, simulations, seed):
            failing = 1 - lasting.estimate
            lower, upper = count_limits(
                survivors, failing, 1 - lasting.upper, 1 - lasting.lower, lasting.level
            )
            counts.append(replace(lasting, estimate=survivors * failing, lower=lower, upper=upper))
        return self._stacked(counts, spans.shape)

    def goodness_of_fit(self, simulations: int = 999, seed: Seed = 0) -> GoodnessOfFit:
        """Test the model by simulating the same life test from it and fitting each repeat.

        Parameters
        ----------
        simulations : int
            The number of repeats.
        seed : int or numpy.random.Generator
            The source of their random numbers.

        Returns
        -------
        GoodnessOfFit
            The Kolmogorov-Smirnov statistic and its p-value, which are NaN without an estimate.

        Raises
        ------
        InputError
            If the test cannot be repeated, as with inspections, delayed entry or fractional
            weights.

        Examples
        --------
        >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
        >>> life = rp.fit(sample, "weibull")
        >>> life.goodness_of_fit().p_value > 0.05
        True
        """
        simulations = whole_number("simulations", simulations, 1, MAX_REPLICATIONS)
        rng = random_generator(seed)
        found = bootstrap_test(self._problem, self.method, self._estimate, simulations, rng)
        return replace(
            found,
            statistic=self._unbatched(found.statistic),
            p_value=self._unbatched(found.p_value),
            failed=self._unbatched(found.failed),
        )

    def to_dict(
        self,
        kind: str | None = None,
        level: float = 0.95,
        *,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> dict[str, Any]:
        """Return the record that ``replication fit --json`` prints.

        Parameters
        ----------
        kind : str, optional
            The kind of interval, as in `intervals`.
        level : float
            The confidence level.
        simulations : int, optional
            The number of simulations, as in `intervals`.
        seed : int or numpy.random.Generator
            The source of their random numbers.

        Returns
        -------
        dict
            The keys are listed in the manual's page on fitting. A number that does not exist, or
            a limit that the data leave open, is None.

        Raises
        ------
        InputError
            If the sample is a batch.

        Examples
        --------
        >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
        >>> life = rp.fit(sample, "weibull")
        >>> record = life.to_dict("profile")
        >>> record["status"], round(record["parameters"]["shape"]["lower"], 2)
        ('ok', 1.25)
        """
        if self.sample.is_batch:
            raise InputError("to_dict is for the fit of a single sample, not of a batch.")
        found = self.intervals(kind, level, simulations=simulations, seed=seed)
        # All the parameters' intervals have one kind, level and note.
        first = next(iter(found.values()))
        record = {
            "distribution": self.distribution,
            "method": self.method,
            "status": self.status,
            "message": self.message,
            "loglik": summary.finite_or_none(self.loglik),
            "aic": summary.finite_or_none(self.aic),
            "parameters": {name: self._entry(name, found.get(name)) for name in self.estimates},
            "fixed": list(self.fixed),
            "interval": {"kind": first.kind, "level": first.level, "note": first.note},
            "sample": self.sample.describe(),
            "warnings": [*self.warnings, *first.warnings],
        }
        if self.family.text:
            record["survival"] = self.family.text
        temperatures = [term for term in self.sample.terms if term.temperature_unit]
        if temperatures:
            record["units"] = {term.column: term.temperature_unit for term in temperatures}
        record["format_version"] = summary.FORMAT_VERSION
        return record

    def to_frame(
        self,
        kind: str | None = None,
        level: float = 0.95,
        *,
        simulations: int | None = None,
        seed: Seed = 0,
    ) -> Any:
        """Return the estimates and their intervals as a table.

        Parameters
        ----------
        kind : str, optional
            The kind of interval, as in `intervals`.
        level : float
            The confidence level.
        simulations : int, optional
            The number of simulations, as in `intervals`.
        seed : int or numpy.random.Generator
            The source of their random numbers.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter, with ``estimate``, ``se``, ``lower`` and ``upper``. Its
            ``attrs`` hold the status, the kind and level of the intervals, and the warnings. A
            batch instead gives a row for each replication: its estimates, ``loglik`` and
            ``status``.

        Examples
        --------
        >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
        >>> life = rp.fit(sample, "weibull")
        >>> life.to_frame("profile").loc["shape"].round(2).tolist()
        [2.9, 1.08, 1.25, 5.52]
        """
        import pandas as pd  # slow to import

        if self.sample.is_batch:
            columns = self.estimates | {"loglik": self.loglik, "status": self.status}
            return pd.DataFrame(columns).rename_axis("replication")
        found = self.intervals(kind, level, simulations=simulations, seed=seed)
        columns = {
            "estimate": self.estimates,
            "se": self.standard_errors,
            "lower": {name: interval.lower for name, interval in found.items()},
            "upper": {name: interval.upper for name, interval in found.items()},
        }
        frame = pd.DataFrame(columns).rename_axis("parameter")
        first = next(iter(found.values()))
        frame.attrs = {
            "status": self.status,
            "interval": first.kind,
            "level": first.level,
            "warnings": [*self.warnings, *first.warnings],
        }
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
        """Draw a probability plot with a confidence band.

        Time runs across. A location-scale family is straight on its own paper; any other model is
        a curve on Weibull paper. The band holds at each height separately.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        kind : str, optional
            The kind of interval, as in `intervals`.
        level : float
            The confidence level.
        at : mapping, optional
            The covariates to which every unit is moved; by default their means and reference
            levels.
        simulations : int, optional
            The number of simulations, as in `intervals`.
        seed : int or numpy.random.Generator
            The source of their random numbers.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        InputError
            If the sample is a batch, or there is no estimate.

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> sample = rp.Sample.type2([17, 29, 33, 42, 46, 52], n=10)
        >>> life = rp.fit(sample, "weibull")
        >>> life.plot(Figure().subplots(), "log-wald").get_ylabel()
        'percent failed'
        """
        if self.sample.is_batch:
            raise InputError("plot is for the fit of a single sample, not of a batch.")
        if not self._estimate.exists[0]:
            raise InputError(f"There is no fit to plot. {self.message}")
        if ax is None:
            from matplotlib import pyplot  # slow to import

            ax = pyplot.figure(layout="constrained").subplots()
        elif not hasattr(ax, "set_yscale"):
            raise InputError(f"ax must be Matplotlib axes, not {ax!r}.")
        at = self.sample.typical_covariates() | by_name("covariate values", at)

        def quantiles(shares: Floats) -> Interval:
            return self.quantile(shares, kind, level, at=at, simulations=simulations, seed=seed)

        plots.probability_plot(ax, self._problem, self.estimates, self._covariates(at), quantiles)
        return ax

    def __repr__(self) -> str:
        return self._table.text()

    def _repr_html_(self) -> str:
        """Return the table that a notebook shows."""
        return self._table.html()

    @cached_property
    def _table(self) -> summary.Summary:
        """Summarise the fit with its default intervals, or a batch by its estimates' moments."""
        if self.sample.is_batch:
            free = {name: self.estimates[name] for name in self._problem.free}
            return summary.of_batch(self.sample, self.family, self.method, free, self.status)
        return summary.of_fit(self.sample, self.family, self.to_dict())

    # From the user's arguments.

    def _times(self, name: str, given: Any) -> Floats:
        """Return an argument's numbers or durations as times in the sample's unit."""
        if durations.are_durations(given):
            if self.sample.time_unit not in durations.SECONDS_IN:
                raise InputError(f"The sample's times are plain numbers, so {name} must be too.")
            given = durations.measure(name, given, self.sample.time_unit)
        return _finite_numbers(name, given)

    def _given_age(self, given: Any, earliest_time: float) -> float | None:
        """Check the age that a reliability is conditional on; None stands for a new unit."""
        ages = self._times("given", given)
        if ages.size != 1 or (self.family.positive_times and ages.item() < 0):
            raise InputError(f"given must be one age, not {given!r}.")
        age = ages.item()
        if earliest_time < age:
            raise InputError(
                f"The time {earliest_time:g} is before the given age {age:g}. Both count from new: "
                f"for {earliest_time:g} more, ask for the time {age + earliest_time:g}."
            )
        if age == 0 and self.family.positive_times:
            return None
        return age

    def _covariates(self, at: Mapping[str, Any] | None) -> dict[str, float]:
        """Turn a value for each column of the data into one for each covariate of the model."""
        return covariates.settings(self.sample.terms, by_name("covariate values", at))

    def _intervals(
        self,
        targets: Sequence[Target],
        kind: str | None,
        level: float,
        simulations: int | None,
        seed: Seed,
    ) -> list[Interval]:
        """Return each target's interval, which still has its batch axis."""
        return intervals(
            self._problem, self.method, self._estimate, targets, kind, level, simulations, seed
        )

    # To the user's results.

    def _unbatched(self, values: np.ndarray) -> Any:
        """Drop the batch axis if the sample has none, which may leave a Python number or text."""
        if self.sample.is_batch:
            return values
        return values.item() if values.ndim == 1 else values[0]

    def _unbatched_interval(self, interval: Interval) -> Interval:
        """Drop the batch axis of an interval's three arrays, if the sample has none."""
        return replace(
            interval,
            estimate=self._unbatched(interval.estimate),
            lower=self._unbatched(interval.lower),
            upper=self._unbatched(interval.upper),
        )

    def _questioning(self, at: Mapping[str, Any] | None, interval: Interval) -> Interval:
        """Add a warning to a prediction if a temperature in ``at`` seems to be in another unit."""
        terms = self.sample.terms
        if not any(term.temperature_unit for term in terms):
            return interval
        given = by_name("covariate values", at)
        doubts = covariates.warnings_about_settings(terms, given, self.sample.typical_covariates())
        return replace(interval, warnings=(*interval.warnings, *doubts))

    def _stacked(self, found: list[Interval], shape: tuple[int, ...]) -> Interval:
        """Join the intervals of several targets into one, in the shape that they were asked in."""

        def joined(arrays: list[Floats]) -> Floats:
            return np.column_stack(arrays).reshape(-1, *shape)

        whole = replace(
            found[0],
            estimate=joined([interval.estimate for interval in found]),
            lower=joined([interval.lower for interval in found]),
            upper=joined([interval.upper for interval in found]),
        )
        return self._unbatched_interval(whole)

    def _entry(self, name: str, interval: Interval | None) -> dict[str, float | None]:
        """Return a parameter's entry in `to_dict`. A fixed one has no interval."""
        entry = {
            "estimate": summary.finite_or_none(self.estimates[name]),
            "se": summary.finite_or_none(self.standard_errors[name]),
        }
        if interval is None:
            return entry | {"lower": None, "upper": None}
        return entry | summary.limits_of(interval)


def _finite_numbers(name: str, given: Any) -> Floats:
    """Return an argument as finite numbers, in the shape in which it was given."""
    try:
        shape = np.shape(given)
    except ValueError:
        raise InputError(f"{name} must be a number or an array of numbers.") from None
    return checks.finite(name, np.ravel(given)).reshape(shape)
