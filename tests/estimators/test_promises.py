"""Intervals and tests keep their level, or say that they may not."""

import numpy as np
import pytest
from scipy import stats
from support import CASES

import replication as rp
from benchmarks.life_tests import Setting
from replication.datasets import FANS
from replication.samples.rounding import Rounding, grid_step

FAULTS = CASES / "faults"


def coverage(found, truth):
    return np.mean(((found.lower <= truth) & (truth <= found.upper))[~np.isnan(found.lower)])


def fitted(model, scheme, size):
    setting = Setting(model, scheme)
    return setting, setting.fit(setting.run(np.random.default_rng(1), size))


@pytest.mark.parametrize("kind", [None, "profile"])
def test_reliability_before_the_first_failure_has_a_limit(kind):
    found = rp.fit(FANS.sample(), "exponential").reliability(100, kind)
    assert (found.lower, found.upper) == pytest.approx((0.98559, 1), abs=1e-5)
    assert "may cover less" in found.warnings[0] in found.note


def test_a_deviance_that_levels_off_sets_no_limit():
    fit = rp.fit(rp.read_sample(FAULTS / "open_profile.csv"), "exponential")
    assert fit.intervals("profile")["sigma"].upper == fit.intervals()["sigma"].upper == np.inf
    far = rp.fit(fit.sample, "exponential", fixed={"sigma": 1e4})
    assert 2 * (fit.loglik - far.loglik) == pytest.approx(2.762, abs=1e-3)


@pytest.mark.parametrize("fixed", [{"b": 14.71061806792334}, {"a": 0.3, "b": 14.7}])
def test_a_regression_that_can_spike_has_no_estimate(fixed):
    sample = rp.read_sample(FAULTS / "unbounded_skew_t.csv", covariates=["x1"])
    assert rp.fit(sample, "jfst", fixed=fixed).status == "no_estimate"


@pytest.mark.parametrize(
    "scheme", ["Type-I, half of 20", "random, 100", "delayed entry, 30", "rounded, 100"]
)
def test_early_life_under_a_threshold_is_covered(scheme):
    setting, fit = fitted("exponential", scheme, 1_000)
    assert coverage(fit.intervals(simulations=399)["theta"], 5.3) > 0.92
    assert coverage(fit.quantile(0.01, simulations=399), setting.life(0.01)) > 0.92


def test_thresholds_of_two_causes_are_covered():
    _, fit = fitted("exponential", "2 causes, 15 of 20", 400)
    assert coverage(fit.quantile(0.1, simulations=199), 5.3 - 5 * np.log(0.9)) > 0.92


def test_the_thresholds_own_pivots_against_the_closed_form():
    # An entry before the threshold changes nothing, but leaves the sample without a scheme.
    times = 100 + np.pi * np.array([1.11, 1.3, np.sqrt(3), 2.2, 2.9, 4.0])
    fit = rp.fit(rp.Sample.from_rows(times, entry=[0, 0, 0, 0, 0, 1]), "exponential")
    found, total = fit.intervals(simulations=400_000), (times - times[0]).sum()
    sigma = 2 * total / stats.chi2.ppf([0.975, 0.025], 10)
    theta = times[0] - total / 30 * stats.f.ppf([0.975, 0.025], 2, 10)
    assert [found["sigma"].lower, found["sigma"].upper] == pytest.approx(sigma, rel=0.01)
    assert [found["theta"].lower, found["theta"].upper] == pytest.approx(theta, abs=0.04)


def test_five_failures_of_ten_are_covered_once_the_cut_off_is_adjusted():
    _, fit = fitted("gamma", "5 of 10", 1_500)
    default, plain = (fit.intervals(kind, only="shape")["shape"] for kind in (None, "profile"))
    assert (default.kind, default.warnings) == ("adjusted", ())
    assert coverage(plain, 2) < 0.91 < 0.93 < coverage(default, 2)
    assert "few failures" in plain.warnings[0]


def test_the_default_goes_by_failures_and_not_by_rows():
    times = np.random.default_rng(1).uniform(1, 100, 23_000)
    fit = rp.fit(rp.Sample.from_rows(times, np.arange(23_000) < 5), "weibull")
    assert fit.intervals(only="shape")["shape"].kind == "profile"


def test_the_threshold_is_announced():
    assert "fixed={'theta': 0}" in repr(rp.fit(FANS.sample(), "exponential"))
    assert rp.fit(FANS.sample(), "exponential", fixed={"theta": 0}).warnings == ()


def test_a_lost_standard_error_is_announced():
    fit = rp.fit(rp.Sample.complete(370 + np.array([-1.3, -0.2, 0.1, 0.9, 1.4])), "gompertz")
    assert (fit.status, fit.warnings) == (
        "ok",
        ("No standard error could be computed for alpha, beta.",),
    )


def test_coarse_rounding_is_announced_and_fine_rounding_is_not():
    lives = 10 * np.random.default_rng(1).weibull(2, 300)
    assert (
        "about 5 apart" in rp.fit(rp.Sample.complete(5 * np.ceil(lives / 5)), "weibull").warnings[0]
    )
    assert rp.fit(rp.Sample.complete(lives.round(1)), "weibull").warnings == ()


@pytest.mark.parametrize("step", [1, 0.1, 0.37, 24, 1 / 60, 1e-9, 2.5e6])
def test_the_rounding_step_is_found_in_any_unit(step):
    lives = 300 * np.random.default_rng(1).weibull(2, (2, 100))
    found = grid_step(rp.Sample.complete(step * np.array([np.ceil(lives[0]), lives[1]])))
    assert found == pytest.approx([step, 0], rel=1e-9, abs=0)


def test_significant_digits_are_repeated():
    lives = 30 * np.random.default_rng(1).weibull(1, 200)
    recorded = np.array([float(f"{life:.2g}") for life in lives[lives > 1]])
    assert Rounding.of(rp.Sample.complete(recorded)).apply(lives[lives > 1]) == pytest.approx(
        recorded
    )


def test_rounded_times_do_not_reject_a_true_model():
    fit = rp.fit(rp.read_sample(FAULTS / "rounded_times.csv"), "weibull")
    assert fit.goodness_of_fit().p_value == pytest.approx(0.58, abs=0.07)


@pytest.mark.parametrize("scheme", ["random, 20", "rounded, 100"])
def test_the_test_rejects_a_true_model_about_as_often_as_it_says(scheme):
    _, fit = fitted("weibull", scheme, 800)
    assert 0.03 <= np.mean(fit.goodness_of_fit(39).p_value <= 0.05) <= 0.07


def test_pivots_warn_where_they_are_not_exact_and_failures_are_few():
    fit = rp.fit(rp.Sample.type2([1.3, 2.1, 3.7, 4.4, 5.9], n=10), "loglogistic")
    assert "no exact pivot" in fit.reliability(4, given=2, simulations=99).warnings[0]
    assert fit.reliability(4, simulations=99).warnings == ()
