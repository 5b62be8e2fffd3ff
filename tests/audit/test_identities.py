"""Each identity on either side of its limit, and what its break then says.

The limits were worked out by hand, with a unit of the last digit in each number's favour.
"""

from math import sqrt

import pytest
from audits import COLUMN
from scipy import stats

from replication.audit.identities import (
    Akaike,
    Ascending,
    Break,
    Covariance,
    Covering,
    Equal,
    Midpoint,
    Moments,
    RootMeanSquare,
    Sum,
    Within,
)
from replication.audit.impossible_cells import find_breaks, find_impossible
from replication.audit.printed import Printed
from replication.audit.simulated_bounds import (
    KnownMean,
    LeastVariance,
    OneVariance,
    count_tails,
    tail_for,
)

A, B, C, D, E = COLUMN[:5]
IN_RANGE = Moments(2, mean=A, limits=(1, 5))
MOMENTS = Moments(bias=A, variance=B, mse=C)
FEW_RUNS = Moments(bias=A, variance=B, mse=C, replications=4)
ESTIMATOR = Moments(bias=C, mse=D)

# The identity, numbers that just keep it, numbers that just break it, the suspects and the fault.
LIMITS = [
    (IN_RANGE, "0", "-1", (A,), "outside the parameter's range"),
    (IN_RANGE, "6", "7", (A,), "outside the parameter's range"),
    (Moments(2, bias=A, limits=(1, 5)), "4", "5", (A,), "outside the parameter's range"),
    (Moments(variance=A), "-1", "-2", (A,), "a variance is negative"),
    (Moments(mse=A), "-1", "-2", (A,), "an MSE is negative"),
    (Moments(bias=A, mse=B), "-4 8", "-4 7", (B, A), "below the squared bias"),
    (Moments(10, mean=A, mse=B), "14 8", "14 7", (B, A), "below the squared bias"),
    # From 3² + 20 - 1 to 5² + 22 + 1.
    (MOMENTS, "4 21 28", "4 21 27", (C, B, A), "not the variance plus"),
    (MOMENTS, "-4 21 48", "-4 21 49", (C, B, A), "not the variance plus"),
    (MOMENTS, "0.0 21 19", "0.0 21 18", (C, B, A), "not the variance plus"),
    # With the divisor r - 1, the variance may count for only 20 × 3/4.
    (FEW_RUNS, "4 21 23", "4 21 22", (C, B, A), "not the variance plus"),
    (FEW_RUNS, "4 21 48", "4 21 49", (C, B, A), "not the variance plus"),
    (RootMeanSquare(A, Moments(bias=B)), "5 -7", "5 -8", (A, B), "root MSE is below"),
    (RootMeanSquare(A, Moments(10, mean=B)), "5 17", "5 18", (A, B), "root MSE is below"),
    (Within(A), "-1", "-2", (A,), "outside its range, 0 to inf"),
    (Within(A, 5, 100), "101", "102", (A,), "outside its range, 5 to 100"),
    (Within(A, 5, bound="too short"), "4", "3", (A,), "too short"),
    (Sum(A, (B, C), "no sum"), "27 10 20", "26 10 20", (A, B, C), "no sum"),
    (Sum(A, (B, C), "no sum"), "33 10 20", "34 10 20", (A, B, C), "no sum"),
    (Equal((A, B), "unequal"), "5 7", "5 8", (A, B), "unequal"),
    (Equal((A, B), "unequal"), "7 5", "8 5", (B, A), "unequal"),
    # Twice 10 + 3 is from 24 to 28.
    (Akaike(A, B, 3), "10 23", "10 22", (A, B), "contradicts the AIC"),
    (Akaike(A, B, 3), "10 29", "10 30", (A, B), "contradicts the AIC"),
    (Midpoint(A, B, C), "10 20 26", "10 20 25", (A, C, B), "not symmetric"),
    (Midpoint(A, B, C), "10 20 34", "10 20 35", (A, C, B), "not symmetric"),
    (Ascending((A, B, C), "order"), "7 6 5", "8 6 5", (A, C), "order"),
    # The root of 4 × 9.
    (Covariance(A, (B, C)), "7 3 8", "8 3 8", (A, B, C), "correlation beyond 1"),
    (Covariance(A, (B, C)), "-7 3 8", "-8 3 8", (A, B, C), "correlation beyond 1"),
    # The bias is at most 3 + the root of 0.25 × 100.
    (Covering(A, B, ESTIMATOR, 100), "76 2 -9 99", "76 2 -10 99", (A, B, C, D), "so short"),
    (Covering(A, B, ESTIMATOR), "0.76 2 9 99", "0.76 2 9.000 99", (A, B, C, D), "so short"),
    (Covering(A, B, ESTIMATOR), "1.5 2 4 99", "1.5 2 5 99", (A, B, C, D), "so short"),
]


def breaks(identity, texts):
    printed = dict(zip(COLUMN, map(Printed, texts.split()), strict=False))
    return find_breaks(printed, [identity])


@pytest.mark.parametrize(("identity", "kept", "broken", "suspects", "fault"), LIMITS)
def test_an_identity_breaks_just_past_its_limit(identity, kept, broken, suspects, fault):
    assert breaks(identity, kept) == []
    (found,) = breaks(identity, broken)
    assert found.suspects == suspects
    assert fault in found.fault


@pytest.mark.parametrize(("identity", "broken"), [(case[0], case[2]) for case in LIMITS])
def test_a_number_that_is_garbled_or_not_printed_breaks_nothing(identity, broken):
    assert breaks(identity, "") == []
    assert breaks(identity, " ".join("0" + text for text in broken.split())) == []


@pytest.mark.parametrize(
    ("identity", "texts", "assumption"),
    [
        (Moments(variance=A), "-2", "that its sign is not a misprint"),
        (MOMENTS, "4 21 27", "that they come from the same replications"),
        (FEW_RUNS, "4 21 22", "that they come from the same replications, at least 4 of them"),
        (
            Moments(10, mean=A, mse=B),
            "14 7",
            "the true value 10, and that they come from the same replications",
        ),
        (Akaike(A, B, 3), "10 22", "one fit with 3 parameters"),
        (
            OneVariance(A, B, 4, (2_000, 1_000), "", "one law"),
            "1.00 40.0",
            "one law, at least 1,000 replications, and nearly normal estimates",
        ),
    ],
)
def test_a_break_states_what_it_assumes(identity, texts, assumption):
    (found,) = breaks(identity, texts)
    assert found.reason.endswith(f"(assuming {assumption})")


def test_a_mark_is_shared_from_two_suspects_on():
    assert Break((A,), "fault", "this").reason == "fault (assuming this)"
    assert Break((A, B), "fault", "this").reason.startswith("this or a related number is wrong")


def test_the_tails_of_the_simulated_bounds_are_counted():
    variances = [LeastVariance(A, 1, 9, "", ""), OneVariance(A, B, 4, (9, 9), "", "")]
    assert count_tails([*variances, KnownMean(A, 0, 1, 9, "", ""), Within(A)]) == 5
    assert tail_for([Within(A)]) == 0.005


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("factor", "is_broken"), [(0.999, False), (1.001, True)])
def test_a_known_mean_is_held_to_students_interval(side, factor, is_broken):
    reach = stats.t.isf(0.0025, 8) * 2 / sqrt(9)
    mean = 10 + side * factor * reach
    assert bool(breaks(KnownMean(A, 10, 2, 9, "", ""), f"{mean:.6f}")) == is_broken


@pytest.mark.parametrize(("factor", "is_broken"), [(0.999, True), (1.001, False)])
def test_the_bounds_on_variances_allow_for_rounding_and_few_runs(factor, is_broken):
    share = stats.chi2.ppf(0.005, 4) / 4
    assert bool(breaks(LeastVariance(A, 4 / share / factor, 5, "", ""), "3")) == is_broken
    # A length of 11 stands for 10 to 12, which is a variance from 25 to 36.
    low, high = stats.f.ppf([0.0025, 0.9975], 4, 6)
    bound = OneVariance(A, B, 2, (5, 7), "", "")
    assert bool(breaks(bound, f"{25 * low * factor:.6f} 11")) == is_broken
    assert bool(breaks(bound, f"{36 * high / factor:.6f} 11")) == is_broken


def among(*suspects):
    return Break(suspects, "", "")


def test_a_break_that_joins_two_others_is_mended_with_them():
    # Alone, the first two would each blame their first suspect, and the last would need a third.
    marked = find_impossible([among(A, B), among(C, D), among(E, B, D)])
    assert len(marked) == 2
    assert {B, D} & marked.keys()
    assert all(cell in broken.suspects for cell, broken in marked.items())


def test_separate_breaks_each_get_a_mark():
    assert list(find_impossible([among(A, B), among(C, D), among(E)], agreeing={C})) == [A, D, E]


def test_a_break_of_one_number_alone_is_the_reason_for_its_mark():
    assert find_impossible([among(B, A), among(A)]) == {A: among(A)}
