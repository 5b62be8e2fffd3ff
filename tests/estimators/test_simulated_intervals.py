"""Bootstrap, pivotal and credible limits, in models where their laws have a closed form."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

import replication as rp

RATE = {"theta": 0}
TAILS = np.array([0.05, 0.95])
# Three failures in a total time on test of 15.
SAMPLE = rp.Sample.type2([1, 2, 4], n=5)


def ends(interval):
    return [interval.lower, interval.upper]


def bias_corrected(below):
    """Efron's shares for a 90% interval, if this share of the refits is below the estimate."""
    return stats.norm.cdf(2 * stats.norm.ppf(below) + stats.norm.ppf(TAILS))


def test_the_bootstrap_of_an_exponential_mean_follows_its_gamma_law():
    fit = rp.fit(SAMPLE, "exponential", fixed=RATE)
    refits = stats.gamma(3, scale=5 / 3)
    expected = refits.ppf(bias_corrected(refits.cdf(5)))
    found = fit.intervals("bootstrap", 0.9, simulations=100_000)["sigma"]
    assert ends(found) == pytest.approx(expected, rel=0.02)
    found = fit.reliability(2, "bootstrap", 0.9, simulations=100_000)
    assert ends(found) == pytest.approx(np.exp(-2 / expected), rel=0.02)


@pytest.mark.parametrize("cause", [None, ["a"] * 5])
def test_the_bootstrap_censors_as_the_manual_says(cause):
    # By Kaplan-Meier, the censoring times 2 and 5 have the chances 1/4 and 3/8. The rest of the
    # chance goes to the end of the test, at 6.
    rng = np.random.default_rng(1)
    size = 100_000
    censoring = np.column_stack(
        [
            rng.choice([2, 5, 6], size, p=[1 / 4, 3 / 8, 3 / 8]),
            np.full(size, 2),
            rng.choice([5, 6], size),
            np.full(size, 5),
            np.full(size, 6),
        ]
    )
    lives = rng.exponential(17 / 3, censoring.shape)
    failures = (lives < censoring).sum(axis=1)
    refits = np.minimum(lives, censoring).sum(axis=1)[failures > 0] / failures[failures > 0]
    expected = np.quantile(refits, bias_corrected(np.mean(refits < 17 / 3)))

    sample = rp.Sample.from_rows([1, 2, 3, 5, 6], [1, 0, 1, 0, 1], cause=cause)
    fit = rp.fit(sample, "exponential", fixed=RATE)
    (found,) = fit.intervals("bootstrap", 0.9, simulations=size).values()
    assert ends(found) == pytest.approx(expected, rel=0.03)
    lost = re.match(r"([\d,]+) simulated tests had no estimate", found.note)[1]
    assert int(lost.replace(",", "")) == pytest.approx(np.sum(failures == 0), rel=0.08)


def test_the_bootstrap_repeats_a_plan_and_counts_the_repeats_without_a_failure():
    sample = rp.Sample.from_plan(rp.Type1(n=4, stop=2), [1.0])
    found = rp.fit(sample, "exponential", fixed=RATE).mean("bootstrap", simulations=20_000)
    lost = int(found.note.split()[0].replace(",", ""))
    assert lost == pytest.approx(20_000 * np.exp(-8 / 7), rel=0.04)


@pytest.mark.parametrize("kept", [["cause"], ["covariates"], ["cause", "covariates"]])
def test_the_bootstrap_keeps_each_units_covariates_and_each_causes_law(kept):
    rng = np.random.default_rng(1)
    x = np.repeat([0.0, 1.0], 150)
    lives = np.exp(x) * [[1], [2]] * rng.weibull(2, (2, 300))
    end = rng.uniform(1, 5, 300)
    time = np.minimum(lives.min(axis=0), end)
    columns = {"cause": lives.argmin(axis=0), "covariates": {"x": x}}
    sample = rp.Sample.from_rows(time, time < end, **{name: columns[name] for name in kept})
    fit = rp.fit(sample, "weibull")
    found = fit.intervals("bootstrap", 0.8, simulations=399)
    for name, expected in fit.intervals("log-wald", 0.8).items():
        assert ends(found[name]) == pytest.approx(ends(expected), abs=0.2 * np.ptp(ends(expected)))


def test_the_pivots_of_a_normal_regression_are_students():
    x = np.repeat([1.0, 2.0, 4.0], 2)
    y = np.array([3.1, 4.0, 4.4, 5.9, 7.2, 9.1])
    line = stats.linregress(x, y)
    t = stats.t.ppf(TAILS, 4)
    squares = ((y - line.intercept - line.slope * x) ** 2).sum()
    fit = rp.fit(rp.Sample.from_rows(y, covariates={"x": x}), "normal")
    found = fit.intervals("pivotal", 0.9, simulations=50_000)
    assert ends(found["x"]) == pytest.approx(line.slope + t * line.stderr, abs=0.02)
    intercept = line.intercept + t * line.intercept_stderr
    assert ends(found["intercept"]) == pytest.approx(intercept, abs=0.05)
    sigma = np.sqrt(squares / stats.chi2.ppf(TAILS[::-1], 4))
    assert ends(found["sigma"]) == pytest.approx(sigma, rel=0.02)
    centre = fit.mean("pivotal", 0.9, at={"x": x.mean()}, simulations=50_000)
    assert ends(centre) == pytest.approx(y.mean() + t * np.sqrt(squares / 4 / 6), abs=0.02)


def test_pivots_from_few_simulations_still_cover_exactly_on_average():
    fit = rp.fit(SAMPLE, "exponential", fixed=RATE)
    limits = [ends(fit.mean(level=0.5, simulations=3, seed=seed)) for seed in range(300)]
    tails = stats.chi2.sf(30 / np.array(limits), 6).mean(axis=0)
    assert tails == pytest.approx([0.25, 0.75], abs=0.04)


def test_too_many_simulated_times_are_refused():
    fit = rp.fit(rp.Sample.complete(np.arange(1, 20_000)), "weibull")
    with pytest.raises(rp.InputError, match="500,000 repeats of 19,999 times exceed"):
        fit.intervals("pivotal", simulations=500_000)


def test_credible_limits_of_life_follow_the_conjugate_posterior():
    family = rp.define("exponential", "exp(-rate * t)")
    fit = rp.fit(SAMPLE, family, "bayes", prior={"rate": (2, 1)})
    mean_life = stats.invgamma(5, scale=16)
    found = fit.quantile(1 - np.exp(-1), level=0.9, simulations=20_000)
    assert [found.estimate, *ends(found)] == pytest.approx(mean_life.ppf([0.5, *TAILS]), rel=0.01)

    def limits(below):
        return mean_life.ppf([below, below + 0.9])

    best = optimize.minimize_scalar(lambda below: np.ptp(limits(below)), bounds=(0, 0.1))
    found = fit.quantile(1 - np.exp(-1), "hpd", 0.9, simulations=20_000)
    assert ends(found) == pytest.approx(limits(best.x), rel=0.03)


def test_a_cause_that_is_fully_known_only_scales_the_credible_reliability():
    sample = rp.Sample.from_rows([1, 2, 3, 4, 5], cause=list("aabab"))
    family = rp.define("exponential", "exp(-rate * t)")
    fit = rp.fit(sample, family, "bayes", {"rate[b]": 0.1}, prior={"rate[a]": (2, 1)})
    rate = stats.gamma(5, scale=1 / 16).ppf(TAILS)
    assert ends(fit.intervals(level=0.9)["rate[a]"]) == pytest.approx(rate, rel=1e-3)
    found = fit.reliability(2, level=0.9)
    assert ends(found) == pytest.approx(np.exp(-2 * (rate[::-1] + 0.1)), rel=0.01)


@pytest.mark.parametrize(("level", "duration"), [(0.8, 0.5), (0.95, 2), (0.9, 30)])
def test_a_forecast_mixes_the_binomial_over_the_uncertain_chance(level, duration):
    sample = rp.Sample.from_rows([*np.linspace(0.1, 3, 30), 3], [1] * 30 + [0], [1] * 30 + [200])
    fit = rp.fit(sample, "exponential", fixed=RATE)
    # Under log-wald, the logarithm of the hazard is normal with the variance 1 / 30.
    scores = stats.norm.ppf((np.arange(1_000) + 0.5) / 1_000)
    chance = -np.expm1(-duration / fit.estimates["sigma"] * np.exp(scores / np.sqrt(30)))
    below = stats.binom.cdf(np.arange(201)[:, None], 200, chance).mean(axis=1)
    expected = np.searchsorted(below, [0.5 - level / 2, 0.5 + level / 2])
    assert ends(fit.forecast(duration, "log-wald", level)) == expected.tolist()


def test_a_forecast_from_a_precise_fit_has_binomial_limits():
    sample = rp.Sample.from_rows([1, 2], [1, 0], [10**7, 40])
    fit = rp.fit(sample, "exponential", fixed=RATE)
    durations = np.array([0.001, 0.1, 0.7, 2, 9])
    expected = stats.binom.interval(0.9, 40, -np.expm1(-durations / fit.estimates["sigma"]))
    np.testing.assert_array_equal(ends(fit.forecast(durations, "log-wald", 0.9)), expected)
