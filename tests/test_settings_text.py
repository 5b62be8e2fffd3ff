"""The limits on a parameter that arrives as text."""

import pytest
from support import ROOT

from replication import InputError
from replication.limits import MAX_SETTING_DEPTH, MAX_SETTING_LENGTH
from replication.settings_text import parse, structured


def nested(depth):
    return "[" * depth + "]" * depth


def test_a_value_at_each_limit_is_read():
    assert str(parse("sizes", nested(MAX_SETTING_DEPTH))) == nested(MAX_SETTING_DEPTH)
    assert parse("sizes", "[1]".ljust(MAX_SETTING_LENGTH)) == [1]


def test_only_brackets_within_brackets_count_as_depth():
    assert parse("sizes", str([[1]] * 50)) == [[1]] * 50
    assert parse("ignore", f"['{nested(50)}']") == [nested(50)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param(
            "[1]".ljust(MAX_SETTING_LENGTH + 1), "at most 20,000 characters", id="long list"
        ),
        pytest.param("9" * (MAX_SETTING_LENGTH + 1), "characters, not 20,001", id="long number"),
        pytest.param(nested(MAX_SETTING_DEPTH + 1), "at most 10 deep", id="deep list"),
        pytest.param("{a: " * 11 + "}" * 11, "at most 10 deep", id="deep mapping"),
        pytest.param("[" * 3_000, "at most 10 deep", id="unclosed brackets"),
        pytest.param("[&a [1, 1], [*a, *a]]", "not a well-formed list", id="alias"),
        pytest.param("[" + "1, " * 500, r"mapping: '\[1, 1, .*\.\.\.", id="long and unclosed"),
    ],
)
def test_a_value_past_a_limit_is_refused_in_a_short_message(text, message):
    with pytest.raises(InputError, match=message) as refusal:
        parse("sizes", text)
    assert len(str(refusal.value)) < 150


def test_a_long_value_of_the_wrong_kind_is_not_quoted_whole():
    with pytest.raises(InputError, match=r"written like \{name: value\}, not 'x{79}\.\.\."):
        structured("fixed", "x" * 50_000, dict)


def test_the_manual_states_the_limits():
    manual = (ROOT / "book" / "running.md").read_text(encoding="utf-8")
    assert f"at most {MAX_SETTING_LENGTH:,} characters" in manual
    assert f"at most {MAX_SETTING_DEPTH} deep" in manual
