"""Child processes that leave nothing behind, however the command ends."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import psutil

from replication.build.signals import uninterrupted

# The time that a process gets to end before it is killed, and how often it is looked at meanwhile.
GRACE_SECONDS = 3
CHECKS_PER_SECOND = 20


@contextmanager
def contained() -> Iterator[None]:
    """Give the processes that start in this block one temporary folder, and end them with it."""
    earlier_processes = descendants()
    saved_environment = dict(os.environ)
    with tempfile.TemporaryDirectory(prefix="replication-", ignore_cleanup_errors=True) as folder:
        os.environ.update(_child_environment(folder))
        try:
            yield
        finally:
            with uninterrupted():
                stop_children(earlier_processes)
                os.environ.clear()
                os.environ.update(saved_environment)


def _child_environment(folder: str) -> dict[str, str]:
    """Return the variables that keep a child's temporary files in ``folder``, and keep it quiet."""
    # joblib's tracker tidies up after stopped workers, and need not say so.
    warning_filters = "ignore:resource_tracker"
    users_filters = os.environ.get("PYTHONWARNINGS")
    if users_filters:
        warning_filters = f"{users_filters},{warning_filters}"
    return {
        "TMPDIR": folder,
        "JOBLIB_TEMP_FOLDER": folder,
        "IPYTHONDIR": folder,
        # A user's numpy.py or replication/ in the working folder must not be imported.
        "PYTHONSAFEPATH": "1",
        "PYTHONWARNINGS": warning_filters,
        # Frozen modules make the kernel's debugger warn at every start.
        "PYDEVD_DISABLE_FILE_VALIDATION": "1",
    }


def descendants() -> set[psutil.Process]:
    """Return the children of this process, their children, and so on."""
    return set(psutil.Process().children(recursive=True))


def stop_children(spared: set[psutil.Process]) -> None:
    """End every descendant of this process but the ``spared``, and any that start meanwhile.

    Each is asked first, so that joblib's tracker outlives the workers and frees their semaphores.
    """
    children = _running(descendants() - spared)
    while children:
        survivors = _stop_and_wait(children, psutil.Process.terminate)
        _stop_and_wait(survivors, psutil.Process.kill)
        children = _running(descendants() - spared)


def _stop_and_wait(
    processes: set[psutil.Process], stop: Callable[[psutil.Process], None]
) -> set[psutil.Process]:
    """Apply ``stop`` to each process, and return those that did not end in the time of grace."""
    for process in processes:
        with suppress(psutil.Error):
            stop(process)
    for _ in range(CHECKS_PER_SECOND * GRACE_SECONDS):
        processes = _running(processes)
        if not processes:
            break
        psutil.wait_procs(processes, timeout=1 / CHECKS_PER_SECOND)
    return processes


def _running(processes: set[psutil.Process]) -> set[psutil.Process]:
    """Return those of the ``processes`` that have not ended. A zombie has ended."""
    running = set()
    for process in processes:
        with suppress(psutil.Error):
            if process.status() != psutil.STATUS_ZOMBIE:
                running.add(process)
    return running
