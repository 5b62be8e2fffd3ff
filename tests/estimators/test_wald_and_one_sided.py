"""The delta method and the bound without failures, against computations by hand."""

import numpy as np
import pytest
from scipy import stats
from support import simulated

import replication as rp

SCORES = stats.norm.ppf([0.05, 0.95])
UNFAILED = rp.Sample.from_rows([1500, 2000, 2600], [0, 0, 0], [4, 3, 3])
TIME_ON_TEST = 19_800


def ends(interval):
    return [interval.lower, interval.upper]


@pytest.mark.parametrize("fixed", [None, {"mu": 0.8}, {"sigma": 0.6}])
def test_the_delta_method_for_a_lognormal_life(fixed):
    fit = rp.fit(simulated("lognormal"), "lognormal", fixed=fixed)
    mu, sigma = fit.estimates.values()

    def reach(gradient):
        return SCORES * np.sqrt(gradient @ fit.covariance @ gradient)

    z = stats.norm.ppf(0.1)
    life = np.exp(mu + z * sigma)
    assert ends(fit.quantile(0.1, "log-wald", 0.9)) == pytest.approx(life * np.exp(reach([1, z])))
    assert ends(fit.quantile(0.1, "wald", 0.9)) == pytest.approx(life * (1 + reach([1, z])))
    mean = np.exp(mu + sigma**2 / 2 + reach([1, sigma]))
    assert ends(fit.mean("log-wald", 0.9)) == pytest.approx(mean)
    reliability = 0.9 + stats.norm.pdf(z) / sigma * reach([1, z])
    assert ends(fit.reliability(life, "wald", 0.9)) == pytest.approx(reliability)


def test_log_wald_takes_no_logarithm_of_what_may_be_negative():
    fit = rp.fit(simulated("normal"), "normal")
    for ask in (lambda kind: fit.intervals(kind)["mu"], fit.mean, lambda k: fit.quantile(0.1, k)):
        assert ends(ask("log-wald")) == ends(ask("wald"))


def test_only_log_wald_stops_at_the_end_of_a_parameters_range():
    fit = rp.fit(rp.Sample.complete([0.3, 0.9, 1.0, 1.3, 2.9]), "muth")
    assert fit.intervals("log-wald")["alpha"].upper == 1 < fit.intervals("wald")["alpha"].upper


def test_a_fit_without_standard_errors_has_no_wald_limits():
    fit = rp.fit(rp.Sample.complete([1, 2, 4, 9, 25, 70]), "gompertz-hazard")
    found = fit.quantile(0.5, "wald")
    assert found.estimate == pytest.approx(111 / 6 * np.log(2))
    assert np.isnan(ends(found)).all()


def test_a_reliability_that_is_certain_has_no_width():
    fit = rp.fit(simulated("weibull"), "weibull")
    assert ends(fit.reliability(2, "log-wald", given=2)) == [1, 1]


@pytest.mark.parametrize("level", [0.5, 0.9, 0.999])
def test_the_exponential_bound_without_failures(level):
    least_mean = TIME_ON_TEST / -np.log(1 - level)
    fit = rp.fit(UNFAILED, "exponential", fixed={"theta": 0})
    assert ends(fit.intervals(level=level)["sigma"]) == pytest.approx([least_mean, np.inf])
    found = fit.reliability(3_000, level=level, given=2_000)
    assert ends(found) == pytest.approx([np.exp(-1_000 / least_mean), 1])
    assert (np.isnan(found.estimate), found.note) == (True, "")
    by_rate = rp.fit(UNFAILED, rp.define("exponential", "exp(-rate * t)"))
    assert ends(by_rate.intervals(level=level)["rate"]) == pytest.approx([0, 1 / least_mean])
    assert ends(by_rate.mean(level=level)) == pytest.approx([least_mean, np.inf])


@pytest.mark.parametrize("unit", [1e-90, 1e90])
def test_the_bound_is_found_in_any_unit(unit):
    fit = rp.fit(rp.Sample.from_rows([unit], [0], [3]), "weibull", fixed={"shape": 1})
    assert fit.intervals()["scale"].lower / unit == pytest.approx(3 / np.log(20))


def test_the_bound_of_a_location_may_be_negative():
    fit = rp.fit(rp.Sample.from_rows([1], [0]), "normal", fixed={"sigma": 10})
    assert ends(fit.intervals()["mu"]) == pytest.approx([1 + 10 * stats.norm.ppf(0.05), np.inf])


def test_there_is_no_bound_where_no_value_is_excluded():
    # Whatever sigma is, a unit outlives 1 with a chance above a half.
    fit = rp.fit(rp.Sample.from_rows([1], [0]), "normal", fixed={"mu": 5})
    assert np.isnan(ends(fit.intervals()["sigma"])).all()
