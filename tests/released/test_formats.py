"""Files of release 1.0.0, which every later one must open whole.

The ledger is an extract: the first row of each verdict in each paper.
The anchors are those of release 1.1.0.
"""

import json
import pickle
from pathlib import Path

import pytest
from support import leaves

import replication as rp
from replication.audit.ledger import COLUMNS, read_ledger, write_ledger
from replication.audit.verdicts import GRADES, grade
from replication.build.sources import RELEASED_LEDGER, notebook_path
from replication.cli import main

HERE = Path(__file__).parent


def test_a_ledger_opens_whole_and_its_rows_still_exist(tmp_path):
    rows = read_ledger(HERE / "ledger.csv")
    write_ledger(tmp_path / "copy.csv", rows)
    assert (tmp_path / "copy.csv").read_bytes() == (HERE / "ledger.csv").read_bytes()
    assert {grade(row["verdict"], row["reason"]) for row in rows} <= set(GRADES)
    then, now = (
        {tuple(row[key] for key in COLUMNS[:5]) for row in ledger}
        for ledger in (rows, read_ledger(RELEASED_LEDGER))
    )
    assert then <= now


def test_an_input_file_still_gives_every_field_of_its_stored_fit(capsys):
    options = ["--dist", "weibull", "--quantile", "0.1", "--reliability", "2", "--json"]
    assert main(["fit", str(HERE / "input.csv"), *options]) == 0
    stored = leaves(json.loads((HERE / "fit.json").read_text()))
    found = leaves(json.loads(capsys.readouterr().out))
    for path, value in stored.items():
        assert found[path] == (pytest.approx(value) if isinstance(value, float) else value), path


def test_pickled_samples_and_fits_still_work():
    stored = pickle.loads((HERE / "objects.pickle").read_bytes())
    again = rp.fit(stored["sample"], "weibull")
    assert again.estimates == pytest.approx(stored["fit"].estimates)
    assert stored["fit"].quantile(0.1).lower == pytest.approx(stored["quantile"].lower)
    assert stored["fit"].to_dict()["aic"] == pytest.approx(again.aic)
    assert all(map(repr, stored.values()))


def test_every_released_anchor_of_a_table_or_an_erratum_is_still_there():
    for anchor in (HERE / "anchors.txt").read_text().split():
        notebook = notebook_path(anchor.split("-")[0]).read_text(encoding="utf-8")
        assert f'id=\\"{anchor}\\"' in notebook, anchor
