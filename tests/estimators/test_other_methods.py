"""MML, the explicit exponential estimators, least squares and spacings."""

import numpy as np
import pytest
from support import KNOWN, TRUTH, nelder_mead, scipy_law, simulated

import replication as rp
from replication.datasets import BALL_BEARINGS
from replication.papers.exponential.formulas import Formulas


def test_normal_mml_without_censoring_is_least_squares():
    x, logs = np.repeat([0.0, 1, 3], 3), np.array([1, 2, 4, 2, 3, 7, 6, 8, 9.0])
    fit = rp.fit(rp.Sample.from_rows(np.exp(logs), covariates={"x": x}), "lognormal", "mml")
    slope, intercept = np.polyfit(x, logs, 1)
    sigma = np.std(logs - intercept - slope * x)
    assert fit.estimates == pytest.approx({"intercept": intercept, "x": slope, "sigma": sigma})


def test_skew_t_mml_against_the_published_fit():
    scheme = rp.Progressive.parse("(3,0*16,2)")
    sample = rp.Sample.progressive(
        BALL_BEARINGS.sample().times[23 - scheme.at_risk], scheme.removed
    )
    fit = rp.fit(sample, "jfst", "mml", {"a": 7.8, "b": 2.3})
    found = [(one.estimate, one.lower, one.upper) for one in fit.intervals("wald").values()]
    # Akgül and Şenoğlu (2017), Table 5, which truncates.
    np.testing.assert_allclose(
        found, [(25.415, 9.487, 41.343), (20.541, 12.911, 28.171)], atol=0.0015
    )


def test_exponential_scales_against_the_papers_closed_forms():
    sample = simulated("exponential", "multiply")
    found = [
        rp.fit(sample, "exponential", method, {"theta": 0}).estimates["sigma"]
        for method in ("amle", "amle-linear", "blue")
    ]
    assert found == pytest.approx(Formulas(sample.scheme).scales(sample.times))


@pytest.mark.parametrize("name", ["weibull", "lognormal", "jfst", "skewnormal"])
def test_mml_approaches_ml_under_multiple_censoring(name):
    scheme = rp.MultiplyType2([*range(200, 900), *range(1200, 1700)], 2000)
    sample = rp.simulate(name, TRUTH[name], scheme, seed=1)
    ml, mml = (rp.fit(sample, name, method, KNOWN.get(name)) for method in ("ml", "mml"))
    assert mml.estimates == pytest.approx(ml.estimates, rel=2e-3)


def test_blue_against_generalised_least_squares():
    ranks, times = np.array([2, 3, 6, 9]), np.array([0.4, 0.9, 1.6, 3.5])
    mean, variance = (np.cumsum(1 / np.arange(10, 0, -1) ** power)[ranks - 1] for power in (1, 2))
    design, precision = (
        np.column_stack([np.ones(4), mean]),
        np.linalg.inv(np.minimum.outer(variance, variance)),
    )
    covariance = np.linalg.inv(design.T @ precision @ design)
    theta, sigma = covariance @ design.T @ precision @ times
    fit = rp.fit(rp.Sample.multiply_type2(times, ranks, 10), "exponential", "blue")
    assert fit.estimates == pytest.approx({"theta": theta, "sigma": sigma})
    np.testing.assert_allclose(fit.covariance, sigma**2 * covariance)


@pytest.mark.parametrize(
    ("location", "theta"),
    # With n = 3 the spacings have means 1/3, 1/2 and 1. T = (2 - 1) + (4 - 1) has mean 2 and
    # second moment 6, so min-mse subtracts T (1/3) 2 / 6.
    [("first", 1), ("unbiased", 1 - 2 / 3), ("min-mse", 1 - 4 / 9)],
)
def test_locations_by_hand(location, theta):
    fit = rp.fit(rp.Sample.complete([1, 2, 4]), "exponential", "amle", location=location)
    assert fit.estimates == pytest.approx({"theta": theta, "sigma": 7 / 3 - theta})


def test_a_known_location_after_a_failure_has_no_estimate():
    for method in ("ml", "amle", "blue"):
        assert (
            rp.fit(rp.Sample.complete([1, 2, 4]), "exponential", method, {"theta": 1.5}).status
            == "no_estimate"
        )


@pytest.mark.parametrize("name", TRUTH)
@pytest.mark.parametrize("method", ["ls", "msp"])
@pytest.mark.parametrize("tied", [False, True])
def test_criteria_from_their_definitions(name, method, tied):
    times = simulated(name).times.copy()
    if tied:
        times[[5, 6, 20]] = times[[4, 4, 19]]

    def criterion(values):
        law, arguments = scipy_law(name, values)
        shares = law.cdf(times, *arguments)
        if method == "ls":
            return -np.sum((shares - np.arange(1, 29) / 40) ** 2)
        spacings = np.where(
            np.diff(times, prepend=-1) == 0, law.pdf(times, *arguments), np.diff(shares, prepend=0)
        )
        return np.log(spacings).sum() + 13 * np.log1p(-shares[-1])

    fit = rp.fit(rp.Sample.type2(times, 40), name, method, KNOWN.get(name))
    best, height = nelder_mead(criterion, TRUTH[name], KNOWN.get(name))
    assert criterion(fit.estimates) > height - 1e-7
    assert fit.estimates == pytest.approx(best, rel=2e-3)


@pytest.mark.parametrize("method", ["ls", "msp"])
def test_counts_equal_repeated_rows(method):
    times, status, count = np.array([1, 2, 2.5, 3, 5]), np.array([1, 1, 0, 1, 1]), [1, 3, 2, 2, 1]
    grouped = rp.Sample.from_rows(times, status, count)
    repeated = rp.Sample.from_rows(np.repeat(times, count), np.repeat(status, count))
    first, second = (rp.fit(sample, "gamma", method).estimates for sample in (grouped, repeated))
    assert first == pytest.approx(second, rel=1e-5)
