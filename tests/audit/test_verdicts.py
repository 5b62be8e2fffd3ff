from math import nan

import pytest

from replication.audit import identities, ledger
from replication.audit.agreement import agrees
from replication.audit.deviations import Deviation
from replication.audit.impossible_cells import find_breaks, find_impossible
from replication.audit.printed import Cell, Printed
from replication.audit.verdicts import Undefined, audit
from replication.simulation.measures import Value

CELLS = [Cell(1, str(row), "x") for row in range(10)]
A, B, C = CELLS[:3]


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("0.25", Value(0.26), True),
        ("0.250", Value(0.2511), False),
        ("2.8E-7", Value(0), False),
        # 3 hypot(0.03, 0.4 / 10) + 0.01 = 0.16
        ("1.00", Value(1.159, 0.03, 0.4), True),
        ("1.00", Value(1.161, 0.03, 0.4), False),
        ("1.00", Value(nan, nan, nan), False),
        ("1.00", Value(5, float("inf")), False),
        ("-05894", Value(-5894), False),
    ],
)
def test_agreement_by_hand(text, value, expected):
    assert agrees(Printed(text), value, 100) is expected


def test_the_first_verdict_that_applies():
    printed = dict(zip(CELLS, map(Printed, ["-1.0", "1.0", "1.0", "2.0", "3.0"]), strict=False))
    ours = dict(zip(CELLS, [Undefined("none"), Undefined("none"), *[Value(1)] * 4], strict=False))
    slip = Deviation("slip", "", {CELLS[3]: Value(2)})
    judged = audit(printed, ours, lambda _: 1, [slip], [identities.Within(A)])
    verdicts = [entry.verdict for entry in judged.entries]
    assert verdicts == ["impossible", "undefined", "reproduced", "explained", "differs", ""]
    assert [row["reconstructed"] for row in ledger.rows_of("p", judged)] == ["", "", "", "2", ""]


def test_a_deviation_that_fits_only_a_few_cells_explains_none():
    printed = {cell: Printed(f"{index}.0") for index, cell in enumerate(CELLS)}
    lucky = Deviation("lucky", "", dict.fromkeys(CELLS, Value(4)))
    assert audit(printed, dict.fromkeys(CELLS, Value(-1)), lambda _: 1, [lucky]).counts() == {
        "differs": 10
    }


def test_a_chance_miss_needs_no_deviation():
    near = Value(1, 0.01, 0.1)
    ours = dict.fromkeys(CELLS, near) | {A: Value(1.2, 0.01, 0.1)}
    judged = audit(
        dict.fromkeys(CELLS, Printed("1.00")),
        ours,
        lambda _: 100,
        [Deviation("d", "", dict.fromkeys(CELLS, near))],
    )
    assert (judged.entries[0].verdict, judged.table_verdict(1).verdict) == ("differs", "reproduced")


@pytest.mark.parametrize(
    ("identity", "possible", "impossible", "marked"),
    [
        (identities.Moments(bias=A, mse=B), "0.50 0.24", "0.50 0.22", [B]),
        (
            identities.Moments(1, mean=A, variance=B, mse=C),
            "1.20 0.100 0.143",
            "1.20 0.100 0.150",
            [C],
        ),
        (identities.Moments(0.2, bias=A, limits=(0, 1)), "-0.20", "-0.30", [A]),
        (identities.Sum(C, (A, B), "sum"), "0.11 0.11 0.24", "0.11 0.11 0.27", [C]),
        (identities.Ascending((A, B), "order"), "0.51 0.50", "0.60 0.50", [A]),
        (identities.Equal((A, B, C), "same"), "0.50 0.51 0.50", "0.50 0.60 0.50", [B]),
        (identities.Within(A, 0.3, bound="below the bound"), "0.29", "0.28", [A]),
        (identities.Covariance(C, (A, B)), "1.0 4.0 -2.0", "1.0 4.0 -2.5", [C]),
        (identities.Akaike(A, B, 2), "10.00 24.01", "10.00 25.00", [A]),
        (identities.Midpoint(A, B, C), "1.00 2.00 3.01", "0.90 2.00 3.00", [A]),
        (
            identities.Covering(A, B, identities.Moments(bias=C, mse=C)),
            "0.95 0.90 1.00",
            "0.95 0.50 1.00",
            [A],
        ),
    ],
)
def test_identities_allow_rounding_and_no_more(identity, possible, impossible, marked):
    def broken(texts):
        printed = dict(zip(CELLS, map(Printed, texts.split()), strict=False))
        return list(find_impossible(find_breaks(printed, [identity])))

    assert (broken(possible), broken(impossible)) == ([], marked)


def test_ledger_differences():
    rows = list(
        ledger.rows_of(
            "p",
            audit(
                dict.fromkeys([A, B, C], Printed("1.0")),
                dict.fromkeys([A, B, C], Value(1)),
                lambda _: 1,
            ),
        )
    )
    changed, missing = ledger.differences(
        rows, [rows[0] | {"ours": "1.0000001"}, rows[1] | {"ours": "1.01"}]
    )
    assert "row 1, column x: ours was '1', is '1.01'" in changed
    assert missing.endswith("missing")


def test_a_refreshed_ledger_keeps_the_digits_that_only_a_processor_moves():
    judged = audit(
        dict.fromkeys([A, B], Printed("1.0")), dict.fromkeys([A, B], Value(1)), lambda _: 1
    )
    first, second = ledger.rows_of("p", judged)
    found = [first | {"ours": "1.0000001", "reason": "new"}, second | {"ours": "1.01"}]
    kept = ledger.with_released_digits([first, second], found)
    assert kept == [first | {"reason": "new"}, found[1]]
