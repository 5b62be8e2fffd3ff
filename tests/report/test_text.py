"""Numbers and counts in words, and the plain tables of a page."""

from math import inf, nan

import pytest
import sympy
from bs4 import BeautifulSoup
from IPython.core.formatters import DisplayFormatter

from replication.report.failures import failed_fits, methods_in
from replication.report.grades import badge, tally
from replication.report.text import (
    SKIPS_SECTION,
    below,
    between,
    counted,
    equations,
    listing,
    number,
    out_of,
    say,
    section_needs,
    sentences,
    table,
    with_error,
)
from replication.report.worked import columns
from replication.simulation.measures import Value


def parsed(html):
    return BeautifulSoup(html.source, "html.parser")


def rows_of(html):
    return [[cell.text for cell in row.select("th, td")] for row in parsed(html).select("tr")]


@pytest.mark.parametrize(
    ("part", "whole", "words"),
    [
        (1, 1, "the one row"),
        (0, 1, "no row"),
        (2, 2, "both rows"),
        (1, 2, "1 of the 2 rows"),
        (3, 3, "all 3 rows"),
        (1_200, 3_400, "1,200 of the 3,400 rows"),
    ],
)
def test_a_part_of_a_whole(part, whole, words):
    assert out_of(part, whole, "row") == words


def test_counts_and_lists():
    assert [counted(n, "row") for n in (1, 2, 1_000)] == ["one row", "2 rows", "1,000 rows"]
    assert [listing(range(n)) for n in range(4)] == ["none", "0", "0 and 1", "0, 1 and 2"]
    assert listing("ab", "or") == "a or b"


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (-1.26, ".1f", "−1.3"),
        (-0.01, ".1f", "0.0"),
        (1.26, "+.1f", "+1.3"),
        (-0.01, "+.0%", "−1%"),
        (123, "#.3g", "123"),
        (inf, ".1f", "–"),
    ],
)
def test_a_number_has_a_true_minus_and_no_needless_sign_or_point(value, form, text):
    assert number(value, form) == text


def test_a_range_whose_ends_round_alike_is_one_number():
    assert between([0.31, 0.29, inf], ".1f") == "0.3"
    assert between([nan], ".1f") == "(not computed in this run)"


@pytest.mark.parametrize(("error", "power"), [(0, -6), (9e-7, -6), (1e-6, -5), (0.03, -1)])
def test_an_error_is_below_the_next_power_of_ten(error, power):
    assert below(error) == f"$10^{{{power}}}$"


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        (Value(12_345.6, 230), None, "12346(230)"),
        (Value(1.23456, 0.23), None, "1.23(23)"),
        (Value(0.5, 3e-6), None, "0.500000(3)"),
        (Value(1.23456, 0.23), 3, "1.235(230)"),
        (Value(1.6), 0, "2"),
        (Value(1.5, nan), None, "1.5000"),
    ],
)
def test_the_error_is_in_units_of_the_last_digit(value, decimals, text):
    assert with_error(value, decimals) == text


def test_prose_is_shown_as_markdown_without_its_indentation():
    data, _ = DisplayFormatter().format(say("\n    One\n    line.\n", "", "Two."))
    assert data == {"text/markdown": "One\nline.\n\nTwo.", "text/plain": "<text>"}


def test_a_section_is_left_out_only_if_its_condition_fails():
    assert section_needs([1], "Nothing was run.") is None
    data, metadata = DisplayFormatter().format(section_needs([], "Nothing was run."))
    assert data["text/markdown"] == "Nothing was run."
    assert metadata["text/markdown"] == {SKIPS_SECTION: True}


def test_equations_are_aligned_at_their_relation():
    x = sympy.Symbol("x")
    lines = equations({"f": x**2, "g": 1 / x}, r"\le").source.splitlines()
    assert lines[2:4] == [r"f&\le x^{2}\\[1ex]", r"g&\le \frac{1}{x}"]


def test_a_table_shows_values_with_their_errors_and_text_as_it_is():
    shown = table(["mu", "<b>"], [[Value(0.20151, 0.0021), "theta1 <i>"], [3, "x"]])
    assert rows_of(shown) == [["μ", "<b>"], ["0.2015(21)", "θ₁ <i>"], ["3", "x"]]
    assert [cell.text for cell in parsed(shown).select("thead th")] == ["μ", "<b>"]
    assert DisplayFormatter().format(shown)[0]["text/html"] == shown.source
    assert not parsed(shown).details
    folded = table(["mu"], [["nu"]], folded="a < b", symbols=False)
    assert rows_of(folded) == [["mu"], ["nu"]]
    assert parsed(folded).details.summary.text == "a < b"


def test_only_a_column_of_sentences_may_wrap():
    sentence = "A sentence that is too long for one line of a phone."
    page = parsed(table([sentence, "Why"], [["1", sentence], ["2", "No."]]))
    assert [cell.text for cell in page.select(".words")] == ["Why", sentence, "No."]


def test_a_users_words_in_a_list_are_never_markup():
    assert [item.text for item in parsed(sentences(["<b>", "$x$"])).select("li")] == ["<b>", "$x$"]


def test_grades_are_counted_in_their_order_and_signed():
    assert tally({"differs": 2, "weak": 0, "firm": 1_200}) == "1,200 firmly reproduced and 2 differ"
    assert tally({"differs": 1, "impossible": 2}) == "1 differs and 2 impossible"
    assert badge("weak") == '<span class="verdict weak">(✓)&nbsp;weakly reproduced</span>'
    assert "✗&nbsp;3 differ<" in badge("differs", 3)
    assert "✓&nbsp;reproduced<" in badge("reproduced")
    assert "–&nbsp;not printed<" in badge("not printed")


def test_each_estimator_is_listed_once_with_its_most_failed_fits():
    results = {
        "a": {("ML", "mean"): Value(1, failed=1_200), ("ML", "mse"): Value(1, failed=3)},
        "b": {"own": Value(1, failed=1), ("ML", "mean"): Value(1)},
    }
    assert methods_in(results) == ["ML", "own"]
    assert rows_of(failed_fits(results))[1:] == [["a", "ML", "1,200"], ["b", "own", "1"]]
    assert "in 2 settings" in failed_fits({"a": {}, "b": {}}).source


def test_a_worked_table_has_a_last_row_only_for_sums():
    named = {"x": [0.5, 1.25], "unit": ["a", "b"]}
    assert rows_of(columns(named)) == [["x", "unit"], ["0.500", "a"], ["1.250", "b"]]
    assert rows_of(columns(named, sums=["x"], decimals=2))[1:] == [
        ["0.50", "a"],
        ["1.25", "b"],
        ["1.75", ""],
    ]


def test_a_ragged_table_is_refused_and_not_cut_short():
    with pytest.raises(ValueError, match="shorter"):
        columns({"x": [1, 2], "y": [3]})
    with pytest.raises(ValueError, match="shorter"):
        table(["x", "y"], [[1]])
