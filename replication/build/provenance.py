"""Where each number came from, and the files that readers can download.

The functions that return text give Markdown for ``book/provenance.md``.
"""

import os
import platform
import shutil
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from replication import __version__
from replication.audit.ledger import Row
from replication.audit.verdicts import grade
from replication.build.guides import markdown_table
from replication.datasets import DATASETS
from replication.papers.paper import Paper
from replication.report.grades import badge
from replication.report.text import greek
from replication.report.verdicts import table_anchor

PACKAGES = ("numpy", "scipy", "sympy", "matplotlib", "joblib", "papermill", "jupyter-book")


@dataclass(frozen=True)
class ChapterResult:
    """What one chapter's run left behind."""

    paper: Paper
    record: Mapping[str, Any]  # the JSON file that `Chapter.save` wrote
    rows: Sequence[Row]  # its part of the ledger

    @property
    def grade_counts(self) -> Counter[str]:
        """Return how many of the paper's printed numbers have each grade."""
        return Counter(grade(row["verdict"], row["reason"]) for row in self.rows)


def runs(chapters: Sequence[ChapterResult], seconds: Mapping[str, float], quick: bool) -> str:
    """Return a sentence on the machine, and a table of each chapter's seed, size and time."""
    kind = "quick" if quick else "full"
    machine = f"{platform.system()} {platform.machine()} with {os.cpu_count()} cores"
    rows = [
        [
            f"[{chapter.paper.title}](/notebooks/{chapter.paper.name}.ipynb)",
            chapter.record["seed"],
            f"{chapter.record['replications']:,}",
            f"{seconds[chapter.paper.name]:.0f}",
        ]
        for chapter in chapters
    ]
    table = markdown_table(["Chapter", "Seed", "Replications a cell", "Seconds"], rows)
    return (
        f"This is a **{kind} run of version {__version__}**, made on {machine}. "
        f"Chapters run side by side, so their seconds overlap.\n\n{table}"
    )


def packages() -> str:
    """Return the installed versions of Python and of the main libraries, on one line."""
    libraries = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    return f"Python {platform.python_version()}, {libraries}."


def datasets() -> str:
    """Return a paragraph on each data set, with its download, its source and its rights."""
    paragraphs = []
    for dataset in DATASETS:
        link = _download_link(f"data/{dataset.file}", dataset.file)
        paragraphs.append(
            f"**{dataset.title}** ({link}).<br>"
            f"*Source:* {dataset.source}<br>*Rights:* {dataset.rights}"
        )
    return "\n\n".join(paragraphs)


def tables(chapters: Sequence[ChapterResult]) -> str:
    """Return, for each paper, a list of its tables with their verdicts and our values."""
    paragraphs = []
    for chapter in chapters:
        paper = chapter.paper
        paragraphs.append(f"**{paper.title}**, in `replication/papers/{paper.name}/`:")
        header = ["Table", "Contents", "Verdict", "Our values"]
        paragraphs.append(markdown_table(header, _table_rows(chapter)))
    return "\n\n".join(paragraphs)


def _table_rows(chapter: ChapterResult) -> list[list[str]]:
    """Return a row for each of a paper's tables: its number, title, verdict and downloads."""
    name = chapter.paper.name
    rows = []
    for table in chapter.paper.tables:
        address = f"../notebooks/{name}.html#{table_anchor(name, table.number)}"
        verdict = chapter.record["tables"][str(table.number)]
        stem = f"tables/{name}_table_{table.number}"
        csv_link = _download_link(f"{stem}.csv", "CSV")
        latex_link = _download_link(f"{stem}.tex", "LaTeX")
        rows.append(
            [
                f'<a href="{address}">{table.number}</a>',
                greek(table.title),
                badge(verdict),
                f"{csv_link}, {latex_link}",
            ]
        )
    return rows


def notebook_links(names: Sequence[str]) -> str:
    """Return a sentence that offers each of the executed notebooks ``names`` for download."""
    links = ", ".join(_download_link(f"notebooks/{name}.ipynb", name) for name in names)
    return f"The executed notebooks, which run with version {__version__} of the package: {links}."


def _download_link(path: str, text: str) -> str:
    """Return the HTML link to the file at ``path`` within the site's folder ``downloads``."""
    return f'<a href="../downloads/{path}">{text}</a>'


def copy_downloads(site: Path, results: Path, notebooks: Path) -> None:
    """Copy the tables, the executed notebooks, the data and the ledger into the ``site``.

    They keep their plain names, so that the addresses stay the same from release to release.
    """
    downloads = site / "downloads"
    shutil.copytree(results / "tables", downloads / "tables")
    shutil.copytree(notebooks, downloads / "notebooks")
    data_folder = DATASETS[0].path.parent
    shutil.copytree(data_folder, downloads / "data", ignore=shutil.ignore_patterns("__*"))
    shutil.copy(results / "ledger.csv", downloads)
