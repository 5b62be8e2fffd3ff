"""The allowance for many tests, among the bounds that chance can break."""

import pytest
from scipy import stats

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
