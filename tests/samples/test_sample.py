"""The sample's constructors: the rows that they make, and the input that they refuse."""

import numpy as np
import pytest

import replication as rp
from replication import InputError, Sample


def rows(block):
    return list(zip(block.time[0], block.upper[0], block.count, strict=True))


def test_multiply_type2_accounts_for_every_unit():
    sample = Sample.multiply_type2([1.0, 2.0, 5.0], ranks=[2, 3, 6], n=10)
    assert rows(sample.left) == [(1, 1, 1)]
    assert rows(sample.interval) == [(2, 5, 2)]
    assert rows(sample.right) == [(5, 5, 4)]
    assert sample.n == 10


def test_the_callers_array_is_neither_changed_nor_shared():
    times = np.array([3.0, 1.0, 2.0])
    sample = Sample.complete(times)
    times[0] = 99
    assert list(sample.times) == [1, 2, 3]
    assert list(times[1:]) == [1, 2]


def test_rows_that_form_a_progressive_test_are_recognised():
    sample = Sample.from_rows([4, 1, 1, 4, 2], status=[0, 1, 0, 1, 1], count=[3, 1, 2, 1, 2])
    assert list(sample.times) == [1, 2, 2, 4]
    assert list(sample.scheme.removed) == [2, 0, 0, 3]


def test_censoring_between_failures_is_no_scheme():
    assert Sample.from_rows([1, 2, 3], status=[1, 0, 1]).scheme is None


def test_causes_follow_their_rows_through_sorting():
    sample = Sample.from_rows([3, 1, 2, 3], [1, 1, 1, 0], cause=["b", "a", "b", ""])
    assert [sample.causes[code] for code in sample.cause[0]] == ["a", "b", "b"]
    assert sample.for_cause("a").right.units[0] == 3


def test_an_infinite_upper_end_is_a_censoring_and_an_equal_one_a_failure():
    sample = Sample.from_rows([1, 2, 3], upper=[1, 2.5, np.inf])
    assert [len(block) for block in sample.blocks] == [1, 1, 0, 1]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Sample.complete([]), "empty"),
        (lambda: Sample.complete([1, np.nan]), "row 2 is NaN"),
        (lambda: Sample.complete([[1, 2], [3, np.inf]]), "row 2 of replication 2 is infinite"),
        (lambda: Sample.complete(["a"]), "plain numbers"),
        (lambda: Sample.complete(np.ma.array([1, 2], mask=[0, 1])), "row 2 is NaN"),
        (lambda: Sample.type2([1, 2, 3], n=2), "3 failures but only n = 2"),
        (lambda: Sample.type2([1, 2], n=2.5), "whole number"),
        (lambda: Sample.type2([1, 2], n=10**13), "at most"),
        (lambda: Sample.progressive([2, 1], [0, 1]), "increasing order.*row 2"),
        (lambda: Sample.progressive([1, 2], [0, 1], n=9), "does not add up to n = 9"),
        (lambda: Sample.progressive([1, 2], [1]), "2 times but 1 values"),
        (lambda: Sample.progressive([1, 2], [1, -1]), "from 0 up"),
        (lambda: Sample.progressive([1, 2], [0, 0], cause=[1, np.nan]), "row 2 has no cause"),
        (lambda: Sample.multiply_type2([1, 2], [2, 2], 5), "rank 2 repeats"),
        (lambda: Sample.multiply_type2([1, 2], [2, 6], 5), "not between 1 and n = 5"),
        (lambda: Sample.from_rows([1, 2], [1, 2]), "row 2, status"),
        (lambda: Sample.from_rows([1, 2], upper=[2, 1]), "row 2, upper is earlier"),
        (lambda: Sample.from_rows([1, 2], covariates={"x": [1]}), "one value for each"),
        (lambda: rp.Progressive.parse("(2,x)"), "Cannot read the scheme"),
        (lambda: rp.BinomialRemovals(10, 5, 1.5), "between 0 and 1"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
