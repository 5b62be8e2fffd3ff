"""The user's own words for survivors and failures."""

import pandas as pd
import pytest
from support import contents

from replication import InputError, Sample, read_sample
from replication.option_hints import spelled_for

CENSORED = contents(Sample.from_rows([12, 30, 45, 50], [1, 0, 1, 0]))


def table(heading, *cells):
    rows = [f"{time};{cell}" for time, cell in zip((12, 30, 45, 50), cells, strict=True)]
    return "\n".join([f"time;{heading}", *rows])


@pytest.mark.parametrize("heading", ["status", "Befund"])
@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (("Bruch", "intakt", "Bruch", "intakt"), {"survived": ["intakt"]}),
        (("Bruch", "intakt", "Bruch", "intakt"), {"failed": "bruch"}),
        (("Bruch", "intakt", "Bruch", "gut"), {"survived": ["intakt", "gut"], "failed": ["Bruch"]}),
        (("", "Run-out", "", " RUN OUT."), {"survived": "RunOut"}),
        (("x", "", "X", ""), {"failed": "x"}),
        (("x", "", "X", ""), {"survived": ""}),
        (("✗", "✔️", "✗", "✔"), {"survived": "✔"}),
        (("故障", "正常", "故障", "正常"), {"survived": "正常"}),
        (("2", "1", "2,0", "1.0"), {"survived": 1}),
        (("2", "1", "2", "1"), {"failed": [2]}),
        (("0", "1", "0", "1"), {"survived": "1"}),
        (("No", "Sí", "No", "Sí"), {"survived": "Sí"}),
        (("Failure", "RunOut", "Failure", "suspended"), {"survived": "RunOut"}),
        (("1", "RunOut", "1", "0"), {"survived": "RunOut"}),
    ],
)
def test_words_say_which_units_survived(read, heading, cells, words):
    sample = read(table(heading, *cells), **words)
    assert contents(sample) == CENSORED
    assert any(f"In the column {heading!r}, read" in note for note in sample.notes)


@pytest.mark.parametrize(
    ("cells", "words", "warning"),
    [
        (
            ("Riss", "ok", "Bruch", "ok"),
            {"survived": "ok"},
            "'Riss' and 'Bruch' were read as failed",
        ),
        (("2", "0", "2", "1"), {"failed": 2}, "'0' and '1' were read as still working"),
        (("Failure", "ok", "", "ok"), {"survived": "ok"}, "blanks were read as failed"),
        (
            ("relapse", "alive", "dead", "alive"),
            {"failed": "relapse"},
            "'dead' were read as failed",
        ),
        (("1", "0", "1", "0"), {"survived": "RunOut"}, "No column holds 'RunOut'"),
    ],
)
def test_values_that_the_words_leave_in_doubt_are_named(read, cells, words, warning):
    with pytest.warns(UserWarning, match=warning):
        assert contents(read(table("status", *cells), **words)) == CENSORED


@pytest.mark.parametrize(
    ("content", "words", "message"),
    [
        (table("status", *"abab"), {"survived": "A", "failed": "a"}, "cannot mean both"),
        (table("status", *"abac"), {"survived": "b", "failed": "a"}, "row 5.*neither list"),
        (table("status", *"abab"), {}, r"row 2.*survived=\['a'\].*failed=\['a'\]"),
        (table("x", *"abab"), {"survived": "RunOut"}, "No column .* holds 'RunOut'"),
        (table("mode", *"abab"), {"survived": "RunOut"}, "'mode' holds 'a' and 'b'"),
        (table("x;y", "a;b", "b;a", "a;a", "b;b"), {"survived": "b"}, "'x' and 'y' both hold"),
        (table("mode", "a", "none", "b", "none"), {}, r"row 3.*survived=\['none'\]"),
    ],
)
def test_words_that_do_not_settle_it_are_refused(read, content, words, message):
    with pytest.raises(InputError, match=message):
        read(content, **words)


@pytest.mark.parametrize(
    ("survivor", "words"),
    [
        ("In service", {"survived": "in service"}),
        ("In service", {"failed": ["seal", "wear"]}),
        ("", {"survived": [""]}),
        ("0", {"survived": [0]}),
    ],
)
def test_a_word_among_the_causes_is_no_cause(read, survivor, words):
    sample = read(table("mode", "seal", survivor, "wear", survivor), **words)
    assert (contents(sample), sample.causes) == (CENSORED, ("seal", "wear"))


def test_a_cause_that_resembles_the_word_is_questioned(read):
    with pytest.warns(UserWarning, match="'still in service' were read as failed"):
        read(table("mode", "seal", "In service", "wear", "still in service"), survived="In service")


def test_a_word_belongs_to_the_status_before_the_causes(read):
    coded = read(table("status;cause", "2;1", "1;", "2;2", "1;"), survived=1)
    assert (contents(coded), coded.causes) == (CENSORED, ("1", "2"))
    planned = read(table("status;cause", "1;a", "1;planned", "1;b", "0;"), survived="planned")
    assert (contents(planned), planned.causes) == (CENSORED, ("a", "b"))


def test_the_time_at_which_a_test_stopped_may_be_the_word(read):
    sample = read("id,cycles\n1,70\n2,5e6\n3,5000000\n", survived="5,000,000")
    assert contents(sample) == contents(Sample.from_rows([70, 5e6, 5e6], [1, 0, 0]))


def test_words_decide_between_limits_and_ages(read):
    sample = read("start,stop,status\n0,12,kaputt\n7,30,läuft\n", survived="läuft")
    assert contents(sample) == contents(Sample.from_rows([12, 30], [1, 0], entry=[0, 7]))


def test_any_number_but_zero_is_censored(read):
    content = table("CNSR", "0", "2", "0,0", "17")
    assert contents(read(content, columns={"censored": "CNSR"})) == CENSORED


def test_words_in_a_data_frame():
    frame = pd.DataFrame({"time": [12, 30, 45, 50], "lost": [1.0, None, 1.0, None]})
    assert contents(read_sample(frame, failed=1)) == CENSORED
    assert contents(read_sample(frame, survived=[None])) == CENSORED


def test_a_word_that_looks_like_a_flag_is_joined_to_its_own(read):
    with spelled_for("command"), pytest.raises(InputError, match="--survived=--"):
        read(table("status", "1", "--", "1", "--"))
