"""Intervals for the exponential with a threshold, against the closed forms of its pivots."""

import numpy as np
import pytest
from scipy import stats

import replication as rp

# These lie on no grid, so that they do not look rounded.
TIMES = 100 + np.pi * np.array([1.11, 1.3, np.sqrt(3), 2.2, 2.9, np.e + 1])
TAILS = np.array([0.975, 0.025])
MANY = 200_000


def ends(interval):
    return [interval.lower, interval.upper]


def with_survivors(ages, **columns):
    status = [1] * len(TIMES) + [0] * len(ages)
    return rp.Sample.from_rows([*TIMES, *ages], status, **columns)


@pytest.mark.parametrize(("ages", "degrees"), [([105, 107], 10), ([105, 120], 11)])
def test_a_test_that_runs_on_after_its_last_failure_counts_half_a_failure_more(ages, degrees):
    time_on_test = (np.append(TIMES, ages) - TIMES[0]).sum()
    found = rp.fit(with_survivors(ages), "exponential").intervals(simulations=MANY)
    sigma = 2 * time_on_test / stats.chi2.ppf(TAILS, degrees)
    theta = TIMES[0] - 2 * time_on_test / degrees / 8 * stats.f.ppf(TAILS, 2, degrees)
    assert ends(found["sigma"]) == pytest.approx(sigma, rel=0.015)
    assert ends(found["theta"]) == pytest.approx(theta, abs=0.08)
    assert (found["sigma"].kind, found["sigma"].warnings) == ("pivotal", ())


def test_units_that_left_before_the_first_failure_count_only_while_they_were_there():
    fit = rp.fit(with_survivors([102.5, 102.5, 120]), "exponential", fixed={"sigma": 5})
    long_wait, short_wait = 5 * stats.expon.ppf(TAILS)
    # Seven units were on test back to 102.5, and nine before that.
    lower = 102.5 - (long_wait - 7 * (TIMES[0] - 102.5)) / 9
    upper = TIMES[0] - short_wait / 7
    found = fit.intervals(simulations=MANY)["theta"]
    assert found.lower == pytest.approx(lower, abs=0.03)
    assert found.upper == pytest.approx(upper, abs=0.002)


def test_a_unit_that_enters_late_adds_time_on_test_from_its_entry():
    sample = rp.Sample.from_rows(TIMES, entry=[0, 0, 0, 0, 0, 108])
    time_on_test = (TIMES[:5] - TIMES[0]).sum() + TIMES[5] - 108
    found = rp.fit(sample, "exponential").intervals(simulations=MANY)
    sigma = 2 * time_on_test / stats.chi2.ppf(TAILS, 10)
    theta = TIMES[0] - time_on_test / 5 / 5 * stats.f.ppf(TAILS, 2, 10)
    assert ends(found["sigma"]) == pytest.approx(sigma, rel=0.015)
    assert ends(found["theta"]) == pytest.approx(theta, abs=0.08)


def test_each_cause_has_the_pivots_of_its_own_failures():
    sample = rp.Sample.from_rows(TIMES, cause=list("ababab"))
    found = rp.fit(sample, "exponential").intervals(simulations=MANY)
    # The last failure is of cause b, so for cause a the test runs on.
    for cause, first, degrees in [("a", 0, 5), ("b", 1, 4)]:
        time_on_test = (TIMES[first:] - TIMES[first]).sum()
        sigma = 2 * time_on_test / stats.chi2.ppf(TAILS, degrees)
        assert ends(found[f"sigma[{cause}]"]) == pytest.approx(sigma, rel=0.03)


def test_a_long_type2_test_has_the_same_pivots_without_being_simulated():
    sample = rp.simulate(
        "exponential", {"theta": 1, "sigma": 2}, rp.Progressive.type2(3_000, 2_500), seed=1
    )
    time_on_test = (sample.times - sample.times[0]).sum() + 500 * np.ptp(sample.times)
    found = rp.fit(sample, "exponential").intervals(simulations=MANY)["sigma"]
    assert found.kind == "pivotal"
    assert ends(found) == pytest.approx(2 * time_on_test / stats.chi2.ppf(TAILS, 4_998), rel=1e-3)


@pytest.mark.parametrize("status", [[1, 1, 1, 1, 1, 1], [1, 1, 0, 1, 1, 0]])
def test_rounding_widens_the_threshold_and_the_life_by_half_a_step(status):
    times = np.array([10, 12, 14, 18, 24, 32.0])
    rounded = rp.fit(rp.Sample.from_rows(times, status), "exponential")
    off_grid = rp.fit(rp.Sample.from_rows(times + np.pi * 1e-4, status), "exponential")
    for ask in (lambda fit: fit.intervals()["theta"], lambda fit: fit.quantile(0.3)):
        assert ends(ask(rounded)) == pytest.approx(np.add(ends(ask(off_grid)), [-1, 1]), abs=1e-3)
        assert ask(off_grid).warnings == ()
    assert ends(rounded.intervals()["sigma"]) == pytest.approx(ends(off_grid.intervals()["sigma"]))
    assert "multiples of 2, which blurs the threshold: the" in rounded.quantile(0.3).warnings[0]
    assert "blurs the threshold. They may" in rounded.quantile(0.3, "profile").warnings[-1]


@pytest.mark.parametrize(("last", "is_coarse"), [(501, True), (701, False)])
def test_rounding_counts_when_a_step_is_over_6_percent_of_the_first_wait(last, is_coarse):
    # The step is 1, and the first wait is expected to last sigma / 6, or (last + 5) / 36.
    fit = rp.fit(rp.Sample.complete([1, 2, 3, 3, 2, last]), "exponential")
    assert bool(fit.intervals(simulations=99)["theta"].warnings) == is_coarse


def test_the_profile_of_the_threshold_has_two_degrees_of_freedom():
    fit = rp.fit(rp.Sample.complete(TIMES), "exponential")
    # The deviance is 2 n log(1 + (first - theta) / sigma-hat).
    reach = fit.estimates["sigma"] * np.expm1(stats.chi2.ppf(0.95, 2) / 12)
    found = fit.intervals("profile")["theta"]
    assert ends(found) == pytest.approx([TIMES[0] - reach, TIMES[0]], abs=1e-3)


def test_the_profile_of_the_mean_is_its_range_over_the_likelihood_region():
    fit = rp.fit(rp.Sample.complete(TIMES), "exponential")
    # At each sigma, the region holds the thresholds from `earliest` to the first failure.
    sigma = np.linspace(0.5, 20, 100_001)
    loglik = -6 * np.log(sigma) - (TIMES - TIMES[0]).sum() / sigma
    spare = loglik - fit.loglik + stats.chi2.ppf(0.95, 1) / 2
    earliest = TIMES[0] - spare * sigma / 6
    inside = spare >= 0
    expected = [(earliest + sigma)[inside].min(), (TIMES[0] + sigma)[inside].max()]
    assert ends(fit.mean("profile")) == pytest.approx(expected, abs=2e-3)


def test_reliability_before_the_first_failure_is_profiled_unless_the_pivots_are_exact():
    censored = rp.fit(with_survivors([105, 120]), "exponential")
    assert censored.reliability([103, 106]).kind == "adjusted"
    assert censored.reliability(104, simulations=99).kind == "pivotal"
    complete = rp.fit(rp.Sample.complete(TIMES), "exponential")
    assert complete.reliability(103, simulations=99).kind == "pivotal"


@pytest.mark.parametrize(
    ("sample", "method", "fixed"),
    [
        (with_survivors([105, 120]), "ml", {"theta": 100}),
        (with_survivors([105, 120]), "msp", None),
        (with_survivors([105, 120], weights=[1.5] * 8), "ml", None),
        (rp.Sample.from_rows(TIMES, upper=[None] * 5 + [120]), "ml", None),
        (rp.Sample.from_rows([0, *TIMES], upper=[104] + [None] * 6), "ml", None),
    ],
)
def test_the_pivots_need_ml_of_a_free_threshold_from_whole_timed_units(sample, method, fixed):
    with pytest.raises(rp.InputError, match="Pivotal intervals"):
        rp.fit(sample, "exponential", method, fixed).intervals("pivotal")
