"""A chapter's page is true at any setting of its parameters, printed by the paper or not."""

import csv
import json
import re

import pytest
from chapters import EMPTY_PHRASES, run

from replication import InputError
from replication.audit.ledger import read_ledger

# The chapter, its parameters, the numbers that it judges, and words about rows that it did not run.
SETTINGS = [
    ("jfst", {"shapes": [2, 5], "schemes": ["(1*4)"]}, 48, ["labelled (2", "average length"]),
    ("jfst", {"shapes": [[1, 1], [40, 2]], "schemes": "(0*2)"}, 48, ["labelled (2"]),
    ("jfst", {"shapes": [9, 3], "schemes": "(2*5)"}, 76, ["labelled (2", "starred"]),
    ("exponential", {"schemes": [[12, "3~9"], [9, "1 4 5 9"]]}, 0, ["Table 2 gives", "bracket in"]),
    ("exponential", {"schemes": [2, "1 2"]}, 0, ["Table 2 gives", "wrong one"]),
    ("exponential", {"schemes": [20, "3~20"]}, 22, ["up to twice", "`4~47`", "n = 50"]),
    (
        "muth",
        {"alphas": 0.1, "betas": 3, "proportions": [0.5], "sizes": "[12]"},
        88,
        ["n = 150", "Table 4", "two steps"],
    ),
    (
        "muth",
        {"alphas": [0, 1], "betas": 1e6, "proportions": [0, 0.4], "sizes": 5},
        88,
        ["n = 150"],
    ),
    (
        "muth",
        {"alphas": 0.25, "betas": 2, "proportions": 0.1, "sizes": [30, 45]},
        100,
        ["n = 150", "Table 4"],
    ),
    (
        "skew_normal",
        {"lambdas": -2, "sizes": 8, "censored": [1, 4]},
        18,
        ["199 runs", "f/F", "Symmetry"],
    ),
    (
        "skew_normal",
        {"lambdas": [-100, 100], "sizes": [3, 200], "censored": [[0, 0], [0, 1]]},
        18,
        ["199 runs", "The clue"],
    ),
    (
        "skew_normal",
        {"lambdas": [0, 2], "sizes": 10, "censored": [3, 1]},
        46,
        ["drawn there", "Table 6's", "stays open", "Tables 2 and 3: type"],
    ),
    (
        "skew_normal",
        {"lambdas": 0.7, "sizes": 20, "censored": [0, 0]},
        50,
        ["In Table 7", "sharper test", "Table 5 has"],
    ),
    ("gompertz", {"schemes": [4, [20, 8, 0.2]]}, 176, ["stays open", "R10"]),
    (
        "gompertz",
        {"schemes": [[3, 2, 0.5], [200, 150, 0.9]]},
        0,
        ["The clue", "order of the loss"],
    ),
    ("gompertz", {"schemes": 2, "removals": "binomial"}, 0, ["The clue", "fixed scheme"]),
    ("gompertz", {"schemes": [17], "truth": [5, 0.01, 0.001, 20]}, 0, ["The clue", "R10"]),
]


@pytest.mark.parametrize(("name", "parameters", "judged", "absent"), SETTINGS)
def test_the_page_speaks_only_of_what_was_run(name, parameters, judged, absent, tmp_path):
    done = run(name, replications=40, output=str(tmp_path), **parameters)
    assert not done.objections
    assert [found[0] for found in EMPTY_PHRASES.finditer(done.page)] == []
    assert [words for words in absent if words in done.page] == []
    assert "quick run" in done.page
    for heading, following in re.findall(r"^(#+) .*\n\s*(?=(#+) |\Z)", done.page, re.MULTILINE):
        assert len(following) > len(heading), "a section is empty"
    assert len(read_ledger(tmp_path / f"{name}.csv")) == judged
    keys = [one["key"] for one in json.loads((tmp_path / f"{name}.json").read_text())["errata"]]
    assert len(keys) == len(set(keys)) > 3


def test_failed_fits_are_on_the_page_and_in_the_csv(tmp_path):
    done = run("jfst", replications=300, shapes=[1, 1], schemes="(0*99,100)", output=str(tmp_path))
    with (tmp_path / "tables" / "jfst_table_1.csv").open() as file:
        (row,) = csv.DictReader(file)
    failed = int(row["MML | sigma | mean | failed"])
    assert failed > 30
    assert row["ML | sigma | mean | failed"] == "0"
    assert re.search(rf"Some fits failed.* MML {failed}\b", done.page, re.DOTALL)
    (common,) = done.names["compared"].values()
    assert common["ML", "sigma", "MSE"].failed == common["MML", "sigma", "MSE"].failed == failed
    assert f"Up to {failed} of a setting's fits failed" in done.page.split("## The problem")[0]


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("jfst", {"shapes": [[0, 3]]}, "a must be positive"),
        ("jfst", {"schemes": [[16, "(2*5)"]]}, "does not add up to n = 16"),
        ("jfst", {"shapes": "wide"}, "list of lists of 2"),
        ("jfst", {"replications": 1}, "replications must be at least 2"),
        ("jfst", {"replications": "many"}, "whole number"),
        ("exponential", {"schemes": [10, "3~12"]}, "not between 1 and n = 10"),
        ("exponential", {"schemes": [10, "2~4 4"]}, "rank 4 repeats"),
        ("muth", {"alphas": 1.5}, "alpha must be between 0 and 1"),
        ("muth", {"proportions": 0.99}, "leave 3 failures"),
        ("skew_normal", {"sizes": 5, "censored": [4, 0]}, "fewer than 2 failures"),
        ("skew_normal", {"sizes": 4}, "Censoring 3 of n = 4"),
        ("gompertz", {"schemes": 19}, "at most 18"),
        ("gompertz", {"schemes": [[30, 5]]}, "a list \\[n, m, p\\]"),
        ("gompertz", {"truth": [[1, 1, 1, 1], [2, 2, 2, 2]]}, "one list of 4"),
    ],
)
def test_bad_settings_are_named(name, parameters, message):
    with pytest.raises(InputError, match=message):
        run(name, **parameters)


def test_corrected_tables_hold_our_values(tmp_path):
    run("exponential", replications=20, schemes=[20, "1~20"], output=str(tmp_path))
    with (tmp_path / "tables" / "exponential_table_1.csv").open() as file:
        (row,) = csv.DictReader(file)
    assert float(row["exact | theta1"]) == pytest.approx(2 / 400)
    assert "1--20} & $" in (tmp_path / "tables" / "exponential_table_1.tex").read_text()


def test_the_exponential_advice_holds_on_the_worked_example():
    names = run("exponential", replications=2_000, schemes=[20, "2~6 10~19"]).names
    advice, example = names["everywhere"], "n=27 | 3~10 14~23"
    assert repr(advice.schemes[example]) == repr(names["hidden"])
    assert advice.efficiency(example, advice.safest) > 0.95
    assert advice.efficiency(example, "sigma21") < 0.9


def test_the_bearings_samples_are_those_of_table_4():
    samples = run("jfst", replications=2, shapes=[3, 3], schemes="(2*5)").names["samples"]
    assert list(samples[18].times[[0, 1, 2, -1]]) == [17.88, 42.12, 45.60, 127.92]
    assert list(samples[15].times[[0, 1, 2, -1]]) == [17.88, 54.12, 55.56, 173.4]
