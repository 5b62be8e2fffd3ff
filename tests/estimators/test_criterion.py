import numpy as np
import pytest

import replication as rp

SCALE = {"sigma": (0, np.inf)}


def normal(x, mu, sigma):
    return (-np.log(sigma) - 0.5 * ((x - mu) / sigma) ** 2).sum(axis=1)


@pytest.fixture
def samples():
    return np.random.default_rng(1).normal(1, 2, (300, 12))


def test_the_normal_likelihood_gives_its_closed_form(samples):
    best = rp.maximize(normal, samples, {"mu": 0, "sigma": 1}, SCALE)
    np.testing.assert_allclose(best["mu"], samples.mean(axis=1), atol=1e-6)
    np.testing.assert_allclose(best["sigma"], samples.std(axis=1), rtol=1e-6)


def test_a_batch_equals_its_rows(samples):
    batch, alone = (
        rp.maximize(normal, x, {"mu": 0, "sigma": 1}, SCALE) for x in (samples, samples[7:8])
    )
    assert alone["sigma"][0] == batch["sigma"][7]


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_positive_parameter_may_have_any_size(samples, unit):
    best = rp.maximize(lambda x, sigma: normal(x, 0, sigma), unit * samples, {"sigma": unit}, SCALE)
    np.testing.assert_allclose(best["sigma"], unit * np.sqrt((samples**2).mean(axis=1)), rtol=1e-6)


def test_a_maximum_on_a_bound_is_found_without_looking_beyond_it(samples):
    def guarded(x, mu, sigma):
        assert ((mu >= 0) & (mu <= 1)).all()
        return normal(x, mu, sigma)

    best = rp.maximize(guarded, samples, {"mu": 0.5, "sigma": 1}, SCALE | {"mu": (0, 1)})
    mu = samples.mean(axis=1).clip(0, 1)
    assert {0, 1} < set(best["mu"])
    np.testing.assert_allclose(best["mu"], mu, atol=1e-6)
    np.testing.assert_allclose(best["sigma"] ** 2, ((samples.T - mu) ** 2).mean(axis=0), rtol=1e-6)


def test_none_is_no_bound(samples):
    bounds = {"mu": (None, 1), "sigma": (0, None)}
    best = rp.maximize(normal, samples, {"mu": -1, "sigma": 1}, list(bounds.items()))
    np.testing.assert_allclose(best["mu"], samples.mean(axis=1).clip(max=1), atol=1e-6)
    same = rp.maximize(normal, samples, {"mu": -1, "sigma": 1}, SCALE | {"mu": (-np.inf, 1)})
    np.testing.assert_array_equal(best["sigma"], same["sigma"])


def test_a_row_without_a_maximum_or_a_start_is_nan():
    data, start = [[1, 1, 1], [0, 1, 2], [0, 1, 2]], {"mu": [1, 1, np.nan], "sigma": 1}
    assert np.isnan(rp.maximize(normal, data, start, SCALE)["sigma"]).tolist() == [
        True,
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"data": [1, 2, 3]}, "one row for each sample"),
        ({"bounds": {"sgima": (0, 1)}}, "did you mean 'sigma'"),
        ({"start": {"mu": 0, "sigma": -1}}, "start of sigma must lie within its bounds"),
        ({"start": {"mu": [0, 1], "sigma": 1}}, "start of mu must be one number"),
        ({"data": [[1, 2, 3], [1, 2]]}, "rows of equal length"),
        ({"start": [1]}, "first values by name"),
        ({"start": {"mu": "zero", "sigma": 1}}, "start of mu must be one number"),
        ({"start": {"mu": 0, "sigma": 0}}, "start of sigma must lie within its bounds"),
        ({"bounds": [(None, None), (0, None)]}, "bounds by name"),
        ({"bounds": {"sigma": 0}}, "bounds of sigma must be a pair"),
        ({"bounds": {"sigma": (0, 1, 2)}}, "bounds of sigma must be a pair"),
        ({"bounds": {"sigma": (1, 1)}}, "need some width"),
        ({"criterion": lambda x, mu, sigma: x - mu}, "one number for each row"),
    ],
)
def test_bad_input_is_named(change, message):
    usual = {"criterion": normal, "data": [[1, 2, 4]], "start": {"mu": 0, "sigma": 1}}
    with pytest.raises(rp.InputError, match=message):
        rp.maximize(**usual | {"bounds": SCALE} | change)
