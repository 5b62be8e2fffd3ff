"""Simulated life tests.

The cumulative hazard at a unit's failure is standard exponential, whatever the law. So a scheme
draws its failures on that scale, where their spacings are independent, and the family maps them to
times. Only the failures that the test would see are drawn.
"""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions import get_distribution
from replication.distributions.base import Distribution, Values
from replication.distributions.causes import time_at_total_hazard
from replication.distributions.naming import causes_named_in, check_values, values_for_cause
from replication.errors import InputError, by_name, random_generator, whole_number
from replication.limits import MAX_REPLICATIONS, MAX_SIMULATED_TIMES
from replication.samples import BinomialRemovals, Levels, Progressive, Sample
from replication.samples.notation import Plan
from replication.samples.timed import Adaptive, Timed


def simulate(
    distribution: str | Distribution,
    parameters: Values,
    scheme: Plan,
    replications: int | None = None,
    seed: int | np.random.Generator | None = None,
) -> Sample:
    """Run a life test on the computer.

    Parameters
    ----------
    distribution : str or a family from `define`
        As in `fit`.
    parameters : mapping
        Every parameter's true value. Names such as ``alpha[1]`` and ``alpha[2]`` give
        independent competing causes.
    scheme : test plan
        One of `Progressive`, `FirstFailure`, `Type1`, `Hybrid`, `Adaptive`,
        `MultiplyType2`, `Levels` or `BinomialRemovals`.
    replications : int, optional
        The size of the batch. By default, a single sample.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same sample. By default every call differs.

    Returns
    -------
    Sample
        What the test would record. `fit` takes a batch as it takes one sample.

    Raises
    ------
    InputError
        If a value is missing or out of range, or the batch would be too large.

    Examples
    --------
    >>> plan = rp.Progressive.type2(30, 24)
    >>> rp.simulate("weibull", {"shape": 2, "scale": 100}, plan, 1000, seed=1)
    <Sample: 1,000 replications of Type-II censoring, 24 failures among 30 units>
    """
    if not isinstance(scheme, Plan):
        raise InputError(
            f"scheme must be a test plan such as Progressive([2, 0, 3]), not {scheme!r}."
        )
    parameters = by_name("parameter values", parameters)
    family = get_distribution(distribution)
    causes = causes_named_in(parameters)
    covariates = tuple(scheme.covariates) if isinstance(scheme, Levels) else ()
    values = check_values(family, parameters, covariates, causes, complete=True)
    size = 1 if replications is None else replications
    most = min(MAX_REPLICATIONS, MAX_SIMULATED_TIMES // most_failures(scheme))
    size = whole_number("replications", size, 1, most)
    sample = draw_sample(family, values, causes, scheme, random_generator(seed), size)
    return sample[0] if replications is None else sample


def most_failures(scheme: Plan) -> int:
    """Return the largest number of failures that one test can time."""
    return scheme.most_failures if isinstance(scheme, Timed) else scheme.m


def draw_sample(
    family: Distribution,
    values: Values,
    causes: tuple[str, ...],
    scheme: Plan,
    rng: np.random.Generator,
    size: int,
) -> Sample:
    """Simulate a batch of ``size`` tests, from values that have been checked."""
    covariates = scheme.failure_covariates if isinstance(scheme, Levels) else {}
    laws = [family.at(own, covariates) for own in values_for_cause(values, causes)]

    def times_at(hazards: Floats) -> Floats:
        if len(laws) == 1:
            return family.draw(hazards, laws[0])
        return time_at_total_hazard(family, laws, hazards)

    if isinstance(scheme, Timed):
        times = times_at(scheme.draw_hazards(rng, size, hazard_at_stop(family, laws, scheme)))
        sample = Sample.under(scheme, times)
        times = times[:, : len(sample.failed)]
    elif isinstance(scheme, BinomialRemovals):
        removed = scheme.draw_removals(rng, size)
        at_risk = np.cumsum(removed[:, ::-1] + 1, axis=1)[:, ::-1]
        spacings = rng.standard_exponential(removed.shape) / at_risk
        times = times_at(np.cumsum(spacings, axis=1))
        sample = Sample.progressive(times, removed)
    else:
        times = times_at(scheme.draw_hazards(rng, size))
        sample = Sample.observe(scheme, times)
    if not causes:
        return sample
    if len(sample.left) or len(sample.interval):
        raise InputError(f"Causes need every failure timed: use a {Progressive.__name__} scheme.")
    return replace(sample, causes=causes, cause=_draw_causes(family, laws, times, rng))


def hazard_at_stop(family: Distribution, laws: list[Values], scheme: Timed) -> float:
    """Return the causes' total cumulative hazard at the scheme's time ``stop``."""
    if scheme.stop == np.inf:
        return np.inf
    if family.positive_times and scheme.stop <= 0:
        runs_past_stop = isinstance(scheme, Adaptive) or getattr(scheme, "later", False)
        if runs_past_stop:
            return 0.0
        raise InputError(
            f"A test that stops at {scheme.stop:g} sees nothing: stop must be positive."
        )
    stop = np.array([float(scheme.stop)])
    return -float(sum(family.logsf(stop, law)[0] for law in laws))


def _draw_causes(
    family: Distribution, laws: list[Values], times: Floats, rng: np.random.Generator
) -> Ints:
    """Draw each failure's cause, whose chance is its share of the hazard at that time."""
    log_hazards = np.stack([family.logpdf(times, law) - family.logsf(times, law) for law in laws])
    # The largest of the logarithms, each plus a Gumbel variable, has just those chances.
    return np.argmax(log_hazards + rng.gumbel(size=log_hazards.shape), axis=0)
