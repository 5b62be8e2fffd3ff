"""The allowance for many tests, and the false alarms that the whole rule gives a correct paper."""

import pytest
from scipy import stats

from benchmarks import small_paper, verdicts
from replication.audit.identities import Within
from replication.audit.impossible_cells import find_breaks
from replication.audit.printed import Cell, Printed
from replication.audit.simulated_bounds import KnownMean, LeastVariance, OneVariance, tail_for

A, B = Cell(1, "a", "x"), Cell(1, "b", "x")
RUNS = 400


def is_broken(bound, first, second=0.0, others=0):
    """Among so many other tests of two tails, on numbers that the paper does not print."""
    printed = {A: Printed(f"{first:.6f}"), B: Printed(f"{second:.6f}")}
    idle = [KnownMean(Cell(2, str(row), "x"), 0, 1, RUNS, "", "") for row in range(others)]
    return bool(find_breaks(printed, [bound, *idle]))


def test_the_level_is_shared_among_the_tails_that_chance_can_break():
    tests = [KnownMean(A, 0, 1, RUNS, "", ""), LeastVariance(A, 1, RUNS, "", ""), Within(A)]
    assert tail_for(tests) == pytest.approx(0.005 / 3)


@pytest.mark.parametrize(("others", "expected"), [(0, True), (999, False)])
def test_a_mean_that_fails_one_test_passes_among_a_thousand(others, expected):
    bound = KnownMean(A, expected=1, spread=2, runs=RUNS, fault="", assumption="")
    assert is_broken(bound, 1 - 3.5 * 2 / 20, others=others) == expected
    assert is_broken(bound, 1 + 5 * 2 / 20, others=others)


@pytest.mark.parametrize(("factor", "expected"), [(0.999, True), (1.001, False)])
def test_the_bounds_on_variances_against_scipy(factor, expected):
    least = 2 * stats.chi2.ppf(0.005, RUNS - 1) / (RUNS - 1)
    assert is_broken(LeastVariance(A, 2, RUNS, "", ""), factor * least) == expected
    length = 4 * (factor * least) ** 0.5
    assert is_broken(LeastVariance(A, 2, RUNS, "", "", deviations=4), length) == expected
    two_tables = OneVariance(A, B, 4, (RUNS, 50), "", "")
    low, high = stats.f.ppf([0.0025, 0.9975], RUNS - 1, 49)
    assert is_broken(two_tables, factor * low * 9, 12) == expected
    assert is_broken(two_tables, high * 9 / factor, 12) == expected


def test_a_correct_paper_gets_no_mark_and_no_deviation_in_99_runs_of_100():
    rows, runs, replications = (20, 14), 400, 200
    tables = verdicts.correct_tables(rows, True, replications, range(runs + 2), jobs=1)
    alarms = verdicts.count_alarms(tables, rows, replications)
    assert alarms["runs"] == runs
    assert alarms["a mark or a deviation"] <= runs / 100
    assert alarms["a bound broken"] <= runs / 100


def test_the_same_audit_catches_a_wrong_paper():
    paper, ours = (small_paper.run([20], 500, seed) for seed in (1, 2))
    too_small = {cell: value.times(0.7) for cell, value in paper.items()}
    rerun = {cell: value.times(0.7) for cell, value in ours.items()}
    judged = small_paper.judge(too_small, ours, rerun, [20], 500)
    assert judged.counts()["impossible"]
    assert judged.trial("another seed in the table").is_accepted
