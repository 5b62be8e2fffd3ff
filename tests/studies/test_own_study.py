import io
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from support import LITERATURE

import replication as rp
from replication.cli import main

MEAN = rp.define("exponential", "exp(-t / mean)")
SCHEMES = [rp.Progressive.type2(20, 10), "(5,0*14)"]


def unbiased_for_rate(batch):
    total = batch.failed.total(batch.failed.time) + batch.right.total(batch.right.time)
    return {"mean": total / (batch.failures - 1)}


def run(schemes=SCHEMES, replications=4_000, **more):
    return rp.study(
        MEAN, {"mean": 2}, schemes, replications=replications, seed=1, **{"jobs": 1} | more
    )


@pytest.fixture(scope="module")
def result():
    return run(methods=["ml", unbiased_for_rate], quantiles=[0.1], times=[1])


def test_every_measure_against_the_exponentials_closed_forms(result):
    table = result.to_frame(["bias", "mse", "coverage", "length", "mean", "variance", "rmse"])
    assert list(table) == ["scheme", "method", "parameter", "measure", "value", "mcse", "failed"]
    table = table[table.scheme == "(0*9,10)"].set_index(["method", "parameter", "measure"])
    law, reach, b10 = stats.gamma(10, scale=0.2), stats.norm.ppf(0.975) / np.sqrt(10), -np.log(0.9)
    exact = {
        ("ml", "mean", "bias"): 0,
        ("ml", "mean", "mean"): 2,
        ("ml", "mean", "mse"): 0.4,
        ("ml", "mean", "variance"): 0.4,
        ("ml", "mean", "rmse"): np.sqrt(0.4),
        ("ml", "mean", "coverage"): law.cdf(2 / (1 - reach)) - law.cdf(2 / (1 + reach)),
        ("ml", "mean", "length"): 4 * reach,
        ("ml", "quantile(0.1)", "mse"): 0.4 * b10**2,
        ("ml", "reliability(1)", "bias"): law.expect(lambda m: np.exp(-1 / m)) - np.exp(-0.5),
        ("unbiased_for_rate", "mean", "bias"): 2 / 9,
        ("unbiased_for_rate", "quantile(0.1)", "bias"): 2 / 9 * b10,
    }
    for key, value in exact.items():
        assert abs(table.value[key] - value) < 3 * table.mcse[key], key
    assert table.mcse["ml", "mean", "bias"] == pytest.approx(np.sqrt(0.4 / 4_000), rel=0.05)
    assert result.warnings == ()


def test_a_schemes_results_depend_on_nothing_else(result):
    alone = run(SCHEMES[1:], jobs=2).to_frame()
    together = result.to_frame().query(
        "scheme == '(5,0*14)' and method == 'ml' and parameter == 'mean'"
    )
    assert alone.value.tolist() == together.value.tolist()


def test_own_methods_for_a_batch_or_for_one_sample():
    methods = {
        "ours": "ml",
        "fit": lambda batch: rp.fit(batch, MEAN),
        "one": lambda one: {"mean": (one.times.sum() + 10 * one.times[-1]) / len(one.times)},
        "some": lambda one: {"mean": np.nan if float(one.times[0]) < 0.1 else 1.0},
    }
    with pytest.warns(UserWarning, match="left out"):
        table = run(SCHEMES[:1], 200, methods=methods).to_frame().set_index(["measure", "method"])
    assert table.value["bias"][:3].tolist() == pytest.approx([table.value["bias", "ours"]] * 3)
    assert list(table.value["coverage"].index) == ["ours", "fit"]
    assert 100 < table.failed["bias", "some"] < 150


def test_each_method_gets_the_intervals_that_suit_it():
    methods = ["ml", "msp", {"method": "bayes", "prior": {"mean": (2, 1)}, "loss": "linex:1"}]
    table = run(SCHEMES[:1], 20, methods=methods, intervals=["wald", "profile"]).to_frame()
    covered = table[table.measure.str.startswith("coverage")]
    assert list(zip(covered.method, covered.measure, strict=True)) == [
        ("ml", "coverage:wald"),
        ("ml", "coverage:profile"),
        ("msp", "coverage"),
        ("bayes linex:1", "coverage"),
    ]


def test_wild_means_and_failed_fits_are_announced():
    lomax = rp.define("Lomax", LITERATURE["Lomax"][0])
    with pytest.warns(UserWarning, match="dominate|left out"):
        result = rp.study(lomax, {"s": 2, "a": 3}, ["type2(30, 25)"], replications=500, jobs=1)
    assert ["left out" in result.warnings[0], "dominate" in result.warnings[1]] == [True, True]
    assert result.to_frame().failed.min() > 50
    assert "†" in repr(result)
    assert r"\dagger" in result.to_latex()


@pytest.mark.filterwarnings("ignore:.*left out")
def test_every_scheme_causes_and_covariates():
    plans = [
        "type1(30, 2)",
        "hybrid((5,0*19), 3)",
        "adaptive((1*15), 1)",
        "first-failure((0*15), 2)",
        "binomial(30, 20, 0.3)",
    ]
    assert list(run(plans, 50).to_frame().scheme.unique()) == plans
    causes = rp.study(
        MEAN, {"mean[a]": 2, "mean[b]": 3}, "(0*40)", replications=50, quantiles=0.5, jobs=1
    )
    assert causes.truth["quantile(0.5)"] == pytest.approx(1.2 * np.log(2))
    levels = rp.Levels([rp.Progressive.type2(10, 8)] * 2, {"x": [0, 1]})
    truth = {"intercept": 1, "x": 2, "sigma": 1}
    found = rp.study("normal", truth, levels, replications=50, quantiles=[0.5], at={"x": 3}, jobs=1)
    assert found.truth["quantile(0.5)"] == pytest.approx(7)


def test_latex_is_escaped_and_cut_into_pages():
    schemes = {f"50% of #{m} & a_b": rp.Progressive.type2(40, m) for m in range(10, 40)}
    text = run(schemes, 20).to_latex()
    assert text.count(r"\begin{table}") == text.count(r"\end{table}") == 3
    assert r"50\% of \#10 \& a\_b" in text
    assert len(re.findall(r"^{ml} & mean( & \$[^&]*\$){4} \\\\$", text, re.MULTILINE)) == 30


def test_the_figure_shows_the_frames_numbers(result):
    figure = result.plot(Figure(layout="constrained"))
    figure.savefig(io.BytesIO())
    biases = result.to_frame().query("method == 'ml' and parameter == 'mean' and measure == 'bias'")
    assert len(figure.axes) == 9
    assert list(figure.axes[0].lines[0].get_xdata()) == biases.value.tolist()


def table(*rows):
    return io.StringIO("\n".join(["Scheme;Method;Parameter;Measure;Value", *rows]))


def test_a_manuscript_gets_the_books_verdicts(result):
    checked = result.check(
        table(
            "(0*9, 10);MLE;mean;bias;-.004",
            "type2(20, 10);ml;mean;MSE;0,41",
            "(0*9,10);ml;mean;CP;90.1",
            "(0*9,10);ml;mean;length;3.10",
            "(5,0*14);ml;mean;bias;0.9",
            "(5,0*14);ml;mean;mse;0.27",
            "(5,0*14);ml;mean;coverage;104",
            "(5,0*14);ml;mean;length;-",
        )
    )
    assert checked.verdict.tolist() == [
        *["reproduced"] * 3,
        "differs",
        "impossible",
        "reproduced",
        "impossible",
    ]
    assert checked.reason[0].startswith("weak:")
    assert "below the squared bias" in checked.reason[4]
    assert checked.tolerance[0] == pytest.approx(
        3 * np.sqrt(0.4 / 4_000 + 0.4 / 1_000) + 0.001, rel=0.05
    )
    assert checked.attrs["verdict"] == "differs"


def test_an_honest_table_passes(result, tmp_path):
    other = rp.study(MEAN, {"mean": 2}, SCHEMES, replications=1_000, seed=9, times=[1], jobs=1)
    other.to_frame().round(4).to_csv(tmp_path / "printed.csv", index=False)
    for printed in (tmp_path / "printed.csv", other.to_frame()):
        assert set(result.check(printed).verdict) == {"reproduced"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"schemes": []}, "one or more schemes"),
        ({"schemes": ["(1,0)", "(1,0)"]}, "Two of the schemes"),
        ({"methods": ["mps"]}, "did you mean 'msp'"),
        ({"methods": [3]}, "A method is"),
        ({"methods": [lambda _: {"rate": 1}]}, "Unknown parameter"),
        ({"methods": [lambda _: 1.0]}, "by name"),
        ({"intervals": ["pivotal"]}, "location-scale"),
        ({"quantiles": [10]}, "between 0 and 1"),
        ({"times": [[1], [2, 3]]}, "times"),
        ({"replications": 1}, "at least 2"),
    ],
)
def test_bad_requests_are_refused_before_the_run(options, message):
    with pytest.raises(rp.InputError, match=message):
        run(**options)


def test_the_template_needs_only_a_formula(tmp_path):
    printed = tmp_path / "printed.csv"
    printed.write_text('scheme,method,parameter,measure,value\n"(10,0*29)",ml,k,mse,-0.10\n')
    flags = [
        "-p",
        "survival",
        "(1 + t^c)^(-k)",
        "-p",
        "replications",
        "1e2",
        "-p",
        "printed",
        str(printed),
    ]
    assert main(["run", "your_study", *flags, "--jobs", "1", "--output", str(tmp_path)]) == 0
    folder = tmp_path / "runs" / "your_study"
    assert "these are arbitrary" in (folder / "html" / "index.html").read_text()
    assert r"\begin{table}" in (folder / "study.tex").read_text()
    assert set(pd.read_csv(folder / "study.csv").parameter) == {"c", "k", "quantile(0.1)"}
    assert pd.read_csv(folder / "verdicts.csv").verdict.tolist() == ["impossible"]
