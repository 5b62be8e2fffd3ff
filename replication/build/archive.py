"""One zip of supplementary material: the book, its results and its source, with checksums."""

from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from replication import __version__
from replication.build import pdf
from replication.build.publishing import built_book, staging
from replication.build.sources import PACKAGE, ROOT

NAME = f"censored-replication-{__version__}"
# What a checkout has besides the package. An installed wheel has only the first four.
SOURCES = (
    "book",
    "notebooks",
    "_config.yml",
    "_toc.yml",
    "tests",
    "conftest.py",
    "benchmarks",
    "Makefile",
    "README.md",
    "LICENSE",
    "CITATION.cff",
    "pyproject.toml",
    "requirements.lock",
    "environment.yml",
    "codecheck.yml",
)
# In a wheel, _book holds the book's sources, which are packed under their own names.
LEFT_OUT = ("__pycache__", "_book")
# Unix's permissions rw-r--r--, in the bits in which a zip stores them.
PERMISSIONS = 0o644 << 16


def pack(output: Path) -> Path:
    """Pack the book that was built in ``output``, and return the path of the zip."""
    parts = _parts(output)
    zip_name = f"{NAME}.zip"
    with staging(output, [zip_name]) as scratch, ZipFile(scratch / zip_name, "w") as archive:
        checksum_lines = []
        for part_name, part in parts.items():
            for name, file in _files(part, part_name):
                content = file.read_bytes()
                _add(archive, name, content)
                checksum_lines.append(f"{sha256(content).hexdigest()}  {name}\n")
        _add(archive, "SHA256SUMS", "".join(checksum_lines).encode())
    return output / zip_name


def _parts(output: Path) -> dict[str, Path]:
    """Return the files and folders to pack, by their names in the zip. Some may not exist."""
    site = built_book(output)
    parts = {"html": site, "results": output / "results", "source/replication": PACKAGE}
    for name in SOURCES:
        parts[f"source/{name}"] = ROOT / name
    printed = output / pdf.NAME
    built_at = (site / "index.html").stat().st_mtime
    # A PDF older than the book shows an earlier run.
    if printed.exists() and printed.stat().st_mtime >= built_at:
        parts[pdf.NAME] = printed
    return parts


def _files(path: Path, name: str) -> Iterator[tuple[str, Path]]:
    """Yield the name in the zip and the path of each file at or below ``path``, in order."""
    if path.is_file():
        yield name, path
    elif path.is_dir():
        for child in sorted(path.iterdir()):
            if not child.name.startswith(".") and child.name not in LEFT_OUT:
                yield from _files(child, f"{name}/{child.name}")


def _add(archive: ZipFile, name: str, content: bytes) -> None:
    """Add one file without a clock time, so that the same files make the same zip."""
    entry = ZipInfo(f"{NAME}/{name}")
    entry.external_attr = PERMISSIONS
    archive.writestr(entry, content, ZIP_DEFLATED)
