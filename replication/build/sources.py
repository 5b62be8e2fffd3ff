"""Where the book's sources are: in the installed wheel, or beside the package in a checkout."""

from pathlib import Path

import yaml

from replication.errors import unknown

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parent
RELEASED_LEDGER = PACKAGE / "papers" / "released_ledger.csv"


def pages() -> list[str]:
    """Every page in reading order, as ``_toc.yml`` names it."""
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    return [
        contents["root"],
        *(page["file"] for part in contents["parts"] for page in part["chapters"]),
    ]


def notebook_names() -> list[str]:
    return [page.removeprefix("notebooks/") for page in pages() if page.startswith("notebooks/")]


def notebook_path(name: str) -> Path:
    if name not in notebook_names():
        raise unknown("chapter", name, notebook_names())
    return ROOT / "notebooks" / f"{name}.ipynb"
