"""Mean life, conditional reliability, forecasts, and the bound without failures."""

from functools import partial

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support import CASES, KNOWN, TRUTH, scipy_law, scipy_loglik, simulated

import replication as rp
from replication.distributions import DISTRIBUTIONS
from replication.distributions.causes import mean_of_earliest

CRITICAL = stats.chi2.ppf(0.95, 1) / 2
REGULAR = [name for name in TRUTH if name != "exponential"]
UNFAILED = rp.Sample.from_rows([1500, 2000, 2600], [0, 0, 0], [4, 3, 3])


def ends(interval):
    return [interval.lower, interval.upper]


def extremes(fit, quantity, loglik):
    """Of a quantity over the likelihood region, by SciPy's constrained optimiser."""
    free = [name for name in fit.estimates if name not in fit.fixed]
    root = np.linalg.cholesky(fit.covariance[: len(free), : len(free)])

    def values(point):
        return fit.estimates | {
            k: fit.estimates[k] + x for k, x in zip(free, root @ point, strict=True)
        }

    inside = {"type": "ineq", "fun": lambda p: loglik(values(p)) - fit.loglik + CRITICAL}
    return [
        sign
        * optimize.minimize(
            lambda p, s: s * quantity(values(p)),
            np.zeros(len(free)),
            (sign,),
            constraints=inside,
            tol=1e-9,
        ).fun
        for sign in (1, -1)
    ]


def survival(name, values, time):
    law, arguments = scipy_law(name, values)
    return law.sf(time, *arguments)


@pytest.mark.parametrize("name", REGULAR)
def test_profiles_of_the_mean_and_of_conditional_reliability_against_scipy(name):
    sample = rp.simulate(name, TRUTH[name], rp.Progressive.type2(200, 150), seed=1)
    fit, loglik = (
        rp.fit(sample, name, fixed=KNOWN.get(name)),
        partial(scipy_loglik, name, sample=sample),
    )
    age, time = fit.quantile([0.2, 0.6], "wald").estimate
    expected = extremes(fit, lambda v: survival(name, v, time) / survival(name, v, age), loglik)
    found = fit.reliability(time, "profile", given=age)
    assert [found.estimate, *ends(found)] == pytest.approx([0.5, *expected], rel=1e-4)
    expected = extremes(fit, lambda v: float(DISTRIBUTIONS[name].mean(v)), loglik)
    assert ends(fit.mean("profile")) == pytest.approx(expected, rel=1e-4)


def test_the_normal_mean_has_students_interval():
    times = np.array([3.3, 4.1, 4.4, 5.0, 5.9, 6.1])
    expected = stats.t.interval(0.95, 5, times.mean(), stats.sem(times))
    assert ends(rp.fit(rp.Sample.complete(times), "normal").mean("adjusted")) == pytest.approx(
        expected
    )


def test_profile_of_life_under_causes_against_scipy():
    truth = {"shape[a]": 1, "scale[a]": 3, "shape[b]": 3, "scale[b]": 2}
    sample = rp.simulate("weibull", truth, rp.Progressive.type2(100, 80), seed=5)
    fit = rp.fit(sample, "weibull")

    def own(values, cause):
        return {name: values[f"{name}[{cause}]"] for name in ("shape", "scale")}

    def loglik(values):
        return sum(scipy_loglik("weibull", own(values, c), sample.for_cause(c)) for c in "ab")

    def overall(values, time=1.2):
        return np.prod([survival("weibull", own(values, c), time) for c in "ab"])

    assert ends(fit.reliability(1.2)) == pytest.approx(extremes(fit, overall, loglik), rel=1e-4)
    assert fit.mean().estimate == pytest.approx(
        integrate.quad(partial(overall, fit.estimates), 0, 20)[0]
    )


@pytest.mark.parametrize("name", TRUTH)
def test_the_mean_under_one_cause_is_the_familys_own(name):
    family = DISTRIBUTIONS[name]
    assert mean_of_earliest(family, [TRUTH[name]]) == pytest.approx(
        family.mean(TRUTH[name]), rel=1e-6
    )


def test_two_tails_without_a_mean_can_have_one_together():
    heavy, family = {"shape": 0.9, "scale": 1}, DISTRIBUTIONS["loglogistic"]
    assert mean_of_earliest(family, [heavy]) == np.inf
    expected = integrate.quad(lambda t: (1 + t**0.9) ** -2, 0, np.inf)[0]
    assert mean_of_earliest(family, [heavy, heavy]) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("name", ["weibull", "gamma", "exponential"])
def test_a_batch_equals_its_rows(name):
    batch = simulated(name, replications=3)
    kind = "pivotal" if name == "exponential" else "adjusted"
    for ask in (
        lambda f: f.mean(kind),
        lambda f: f.forecast([0.5, 1], kind),
        lambda f: f.reliability(3, kind, given=2),
    ):
        whole, last = ask(rp.fit(batch, name)), ask(rp.fit(batch[2], name))
        np.testing.assert_allclose(np.array(ends(whole))[:, 2], ends(last), rtol=1e-5)


def test_forecast_by_hand():
    sample = rp.read_sample(CASES / "layouts" / "fleet.csv")
    fit, ages = rp.fit(sample, "weibull"), sample.right.time[0]
    chances = 1 - survival("weibull", fit.estimates, ages + 25) / survival(
        "weibull", fit.estimates, ages
    )
    assert fit.forecast(25).estimate == pytest.approx(sample.right.count @ chances)
    assert ends(fit.forecast(1e6)) == [9, 9]


def test_a_forecast_covers_what_then_happens():
    rng = np.random.default_rng(1)
    lives = np.sort(rng.weibull(2, (1_000, 200)), axis=1)
    found = rp.fit(rp.Sample.type2(lives[:, :20], n=200), "weibull").forecast(0.2, "profile")
    count = (lives[:, 20:] < lives[:, 19:20] + 0.2).sum(axis=1)
    assert 0.93 < np.mean((found.lower <= count) & (count <= found.upper)) < 0.98


def test_the_weibull_bound_without_failures():
    fit = rp.fit(UNFAILED, "weibull", fixed={"shape": 2})
    scale = fit.intervals(level=0.9)["scale"]
    assert (fit.status, scale.kind, scale.upper) == ("no_estimate", "one-sided", np.inf)
    assert scale.lower == pytest.approx(4234.1, abs=0.05)
    assert ends(fit.reliability(1000, level=0.9)) == pytest.approx(
        [np.exp(-((1000 / scale.lower) ** 2)), 1]
    )
    assert "fixed={'shape'" in repr(rp.fit(UNFAILED, "weibull"))


@pytest.mark.parametrize(
    ("name", "fixed"),
    [
        ("lognormal", {"sigma": 0.5}),
        ("normal", {"sigma": 500}),
        ("gamma", {"shape": 3}),
        ("exponential", {"theta": 0}),
        ("muth", {"alpha": 0.5}),
        ("gompertz", {"beta": 0.001}),
        ("jfst", {"sigma": 300, "a": 4, "b": 2}),
    ],
)
def test_at_any_bound_so_clean_a_record_has_the_chance_left_over(name, fixed):
    fit = rp.fit(UNFAILED, name, fixed=fixed)
    ((parameter, found),) = fit.intervals().items()
    values = fixed | {parameter: found.upper if name == "gompertz" else found.lower}
    assert np.exp(scipy_loglik(name, values, UNFAILED)) == pytest.approx(0.05)
    life = fit.quantile(0.1)
    assert (survival(name, values, life.lower), life.upper) == (pytest.approx(0.9), np.inf)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda fit: fit.reliability(1, given=2), "ask for the time 3"),
        (lambda fit: fit.reliability(3, given=[1, 2]), "one age"),
        (lambda fit: fit.forecast(0), "positive duration"),
        (lambda fit: fit.forecast(np.timedelta64(1, "D")), "plain numbers"),
        (lambda fit: fit.intervals("one-sided"), "without failures"),
        (lambda _: rp.fit(simulated("weibull", "complete"), "weibull").forecast(1), "has none"),
    ],
)
def test_questions_without_an_answer(ask, message):
    with pytest.raises(rp.InputError, match=message):
        ask(rp.fit(simulated("weibull"), "weibull"))


def test_no_unit_of_any_age_outlives_a_bounded_law():
    power = rp.define("power", survival="1 - t^k")
    fit = rp.fit(rp.Sample.complete([0.2, 0.5, 0.7, 0.9]), power)
    assert fit.reliability(1.5, "wald", given=0.5).estimate == 0
