import pytest
from bs4 import BeautifulSoup

from replication.audit.deviations import Deviation
from replication.audit.printed import Cell, Printed, Table, where
from replication.audit.verdicts import Undefined, audit
from replication.report.comparison import comparison, reconstructed
from replication.report.deviations import outcomes
from replication.report.exports import write_csv
from replication.report.failures import failed_fits
from replication.report.text import between, greek, out_of, with_error
from replication.report.trials import trial_table
from replication.report.verdict_map import verdict_map
from replication.report.verdicts import audited_table, unprinted_tables
from replication.report.worked import columns
from replication.simulation.measures import Value

TABLE = Table(1, "a title")
CELLS = [Cell(1, "block | row", f"ML | {name}") for name in ("mu", "sigma", "extra")]
WRONG = {CELLS[1]: Value(7)}
AUDIT = audit(
    {CELLS[0]: Printed("0.50"), CELLS[1]: Printed("2.00")},
    dict(zip(CELLS, [Value(0.5, 0.02, 0.2, 90, 10), Value(1), Value(3)], strict=True)),
    lambda _: 100,
    [Deviation("slip", "", {CELLS[1]: Value(2)}, placebos=dict.fromkeys("ab", WRONG))],
)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Value(0.20151, 0.0021), "0.2015(21)"),
        (Value(153.2, 14), "153(14)"),
        (Value(0.5), "0.5000"),
        (Value(float("nan")), "–"),
    ],
)
def test_digits_follow_the_error(value, text):
    assert with_error(value) == text


def test_words_and_ranges():
    assert greek("theta1, mu and Muth") == "θ₁, μ and Muth"
    assert between([0.3, float("nan"), -0.1], ".1f") == "−0.1 to 0.3"


def test_a_table_shows_printed_ours_and_a_sign_that_needs_no_colour():
    page = BeautifulSoup(audited_table("paper", TABLE, AUDIT).source, "html.parser")
    cells = [cell.get_text(" ") for cell in page.select("#paper-table-1 details td")]
    assert cells == ["0.50 ✓ 0.50(2) 10 failed", "2.00 ≈ 1.000 2.000", "not printed 3.0000"]
    assert "Up to 10 of a cell's replications had no estimate" in page.get_text()


def test_the_map_says_in_words_what_it_shows():
    assert verdict_map("paper", AUDIT, [TABLE]).alt.endswith("1 firmly reproduced and 1 explained.")


def test_failed_fits_show_where_the_paper_prints_no_row(tmp_path):
    unprinted = audit({}, {CELLS[0]: Value(0.5, 0.02, 0.2, 236, 64)}, lambda _: 100)
    assert "Up to 64 of a cell's replications" in audited_table("paper", TABLE, unprinted).source
    assert "Up to 64 of a cell's replications" in unprinted_tables(unprinted, []).source
    write_csv(tmp_path / "table.csv", unprinted.entries)
    assert (tmp_path / "table.csv").read_text().splitlines() == [
        "row,ML | mu,ML | mu | mcse,ML | mu | failed",
        "block | row,0.5,0.02,64",
    ]


def test_failed_fits_are_listed_by_estimator():
    good, bad = Value(1, used=300), Value(1, used=236, failed=64)
    listed = failed_fits({"row": {("ML", "mean"): good, ("MML", "mean"): bad}}).source
    assert [cell.text for cell in BeautifulSoup(listed, "html.parser").select("td")] == [
        "row",
        "MML",
        "64",
    ]
    assert "No fit failed" in failed_fits({"row": {("ML", "mean"): good}}).source


def test_counts_in_words():
    assert [out_of(part, 12, "row") for part in (0, 3, 12)] == [
        "none of the 12 rows",
        "3 of the 12 rows",
        "all 12 rows",
    ]


def test_a_reconstruction_is_drawn_beside_ours_and_an_empty_panel_is_not():
    panels = {"sigma": where(column="sigma"), "other": where(column="other")}
    (picture,) = reconstructed(AUDIT, ["slip"], panels, "")
    (axis,) = picture.figure.axes
    assert [line.get_xydata().tolist() for line in axis.lines[:2]] == [[[2, 2]], [[1, 2]]]
    assert comparison(AUDIT, {"other": panels["other"]}, {"all": where()}, "") == []


def test_a_rejected_deviation_is_reported_and_not_drawn():
    wrong = [Deviation("guess", "", {CELLS[1]: Value(5)})]
    judged = audit({CELLS[1]: Printed("2.00")}, {CELLS[1]: Value(1)}, lambda _: 100, wrong)
    assert outcomes(judged, ["guess"]).source == "- **Rejected:** “guess” (fits no number)."
    assert reconstructed(judged, ["guess"], {"all": where()}, "") == []
    assert "<td>0</td><td>–</td><td>rejected</td>" in trial_table(judged).source


def test_an_undefined_quantity_has_no_count_of_failed_fits(tmp_path):
    judged = audit({}, {CELLS[0]: Undefined("no mean"), CELLS[1]: Value(1)}, lambda _: 100)
    write_csv(tmp_path / "table.csv", judged.entries)
    assert (tmp_path / "table.csv").read_text().splitlines()[1] == "block | row,,,1,0,,0"


def test_a_worked_table_has_its_sums_and_no_needless_decimals():
    worked = columns({"x": [1, 2], "z": [-1e-9, -0.25], "D": [float("nan"), 3]}, sums=["z"])
    cells = [cell.text for cell in BeautifulSoup(worked.source, "html.parser").select("td")]
    assert cells == ["1", "0.000", "–", "2", "−0.250", "3", "sum", "−0.250", ""]


def test_a_table_says_where_its_misses_gather_and_folds_its_tolerances():
    cells = [Cell(1, f"n={n}", f"ML | {measure}") for n in range(6) for measure in ("mean", "MSE")]
    ours = dict.fromkeys(cells, Value(1))

    def above_the_fold(wrong):
        printed = {cell: Printed("2.00" if cell in wrong else "1.00") for cell in cells}
        markup = audited_table("paper", TABLE, audit(printed, ours, lambda _: 1)).source
        visible, folded = markup.split("<details")
        assert "olerance" in folded
        assert "olerance" not in visible
        return visible

    assert "columns marked “MSE” hold 5 of the 6 numbers" in above_the_fold(
        [cells[0], *cells[3::2]]
    )
    assert "marked" not in above_the_fold(cells[:6])
