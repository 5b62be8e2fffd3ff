from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats
from support import KNOWN, SCHEMES, TRUTH, nelder_mead, numerical_hessian, scipy_loglik, simulated

import replication as rp
from replication.datasets import BALL_BEARINGS, CAPACITORS


def inspected(name):
    """Exact, right-censored and interval rows together, in no scheme."""
    times = simulated(name, "complete").times
    kind = np.arange(len(times)) % 4
    return rp.Sample.from_rows(times, kind != 1, 1 + kind, np.where(kind == 0, 1.2 * times, np.nan))


@pytest.mark.parametrize("name", TRUTH)
@pytest.mark.parametrize("scheme", [*SCHEMES, "inspected"])
def test_maximum_and_information_against_scipy(name, scheme):
    sample = inspected(name) if scheme == "inspected" else simulated(name, scheme)
    fit, loglik = (
        rp.fit(sample, name, fixed=KNOWN.get(name)),
        partial(scipy_loglik, name, sample=sample),
    )
    best, height = nelder_mead(loglik, TRUTH[name], KNOWN.get(name))
    assert fit.loglik == pytest.approx(loglik(fit.estimates), abs=1e-7)
    assert fit.loglik == pytest.approx(height, abs=1e-5)
    assert fit.estimates == pytest.approx(best, rel=1e-3)
    if name != "exponential" and fit.status == "ok":
        hessian = numerical_hessian(loglik, fit.estimates, list(best)[:2])
        np.testing.assert_allclose(
            fit.covariance[:2, :2], np.linalg.inv(-hessian), rtol=2e-3, atol=1e-9
        )


@pytest.mark.parametrize("name", TRUTH)
@pytest.mark.parametrize("index", [0, 1])
def test_either_parameter_can_be_fixed(name, index):
    sample, (held, free) = simulated(name), np.roll(list(TRUTH[name])[:2], index).tolist()
    fixed = KNOWN.get(name, {}) | {held: TRUTH[name][held]}
    fit, loglik = rp.fit(sample, name, fixed=fixed), partial(scipy_loglik, name, sample=sample)
    assert fit.estimates == pytest.approx(nelder_mead(loglik, TRUTH[name], fixed)[0], rel=1e-4)
    assert np.isnan(fit.standard_errors[held])
    assert fit.aic == 2 - 2 * fit.loglik
    if free != "theta":
        curvature = numerical_hessian(loglik, fit.estimates, [free]).item()
        assert fit.standard_errors[free] == pytest.approx((-curvature) ** -0.5, rel=1e-3)


def test_exponential_by_hand():
    # Three failures and 1 + 2 + 4 + 2 * 4 = 15 hours on test: sigma = 5, with variance 25 / 3.
    fit = rp.fit(rp.Sample.type2([1, 2, 4], n=5), "exponential", fixed={"theta": 0})
    assert fit.estimates["sigma"] == pytest.approx(5)
    assert fit.standard_errors["sigma"] == pytest.approx(5 / np.sqrt(3))
    assert fit.loglik == pytest.approx(-3 * np.log(5) - 3)


@pytest.mark.parametrize(
    ("name", "estimates", "errors", "loglik"),
    [
        # survreg(Surv(time, status) ~ temperature + voltage, capacitor), survival 3.5-3.
        (
            "weibull",
            [13.40701688, -0.02890466269, -0.005910819504, 0.363809181],
            [2.295837783, 0.01289695258, 0.001039792686],
            -244.2423433,
        ),
        (
            "lognormal",
            [13.28869814, -0.02844631724, -0.006291239922, 0.5271994697],
            [2.610075439, 0.01476176479, 0.001302267669],
            -243.6195851,
        ),
    ],
)
def test_regression_against_survreg(name, estimates, errors, loglik):
    fit = rp.fit(CAPACITORS.sample(covariates=["temperature", "voltage"]), name)
    assert list(fit.estimates.values()) == pytest.approx(estimates, rel=1e-7)
    assert list(fit.standard_errors.values())[:3] == pytest.approx(errors, rel=1e-5)
    assert fit.loglik == pytest.approx(loglik)


@pytest.mark.parametrize("name", ["jfst", "skewnormal"])
def test_free_shapes_against_scipy(name):
    sample = rp.simulate(name, TRUTH[name], rp.Progressive.type2(400, 380), seed=2)
    fit, loglik = rp.fit(sample, name), partial(scipy_loglik, name, sample=sample)
    assert fit.loglik == pytest.approx(nelder_mead(loglik, fit.estimates)[1], abs=1e-6)
    hessian = numerical_hessian(loglik, fit.estimates, list(fit.estimates))
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(-hessian), rtol=0.02)


def test_the_bearings_have_no_finite_skew_t_maximum():
    fit = rp.fit(BALL_BEARINGS.sample(), "jfst")
    assert (fit.status, np.isnan(fit.loglik)) == ("no_estimate", True)
    assert "a -> infinity" in fit.message


def test_an_infinite_slant_is_reported_exactly_when_the_half_normal_is_best():
    batch = rp.simulate(
        "skewnormal", {"mu": 0, "sigma": 1, "lambda": 3}, SCHEMES["complete"], 12, 1
    )
    fits = rp.fit(batch, "skewnormal")
    for times, status in zip(batch.times, fits.status, strict=True):
        limit = max(
            stats.halfnorm.logpdf(gaps, scale=np.sqrt(np.mean(gaps**2))).sum()
            for gaps in (times - times[0], times[-1] - times)
        )
        interior = optimize.minimize(
            lambda p, x=times: -stats.skewnorm.logpdf(x, p[0], p[1], np.exp(p[2])).sum(),
            [1, 0, 0],
            bounds=[(-20, 20), (None, None), (-5, 5)],
        )
        assert (status == "no_estimate") == (limit > -interior.fun)
    assert set(fits.status) == {"ok", "no_estimate"}


@pytest.mark.parametrize("name", ["weibull", "gompertz-hazard"])
def test_each_cause_is_fitted_with_the_others_censored(name):
    times = simulated(name, "complete").times
    cause = np.array(["a", "b", "c", "a", "b"] * 5)
    fit = rp.fit(rp.Sample.progressive(times, [0] * 25, cause), name)
    parts = {label: rp.fit(rp.Sample.from_rows(times, cause == label), name) for label in "abc"}
    expected = {
        f"{k}[{label}]": v for label, part in parts.items() for k, v in part.estimates.items()
    }
    assert fit.estimates == pytest.approx(expected)
    assert fit.loglik == pytest.approx(sum(part.loglik for part in parts.values()))


def test_a_cause_without_an_estimate_spares_the_other():
    fit = rp.fit(rp.Sample.progressive([1, 2, 4, 5], [0] * 4, cause=[1, 1, 1, 2]), "weibull")
    assert fit.status == "no_estimate"
    assert fit.message.startswith("Cause 2")
    assert np.isfinite(fit.estimates["shape[1]"])


@pytest.mark.parametrize(("times", "alpha"), [([0.01, 0.1, 1, 30], 0), ([9, 10, 11, 12], 1)])
def test_muth_on_its_boundary(times, alpha):
    fit = rp.fit(rp.Sample.complete(times), "muth")
    assert (fit.status, fit.estimates["alpha"]) == ("boundary", alpha)
    assert np.isnan(fit.standard_errors["alpha"])


def test_gompertz_without_a_rising_hazard():
    sample = rp.Sample.complete([1, 2, 30])
    assert rp.fit(sample, "gompertz").status == "no_estimate"
    constant = rp.fit(sample, "gompertz-hazard")
    assert (constant.status, constant.estimates) == (
        "boundary",
        pytest.approx({"rate": 3 / 33, "beta": 0}),
    )
