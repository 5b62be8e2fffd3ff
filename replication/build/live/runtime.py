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
# If pip fails, so many of its last lines are shown.
ERROR_TAIL_LINES = 3


def name_and_version(wheel: str) -> tuple[str, str]:
    """Return a package's name and version, from the name of its wheel's file."""
    name, version, *_ = wheel.split("-")
    return name, version


@dataclass(frozen=True)
class Pin:
    """The name of a file, and the hash that its content must have."""

    file: str
    sha256: str

    @classmethod
    def of(cls, entry: Mapping[str, Any]) -> "Pin":
        """Return the pin that a table of ``runtime.toml`` states."""
        return cls(entry["file"], entry["sha256"])

    @property
    def requirement(self) -> str:
        """What pip must be asked for, if the file is a wheel."""
        name, version = name_and_version(self.file)
        return f"{name}=={version}"

    def matches(self, content: bytes) -> bool:
        """Return whether ``content`` has the pinned hash."""
        return sha256(content).hexdigest() == self.sha256

    def checked(self, content: bytes, origin: str) -> bytes:
        """Return ``content`` if it has the pinned hash, or fail and name its ``origin``."""
        if not self.matches(content):
            raise RunFailed(
                f"{self.file} from {origin} is not the pinned file, and was not used. Its SHA-256 "
                f"is {sha256(content).hexdigest()}, where {self.sha256} is pinned."
            )
        return content


def pyodide_pins() -> list[Pin]:
    """Return the pins of Pyodide itself, and of the packages that it builds."""
    core = [Pin(file, digest) for file, digest in PINS["pyodide"]["files"].items()]
    packages = [Pin.of(entry) for entry in PINS["pyodide"]["packages"].values()]
    return core + packages


def pypi_pins() -> list[Pin]:
    """Return the pins of the packages that come from PyPI, because the mirror lacks them."""
    return [Pin.of(entry) for entry in PINS["pypi"].values()]


def cache_folder() -> Path:
    """Return the folder in which downloads are kept from one build to the next."""
    return user_cache_path("censored-replication") / "browser"


def runtime_files(release: Path | None = None) -> dict[str, bytes]:
    """Return the content of every pinned file, by its name.

    Pyodide's files come from the unpacked ``release`` if there is one, and else from the mirror.
    """
    pyodide = _from_release(release) if release else _through_cache(pyodide_pins(), _from_mirror)
    other_packages = _through_cache(pypi_pins(), _from_pypi)
    return pyodide | other_packages


def _from_release(folder: Path) -> dict[str, bytes]:
    """Return Pyodide's files, checked, from its unpacked release in ``folder``."""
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
    """Download the mirror, a wheel that holds Pyodide, and yield each pin with its content."""
    mirror = Pin.of(PINS["mirror"])
    with TemporaryDirectory() as folder:
        _download([mirror], MIRROR_PYTHON, Path(folder))
        _downloaded(mirror, Path(folder))  # which checks the mirror's own hash
        with ZipFile(Path(folder) / mirror.file) as wheel:
            for pin in pins:
                content = wheel.read(f"{PINS['mirror']['folder']}/{pin.file}")
                yield pin, pin.checked(content, mirror.file)


def _from_pypi(pins: Sequence[Pin]) -> Iterator[tuple[Pin, bytes]]:
    """Download the pinned wheels, and yield each pin with its content."""
    with TemporaryDirectory() as folder:
        _download(pins, BROWSER_PYTHON, Path(folder))
        for pin in pins:
            yield pin, _downloaded(pin, Path(folder))


def _through_cache(
    pins: Sequence[Pin], fetch: Callable[[Sequence[Pin]], Iterator[tuple[Pin, bytes]]]
) -> dict[str, bytes]:
    """Return each file by its name, from the cache, which ``fetch`` supplies with any it lacks."""
    files = _cached(pins)
    missing = [pin for pin in pins if pin.file not in files]
    if missing:
        for pin, content in fetch(missing):
            _store(pin, content)
            files[pin.file] = content
    return files


def _cached(pins: Sequence[Pin]) -> dict[str, bytes]:
    """Return the files that the cache has. A damaged one is left out, so it is fetched again."""
    files = {}
    for pin in pins:
        path = cache_folder() / pin.file
        if not path.is_file():
            continue
        content = path.read_bytes()
        if pin.matches(content):
            files[pin.file] = content
    return files


def _store(pin: Pin, content: bytes) -> None:
    """Put a file in the cache in one step, so that a build beside this never reads half of it."""
    cache_folder().mkdir(parents=True, exist_ok=True)
    partial = cache_folder() / f"{pin.file}.{os.getpid()}"
    partial.write_bytes(content)
    partial.replace(cache_folder() / pin.file)


def _download(wheels: Sequence[Pin], python: str, folder: Path) -> None:
    """Download the ``wheels`` for that version of ``python`` to ``folder``.

    This goes through pip, so that the user's own index, proxy and certificates apply.
    """
    requirements = [wheel.requirement for wheel in wheels]
    options = ["--quiet", "--no-deps", "--only-binary=:all:", f"--dest={folder}"]
    target = [f"--python-version={python}", f"--platform={PLATFORM}"]
    command = [sys.executable, "-m", "pip", "download", *options, *target, *requirements]
    print("Downloading Python for the browser", file=sys.stderr, flush=True)
    with progress("Downloading", delay=2):
        done = run_command(command)
    if done.returncode:
        last_lines = "\n".join(done.stderr.strip().splitlines()[-ERROR_TAIL_LINES:])
        raise RunFailed(
            "The files that run Python in the browser could not be downloaded, so nothing was "
            f"built. Check the network and try again. pip said:\n{last_lines}"
        )


def _downloaded(pin: Pin, folder: Path) -> bytes:
    """Return the checked content of a file that pip should have put in ``folder``."""
    if not (folder / pin.file).is_file():
        raise RunFailed(f"The package index has {pin.requirement}, but not the file {pin.file}.")
    return pin.checked((folder / pin.file).read_bytes(), "the package index")
