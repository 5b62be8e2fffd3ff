"""Printed numbers as text, their places, and the files that hold them."""

from math import isnan

import pytest

from replication.audit.identities import Moments
from replication.audit.printed import Cell, Printed, Table, label, only, read_printed, where
from replication.audit.verdicts import audit
from replication.errors import InputError
from replication.simulation.measures import Value


@pytest.mark.parametrize(
    ("text", "value", "decimals", "unit"),
    [
        ("0.250", 0.25, 3, 0.001),
        ("-12", -12, 0, 1),
        ("0", 0, 0, 1),
        ("2.8E-7", 2.8e-7, 8, 1e-8),
        ("1.5e3", 1_500, -2, 100),
    ],
)
def test_a_number_keeps_the_unit_of_its_last_digit(text, value, decimals, unit):
    number = Printed(text)
    assert number.is_readable
    assert (number.value, number.decimals) == (value, decimals)
    assert number.unit == pytest.approx(unit)


@pytest.mark.parametrize("text", ["05894", "1.2.3", "1.", "", "nan", "0.5x"])
def test_garbled_text_has_no_value(text):
    assert not Printed(text).is_readable
    assert isnan(Printed(text).value)
    assert Printed(text).decimals == 4


def verdict_as_a_bias(text):
    cell = Cell(1, "row", "bias")
    judged = audit({cell: Printed(text)}, {cell: Value(1)}, lambda _: 100, (), [Moments(bias=cell)])
    return judged.entries[0].verdict


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("1e400", "large"),
        ("-2.5e200", "large"),
        ("0e400", "large"),
        ("1e" + "9" * 30, "large"),
        ("1e-400", "fine"),
        ("0.5e-300", "fine"),
    ],
)
def test_a_number_beyond_floating_point_is_refused(text, fault):
    with pytest.raises(InputError, match=f"'{text}' is too {fault} to check"):
        verdict_as_a_bias(text)


@pytest.mark.parametrize("text", ["-1.00e150", "1e-300"])
def test_a_number_at_the_limit_is_judged(text):
    assert verdict_as_a_bias(text) == "differs"


def test_a_quantity_has_the_last_part_of_the_row_unless_that_is_a_setting():
    assert Cell(3, label("n=20", "R1", "ML"), "bias").quantity == (3, "bias", "ML")
    assert Cell(3, label("ML", "left", 20), "bias").quantity == (3, "bias", "")


def test_cells_are_selected_by_table_row_and_column_at_once():
    cells = [Cell(1, "n=20", "ML | mu"), Cell(1, "n=50", "MML | mu"), Cell(2, "n=20", "MML | mu")]
    numbered = {cell: index for index, cell in enumerate(cells)}

    def selected(*tables, **patterns):
        return list(only(numbered, where(*tables, **patterns)).values())

    assert selected() == selected(1, 2) == [0, 1, 2]
    assert selected(2) == [2]
    assert selected(row="20") == [0, 2]
    assert selected(column="^ML") == [0]
    assert selected(1, row="20", column="MML") == []


def test_tables_are_read_in_the_papers_order_without_their_empty_cells(tmp_path):
    (tmp_path / "table_1.csv").write_text('row,x,y\n"(1,0)",0.10,\nb,,2.0\n', encoding="utf-8")
    (tmp_path / "table_2.csv").write_text("row,θ\na,-3\n", encoding="utf-8")
    printed = read_printed(tmp_path, (Table(1, ""), Table(2, "")))
    assert list(printed.items()) == [
        (Cell(1, "(1,0)", "x"), Printed("0.10")),
        (Cell(1, "b", "y"), Printed("2.0")),
        (Cell(2, "a", "θ"), Printed("-3")),
    ]
    with pytest.raises(TypeError):
        printed[Cell(1, "b", "x")] = Printed("1")


def test_a_row_with_too_few_cells_is_refused(tmp_path):
    (tmp_path / "table_1.csv").write_text("row,x,y\na,1\n")
    with pytest.raises(ValueError, match="shorter"):
        read_printed(tmp_path, (Table(1, ""),))
