"""Other packages' containers go in, and frames and plots come out."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from support import CASES, KNOWN, TRUTH, simulated

import replication as rp
from replication.datasets import FANS

TIMES = [17.0, 29, 33, 42, 46, 52]
FIT = rp.fit(rp.Sample.complete(TIMES), "weibull")
SERIES = pd.Series(TIMES, index=[9, 4, 7, 1, 0, 3], name="hours")


def test_censored_data_of_every_kind_against_scipys_own_fit():
    data = stats.CensoredData(
        TIMES, left=[20, 25], right=[50, 60], interval=[[30, 40], [-np.inf, 9]]
    )
    fit = rp.fit(data, "normal")
    assert list(fit.estimates.values()) == pytest.approx(stats.norm.fit(data), rel=1e-4)
    assert fit.sample.n == 12


def test_a_subclass_of_censored_data_is_accepted():
    class Lives(stats.CensoredData):
        pass

    assert rp.fit(Lives(TIMES), "weibull").estimates == pytest.approx(FIT.estimates)


def test_censored_data_without_scipys_private_attributes_is_refused_with_the_remedy():
    data = stats.CensoredData(TIMES)
    del data._left
    with pytest.raises(rp.InputError, match=r"lacks the attribute _left .*Sample\.from_rows"):
        rp.fit(data, "weibull")


@pytest.mark.parametrize(
    "data", [SERIES, SERIES.to_frame(), pd.Index(TIMES), SERIES.astype("Int64")]
)
def test_one_column_is_one_sample_wherever_it_is_given(data):
    for sample in (data, rp.Sample.complete(data), rp.Sample.from_rows(data), rp.read_sample(data)):
        assert rp.fit(sample, "weibull").estimates == pytest.approx(FIT.estimates)
    assert rp.kaplan_meier(data)[0].tolist() == rp.turnbull(data)[0].tolist() == TIMES


@pytest.mark.parametrize("stream", [io.StringIO, lambda text: io.BytesIO(text.encode())])
def test_streams_are_read(stream):
    assert rp.read_sample(stream("time,status\n1,1\n2,0\n")).n == 2


def test_pandas_arguments():
    fixed = rp.fit(SERIES, "weibull", fixed=pd.Series({"shape": 2}))
    assert list(fixed.intervals(only=pd.Index(["scale"]))) == ["scale"]
    assert FIT.quantile(pd.Series([0.1, 0.5])).estimate.shape == (2,)
    timed = rp.fit(pd.to_timedelta(SERIES, unit="D"), "weibull")
    assert timed.reliability(pd.Timedelta(days=30)).estimate == pytest.approx(
        FIT.reliability(30).estimate
    )


def test_to_frame():
    frame = rp.fit(FANS.sample(), "exponential", fixed={"theta": 0}).to_frame()
    assert list(frame.columns) == ["estimate", "se", "lower", "upper"]
    assert frame.loc["sigma", "estimate"] == pytest.approx(344_440 / 12)
    assert frame.loc["theta"].isna().tolist() == [False, True, True, True]
    batch = rp.fit(simulated("weibull", replications=4), "weibull").to_frame()
    assert (len(batch), list(batch.columns)) == (4, ["shape", "scale", "loglik", "status"])


@pytest.mark.parametrize("name", TRUTH)
def test_the_plot_has_time_across_and_a_band(name):
    fit = rp.fit(simulated(name), name, fixed=KNOWN.get(name))
    axis = fit.plot(Figure().subplots(), simulations=199)
    axis.figure.savefig(io.BytesIO())
    line, dots = axis.lines
    assert dots.get_xdata() == pytest.approx(fit.sample.times)
    assert dots.get_ydata() == pytest.approx((np.arange(28) + 0.5) / 40)
    assert fit.reliability(line.get_xdata(), "wald").estimate == pytest.approx(1 - line.get_ydata())
    assert (axis.get_xlabel(), len(axis.collections)) == ("time", 1)
    if fit.family.is_location_scale:
        across, up = axis.transData.transform(line.get_xydata()).T
        assert np.corrcoef(across, up)[0, 1] > 0.99999


@pytest.mark.parametrize(
    ("case", "covariates"),
    [
        ("text_groups", ["site"]),
        ("mode_column", []),
        ("delayed_entry", []),
        ("start_end", []),
        ("weights", []),
    ],
)
@pytest.mark.filterwarnings("ignore:Each weight")
def test_the_points_of_any_sample_lie_near_the_line(case, covariates):
    fit = rp.fit(
        rp.read_sample(CASES / "layouts" / f"{case}.csv", covariates=covariates), "weibull"
    )
    dots = fit.plot(Figure().subplots()).lines[1]
    expected = (
        1 - fit.reliability(dots.get_xdata(), "wald", at=fit.sample.typical_covariates()).estimate
    )
    assert dots.get_ydata() == pytest.approx(expected, abs=0.25)


CALLS = {
    "sample": lambda x: rp.fit(x, "weibull"),
    "distribution": lambda x: rp.fit(SERIES, x),
    "method": lambda x: rp.fit(SERIES, "weibull", x),
    "fixed": lambda x: rp.fit(SERIES, "weibull", fixed=x),
    "prior": lambda x: rp.fit(SERIES, "gompertz", "bayes", prior=x),
    "location": lambda x: rp.fit(SERIES, "exponential", "amle", location=x),
    "kind": lambda x: FIT.intervals(x),
    "level": lambda x: FIT.intervals(level=x),
    "only": lambda x: FIT.intervals("wald", only=x),
    "seed": lambda x: FIT.intervals("wald", seed=x),
    "simulations": lambda x: FIT.intervals("wald", simulations=x),
    "quantile": lambda x: FIT.quantile(x, "wald"),
    "reliability": lambda x: FIT.reliability(x, "wald"),
    "given": lambda x: FIT.reliability(9, "wald", given=x),
    "at": lambda x: FIT.mean("wald", at=x),
    "forecast": lambda x: FIT.forecast(x),
    "kaplan_meier": lambda x: rp.kaplan_meier(SERIES, x),
    "turnbull": rp.turnbull,
    "complete": rp.Sample.complete,
    "from_rows": lambda x: rp.Sample.from_rows(TIMES, x),
    "covariates": lambda x: rp.Sample.from_rows(TIMES, covariates=x),
    "entry": lambda x: rp.Sample.from_rows(TIMES, entry=x),
    "progressive": lambda x: rp.Sample.progressive(TIMES, x),
    "read_sample": rp.read_sample,
    "columns": lambda x: rp.read_sample(SERIES.to_frame(), columns=x),
    "scheme": rp.Progressive,
    "parameters": lambda x: rp.simulate("weibull", x, rp.Progressive([0, 1])),
    "removals": rp.fit_removals,
}
NONSENSE = [
    "x",
    -1.5,
    np.nan,
    [[1], [-2, 3]],
    {"a": object},
    object(),
    1j,
    [None],
    -np.ones((2, 2, 2)),
    pd.DataFrame({"a": ["u"], "b": [None]}),
]


@pytest.mark.parametrize("call", CALLS)
def test_misuse_raises_input_error(call):
    for value in NONSENSE:
        with pytest.raises(rp.InputError):
            CALLS[call](value)
