"""Waits for threads and processes that Ctrl-C can always interrupt.

On Windows, Python notices Ctrl-C only once a wait on a lock or a thread has returned. So each
long wait here is a loop of short ones.
"""

import math
import subprocess
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any

# The longest that one wait lasts, and so the longest that Ctrl-C can go unnoticed.
POLL_SECONDS = 0.2


def wait_for_futures(futures: Iterable[Future[Any]]) -> None:
    """Wait until all ``futures`` are done, but raise a future's exception as soon as it fails."""
    pending = set(futures)
    while pending:
        done, pending = wait(pending, POLL_SECONDS, FIRST_COMPLETED)
        for future in done:
            future.result()


def wait_for_process(
    process: subprocess.Popen[str], seconds_allowed: float = math.inf
) -> subprocess.CompletedProcess[str]:
    """Close the input of ``process``, wait for its end, and return its status and output.

    After ``seconds_allowed`` this raises `subprocess.TimeoutExpired`, and the process runs on.
    """
    deadline = time.monotonic() + seconds_allowed
    while True:
        try:
            output, errors = process.communicate(timeout=POLL_SECONDS)
        except subprocess.TimeoutExpired:
            if time.monotonic() > deadline:
                raise
        else:
            return subprocess.CompletedProcess(process.args, process.returncode, output, errors)


def run_command(
    command: Sequence[str], folder: Path | None = None, seconds_allowed: float = math.inf
) -> subprocess.CompletedProcess[str]:
    """Run ``command`` in ``folder``, and return its status and output.

    The process is killed if the wait is interrupted, or if it outlasts ``seconds_allowed``.
    """
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            return wait_for_process(process, seconds_allowed)
        except BaseException:
            process.kill()
            raise
