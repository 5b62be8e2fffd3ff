"""Expected information and the search for a scheme, against closed forms and simulation."""

import json
from math import comb, inf

import mpmath
import numpy as np
import pytest
from scipy import stats
from support import KNOWN, LITERATURE, TRUTH

import replication as rp
from replication.cli import main
from replication.distributions.loglogistic import LogLogistic
from replication.estimators.objectives.loglik import loglik
from replication.planning import search
from replication.planning.choice import Planner
from replication.planning.expectations import rank_chances
from replication.planning.model import Model

UNIT = {"shape": 1, "scale": 1}
SCHEME = rp.Progressive([0, 0, 3, 0, 3, 0, 0, 5])
CHEN = rp.define("Chen", LITERATURE["Chen"][0])
MODELS = {name: (name, values) for name, values in TRUTH.items() if name != "exponential"}
MODELS["formula"] = CHEN, LITERATURE["Chen"][1]


def test_the_weibulls_closed_forms():
    # At shape 1 and scale 1, the log-time location is log scale, and its scale 1 / shape.
    found = rp.assess("weibull", UNIT, SCHEME)
    np.testing.assert_allclose(found.information, [[14.191945, 4.582547], [4.582547, 8]], rtol=1e-6)
    np.testing.assert_allclose(found.covariance @ found.information, np.eye(2), atol=1e-12)
    assert found.duration == pytest.approx(0.7617909)
    assert rp.assess("weibull", {"shape": 2, "scale": 1}, SCHEME).duration == pytest.approx(
        0.8570852
    )


def test_a_hundred_failures_against_the_alternating_sums_in_300_digits():
    scheme = rp.Progressive([7, 0, 0, 2] * 25)
    with mpmath.workdps(300):
        rates = [mpmath.mpf(int(rate)) for rate in scheme.at_risk]
        weights = []
        cross = 0
        for rate in rates:
            weights = [w * rate / (rate - own) for w, own in zip(weights, rates, strict=False)]
            weights.append(1 - sum(weights))
            terms = zip(weights, rates, strict=False)
            cross += sum(w * (1 - mpmath.euler - mpmath.log(own)) for w, own in terms)
        duration = mpmath.gamma(1.5) * sum(
            w / mpmath.sqrt(r) for w, r in zip(weights, rates, strict=True)
        )
    found = rp.assess("weibull", {"shape": 2, "scale": 1}, scheme)
    assert (found.information[0, 1], found.duration) == pytest.approx(
        (-float(cross), float(duration)), rel=1e-8
    )


def test_the_recursion_loses_nothing_under_any_scheme():
    removed = np.random.default_rng(1).multinomial(150, np.arange(1, 151.0) ** -2 / 1.64, 200)
    seen, last = rank_chances(removed)
    assert min(seen.min(), last.min()) >= 0
    np.testing.assert_allclose([seen.sum(axis=1) / 150, last.sum(axis=1)], 1, rtol=1e-12)


def test_a_type_1_test_against_smrd():
    """R's SMRD, vignette for chapter 10."""
    shape = np.log2(np.log(0.8) / np.log(0.88))
    values = {"shape": shape, "scale": 1000 / (-np.log(0.8)) ** (1 / shape)}
    found = rp.assess("weibull", values, rp.Type1(50, 1000), quantile=0.1)
    assert (found.quantile_error, found.duration, found.failures) == pytest.approx(
        (0.475, 1000, 10), abs=5e-4
    )


@pytest.mark.parametrize("kind", ["progressive", "first-failure", "Type-I"])
@pytest.mark.parametrize("name", MODELS)
def test_information_is_the_variance_of_the_simulated_score(name, kind):
    family, values = MODELS[name]
    family = rp.fit(rp.Sample.complete([1, 2, 3]), family, fixed=KNOWN.get(name)).family
    stop = float(family.quantile(np.array([0.8]), values)[0])
    scheme = {
        "progressive": SCHEME,
        "first-failure": rp.FirstFailure(SCHEME, 3),
        "Type-I": rp.Type1(6, stop),
    }[kind]
    batch = rp.simulate(family, values, scheme, 8_000, seed=1)
    found = rp.assess(family, values, scheme)
    scores = np.array(
        [
            (
                loglik(batch, family, values | {k: v + 1e-6})
                - loglik(batch, family, values | {k: v - 1e-6})
            )
            / 2e-6
            for k, v in values.items()
        ]
    )
    products = scores[:, None] * scores
    assert (
        np.abs(products.mean(axis=2) - found.information) < 4.5 * stats.sem(products, axis=2)
    ).all()
    ends = np.max(
        [np.where(r.count > 0, r.time, -inf).max(axis=1) for r in batch.blocks[:2]], axis=0
    )
    assert abs(ends.mean() - found.duration) < 4 * stats.sem(ends)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_any_unit_and_origin(unit):
    plain, scaled = (
        rp.assess("normal", {"mu": mu, "sigma": k}, SCHEME)
        for mu, k in ((0, 1), (1e3 * unit, unit))
    )
    np.testing.assert_allclose(scaled.covariance, unit**2 * plain.covariance, rtol=1e-6)


def test_a_huge_type_2_test_and_a_tail_without_a_mean():
    found = rp.assess(
        "exponential", {"sigma": 2}, rp.Progressive.type2(10**9, 16), fixed={"theta": 0}
    )
    assert (found.standard_errors["sigma"], found.duration) == pytest.approx((0.5, 32e-9), rel=1e-6)
    heavy = {"shape": 0.8, "scale": 1}
    assert rp.assess("loglogistic", heavy, "(3,0,0)").duration == inf
    assert rp.plan("loglogistic", heavy, 6, 3, max_duration=1e6).scheme.removed[-1] > 0


def test_the_best_weibull_schemes():
    overall, early = (rp.plan("weibull", UNIT, n=10, m=5, quantile=q) for q in (None, 0.1))
    assert (overall.scheme.removed.tolist(), early.scheme.removed.tolist()) == (
        [0, 5, 0, 0, 0],
        [0, 0, 5, 0, 0],
    )
    assert early.quantile_error**2 == pytest.approx(0.626263, abs=1e-6)
    assert "exhaustive search of all 126 schemes" in repr(early)


def test_the_plan_within_a_duration_is_the_best_of_those_assessed():
    every = [
        rp.assess("lognormal", TRUTH["lognormal"], r, quantile=0.5)
        for r in np.vstack([*search.all_schemes(8, 4)])
    ]
    assert len({one.scheme.notation for one in every}) == comb(7, 3)
    limit = np.median([one.duration for one in every])
    best = min((one for one in every if one.duration <= limit), key=lambda one: one.quantile_error)
    assert (
        rp.plan("lognormal", TRUTH["lognormal"], 8, 4, 0.5, limit).scheme.notation
        == best.scheme.notation
    )


@pytest.mark.parametrize("share", [None, 0.05, 0.7])
@pytest.mark.parametrize("name", ["weibull", "lognormal", "muth", "jfst", "formula"])
def test_the_beam_search_finds_what_the_exhaustive_one_does(name, share):
    planner = Planner(Model.of(*MODELS[name], KNOWN.get(name)), 20, 1, share)
    with np.errstate(all="ignore"):
        early, late = planner.order_statistics.time[[6, 17]]
        for longest in (inf, 0.8 * early + 0.2 * late, 0.3 * early + 0.7 * late):
            found = (
                how(planner.judge, 20, 7, longest).removed
                for how in (search.beam, search.exhaustive)
            )
            ours, best = planner.judge(np.array([*found]))[0]
            assert ours == pytest.approx(best, abs=1e-3)


def test_a_large_search_says_what_it_is():
    found = rp.plan("weibull", UNIT, n=60, m=25, group=2)
    assert (found.search, found.scheme.n, found.scheme.m) == ("beam", 120, 25)
    assert "beam search" in repr(found)


def test_the_fewest_failures_for_a_precision():
    found = rp.plan("weibull", UNIT, n=14, quantile=0.5, precision=0.4)
    assert (
        found.quantile_error
        <= 0.4
        < rp.plan("weibull", UNIT, 14, found.scheme.m - 1, 0.5).quantile_error
    )
    hurried = rp.plan(
        "weibull", UNIT, n=14, quantile=0.5, precision=0.4, max_duration=0.8 * found.duration
    )
    assert hurried.quantile_error <= 0.4
    assert hurried.duration <= 0.8 * found.duration
    # With a known shape of 2, the variance of any log quantile is 1 / (4 m).
    assert (
        rp.plan("weibull", {"scale": 9}, quantile=0.1, precision=0.1, fixed={"shape": 2}).scheme.m
        == 25
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": 5, "m": 6}, "m must be from 2 to 5"),
        ({"n": 10, "m": 5, "max_duration": 0.4}, "shortest takes 0.64563.*at most 3 failures"),
        ({"n": 10, "quantile": 0.5, "precision": 0.1}, "only 0.3713; 0.1 needs n of at least 138"),
        ({"n": 10, "quantile": 0.5, "precision": 0.4, "max_duration": 0.5}, "Allow more time"),
        ({"n": 10, "precision": 0.5}, "name the quantile"),
        ({"n": 10}, "Give n and the failures m"),
        ({"n": 10**6, "m": 5}, "at most 1,000"),
        ({"n": 10, "m": 5, "fixed": {"shape": 3}}, "given twice"),
    ],
)
def test_impossible_demands_say_what_is_possible(options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.plan("weibull", UNIT, **options)


@pytest.mark.parametrize(
    ("family", "values", "scheme", "message"),
    [
        ("exponential", {"theta": 0, "sigma": 1}, SCHEME, "fixed={'theta': 0"),
        ("skewnormal", {"mu": 0, "sigma": 1, "lambda": 0}, SCHEME, "singular"),
        ("weibull", UNIT, rp.Hybrid(SCHEME, 1), "simulation study"),
    ],
)
def test_what_information_cannot_describe(family, values, scheme, message):
    with pytest.raises(rp.InputError, match=message):
        rp.assess(family, values, scheme)


def test_a_parameter_is_no_threshold_merely_for_its_name():
    family = rp.define("exponential life", "exp(-t/theta)")
    found = rp.assess(family, {"theta": 2}, "type2(20, 16)")
    assert found.standard_errors == pytest.approx({"theta": 0.5})


def test_the_command(capsys):
    flags = "--survival exp(-(t/s)^k) --value s=1 k=1 --n 10 --m 5 --quantile 0.1 --json"
    assert main(["plan", *flags.split()]) == 0
    assert json.loads(capsys.readouterr().out)["removed"] == [0, 0, 5, 0, 0]
    flags = "--dist weibull --value shape=2 --value scale=1 --scheme (0,0,3,0,3,0,0,5)"
    assert main(["plan", *flags.split()]) == 0
    assert "Expected duration: 0.85709" in capsys.readouterr().out


def test_the_template_plans_for_a_formula_within_a_duration(tmp_path):
    given = {"survival": "(1 + t^c)^(-k)", "values": "{c: 2, k: 3}", "n": "12", "m": "6"}
    given |= {"quantile": "null", "max_duration": "0.7", "replications": "100"}
    flags = [text for pair in given.items() for text in ("-p", *pair)]
    assert main(["run", "your_plan", *flags, "--output", str(tmp_path)]) == 0
    record = json.loads((tmp_path / "runs" / "your_plan" / "plan.json").read_text())
    expected = rp.plan(rp.define("x", given["survival"]), {"c": 2, "k": 3}, 12, 6, None, 0.7)
    assert record["removed"] == expected.scheme.removed.tolist()


def test_a_quantile_that_fails_beyond_its_overflow_leaves_the_duration_infinite():
    class Failing(LogLogistic):
        """As with SciPy's quantile of Student's t, a tiny survival gives the wrong end."""

        def time_at_hazard(self, hazard, values):
            return np.where(hazard > 500, 0, super().time_at_hazard(hazard, values))

    assert rp.assess(Failing(), {"shape": 0.3, "scale": 1}, "(0*5)").duration == inf
