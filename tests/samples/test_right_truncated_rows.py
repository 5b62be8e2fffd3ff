"""Rows that are in the data only because they failed by a cut-off."""

import numpy as np
import pytest

import replication as rp


def test_a_window_runs_from_the_entry_to_the_cut_off():
    sample = rp.Sample.from_rows(
        [2, 3, 4, 5],
        count=[1, 2, 3, 4],
        entry=[0, 1, 2, 0],
        right_truncation=[2, 6, np.nan, np.inf],
    )
    assert sample.truncated.time.tolist() == [[-np.inf, 1]]
    assert sample.truncated.upper.tolist() == [[2, 6]]
    assert sample.truncated.count.tolist() == [1, 2]
    assert sample.entered.time.tolist() == [[2]]
    assert sample.describe().endswith("10 units, 5 with delayed entry, 3 right-truncated")


def test_truncated_failures_are_not_a_complete_sample():
    assert rp.Sample.from_rows([1, 2], right_truncation=[3, 3]).scheme is None
    untruncated = rp.Sample.from_rows([1, 2], right_truncation=[np.nan, np.inf])
    assert untruncated.truncated is None
    assert untruncated.describe() == "complete sample of 2"


def test_cut_offs_may_be_time_deltas():
    days = np.array([1, 2], dtype="timedelta64[D]")
    cutoffs = np.array([3, "NaT"], dtype="timedelta64[D]")
    assert rp.Sample.from_rows(days, right_truncation=cutoffs).truncated.upper.tolist() == [[72]]
    with pytest.raises(rp.InputError, match="so right_truncation must too"):
        rp.Sample.from_rows(days, right_truncation=[3, 3])


def test_levels_and_replications_keep_their_cut_offs():
    cut = rp.Sample.from_rows([1, 2], right_truncation=[3, 4])
    joined = rp.Sample.levels([rp.Sample.complete([5, 6]), cut], {"volts": [100, 200]})
    assert joined.scheme is None
    assert joined.truncated.covariates.tolist() == [[200], [200]]
    assert joined.take(np.array([0, 0])).truncated.upper.tolist() == [[3, 4], [3, 4]]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"status": [1, 0]}, "row 2, the unit is still working.*leave its cut-off blank"),
        ({"upper": [np.nan, np.inf]}, "row 2, the unit is still working"),
        ({"right_truncation": [5, 1.5]}, "row 2, the time is later than the cut-off"),
        ({"right_truncation": [-np.inf, 5]}, "row 1, the time is later than the cut-off"),
        ({"upper": [6, np.nan]}, "row 1, upper is later than the cut-off"),
        ({"entry": [0, 2], "right_truncation": [5, 2]}, "row 2, .* not later than the entry"),
        ({"right_truncation": [5]}, "2 times but 1 values of right_truncation"),
        ({"cause": ["seal", "wear"]}, "causes cannot be fitted under right truncation"),
    ],
)
def test_a_row_that_contradicts_its_cut_off_is_refused(columns, message):
    with pytest.raises(rp.InputError, match=message):
        rp.Sample.from_rows([1, 2], **{"right_truncation": [5, 5]} | columns)


@pytest.mark.parametrize("estimate", [rp.kaplan_meier, rp.turnbull])
def test_no_estimate_without_a_distribution_is_given(estimate):
    with pytest.raises(rp.InputError, match="right truncation"):
        estimate(rp.Sample.from_rows([1, 2], right_truncation=[3, 3]))
