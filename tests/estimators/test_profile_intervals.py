"""Profile limits by each route, against closed forms and likelihoods maximised by SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import TRUTH, nelder_mead, scipy_law, scipy_loglik, simulated

import replication as rp

CUT_OFF = stats.chi2.ppf(0.95, 1)
SMALL = rp.Sample.progressive([0.4, 1.1, 1.9, 2.3, 2.8, 3.0], [2, 0, 1, 0, 0, 1])
WEIBULL = rp.define("weibull", "exp(-(t/scale)^shape)")


def ends(interval):
    return [interval.lower, interval.upper]


def adjusted_cut_off(failures, parameters, level):
    degrees = failures - parameters + 1
    return failures * np.log1p(stats.t.ppf(0.5 + level / 2, degrees) ** 2 / degrees)


@pytest.mark.parametrize("level", [0.6, 0.95, 0.999])
@pytest.mark.parametrize("kind", ["profile", "adjusted"])
def test_with_one_parameter_every_quantity_follows_from_its_deviance(kind, level):
    # With one parameter, the three failures leave three degrees of freedom, and count as four.
    cut_off = stats.chi2.ppf(level, 1) if kind == "profile" else adjusted_cut_off(4, 2, level)

    def excess(sigma):
        return 6 * (np.log(sigma / 5) + 5 / sigma - 1) - cut_off

    sigma = np.array([optimize.brentq(excess, 0.01, 5), optimize.brentq(excess, 5, 1e5)])
    fit = rp.fit(rp.Sample.type2([1, 2, 4], n=5), "exponential", fixed={"theta": 0})
    assert ends(fit.intervals(kind, level)["sigma"]) == pytest.approx(sigma, rel=1e-4)
    assert ends(fit.mean(kind, level)) == pytest.approx(sigma, rel=1e-4)
    found = fit.reliability(3, kind, level, given=1)
    assert ends(found) == pytest.approx(np.exp(-2 / sigma), rel=1e-3)


def test_a_quantity_that_turns_within_the_only_parameters_interval_has_its_limit_there():
    fit = rp.fit(rp.Sample.complete([0.5, 0.9, 1.1, 1.6]), "weibull", fixed={"scale": 1})
    shape = np.linspace(*ends(fit.intervals("profile")["shape"]), 1_001)
    means = stats.weibull_min.mean(shape)
    assert 0 < means.argmin() < 1_000
    assert ends(fit.mean("profile")) == pytest.approx([means.min(), means.max()], rel=1e-4)


@pytest.mark.parametrize("columns", [1, 6])
def test_the_adjusted_limits_of_a_normal_regression(columns):
    rng = np.random.default_rng(1)
    design = np.column_stack([np.ones(40), rng.normal(3, 2, (40, columns))])
    y = 50 + design.sum(axis=1) + 4 * rng.normal(size=40)
    coefficients, (squares,), *_ = np.linalg.lstsq(design, y)
    degrees = 40 - columns - 1
    errors = np.sqrt(squares / degrees * np.diag(np.linalg.inv(design.T @ design)))
    named = {f"x{index}": design[:, index + 1] for index in range(columns)}
    found = rp.fit(rp.Sample.from_rows(y, covariates=named), "normal").intervals("adjusted", 0.9)
    *lines, sigma = map(ends, found.values())
    students = np.transpose(stats.t.interval(0.9, degrees, coefficients, errors))
    np.testing.assert_allclose(lines, students, atol=1e-4)
    ratio = squares / 40 / np.square(sigma)
    cut_off = adjusted_cut_off(40, columns + 2, 0.9)
    assert 40 * (ratio - 1 - np.log(ratio)) == pytest.approx([cut_off] * 2, abs=1e-3)


@pytest.mark.parametrize("kind_of_row", ["left", "interval", "late", "counted"])
def test_a_large_regression_has_limits_where_the_refitted_deviance_is_critical(kind_of_row):
    rng = np.random.default_rng(2)
    named = {f"x{index}": rng.normal(2, 1, 80) for index in range(6)}
    life = 30 * rng.weibull(2, 80) * np.exp(named["x0"] / 3)
    is_chosen = np.arange(80) < 25
    columns = {
        "left": {"time": life * ~is_chosen, "upper": np.where(is_chosen, 1.5 * life, np.nan)},
        "interval": {"time": life, "upper": np.where(is_chosen, 1.5 * life, np.nan)},
        "late": {"time": life, "status": ~is_chosen, "entry": life / 2},
        "counted": {"time": life, "status": ~is_chosen, "count": rng.integers(1, 4, 80)},
    }
    sample = rp.Sample.from_rows(**columns[kind_of_row], covariates=named)
    fit = rp.fit(sample, "weibull")
    for name, interval in fit.intervals("profile", only=["sigma", "x0", "intercept"]).items():
        assert interval.lower < interval.estimate < interval.upper
        for limit in ends(interval):
            held = rp.fit(sample, "weibull", fixed={name: limit})
            assert 2 * (fit.loglik - held.loglik) == pytest.approx(CUT_OFF, abs=2e-3)


@pytest.mark.parametrize("name", ["weibull", "gamma", "loglogistic"])
def test_the_limits_of_life_in_a_small_sample_are_where_scipys_deviance_is_critical(name):
    fit = rp.fit(SMALL, name)

    def deviance(time, probability):
        def depth(log_shape):
            values = {"shape": np.exp(log_shape), "scale": 1}
            law, arguments = scipy_law(name, values)
            values["scale"] = time / law.ppf(probability, *arguments)
            return min(-scipy_loglik(name, values, SMALL), 1e3)

        return 2 * (fit.loglik + optimize.minimize_scalar(depth, bounds=(-2, 2.2)).fun)

    life = fit.quantile([0.01, 0.9], "profile")
    band = fit.reliability([0.2, 5], "profile")
    found = [deviance(*pair) for end in ends(life) for pair in zip(end, [0.01, 0.9], strict=True)]
    found += [deviance(*pair) for end in ends(band) for pair in zip([0.2, 5], 1 - end, strict=True)]
    assert found == pytest.approx([CUT_OFF] * 8, abs=2e-3)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e7])
def test_a_formula_has_the_limits_of_the_built_in_family_in_any_unit(unit):
    built_in = rp.fit(SMALL, "weibull")
    formula = rp.fit(rp.Sample.progressive(unit * SMALL.times, SMALL.scheme.removed), WEIBULL)
    for kind in ("profile", "adjusted"):
        expected = np.array(ends(built_in.quantile([0.05, 0.5], kind)))
        found = ends(formula.quantile([0.05, 0.5], kind))
        np.testing.assert_allclose(found, unit * expected, rtol=1e-3)
    expected = ends(built_in.reliability([0.01, 6], "profile"))
    found = ends(formula.reliability([0.01 * unit, 6 * unit], "profile"))
    np.testing.assert_allclose(np.log(found), np.log(expected), rtol=2e-3)


def test_each_causes_parameters_have_the_limits_of_that_cause_alone():
    truth = {"shape[a]": 1, "scale[a]": 3, "shape[b]": 3, "scale[b]": 2}
    sample = rp.simulate("weibull", truth, rp.Progressive.type2(30, 25), seed=5)
    found = rp.fit(sample, "weibull", fixed={"shape[a]": 1}).intervals("adjusted")
    for cause, fixed in [("a", {"shape": 1}), ("b", None)]:
        alone = rp.fit(sample.for_cause(cause), "weibull", fixed=fixed)
        for name, expected in alone.intervals("adjusted").items():
            assert ends(found[f"{name}[{cause}]"]) == pytest.approx(ends(expected))


def test_an_estimate_on_the_boundary_is_its_own_limit_on_that_side():
    sample = rp.Sample.complete([100, 200, 400, 900, 2500, 7000])
    fit = rp.fit(sample, "gompertz-hazard")
    beta = fit.intervals("profile")["beta"]
    assert (fit.status, beta.lower) == ("boundary", 0)

    def loglik(values):
        return scipy_loglik("gompertz-hazard", values, sample)

    height = nelder_mead(loglik, fit.estimates, {"beta": beta.upper})[1]
    assert 2 * (fit.loglik - height) == pytest.approx(CUT_OFF, abs=2e-3)


def test_a_limit_stops_at_the_end_of_the_parameters_range():
    fit = rp.fit(rp.Sample.complete([0.6, 0.9, 1.0, 1.3, 2.2]), "muth")
    assert fit.intervals("profile")["alpha"].upper == 1


@pytest.mark.parametrize("fixed", [{}, {"mu": 6.0}])
def test_life_under_an_unknown_shape_has_limits_where_scipys_deviance_is_critical(fixed):
    sample = rp.simulate("skewnormal", TRUTH["skewnormal"], rp.Progressive.type2(90, 80), seed=2)
    fit = rp.fit(sample, "skewnormal", fixed=fixed)
    for limit in ends(fit.quantile(0.2, "profile")):

        def loglik(values, limit=limit):
            z = stats.skewnorm.ppf(0.2, values["lambda"])
            if fixed:
                values = values | {"sigma": (limit - values["mu"]) / z}
            else:
                values = values | {"mu": limit - values["sigma"] * z}
            return scipy_loglik("skewnormal", values, sample)

        unused = fixed | {"sigma": 1} if fixed else {"mu": 0}
        height = nelder_mead(loglik, fit.estimates, unused)[1]
        assert 2 * (fit.loglik - height) == pytest.approx(CUT_OFF, abs=5e-3)


@pytest.mark.parametrize("name", ["weibull", "muth", "exponential"])
def test_a_batch_of_profiles_equals_its_rows(name):
    batch = simulated(name, replications=3)
    for ask in (
        lambda fit: fit.intervals("adjusted")[next(iter(TRUTH[name]))],
        lambda fit: fit.quantile([0.1, 0.5], "profile"),
    ):
        rows = [ends(ask(rp.fit(batch[row], name))) for row in range(3)]
        np.testing.assert_allclose(ends(ask(rp.fit(batch, name))), np.swapaxes(rows, 0, 1), 1e-5)
