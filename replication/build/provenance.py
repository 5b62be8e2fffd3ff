"""Where each number came from, and the files that readers can download."""

import os
import platform
import shutil
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from replication import __version__
from replication.build.guides import markdown_table
from replication.datasets import DATASETS
from replication.papers.paper import Paper
from replication.report.grades import badge
from replication.report.text import greek
from replication.report.verdicts import table_anchor

PACKAGES = ("numpy", "scipy", "sympy", "matplotlib", "joblib", "papermill", "jupyter-book")
Records = Sequence[tuple[Paper, Mapping[str, Any]]]


def runs(records: Records, seconds: Mapping[str, float], quick: bool) -> str:
    rows = [
        [
            f"[{paper.title}](/notebooks/{paper.name}.ipynb)",
            record["seed"],
            f"{record['replications']:,}",
            f"{seconds[paper.name]:.0f}",
        ]
        for paper, record in records
    ]
    machine = f"{platform.system()} {platform.machine()} with {os.cpu_count()} cores"
    return (
        f"This is a **{'quick' if quick else 'full'} run of version {__version__}**, made on "
        f"{machine}. Chapters run side by side, so their seconds overlap.\n\n"
        + markdown_table(["Chapter", "Seed", "Replications a cell", "Seconds"], rows)
    )


def packages() -> str:
    return (
        ", ".join(
            [
                f"Python {platform.python_version()}",
                *(f"{name} {version(name)}" for name in PACKAGES),
            ]
        )
        + "."
    )


def _download(path: str, text: str) -> str:
    return f'<a href="../downloads/{path}">{text}</a>'


def datasets() -> str:
    return "\n\n".join(
        f"**{data.title}** ({_download(f'data/{data.file}', data.file)}).<br>"
        f"*Source:* {data.source}<br>*Rights:* {data.rights}"
        for data in DATASETS
    )


def tables(records: Records) -> str:
    sections = []
    for paper, record in records:
        page = f"../notebooks/{paper.name}.html"
        rows = [
            [
                f'<a href="{page}#{table_anchor(paper.name, table.number)}">{table.number}</a>',
                greek(table.title),
                badge(record["tables"][str(table.number)]),
                ", ".join(
                    _download(f"tables/{paper.name}_table_{table.number}.{end}", name)
                    for end, name in (("csv", "CSV"), ("tex", "LaTeX"))
                ),
            ]
            for table in paper.tables
        ]
        sections += [
            f"**{paper.title}**, in `replication/papers/{paper.name}/`:",
            markdown_table(["Table", "Contents", "Verdict", "Our values"], rows),
        ]
    return "\n\n".join(sections)


def notebook_links(names: Sequence[str]) -> str:
    return (
        f"The executed notebooks, which run with version {__version__} of the package: "
        + ", ".join(_download(f"notebooks/{name}.ipynb", name) for name in names)
        + "."
    )


def copy_downloads(site: Path, results: Path, notebooks: Path) -> None:
    """Under plain names, so that the addresses stay the same from release to release."""
    downloads = site / "downloads"
    shutil.copytree(results / "tables", downloads / "tables")
    shutil.copytree(notebooks, downloads / "notebooks")
    shutil.copytree(
        DATASETS[0].path.parent, downloads / "data", ignore=shutil.ignore_patterns("__*")
    )
    shutil.copy(results / "ledger.csv", downloads)
