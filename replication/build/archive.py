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
    *(
        "book",
        "notebooks",
        "_config.yml",
        "_toc.yml",
        "tests",
        "conftest.py",
        "benchmarks",
        "Makefile",
        "README.md",
    ),
    *("LICENSE", "CITATION.cff", "pyproject.toml", "requirements.lock", "environment.yml"),
    "codecheck.yml",
)


def _files(path: Path, name: str) -> Iterator[tuple[str, Path]]:
    if path.is_file():
        yield name, path
    elif path.is_dir():
        for child in sorted(path.iterdir()):
            if not child.name.startswith(".") and child.name not in ("__pycache__", "_book"):
                yield from _files(child, f"{name}/{child.name}")


def pack(output: Path) -> Path:
    site = built_book(output)
    parts = {"html": site, "results": output / "results", "source/replication": PACKAGE}
    parts |= {f"source/{name}": ROOT / name for name in SOURCES}
    printed = output / pdf.NAME
    # A PDF older than the book shows an earlier run.
    if printed.exists() and printed.stat().st_mtime >= (site / "index.html").stat().st_mtime:
        parts[pdf.NAME] = printed
    with (
        staging(output, [f"{NAME}.zip"]) as scratch,
        ZipFile(scratch / f"{NAME}.zip", "w") as archive,
    ):

        def add(name: str, content: bytes) -> str:
            # No clock time is stored, so the same files make the same zip.
            entry = ZipInfo(f"{NAME}/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, ZIP_DEFLATED)
            return f"{sha256(content).hexdigest()}  {name}\n"

        lines = [
            add(name, file.read_bytes())
            for top, path in parts.items()
            for name, file in _files(path, top)
        ]
        add("SHA256SUMS", "".join(lines).encode())
    return output / f"{NAME}.zip"
