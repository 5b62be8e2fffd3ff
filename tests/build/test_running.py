import json
import os
import signal
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from replication import InputError
from replication.audit.ledger import read_ledger, write_ledger
from replication.build import notebooks
from replication.build.publishing import MARKER, staging
from replication.build.sources import RELEASED_LEDGER
from replication.cli import main
from replication.errors import RunFailed


def publish(output, text, other=None, failure=None):
    with staging(output, ["html"]) as scratch:
        for path in (scratch / "html" / name for name in ("index.html", other) if name):
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        if failure:
            raise failure


def assert_only_the_good_book_is_left(output):
    assert (output / "html" / "index.html").read_text() == "good"
    assert [path.name for path in output.iterdir()] == ["html"]


@pytest.mark.parametrize("failure", [RuntimeError, KeyboardInterrupt])
def test_a_failure_leaves_the_last_good_result(tmp_path, failure):
    publish(tmp_path, "old")
    publish(tmp_path, "good")
    with pytest.raises(failure):
        publish(tmp_path, "half", failure=failure)
    assert_only_the_good_book_is_left(tmp_path)


@pytest.mark.parametrize(
    ("number", "command"),
    [
        (signal.SIGINT, "build --jobs 4"),
        (signal.SIGTERM, "build --quick --jobs 2"),
        (signal.SIGHUP, "verify muth --jobs 2"),
    ],
)
def test_an_interrupted_run_leaves_the_last_good_book_and_nothing_else(tmp_path, number, command):
    output, temporary = tmp_path / "_build", tmp_path / "tmp"
    publish(output, "good")
    temporary.mkdir()
    # A shell starts background jobs with SIGINT ignored, which the child would inherit.
    with psutil.Popen(
        [sys.executable, "-m", "replication", *command.split()],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(temporary)},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as build:
        while len(children := build.children(recursive=True)) < (2 if "quick" in command else 4):
            assert build.poll() is None
            time.sleep(0.1)
        build.send_signal(number)
        assert build.wait(60) == 130
        lines = [line for line in build.stderr if not line.startswith("Executing")]
    assert lines == ["Interrupted. Earlier results are untouched.\n"]
    assert not [c for c in children if c.is_running() and c.status() != psutil.STATUS_ZOMBIE]
    assert not list(temporary.iterdir())
    assert_only_the_good_book_is_left(output)


def test_the_users_files_stay_and_our_stale_ones_go(tmp_path):
    publish(tmp_path, "old", "figures/stale.png")
    (tmp_path / "html" / "notes.txt").write_text("mine")
    publish(tmp_path, "new")
    assert sorted(p.name for p in (tmp_path / "html").iterdir()) == [
        MARKER,
        "index.html",
        "notes.txt",
    ]


@pytest.mark.parametrize("own", ["html", "html/index.html", "html/new", "html/new/page.html"])
def test_a_users_file_in_the_way_is_named_and_kept(tmp_path, own):
    if own != "html":
        publish(tmp_path, "good")
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("mine")
    with pytest.raises(InputError, match=f"{own} was not made by this command"):
        publish(tmp_path, "new", "new/page.html")
    assert (tmp_path / own).read_text() == "mine"


def print_to(output, text):
    with staging(output, ["censored-replication.pdf"]) as scratch:
        (scratch / "censored-replication.pdf").write_text(text)


def test_only_our_own_pdf_is_replaced(tmp_path):
    print_to(tmp_path, "first")
    print_to(tmp_path, "second")
    (tmp_path / "censored-replication.pdf").write_text("annotated")
    with pytest.raises(InputError, match="changed since"):
        print_to(tmp_path, "third")


def test_a_build_of_the_first_release_is_replaced_around_the_users_files(tmp_path):
    (tmp_path / "html").mkdir()
    for name in (f"html/{MARKER}", "html/index.html", "html/notes.txt", "censored-replication.pdf"):
        (tmp_path / name).touch()
    publish(tmp_path, "new")
    print_to(tmp_path, "new")
    assert (tmp_path / "html" / "index.html").read_text() == "new"
    assert (tmp_path / "html" / "notes.txt").exists()


def test_a_run_ignores_other_kernels_and_the_working_folders_modules(tmp_path, monkeypatch):
    spec = tmp_path / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text('{"argv": ["false"], "display_name": "", "language": "python"}')
    for module in ("numpy", "replication", "random", "ipykernel_launcher"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit(9)")
    (tmp_path / "{a}.csv").write_text("time,NO\n1,0\n2.5,1\n4,0\n9,1\n3.3,1\n")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    flags = "-p data {a}.csv -p covariates [NO] -p times [1e0] -p test_repeats 0 --output {b}"
    assert main(["run", "your_data", *flags.split()]) == 0
    record = json.loads((tmp_path / "{b}" / "runs" / "your_data" / "fit.json").read_text())
    assert ("NO" in record["parameters"], record["reliability"][0]["time"]) == (True, 1)


def test_a_folder_of_the_users_own_is_not_replaced(tmp_path):
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / "thesis.txt").touch()
    with pytest.raises(InputError, match="not made by this command"):
        publish(tmp_path, "new")


def test_run_gives_another_valid_chapter(tmp_path):
    assert (
        main(
            [
                "run",
                "jfst",
                "-p",
                "replications",
                "500",
                "-p",
                "seed",
                "7",
                "--output",
                str(tmp_path),
            ]
        )
        == 0
    )
    folder = tmp_path / "runs" / "jfst"
    rows, page = read_ledger(folder / "ledger.csv"), (folder / "html" / "index.html").read_text()
    assert len(rows) == 1_056
    assert rows[0]["ours"] != read_ledger(RELEASED_LEDGER)[0]["ours"]
    assert sum(row["verdict"] == "reproduced" for row in rows) > 900
    assert "This is a quick run" in page
    assert str(tmp_path) not in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run jsft", "did you mean 'jfst'"),
        ("run jfst -p replicatons 5", "did you mean 'replications'"),
        ("run jfst -p seed seven", "seed must be a whole number"),
        ("run jfst -p shapes [[-1,3]]", "a must be positive"),
        ("build --jobs 0", "jobs must be at least 1"),
        ("pdf", "no book"),
    ],
)
def test_bad_input_is_one_sentence(arguments, message, tmp_path, capsys):
    assert main([*arguments.split(), "--output", str(tmp_path)]) == 2
    last = capsys.readouterr().err.splitlines()[-1]
    assert last.startswith("error: ")
    assert message in last


def test_text_parameters_stay_text():
    given = {"data": "007", "n": "3e1", "fixed": "{a: 3, b: 1e3}", "level": "0.9"}
    given |= {"covariates": "[NO, 007, 1e3]", "ignore": "010", "at": "{on: NO}"}
    assert notebooks.parse_parameters("your_data", given.items()) == {
        "data": "007",
        "n": 30,
        "fixed": {"a": 3, "b": 1000},
        "level": 0.9,
        "covariates": ["NO", "007", "1e3"],
        "ignore": "010",
        "at": {"on": "NO"},
    }


def test_verify_re_executes_and_agrees(capsys):
    assert main(["verify", "exponential"]) == 0
    assert "0 of 388 rows differ" in capsys.readouterr().out


def test_verify_reports_a_changed_row(tmp_path, capsys):
    rows = read_ledger(RELEASED_LEDGER)
    rows[5]["verdict"] = "impossible"
    write_ledger(tmp_path / "ledger.csv", rows)
    assert main(["verify", "--ledger", str(tmp_path / "ledger.csv")]) == 1
    assert f"{rows[5]['row']}, column {rows[5]['column']}: verdict was" in capsys.readouterr().out


def test_a_check_that_jupyterlab_runs_past_still_stops_a_build(tmp_path, monkeypatch):
    check = new_code_cell("assert 1 == 2", metadata={"tags": ["raises-exception"]})
    kernel = {"kernelspec": {"name": "python3", "language": "python", "display_name": ""}}
    nbformat.write(new_notebook(cells=[check], metadata=kernel), tmp_path / "edited.ipynb")
    monkeypatch.setattr(notebooks, "notebook_path", lambda _: tmp_path / "edited.ipynb")
    with pytest.raises(RunFailed, match="AssertionError"):
        notebooks.execute("edited", tmp_path / "executed.ipynb", {})
