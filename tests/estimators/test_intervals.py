from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats
from support import CASES, KNOWN, TRUTH, nelder_mead, scipy_law, scipy_loglik, simulated

import replication as rp
from replication.datasets import CAPACITORS, FANS
from replication.distributions import DISTRIBUTIONS
from replication.estimators.intervals.profile import regression, routes
from replication.samples import condense

CRITICAL = stats.chi2.ppf(0.95, 1) / 2
SMALL = rp.Progressive([3, 0, 4, 0, 3])


def ends(interval):
    return [interval.lower, interval.upper]


@pytest.mark.parametrize("name", TRUTH)
def test_profile_limits_are_where_scipys_likelihood_ratio_is_critical(name):
    sample = rp.simulate(name, TRUTH[name], rp.Progressive.type2(200, 150), seed=1)
    fit, loglik = (
        rp.fit(sample, name, fixed=KNOWN.get(name)),
        partial(scipy_loglik, name, sample=sample),
    )
    for parameter, interval in fit.intervals("profile").items():
        for limit in ends(interval) if parameter != "theta" else []:
            height = nelder_mead(loglik, fit.estimates, KNOWN.get(name, {}) | {parameter: limit})[1]
            assert fit.loglik - height == pytest.approx(CRITICAL, abs=1e-3)


@pytest.mark.parametrize("name", [name for name in TRUTH if name != "exponential"])
def test_profile_limits_of_a_quantile_are_its_extremes_over_the_likelihood_region(name):
    sample = rp.simulate(name, TRUTH[name], rp.Progressive.type2(200, 150), seed=1)
    fit = rp.fit(sample, name, fixed=KNOWN.get(name))
    free, root = list(fit.estimates)[:2], np.linalg.cholesky(fit.covariance[:2, :2])

    def values(point):
        return fit.estimates | {
            k: fit.estimates[k] + move for k, move in zip(free, root @ point, strict=True)
        }

    def median(point, sign):
        law, arguments = scipy_law(name, values(point))
        return sign * law.ppf(0.5, *arguments)

    inside = {
        "type": "ineq",
        "fun": lambda p: scipy_loglik(name, values(p), sample) - fit.loglik + CRITICAL,
    }
    limits = [
        s * optimize.minimize(median, [0, 0], args=(s,), constraints=inside).fun for s in (1, -1)
    ]
    assert ends(fit.quantile(0.5, "profile")) == pytest.approx(limits, rel=1e-3)


@pytest.mark.parametrize("name", TRUTH)
def test_profile_reliability_and_quantile_are_one_band(name):
    fit = rp.fit(simulated(name), name, fixed=KNOWN.get(name))
    life = fit.quantile(0.3, "profile")
    band = fit.reliability(ends(life), "profile")
    assert (band.lower[0], band.upper[1]) == pytest.approx((0.7, 0.7), abs=1e-4)


def test_profile_of_a_quantile_at_given_covariates_is_that_of_a_moved_intercept():
    time, status, _, voltage = np.loadtxt(CAPACITORS.path, delimiter=",", skiprows=1).T
    plain, moved = (
        rp.fit(rp.Sample.from_rows(time, status, covariates={"v": voltage - at}), "lognormal")
        for at in (0, 150)
    )
    expected = np.exp(ends(moved.intervals("profile")["intercept"]))
    assert ends(plain.quantile(0.5, "profile", at={"v": 150})) == pytest.approx(expected, rel=1e-5)


def test_a_profile_that_never_falls_has_no_limit():
    fit = rp.fit(rp.Sample.complete([1, 2, 3, 6]), "gompertz")
    found = fit.intervals("profile")
    assert (found["alpha"].upper, found["beta"].lower) == (np.inf, 0)
    assert fit.to_dict()["parameters"]["alpha"]["upper"] is None


def test_pivotal_against_students_t_and_chi_squared():
    logs = np.array([0.3, 1.1, 1.4, 2.0, 2.9, 3.1])
    fit = rp.fit(rp.Sample.complete(np.exp(logs)), "lognormal")
    found = fit.intervals("pivotal", simulations=200_000)
    assert ends(found["mu"]) == pytest.approx(
        stats.t.interval(0.95, 5, logs.mean(), stats.sem(logs)), abs=0.02
    )
    assert ends(found["sigma"]) == pytest.approx(
        np.sqrt(6 * logs.var() / stats.chi2.ppf([0.975, 0.025], 5)), rel=0.01
    )
    tolerance = logs.mean() + stats.nct.ppf(
        [0.025, 0.975], 5, stats.norm.ppf(0.1) * np.sqrt(6)
    ) * stats.sem(logs)
    assert np.log(ends(fit.quantile(0.1, simulations=200_000))) == pytest.approx(
        tolerance, abs=0.04
    )


def test_pivotal_against_the_exponentials_exact_interval():
    fit = rp.fit(rp.Sample.type2([1, 2, 4], n=5), "exponential", fixed={"theta": 0})
    expected = 30 / stats.chi2.ppf([0.975, 0.025], 6)
    assert ends(fit.intervals(simulations=200_000)["sigma"]) == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(
    ("name", "method"), [("weibull", "ml"), ("jfst", "mml"), ("exponential", "amle")]
)
def test_pivotal_covers_where_wald_does_not(name, method):
    fit = rp.fit(
        rp.simulate(name, TRUTH[name], SMALL, 10_000, seed=2), name, method, KNOWN.get(name)
    )

    def coverage(kind):
        found = fit.intervals(kind, seed=3).items()
        return [
            np.mean((one.lower <= TRUTH[name][k]) & (TRUTH[name][k] <= one.upper))
            for k, one in found
        ]

    assert coverage("pivotal") == pytest.approx([0.95, 0.95], abs=0.01)
    assert min(coverage("wald")) < 0.9


def test_wald_and_log_wald_by_hand():
    fit = rp.fit(rp.Sample.type2([1, 2, 4], n=5), "exponential", fixed={"theta": 0})
    reach = stats.norm.ppf(0.95) / np.sqrt(3) * np.array([-1, 1])
    assert ends(fit.intervals("wald", 0.9)["sigma"]) == pytest.approx(5 * (1 + reach))
    assert ends(fit.intervals("log-wald", 0.9)["sigma"]) == pytest.approx(5 * np.exp(reach))
    assert ends(fit.reliability(2, "log-wald", 0.9)) == pytest.approx(np.exp(-0.4 * np.exp(-reach)))


@pytest.mark.parametrize("name", ["weibull", "gamma", "muth"])
def test_all_kinds_agree_in_a_large_randomly_censored_sample(name):
    rng = np.random.default_rng(4)
    life, end = DISTRIBUTIONS[name].quantile(rng.random(600), TRUTH[name]), rng.uniform(1, 6, 600)
    fit = rp.fit(rp.Sample.from_rows(np.minimum(life, end), life < end), name)
    expected = fit.quantile(0.2, "profile")
    for kind in ("wald", "log-wald", "bootstrap"):
        found = fit.quantile(0.2, kind, simulations=499)
        assert ends(found) == pytest.approx(ends(expected), abs=0.15 * np.ptp(ends(expected)))


def test_life_under_competing_causes():
    truth = {"shape[a]": 1, "scale[a]": 3, "shape[b]": 3, "scale[b]": 2}
    fit = rp.fit(rp.simulate("weibull", truth, rp.Progressive.type2(300, 250), seed=5), "weibull")
    median, v = fit.quantile(0.5, simulations=499), fit.estimates
    assert sum(
        (median.estimate / v[f"scale[{c}]"]) ** v[f"shape[{c}]"] for c in "ab"
    ) == pytest.approx(np.log(2))
    assert ends(median) == pytest.approx(ends(fit.quantile(0.5, "log-wald")), rel=0.03)


@pytest.mark.parametrize(
    ("sample", "name", "method", "kind"),
    [
        (simulated("weibull"), "weibull", "ls", "pivotal"),
        (FANS.sample(), "weibull", "ml", "profile"),
        (simulated("gamma"), "gamma", "ml", "profile"),
        (simulated("muth"), "muth", "msp", "bootstrap"),
        (simulated("gompertz"), "gompertz", "bayes", "credible"),
        (rp.Sample.complete(np.arange(1, 30_000)), "weibull", "ml", "log-wald"),
    ],
)
def test_the_default_kind_is_named_in_the_output(sample, name, method, kind):
    fit = rp.fit(sample, name, method)
    assert f"Intervals: {kind}." in repr(fit)
    assert f"Intervals: {kind}." in fit._repr_html_()


def test_an_invalid_kind_names_the_valid_ones():
    with pytest.raises(
        rp.InputError, match=r"Pivotal intervals need.*use profile, adjusted, bootstrap"
    ):
        rp.fit(FANS.sample(), "weibull").intervals("pivotal")


def test_simulated_intervals_repeat_and_are_bounded():
    fit = rp.fit(simulated("weibull"), "weibull")
    assert (
        fit.intervals(simulations=199)
        == fit.intervals(simulations=199)
        != fit.intervals(simulations=199, seed=1)
    )
    with pytest.raises(rp.InputError, match="at most"):
        fit.intervals(simulations=10**9)


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_all_of_a_regressions_limits_at_once_are_those_found_one_by_one(name, monkeypatch):
    rng = np.random.default_rng(1)
    x, life = rng.normal(5, 1, (8, 150)), rng.weibull(2, 150)
    named = {f"x{k}": column for k, column in enumerate(x)}
    sample = rp.Sample.from_rows(
        life.clip(max=1), life < 1, covariates=named, entry=life.clip(max=1) / 9
    )
    fit = rp.fit(sample, name)
    together = regression.limits(fit._problem, fit._estimate, 2 * CRITICAL)
    monkeypatch.setattr(routes, "LEAST_COVARIATES", 99)
    np.testing.assert_allclose(together, [*map(ends, fit.intervals("profile").values())], atol=1e-5)


@pytest.mark.parametrize("name", ["gamma", "muth", "skewnormal"])
def test_a_condensed_sample_gives_the_whole_samples_answers(name, monkeypatch):
    rng, family = np.random.default_rng(1), DISTRIBUTIONS[name]
    life, end = family.quantile(rng.random((2, 1_200)), TRUTH[name])
    sample = rp.Sample.from_rows(np.minimum(life, end), life < end)
    quick = rp.fit(sample, name)
    assert quick._problem.condensed().sample.rows < 200
    limits = ends(quick.quantile(0.1, "profile"))
    monkeypatch.setattr(condense, "MANY_ROWS", 10**6)
    whole = rp.fit(sample, name)
    assert quick.estimates == pytest.approx(whole.estimates, rel=1e-4)
    assert limits == pytest.approx(ends(whole.quantile(0.1, "profile")), rel=1e-5)


def test_free_shapes_have_limits_where_the_refitted_likelihood_is_critical():
    fit = rp.fit(rp.read_sample(CASES / "faults" / "slow_skew_t.csv"), "jfst")
    found = fit.intervals(only="b")["b"]
    assert found.kind == "profile"
    for limit in ends(found):
        assert fit.loglik - rp.fit(fit.sample, "jfst", fixed={"b": limit}).loglik == pytest.approx(
            CRITICAL, abs=1e-3
        )
