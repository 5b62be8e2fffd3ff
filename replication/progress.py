"""A progress bar on the terminal, if there is one."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

TICK_SECONDS = 0.5
_showing = threading.Lock()


@contextmanager
def progress(
    name: str, total: int | None = None, delay: float = 0
) -> Iterator[Callable[[], object]]:
    """Gives the function to call after each step. Only the outermost bar shows, after ``delay``.

    Under a Jupyter kernel, the descriptor behind ``sys.stderr`` is still that of the terminal
    that started it. Writing there keeps the bar out of the notebook.
    """
    try:
        descriptor = sys.stderr.fileno()
    except (OSError, ValueError, AttributeError):
        descriptor = -1
    if descriptor < 0 or not os.isatty(descriptor) or not _showing.acquire(blocking=False):
        yield lambda: None
        return
    from tqdm import tqdm

    layout = None if total else "{desc}: {elapsed}"
    finished = threading.Event()
    with (
        open(descriptor, "w", encoding="utf-8", closefd=False) as terminal,
        tqdm(
            total=total,
            desc=name,
            file=terminal,
            leave=False,
            unit="step",
            delay=delay,
            bar_format=layout,
            miniters=0,
        ) as bar,
    ):

        def tick() -> None:
            """The clock runs on through a long step."""
            while not finished.wait(TICK_SECONDS):
                bar.update(0)

        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield bar.update
        finally:
            finished.set()
            ticker.join()
            _showing.release()
