import numpy as np
import pytest
from scipy import integrate, special, stats

import replication as rp

TIMES, REMOVED = np.array([0.4, 1.1, 1.9, 2.3, 2.8, 3.0]), np.array([2, 0, 1, 0, 0, 1])
SAMPLE = rp.Sample.progressive(TIMES, REMOVED)
PRIOR = {"alpha": (1.5, 2), "beta": (2, 1)}


@pytest.fixture(scope="module")
def grid():
    """The joint posterior on a plain grid in log alpha and log beta, from SciPy's densities."""
    alpha, beta = np.meshgrid(np.exp(np.linspace(-16, 3, 1500)), np.exp(np.linspace(-7, 1.8, 900)))
    logs = (
        stats.gamma.logpdf(alpha, 1.5, scale=0.5)
        + stats.gamma.logpdf(beta, 2)
        + np.log(alpha * beta)
    )
    for time, removed in zip(TIMES, REMOVED, strict=True):
        logs += stats.gompertz.logpdf(time, alpha, scale=1 / beta) - removed * alpha * np.expm1(
            beta * time
        )
    return {"alpha": alpha, "beta": beta}, special.softmax(logs)


@pytest.mark.parametrize(
    ("loss", "forward", "back"),
    [
        ("squared", lambda x: x, lambda x: x),
        ("linex:0.5", lambda x: np.exp(-x / 2), lambda x: -2 * np.log(x)),
        ("linex:-0.5", lambda x: np.exp(x / 2), lambda x: 2 * np.log(x)),
        ("entropy:-0.5", np.sqrt, np.square),
        ("entropy:0.5", lambda x: x**-0.5, lambda x: x**-2),
    ],
)
def test_estimates_against_a_grid(grid, loss, forward, back):
    values, weights = grid
    expected = {name: back((weights * forward(x)).sum()) for name, x in values.items()}
    assert rp.fit(SAMPLE, "gompertz", "bayes", prior=PRIOR, loss=loss).estimates == pytest.approx(
        expected, rel=1e-4
    )


@pytest.mark.parametrize("name", ["alpha", "beta"])
def test_intervals_and_spread_against_a_grid(grid, name):
    fit, axis = rp.fit(SAMPLE, "gompertz", "bayes", prior=PRIOR), int(name == "beta")
    points, mass = grid[0][name].mean(axis=axis), grid[1].sum(axis=axis)
    below = np.cumsum(mass) - mass / 2
    equal, shortest = (fit.intervals(kind)[name] for kind in ("credible", "hpd"))
    np.testing.assert_allclose(
        np.interp([equal.lower, equal.upper], points, below), [0.025, 0.975], atol=2e-4
    )
    assert np.ptp(np.interp([shortest.lower, shortest.upper], points, below)) == pytest.approx(
        0.95, abs=3e-4
    )
    starts = np.linspace(0, 0.0499, 500)
    least = np.min(np.interp(starts + 0.95, below, points) - np.interp(starts, below, points))
    assert shortest.upper - shortest.lower == pytest.approx(least, rel=2e-3)
    assert fit.standard_errors[name] == pytest.approx(
        np.sqrt(np.cov(points, aweights=mass, ddof=0)), rel=1e-4
    )


def test_reliability_against_a_grid(grid):
    values, weights = grid
    survival = np.exp(-values["alpha"] * np.expm1(2 * values["beta"]))
    expected = np.quantile(survival, [0.025, 0.5, 0.975], weights=weights, method="inverted_cdf")
    found = rp.fit(SAMPLE, "gompertz", "bayes", prior=PRIOR).reliability(2)
    np.testing.assert_allclose([found.lower, found.estimate, found.upper], expected, atol=0.01)


def test_a_large_sample_follows_the_likelihood():
    sample = rp.simulate(
        "gompertz", {"alpha": 1e-3, "beta": 0.08}, rp.Progressive.type2(20_000, 15_000), seed=1
    )
    ml, bayes = (rp.fit(sample, "gompertz", method) for method in ("ml", "bayes"))
    assert bayes.estimates == pytest.approx(ml.estimates, rel=0.005)
    found, wald = bayes.intervals()["alpha"], ml.intervals("log-wald")["alpha"]
    assert (found.lower, found.upper) == pytest.approx((wald.lower, wald.upper), rel=0.01)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"prior": {"alpha": (0, 0), "beta": (0, 0)}}, "improper"),
        ({"prior": PRIOR, "loss": "linex:-3"}, "E[exp(3 alpha)], which is infinite"),
        ({"prior": PRIOR, "loss": "entropy:4"}, "E[alpha^-4], which is infinite"),
    ],
)
def test_what_does_not_exist_is_refused(options, reason):
    fit = rp.fit(SAMPLE, "gompertz", "bayes", **options)
    assert fit.status == "no_estimate"
    assert reason in fit.message
    assert np.isnan(fit.intervals()["alpha"].lower)


def test_a_cause_can_have_its_own_prior():
    both = rp.Sample.progressive(TIMES, REMOVED, cause=[1, 2] * 3)
    joint = rp.fit(both, "gompertz", "bayes", prior={**PRIOR, "beta[2]": (9, 3)})
    for cause, beta in ((1, PRIOR["beta"]), (2, (9, 3))):
        alone = rp.fit(both.for_cause(cause), "gompertz", "bayes", prior=PRIOR | {"beta": beta})
        assert joint.estimates[f"beta[{cause}]"] == pytest.approx(alone.estimates["beta"])


def test_removal_probability_by_hand():
    # Of 6 spare units 2 leave, then 1 of 4, then 0 of 3: 3 removals in 13 trials.
    fit, posterior = rp.fit_removals([2, 1, 0, 3]), stats.beta(4, 11)
    assert (fit.estimate, fit.standard_error) == pytest.approx((3 / 13, np.sqrt(30 / 13**3)))
    assert fit.interval() == pytest.approx(posterior.interval(0.95))
    assert fit.bayes() == pytest.approx(4 / 15)
    assert fit.bayes(loss="linex:2") == pytest.approx(
        -np.log(posterior.expect(lambda p: np.exp(-2 * p))) / 2
    )
    assert fit.bayes(loss="entropy:0.5") == pytest.approx(
        integrate.quad(lambda p: posterior.pdf(p) / p**0.5, 0, 1)[0] ** -2
    )


def test_removal_probability_at_the_edges():
    assert list(rp.fit_removals([[4, 0, 0], [0, 0, 4], [0, 0, 0]]).status) == [
        "boundary",
        "boundary",
        "no_estimate",
    ]
