"""The text of a scheme, and of a list of schemes."""

import pytest

import replication as rp
from replication.limits import MAX_NOTATION_LENGTH
from replication.papers.exponential import design as exponential
from replication.papers.jfst import design as jfst
from replication.samples.notation import as_plan, parse_ranks
from replication.samples.scheme_lists import scheme_list
from replication.settings_text import parse


@pytest.mark.parametrize(
    ("text", "notation"),
    [
        ("(2,0*3,1)", "(2,0*3,1)"),
        ("2, 0, 0 * 2, 1", "(2,0*3,1)"),
        (" ( (+2,1_000) ) ", "(2,1000)"),
        ("5", "(5)"),
        ("Type2 ( 30 , 20 )", "(0*19,10)"),
        ("type1(30, inf)", "type1(30, inf)"),
        ("hybrid(0*5, 1e-1)", "hybrid((0*5), 0.1)"),
        ("hybrid-later(((1,2)), 2)", "hybrid-later((1,2), 2)"),
        ("adaptive((1,2),2)", "adaptive((1,2), 2)"),
        ("first-failure((1,2), 3)", "first-failure((1,2), 3)"),
        ("binomial(30, 20, .4)", "binomial(30, 20, 0.4)"),
        ("ranks(2~2 3  5~7, 9)", "ranks(2~3 5~7, 9)"),
        ("ranks(5000000000~5000000001, 6000000000)", "ranks(5000000000~5000000001, 6000000000)"),
    ],
)
def test_spellings_of_a_scheme(text, notation):
    assert as_plan(text).notation == notation


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ranks(9~2 12, 30)", "'9~2' goes backwards"),
        ("ranks(2~5~9, 30)", "more than one ~"),
        ("ranks(1~3000000000 3000000000~1, 30)", "goes backwards"),
        ("ranks(1~3000000000, 30)", "3,000,000,000 failures, and the limit is 5,000,000"),
        ("ranks(, 30)", "lists no ranks"),
        ("(0*3*4,1)", r"more than one \*"),
        ("(0*5000000,1)", "5,000,001 failures"),
        ("(1*0,1)", "has length 0"),
        ("((((5,0", "never closed"),
        ("0*15)", "never opened"),
        (")5,0(", "brackets must enclose"),
        ("(1,0), (0,1)", "brackets must enclose"),
        ("(1,,2)", "a number is missing"),
        ("(1.5,2)", "'1.5' is not a whole number"),
        ("(-1,2)", "'-1' is negative"),
        ("(1000000000001)", "above the limit"),
        ("hybrid(1,0), 1.5)", "never opened"),
        ("hybrid(1,0,1.5)", "takes 2 arguments, not 3"),
        ("type1(30, soon)", "'soon' is not a number"),
        ("type1(30, 1) (2)", "follows its closing bracket"),
    ],
)
def test_a_slip_is_refused_with_its_cause(text, cause):
    with pytest.raises(rp.InputError, match=cause):
        as_plan(text)


@pytest.mark.parametrize(
    "text",
    [
        "x" * 50_000,
        "x" * 50_000 + "(1)",
        "(" * 50_000,
        "9" * 4_000,
        "hybrid(" + "1," * 40_000 + "1)",
        "type1(3, 1)" + "x" * 50_000,
        "ranks(" + "1~" * 40_000 + "1, 5)",
    ],
    ids=lambda text: text[:12],
)
def test_a_long_text_is_not_echoed_whole(text):
    with pytest.raises(rp.InputError) as refusal:
        as_plan(text)
    assert len(str(refusal.value)) < 300


@pytest.mark.parametrize(
    "read", [as_plan, rp.Progressive.parse, scheme_list, lambda text: parse_ranks(text, 5)]
)
def test_every_reader_has_the_limit_of_length(read):
    longest = "1".ljust(MAX_NOTATION_LENGTH)
    assert read(longest)
    with pytest.raises(rp.InputError, match="1,000,001 characters; the limit is 1,000,000"):
        read(longest + " ")


def test_only_text_is_parsed():
    with pytest.raises(rp.InputError, match="it is not text"):
        rp.Progressive.parse([1, 2])


@pytest.mark.parametrize(
    ("given", "notations"),
    [
        ("(10,0*19); (0*19,10);", ["(10,0*19)", "(0*19,10)"]),
        ("[(2*5,0*15)]", ["(2*5,0*15)"]),
        ("[(10,0*19), (0*19,10)]", ["(10,0*19)", "(0*19,10)"]),
        ("[(10,0*19); (0*19,10)]", ["(10,0*19)", "(0*19,10)"]),
        ('["(1,0)", (3,0,0,1), [2, 2]]', ["(1,0)", "(3,0*2,1)", "(2*2)"]),
        ("[hybrid((1,0,2), 1.5), type2(3, 2)]", ["hybrid((1,0,2), 1.5)", "(0,1)"]),
        ([rp.Type1(5, 1), "(1,0)"], ["type1(5, 1)", "(1,0)"]),
    ],
)
def test_a_list_holds_the_schemes_that_were_written(given, notations):
    assert [as_plan(entry).notation for entry in scheme_list(given)] == notations


def test_an_unclosed_scheme_in_a_list_is_refused():
    (entry,) = scheme_list("[(10,0*19, (0*19,10)]")
    with pytest.raises(rp.InputError, match="never closed"):
        as_plan(entry)


def test_labelled_schemes_need_quotation_marks():
    assert scheme_list('{a: "(1,0,0)", b: (2*5)}') == {"a": "(1,0,0)", "b": "(2*5)"}
    with pytest.raises(rp.InputError, match="put it in quotation marks"):
        scheme_list("{a: (1,0,0,2)}")


def test_the_skew_t_chapter_reads_a_list_that_yaml_has_cut():
    given = parse("schemes", "[(2*5,0*15), [30, (10,0,0*18)]]")
    assert jfst.checked([3, 3], given)[1] == ["(2*5,0*15)", "(10,0*19)"]


@pytest.mark.parametrize("text", ["[(2*5,0*15)]", "[(10,0*19), (0*19,10)]"])
def test_the_exponential_chapter_says_how_its_schemes_are_written(text):
    with pytest.raises(rp.InputError, match=r'\[20, "2~6 10~19"\]'):
        exponential.checked(parse("schemes", text))


def test_a_list_of_bare_runs_is_several_schemes_with_a_warning():
    with pytest.warns(UserWarning, match=r"read as 2 schemes.*write \(2\*5,0\*15\) if it is one"):
        assert scheme_list("[2*5,0*15]") == ["2*5", "0*15"]
