"""Build beside the last good result, and replace it only when the new one is whole.

Each folder keeps the checksums of the files that we wrote in it, in its marker file. No other
file is ever touched. A result is either a folder, such as ``html``, with a marker of its own, or
a document, such as the PDF, which is listed in the marker of the output folder.

Version 1.0 left an empty marker in a folder, and none for documents. In what it built, every
file with the name of a result counts as ours.
"""

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import file_digest
from pathlib import Path
from tempfile import mkdtemp

from replication.build.processes import contained
from replication.build.signals import uninterrupted
from replication.errors import InputError

MARKER = ".replication"
DOCUMENT_SUFFIXES = (".pdf", ".zip")
# The checksum of each file, by its path within a folder.
Checksums = dict[str, str | None]


@dataclass
class _Changes:
    """What publishing will do to the output folder."""

    new_files: dict[Path, Path] = field(default_factory=dict)  # each target, with its source
    stale_files: list[Path] = field(default_factory=list)  # ours, but in no new result


@contextmanager
def staging(output: Path, names: Sequence[str]) -> Iterator[Path]:
    """Yield a scratch folder, whose entries ``names`` move into ``output`` if the block succeeds.

    What can be seen to stop the result from being kept is refused before the work. The scratch
    folder, and any process that the block started, end with the block.
    """
    for name in names:
        _check_replaceable(output / name)
    try:
        output.mkdir(parents=True, exist_ok=True)
        scratch = Path(mkdtemp(prefix=".building-", dir=output)).resolve()
    except OSError as error:
        raise InputError(f"Cannot write to {output}: {error.strerror}.") from None
    try:
        with contained():
            yield scratch
        with uninterrupted():
            _publish(scratch, output, names)
    finally:
        with uninterrupted():
            shutil.rmtree(scratch, ignore_errors=True)


def built_book(output: Path) -> Path:
    """Return the folder of the book's pages, or refuse an ``output`` in which none was built."""
    if not (output / "html" / "index.html").is_file():
        raise InputError(f"There is no book in {output}: run replication build first.")
    return output / "html"


# Which files are ours


def written_in(folder: Path) -> Checksums:
    """Return the files that we wrote in ``folder``, with the checksums that they had then.

    A missing or damaged marker lists none. A path that leads out of the folder is ignored.
    """
    try:
        record = dict(json.loads((folder / MARKER).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}
    return {name: checksum for name, checksum in record.items() if _stays_inside(Path(name))}


def _stays_inside(path: Path) -> bool:
    """Return whether ``path`` is relative, and has no step upwards."""
    return not path.is_absolute() and ".." not in path.parts


def _write_marker(folder: Path, checksums: Checksums) -> None:
    """Record the files that we wrote in ``folder``."""
    (folder / MARKER).write_text(json.dumps(checksums, indent=0), encoding="utf-8")


def _checksum(path: Path) -> str | None:
    """Return the SHA-256 of a file, or None for a link or anything else that is no plain file."""
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def _is_from_version_1_0(folder: Path) -> bool:
    """Return whether ``folder`` has the empty marker that version 1.0 wrote."""
    marker = folder / MARKER
    return marker.is_file() and marker.stat().st_size == 0


def _documents_in(output: Path) -> Checksums:
    """Return the documents in ``output`` that count as ours, with their checksums."""
    if (output / MARKER).exists() or not _is_from_version_1_0(output / "html"):
        return written_in(output)
    return {
        path.name: _checksum(path)
        for path in output.glob("censored-replication*")
        if path.suffix in DOCUMENT_SUFFIXES
    }


# What may be replaced


def _refusal(path: Path) -> InputError:
    """Return the error for a file or folder of the user's that stands in the way."""
    return InputError(
        f"{path} was not made by this command, or was changed since, and this run would replace "
        "it: move it, or choose another --output."
    )


def _check_replaceable(target: Path) -> None:
    """Refuse an existing document or folder that is not ours, or that has been edited."""
    if not os.path.lexists(target):
        return
    if target.suffix in DOCUMENT_SUFFIXES:
        documents = _documents_in(target.parent)
        if target.name not in documents or documents[target.name] != _checksum(target):
            raise _refusal(target)
        return

    if not target.is_dir():
        raise _refusal(target)
    has_entries = any(target.iterdir())
    if has_entries and not (target / MARKER).exists():
        raise _refusal(target)
    for name, checksum in written_in(target).items():
        path = target / name
        if os.path.lexists(path) and _checksum(path) != checksum:
            raise _refusal(path)


def _check_vacant(path: Path, folder: Path) -> None:
    """Refuse a new ``path`` in ``folder`` that is taken, or needs a folder where a file is."""
    for parent in path.parents:
        if parent.is_relative_to(folder) and parent.is_file():
            raise _refusal(parent)
    if os.path.lexists(path):
        raise _refusal(path)


# Replacing it


def _publish(scratch: Path, output: Path, names: Sequence[str]) -> None:
    """Move the results ``names`` from ``scratch`` to ``output``, and remove our stale files."""
    documents = _documents_in(output)
    changes = _Changes()
    for name in names:
        source = scratch / name
        target = output / name
        # The user may have edited a file while the result was being made.
        _check_replaceable(target)
        if source.is_file():
            documents[name] = _checksum(source)
            changes.new_files[target] = source
        else:
            _plan_folder(source, target, changes)
    if documents:
        _write_marker(scratch, documents)
        changes.new_files[output / MARKER] = scratch / MARKER

    _apply(changes, backups=Path(mkdtemp(dir=scratch)))
    for path in changes.stale_files:
        with suppress(OSError):  # Only a folder that is left empty is removed.
            os.removedirs(path.parent)


def _plan_folder(source: Path, target: Path, changes: _Changes) -> None:
    """Give the folder ``source`` its marker, and add to ``changes`` what replaces ``target``."""
    files = [path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()]
    checksums = {name: _checksum(source / name) for name in sorted(files)}
    ours = checksums if _is_from_version_1_0(target) else written_in(target)
    for name in files:
        if name not in ours:
            _check_vacant(target / name, target)

    _write_marker(source, checksums)
    for name in (*files, MARKER):
        changes.new_files[target / name] = source / name
    changes.stale_files += [target / name for name in ours if name not in checksums]


def _apply(changes: _Changes, backups: Path) -> None:
    """Make all the ``changes``, or none. The old files wait in the folder ``backups``."""
    with ExitStack() as undo:
        for number, path in enumerate([*changes.new_files, *changes.stale_files]):
            if path.is_file():
                backup = backups / str(number)
                shutil.move(path, backup)
                undo.callback(shutil.move, backup, path)
        for path, source in changes.new_files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, path)
            undo.callback(path.unlink)
        # Every move has succeeded, so nothing is to be undone.
        undo.pop_all()
