"""The tolerance, the allowance for chance and a program's score, by hand and against SciPy."""

from math import inf, isnan, nan, sqrt

import pytest
from audits import COLUMN, in_column, simulated
from scipy import stats

from replication.audit.agreement import (
    MISS_RATE,
    agrees,
    at_runs,
    at_stated_runs,
    beyond_chance,
    chance_misses,
    standard_gap,
    tolerance,
)
from replication.audit.printed import Printed
from replication.audit.scores import Score, typical_gap
from replication.simulation.measures import Value

# At 100 replications the paper's error is 0.04, so that of the difference is 0.05.
OURS = Value(1.2, mcse=0.03, spread=0.4, used=178, failed=2)


def test_the_tolerance_is_three_standard_errors_and_a_unit():
    assert tolerance(Printed("1.00"), OURS, 100) == pytest.approx(0.16)
    assert tolerance(Printed("1.000"), Value(1.2), 100) == pytest.approx(0.001)


def test_the_gap_counts_rounding_as_a_uniform_error():
    assert standard_gap(Printed("1.0"), OURS, 100) == pytest.approx(
        -0.2 / sqrt(0.05**2 + 0.1**2 / 12)
    )


def test_fewer_runs_take_the_place_of_the_stated_number_and_change_nothing_else():
    fewer = at_runs(OURS, 100)
    assert tolerance(Printed("1.00"), fewer, 10_000) == pytest.approx(0.16)
    assert at_stated_runs(fewer) == OURS


@pytest.mark.parametrize("ours", [0.29, 0.31])
def test_an_exact_number_may_be_one_unit_off_and_no_more(ours):
    assert agrees(Printed("0.30"), Value(ours), 1)
    assert not agrees(Printed("0.30"), Value(0.3 + 1.0001 * (ours - 0.3)), 1)


@pytest.mark.parametrize("cells", [0, 1, 2, 10, 17, 18, 100, 3_000])
def test_the_misses_allowed_are_those_of_999_tables_in_1000(cells):
    assert pytest.approx(0.0027, abs=1e-6) == MISS_RATE
    assert chance_misses(cells) == stats.binom.ppf(0.999, cells, MISS_RATE)


@pytest.mark.parametrize("cells", [1, 2, 500])
def test_a_gap_beyond_chance_comes_once_in_1000_papers(cells):
    assert 2 * cells * stats.norm.sf(beyond_chance(cells)) == pytest.approx(0.001)
    assert beyond_chance(0) == beyond_chance(1)


def test_the_typical_gap_leaves_out_the_largest_in_size():
    assert typical_gap([-9, 2]) == 2
    assert isnan(typical_gap([2]))


def score(values, cells=None):
    """Against a column of 1.00, from 100 replications."""
    printed = dict.fromkeys(COLUMN, Printed("1.00"))
    return Score.of(COLUMN[: cells or len(values)], in_column(values), printed, lambda _: 100)


def test_a_score_by_hand():
    error = sqrt(0.01**2 + 0.01**2 / 12)
    values = [simulated(0.99), simulated(1.02), simulated(1.1), Value(1), Value(0.95)]
    found = score(values, cells=6)
    assert (found.cells, found.agreeing) == (6, 3)
    assert found.agreeing_cells == {COLUMN[0], COLUMN[1], COLUMN[3]}
    # One exact number misses, and the program lacks another.
    assert found.certain_misses == 2
    assert found.gap == pytest.approx(sqrt((0.01**2 + 0.02**2) / 2) / error)
    assert found.largest_gap == pytest.approx(0.1 / error)
    assert found.misfits == pytest.approx([0.25, -0.5, -2.5, 0, 5])
    assert found.agreeing_as_stated is None


def test_a_number_that_a_program_lacks_does_not_end_its_score():
    printed = dict.fromkeys(COLUMN, Printed("1.00"))
    found = Score.of(COLUMN[:3], {COLUMN[2]: Value(1)}, printed, lambda _: 100)
    assert (found.certain_misses, found.agreeing) == (2, 1)


@pytest.mark.parametrize("values", [[Value(1), Value(2)], [Value(nan, 0, 0.1), Value(inf, 0, 0.1)]])
def test_exact_numbers_and_failed_simulations_have_no_gap(values):
    assert isnan(score(values).gap)
    assert score(values).largest_gap == 0
    assert not score(values).is_too_far


@pytest.mark.parametrize(("agreeing", "fits"), [(8, True), (7, False)])
def test_a_program_must_agree_with_four_numbers_in_five(agreeing, fits):
    assert score([Value(1)] * agreeing, cells=10).fits == fits


def test_programs_are_ranked_by_their_gap_or_else_by_their_count():
    near = score([simulated(1.01), simulated(1.01), simulated(9)])
    far = score([simulated(1.03)] * 3)
    exact = score([Value(1), Value(2), Value(2)])
    for better, worse in [(near, far), (far, exact), (score([Value(1)] * 3), exact)]:
        assert better.is_closer_than(worse)
        assert not worse.is_closer_than(better)
        assert not better.is_closer_than(better)
