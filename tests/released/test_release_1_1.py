"""Files that release 1.1.0 (commit 021bfc7) wrote, which every later one must open whole.

Each pickled fit, study and plan is stored with what that release printed for it. The run's
folder is an extract: its record of checksums is whole, but its page and figure are left out.
"""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import leaves

import replication as rp
from replication.build.publishing import staging, written_in
from replication.cli import main

STORED = Path(__file__).parent / "1.1.0"


def load(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def assert_has_every_field(found, stored):
    found = leaves(found)
    for path, value in leaves(stored).items():
        expected = pytest.approx(value, rel=1e-4) if isinstance(value, float) else value
        assert found[path] == expected, path


FITS = load("fits") | {"formula": load("formula_fit")}


@pytest.mark.parametrize("name", FITS)
def test_a_pickled_fit_gives_its_stored_results(name):
    stored = FITS[name]
    assert repr(stored["fit"]) == stored["text"]
    assert_has_every_field(stored["fit"].to_dict(), stored["dict"])


@pytest.mark.parametrize("name", ["formula", "weibull", "gamma", "gompertz", "ls", "msp"])
def test_a_pickled_fit_answers_a_new_question_as_a_new_fit_does(name):
    stored = FITS[name]["fit"]
    again = rp.fit(stored.sample, stored.family, stored.method)
    found = stored.quantile(0.1, simulations=200)
    expected = again.quantile(0.1, simulations=200)
    assert (found.lower, found.upper) == pytest.approx((expected.lower, expected.upper), rel=1e-4)


@pytest.mark.parametrize("name", ["every scheme", "formula"])
def test_a_pickled_study_gives_its_table_and_checks_a_manuscript(name, tmp_path):
    stored = load("studies")[name]
    study = stored["study"]
    pd.testing.assert_frame_equal(study.to_frame(), pd.DataFrame(stored["rows"]))
    assert r"\begin{table}" in study.to_latex()
    assert "replications" in repr(study)
    assert study.plot().axes
    study.to_frame().dropna().round(3).to_csv(tmp_path / "own.csv", index=False)
    assert "reproduced" in set(study.check(tmp_path / "own.csv").verdict)


def test_the_stored_notation_still_names_the_same_schemes():
    stored = pd.DataFrame(load("studies")["every scheme"]["rows"])
    schemes = list(stored.scheme.unique())
    asked = {"quantiles": [0.1], "times": [1], "replications": 40, "jobs": 1}
    again = rp.study("weibull", {"shape": 2, "scale": 1}, schemes, **asked)
    pd.testing.assert_frame_equal(again.to_frame(), stored, rtol=1e-6)


def test_a_pickled_plan_gives_its_stored_results():
    stored = load("plan")
    assert repr(stored["plan"]) == stored["text"]
    assert_has_every_field(stored["plan"].to_dict(), stored["dict"])


def test_a_plans_json_still_has_every_field(capsys):
    goal = ["--n", "10", "--m", "5", "--quantile", "0.1", "--json"]
    assert main(["plan", "--dist", "weibull", "--value", "shape=1", "scale=1", *goal]) == 0
    stored = json.loads((STORED / "plan.json").read_text())
    assert_has_every_field(json.loads(capsys.readouterr().out), stored)


def test_the_smaller_pickled_results_still_work():
    stored = load("results")
    assert all(map(repr, stored.values()))
    assert stored["mean"] == rp.measures.mean(np.arange(5.0))
    assert stored["removals"] == rp.fit_removals([2, 1, 0, 3])


def test_a_studys_csv_is_still_a_table_that_can_be_checked():
    chen = FITS["formula"]["fit"].family
    truth = {"lambda": 0.5, "beta": 0.8}
    asked = {"methods": ["ml", "msp"], "quantiles": [0.1], "replications": 50, "seed": 1}
    again = rp.study(chen, truth, ["(5,0*9)"], jobs=1, **asked)
    checked = again.check(STORED / "run" / "study.csv", replications=50)
    assert len(checked) == len(pd.read_csv(STORED / "run" / "study.csv"))
    assert set(checked.verdict) == {"reproduced"}


def run_again(runs):
    with staging(runs, ["your_study"]) as scratch:
        (scratch / "your_study").mkdir()
        (scratch / "your_study" / "study.csv").write_text("new")


def test_a_runs_folder_is_replaced_but_for_the_users_own_files(tmp_path):
    folder = shutil.copytree(STORED / "run", tmp_path / "your_study")
    (folder / "notes.txt").write_text("mine")
    run_again(tmp_path)
    assert {path.name for path in folder.iterdir()} == {".replication", "notes.txt", "study.csv"}
    assert list(written_in(folder)) == ["study.csv"]


def test_a_file_edited_in_a_runs_folder_is_not_replaced(tmp_path):
    folder = shutil.copytree(STORED / "run", tmp_path / "your_study")
    (folder / "study.tex").write_text("edited")
    with pytest.raises(rp.InputError, match=r"study\.tex was not made by this command"):
        run_again(tmp_path)
    assert (folder / "study.tex").read_text() == "edited"
