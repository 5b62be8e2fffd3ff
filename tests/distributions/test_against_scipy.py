import numpy as np
import pytest
from scipy import integrate
from support import SCHEMES, TRUTH, scipy_law

import replication as rp
from replication.distributions import DISTRIBUTIONS
from replication.distributions.base import Distribution
from replication.distributions.location_scale import LocationScale
from replication.distributions.shape_scale import ShapeScale

SHARES = np.array([1e-4, 0.03, 0.4, 0.9, 0.9999])
HAZARDS = np.geomspace(1e-30, 500, 40)


def test_every_distribution_is_under_test():
    assert set(TRUTH) == set(DISTRIBUTIONS)


@pytest.mark.parametrize("name", TRUTH)
def test_functions(name):
    family, values = DISTRIBUTIONS[name], TRUTH[name]
    law, arguments = scipy_law(name, values)
    times = family.quantile(SHARES, values)
    np.testing.assert_allclose(law.cdf(times, *arguments), SHARES, rtol=1e-7)
    np.testing.assert_allclose(
        family.logpdf(times, values), law.logpdf(times, *arguments), rtol=1e-9
    )
    np.testing.assert_allclose(family.logsf(times, values), np.log1p(-SHARES), rtol=1e-9)
    np.testing.assert_allclose(family.logcdf(times, values), np.log(SHARES), rtol=1e-9)


@pytest.mark.parametrize("name", TRUTH)
def test_the_mean_in_closed_form_and_by_quadrature(name):
    family, (law, arguments) = DISTRIBUTIONS[name], scipy_law(name, TRUTH[name])
    found = [family.mean(TRUTH[name]), Distribution.mean(family, TRUTH[name])]
    np.testing.assert_allclose(found, law.mean(*arguments), rtol=1e-6)


def test_a_heavy_tail_has_no_mean():
    family, values = DISTRIBUTIONS["loglogistic"], {"shape": np.array([0.3, 1]), "scale": 1}
    assert np.isposinf([family.mean(values), Distribution.mean(family, values)]).all()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *(pair for pair in TRUTH.items() if pair[0] != "exponential"),
        *(("muth", {"alpha": alpha, "beta": 1}) for alpha in (0, 1e-14, 1e-4, 1)),
        *(("skewnormal", {"mu": 0, "sigma": 1, "lambda": slant}) for slant in (-50, 0, 0.3, 50)),
        ("jfst", {"mu": 0, "sigma": 1, "a": 200, "b": 0.8}),
    ],
)
def test_quantiles_invert_far_into_both_tails(name, values):
    family = DISTRIBUTIONS[name]
    np.testing.assert_allclose(
        -family.logsf(family.time_at_hazard(HAZARDS, values), values), HAZARDS, rtol=1e-8
    )


@pytest.mark.parametrize(
    ("name", "values", "time"),
    [
        *(
            ("skewnormal", {"mu": 0, "sigma": 1, "lambda": s}, t)
            for s, t in ((-5, 0.7), (-5, 30), (2, 60))
        ),
        ("gamma", {"shape": 2.5, "scale": 1}, 2000),
        ("jfst", {"mu": 0, "sigma": 1, "a": 900, "b": 900}, 70),
    ],
)
def test_survival_where_it_cancels_or_underflows(name, values, time):
    family = DISTRIBUTIONS[name]
    top = family.logpdf(np.array(time, float), values)
    rest = integrate.quad(
        lambda t: np.exp(family.logpdf(np.array(t), values) - top),
        time,
        time + 40,
        points=[time + 0.1],
    )
    assert family.logsf(np.array([time], float), values)[0] == pytest.approx(
        top + np.log(rest[0]), rel=1e-9
    )


def test_muth_at_alpha_zero_is_exponential():
    times, values = np.array([1e-9, 1, 1e6]), {"alpha": 0, "beta": 2}
    np.testing.assert_allclose(DISTRIBUTIONS["muth"].logsf(times, values), -times / 2, rtol=1e-15)


@pytest.mark.parametrize("name", ["jfst", "skewnormal"])
def test_interpolated_draws_equal_exact_quantiles(name):
    family, hazards = DISTRIBUTIONS[name], np.geomspace(1e-9, 30, 500)
    np.testing.assert_allclose(
        family.draw(hazards, TRUTH[name]), family.time_at_hazard(hazards, TRUTH[name]), rtol=1e-8
    )


@pytest.mark.parametrize(
    "name", [n for n, f in DISTRIBUTIONS.items() if isinstance(f, LocationScale)]
)
@pytest.mark.parametrize("curve", ["log_density", "log_survival", "log_distribution"])
def test_location_scale_derivatives(name, curve):
    standard = DISTRIBUTIONS[name].standard(TRUTH[name])
    z, function = standard.at_hazard(-np.log1p(-SHARES[1:])), getattr(standard, curve)
    differences = (np.array(function(z + 1e-6)) - function(z - 1e-6)) / 2e-6
    np.testing.assert_allclose(function(z)[1:], differences[:2], rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("name", [n for n, f in DISTRIBUTIONS.items() if isinstance(f, ShapeScale)])
@pytest.mark.parametrize("kind", ["density", "survival"])
@pytest.mark.parametrize("shape", [1e-3, 0.6])
def test_shape_scale_derivatives(name, kind, shape):
    family, times, step = DISTRIBUTIONS[name], np.array([[0.01, 0.7, 3.0]]), 1e-5

    def jet(a, b):
        return getattr(family, f"{kind}_jet")(times, np.array([[shape + a]]), np.array([[0.2 + b]]))

    plain = family.logpdf if kind == "density" else family.logsf
    np.testing.assert_allclose(
        jet(0, 0)[0], plain(times, family.values_at(shape, 0.2, 1)), rtol=1e-10
    )
    by_shape, by_level = ((jet(a, b) - jet(-a, -b)) / (2 * step) for a, b in step * np.eye(2))
    expected = [by_shape[0], by_level[0], by_shape[1], by_level[1], by_level[2]]
    np.testing.assert_allclose(jet(0, 0)[1:], expected, rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"mu": 0, "sigma": 1, "a": 0, "b": 3}, "a must be positive"),
        ({"mu": 0, "sigma": 1, "a": 3}, "needs a value for b"),
        ({"mu": 0, "sigm": 1}, "did you mean 'sigma'"),
        ({"mu": "0", "sigma": 1, "a": 3, "b": 3}, "finite number"),
    ],
)
def test_bad_parameters_are_named(values, message):
    with pytest.raises(rp.InputError, match=message):
        rp.simulate("jfst", values, SCHEMES["type2"])


@pytest.mark.parametrize("name", ["gamma", "jfst", "skewnormal"])
def test_a_long_row_of_times_is_as_exact_as_a_short_one(name):
    family = DISTRIBUTIONS[name]
    times = family.time_at_hazard(np.geomspace(1e-5, 12, 3_000), TRUTH[name])
    values = {key: value * np.array([[1], [1.1]]) for key, value in TRUTH[name].items()}
    long = family.logsf(np.tile(times, (2, 1)), values)[:, ::7]
    np.testing.assert_allclose(long, family.logsf(times[::7], values), rtol=1e-9, atol=1e-10)
