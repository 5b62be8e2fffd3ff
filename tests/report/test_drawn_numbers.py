"""The points and lines of each figure, against the numbers that it must show."""

import json
from base64 import b64decode
from math import nan

import numpy as np
import pytest
from audits import COLUMN, judge, simulated, slip

from replication.audit.deviations import Deviation
from replication.audit.printed import Cell, Printed, Table, where
from replication.audit.verdicts import Undefined, audit
from replication.report.comparison import comparison, reconstructed
from replication.report.deviations import misfit_figure
from replication.report.figures import CONTROLS, Picture, canvas, line, points, survival_steps
from replication.report.slider import Frame, Slider
from replication.report.verdict_map import MAP_WIDTH, verdict_map
from replication.report.worked import draw_tangent
from replication.simulation.measures import Value


def drawn(axis):
    """The points of each line that has a label."""
    lines = [one for one in axis.lines if not one.get_label().startswith("_")]
    return {one.get_label(): one.get_xydata().tolist() for one in lines}


def legend_of(picture):
    (legend,) = picture.figure.legends
    return [text.get_text() for text in legend.get_texts()]


COMPARED = judge([0.5, 2, 3, -4, 5, 6], [*map(Value, [0.5, 2.5, 0, 4, nan]), Value(6), Value(7)])
SERIES = {"low": where(row="[01]"), "high": where(row="[2-9]")}


def test_a_comparison_has_ours_across_and_the_print_upward():
    panels = {"first": where(row="0"), "empty": where(2), "all": where(), "last": where(row="5")}
    (picture,) = comparison(COMPARED, panels, SERIES, "A caption.")
    first, everything, last, spare = picture.figure.axes
    assert drawn(first) == {"low": [[0.5, 0.5]]}
    assert drawn(everything) == {"low": [[0.5, 0.5], [2.5, 2]], "high": [[0, 3], [4, -4], [6, 6]]}
    assert (last.get_title("left"), last.get_xlabel(), last.get_ylabel()) == (
        "last",
        "ours",
        "printed",
    )
    assert (last.axison, spare.axison) == (True, False)
    assert last.get_gridspec().get_geometry() == (2, 2)
    assert legend_of(picture) == ["low", "high"]
    assert (picture.caption, picture.alt.split(": ")[1]) == ("A caption.", "first; all; last.")
    assert picture.reading.endswith(
        "the one number under “first”, 2 of the 6 numbers under “all” and the one number under "
        "“last” agree."
    )
    across, upward = everything.lines[-1].get_data()
    assert list(across) == list(upward)
    assert across[0] < -4 < 6 < across[1]


def test_a_logarithmic_panel_leaves_out_what_is_not_positive():
    (picture,) = comparison(COMPARED, {"log": where(), "linear": where()}, SERIES, "", log=["log"])
    scales = [(axis.get_xscale(), axis.get_yscale()) for axis in picture.figure.axes]
    assert scales == [("log", "log"), ("linear", "linear")]
    assert drawn(picture.figure.axes[0]) == {"low": [[0.5, 0.5], [2.5, 2]], "high": [[6, 6]]}


def test_a_reconstruction_is_set_against_the_rest_of_its_program():
    judged = judge([2, 3], [Value(1)] * 2, slip(Value(2), Value(9), without={COLUMN[0]: Value(5)}))
    assert reconstructed(judged, ["slip"], {"all": where()}, "") == []
    (picture,) = reconstructed(judged, ["slip"], {"all": where()}, "", rejected_too=True)
    assert drawn(picture.figure.axes[0]) == {
        "reconstructed": [[2, 2], [9, 3]],
        "without the change": [[5, 2], [1, 3]],
    }
    assert "squares" in picture.reading


@pytest.mark.parametrize(("second", "has_squares"), [(Undefined(""), False), (Value(1), True)])
def test_a_reconstruction_speaks_of_squares_only_if_it_has_some(second, has_squares):
    judged = judge([2, 3], [Undefined(""), second], slip(Value(2), Value(3)))
    (picture,) = reconstructed(judged, ["slip"], {"all": where()}, "")
    assert ("without the change" in legend_of(picture)) == has_squares
    assert ("squares" in picture.reading) == has_squares


def test_misfits_are_drawn_in_tolerances_about_the_band_of_agreement():
    wild = Deviation("mu", "", {COLUMN[0]: simulated(2)})
    deviations = [*slip(simulated(1.08), simulated(0.82)), wild]
    picture = misfit_figure(judge([1.1, 0.8], [simulated(1)] * 2, deviations))
    near, far = picture.figure.axes
    assert np.allclose(drawn(near)["without it"], [[0, 2.5], [1, -5]])
    assert np.allclose(drawn(near)["with the change"], [[0, 0.5], [1, -0.5]])
    (band,) = near.patches
    assert (band.get_y(), band.get_height()) == (-1, 2)
    assert (near.get_yscale(), far.get_yscale(), far.get_title("left")) == ("linear", "symlog", "μ")
    assert [far.yaxis.get_major_formatter()(y, 0) for y in (-10, 0, 1)] == ["−10", "", "1"]
    assert far.get_xlabel()
    assert legend_of(picture) == ["without it", "with the change"]
    assert picture.alt.endswith(
        "for slip, 2 of 2 with it and 0 without; for μ, 0 of 1 with it and 0 without."
    )
    assert misfit_figure(judge([], [])) is None


def test_a_tangent_touches_its_curve_at_the_expected_place():
    _, axis = canvas()
    artists = draw_tangent(axis, np.square, np.array([0.0, 5]), expected=3, slope=6, observed=4)
    assert drawn(axis) == {
        "curve": [[0, 0], [5, 25]],
        "tangent": [[0, -9], [5, 21]],
        "expected place": [[3, 9]],
        "where it fell": [[4, 16]],
    }
    assert artists == list(axis.lines)


def test_a_survival_estimate_holds_until_the_next_failure():
    _, axis = canvas()
    survival_steps(axis, [0, 2], [1, 0.5], "estimate")
    assert axis.lines[0].get_path().vertices.tolist() == [[0, 1], [2, 1], [2, 0.5]]


def test_no_series_is_told_from_the_next_by_colour_alone():
    assert len({points(index)["marker"] for index in range(8)}) == 8
    assert len({line(index)["linestyle"] for index in range(4)}) == 4
    assert len({line(index)["color"] for index in range(8)}) == 8
    assert (points(9), line(9)) == (points(1), line(1))
    assert (points(0, color="k")["color"], line(0, color="k")["color"]) == ("k", "k")


def test_a_picture_is_shown_with_its_alt_text_controls_caption_and_reading(monkeypatch, tmp_path):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda data, **more: shown.append((data, more)))
    figure, axis = canvas(height=1)
    frames = [Frame(f"β = {y}", f"It is {y}.", axis.plot([y, y])) for y in (1, 2)]
    picture = Picture(figure, "Caption.", "Alt.", "Reading.", Slider("β", frames))
    picture._ipython_display_()
    picture.save(tmp_path / "figure.png")

    (image, about_image), (caption, about_caption), (reading, _) = shown
    assert b64decode(image["image/png"]) == (tmp_path / "figure.png").read_bytes()
    assert about_image["raw"]
    assert about_caption["raw"]
    assert about_image["metadata"]["image/png"]["alt"] == "Alt."
    assert (caption["text/markdown"], reading.source) == ("Caption.", "Reading.")
    controls = json.loads(about_image["metadata"][CONTROLS])
    assert (controls["kind"], controls["label"], controls["start"]) == ("slider", "β", 0)
    assert controls["frames"][1] == {"value": "β = 2", "reading": "It is 2."}
    assert controls["svg"].startswith("<svg")

    shown.clear()
    Picture(figure, "Caption.", "Alt.")._ipython_display_()
    assert len(shown) == 2
    assert CONTROLS not in shown[0][1]["metadata"]


def test_the_map_lays_tables_on_their_side_and_none_over_another():
    # The rows and columns of each table. The first two fill a line of the map.
    shapes = {1: (30, 3), 2: (2, 2), 3: (30, 2), 4: (0, 0), 5: (60, 1)}
    printed = {
        Cell(table, str(row), str(column)): Printed("1.0")
        for table, (rows, columns) in shapes.items()
        for row in range(rows)
        for column in range(columns)
    }
    wrong = Cell(2, "1", "0")
    ours = dict.fromkeys([*printed, Cell(1, "unprinted", "0")], Value(1)) | {wrong: Value(5)}
    judged = audit(printed, ours, lambda _: 1, [Deviation("slip", "", {wrong: Value(1)})])
    picture = verdict_map("paper", judged, [Table(number, "") for number in shapes])
    (axis,) = picture.figure.axes

    places = {square.entry.cell: (square.x, square.y) for square in picture.controls.squares}
    corners = {table: places[Cell(table, "0", "0")] for table in (1, 2, 3, 5)}
    assert places.keys() == printed.keys()
    for (table, row, column), place in places.items():
        assert np.subtract(place, corners[table]).tolist() == [int(row), int(column)]
    assert corners[1][1] == corners[2][1] == 0
    assert corners[1][0] == corners[3][0] == corners[5][0] == 0
    assert corners[2][0] > 30
    assert corners[3][1] - 3 == corners[5][1] - corners[3][1] - 2 > 1
    assert axis.get_xlim() == (0, MAP_WIDTH)
    bottom, top = axis.get_ylim()
    assert top < -1 < corners[5][1] + 1 <= bottom

    assert [text.get_text() for text in axis.texts] == [
        "Table 1: reproduced",
        "Table 2: not singled out",
        "Table 3: reproduced",
        "Table 5: reproduced",
    ]
    for text, (x, y) in zip(axis.texts, corners.values(), strict=True):
        assert text.get_position() == (x, pytest.approx(y - 1, abs=0.9))
    assert legend_of(picture) == ["firmly reproduced (213)", "explained but not singled out (1)"]
    assert np.allclose(axis.lines[-1].get_xydata(), np.add(places[wrong], 0.5), atol=0.1)


def test_a_run_without_a_printed_number_has_no_map():
    assert verdict_map("paper", judge([], [Value(1)]), [Table(1, "")]).source == ""
