"""Build beside the last good result, and replace it only when the new one is whole."""

import shutil
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

from replication.errors import InputError

MARKER = ".replication"


@contextmanager
def staging(output: Path, names: Sequence[str]) -> Iterator[Path]:
    """A scratch folder whose entries ``names`` move into ``output`` if the block succeeds."""
    for folder in (output / name for name in names):
        if folder.is_dir() and any(folder.iterdir()) and not (folder / MARKER).exists():
            raise InputError(
                f"{folder} was not made by this command and would be replaced: choose another "
                "--output."
            )
    try:
        output.mkdir(parents=True, exist_ok=True)
        scratch = Path(mkdtemp(prefix=".building-", dir=output)).resolve()
    except OSError as error:
        raise InputError(f"Cannot write to {output}: {error.strerror}.") from None
    try:
        yield scratch
        with _uninterrupted():
            for name in names:
                if (scratch / name).is_dir():
                    (scratch / name / MARKER).touch()
                    if (output / name).exists():
                        (output / name).rename(scratch / f"previous-{name}")
                (scratch / name).replace(output / name)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    signals = (signal.SIGINT, signal.SIGTERM)
    previous = [signal.signal(number, signal.SIG_IGN) for number in signals]
    try:
        yield
    finally:
        for number, handler in zip(signals, previous, strict=True):
            signal.signal(number, handler)


def built_book(output: Path) -> Path:
    if not (output / "html" / "index.html").is_file():
        raise InputError(f"There is no book in {output}: run replication build first.")
    return output / "html"
