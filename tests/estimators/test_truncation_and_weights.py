from functools import partial

import numpy as np
import pytest
from support import KNOWN, TRUTH, nelder_mead, numerical_hessian, scipy_loglik

import replication as rp
from replication.distributions import DISTRIBUTIONS


def late_rows(name, size=150, seed=1):
    """Units of random ages are put under watch, if they still work."""
    rng, law = (
        np.random.default_rng(seed),
        partial(DISTRIBUTIONS[name].quantile, values=TRUTH[name]),
    )
    life, entry = law(rng.random(size)), law(0.6 * rng.random(size)) * (rng.random(size) < 0.7)
    end, seen = law(rng.uniform(0.6, 1, size)), life > entry
    return {"time": np.minimum(life, end)[seen], "status": (life < end)[seen], "entry": entry[seen]}


@pytest.mark.parametrize("name", TRUTH)
@pytest.mark.parametrize("inspected", [False, True])
def test_truncated_and_weighted_fits_against_scipy(name, inspected):
    rows = late_rows(name)
    weights = np.random.default_rng(2).uniform(0.2, 2, len(rows["time"]))
    upper = np.where(rows["status"] & (weights > 1) & inspected, rows["time"] + 0.4, np.nan)
    sample = rp.Sample.from_rows(**rows, upper=upper, weights=weights)
    fit, loglik = (
        rp.fit(sample, name, fixed=KNOWN.get(name)),
        partial(scipy_loglik, name, sample=sample),
    )
    assert fit.loglik == pytest.approx(loglik(fit.estimates))
    assert fit.loglik >= nelder_mead(loglik, TRUTH[name], KNOWN.get(name))[1] - 1e-6
    if name != "exponential":
        hessian = numerical_hessian(loglik, fit.estimates, list(fit.estimates)[:2])
        np.testing.assert_allclose(fit.covariance[:2, :2], np.linalg.inv(-hessian), rtol=3e-3)


def test_the_exponentials_exposure_starts_at_entry():
    sample = rp.Sample.from_rows([5, 8, 9], [1, 1, 0], entry=[0, 4, 7])
    assert rp.fit(sample, "exponential", fixed={"theta": 0}).estimates["sigma"] == pytest.approx(
        5.5
    )
    assert rp.fit(sample, "exponential").estimates == pytest.approx({"theta": 5, "sigma": 2.5})


def test_splitting_a_life_in_two_changes_nothing():
    rng = np.random.default_rng(3)
    time, x, cause = rng.weibull(2, 40), rng.random(40), rng.integers(2, size=40)
    whole = rp.Sample.from_rows(time, cause=cause, covariates={"x": x})
    split = rp.Sample.from_rows(
        np.append(time / 3, time),
        np.repeat([0, 1], 40),
        cause=np.tile(cause, 2),
        covariates={"x": np.tile(x, 2)},
        entry=np.append(0 * time, time / 3),
    )
    first, second = (rp.fit(sample, "lognormal") for sample in (whole, split))
    assert second.estimates == pytest.approx(first.estimates)
    np.testing.assert_allclose(second.covariance, first.covariance, atol=1e-8)
    np.testing.assert_allclose(rp.kaplan_meier(split), rp.kaplan_meier(whole))


def test_a_failure_before_an_inspection_follows_the_entry():
    sample = rp.Sample.from_rows([-np.inf, 0, 3], upper=[5, 6, np.nan], entry=[2, 1, 0])
    assert (sample.interval.time.tolist(), len(sample.left)) == ([[2, 1]], 0)


def test_lives_heavier_than_any_weibulls_have_no_estimate():
    entry = np.ones(8)
    sample = rp.Sample.from_rows([1.01, 1.02, 1.05, 1.1, 1.3, 2, 30, 9000], entry=entry)
    assert {rp.fit(sample, name).status for name in ("weibull", "lognormal")} == {"no_estimate"}


def test_whole_weights_are_counts():
    time, units = [1, 2, 4, 7], [2, 1, 3, 1]
    first, second = rp.Sample.from_rows(time, weights=units), rp.Sample.from_rows(time, count=units)
    assert rp.fit(first, "weibull", "ls").estimates == rp.fit(second, "weibull", "ls").estimates
    assert "sampling weights" in first.warnings[0]


@pytest.mark.parametrize(
    ("more", "reason"),
    [({"entry": [0, 1, 0, 2, 0]}, "delayed entry"), ({"weights": [1, 0.5, 1, 2, 1]}, "weights")],
)
@pytest.mark.parametrize(
    "ask",
    [
        *(partial(rp.fit, distribution="weibull", method=m) for m in ("ls", "msp", "mml")),
        *(partial(rp.fit, distribution="exponential", method=m) for m in ("amle", "blue")),
        lambda sample: rp.fit(sample, "weibull").intervals("bootstrap"),
        lambda sample: rp.fit(sample, "weibull").intervals("pivotal"),
        lambda sample: rp.fit(sample, "weibull").goodness_of_fit(),
    ],
)
def test_what_is_not_valid_says_so(more, reason, ask):
    with pytest.raises(rp.InputError, match=f"not valid .*{reason}"):
        ask(rp.Sample.from_rows([2, 3, 5, 8, 9], **more))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"entry": [0, 4]}, "row 2, the time is earlier than the entry"),
        ({"entry": [0, np.nan]}, "row 2 is NaN"),
        ({"weights": [1, -1]}, "row 2, the weight"),
        ({"weights": [0, 0]}, "no units"),
    ],
)
def test_bad_entries_and_weights(more, message):
    with pytest.raises(rp.InputError, match=message):
        rp.Sample.from_rows([2, 3], **more)
