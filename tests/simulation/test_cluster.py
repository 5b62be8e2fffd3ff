"""On a real Dask cluster of separate processes, on the loopback address."""

import os
import signal
import socket
import threading
import time

import pytest
from chapters import run
from distributed import LocalCluster
from support import ON_FREE_PORT

import replication as rp
from replication import InputError
from replication.audit.ledger import rows_of
from replication.cli import main
from replication.simulation import workers


def cluster(size):
    return LocalCluster(n_workers=size, threads_per_worker=1, host="127.0.0.1", **ON_FREE_PORT)


def ledger(scheduler=""):
    """The workers have never seen the notebook's functions, so these must travel to them."""
    done = run("exponential", seed=5, replications=6_000, scheduler=scheduler)
    return list(rows_of("exponential", done.audit))


def test_the_ledger_is_that_of_a_serial_run_even_if_a_worker_is_killed():
    serial = ledger()
    with cluster(2) as running:
        address = running.scheduler_address
        scheduler = running.scheduler
        assert ledger(address) == serial
        before = scheduler.n_tasks
        pending_at_kill = []

        def kill_partway():
            deadline = time.monotonic() + 120
            while scheduler.n_tasks < before + 25 and time.monotonic() < deadline:
                time.sleep(0.005)
            pending_at_kill.append(2 * before - scheduler.n_tasks)
            os.kill(running.workers[0].pid, signal.SIGKILL)

        killer = threading.Thread(target=kill_partway)
        killer.start()
        interrupted = ledger(address)
        killer.join()
    assert pending_at_kill[0] > 0
    assert interrupted == serial


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
    with socket.socket() as reserved:  # bound, so that nothing else can be listening there
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["build", "--scheduler", address, "--output", str(tmp_path)]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_scheduler_without_workers_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(workers, "WORKER_WAIT_SECONDS", 1)
    with cluster(0) as running, pytest.raises(InputError, match="has no workers"):
        ledger(running.scheduler_address)


def test_a_formula_and_an_own_method_travel_to_the_workers():
    chen = rp.define("chen", "exp(lambda * (1 - exp(t^beta)))")
    design = chen, {"lambda": 0.5, "beta": 0.8}, "(0*40)", ["ml", lambda s: rp.fit(s, chen, "msp")]
    serial = rp.study(*design, replications=100, jobs=1).to_frame()
    with cluster(1) as running:
        remote = rp.study(*design, replications=100, scheduler=running.scheduler_address)
    assert remote.to_frame().equals(serial)
