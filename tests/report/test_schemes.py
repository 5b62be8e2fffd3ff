"""The drawing of a life test: one line for each unit, ending in what became of it."""

from collections import Counter
from math import inf, nan

import numpy as np
import pytest

import replication as rp
from replication.report.schemes import scheme_picture


def panel(sample):
    return scheme_picture({"": sample}, "").figure.axes[0]


def units(axis):
    """From the top: the span in which each unit was watched, its marker, and where that lies."""
    found = []
    pairs = zip(axis.lines[::2], axis.lines[1::2], strict=False)
    for place, (watched, end) in enumerate(pairs, start=1):
        assert {*watched.get_ydata(), *end.get_ydata()} == {place}
        found.append((list(watched.get_xdata()), end.get_marker(), list(end.get_xdata())))
    return found


def legend_of(picture):
    return [text.get_text() for text in picture.figure.legends[0].get_texts()]


def test_a_withdrawn_unit_follows_the_failure_at_which_it_left():
    sample = rp.Sample.progressive([1, 3], removed=[2, 0])
    picture = scheme_picture({"one": sample, "two": rp.Sample.complete([5])}, "A caption.")
    first, second = picture.figure.axes
    assert units(first) == [
        ([0, 1], "o", [1]),
        ([0, 1], ">", [1]),
        ([0, 1], ">", [1]),
        ([0, 3], "o", [3]),
    ]
    assert (first.get_ylabel(), first.get_ylim(), first.get_xlim()[0]) == ("unit", (5, 0), 0)
    assert (second.get_title("left"), units(second)) == ("two", [([0, 5], "o", [5])])
    assert legend_of(picture) == ["failed", "still working when last seen"]
    assert sample.describe() in picture.alt


def test_a_failure_that_was_not_timed_is_a_span():
    sample = rp.Sample.multiply_type2([2, 5], ranks=[2, 4], n=5)
    assert units(panel(sample)) == [
        ([0, 0], "None", [0, 2]),
        ([0, 2], "o", [2]),
        ([0, 2], "None", [2, 5]),
        ([0, 5], "o", [5]),
        ([0, 5], ">", [5]),
    ]
    assert "failed in this span" in legend_of(scheme_picture({"": sample}, ""))


def test_a_unit_is_watched_from_its_entry():
    sample = rp.Sample.from_rows([4, 6, 7], upper=[nan, inf, 9], entry=[0, 2, 3])
    assert [watched for watched, _, _ in units(panel(sample))] == [[0, 4], [2, 6], [3, 7]]


def test_lines_start_before_the_earliest_time_if_that_is_negative():
    axis = panel(rp.Sample.complete([-2, 8]))
    assert [watched for watched, _, _ in units(axis)] == [[-3, -2], [-3, 8]]
    assert axis.get_xlim()[0] == -3


def test_units_are_grouped_by_their_covariates():
    sample = rp.Sample.from_rows([1, 2, 3, 4], covariates={"a": [1, 0, 1, 0], "b": [0, 1, 0, 0]})
    assert [end for _, _, (end,) in units(panel(sample))] == [4, 2, 1, 3]


@pytest.mark.parametrize(("causes", "markers"), [(2, 2), (8, 8), (9, 1)])
def test_each_cause_has_its_marker_while_the_markers_last(causes, markers):
    sample = rp.Sample.from_rows(np.arange(1, causes + 1), cause=list("abcdefghi"[:causes]))
    picture = scheme_picture({"": sample}, "")
    assert len({marker for _, marker, _ in units(picture.figure.axes[0])}) == markers
    assert legend_of(picture)[0] == ("failed" if markers == 1 else "failed, cause a")
    assert len(legend_of(picture)) == markers
    assert not picture.figure.legends[0].get_texts()[0].get_parse_math()


def test_a_planned_stop_is_a_line():
    axis = panel(rp.Sample.from_plan(rp.Type1(n=2, stop=5), [1.5]))
    assert units(axis) == [([0, 1.5], "o", [1.5]), ([0, 5], ">", [5])]
    assert list(axis.lines[4].get_xdata()) == [5, 5]


@pytest.mark.parametrize(
    ("failures", "failed", "working"), [(500, 40, 40), (50, 15, 76), (3, 3, 80)]
)
def test_a_large_test_is_thinned_in_proportion_but_keeps_rare_failures(failures, failed, working):
    axis = panel(rp.Sample.type2(np.arange(1, failures + 1), n=1_000))
    assert Counter(marker for _, marker, _ in units(axis)) == {"o": failed, ">": working}
    assert axis.get_ylabel() == f"{failed + working} of 1,000 units"
    times = [end for _, marker, (end,) in units(axis) if marker == "o"]
    assert np.allclose(times, np.linspace(1, failures, failed), atol=0.5)


def test_a_weighted_row_is_one_line():
    axis = panel(rp.Sample.from_rows([1, 2], weights=[0.5, 7]))
    assert (len(units(axis)), axis.get_ylabel()) == (2, "row, of any weight")


def test_a_batch_shows_its_first_replication():
    sample = rp.Sample.progressive([[1, 2], [3, 4]], removed=[[1, 0], [0, 1]])
    assert [(marker, end) for _, marker, (end,) in units(panel(sample))] == [
        ("o", 1),
        (">", 1),
        ("o", 2),
    ]
