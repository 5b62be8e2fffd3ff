"""The ledger's file, as the manual describes it, and the comparison of two ledgers."""

import pytest
from audits import judge

from replication.audit import ledger
from replication.audit.verdicts import Undefined
from replication.errors import InputError
from replication.simulation.measures import Value

OURS = [Value(1.23456789012, 0.03, 0.4), Undefined("no mean"), Value(1), Value(7)]
ROWS = list(ledger.rows_of("p", judge([1.2, 2, 3], OURS)))


def test_the_file_has_one_row_for_each_printed_number(tmp_path):
    path = tmp_path / "ledger.csv"
    ledger.write_ledger(path, ROWS)
    assert path.read_bytes().decode().split("\n") == [
        "paper,table,row,column,printed,ours,mcse,tolerance,verdict,reason,reconstructed",
        "p,1,0,x,1.20,1.23456789,0.03,0.16,reproduced,,",
        "p,1,1,x,2.00,,,,undefined,no mean,",
        'p,1,2,x,3.00,1,0,0.01,differs,"outside the tolerance, and no deviation accounts for it",',
        "",
    ]
    assert ledger.read_ledger(path) == ROWS


def test_a_ledger_that_a_spreadsheet_saved_is_read(tmp_path):
    path = tmp_path / "ledger.csv"
    path.write_text(",".join(ledger.COLUMNS) + "\np,1,θ,x,1.0\n", encoding="utf-8-sig")
    (row,) = ledger.read_ledger(path)
    assert list(row.values()) == ["p", "1", "θ", "x", "1.0", *[""] * 6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "Cannot read the ledger .*: No such file"),
        (b"\xff\xfe", "it is not a UTF-8 CSV file"),
        (b"", "has no column 'paper'"),
        (b"paper,table,printed\n", "has no column 'row'"),
    ],
)
def test_a_file_that_is_no_ledger_is_refused(tmp_path, content, message):
    path = tmp_path / "ledger.csv"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        ledger.read_ledger(path)


def test_rows_are_matched_by_their_place_and_not_their_order():
    assert ledger.differences(ROWS, ROWS[::-1]) == []
    assert ledger.differences(ROWS[:2], ROWS[1:]) == [
        "p Table 1, row 0, column x: missing",
        "p Table 1, row 2, column x: not in the released ledger",
    ]
    assert len(ledger.differences(ROWS[:1], [ROWS[0] | {"column": "y"}])) == 2


@pytest.mark.parametrize("column", ["ours", "mcse", "tolerance", "reconstructed"])
@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("100", "100.0009", True),
        ("100", "100.0011", False),
        ("0", "9e-10", True),
        ("0", "1.1e-9", False),
        ("", "0", False),
    ],
)
def test_a_computed_number_may_move_in_its_last_digits(column, old, new, is_same):
    released = [ROWS[0] | {column: old}]
    found = [ROWS[0] | {column: new}]
    assert (ledger.differences(released, found) == []) == is_same
    assert ledger.with_released_digits(released, found) == (released if is_same else found)


def test_any_change_of_the_print_or_the_verdict_is_reported():
    assert ledger.differences(ROWS[:1], [ROWS[0] | {"printed": "1.2", "verdict": "differs"}]) == [
        "p Table 1, row 0, column x: printed was '1.20', is '1.2'; "
        "verdict was 'reproduced', is 'differs'"
    ]


def test_a_refreshed_ledger_has_the_rows_that_were_found():
    assert ledger.with_released_digits(ROWS[:2], ROWS[1:]) == ROWS[1:]
