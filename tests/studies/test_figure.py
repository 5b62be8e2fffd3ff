"""What a study's figure draws."""

import numpy as np
import pytest
from made_up_study import SCHEME, made_up, value
from matplotlib import pyplot
from matplotlib.figure import Figure

import replication as rp


def bars(axis):
    """The left and right ends of each error bar of the panel."""
    segments = (s for series in axis.containers for s in series.lines[2][0].get_segments())
    return [segment[:, 0] for segment in segments]


def test_a_bar_reaches_two_monte_carlo_errors_each_way():
    bias, mse, coverage = made_up().plot(Figure(layout="constrained")).axes
    np.testing.assert_allclose(bars(bias), [[-0.0213, -0.0033]])
    np.testing.assert_allclose(bars(mse), [[0.3866, 0.4134]])
    np.testing.assert_allclose(bars(coverage), [[0.895, 0.907]])


def drawn(changes=None, **options):
    return made_up(changes, **options).plot(Figure(layout="constrained"))


def points(axis, coordinate):
    """The x or the y of each series of the panel, with a column for each scheme."""
    return np.array(
        [series.lines[0].get_data()["xy".index(coordinate)] for series in axis.containers],
        dtype=float,
    )


def test_a_row_for_each_quantity_and_a_column_for_each_measure():
    figure = drawn({("mse", "reliability(1)"): value(0.07, 0.001)}, times=[1], level=0.9)
    assert [axis.get_xlabel() for axis in figure.axes] == ["bias", "MSE", "coverage"] * 2
    titles = [axis.get_title("left") for axis in figure.axes]
    assert titles == ["mean", "", "", "reliability(1)", "", ""]
    values = [points(axis, "x").item() for axis in figure.axes]
    assert values == [-0.0123, 0.4, 0.901, -0.0123, 0.07, 0.901]
    ideals = [axis.lines[-1].get_xdata()[0] for axis in figure.axes]
    assert ideals == [0, 0, 0.9] * 2


@pytest.mark.parametrize("options", [{"intervals": []}, {"methods": lambda _: {"mean": 2}}])
def test_without_intervals_there_is_no_panel_of_coverage(options):
    figure = drawn(**options)
    assert [axis.get_xlabel() for axis in figure.axes] == ["bias", "MSE"]
    assert [text.get_text() for text in figure.legends[0].get_texts()] in (["ml"], ["lambda"])


def test_each_kind_of_interval_has_its_coverage_but_a_method_one_bias():
    changes = {("coverage", "profile"): value(0.947, 0.002), ("bias", "msp"): value(0.2, 0.05)}
    figure = drawn(changes, methods=["ml", "msp"], intervals=["wald", "profile"])
    bias, _, coverage = figure.axes
    assert points(bias, "x").tolist() == [[-0.0123], [0.2]]
    assert points(coverage, "x").tolist() == [[0.901], [0.947], [0.901]]
    legend = {text.get_text() for text in figure.legends[0].get_texts()}
    assert legend == {"ml, wald", "ml, profile", "msp, wald"}
    colours = [series.lines[0].get_color() for series in coverage.containers]
    assert len(set(colours)) == 3
    assert [series.lines[0].get_color() for series in bias.containers] == colours[::2]


def test_the_methods_stand_apart_around_their_schemes_label():
    changes = {("bias", "second"): value(0.2, 0.05)}
    methods = dict.fromkeys("abcd", "ml")
    axis = drawn(changes, schemes={"first": SCHEME, "second": SCHEME}, methods=methods).axes[0]
    assert [label.get_text() for label in axis.get_yticklabels()] == ["first", "second"]
    assert points(axis, "x").tolist() == [[-0.0123, 0.2]] * 4
    offsets = points(axis, "y") - axis.get_yticks()
    assert np.abs(offsets).max() < 0.5
    assert (np.diff(offsets, axis=0) > 0.1).all()
    np.testing.assert_allclose(offsets.mean(axis=0), 0, atol=1e-12)
    # The first scheme is at the top, and each has a band of the same height.
    assert [panel.get_ylim() for panel in axis.figure.axes] == [(1.5, -0.5)] * 3


def test_an_infinite_mean_is_not_drawn():
    assert np.isnan(points(drawn({"mse": value(np.inf, np.nan)}).axes[1], "x")).all()


def test_a_long_label_keeps_its_ends():
    schemes = {"abcdefghijklmnopqrstuvwx": SCHEME, "abcdefghijklmnopqrstuvwxy": SCHEME}
    labels = [label.get_text() for label in drawn(schemes=schemes).axes[0].get_yticklabels()]
    assert labels == ["abcdefghijklmnopqrstuvwx", "abcdefghijkl…opqrstuvwxy"]


def test_a_label_is_never_read_as_mathematics():
    figure = drawn(schemes={r"$\bad$": SCHEME}, methods={r"$\worse$": "ml"})
    figure.draw_without_rendering()
    assert figure.legends[0].get_texts()[0].get_text() == r"$\worse$, wald"


def test_the_figure_grows_so_that_every_point_has_room():
    schemes = {str(number): SCHEME for number in range(8)}
    figure = drawn(schemes=schemes, methods=dict.fromkeys("abcd", "ml"), times=[1])
    figure.draw_without_rendering()
    width, height = figure.get_size_inches()
    # It fits a page, and its 32 points to a panel are each at least a marker apart.
    assert width < 6.5
    assert height < 9
    axis = figure.axes[0]
    heights = np.sort(points(axis, "y").ravel())
    pixels = axis.transData.transform([(0, y) for y in heights])[:, 1]
    marker = axis.containers[0].lines[0].get_markersize() * figure.dpi / 72
    assert np.abs(np.diff(pixels)).min() > marker


def test_it_makes_its_own_figure_and_refuses_anything_else():
    study = made_up()
    figure = study.plot()
    assert figure is pyplot.gcf()
    pyplot.close(figure)
    with pytest.raises(rp.InputError, match="empty Matplotlib figure"):
        study.plot(figure.axes[0])
