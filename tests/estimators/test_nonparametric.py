import numpy as np
import pytest
from scipy import optimize, stats
from support import TRUTH, scipy_law, simulated

import replication as rp
from replication.datasets import FANS, MGUS
from replication.estimators.nonparametric import cumulative_incidence, total_time_on_test, turnbull


@pytest.mark.parametrize("estimate", [rp.kaplan_meier, turnbull])
def test_against_scipys_kaplan_meier(estimate):
    sample = FANS.sample()
    expected = stats.ecdf(stats.CensoredData(sample.times, right=sample.right.time[0])).sf
    times, survival = estimate(sample)
    np.testing.assert_allclose(survival, expected.evaluate(times), atol=1e-4)
    assert list(times) == sorted(set(sample.times))


def test_turnbull_shares_out_a_wide_interval():
    # The unit in (0, 2] tells nothing about which half, so the others' 1 to 3 split decides.
    times, survival = turnbull(rp.Sample.from_rows([0, 1, 0], count=[1, 3, 5], upper=[1, 2, 2]))
    np.testing.assert_allclose([times, survival], [[1, 2], [0.75, 0]], atol=1e-4)


def test_cumulative_incidence_against_survfit():
    times, curves = cumulative_incidence(MGUS.sample())
    at = np.searchsorted(times, [60, 120, 240], side="right") - 1
    # survfit on mgus2, survival 3.5-3.
    np.testing.assert_allclose(curves["death"][at], [0.3203670103, 0.5318177041, 0.7240279761])
    np.testing.assert_allclose(
        curves["progression"][at], [0.03410371297, 0.06372216801, 0.09981371594]
    )


def test_total_time_on_test_by_hand():
    np.testing.assert_allclose(
        total_time_on_test(rp.Sample.complete([1, 2, 4])),
        [[0, 1 / 3, 2 / 3, 1], [0, 3 / 7, 5 / 7, 1]],
    )


def test_total_time_on_test_refuses_a_sample_without_failures():
    with pytest.raises(rp.InputError, match="nothing failed"):
        total_time_on_test(rp.Sample.from_rows([3, 5], status=[0, 0]))


def test_ks_distance_against_scipy():
    fit = rp.fit(rp.Sample.complete(simulated("gamma", "complete").times.round(1)), "gamma")
    law, arguments = scipy_law("gamma", fit.estimates)
    assert fit.goodness_of_fit(19).statistic == pytest.approx(
        stats.kstest(fit.sample.times, law.cdf, arguments).statistic
    )


def test_the_test_has_uniform_p_values_under_censoring_and_finds_a_wrong_model():
    true = rp.fit(simulated("weibull", "progressive", 300), "weibull").goodness_of_fit(39, seed=1)
    assert stats.chisquare(np.histogram(true.p_value - 0.01, 5, (0, 1))[0]).pvalue > 0.001
    wrong = rp.simulate("lognormal", TRUTH["lognormal"], rp.Progressive.type2(400, 300), seed=1)
    assert rp.fit(wrong, "gompertz").goodness_of_fit(99).p_value == 0.01


def test_kaplan_meier_limits_against_scipy():
    rng = np.random.default_rng(1)
    times, censored = rng.integers(1, 30, 60), rng.random(60) < 0.4
    times[0], censored[0] = 40, True
    data = stats.CensoredData.right_censored(times, censored)
    at, _, lower, upper = rp.kaplan_meier(data, level=0.9)
    expected = stats.ecdf(data).sf.confidence_interval(0.9, method="log-log")
    np.testing.assert_allclose(
        [lower, upper], [expected.low.evaluate(at), expected.high.evaluate(at)]
    )


def test_turnbull_on_single_inspections_is_isotonic_regression():
    rng = np.random.default_rng(1)
    visit = np.sort(rng.uniform(0, 2, 300))
    dead = rng.exponential(size=300) < visit
    sample = rp.Sample.from_rows(np.where(dead, 0, visit), upper=np.where(dead, visit, np.inf))
    times, survival = rp.turnbull(sample)
    expected = optimize.isotonic_regression(1.0 * dead).x[np.searchsorted(visit, times)]
    np.testing.assert_allclose(1 - survival, expected, atol=1e-4)
