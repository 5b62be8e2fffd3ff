"""A formula is fitted as well as a built-in family, and as a slow optimiser would."""

import numpy as np
import pytest
import sympy as sp
from scipy import optimize
from support import LITERATURE, TRUTH, simulated

import replication as rp
from replication.datasets import FANS

OWN = {
    "weibull": "exp(-(t/scale)^shape)",
    "lognormal": "1 - Phi((log(t) - mu) / sigma)",
    "loglogistic": "1 / (1 + (t/scale)^shape)",
    "normal": "Phi((mu - t) / sigma)",
    "muth": "exp(alpha*t/beta - (exp(alpha*t/beta) - 1) / alpha)",
    "gompertz": "exp(-alpha * (exp(beta*t) - 1))",
    "gompertz-hazard": "exp(-rate/beta * expm1(beta*t))",
}
PLAN = rp.Progressive.parse("(10,0*98,10)")


def own(name):
    return rp.define(name, OWN[name], real=["mu"] * ("mu" in TRUTH[name]))


def assert_alike(formula, built_in, rel=1e-5):
    assert formula.estimates == pytest.approx(built_in.estimates, rel=rel)
    assert formula.standard_errors == pytest.approx(
        built_in.standard_errors, rel=100 * rel, nan_ok=True
    )
    assert formula.loglik == pytest.approx(built_in.loglik)


@pytest.mark.parametrize("method", ["ml", "ls", "msp"])
@pytest.mark.parametrize("scheme", ["progressive", "multiply"])
@pytest.mark.parametrize("name", OWN)
def test_our_own_families_written_out(name, scheme, method):
    sample = simulated(name, scheme)
    assert_alike(rp.fit(sample, own(name), method), rp.fit(sample, name, method))


@pytest.mark.parametrize("name", OWN)
def test_intervals_and_the_test_match_the_built_in_familys(name):
    fits = [rp.fit(simulated(name), family) for family in (own(name), name)]
    for ask in (
        lambda fit: fit.intervals("profile")[next(iter(TRUTH[name]))],
        lambda fit: fit.quantile(0.1, "profile"),
        lambda fit: fit.mean("log-wald"),
        lambda fit: fit.reliability(2, "bootstrap", simulations=99),
    ):
        formula, built_in = ((found.lower, found.upper) for found in map(ask, fits))
        assert formula == pytest.approx(built_in, rel=0.02 if name == "muth" else 1e-3, abs=1e-9)
    formula, built_in = (fit.goodness_of_fit(99).p_value for fit in fits)
    assert formula == pytest.approx(built_in, abs=0.03)


@pytest.mark.parametrize(
    "sample",
    [
        rp.Sample.from_rows(
            [2, 3, 5, 8, 9], [1, 1, 1, 1, 0], entry=[0, 1, 2, 4, 4], weights=[0.5, 1, 2, 1, 3]
        ),
        rp.Sample.from_rows([0, 1, 2, 3], upper=[1, 2, 3, np.inf], count=[3, 5, 4, 6]),
        rp.Sample.progressive([1, 2, 3, 5, 6, 9], [1] * 6, cause=list("abaabb")),
        rp.simulate("weibull", TRUTH["weibull"], rp.Type1(5_000, 3), seed=1),
        FANS.sample(),
    ],
)
def test_every_kind_of_sample(sample):
    assert_alike(rp.fit(sample, own("weibull")), rp.fit(sample, "weibull"))
    fixed = {"shape": 2}
    assert_alike(
        rp.fit(sample, own("weibull"), fixed=fixed), rp.fit(sample, "weibull", fixed=fixed)
    )


@pytest.mark.parametrize("name", LITERATURE)
def test_the_literature_against_a_slow_optimiser(name):
    text, truth = LITERATURE[name]
    family = rp.define(name, text)
    batch = rp.simulate(family, truth, PLAN, 6, seed=1)
    # The reference differentiates and evaluates the formula just as it is written.
    symbols = [family.symbols[key] for key in ("t", *truth)]
    survival, density = (
        sp.lambdify(symbols, f, dummify=True)
        for f in (family.survival, -family.survival.diff(symbols[0]))
    )

    def depth(logs, times=batch.times[-1]):
        with np.errstate(all="ignore"):
            terms = np.log(density(times, *np.exp(logs))) + PLAN.removed * np.log(
                survival(times, *np.exp(logs))
            )
        return -terms.sum() if np.isfinite(terms).all() else 1e99

    options = {"xatol": 1e-8, "fatol": 1e-12, "maxfev": 5_000}
    starts = np.log(list(truth.values())) + np.random.default_rng(1).normal(0, 0.5, (4, len(truth)))
    best = min(
        (optimize.minimize(depth, s, method="Nelder-Mead", options=options) for s in starts),
        key=lambda r: r.fun,
    )
    alone, together = rp.fit(batch[5], family), rp.fit(batch, family)
    assert (alone.loglik, together.loglik[5]) == pytest.approx((-best.fun,) * 2, abs=1e-7)
    assert list(alone.estimates.values()) == pytest.approx(np.exp(best.x), rel=1e-4)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize(
    "text",
    [
        "exp(-theta * t^k)",
        "1 - exp(-a * t^-k)",
        "exp(-a*t - b*t^2)",
        OWN["gompertz"],
        LITERATURE["exponentiated Weibull"][0],
    ],
)
def test_any_unit_of_time(text, unit):
    times = rp.simulate("weibull", {"shape": 1.4, "scale": 1}, PLAN, seed=2).times
    plain, scaled = (
        rp.fit(rp.Sample.progressive(times * k, PLAN.removed), rp.define("x", text))
        for k in (1, unit)
    )
    assert scaled.loglik + PLAN.m * np.log(unit) == pytest.approx(plain.loglik, abs=1e-6)
    assert scaled.quantile(0.1, "wald").lower == pytest.approx(
        unit * plain.quantile(0.1, "wald").lower, rel=1e-3
    )


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("exp(-a*b*t)", "no_estimate", "ridge, so a and b cannot be told apart"),
        (LITERATURE["Lomax"][0], "no_estimate", "s -> infinity, a -> infinity"),
        ("exp(-a*t - b*t^2)", "no_estimate", "edge where a -> 0"),
        (OWN["muth"], "boundary", "alpha = 1"),
        ("(1 + b*t) * exp(-a*t)", "no_estimate", "survival formula is above 1"),
    ],
)
def test_what_is_not_a_maximum_says_so(text, status, message):
    fit = rp.fit(
        rp.simulate("weibull", {"shape": 4, "scale": 1}, PLAN, seed=1), rp.define("x", text)
    )
    assert fit.status == status
    assert message in fit.message


def test_degenerate_samples():
    for sample in (
        rp.Sample.from_rows([1, 2], [0, 0]),
        rp.Sample.type2([5], 1),
        rp.Sample.complete([2, 2, 2]),
    ):
        assert rp.fit(sample, own("weibull")).status == "no_estimate"
    with pytest.raises(rp.InputError, match="times below 1"):
        rp.fit(rp.Sample.complete([0.5, 2]), rp.define("Kumaraswamy", "(1 - t^a)^b"))
