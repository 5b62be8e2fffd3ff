"""The kinds of input that break other packages, for every distribution."""

import json

import numpy as np
import pytest
from scipy import stats
from support import CASES, KNOWN, OFTEN_WITHOUT_MAXIMUM, TRUTH, nelder_mead

import replication as rp
from replication.distributions import DISTRIBUTIONS
from replication.estimators.objectives.loglik import loglik, within_support

EXPECTED = json.loads((CASES / "expected.json").read_text())
HARD = {
    "two failures": rp.Sample.complete([1, 1.5]),
    "a billion survivors": rp.Sample.from_rows([1, 2, 3, 3.5], [1, 1, 1, 0], [1, 1, 1, 1e9]),
    "a far survivor": rp.Sample.from_rows([1, 2, 3, 1e6], [1, 1, 1, 0]),
    "wide intervals": rp.Sample.from_rows([1, 2, 3, 1e-3, 4], upper=[1, 2e6, 3, 1e4, 4.5]),
    "only intervals": rp.Sample.from_rows(
        [0, 1, 2, 3], count=[2, 5, 4, 1], upper=[1, 2, 3, np.inf]
    ),
    "inspected once": rp.Sample.from_rows(
        [0, 1, 0, 3], count=[1, 6, 8, 2], upper=[1, np.inf, 3, np.inf]
    ),
    "many decades": rp.Sample.complete([1e-4, 0.02, 1, 40, 3e3]),
    **{name: rp.read_sample(CASES / f"{name}.csv") for name in ("heavy_censoring", "ties")},
}


@pytest.mark.parametrize("case", EXPECTED)
@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_cases_against_survreg(case, name):
    expected = EXPECTED[case][name]
    sample = rp.read_sample(CASES / f"{case}.csv", covariates=["x"] * ("covariate" in case))
    if expected["status"] == "bad input":
        with pytest.raises(rp.InputError, match="row 2 has time 0"):
            rp.fit(sample, name)
        return
    fit = rp.fit(sample, name)
    assert fit.status == expected["status"]
    if fit.status == "ok":
        assert fit.estimates == pytest.approx(expected["parameters"], rel=1e-6)
        assert fit.loglik == pytest.approx(expected["loglik"], abs=1e-6)


@pytest.mark.parametrize("case", HARD)
@pytest.mark.parametrize("name", [name for name in TRUTH if name not in OFTEN_WITHOUT_MAXIMUM])
def test_no_search_improves_on_the_estimate(name, case):
    family, fit = DISTRIBUTIONS[name], rp.fit(HARD[case], name, fixed=KNOWN.get(name))
    assert fit.status != "no_estimate", fit.message
    sample = within_support(HARD[case], family)

    def height(values):
        allowed = all(p.lower <= values[p.name] <= p.upper for p in family.parameters)
        return loglik(sample, family, values)[0] if allowed else np.nan

    assert height(fit.estimates) == pytest.approx(fit.loglik, abs=1e-6)
    for start in (fit.estimates, TRUTH[name]):
        assert nelder_mead(height, start, KNOWN.get(name))[1] < fit.loglik + 1e-5


@pytest.mark.parametrize("name", TRUTH)
@pytest.mark.parametrize(
    "sample",
    [
        rp.read_sample(CASES / "no_failures.csv"),
        rp.read_sample(CASES / "one_failure_last.csv"),
        rp.Sample.type2([5, 5, 5], 9),
        rp.Sample.from_rows([1, 2], upper=[4, 3]),
    ],
    ids=["no failures", "one failure, last", "all tied", "overlapping intervals"],
)
def test_no_finite_maximum_is_never_ok(name, sample):
    fit = rp.fit(sample, name, fixed=KNOWN.get(name))
    # Muth's spread cannot shrink beyond alpha = 1, so it has a maximum whenever something failed.
    if name == "muth" and sample.failures[0]:
        assert fit.status == "boundary"
    else:
        assert fit.status == "no_estimate"
        assert fit.message.startswith("No finite maximum")
        assert np.isnan(list(fit.estimates.values())).all()


def test_ties_can_make_a_heavy_tailed_likelihood_unbounded():
    fit = rp.fit(
        rp.Sample.from_rows([1, 2, 3, 4], count=[1, 20, 1, 1]), "jfst", fixed={"a": 1, "b": 1}
    )
    assert fit.status == "no_estimate"


@pytest.mark.parametrize("name", ["weibull", "lognormal", "jfst", "skewnormal"])
def test_a_stress_without_failures_has_no_finite_coefficient(name):
    sample = rp.Sample.from_rows(
        [1, 2, 3, 9, 9], [1, 1, 1, 0, 0], covariates={"x": [0, 0, 0, 1, 1]}
    )
    assert "too few distinct failures" in rp.fit(sample, name, fixed=KNOWN.get(name)).message


@pytest.mark.parametrize("name", ["weibull", "lognormal", "jfst", "skewnormal"])
@pytest.mark.parametrize(("origin", "unit"), [(1e9, 1), (0, 1e-12), (2e16, 1e12)])
def test_the_origin_and_unit_of_a_covariate_do_not_matter(name, origin, unit):
    times, x = [5, 9, 4, 12, 7, 20, 15, 20], np.array([-12, -7, -3, 0, 2, 6, 9, 14])
    plain, moved = (
        rp.fit(
            rp.Sample.from_rows(times, [1] * 7 + [0], covariates={"x": values}),
            name,
            fixed=KNOWN.get(name),
        )
        for values in (x, origin + unit * x)
    )
    assert moved.estimates["x"] * unit == pytest.approx(plain.estimates["x"], rel=1e-6)
    assert moved.standard_errors["x"] * unit == pytest.approx(plain.standard_errors["x"], rel=1e-5)
    assert moved.loglik == pytest.approx(plain.loglik, abs=1e-5)


def test_collinear_covariates_are_refused():
    sample = rp.Sample.from_rows([1, 2, 4, 7], covariates={"x": [1, 2, 3, 4], "y": [3, 5, 7, 9]})
    with pytest.raises(rp.InputError, match="cannot be told apart"):
        rp.fit(sample, "weibull")


def test_a_unit_censored_at_time_zero_adds_nothing():
    with_zero = rp.fit(rp.Sample.from_rows([0, 1, 2, 4], [0, 1, 1, 1]), "weibull")
    assert with_zero.estimates == pytest.approx(
        rp.fit(rp.Sample.complete([1, 2, 4]), "weibull").estimates
    )


def test_a_rare_level_survives_the_search_for_shapes_in_a_large_sample():
    rng = np.random.default_rng(1)
    x, level = rng.normal(size=900), np.where(np.arange(900) < 2, "rare", "usual")
    time = stats.skewnorm.rvs(3, size=900, random_state=rng) + x
    fit = rp.fit(rp.Sample.from_rows(time, covariates={"x": x, "level": level}), "skewnormal")
    for step in (-0.01, 0.01):
        assert (
            rp.fit(
                fit.sample, "skewnormal", fixed={"lambda": fit.estimates["lambda"] + step}
            ).loglik
            < fit.loglik
        )


def test_a_profile_with_a_cliff_beside_a_plateau_still_has_its_limit():
    truth = {"mu": 0, "sigma": 1, "lambda": 1.5}
    sample = rp.simulate("skewnormal", truth, rp.Progressive.type2(40, 40), 8, seed=2)[1]
    fit = rp.fit(sample, "skewnormal")
    at_limit = rp.fit(
        sample, "skewnormal", fixed={"lambda": fit.intervals("profile")["lambda"].lower}
    )
    assert 2 * (fit.loglik - at_limit.loglik) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-3)
