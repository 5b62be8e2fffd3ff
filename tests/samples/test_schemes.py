"""The schemes' generators, against exact moments and life tests run unit by unit."""

import numpy as np
import pytest
from scipy import stats
from support import TRUTH, scipy_law

import replication as rp

STANDARD = {"theta": 0, "sigma": 1}
SIZE = 40_000


def literal_test(rng, lives, removed):
    """Put the units on test, and withdraw survivors at random after each failure."""
    running = list(lives)
    seen = []
    for count in removed:
        seen.append(running.pop(int(np.argmin(running))))
        rng.shuffle(running)
        del running[:count]
    return seen


def assert_within_error(draws, expected):
    assert (np.abs(draws.mean(axis=0) - expected) < 4 * stats.sem(draws)).all()


def test_progressive_exponential_moments():
    times = rp.simulate("exponential", STANDARD, rp.Progressive([3, 0, 4, 0, 3]), SIZE, 1).times
    at_risk = np.array([15, 11, 10, 5, 4])
    mean = np.cumsum(1 / at_risk)
    assert_within_error(times, mean)
    assert_within_error((times - mean) ** 2, np.cumsum(1 / at_risk**2))
    assert_within_error((times[:, 1] - mean[1]) * (times[:, 4] - mean[4]), 1 / 225 + 1 / 121)


@pytest.mark.parametrize(
    "scheme", [rp.Progressive([3, 0, 4, 0, 3]), rp.MultiplyType2([2, 3, 7], 9)]
)
def test_expected_probabilities(scheme):
    times = rp.simulate("exponential", STANDARD, scheme, SIZE, 2).times
    assert_within_error(-np.expm1(-times), scheme.probabilities)


@pytest.mark.parametrize("name", ["jfst", "skewnormal", "weibull"])
def test_progressive_generator_against_a_literal_life_test(name):
    rng = np.random.default_rng(3)
    removed = [3, 0, 4, 0, 3]
    law, arguments = scipy_law(name, TRUTH[name])
    literal = [
        literal_test(rng, row, removed) for row in law.rvs(*arguments, (3000, 15), random_state=rng)
    ]
    ours = rp.simulate(name, TRUTH[name], rp.Progressive(removed), 3000, rng).times
    assert stats.ks_2samp(ours, literal).pvalue.min() > 0.001


def test_multiply_type2_generator_against_sorting():
    rng = np.random.default_rng(4)
    ranks = np.array([2, 3, 7, 12])
    ours = rp.simulate("exponential", STANDARD, rp.MultiplyType2(ranks, 12), 5000, rng).times
    literal = np.sort(rng.exponential(size=(5000, 12)))[:, ranks - 1]
    assert stats.ks_2samp(ours, literal).pvalue.min() > 0.001


def test_binomial_removals_against_stage_by_stage_draws():
    rng = np.random.default_rng(5)
    spare = np.full(SIZE, 25)
    literal = []
    for _ in range(4):
        literal.append(rng.binomial(spare, 0.3))
        spare = spare - literal[-1]
    literal = np.column_stack([*literal, spare])
    ours = rp.BinomialRemovals(30, 5, 0.3).draw_removals(rng, SIZE)
    assert (ours.sum(axis=1) == 25).all()
    assert_within_error(ours - literal, 0)
    np.testing.assert_allclose(np.cov(ours.T), np.cov(literal.T), atol=0.2)


def test_competing_causes_against_latent_lives():
    rng = np.random.default_rng(6)
    values = {"alpha[1]": 0.7, "beta[1]": 0.2, "alpha[2]": 0.1, "beta[2]": 0.9}
    sample = rp.simulate("gompertz", values, rp.Progressive.type2(4, 4), 5000, rng)
    latent = np.stack(
        [
            stats.gompertz.rvs(a, 0, 1 / b, 20_000, random_state=rng)
            for a, b in ((0.7, 0.2), (0.1, 0.9))
        ]
    )
    for cause in (0, 1):
        literal = latent.min(axis=0)[latent.argmin(axis=0) == cause]
        assert stats.ks_2samp(sample.times[sample.cause == cause], literal).pvalue > 0.001
    assert sample.cause.mean() == pytest.approx(latent.argmin(axis=0).mean(), abs=0.02)


def test_notation_round_trips():
    assert rp.Progressive.parse("(1*3,0*5,1*2)", n=15).notation == "(1*3,0*5,1*2)"
