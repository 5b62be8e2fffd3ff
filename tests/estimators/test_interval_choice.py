"""Which kinds of interval are valid, which is the default, and when one warns.

The expectations are those of the table of intervals in the manual's page on fitting.
"""

import numpy as np
import pytest
from support import simulated

import replication as rp

RATE = {"theta": 0}


def lives(count):
    """Evenly spread quantiles of a Weibull law of shape 2."""
    return np.sqrt(-np.log1p(-(np.arange(count) + 0.5) / count))


def complete(count):
    return rp.Sample.complete(lives(count))


def stopped(failures, survivors, delay=0.01):
    """A test that the clock stops, this long after its last failure."""
    times = lives(failures + survivors)[:failures]
    return rp.Sample.from_rows(
        [*times, times[-1] + delay], [1] * failures + [0], [1] * failures + [survivors]
    )


def with_covariates(count, columns, censored=0):
    settings = np.random.default_rng(1).normal(size=(columns, count))
    named = {f"x{index}": column for index, column in enumerate(settings)}
    return rp.Sample.from_rows(lives(count), np.arange(count) >= censored, covariates=named)


def with_causes(first, second):
    cause = np.random.default_rng(1).permutation(["a"] * first + ["b"] * second)
    return rp.Sample.from_rows(lives(first + second), cause=cause)


def first_interval(fit, kind=None):
    name = next(name for name in fit.estimates if name not in fit.fixed)
    return fit.intervals(kind, only=name, simulations=39)[name]


@pytest.mark.parametrize(
    ("sample", "name", "method", "kind"),
    [
        (complete(2_000), "weibull", "ml", "pivotal"),
        (complete(2_001), "weibull", "ml", "profile"),
        (complete(2_001), "weibull", "mml", "log-wald"),
        (complete(2_001), "exponential", "blue", "pivotal"),
        (complete(20_000), "weibull", "ml", "profile"),
        (complete(20_001), "weibull", "ml", "log-wald"),
        (complete(500), "gamma", "msp", "bootstrap"),
        (complete(501), "gamma", "msp", "log-wald"),
        (stopped(20, 980), "weibull", "msp", "bootstrap"),
        (stopped(20, 981), "weibull", "msp", "log-wald"),
        (complete(40), "skewnormal", "msp", "log-wald"),
        (complete(19), "gamma", "ml", "adjusted"),
        (complete(20), "gamma", "ml", "profile"),
        (stopped(10, 29), "gamma", "ml", "adjusted"),
        (stopped(10, 30), "gamma", "ml", "profile"),
        (stopped(10, 30, delay=0), "gamma", "ml", "adjusted"),
        (with_causes(19, 60), "weibull", "ml", "adjusted"),
        (with_causes(20, 20), "weibull", "ml", "profile"),
        (with_covariates(80, 1, censored=65), "weibull", "ml", "adjusted"),
        (with_covariates(80, 1, censored=50), "weibull", "ml", "profile"),
        # Simulating a regression costs more for each time, the more coefficients it has.
        (with_covariates(750, 6), "lognormal", "ml", "pivotal"),
        (with_covariates(751, 6), "lognormal", "ml", "profile"),
    ],
)
def test_the_default_on_each_side_of_its_limits(sample, name, method, kind):
    assert first_interval(rp.fit(sample, name, method)).kind == kind


@pytest.mark.parametrize(
    ("count", "columns", "censored", "kind"),
    [
        (7_000, 20, 5_000, "profile"),
        (28_000, 20, 27_000, "profile"),
        (28_000, 20, 26_000, "log-wald"),
        (3_000, 5, 2_000, "profile"),
        (56_000, 5, 55_000, "log-wald"),
    ],
)
def test_a_regression_is_profiled_until_that_is_too_much_work(count, columns, censored, kind):
    rng = np.random.default_rng(1)
    named = {f"x{index}": rng.normal(size=count) for index in range(columns)}
    status = rng.permutation(count) >= censored
    sample = rp.Sample.from_rows(lives(count), status, covariates=named)
    assert first_interval(rp.fit(sample, "weibull")).kind == kind


@pytest.mark.parametrize(("count", "kind"), [(300, "profile"), (20_001, "log-wald")])
def test_the_mean_of_a_regression_is_profiled_until_that_is_too_much_work(count, kind):
    fit = rp.fit(with_covariates(count, 8, censored=10), "weibull")
    assert fit.mean(at=dict.fromkeys(fit.sample.covariate_names, 0)).kind == kind


def test_a_search_that_would_take_many_seconds_is_passed_over():
    many_coefficients = rp.fit(with_covariates(400, 9, censored=1), "weibull")
    at = dict.fromkeys(many_coefficients.sample.covariate_names, 0)
    assert many_coefficients.quantile(0.5, at=at).kind == "profile"
    assert many_coefficients.mean(at=at).kind == "log-wald"
    with pytest.raises(rp.InputError, match="beyond 10 parameters"):
        many_coefficients.mean("profile", at=at)
    unknown_shape = rp.fit(with_covariates(1_001, 1), "jfst", fixed={"a": 4})
    assert first_interval(unknown_shape).kind == "log-wald"


@pytest.mark.parametrize(
    ("sample", "name", "options", "kind", "message"),
    [
        (complete(9), "weibull", {}, "hpd", "need method bayes; .* use pivotal, profile, adj"),
        (complete(9), "gompertz", {"method": "bayes"}, "wald", "not go with .* use credible, hpd"),
        (complete(9), "weibull", {"method": "mml"}, "profile", "need method ml; .* use pivotal, b"),
        (complete(9), "gamma", {}, "pivotal", "location-scale family, which the gamma is not"),
        (complete(30), "skewnormal", {}, "pivotal", "need lambda fixed"),
        (stopped(5, 5), "weibull", {}, "pivotal", "need a complete, Type-II"),
        (with_causes(5, 5), "weibull", {}, "pivotal", "of one cause"),
        (rp.Sample.from_rows([2, 3, 5], entry=[0, 1, 1]), "weibull", {}, "bootstrap", "delayed"),
        (rp.Sample.from_rows([1, 2, 4], upper=[2, 3, 6]), "weibull", {}, "bootstrap", "inspected"),
        (rp.Sample.from_rows([0, 2, 4], upper=[3, 2, 4]), "weibull", {}, "bootstrap", "inspected"),
        (stopped(5, 10**8), "weibull", {}, "bootstrap", "unit by unit"),
        (rp.Sample.from_rows([2, 3], [0, 0]), "weibull", {}, "one-sided", "one free parameter"),
        (complete(9), "weibull", {}, "exact", "Unknown interval 'exact'"),
    ],
)
def test_a_kind_that_is_not_valid_says_why(sample, name, options, kind, message):
    with pytest.raises(rp.InputError, match=message):
        rp.fit(sample, name, **options).intervals(kind)


@pytest.mark.parametrize(("level", "least"), [(0.5, 3), (0.9, 19), (0.95, 39), (0.99, 199)])
def test_each_tail_needs_a_simulation_of_its_own(level, least):
    fit = rp.fit(complete(9), "weibull")
    assert np.isfinite(fit.quantile(0.5, level=level, simulations=least).upper)
    with pytest.raises(rp.InputError, match=f"at least {least},"):
        fit.quantile(0.5, level=level, simulations=least - 1)


@pytest.mark.parametrize(
    ("count", "method", "kind", "simulations"),
    [
        (5, "ml", "pivotal", 19_999),
        (200, "ml", "pivotal", 10_000),
        (1_100, "ml", "pivotal", 1_999),
        (5, "ml", "bootstrap", 1_999),
        (5, "ls", "pivotal", 1_999),
    ],
)
def test_the_default_number_of_simulations_falls_with_their_cost(count, method, kind, simulations):
    fit = rp.fit(complete(count), "exponential", method, RATE)
    assert fit.intervals(kind) == fit.intervals(kind, simulations=simulations)


@pytest.mark.parametrize(
    ("kind", "method", "enough"),
    [
        ("adjusted", "ml", 3),
        ("profile", "ml", 20),
        ("bootstrap", "ml", 30),
        ("log-wald", "ml", 100),
        ("wald", "ml", 200),
        ("credible", "bayes", 30),
        ("hpd", "bayes", 30),
    ],
)
def test_each_kind_warns_until_it_has_enough_failures(kind, method, enough):
    assert first_interval(rp.fit(complete(enough), "weibull", method), kind).warnings == ()
    short = first_interval(rp.fit(complete(enough - 1), "weibull", method), kind)
    reason = "few failures, so the priors matter." if method == "bayes" else "few failures."
    assert short.note == f"The {kind} intervals may cover less often than they say: " + (
        f"there are {reason}"
    )


def test_a_profile_stopped_early_by_the_clock_does_not_warn():
    fit = rp.fit(stopped(5, 50), "weibull")
    assert first_interval(fit, "profile").warnings == ()
    assert "few failures" in first_interval(fit, "bootstrap").warnings[0]


@pytest.mark.parametrize(
    ("name", "fixed", "count", "warns"),
    [
        ("weibull", None, 7, True),
        ("weibull", None, 8, False),
        ("normal", None, 7, False),
        ("weibull", {"shape": 2}, 3, False),
    ],
)
def test_a_pivotal_mean_warns_only_where_it_is_not_exact(name, fixed, count, warns):
    fit = rp.fit(complete(count), name, fixed=fixed)
    assert bool(fit.mean(simulations=39).warnings) == warns
    assert fit.quantile(0.1, simulations=39).warnings == ()


@pytest.mark.parametrize(("count", "warns"), [(199, True), (200, False)])
def test_unknown_shapes_warn_below_200_failures(count, warns):
    note = first_interval(rp.fit(complete(count), "skewnormal"), "log-wald").note
    assert ("shapes are hard to estimate" in note) == warns


@pytest.mark.parametrize(
    ("count", "columns", "warns"), [(22, 2, True), (23, 2, False), (62, 4, True), (6, 1, False)]
)
def test_many_coefficients_warn_that_sigma_is_too_small(count, columns, warns):
    note = first_interval(rp.fit(with_covariates(count, columns), "lognormal"), "adjusted").note
    assert (f"{columns + 1} coefficients from so few failures" in note) == warns


def test_a_threshold_warns_of_all_but_the_profiles_of_parameters_from_timed_failures():
    fit = rp.fit(simulated("exponential"), "exponential")
    assert first_interval(fit, "profile").warnings == ()
    untimed = rp.fit(simulated("exponential", "multiply"), "exponential")
    for found in (
        first_interval(fit, "wald"),
        fit.quantile(0.5, "profile"),
        first_interval(untimed, "profile"),
    ):
        assert "the usual theory fails for an estimated threshold" in found.note


@pytest.mark.parametrize("kind", ["pivotal", "profile", "bootstrap", "wald"])
def test_without_an_estimate_there_are_no_limits_and_no_warnings(kind):
    found = first_interval(rp.fit(rp.Sample.complete([2, 2, 2]), "weibull"), kind)
    assert np.isnan([found.estimate, found.lower, found.upper]).all()
    assert found.note == ""


def test_weights_that_add_up_to_less_than_a_unit_have_intervals():
    sample = rp.Sample.from_rows([1, 2, 3], weights=[0.1, 0.1, 0.1])
    found = rp.fit(sample, "exponential", fixed=RATE).intervals("log-wald")["sigma"]
    assert np.log(found.upper / 2) == pytest.approx(1.959964 / np.sqrt(0.3))
    assert rp.fit(sample, "gompertz", "bayes").intervals()["beta"].upper > 0


def test_a_kind_that_simulates_nothing_takes_any_level():
    fit = rp.fit(complete(100), "exponential", fixed=RATE)
    found = fit.mean("wald", 0.99999)
    assert found.upper / found.estimate == pytest.approx(1 + 4.417173 / 10)
    assert fit.mean("profile", 0.99999).upper > found.upper
    with pytest.raises(rp.InputError, match="simulations must be at least 199,999"):
        fit.mean("pivotal", 0.99999)
