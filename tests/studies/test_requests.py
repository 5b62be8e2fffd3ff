"""The arguments of `study`."""

from itertools import cycle

import numpy as np
import pandas as pd
import pytest
from made_up_study import EXPONENTIAL, SCHEME, simulated
from scipy import stats

import replication as rp
from replication.option_hints import spelled_for


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_the_intervals_have_the_level_asked_for(level):
    result = simulated(replications=4_000, level=level)
    table = result.to_frame().set_index("measure")
    # The estimate has a gamma law, and its Wald interval is the estimate times 1 ± reach.
    law = stats.gamma(10, scale=0.2)
    reach = stats.norm.ppf((1 + level) / 2) / np.sqrt(10)
    coverage = law.cdf(2 / (1 - reach)) - law.cdf(2 / (1 + reach))
    assert table.value["coverage"] == pytest.approx(coverage, abs=3 * table.mcse["coverage"])
    assert table.value["length"] == pytest.approx(2 * reach * (2 + table.value["bias"]))
    assert f"Intervals are at {level:.0%}." in repr(result)


WEIBULL = {"shape": 2, "scale": 1}


def weibull_study(**options):
    return rp.study("weibull", WEIBULL, [SCHEME], replications=20, jobs=1, **options)


def test_the_defaults():
    result = rp.study(EXPONENTIAL, {"mean": 2}, [SCHEME])
    spelled_out = simulated(replications=10_000, seed=0, methods=["ml"], intervals=["wald"])
    assert (result.replications, result.seed) == (10_000, 0)
    assert result.to_frame().equals(spelled_out.to_frame())
    assert not result.to_frame().equals(simulated(replications=10_000, seed=1).to_frame())


@pytest.mark.parametrize(
    ("scheme", "replications", "sizes"),
    [
        ("type2(20, 10)", 2_500, [1_000, 1_000, 500]),
        ("type2(9000, 5000)", 250, [100, 100, 50]),
        ("type2(300000, 300000)", 5, [2, 2, 1]),
    ],
)
def test_large_samples_come_in_small_batches(scheme, replications, sizes):
    seen = []

    def record(batch):
        seen.append(batch.replications)
        return {"mean": np.ones(batch.replications)}

    simulated([scheme], replications, methods=record)
    assert seen == [4, *sizes]  # after a trial


def test_schemes_keep_their_order_and_results_whatever_their_sizes():
    schemes = [SCHEME, "(0*999,5)", "(5,0*14)"]
    together = simulated(schemes).to_frame()
    assert list(together.scheme.unique()) == schemes
    assert together.value[4:8].tolist() == simulated(schemes[1]).to_frame().value.tolist()


def test_a_method_that_simulates_does_not_disturb_another():
    options = {"replications": 3, "intervals": ["bootstrap"]}
    table = simulated(methods={"a": "ml", "b": "ml"}, **options).to_frame()
    alone = simulated(**options).to_frame().value.tolist()
    assert table.value.tolist() == alone + alone


def test_a_fixed_parameter_is_told_to_the_methods_and_not_studied():
    def scale_alone(batch):
        return {"scale": np.full(batch.replications, 1.5)}

    methods = {"ml": "ml", "own": scale_alone}
    result = weibull_study(methods=methods, fixed={"shape": 1}, quantiles=[0.5])
    assert result.truth == pytest.approx({"scale": 1, "quantile(0.5)": np.log(2) ** 0.5})
    means = result.to_frame("mean").set_index(["method", "parameter"]).value
    # Told that the shape is 1, each method takes the median for the scale times ln 2.
    assert means["own", "quantile(0.5)"] == pytest.approx(1.5 * np.log(2))
    assert means["ml", "quantile(0.5)"] == pytest.approx(means["ml", "scale"] * np.log(2))
    assert "scale = 1 (shape known)." in repr(result)


def test_a_method_is_judged_only_on_what_it_estimates():
    methods = {
        "holds": {"method": "ml", "fixed": {"shape": 2}},
        "omits": lambda _: {"shape": 2},
    }
    table = weibull_study(methods=methods, times=[1]).to_frame("bias")
    assert list(zip(table.method, table.parameter, strict=True)) == [
        ("holds", "scale"),
        ("holds", "reliability(1)"),
        ("omits", "shape"),
    ]


def test_a_function_that_fits_one_sample_has_no_intervals():
    def one_at_a_time(sample):
        return rp.fit(sample[0] if sample.is_batch else sample, EXPONENTIAL)

    table = simulated(methods=["ml", one_at_a_time]).to_frame()
    assert table.measure.tolist() == ["bias", "mse", "coverage", "length", "bias", "mse"]
    assert table.value[4:].tolist() == pytest.approx(table.value[:2].tolist())


@pytest.mark.parametrize(
    ("intervals", "kinds"),
    [(["wald"], ["credible"]), (["pivotal"], ["credible"]), (["hpd"], ["hpd"]), ([], [])],
)
def test_bayes_gets_credible_intervals_unless_it_is_given_its_own(intervals, kinds):
    method = {"method": "bayes", "prior": {"mean": (2, 1)}}
    text = repr(simulated(replications=3, methods=[method], intervals=intervals))
    assert [kind for kind in ("credible", "hpd", "wald") if kind in text] == kinds


def test_a_reliability_may_be_at_a_negative_time_only_if_lives_may_be_negative():
    options = {"replications": 5, "jobs": 1, "times": [-1]}
    result = rp.study("normal", {"mu": 0, "sigma": 1}, [SCHEME], **options)
    assert result.truth["reliability(-1)"] == pytest.approx(stats.norm.cdf(1))
    assert simulated(times=0.5).truth["reliability(0.5)"] == pytest.approx(np.exp(-0.25))
    with pytest.raises(rp.InputError, match="positive time, not 0"):
        simulated(times=[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"intervals": ["walt"]}, "did you mean 'wald'"),
        (
            {"intervals": ["wald", "profile"], "methods": ["msp"]},
            "profile intervals need method ml",
        ),
        ({"level": 95}, "level must be a number between 0 and 1"),
        ({"methods": [{"loss": "linex:1"}]}, "A method is"),
        ({"methods": ["ml", {"method": "ml"}]}, "Two of the methods are called 'ml'"),
        ({"methods": lambda _: {}}, "must estimate some of mean"),
        ({"methods": lambda _: {"mean": "two"}}, "must be numbers"),
        ({"methods": lambda _: {"mean": [1, 2, 3]}}, "one estimate of each parameter"),
    ],
)
def test_a_bad_request_is_named(options, message):
    with pytest.raises(rp.InputError, match=message):
        simulated(**options)


def test_a_function_must_name_the_same_parameters_for_every_sample():
    names = cycle(["shape", "scale"])
    with pytest.raises(rp.InputError, match="one estimate of each parameter"):
        weibull_study(methods=lambda _: {next(names): 1})


def test_python_is_warned_at_the_callers_line_and_a_report_only_in_its_table():
    def never(batch):
        return {"mean": np.full(batch.replications, np.nan)}

    with pytest.warns(UserWarning, match="Up to 100%") as caught:
        rp.study(EXPONENTIAL, {"mean": 2}, [SCHEME], never, replications=5, jobs=1)
    assert caught[0].filename == __file__
    with spelled_for("report"):
        assert "Warning: Up to 100%" in repr(simulated(methods=never))


@pytest.mark.parametrize("removals", [[5, 0, 0, 0, 0], (5, 0, 0, 0, 0), np.array([5, 0, 0, 0, 0])])
def test_a_list_of_numbers_is_one_scheme(removals):
    assert simulated(removals).to_frame().equals(simulated(["(5,0*4)"]).to_frame())


@pytest.mark.parametrize("fixed", [["shape"], "shape", pd.Series({"shape": 2})])
def test_a_parameter_that_is_fixed_by_name_has_its_true_value(fixed):
    assert repr(weibull_study(fixed=fixed)) == repr(weibull_study(fixed={"shape": 2}))


@pytest.mark.parametrize(
    ("fixed", "told"),
    [(["shape"], {"shape[a]": 2, "shape[b]": 3}), (["shape[b]"], {"shape[b]": 3})],
)
def test_each_cause_is_fixed_at_its_own_true_value(fixed, told):
    truth = {"shape[a]": 2, "shape[b]": 3, "scale": 1}
    named, given = (
        rp.study("weibull", truth, "(0*40)", replications=5, fixed=spelling, jobs=1)
        for spelling in (fixed, told)
    )
    assert repr(named) == repr(given)


def test_an_unknown_parameter_cannot_be_fixed():
    with pytest.raises(rp.InputError, match="did you mean 'shape'"):
        weibull_study(fixed=["shap"])


@pytest.mark.parametrize("asked", [{}, {"times": [1]}, {"quantiles": [0.5]}])
def test_covariates_for_no_quantile_or_time_are_warned_of(asked, recwarn):
    levels = rp.Levels([rp.Progressive.type2(10, 8)] * 2, {"x": [0, 1]})
    truth = {"intercept": 1, "x": 2, "sigma": 1}
    rp.study("normal", truth, levels, replications=5, at={"x": 3}, jobs=1, **asked)
    expected = [] if asked else [("at has no effect without quantiles or times.", __file__)]
    assert [(str(warning.message), warning.filename) for warning in recwarn] == expected


def test_an_iterator_serves_every_scheme():
    options = {"fixed": iter(["shape"]), "quantiles": iter([0.5]), "replications": 5, "jobs": 1}
    table = rp.study("weibull", WEIBULL, [SCHEME, "(0*20)"], **options).to_frame("bias")
    assert table.parameter.tolist() == ["scale", "quantile(0.5)"] * 2


def test_a_function_of_one_sample_may_meet_a_last_chunk_of_one():
    table = simulated(replications=1_001, methods=lambda _: {"mean": 3}).to_frame()
    assert table[["value", "failed"]].to_numpy().tolist() == [[1, 0], [1, 0]]


def test_a_method_whose_second_estimate_is_not_one_number_is_refused():
    def careless(sample):
        return {"shape": 2.0, "scale": [1.0, 1.0, 1.0]}

    with pytest.raises(rp.InputError, match="one estimate of each parameter"):
        rp.study("weibull", {"shape": 2, "scale": 1}, ["(0*5)"], careless, replications=5, jobs=1)
