"""The pinned files that run Python in a browser: where they come from, and that they are right.

``runtime.toml`` has the SHA-256 of each. A file enters the cache only if it has that hash, and
is checked again whenever it is taken from there.
"""

import os
import sys
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZipFile

from platformdirs import user_cache_path

from replication.build.waiting import run_command
from replication.errors import InputError, RunFailed
from replication.progress import progress

PINS = tomllib.loads(Path(__file__).with_name("runtime.toml").read_text(encoding="utf-8"))
# With these, pip picks the same wheels on every machine. The mirror wants an older Python.
MIRROR_PYTHON = "3.11"
BROWSER_PYTHON = "3.14"
PLATFORM = "manylinux2014_x86_64"


@dataclass(frozen=True)
class Pin:
    file: str
    sha256: str

    @classmethod
    def of(cls, entry: Mapping[str, Any]) -> "Pin":
        return cls(entry["file"], entry["sha256"])

    @property
    def requirement(self) -> str:
        """What pip must be asked for, if the file is a wheel."""
        name, version, *_ = self.file.split("-")
        return f"{name}=={version}"

    def matches(self, content: bytes) -> bool:
        return sha256(content).hexdigest() == self.sha256

    def checked(self, content: bytes, origin: str) -> bytes:
        if not self.matches(content):
            raise RunFailed(
                f"{self.file} from {origin} is not the pinned file, and was not used. Its SHA-256 "
                f"is {sha256(content).hexdigest()}, where {self.sha256} is pinned."
            )
        return content


def pyodide_pins() -> list[Pin]:
    """Pyodide itself, and the packages that it builds."""
    core = [Pin(file, digest) for file, digest in PINS["pyodide"]["files"].items()]
    return core + [Pin.of(entry) for entry in PINS["pyodide"]["packages"].values()]


def pypi_pins() -> list[Pin]:
    return [Pin.of(entry) for entry in PINS["pypi"].values()]


def cache_folder() -> Path:
    return user_cache_path("censored-replication") / "browser"


def runtime_files(release: Path | None = None) -> dict[str, bytes]:
    """The content of every pinned file, by its name.

    Pyodide's files come from the unpacked ``release`` if there is one, and else from the mirror.
    """
    files = _from_release(release) if release else _through_cache(pyodide_pins(), _from_mirror)
    return files | _through_cache(pypi_pins(), _from_pypi)


def _from_release(folder: Path) -> dict[str, bytes]:
    version = PINS["pyodide"]["version"]
    files = {}
    for pin in pyodide_pins():
        if not (folder / pin.file).is_file():
            raise InputError(
                f"{folder} has no {pin.file}. --pyodide needs the unpacked full release of "
                f"Pyodide {version}, with its packages."
            )
        origin = f"{folder}, which should hold Pyodide {version},"
        files[pin.file] = pin.checked((folder / pin.file).read_bytes(), origin)
    return files


def _from_mirror(pins: Sequence[Pin]) -> Iterator[tuple[Pin, bytes]]:
    mirror = Pin.of(PINS["mirror"])
    with TemporaryDirectory() as folder:
        _download([mirror], MIRROR_PYTHON, Path(folder))
        _downloaded(mirror, Path(folder))  # which checks the mirror's own hash
        with ZipFile(Path(folder) / mirror.file) as wheel:
            for pin in pins:
                content = wheel.read(f"{PINS['mirror']['folder']}/{pin.file}")
                yield pin, pin.checked(content, mirror.file)


def _from_pypi(pins: Sequence[Pin]) -> Iterator[tuple[Pin, bytes]]:
    with TemporaryDirectory() as folder:
        _download(pins, BROWSER_PYTHON, Path(folder))
        for pin in pins:
            yield pin, _downloaded(pin, Path(folder))


def _through_cache(
    pins: Sequence[Pin], fetch: Callable[[Sequence[Pin]], Iterator[tuple[Pin, bytes]]]
) -> dict[str, bytes]:
    """Take each file from the cache. Fetch those that it lacks, and store them there."""
    files = _cached(pins)
    missing = [pin for pin in pins if pin.file not in files]
    if missing:
        for pin, content in fetch(missing):
            _store(pin, content)
            files[pin.file] = content
    return files


def _cached(pins: Sequence[Pin]) -> dict[str, bytes]:
    """A damaged file counts as missing, so it is fetched again."""
    files = {}
    for pin in pins:
        path = cache_folder() / pin.file
        if path.is_file() and pin.matches(content := path.read_bytes()):
            files[pin.file] = content
    return files


def _store(pin: Pin, content: bytes) -> None:
    """In one step, so that a build beside this one never reads half a file."""
    cache_folder().mkdir(parents=True, exist_ok=True)
    partial = cache_folder() / f"{pin.file}.{os.getpid()}"
    partial.write_bytes(content)
    partial.replace(cache_folder() / pin.file)


def _download(wheels: Sequence[Pin], python: str, folder: Path) -> None:
    """Through pip, so that the user's own index, proxy and certificates apply."""
    requirements = [wheel.requirement for wheel in wheels]
    options = ["--quiet", "--no-deps", "--only-binary=:all:", f"--dest={folder}"]
    target = [f"--python-version={python}", f"--platform={PLATFORM}"]
    command = [sys.executable, "-m", "pip", "download", *options, *target, *requirements]
    print("Downloading Python for the browser", file=sys.stderr, flush=True)
    with progress("Downloading", delay=2):
        done = run_command(command)
    if done.returncode:
        last_words = "\n".join(done.stderr.strip().splitlines()[-3:])
        raise RunFailed(
            "The files that run Python in the browser could not be downloaded, so nothing was "
            f"built. Check the network and try again. pip said:\n{last_words}"
        )


def _downloaded(pin: Pin, folder: Path) -> bytes:
    if not (folder / pin.file).is_file():
        raise RunFailed(f"The package index has {pin.requirement}, but not the file {pin.file}.")
    return pin.checked((folder / pin.file).read_bytes(), "the package index")
