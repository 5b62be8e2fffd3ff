"""A small audit as a page, a CSV file and a LaTeX table, each against what it must show."""

import pytest
from audits import COLUMN, judge, simulated, slip
from bs4 import BeautifulSoup

from replication.audit.identities import Within
from replication.audit.printed import Cell, Printed, Table
from replication.audit.verdicts import Undefined, audit
from replication.report.exports import write_csv, write_latex
from replication.report.verdicts import (
    audited_table,
    ours_as_shown,
    table_style,
    unprinted_tables,
    without_table,
)
from replication.simulation.measures import Value

TABLE = Table(1, "5% of theta1")
FLAT = Table(1, "", in_blocks=False)
OURS = {
    Cell(1, "n=20 | R_1", "ML | mu"): Value(0.5, 0.03, 0.4, failed=2),
    Cell(1, "n=20 | R_1", "ML | sigma"): Value(1),
    Cell(1, "n=20 | R_1", "time"): Undefined("no mean"),
    Cell(1, "n=20 | 1~5", "ML | sigma"): Value(2),
    Cell(1, "n=50 | x^2 | y", "ML | mu"): Value(3),
}
TEXTS = ["0.50", "1.5", "7", "2.0"]
AUDIT = audit(dict(zip(OURS, map(Printed, TEXTS), strict=False)), OURS, lambda _: 100)


def page_of(judged, table=TABLE):
    return BeautifulSoup(audited_table("paper", table, judged).source, "html.parser")


def summary_of(judged):
    return page_of(judged).p.get_text(" ").replace("\xa0", " ")


def spans(row):
    return [(cell.get_text(" "), int(cell.get("colspan", 1))) for cell in row.select("th, td")]


def test_the_page_has_the_papers_layout():
    page = page_of(AUDIT)
    assert [spans(row) for row in page.select("thead tr")] == [
        [("", 1), ("ML", 2), ("time", 1)],
        [("", 1), ("μ", 1), ("σ", 1), ("", 1)],
    ]
    assert [spans(row) for row in page.select("tr.block")] == [[("n=20", 4)], [("n=50", 4)]]
    assert [[text for text, _ in spans(row)] for row in page.select("tbody tr")] == [
        ["n=20"],
        ["R_1", "0.50 ✓ 0.50(3) 2 failed", "1.5 ✗ 1.00", "7 ∅ –"],
        ["1~5", "", "2.0 (✓) 2.00", ""],
        ["n=50"],
        ["x^2 y", "not printed 3.0000", "", ""],
    ]
    assert page.select_one("td.undefined")["title"] == "no mean"
    assert not page.select_one("td.firm").has_attr("title")


def test_a_table_without_blocks_keeps_its_whole_labels():
    headings = [cell.get_text(" ") for cell in page_of(AUDIT, FLAT).select("tbody th")]
    assert headings == ["n=20 R_1", "n=20 1~5", "n=50 x^2 y"]


def test_like_headings_under_different_ones_are_not_merged():
    ours = {Cell(1, "a", f"{method} | mu"): Value(1) for method in ("ML", "MML")}
    lowest = page_of(audit({}, ours, lambda _: 1)).select("thead tr")[-1]
    assert spans(lowest) == [("", 1), ("μ", 1), ("μ", 1)]


def test_the_summary_and_the_key_give_the_counts_and_the_tolerances():
    assert summary_of(AUDIT) == (
        "Table 1 , 5% of θ₁:  ✗ differs Of 4 numbers: 1 firmly reproduced, 1 weakly reproduced, "
        "1 differs and 1 undefined. Up to 2 of a cell's replications had no estimate and are "
        "left out."
    )
    page = page_of(AUDIT)
    assert page.summary.text == "Table 1 in full, printed beside ours"
    key, tolerances = (" ".join(one.text.split()) for one in page.select(".key"))
    assert "Monte Carlo error" in key
    assert key.endswith(". ✓ firmly reproduced (✓) weakly reproduced ✗ differs ∅ undefined")
    assert tolerances == (
        "Chance alone would give 0.0 misses, and rarely more than 1. "
        "Tolerances run from ±0.1 to ±0.16, with median ±0.1."
    )


def test_an_exact_table_speaks_of_no_chance():
    exact = audit({COLUMN[0]: Printed("1.000000")}, {COLUMN[0]: Value(1)}, lambda _: 1)
    key, tolerances = (one.text for one in page_of(exact).select(".key"))
    assert "Monte Carlo" not in key
    assert tolerances == "The tolerance is ±1e-6."
    assert ours_as_shown(exact.entries[0]) == "1.000000"


def test_a_table_with_nothing_to_judge_says_so():
    assert summary_of(judge([], [])).endswith(": none of its settings is in this run.")
    unprinted = judge([], [Value(1)])
    assert summary_of(unprinted).endswith("so there is nothing to judge.")
    assert page_of(unprinted).summary.text == "Table 1 in this run's settings"
    assert [one.text for one in page_of(unprinted).select(".key")] == ["Each value is ours."]


@pytest.mark.parametrize(
    ("options", "ending"),
    [({}, "ones."), ({"was_searched": True}, "ones; for 3 of these it is not singled out.")],
)
def test_the_summary_counts_the_causes_of_numbers_that_keep_their_verdict(options, ending):
    deviation = slip(*map(Value, [-1, -2, 3, 4]), **options)
    ours = [Value(1), Value(1), Undefined(""), Value(1)]
    judged = judge([-1, -2, 3, 4], ours, deviation, map(Within, COLUMN))
    expected = f"A deviation regenerates 2 of the impossible and 1 of the undefined {ending}"
    assert expected in summary_of(judged)


@pytest.mark.parametrize(
    ("wrong", "sentence"),
    [
        ("a1 a2 a3", ""),
        ("a1 a2 a3 b1", "The rows marked “a” hold 3 of the 4 numbers"),
        ("a1 a2 a3 b1 b4", ""),
        # The half that is marked "left" holds them too, but less densely.
        ("a1 b1 c1 d1", "The columns marked “1” hold all 4 numbers"),
        ("a1 b1 c2 d2", "The columns marked “left” hold all 4 numbers"),
    ],
)
def test_misses_are_said_to_gather_where_three_quarters_of_four_or_more_lie(wrong, sentence):
    sides = {"1": "left", "2": "left", "3": "right", "4": "right"}
    printed = {
        Cell(1, row, f"ML | {side} | {column}"): Printed("9" if row + column in wrong else "1")
        for row in "abcd"
        for column, side in sides.items()
    }
    summary = summary_of(audit(printed, dict.fromkeys(printed, Value(1)), lambda _: 1))
    assert sentence in summary
    assert ("marked" in summary) == bool(sentence)


def test_settings_outside_the_papers_tables_get_a_table_of_their_own():
    extra = Cell(0, "n=99 | R", "mean")
    judged = audit({}, OURS | {extra: simulated(4)}, lambda _: 100)
    assert [entry.cell for entry in without_table(judged, [TABLE])] == [extra]
    page = BeautifulSoup(unprinted_tables(judged, [TABLE]).source, "html.parser")
    assert [spans(row) for row in page.select("tbody tr")] == [
        [("n=99", 2)],
        [("R", 1), ("not printed 4.0000", 1)],
    ]
    assert unprinted_tables(AUDIT, [TABLE]).source == ""


def test_a_notebook_gets_the_style_of_the_verdicts():
    assert ".impossible" in BeautifulSoup(table_style().source, "html.parser").style.string


def test_the_csv_file_has_each_value_beside_its_error(tmp_path):
    write_csv(tmp_path / "table.csv", AUDIT.entries)
    assert (tmp_path / "table.csv").read_text().splitlines() == [
        "row,ML | mu,ML | mu | mcse,ML | sigma,ML | sigma | mcse,time,time | mcse,"
        "ML | mu | failed,ML | sigma | failed,time | failed",
        "n=20 | R_1,0.5,0.03,1,0,,,2,0,",
        "n=20 | 1~5,,,2,0,,,,0,",
        "n=50 | x^2 | y,3,0,,,,,0,,",
    ]


def test_a_value_that_no_fit_gave_keeps_its_count_of_failed_fits(tmp_path):
    nothing = Value(float("nan"), float("nan"), failed=9)
    write_csv(tmp_path / "table.csv", judge([], [nothing]).entries)
    assert (tmp_path / "table.csv").read_text().splitlines()[1] == "0,,,9"


def latex_lines(folder, table, entries):
    write_latex(folder / "table.tex", table, entries)
    return (folder / "table.tex").read_text().splitlines()


def test_the_latex_table_has_our_values_in_the_papers_layout(tmp_path):
    lines = latex_lines(tmp_path, TABLE, AUDIT.entries)
    assert lines[1] == "Up to 2 of a cell's replications had no estimate and are left out."
    assert lines[3].endswith("}rrr}")
    assert lines[4:] == [
        r"\caption{Table 1 recomputed: 5\% of $\theta_{1}$}\\ \toprule",
        r" & \shortstack{ML\\$\mu$} & \shortstack{ML\\$\sigma$} & \shortstack{time} \\ "
        r"\midrule \endhead",
        r"\multicolumn{4}{l}{\bfseries n=20} \\*",
        r"{R\_1} & $0.500(30)$ & $1.0000$ & -- \\",
        r"{1--5} & -- & $2.0000$ & -- \\",
        r"\multicolumn{4}{l}{\bfseries n=50} \\*",
        r"{x\^{}2; y} & $3.0000$ & -- & -- \\",
        r"\bottomrule \end{longtable}}",
    ]


def test_a_wide_latex_table_is_cut_into_pages_of_six_columns(tmp_path):
    ours = {Cell(1, "a | b", str(column)): Value(column) for column in range(7)}
    entries = audit({}, ours, lambda _: 1).entries
    lines = latex_lines(tmp_path, FLAT, entries)
    assert [line for line in lines if line.startswith("{a")] == [
        r"{a; b} & $0.0000$ & $1.0000$ & $2.0000$ & $3.0000$ & $4.0000$ & $5.0000$ \\",
        r"{a; b} & $6.0000$ \\",
    ]
    assert not any("multicolumn" in line or "Up to" in line for line in lines)
    assert sum("multicolumn" in line for line in latex_lines(tmp_path, TABLE, entries)) == 2
