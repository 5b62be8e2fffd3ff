"""A folder from which Pyodide starts, with this package and nothing that it does not need.

The folder's lock file says which wheel provides each import. The kernel consults it before it
runs a cell, so a notebook needs no cell that installs anything.
"""

import json
from collections.abc import Mapping
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from replication import __version__
from replication.build.live.runtime import PINS, name_and_version
from replication.build.sources import PACKAGE, RELEASED_LEDGER

OWN_NAME = "censored-replication"
OWN_DEPENDENCIES = (
    "joblib",
    "matplotlib",
    "numpy",
    "openpyxl",
    "pandas",
    "pillow",
    "pyyaml",
    "scipy",
    "sympy",
    "threadpoolctl",
)
# These start processes or serve only the build, and a browser can do neither.
LEFT_OUT = {"build", "cli", "__main__.py", "_book", "__pycache__", RELEASED_LEDGER.name}
# The tag in the name of a wheel that has no compiled code.
PURE_TAG = "py3-none-any"


def write_distribution(folder: Path, runtime: Mapping[str, bytes]) -> None:
    """Write Pyodide, the wheels and their lock file to a new ``folder``.

    ``runtime`` has the content of each pinned file, by its name.
    """
    folder.mkdir(parents=True)
    for name in PINS["pyodide"]["files"]:
        (folder / name).write_bytes(runtime[name])

    packages = {}
    pinned_packages = PINS["pyodide"]["packages"] | PINS["pypi"]
    for name, pin in pinned_packages.items():
        file = pin["file"]
        content = runtime[file]
        if "manylinux" in file:
            file, content = _without_compiled_part(file, content)
        (folder / file).write_bytes(content)
        packages[name] = _lock_entry(name, folder / file, pin["imports"], pin["depends"])

    own_wheel = _write_own_wheel(folder)
    packages[OWN_NAME] = _lock_entry(OWN_NAME, own_wheel, ["replication"], list(OWN_DEPENDENCIES))
    lock = {"info": PINS["lock"], "packages": packages}
    (folder / "pyodide-lock.json").write_text(json.dumps(lock, indent=1), encoding="utf-8")


def _lock_entry(name: str, wheel: Path, imports: list[str], depends: list[str]) -> dict[str, Any]:
    """Return a wheel's entry in the lock file. The browser checks its hash as it loads it."""
    _, version = name_and_version(wheel.name)
    return {
        "name": name,
        "version": version,
        "file_name": wheel.name,
        "sha256": sha256(wheel.read_bytes()).hexdigest(),
        "imports": imports,
        "depends": depends,
        "install_dir": "site",
        "package_type": "package",
        "unvendored_tests": False,
    }


def _without_compiled_part(file: str, content: bytes) -> tuple[str, bytes]:
    """Return the name and the content of a pure wheel that is made from a wheel for Linux.

    PyYAML has no pure wheel, but falls back on Python where its C library is missing.
    """
    name, version = name_and_version(file)
    with ZipFile(BytesIO(content)) as wheel:
        kept = [member for member in wheel.namelist() if not member.endswith((".so", "/"))]
        members = {member: wheel.read(member) for member in kept}
    return f"{name}-{version}-{PURE_TAG}.whl", _zipped(members)


def _write_own_wheel(folder: Path) -> Path:
    """Write this package to ``folder`` as a wheel, and return its path.

    The files are those of the running package, which may be a checkout or an installed wheel.
    """
    members = {}
    for path in sorted(PACKAGE.rglob("*")):
        inside = path.relative_to(PACKAGE)
        is_hidden = any(part.startswith(".") for part in inside.parts)
        if path.is_file() and LEFT_OUT.isdisjoint(inside.parts) and not is_hidden:
            members[f"replication/{inside.as_posix()}"] = path.read_bytes()

    stem = f"{OWN_NAME.replace('-', '_')}-{__version__}"
    wheel_metadata = {
        "METADATA": f"Metadata-Version: 2.1\nName: {OWN_NAME}\nVersion: {__version__}\n",
        "WHEEL": f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {PURE_TAG}\n",
        "RECORD": "".join(f"{member},,\n" for member in members),
    }
    for name, text in wheel_metadata.items():
        members[f"{stem}.dist-info/{name}"] = text.encode()
    wheel = folder / f"{stem}-{PURE_TAG}.whl"
    wheel.write_bytes(_zipped(members))
    return wheel


def _zipped(members: Mapping[str, bytes]) -> bytes:
    """Return a zip of the ``members`` without clock times, so the same files make the same zip."""
    buffer = BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return buffer.getvalue()
