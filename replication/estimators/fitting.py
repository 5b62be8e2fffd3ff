"""The function `fit`, through which every estimator is reached."""

from collections.abc import Mapping
from typing import Any

from replication.distributions import get_distribution
from replication.distributions.base import Distribution
from replication.distributions.naming import check_values
from replication.errors import InputError
from replication.estimators.methods.registry import check_method, solve
from replication.estimators.problem import Problem
from replication.estimators.result import Fit
from replication.samples.foreign import as_sample


def fit(
    sample: Any,
    distribution: str | Distribution,
    method: str = "ml",
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Fit a lifetime distribution to a sample, or to every replication of a batch.

    Parameters
    ----------
    sample : Sample, DataFrame, Series or scipy.stats.CensoredData
        A pandas object is read as `read_sample` reads it.
    distribution : str or family
        ``weibull``, ``lognormal``, ``loglogistic``, ``normal``, ``gamma``, ``exponential``,
        ``jfst``, ``skewnormal``, ``muth``, ``gompertz`` or ``gompertz-hazard``; or a family
        from `define`.
    method : str
        ``ml`` (maximum likelihood), ``mml`` (modified ML), ``amle`` or ``amle-linear``
        (approximate ML), ``blue`` (best linear unbiased), ``ls`` (least squares), ``msp``
        (maximum spacing) or ``bayes``.
    fixed : mapping, optional
        The parameters whose values are known, by name.
    **options
        For ``amle``, ``amle-linear`` and ``blue``: ``location``, one of ``first``, ``unbiased``,
        ``min-mse`` (the AMLEs' default) and ``blue`` (the BLUE's).
        For ``bayes``: ``prior``, from parameter name to a gamma law's (shape, rate), and
        ``loss``, one of ``squared``, ``linex:NU`` and ``entropy:Q``.

    Returns
    -------
    Fit
        Check its ``status``: an estimate that does not exist is NaN, with the reason in
        ``message``.

    Raises
    ------
    InputError
        If the request makes no sense, or the method is not defined for this sample.

    Examples
    --------
    >>> fluid = rp.Sample.progressive(
    ...     [0.19, 0.78, 0.96, 1.31, 2.78, 4.85, 6.5, 7.35],
    ...     removed=[0, 0, 3, 0, 3, 0, 0, 5],
    ... )
    >>> result = rp.fit(fluid, "weibull")
    >>> result.status
    'ok'
    >>> round(result.estimates["shape"], 4), round(result.loglik, 4)
    (0.9743, -25.6503)
    >>> rp.fit(rp.Sample.type2([13760], n=1), "weibull").status
    'no_estimate'
    """
    sample = as_sample(sample, "fit")
    family = get_distribution(distribution)
    known: dict[str, float] = {}
    if fixed is not None:
        known = check_values(family, fixed, sample.covariate_names, sample.causes)
    given_options = {name: value for name, value in options.items() if value is not None}
    problem = Problem(sample, family, known, given_options)
    if not problem.free:
        raise InputError("Every parameter is fixed, so there is nothing to estimate.")
    check_method(method, problem)
    estimate = solve(problem, method)
    return Fit(problem, method, estimate)
