"""The signals that ask a command to stop.

Every command imports this module, so it imports nothing that is slow.
"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

STOP_SIGNALS = [signal.SIGINT, signal.SIGTERM]
if hasattr(signal, "SIGHUP"):  # Windows has none.
    STOP_SIGNALS.append(signal.SIGHUP)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ignore the signals to stop during the block, which must not be left half done."""
    previous_handlers = [signal.signal(number, signal.SIG_IGN) for number in STOP_SIGNALS]
    try:
        yield
    finally:
        for number, handler in zip(STOP_SIGNALS, previous_handlers, strict=True):
            signal.signal(number, handler)
