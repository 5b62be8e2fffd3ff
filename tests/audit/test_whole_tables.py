"""The verdict on a whole table, and the counts of an audit, after the rule in the manual."""

from math import isnan, nan

import pytest
from audits import COLUMN, judge, simulated, slip

from replication.audit.deviations import Deviation
from replication.audit.identities import Equal, Within
from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import Cell, Printed, where
from replication.audit.verdicts import COLUMN_MISSES, Undefined, audit
from replication.simulation.measures import Value

ONES = [simulated(1)] * 10
NO_MEAN = Undefined("no mean")


@pytest.mark.parametrize(
    ("judged", "verdict"),
    [
        (judge([], ONES), "not printed"),
        (judge([1, 1], [NO_MEAN] * 2), "undefined"),
        (judge([1, 1], [NO_MEAN, Value(1)]), "reproduced"),
        # Chance may give one miss among ten simulated numbers, and none among exact ones.
        (judge([2] + [1] * 9, ONES), "reproduced"),
        (judge([2, 2] + [1] * 8, ONES), "differs"),
        (judge([2] + [1] * 9, [Value(1), *ONES]), "differs"),
        (judge([-1] + [1] * 9, ONES, identities=[Within(COLUMN[0])]), "differs"),
        (judge([2] + [1] * 9, [Value(1), *ONES], slip(Value(2))), "explained"),
        (judge([2] + [1] * 9, [Value(1), *ONES], slip(Value(2), placebos={})), "explained"),
        (judge([2, 2], [Value(1)] * 2, slip(Value(2))), "differs"),
    ],
)
def test_the_verdict_on_a_table(judged, verdict):
    assert judged.table_verdict(1).verdict == verdict


def test_a_table_states_its_chance_misses_tolerances_and_failed_fits():
    ours = [Value(1), simulated(1), Value(1, 0, 1, failed=3), NO_MEAN, Value(1, failed=7)]
    table = judge([1] * 4, ours).table_verdict(1)
    assert (table.size, table.allowed_misses, table.failed_fits) == (4, 1, 7)
    assert table.expected_misses == pytest.approx(2 * 0.0027, rel=1e-3)
    assert table.tolerances == pytest.approx([0.01, 0.04, 0.31])
    empty = judge([], []).table_verdict(1)
    assert (empty.size, empty.tolerances, empty.failed_fits) == (0, (), 0)


FIRST, SECOND = Cell(1, "a", "x"), Cell(2, "a", "x")


@pytest.mark.parametrize(
    ("second", "verdicts"), [("1.03", ["reproduced"] * 2), ("1.50", ["reproduced", "differs"])]
)
def test_a_break_between_two_tables_condemns_only_one_with_a_marked_number(second, verdicts):
    printed = {FIRST: Printed("1.00"), SECOND: Printed(second)}
    ours = dict.fromkeys(printed, simulated(1.015))
    judged = audit(printed, ours, lambda _: 100, identities=[Equal((FIRST, SECOND), "")])
    assert judged.breaks
    assert [judged.table_verdict(table).verdict for table in (1, 2)] == verdicts


def test_two_audits_add_up_and_are_counted_by_table():
    first = judge([-2, 1], [Value(1)] * 3, slip(Value(-2)), [Within(COLUMN[0])])
    elsewhere = Deviation("elsewhere", "", {Cell(9, "a", "x"): Value(1)})
    other = Deviation("other", "", {SECOND: Value(2)})
    second = audit(
        {SECOND: Printed("2.0")},
        {SECOND: Value(1)},
        lambda _: 1,
        [elsewhere, other],
        [Within(SECOND, high=1)],
    )
    both = first + second
    assert [entry.cell for entry in both.entries] == [*COLUMN[:3], SECOND]
    assert [one.suspects for one in both.breaks] == [(COLUMN[0],), (SECOND,)]
    assert (len(both.of_table(1)), len(both.select()), len(both.select(where(2)))) == (3, 3, 1)
    assert both.counts() == {"impossible": 2, "reproduced": 1}
    assert both.grades(1) == {"impossible": 1, "firm": 1}
    assert both.trial("elsewhere") is None
    tried = both.trials_of(["other", "elsewhere", "slip"])
    assert [trial.deviation.name for trial in tried] == ["other", "slip"]


def test_entries_follow_the_print_and_leave_out_what_we_did_not_compute():
    printed = dict.fromkeys([COLUMN[2], COLUMN[3], COLUMN[1]], Printed("1.0"))
    judged = audit(printed, dict.fromkeys(COLUMN[:3], Value(1)), lambda _: 1)
    assert [entry.cell.row for entry in judged.entries] == ["2", "1", "0"]
    unprinted = judged.entries[-1]
    assert (unprinted.printed, unprinted.verdict, unprinted.is_missed) == (None, "", False)
    assert isnan(unprinted.tolerance)


@pytest.mark.parametrize(
    ("text", "ours", "reason"),
    [("05", 5, "garbled"), ("5", nan, "too few of our fits"), ("5", 9, "outside the tolerance")],
)
def test_a_number_that_differs_says_why(text, ours, reason):
    (entry,) = audit({FIRST: Printed(text)}, {FIRST: Value(ours)}, lambda _: 1).entries
    assert (entry.verdict, entry.is_open, entry.is_singled_out) == ("differs", True, False)
    assert reason in entry.reason


def test_a_cause_that_is_singled_out_is_named_before_one_that_is_not():
    untried = Deviation("untried", "", {COLUMN[0]: Value(2.001)})
    (entry,) = judge([2], [Value(1)], [untried, *slip(Value(2))]).entries
    assert (entry.reason, entry.reconstructed) == ("slip, by our inference", 2)
    assert entry.is_singled_out


def test_an_accepted_deviation_explains_only_the_numbers_that_it_agrees_with():
    judged = judge([2] * 5, [Value(1)] * 5, slip(*[Value(2)] * 4, Value(3)))
    assert [entry.verdict for entry in judged.entries] == ["explained"] * 4 + ["differs"]


@pytest.mark.parametrize(("moved", "grade"), [(1.009, "firm"), (0.991, "firm"), (0.989, "weak")])
def test_an_exact_number_is_weak_once_a_deviation_moves_its_last_digit(moved, grade):
    values = [Value(moved), *map(Value, range(2, 7))]
    first = judge(range(1, 7), [Value(1)] * 6, slip(*values)).entries[0]
    assert (first.grade, first.has_cause) == (grade, False)


@pytest.mark.parametrize(
    ("beside", "grade"), [(Value(99), "weak"), (Value(101), "firm"), (Value(999, 0, 0.1), "weak")]
)
def test_only_an_exact_number_of_five_digits_stays_firm_beside_a_break(beside, grade):
    broken, other = Cell(1, "a", "x"), Cell(1, "a", "y")
    printed = {broken: Printed("-1.00"), other: Printed(f"{beside.value:.2f}")}
    judged = audit(printed, dict.fromkeys(printed, beside), lambda _: 100, (), [Within(broken)])
    assert judged.entries[1].grade == grade


def test_a_column_that_misses_weakens_no_other_column_or_table():
    others = [Cell(1, "0", "y"), Cell(2, "0", "x")]
    printed = dict.fromkeys([COLUMN[0], *others], Printed("1.00")) | {COLUMN[1]: Printed("2.00")}
    judged = audit(printed, dict.fromkeys(printed, Value(1)), lambda _: 1)
    assert [entry.reason for entry in judged.entries[:3]] == [COLUMN_MISSES, "", ""]


def test_a_miss_goes_to_chance_or_else_to_the_first_block_that_holds_it():
    blocks = [OpenBlock("First", where(row="[01]"), "one"), OpenBlock("Rest", where(), "two")]
    judged = judge([0.93, 1, 3, 1], [simulated(1), Value(1.015), Value(1), Value(1)])
    judged = with_what_is_known(judged, blocks)
    names = [entry.open_block for entry in judged.entries]
    assert names == ["Scattered small misses", "First", "Rest", ""]
