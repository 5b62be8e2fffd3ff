"""What must hold for every method and distribution."""

import numpy as np
import pytest
from support import KNOWN, SCHEMES, TRUTH, simulated

import replication as rp
from replication.distributions import DISTRIBUTIONS
from replication.estimators.methods.registry import methods_for
from replication.estimators.ml import location_scale_fast
from replication.estimators.optimize import blocks

PAIRS = [
    (name, method) for name in TRUTH for method in methods_for(DISTRIBUTIONS[name], simulated(name))
]
every_pair = pytest.mark.parametrize(("name", "method"), PAIRS)


def numbers(fit):
    return np.array([*fit.estimates.values(), *fit.standard_errors.values(), fit.loglik])


@every_pair
@pytest.mark.parametrize("scheme", ["progressive", "multiply"])
def test_a_batch_equals_its_rows(name, method, scheme, monkeypatch):
    if method != "bayes":  # whose grids would take long in such small blocks
        monkeypatch.setattr(blocks, "TIMES_PER_BLOCK", 100)
    batch = simulated(name, scheme, 5)
    rows = [numbers(rp.fit(batch[row], name, method, KNOWN.get(name))) for row in range(5)]
    np.testing.assert_allclose(
        numbers(rp.fit(batch, name, method, KNOWN.get(name))).T, rows, rtol=1e-4
    )


@every_pair
@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_unit_of_time_does_not_matter(name, method, unit):
    times, family = simulated(name).times, DISTRIBUTIONS[name]
    plain, scaled = (
        rp.fit(rp.Sample.type2(times * u, 40), name, method, KNOWN.get(name)) for u in (1, unit)
    )
    shares = np.array([0.1, 0.5, 0.9])
    assert scaled.status == plain.status != "no_estimate"
    np.testing.assert_allclose(
        family.quantile(shares, scaled.estimates) / unit,
        family.quantile(shares, plain.estimates),
        rtol=1e-6,
    )
    assert scaled.loglik + len(times) * np.log(unit) == pytest.approx(plain.loglik, abs=1e-5)


@every_pair
def test_equivalent_schemes_agree(name, method):
    times = simulated(name).times
    samples = [
        rp.Sample.type2(times[::-1], 40),
        rp.Sample.progressive(times, [0] * 27 + [12]),
        rp.Sample.multiply_type2(times, range(1, 29), 40),
        rp.Sample.from_rows([*times, *[times[-1]] * 12], [1] * 28 + [0] * 12),
    ]
    first, *others = (rp.fit(sample, name, method, KNOWN.get(name)) for sample in samples)
    for other in others:
        assert other.estimates == pytest.approx(first.estimates, rel=1e-6)


@every_pair
def test_consistency_and_honest_standard_errors(name, method):
    batch = rp.simulate(name, TRUTH[name], rp.Progressive.type2(400, 300), 150, seed=8)
    fit = rp.fit(batch, name, method, KNOWN.get(name))
    assert (fit.status == "ok").all()
    for parameter in list(TRUTH[name])[:2]:
        spread = fit.estimates[parameter].std()
        assert abs(fit.estimates[parameter].mean() - TRUTH[name][parameter]) < 1.5 * spread
        assert fit.standard_errors[parameter].mean() == pytest.approx(spread, rel=0.25)


def test_one_bad_replication_does_not_spoil_a_batch():
    fit = rp.fit(rp.Sample.complete([[1, 2, 4], [3, 3, 3], [2, 4, 8]]), "weibull")
    assert list(fit.status) == ["ok", "no_estimate", "ok"]
    assert fit.estimates["shape"][0] == pytest.approx(fit.estimates["shape"][2])


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("weibul",), {}, "did you mean 'weibull'"),
        (("weibull", "mle"), {}, "Unknown method"),
        (("gamma", "mml"), {}, "not defined for the gamma distribution.*use ml, ls, msp"),
        (("weibull", "ml", {"shape": -1}), {}, "must be positive"),
        (("weibull", "ml", {"shape": 1, "scale": 1}), {}, "nothing to estimate"),
        (("weibull",), {"loss": "squared"}, "belongs to bayes"),
        (("weibull",), {"fix": {}}, "Unknown option"),
        (("exponential", "amle"), {"location": "best"}, "Unknown location"),
        (("gompertz", "bayes"), {"loss": "linex:0"}, "other than 0"),
        (("gompertz", "bayes"), {"prior": {"alpha": (1, -2)}}, "two numbers from 0 up"),
    ],
)
def test_bad_requests_are_named(arguments, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.fit(
            rp.simulate("weibull", TRUTH["weibull"], SCHEMES["type2"], seed=1),
            *arguments,
            **options,
        )


@pytest.mark.parametrize("method", ["mml", "ls", "msp", "amle", "amle-linear", "blue"])
def test_too_few_failures(method):
    with pytest.raises(rp.InputError, match="at least 2 timed failures"):
        rp.fit(rp.Sample.type2([1], 5), "weibull" if method == "mml" else "exponential", method)


def test_a_method_that_needs_a_scheme_names_those_that_do_not():
    with pytest.raises(rp.InputError, match=r"needs a complete.*use ml, ls, msp"):
        rp.fit(rp.Sample.from_rows([1, 2, 3], [1, 0, 1]), "weibull", "mml")


@pytest.mark.parametrize(
    "scheme", [rp.Progressive([5, 0, 9]), rp.Progressive.type2(900, 9), rp.Type1(12, 5.5)]
)
@pytest.mark.parametrize(
    "name", ["weibull", "lognormal", "loglogistic", "normal", "jfst", "skewnormal"]
)
def test_the_quick_solver_gives_what_the_safeguarded_one_does(name, scheme, monkeypatch):
    batch = rp.simulate(name, TRUTH[name], scheme, 300, seed=1)
    quick = rp.fit(batch, name, fixed=KNOWN.get(name))
    monkeypatch.setattr(location_scale_fast, "applies", lambda _: False)
    safe = rp.fit(batch, name, fixed=KNOWN.get(name))
    assert list(quick.status) == list(safe.status)
    np.testing.assert_allclose(
        [*quick.estimates.values(), quick.loglik],
        [*safe.estimates.values(), safe.loglik],
        rtol=1e-7,
    )
    np.testing.assert_allclose(quick.covariance, safe.covariance, rtol=1e-3, atol=1e-6)
