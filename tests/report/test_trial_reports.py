"""What a page says of a deviation's trial, against counts and gaps that were worked by hand."""

from math import nan

import pytest
from audits import COLUMN, FAR_OFF, in_column, judge, simulated, slip
from bs4 import BeautifulSoup

from replication.audit.agreement import at_runs
from replication.audit.deviations import Deviation
from replication.audit.identities import Within
from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import where
from replication.report.deviations import (
    CauseCounts,
    agreement,
    audit_terms,
    gap_in_words,
    inferred,
    outcomes,
    record,
    ruling,
)
from replication.report.trials import open_blocks, trial_table
from replication.simulation.measures import Value

PRINTED = [2 + row / 2 for row in range(10)]


def off_by(shift):
    """A standard error is 0.0104, and the tolerance 0.04."""
    return [simulated(value + shift) for value in PRINTED]


def tried(shift=0.01, **more):
    """Without the deviation, two numbers agree and eight are 9.6 standard errors off."""
    return judge(PRINTED, off_by(0)[:2] + off_by(0.1)[2:], slip(*off_by(shift), **more))


NEIGHBOURS = {"mu = 2": {"mu = 1": in_column(off_by(1)), "mu = 3": in_column(off_by(-0.03))}}
WIDER = in_column([*off_by(0)[:6], *off_by(1)[6:]])
NOT_NEEDED = judge(PRINTED, off_by(0), slip(*off_by(0.01)))


def test_the_record_gives_the_counts_and_the_gaps_with_and_without():
    # The largest gap is left out, so the typical one is 9.6 times the root of 7/9.
    assert record(tried(before_narrowing=WIDER, constants=NEIGHBOURS), "slip") == (
        "With this deviation, all 10 printed numbers that it moves agree; without it, 2. "
        "Their typical gap goes from 8.5 standard errors to 1.0. "
        "We narrowed this block after seeing the result. Before that, the count was 6 of the 10 "
        "numbers. None of its 3 placebos passes, and it has one constant read from the print, "
        "μ = 2, whose neighbours fit worse."
    )
    assert record(tried(), "not run") == ""


def test_the_record_of_one_exact_number_has_no_gap():
    assert record(judge([2], [Value(1)], slip(Value(2))), "slip") == (
        "With this deviation, the one printed number that it moves agrees; without it, none. "
        "None of its 3 placebos passes."
    )


@pytest.mark.parametrize(
    ("judged", "start"),
    [
        (NOT_NEEDED, "Chance could give the misses without it"),
        (judge(PRINTED, off_by(1), slip(*WIDER.values())), "Too few numbers agree"),
        # It fits, but no more numbers agree with it than without it.
        (
            judge([1] * 5, map(Value, [2, 1, 1, 1, 1]), slip(*map(Value, [1, 1, 1, 1, 2]))),
            "Too few",
        ),
        (tried(0.03), "A right program's typical gap stays below 1.8"),
        (
            tried(placebos={}, was_searched=True),
            "It is not singled out, because too few placebos were run, and its form was chosen",
        ),
        (
            tried(placebos=dict.fromkeys("ab", in_column(off_by(0)))),
            "It is not singled out, because 2 placebos pass too (a; b).",
        ),
    ],
)
def test_the_ruling_gives_the_first_test_that_fails(judged, start):
    assert ruling(judged.trials[0]).startswith(start)


def test_outcomes_list_the_accepted_deviations_and_sum_up_the_others():
    others = [
        Deviation("biased", "", in_column(off_by(0.03))),
        Deviation("wild", "", WIDER),
        Deviation("idle", "", in_column(off_by(0.01)[:2])),
    ]
    ours = off_by(0)[:2] + off_by(0.1)[2:]
    judged = judge(PRINTED, ours, [*others, *slip(*off_by(0.01), before_narrowing=WIDER)])
    assert outcomes(judged, ["idle", "biased", "wild", "slip", "not run"]).source.split("\n") == [
        "- **“slip”** fits all 10 numbers that it moves, against 2 without it. Before we narrowed "
        "the block, the count was 6 of the 10 numbers. None of its 3 placebos passes.",
        "- **Rejected:** “biased” (fits all 10 numbers, but its typical gap of 2.9 is above 1.8); "
        "“wild” (fits 6 of the 10 numbers).",
        "- **Not needed:** “idle” (fits both numbers).",
    ]
    assert agreement(judged, "wild", "idle") == "6 of the 10 numbers"
    assert agreement(judged, "wild", within=where(row="[5-7]")) == "1 of the 3 numbers"
    summary = "This run has 4 trials: 1 singled out, 2 rejected and 1 not needed."
    assert f"<p>{summary}</p>" in trial_table(judged).source


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (nan, "–"),
        (1.74, "1.7"),
        (1.76, "1.760"),
        (1.804, "1.804"),
        (1.86, "1.9"),
        (99.9, "99.9"),
        (100, "over 100"),
    ],
)
def test_a_gap_shows_on_which_side_of_the_limit_it_lies(gap, words):
    assert gap_in_words(gap) == words


def test_the_terms_state_the_limit_of_the_gap():
    assert "we accept up to 1.8." in audit_terms().source


def test_no_more_is_inferred_than_the_trial_allows():
    assert inferred(tried(), "slip", "words") == "words"
    doubtful = tried(was_searched=True, in_common="a larger mu")
    assert inferred(doubtful, "slip", "words") == "a larger μ (not singled out)"
    assert inferred(tried(1), "slip", "words") == inferred(tried(), "not run", "words") == ""


def rows_of(judged):
    page = BeautifulSoup(trial_table(judged).source, "html.parser")
    return [[cell.text for cell in row.select("th, td")] for row in page.select("tr")]


def test_the_table_of_trials_has_every_program_with_its_count_and_gap():
    judged = tried(
        placebos={"far": FAR_OFF["far"], "twin": in_column(off_by(0))},
        constants=NEIGHBOURS,
        held_back=set(COLUMN[:4]),
        before_narrowing=WIDER,
    )
    assert rows_of(judged) == [
        ["Program", "Agree", "Typical gap", "Result"],
        ["slip, 10 numbers.  It is not singled out, because a placebo passes too (twin)."],
        ["The deviation", "10", "1.0", "not singled out"],
        ["On the rows held back", "4 of 4", "1.0", "fits"],
        ["Before the block was narrowed", "6 of 10", "55.5", "fails"],
        ["Without it", "2", "8.5", "fails"],
        ["Placebo: a constant for each quantity", "0", "over 100", "fails"],
        ["Placebo: far", "0", "over 100", "fails"],
        ["Placebo: twin", "10", "0.0", "passes"],
        ["Neighbour: μ = 1", "0", "96.1", "worse"],
        ["Neighbour: μ = 3", "10", "2.9", "worse"],
    ]
    assert 'colspan="4"' in trial_table(judged).source
    assert "take one constant from the print: μ = 2." in trial_table(judged).source


def test_the_table_of_trials_in_its_other_cases():
    assert ["Without it", "10", "0.0", "will do"] in rows_of(NOT_NEEDED)
    assert "no printed number" in trial_table(judge([], [])).source
    fewer = [at_runs(value, 4) for value in off_by(0)[:3] + off_by(0.05)[3:]]
    header, _, deviation, without, *_ = rows_of(judge(PRINTED, off_by(1), slip(*fewer)))
    assert header[1:3] == ["Agree", "At the stated runs"]
    assert (deviation[1:3], without[1:3]) == (["10", "3"], ["0", "–"])


def test_causes_are_counted_apart_and_an_empty_count_is_left_out():
    assert CauseCounts(0, 0, 0).in_words() == ""
    assert CauseCounts(0, 1_200, 3).in_words() == (
        "In all, we do not reproduce 1,203 numbers. For 1,200, we infer a program that fits but "
        "is not singled out. For 3, we can show no cause."
    )
    assert CauseCounts.of(tried(was_searched=True).entries) == (0, 8, 0)


def test_the_numbers_without_a_cause_are_listed_by_block_with_the_largest_first():
    deviation = slip(Value(-1), Value(5), Value(6))
    judged = judge([-1, 5, 6, 7, 8, 9, 1], [Value(1)] * 7, deviation, [Within(COLUMN[0])])
    block = OpenBlock("Late mu", where(row="[45]"), "they rise; no ML fit does")
    assert open_blocks(with_what_is_known(judged, [block])).source.split("\n\n") == [
        "In all, we do not reproduce 6 numbers. For 3, we infer a cause that beats its placebos. "
        "For 3, we can show no cause. Of those that a program fits, 1 keep the verdict impossible "
        "or undefined, and so are not counted as explained.",
        "Here is what we do know of the numbers without a cause.",
        "- **Late μ**, 2 numbers. They rise. No ML fit does.\n"
        "- **Others**, one number. We have no account of these.",
    ]
    assert "keep the verdict" not in open_blocks(tried(1)).source
    assert open_blocks(tried()).source.startswith("Nothing")


def test_a_reproduced_number_with_a_cause_is_not_counted_as_impossible_or_undefined():
    ours = off_by(0)[:2] + off_by(0.1)[2:]
    judged = judge(PRINTED, ours, slip(*off_by(0.01)[:9]))
    regenerated = [entry.grade for entry in judged.entries if entry.has_cause]
    assert regenerated == ["weak"] * 2 + ["explained"] * 7
    assert open_blocks(judged).source.split("\n\n")[0] == (
        "In all, we do not reproduce 8 numbers. For 7, we infer a cause that beats its placebos. "
        "For 1, we can show no cause."
    )
