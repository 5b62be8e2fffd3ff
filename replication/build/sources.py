"""Where the book's sources are: in the installed wheel, or beside the package in a checkout."""

from pathlib import Path
from typing import Any

import yaml

from replication.errors import unknown

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parent
RELEASED_LEDGER = PACKAGE / "papers" / "released_ledger.csv"


def table_of_contents() -> dict[str, Any]:
    """Return what ``_toc.yml`` holds."""
    return yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))


def pages() -> list[str]:
    """Return every page in reading order, as ``_toc.yml`` names it. The front page is first."""
    contents = table_of_contents()
    names = [contents["root"]]
    for part in contents["parts"]:
        names += [chapter["file"] for chapter in part["chapters"]]
    return names


def notebook_names() -> list[str]:
    """Return the names of the book's notebooks, such as ``jfst``, in reading order."""
    return [page.removeprefix("notebooks/") for page in pages() if page.startswith("notebooks/")]


def notebook_path(name: str) -> Path:
    """Return the path of the notebook ``name``, or refuse a name that the book does not have."""
    if name not in notebook_names():
        raise unknown("chapter", name, notebook_names())
    return ROOT / "notebooks" / f"{name}.ipynb"
