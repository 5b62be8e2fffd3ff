"""Child processes that leave nothing behind, however the command ends."""

import os
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

# Windows has no SIGHUP.
STOP_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
GRACE_SECONDS = 3


@contextmanager
def contained() -> Iterator[None]:
    """Processes started in this block share one temporary folder, and end with the block."""
    earlier = set(psutil.Process().children(recursive=True))
    saved = dict(os.environ)
    with tempfile.TemporaryDirectory(prefix="replication-", ignore_cleanup_errors=True) as folder:
        os.environ.update(
            dict.fromkeys(("TMPDIR", "JOBLIB_TEMP_FOLDER", "IPYTHONDIR"), folder),
            # A user's numpy.py or replication/ in the working folder must not be imported.
            PYTHONSAFEPATH="1",
            # joblib's tracker tidies up after stopped workers, and need not say so.
            PYTHONWARNINGS=",".join(
                filter(None, [saved.get("PYTHONWARNINGS"), "ignore:resource_tracker"])
            ),
            # Frozen modules make the kernel's debugger warn at every start.
            PYDEVD_DISABLE_FILE_VALIDATION="1",
        )
        try:
            yield
        finally:
            with uninterrupted():
                stop_children(earlier)
                os.environ.clear()
                os.environ.update(saved)


def stop_children(spared: set[psutil.Process]) -> None:
    """Ask first, so that joblib's tracker outlives the workers and frees their semaphores."""
    while children := _running(set(psutil.Process().children(recursive=True)) - spared):
        for stop in (psutil.Process.terminate, psutil.Process.kill):
            for child in children:
                with suppress(psutil.Error):
                    stop(child)
            for _ in range(20 * GRACE_SECONDS):
                if not (children := _running(children)):
                    break
                psutil.wait_procs(children, timeout=0.05)


def _running(processes: set[psutil.Process]) -> set[psutil.Process]:
    found = set()
    for process in processes:
        with suppress(psutil.Error):
            if process.status() != psutil.STATUS_ZOMBIE:
                found.add(process)
    return found


@contextmanager
def uninterrupted() -> Iterator[None]:
    previous = [signal.signal(number, signal.SIG_IGN) for number in STOP_SIGNALS]
    try:
        yield
    finally:
        for number, handler in zip(STOP_SIGNALS, previous, strict=True):
            signal.signal(number, handler)
