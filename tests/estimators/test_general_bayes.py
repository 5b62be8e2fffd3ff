"""The grid quadrature, against conjugate laws and the Gompertz's own reduction."""

import numpy as np
import pytest
from scipy import special, stats
from support import KNOWN, LITERATURE, TRUTH, simulated

import replication as rp
from replication.estimators.methods.bayes.posterior_grid import RESOLUTIONS, Resolution

SAMPLE = rp.Sample.progressive([0.4, 1.1, 1.9, 2.3, 2.8, 3.0], [2, 0, 1, 0, 0, 1])
RATE = rp.define("exponential", "exp(-rate * t)")
LOSSES = ["squared", "linex:0.5", "linex:-0.5", "entropy:0.5", "entropy:-0.5"]


def ends(interval):
    return [interval.lower, interval.upper]


def gamma_estimate(shape, rate, loss):
    kind, _, constant = loss.partition(":")
    if kind == "linex":
        return shape * np.log1p(float(constant) / rate) / float(constant)
    power = -float(constant or -1)
    return special.poch(shape, power) ** (1 / power) / rate


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("prior", [(2, 3), (0, 0)])
def test_a_rate_is_conjugate_in_every_replication(prior, loss):
    batch = rp.simulate(RATE, {"rate": 0.2}, rp.Hybrid(rp.Progressive([2, 0, 0, 4]), 9), 50, seed=1)
    shape = prior[0] + batch.failures
    rate = prior[1] + sum(rows.total(rows.time) for rows in batch.blocks[:2])
    fit = rp.fit(batch, RATE, "bayes", prior={"rate": prior}, loss=loss)
    assert fit.estimates["rate"] == pytest.approx(gamma_estimate(shape, rate, loss), rel=1e-5)
    assert fit.standard_errors["rate"] == pytest.approx(np.sqrt(shape) / rate, rel=1e-5)
    expected = stats.gamma.interval(0.95, shape, scale=1 / rate)
    np.testing.assert_allclose(ends(fit.intervals()["rate"]), expected, rtol=1e-3)


def test_the_normal_law_gives_students_t():
    times = np.array([3.3, 4.1, 4.4, 5.0, 5.9, 6.1, 2.0, 7.3, 4.9, 5.5]) - 5
    fit = rp.fit(rp.Sample.complete(times), "normal", "bayes", prior={"sigma": (0, 0)})
    assert fit.estimates["mu"] == pytest.approx(times.mean())
    expected = stats.t.interval(0.95, 9, times.mean(), stats.sem(times))
    for found in (fit.intervals()["mu"], fit.intervals("hpd")["mu"]):
        assert ends(found) == pytest.approx(expected, abs=5e-3)
    assert ends(fit.mean()) == pytest.approx(expected, abs=0.03)


def test_a_regression_has_three_parameters_and_students_t():
    x = 1000 + np.arange(12.0)
    y = 0.3 * x + np.random.default_rng(1).normal(size=12)
    sample, line = rp.Sample.from_rows(y, covariates={"x": x}), stats.linregress(x, y)
    fit = rp.fit(sample, "normal", "bayes", prior={"sigma": (0, 0)})
    assert ends(fit.intervals()["x"]) == pytest.approx(
        stats.t.interval(0.95, 10, line.slope, line.stderr), rel=1e-3
    )


def test_a_threshold_of_known_scale_is_exponential_backward():
    fit = rp.fit(SAMPLE, "exponential", "bayes", {"sigma": 2})
    assert fit.estimates["theta"] == pytest.approx(0.4 - 2 / 10, rel=1e-5)
    assert ends(fit.intervals("hpd")["theta"]) == pytest.approx(
        [0.4 + 0.2 * np.log(0.05), 0.4], abs=1e-3
    )


@pytest.mark.parametrize("loss", LOSSES)
def test_against_the_gompertz_quadrature(loss):
    formula = rp.define("gompertz", "exp(-alpha * (exp(beta*t) - 1))")
    prior = {"alpha": (1.5, 2), "beta": (2, 1)}
    grid, exact = (
        rp.fit(SAMPLE, f, "bayes", prior=prior, loss=loss) for f in (formula, "gompertz")
    )
    assert grid.estimates == pytest.approx(exact.estimates, rel=1e-4)
    assert grid.covariance == pytest.approx(exact.covariance, rel=1e-3)
    if loss == "squared":
        for name in prior:
            assert ends(grid.intervals()[name]) == pytest.approx(
                ends(exact.intervals()[name]), rel=2e-3
            )
        assert ends(grid.reliability(2)) == pytest.approx(ends(exact.reliability(2)), abs=0.01)


@pytest.mark.parametrize("name", TRUTH)
def test_every_family_follows_its_likelihood_in_a_large_sample(name):
    sample = rp.simulate(name, TRUTH[name], rp.Progressive.type2(1_500, 1_400), seed=1)
    fixed = {"jfst": {"a": 6}}.get(name)
    ml, bayes = (rp.fit(sample, name, method, fixed) for method in ("ml", "bayes"))
    assert bayes.message.startswith("Default priors")
    for key in ml.intervals("wald"):
        assert abs(bayes.estimates[key] - ml.estimates[key]) < 1.01 * ml.standard_errors[key]


@pytest.mark.parametrize("name", [name for name in TRUTH if name != "gompertz"])
def test_a_batch_equals_its_rows(name):
    batch = simulated(name, "multiply", 3)
    whole, last = (rp.fit(sample, name, "bayes", KNOWN.get(name)) for sample in (batch, batch[2]))
    assert {k: v[2] for k, v in whole.estimates.items()} == pytest.approx(last.estimates, rel=1e-4)


def test_intervals_cover_when_the_truth_is_drawn_from_the_prior():
    rng, chen = np.random.default_rng(1), rp.define("chen", LITERATURE["Chen"][0])
    truth = {"lambda": rng.gamma(3, 1 / 4, 600), "beta": rng.gamma(4, 1 / 4, 600)}
    plan = rp.Progressive([3, 0, 0, 0, 2])
    times = chen.time_at_hazard(
        plan.draw_hazards(rng, 600), {k: v[:, None] for k, v in truth.items()}
    )
    fit = rp.fit(
        rp.Sample.from_plan(plan, times), chen, "bayes", prior={"lambda": (3, 4), "beta": (4, 4)}
    )
    assert set(fit.status) == {"ok"}
    for name, found in fit.intervals(level=0.8).items():
        assert np.mean((found.lower < truth[name]) & (truth[name] < found.upper)) == pytest.approx(
            0.8, abs=0.05
        )


def test_default_priors_hold_in_any_unit():
    plain, scaled = (
        rp.fit(rp.Sample.complete(k * SAMPLE.times), "weibull", "bayes").estimates for k in (1, 1e6)
    )
    assert scaled == pytest.approx(
        {"shape": plain["shape"], "scale": 1e6 * plain["scale"]}, rel=1e-4
    )


@pytest.mark.parametrize(
    ("sample", "family", "options", "reason"),
    [
        (SAMPLE, RATE, {"prior": {"rate": (1, 1)}, "loss": "linex:-20"}, "E[exp(20 rate)]"),
        (SAMPLE, RATE, {"prior": {"rate": (1, 1)}, "loss": "entropy:7"}, "E[rate^-7]"),
        (rp.Sample.from_rows([1, 2], [0, 0]), RATE, {"prior": {"rate": (0, 0)}}, "improper"),
        (rp.Sample.from_rows([1, 2], [0, 0]), RATE, {}, "Give priors"),
        (SAMPLE, "weibull", {"prior": {"shape": (0, 0), "scale": (0, 0)}}, "E[scale^1]"),
        (
            SAMPLE,
            rp.define("x", "exp(-alpha*(exp(beta*t) - 1))"),
            {"prior": {"alpha": (0, 0), "beta": (0, 0)}},
            "No estimate",
        ),
    ],
)
def test_what_cannot_be_integrated_fails_aloud(sample, family, options, reason):
    fit = rp.fit(sample, family, "bayes", **options)
    assert fit.status == "no_estimate"
    assert reason in fit.message


def test_requests_that_make_no_sense():
    with pytest.raises(rp.InputError, match="up to 3 free parameters"):
        rp.fit(SAMPLE, "jfst", "bayes")
    with pytest.raises(rp.InputError, match="mu may be negative"):
        rp.fit(SAMPLE, "lognormal", "bayes", loss="entropy:1")


def test_a_grid_that_is_too_coarse_fails_its_check(monkeypatch):
    monkeypatch.setitem(RESOLUTIONS, 2, [Resolution(9, 4.5, 9, 4.5)])
    assert "failed its check of accuracy" in rp.fit(SAMPLE, "weibull", "bayes").message


def test_a_curved_posterior_of_three_parameters_against_draws_from_the_prior():
    text, rng = LITERATURE["exponentiated Weibull"][0], np.random.default_rng(1)
    family, draws = rp.define("x", text), rng.gamma(1.5, 1, (3, 600_000, 1))
    law = dict(zip("ska", draws, strict=True))
    terms = family.logpdf(SAMPLE.times, law) + SAMPLE.scheme.removed * family.logsf(
        SAMPLE.times, law
    )
    weights = special.softmax(np.nan_to_num(terms.sum(axis=1), nan=-np.inf))
    fit = rp.fit(SAMPLE, family, "bayes", prior=dict.fromkeys(law, (1.5, 1)))
    for name, found in fit.intervals().items():
        assert found.estimate == pytest.approx(weights @ law[name][:, 0], rel=0.01)
        expected = np.quantile(
            law[name][:, 0], [0.025, 0.975], weights=weights, method="inverted_cdf"
        )
        assert ends(found) == pytest.approx(expected, abs=0.05 * fit.standard_errors[name])
