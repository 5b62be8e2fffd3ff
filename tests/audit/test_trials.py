"""Each test that a deviation must pass, once where it fires and once where it does not."""

from math import isnan

import pytest
from audits import COLUMN, FAR_OFF, in_column, judge, simulated, slip

from replication.audit.agreement import beyond_chance
from replication.audit.deviations import Change, deviations_of
from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import Cell, where
from replication.audit.scores import typical_gap
from replication.audit.trials import CONSTANT
from replication.report.deviations import CauseCounts, agreement, inferred, record
from replication.report.trials import open_blocks, trial_table
from replication.simulation.measures import Value

PRINTED = [2 + row / 2 for row in range(10)]
OURS = [simulated(1)] * 10


def off_by(shift):
    """A standard error is 0.0104, and the tolerance 0.04."""
    return [simulated(value + shift) for value in PRINTED]


def tried(shift=0, **more):
    return judge(PRINTED, OURS, slip(*off_by(shift), **more))


def test_a_right_program_is_singled_out():
    judged = tried()
    assert judged.grades() == {"explained": 10}
    assert {entry.reason for entry in judged.entries} == {"slip, by our inference"}
    assert record(judged, "slip").endswith("None of its 3 placebos passes.")
    assert inferred(judged, "slip", "the slip") == "the slip"


@pytest.mark.parametrize(("shift", "verdict"), [(0.018, "explained"), (0.02, "differs")])
def test_a_program_that_is_off_everywhere_is_rejected_though_every_number_agrees(shift, verdict):
    judged = tried(shift)
    assert judged.trials[0].score.agreeing == 10
    assert judged.counts() == {verdict: 10}
    assert ("typical gap stays below" in record(judged, "slip")) == (verdict == "differs")


def test_the_typical_gap_by_hand():
    # Chance may give one miss among ten numbers, so the largest is left out.
    assert typical_gap([3, -4, 0, 0, 0, 0, 0, 0, 0, 1000]) == pytest.approx(5 / 3)
    assert typical_gap([1000, 1000, 0, 0, 0, 0, 0, 0, 0, 0]) > 100
    assert isnan(typical_gap([]))


@pytest.mark.parametrize(("shift", "grade"), [(0.01, "tentative"), (0.03, "explained")])
def test_a_placebo_that_passes_leaves_only_what_they_have_in_common(shift, grade):
    judged = tried(placebos=FAR_OFF | {"twin": in_column(off_by(shift))}, in_common="a rise")
    assert (judged.counts(), judged.grades()) == ({"explained": 10}, {grade: 10})
    assert judged.table_verdict(1).grade == grade
    if grade == "tentative":
        assert judged.entries[0].reason == "a rise (not singled out), by our inference"
        assert inferred(judged, "slip", "the slip") == "a rise (not singled out)"
        assert "a placebo passes too (twin)" in record(judged, "slip")


def test_a_constant_is_always_among_the_placebos():
    flat = judge([2] * 10, OURS, slip(*[simulated(2)] * 10)).trials[0]
    assert flat.passes(flat.placebos[CONSTANT])
    assert flat.outcome == "not singled out"


def test_a_quantity_is_a_column_for_one_method_or_measure():
    assert Cell(3, "R1 | bias", "ML").quantity == Cell(3, "R2 | bias", "ML").quantity
    assert Cell(3, "R1 | bias", "ML").quantity != Cell(3, "R1 | MSE", "ML").quantity
    assert Cell(1, "n=20 | 1~20", "x").quantity == Cell(1, "n=50 | 3~50", "x").quantity


@pytest.mark.parametrize(
    "placebos",
    [{"far": FAR_OFF["far"]}, {"far": FAR_OFF["far"], "partial": in_column([simulated(99)] * 9)}],
)
def test_two_placebos_over_the_whole_block_are_too_few(placebos):
    assert tried(placebos=placebos).trials[0].doubts == ["too few placebos were run"]


@pytest.mark.parametrize(
    ("neighbours", "doubts"),
    [
        ((0.015, -0.015), []),
        ((0.005, 0.015), ["c = 2 fits no better than a neighbour"]),
        ((0.015,), ["too few neighbours of c = 2 were run"]),
    ],
)
def test_a_constant_must_fit_better_than_its_neighbours(neighbours, doubts):
    beside = {f"c = {2 + shift}": in_column(off_by(shift)) for shift in neighbours}
    assert tried(0.01, constants={"c = 2": beside}).trials[0].doubts == doubts


@pytest.mark.parametrize(
    ("held_back", "outcome"),
    [((), "not singled out"), (COLUMN[:5], "singled out"), (COLUMN[7:], "not singled out")],
)
def test_a_form_chosen_among_many_needs_rows_held_back_to_confirm_it(held_back, outcome):
    values = [*off_by(0)[:9], simulated(0)]
    judged = judge(PRINTED, OURS, slip(*values, was_searched=True, held_back=set(held_back)))
    assert judged.trials[0].outcome == outcome


def test_a_narrowed_block_gives_both_counts():
    def program(changes):
        rows = COLUMN if "wide" in changes else COLUMN[:6]
        moved = in_column([*off_by(0)[:6], *[simulated(0)] * 4]) if "slip" in changes else {}
        return in_column(OURS) | {cell: moved[cell] for cell in rows if cell in moved}

    judged = judge(PRINTED, OURS, deviations_of(program, {"slip": Change("", widened_by="wide")}))
    assert "all 6 printed numbers" in record(judged, "slip")
    assert "the count was 6 of the 10 numbers" in record(judged, "slip")


@pytest.mark.parametrize(("gap", "is_needed"), [(0.04, False), (0.041, True)])
def test_a_clump_of_misses_needs_no_deviation_unless_one_is_beyond_chance(gap, is_needed):
    assert 0.04 / 0.0104 < beyond_chance(10) < 0.041 / 0.0104
    judged = judge(PRINTED, off_by(gap), slip(*off_by(0)))
    assert judged.trials[0].is_needed == is_needed


def test_one_miss_of_an_exact_number_needs_a_deviation():
    exact = [Value(value) for value in PRINTED]
    assert judge(PRINTED, [Value(0), *exact[1:]], slip(*exact)).trials[0].is_accepted


def test_the_counts_keep_the_three_kinds_apart():
    named = tried().entries[:3]
    tentative = tried(was_searched=True).entries[:2]
    counts = CauseCounts.of([*named, *tentative, tried(1).entries[0]])
    assert counts == (3, 2, 1)
    assert "we do not reproduce 6 numbers. For 3, we infer a cause" in counts.in_words()


def test_agreement_is_counted_within_the_selected_numbers():
    judged = judge(PRINTED, OURS, slip(*off_by(0)[:9], simulated(0)))
    assert agreement(judged, "slip") == "9 of the 10 numbers"
    assert agreement(judged, "slip", within=where(row="[7-9]")) == "2 of the 3 numbers"


def test_the_table_of_trials_lists_every_rival_with_its_result():
    placebos = FAR_OFF | {"twin": in_column(off_by(0))}
    beside = {"c = 1": in_column(off_by(1)), "c = 3": in_column(off_by(0))}
    source = trial_table(tried(placebos=placebos, constants={"c = 2": beside})).source
    for name, result in [
        (f"Placebo: {CONSTANT}", "fails"),
        ("Placebo: twin", "passes"),
        ("Neighbour: c = 1", "worse"),
        ("Neighbour: c = 3", "no worse"),
    ]:
        (line,) = (line for line in source.splitlines() if f"<td>{name}</td>" in line)
        assert f"<td>{result}</td>" in line
    assert "one constant from the print: c = 2" in source


def test_what_is_known_goes_to_the_numbers_without_a_cause_alone():
    judged = judge([1, 5, 6, 7], OURS, slip(simulated(1), simulated(5)))
    known = [OpenBlock("Early", where(row="[0-2]"), "no single run gave these")]
    judged = with_what_is_known(judged, known)
    assert [bool(entry.known) for entry in judged.select()] == [False, False, True, False]
    assert judged.entries[2].reason.endswith("; no cause is shown, but no single run gave these")
    assert "**Early**, one number. No single run gave these." in open_blocks(judged).source
    assert "**Others**, one number." in open_blocks(judged).source


@pytest.mark.parametrize(
    ("misses", "by_chance"), [([1.05], True), ([1.09], False), ([1.05, 1.05], False)]
)
def test_only_a_few_small_misses_are_put_down_to_chance(misses, by_chance):
    judged = with_what_is_known(judge([*misses, *[1] * 8], OURS), [])
    assert ("chance" in judged.entries[0].reason) == by_chance
