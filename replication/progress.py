"""A progress bar on the terminal, if there is one."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# How often the elapsed time is redrawn during a long step.
TICK_SECONDS = 0.5
# The bar that is on the terminal holds this lock.
_showing = threading.Lock()


@contextmanager
def progress(
    name: str, total: int | None = None, delay: float = 0
) -> Iterator[Callable[[], object]]:
    """Show a bar during the block, and yield the function to call after each of ``total`` steps.

    The bar appears after ``delay`` seconds. Without a ``total`` it shows only the elapsed time.
    Where blocks are nested, only the outermost has a bar.
    """
    descriptor = _terminal_descriptor()
    if descriptor is None or not _showing.acquire(blocking=False):
        yield lambda: None
        return
    from tqdm import tqdm

    try:
        with (
            open(descriptor, "w", encoding="utf-8", closefd=False) as terminal,
            tqdm(
                total=total,
                desc=name,
                file=terminal,
                leave=False,
                unit="step",
                delay=delay,
                bar_format=None if total else "{desc}: {elapsed}",
                miniters=0,
            ) as bar,
            _ticking(bar),
        ):
            yield bar.update
    finally:
        _showing.release()


def _terminal_descriptor() -> int | None:
    """Return the file descriptor behind ``sys.stderr``, or None if that is not a terminal.

    Under a Jupyter kernel, it is still that of the terminal that started the kernel. Writing
    there keeps the bar out of the notebook.
    """
    try:
        descriptor = sys.stderr.fileno()
    except (OSError, ValueError, AttributeError):
        return None
    return descriptor if os.isatty(descriptor) else None


@contextmanager
def _ticking(bar: Any) -> Iterator[None]:
    """Redraw ``bar`` from a thread during the block, so that its clock runs through a long step."""
    finished = threading.Event()

    def tick() -> None:
        while not finished.wait(TICK_SECONDS):
            bar.update(0)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        finished.set()
        ticker.join()
