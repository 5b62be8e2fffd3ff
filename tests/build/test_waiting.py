import _thread
import signal
import subprocess
import sys
from concurrent.futures import Future
from contextlib import contextmanager
from threading import Timer

import psutil
import pytest

from replication.build import waiting

# A wait that cannot be interrupted ends after this long, so that its test fails and does not hang.
GIVE_UP_SECONDS = 30


def python(code):
    return [sys.executable, "-c", code]


@contextmanager
def ctrl_c_as_on_windows():
    """Expect an interrupt that, unlike a real signal here, wakes no wait."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            yield Timer(0.3, _thread.interrupt_main).start
    finally:
        signal.signal(signal.SIGINT, previous)


def test_ctrl_c_ends_a_wait_for_a_thread():
    future = Future()
    give_up = Timer(GIVE_UP_SECONDS, future.set_result, [None])
    give_up.start()
    with ctrl_c_as_on_windows() as press_soon:
        press_soon()
        waiting.wait_for_futures([future])
    give_up.cancel()
    assert not future.done()


def test_a_failure_is_raised_while_another_thread_runs_on():
    failed = Future()
    failed.set_exception(ZeroDivisionError())
    with pytest.raises(ZeroDivisionError):
        waiting.wait_for_futures([Future(), failed])


def test_ctrl_c_ends_a_command(tmp_path):
    earlier = set(psutil.Process().children())
    code = f"import time; time.sleep({GIVE_UP_SECONDS}); open('finished', 'w')"
    with ctrl_c_as_on_windows() as press_soon:
        press_soon()
        waiting.run_command(python(code), tmp_path)
    _, alive = psutil.wait_procs(set(psutil.Process().children()) - earlier, GIVE_UP_SECONDS)
    assert not alive
    assert not (tmp_path / "finished").exists()


def test_output_is_kept_through_many_short_waits(monkeypatch):
    monkeypatch.setattr(waiting, "POLL_SECONDS", 0.01)
    code = "import sys, time; print(1, flush=True); time.sleep(0.1); print(2); sys.exit('bad')"
    done = waiting.run_command(python(code))
    assert (done.returncode, done.stdout, done.stderr) == (1, "1\n2\n", "bad\n")


def test_a_command_that_outlasts_its_time_is_stopped():
    with pytest.raises(subprocess.TimeoutExpired):
        waiting.run_command(python(f"import time; time.sleep({GIVE_UP_SECONDS})"), None, 0)
