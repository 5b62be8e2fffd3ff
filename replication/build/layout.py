"""From an executed notebook to the page that the book shows.

A notebook must run from top to bottom and read well in JupyterLab. Whatever only a page can do
is done here, on a copy.
"""

import json
import re
from base64 import b64decode
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from replication.papers import all_papers
from replication.report.text import SKIPS_SECTION

Cells = list[NotebookNode]
LIFT, HERE = "lift-", "here-"  # tags: the cell lift-NAME takes the place of here-NAME
EQUATION = re.compile(r"\$\$\n((?:(?!\$\$).)*?)\s*\\tag\{(\w+)\}\n\$\$", re.DOTALL)
# A number in brackets, unless it is in maths or code.
MENTION = re.compile(r"\$\$.*?\$\$|\$[^$]*\$|`[^`]*`|\(([A-Z]\d+)\)", re.DOTALL)
OTHER_PAGE = re.compile(r"\[([^\]]+)\]\([\w./]+\.(?:md|ipynb)(?:#[\w-]+)?\)")


def write_page(name: str, executed: Path, target: Path, alone: bool = False) -> None:
    """A page that stands ``alone`` keeps only the text of its links to the book's other pages."""
    notebook, paper = nbformat.read(executed, as_version=4), all_papers().get(name)
    notebook.cells = without_skipped_sections(lifted(notebook.cells))
    number_figures(notebook.cells, name, paper.letter if paper else "", target.parent)
    link_equations(notebook.cells, name)
    for cell in notebook.cells:
        if alone and cell.cell_type == "markdown":
            cell.source = OTHER_PAGE.sub(r"\1", cell.source)
    nbformat.write(notebook, target)


def _tagged(cell: NotebookNode, prefix: str) -> str | None:
    tags = cell.metadata.get("tags", ())
    return next((tag.removeprefix(prefix) for tag in tags if tag.startswith(prefix)), None)


def lifted(cells: Cells) -> Cells:
    """What must be computed late, such as the verdict, is moved to where it is read."""
    moving = {key: cell for cell in cells if (key := _tagged(cell, LIFT))}
    return [
        moving[key] if (key := _tagged(cell, HERE)) else cell
        for cell in cells
        if not _tagged(cell, LIFT)
    ]


def without_skipped_sections(cells: Cells) -> Cells:
    """A section about settings that were not run is left out, with its subsections."""
    kept: Cells = []
    start, skipped_level = 0, 0
    for cell in cells:
        if level := _heading_level(cell):
            skipped_level *= level > skipped_level
            start = len(kept)
        if not skipped_level:
            kept.append(cell)
            notes = (output.get("metadata", {}) for output in cell.get("outputs", ()))
            if any(note.get("text/markdown", {}).get(SKIPS_SECTION) for note in notes):
                skipped_level, kept = _heading_level(kept[start]), kept[:start]
    return kept


def _heading_level(cell: NotebookNode) -> int:
    is_prose = cell.cell_type == "markdown"
    return len(cell.source) - len(cell.source.lstrip("#")) if is_prose else 0


def figure_markup(page: str, number: str, image: str, alt: str, caption: str) -> str:
    anchor = f"{page}-figure-{number}".lower().replace("_", "-")
    return (
        f":::{{figure}} {image}\n:name: {anchor}\n:alt: {json.dumps(alt, ensure_ascii=False)}\n\n"
        f'<a class="number" href="#{anchor}">Figure {number}.</a> {caption}\n:::'
    )


def number_figures(cells: Cells, page: str, letter: str, folder: Path) -> None:
    """A `Picture` leaves an image and then its caption. Together they become one figure."""
    numbers = (f"{letter}{number}" for number in count(1))
    for cell in cells:
        outputs, remaining = [], iter(cell.get("outputs", ()))
        for output in remaining:
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                number, image, output = next(numbers), output.data["image/png"], next(remaining)
                file, caption = f"{page}-{number}.png".lower(), output.data["text/markdown"]
                (folder / file).write_bytes(b64decode(image))
                output.data["text/markdown"] = figure_markup(page, number, file, alt, caption)
            outputs.append(output)
        if outputs:
            cell.outputs = outputs


def link_equations(cells: Cells, page: str) -> None:
    r"""Each ``\tag`` becomes an anchor, and each mention of it in the prose a link."""
    prose = [cell for cell in cells if cell.cell_type == "markdown"]
    anchors = {
        number: f"{page}-equation-{number}".lower().replace("_", "-")
        for cell in prose
        for _, number in EQUATION.findall(cell.source)
    }

    def link(found: re.Match[str]) -> str:
        return f'<a href="#{anchors[found[1]]}">{found[0]}</a>' if found[1] in anchors else found[0]

    def numbered(found: re.Match[str]) -> str:
        # Outside the formula, the number stays in sight while a long one scrolls.
        anchor = anchors[found[2]]
        return (
            f'<div class="equation" id="{anchor}">\n\n$$\n{found[1]}\n$$\n\n'
            f'<div class="number"><a href="#{anchor}">({found[2]})</a></div></div>'
        )

    for cell in prose:
        cell.source = EQUATION.sub(numbered, MENTION.sub(link, cell.source))
