import signal
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from replication import InputError
from replication.audit.ledger import read_ledger, write_ledger
from replication.build import notebooks
from replication.build.publishing import staging
from replication.build.sources import RELEASED_LEDGER
from replication.cli import main
from replication.errors import RunFailed


def publish(output, text, failure=None):
    with staging(output, ["html"]) as scratch:
        (scratch / "html").mkdir()
        (scratch / "html" / "index.html").write_text(text)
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
        publish(tmp_path, "half", failure)
    assert_only_the_good_book_is_left(tmp_path)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_build_leaves_the_last_good_book(tmp_path, number):
    publish(tmp_path, "good")
    command = [sys.executable, "-m", "replication", "build", "--output", str(tmp_path)]
    # A shell starts background jobs with SIGINT ignored, which the child would inherit.
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as build:
        assert "Executing" in build.stderr.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            build.wait(4)
        build.send_signal(number)
        assert build.wait(60) == 130
        assert "Traceback" not in build.stderr.read()
    assert_only_the_good_book_is_left(tmp_path)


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
    given = [("data", "007"), ("n", "30"), ("fixed", "{a: 3}"), ("level", "0.9")]
    assert notebooks.parse_parameters("your_data", given) == {
        "data": "007",
        "n": 30,
        "fixed": {"a": 3},
        "level": 0.9,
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
