"""The runner's seeds and chunks, and the measures' errors against normal theory."""

import os
import pty
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from replication import InputError
from replication.simulation import measures
from replication.simulation.study import Runner

CELLS = {"narrow": 1.0, "wide": 3.0}


@pytest.fixture
def experiment():
    # Made locally, so that it is sent to the workers whole instead of being imported by them.
    def experiment(spread, rng, size):
        x, noise = spread * rng.standard_normal((2, size))
        return {
            "mean": measures.mean(x),
            "mse": measures.mse(x, 0),
            "variance": measures.variance(x),
            "covariance": measures.covariance(x, x + noise),
            "median": measures.median(x),
            "coverage": measures.coverage(x - spread, x + spread, 0),
            "positive": measures.mean(np.where(x > 0, x, np.nan)),
        }

    return experiment


def test_a_cell_depends_on_neither_order_nor_company_nor_workers(experiment):
    def run(cells, jobs, seed=1):
        return Runner(seed, jobs).study("s", cells, experiment, 2_500, chunk=400)

    serial = run(CELLS, 1)
    assert run(dict(reversed(CELLS.items())), 2) == serial
    assert run({"wide": 3.0}, 1)["wide"] == serial["wide"]
    assert run(CELLS, 1, seed=2) != serial


def test_values_and_errors_against_normal_theory(experiment):
    size = 100_000
    found = Runner(1, 1).study("s", {"": 1.0}, experiment, size)[""]
    inside = 0.682689
    expected = {
        "mean": (0, 1),
        "mse": (1, 2),
        "variance": (1, 2),
        "covariance": (1, 3),
        "median": (0, np.pi / 2),
        "coverage": (inside, inside * (1 - inside)),
    }
    for name, (value, variance) in expected.items():
        assert found[name].mcse == pytest.approx(np.sqrt(variance / size), rel=0.04), name
        assert abs(found[name].value - value) < 4 * found[name].mcse, name


def test_failed_fits_are_counted(experiment):
    found = Runner(1, 1).study("s", {"": 1.0}, experiment, 1_001, chunk=100)[""]["positive"]
    assert found.used + found.failed == 1_001
    assert 400 < found.failed < 600


def test_chunks_add_up_to_the_whole():
    x = 1e3 + np.random.default_rng(1).standard_normal(100)
    parts = measures.variance(x[:1]) + measures.variance(x[:3] * np.nan) + measures.variance(x[1:])
    assert parts.result().value == pytest.approx(x.var(ddof=1), rel=1e-10)


def test_no_replication_is_kept(experiment):
    tracemalloc.start()
    Runner(1, 1).study("s", {"": 1.0}, experiment, 400_000, chunk=2_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400_000 * 8


@pytest.mark.parametrize("arguments", [(-1,), ("7",), (1.5,), (1, 0), (1, True), (1, 1, 5)])
def test_bad_settings(arguments):
    with pytest.raises(InputError):
        Runner(*arguments)


def test_the_progress_bar_goes_only_to_a_terminal():
    command = [
        sys.executable,
        "-c",
        "from replication.progress import *\nwith progress('name', 3): pass",
    ]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
    screen, terminal = pty.openpty()
    subprocess.run(command, stderr=terminal, check=True)
    os.write(terminal, b".")
    assert b"name" in os.read(screen, 1000)


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (lambda x: x.mean(), "must return a dict of measures"),
        (lambda x: {"mean": x.mean()}, "must return a dict of measures"),
        (lambda x: {"mean": measures.mean(x)}, r"one number for each replication.*\(10, 3\)"),
    ],
)
def test_a_wrong_experiment_is_named(result, message):
    with pytest.raises(InputError, match=message):
        Runner(1, 1).study("s", {"": 1}, lambda _, rng, size: result(rng.random((size, 3))), 10)


def test_rounding_error_does_not_move_a_share():
    hits = np.arange(10_000) < 525
    assert {measures.mean(hits + noise).result().value for noise in (-3e-17, 3e-17)} == {0.0525}


@pytest.mark.parametrize("misses", [0, 1])
def test_a_coverage_without_a_miss_has_the_error_of_one_miss(misses):
    lower = np.where(np.arange(100) < misses, 1.0, -1.0)
    halves = [measures.coverage(part, part + 2, 0) for part in (lower[:50], lower[50:])]
    assert (halves[0] + halves[1]).result().mcse == pytest.approx(0.01)


def test_a_wide_design_runs_in_small_chunks():
    def sizes(_, __, size):
        return {size: measures.mean([1, 1])}

    assert set(Runner(1, 1, width=9_000).study("", {"": 0}, sizes, 500)[""]) == {111, 56}
