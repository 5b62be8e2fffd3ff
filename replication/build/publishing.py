"""Build beside the last good result, and replace it only when the new one is whole.

Each folder keeps the checksums of the files that we wrote in it. No other file is ever touched.
"""

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from hashlib import file_digest
from pathlib import Path
from tempfile import mkdtemp

from replication.build.processes import contained, uninterrupted
from replication.errors import InputError

MARKER = ".replication"
DOCUMENTS = (".pdf", ".zip")


@contextmanager
def staging(output: Path, names: Sequence[str]) -> Iterator[Path]:
    """A scratch folder whose entries ``names`` move into ``output`` if the block succeeds."""
    for name in names:
        _check_early(output / name)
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


def _refusal(path: Path) -> InputError:
    return InputError(
        f"{path} was not made by this command, or was changed since, and this run would replace "
        "it: move it, or choose another --output."
    )


def _checksum(path: Path) -> str | None:
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def _is_from_version_1_0(folder: Path) -> bool:
    """Its marker was empty."""
    return (folder / MARKER).is_file() and not (folder / MARKER).stat().st_size


def written_in(folder: Path) -> dict[str, str | None]:
    """The files that we wrote, by their paths within ``folder``, with their checksums then."""
    try:
        record = dict(json.loads((folder / MARKER).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}
    return {
        k: v for k, v in record.items() if not Path(k).is_absolute() and ".." not in Path(k).parts
    }


def _documents_in(output: Path) -> dict[str, str | None]:
    if (output / MARKER).exists() or not _is_from_version_1_0(output / "html"):
        return written_in(output)
    found = (path for path in output.glob("censored-replication*") if path.suffix in DOCUMENTS)
    return {path.name: _checksum(path) for path in found}


def _check_early(target: Path) -> None:
    """What would stop the result from being kept is said before the work."""
    if not os.path.lexists(target):
        return
    if target.suffix in DOCUMENTS:
        changed = [target] * (
            _documents_in(target.parent).get(target.name, "") != _checksum(target)
        )
    elif not target.is_dir() or (any(target.iterdir()) and not (target / MARKER).exists()):
        changed = [target]
    else:
        own = {target / name: checksum for name, checksum in written_in(target).items()}
        changed = [p for p in own if os.path.lexists(p) and _checksum(p) != own[p]]
    if changed:
        raise _refusal(changed[0])


def _publish(scratch: Path, output: Path, names: Sequence[str]) -> None:
    documents = _documents_in(output)
    incoming: dict[Path, Path] = {}
    outgoing: list[Path] = []
    for name in names:
        source = scratch / name
        target = output / name
        _check_early(target)
        if source.is_file():
            documents[name] = _checksum(source)
            incoming[target] = source
            continue
        files = {p.relative_to(source).as_posix(): p for p in source.rglob("*") if p.is_file()}
        ours = files if _is_from_version_1_0(target) else written_in(target)
        for path in (target / name for name in files if name not in ours):
            blockers = [p for p in path.parents if p.is_relative_to(target) and p.is_file()]
            if os.path.lexists(path) or blockers:
                raise _refusal([*blockers, path][0])
        record = {name: _checksum(path) for name, path in sorted(files.items())}
        (source / MARKER).write_text(json.dumps(record, indent=0), encoding="utf-8")
        incoming |= {target / name: source / name for name in (*files, MARKER)}
        outgoing += [target / name for name in ours if name not in files]
    if documents:
        (scratch / MARKER).write_text(json.dumps(documents, indent=0), encoding="utf-8")
        incoming[output / MARKER] = scratch / MARKER
    _exchange(incoming, outgoing, Path(mkdtemp(dir=scratch)))
    for path in outgoing:
        with suppress(OSError):
            os.removedirs(path.parent)


def _exchange(incoming: dict[Path, Path], outgoing: list[Path], aside: Path) -> None:
    """All the moves, or none."""
    with ExitStack() as undo:
        for number, path in enumerate(filter(Path.is_file, [*incoming, *outgoing])):
            shutil.move(path, aside / str(number))
            undo.callback(shutil.move, aside / str(number), path)
        for path, source in incoming.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, path)
            undo.callback(path.unlink)
        undo.pop_all()


def built_book(output: Path) -> Path:
    if not (output / "html" / "index.html").is_file():
        raise InputError(f"There is no book in {output}: run replication build first.")
    return output / "html"
