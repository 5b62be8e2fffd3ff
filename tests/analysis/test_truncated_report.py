"""The report, its figures and the chapters' own data under right truncation."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import replication as rp
from replication.analysis import figures
from replication.analysis.report import analyse
from replication.estimators.nonparametric import lynden_bell
from replication.papers.own_data import usable
from replication.report.schemes import CUTOFF_NAME, draw_scheme

# At the failures 1, 2, 3 and 5, the units with time <= failure <= cut-off number 1, 2, 3 and 2.
BY_HAND = rp.Sample.from_rows([1, 2, 3, 5], right_truncation=[3, 4, 6, 8])
SHARES_BY_HAND = np.array([1 / 6, 1 / 3, 1 / 2, 1])
# The normal law has a maximum for these, and the Weibull has none.
CROWDED = [0.05, 2, 3.5, 4.5, 5.5, 6, 6.5, 7, 8, 9]


@pytest.fixture(autouse=True)
def without_the_slow_search_for_shapes(monkeypatch):
    monkeypatch.setattr("replication.analysis.ranking.MOST_ROWS_FOR_SHAPES", 0)


def analysed(sample, distribution):
    asked = {"interval": "", "level": 0.95, "at": {}, "times": [1], "test_repeats": 19, "seed": 0}
    return analyse(sample, distribution, "ml", {}, {}, **asked)


def test_lynden_bells_estimate_by_hand():
    times, survival = lynden_bell(BY_HAND)
    assert times.tolist() == [1, 2, 3, 5]
    assert 1 - survival == pytest.approx(SHARES_BY_HAND)


def test_there_is_no_such_estimate_if_no_window_spans_both_parts_of_the_data():
    times, _ = lynden_bell(rp.Sample.from_rows([1, 2, 5, 6], right_truncation=[3, 3, 8, 8]))
    assert len(times) == 0


def test_the_plots_points_are_scaled_by_the_fitted_share_at_the_last_cut_off():
    fit = rp.fit(BY_HAND, "weibull", fixed={"scale": 7})
    _, points = fit.plot(Figure().subplots(), "log-wald").lines
    middles = (SHARES_BY_HAND + np.append(0, SHARES_BY_HAND[:-1])) / 2
    assert points.get_ydata() == pytest.approx(middles * (1 - fit.reliability(8).estimate))
    assert points.get_label() == "Lynden-Bell, scaled to the fit"


def test_the_scheme_shows_each_cut_off():
    axis = Figure().subplots()
    assert CUTOFF_NAME in draw_scheme(axis, BY_HAND)
    assert [line.get_xdata()[0] for line in axis.lines if line.get_marker() == "|"] == [3, 4, 6, 8]


@pytest.mark.parametrize(
    ("more", "remark"),
    [
        ({}, "the fit supplies the share"),
        ({"covariates": {"x": [0, 1, 0, 1, 0, 1]}}, "the fit supplies the share"),
        ({"entry": [0, 1, 0, 1, 0, 1]}, "only the fit is drawn"),
        ({"upper": [2, None, None, None, None, None]}, "only the fit is drawn"),
    ],
)
def test_the_report_says_what_it_leaves_out(more, remark):
    sample = rp.Sample.from_rows([1, 2, 2.5, 3, 4, 6], right_truncation=[9] * 6, **more)
    analysis = analysed(sample, "weibull")
    assert "the test is not valid under right truncation" in analysis.warnings().source
    assert all(np.isnan(candidate.p_value) for candidate in analysis.ranking)
    for draw in (figures.probability_plot, figures.survival_curve):
        picture = draw(analysis)
        assert remark in picture.caption
        _, labels = picture.figure.axes[0].get_legend_handles_labels()
        assert not any("Kaplan" in label or "Turnbull" in label for label in labels)


def test_the_report_names_the_rivals_that_have_no_maximum():
    analysis = analysed(rp.Sample.from_rows(CROWDED, right_truncation=[10] * 10), "normal")
    assert analysis.exists
    assert (
        "have no estimate, but fit about as well or better: weibull" in analysis.warnings().source
    )


def test_a_chapter_refuses_truncated_data():
    with pytest.raises(rp.InputError, match="right truncation"):
        usable(BY_HAND)
