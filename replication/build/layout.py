"""From an executed notebook to the page that the book shows.

A notebook must run from top to bottom and read well in JupyterLab. Whatever only a page can do
is done here, on a copy.
"""

import json
import re
from base64 import b64decode
from html import escape
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output

from replication.papers import all_papers
from replication.report.figures import CONTROLS
from replication.report.text import SKIPS_SECTION

Cells = list[NotebookNode]
LIFT, HERE = "lift-", "here-"  # tags: the cell lift-NAME takes the place of here-NAME
FOLD = "fold"  # the tag of a heading whose section is folded
EQUATION = re.compile(r"\$\$\n((?:(?!\$\$).)*?)\s*\\tag\{(\w+)\}\n\$\$", re.DOTALL)
# A number in brackets, unless it is in maths or code.
MENTION = re.compile(r"\$\$.*?\$\$|\$[^$]*\$|`[^`]*`|\(([A-Z]\d+)\)", re.DOTALL)
SOURCE = re.compile(r"\[([^\]]+)\]\(\.\./book/bibliography\.md#(\w+)\)")
OTHER_PAGE = re.compile(r"\[([^\]]+)\]\([\w./]+\.(?:md|ipynb)(?:#[\w-]+)?\)")


def write_page(
    name: str, executed: Path, target: Path, alone: bool = False, live: bool = False
) -> None:
    """A page that stands ``alone`` keeps only the text of its links to the book's other pages.

    A ``live`` page links to its notebook in JupyterLite.
    """
    notebook = nbformat.read(executed, as_version=4)
    paper = all_papers().get(name)
    notebook.cells = without_skipped_sections(lifted(notebook.cells))
    if live:
        title, rest = notebook.cells[0].source.split("\n", maxsplit=1)
        notebook.cells[0].source = f"{title}\n\n{live_link(name)}\n{rest}"
    number_figures(notebook.cells, name, paper.letter if paper else "", target.parent)
    link_equations(notebook.cells, name)
    notebook.cells = with_folded_sections(with_hidden_code_joined(notebook.cells))
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = OTHER_PAGE.sub(r"\1", cell.source) if alone else cited(cell.source)
    nbformat.write(notebook, target)


def live_link(name: str) -> str:
    link = f'<a href="../live/lab/index.html?path={name}.ipynb">Run in your browser</a>'
    promise = "<span>Nothing is installed, and no file of yours leaves your machine.</span>"
    return f'<p class="run-live screen">{link} {promise}</p>'


def cited(text: str) -> str:
    """A link to a key of the bibliography becomes a citation, which the build then checks."""
    return SOURCE.sub(r"\1&nbsp;{cite:p}`\2`", text)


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
    start = 0
    skipped_level = 0
    for cell in cells:
        if level := _heading_level(cell):
            skipped_level *= level > skipped_level
            start = len(kept)
        if not skipped_level:
            kept.append(cell)
            notes = (output.get("metadata", {}) for output in cell.get("outputs", ()))
            if any(note.get("text/markdown", {}).get(SKIPS_SECTION) for note in notes):
                skipped_level = _heading_level(kept[start])
                kept = kept[:start]
    return kept


def with_folded_sections(cells: Cells) -> Cells:
    """A heading that is tagged ``fold`` becomes a fold, which ends at the next heading."""
    kept: Cells = []
    is_open = False
    for cell in cells:
        if is_open and _heading_level(cell):
            kept.append(new_markdown_cell("</details>"))
            is_open = False
        if FOLD in cell.metadata.get("tags", ()):
            title = escape(cell.source.lstrip("# "))
            kept.append(new_markdown_cell(f'<details class="aside"><summary>{title}</summary>'))
            is_open = True
        else:
            kept.append(cell)
    if is_open:
        kept.append(new_markdown_cell("</details>"))
    return kept


def with_hidden_code_joined(cells: Cells) -> Cells:
    """Folded code cells with no output between them share one fold."""
    kept: Cells = []
    for cell in cells:
        if kept and _is_hidden_code(cell) and _is_hidden_code(kept[-1]) and not kept[-1].outputs:
            cell.source = f"{kept.pop().source}\n\n\n{cell.source}"
        kept.append(cell)
    return kept


def _is_hidden_code(cell: NotebookNode) -> bool:
    tags = cell.metadata.get("tags", ())
    # The parameters keep a fold of their own, to which the text refers.
    return "hide-input" in tags and not any(tag.endswith("parameters") for tag in tags)


def _heading_level(cell: NotebookNode) -> int:
    is_prose = cell.cell_type == "markdown"
    return len(cell.source) - len(cell.source.lstrip("#")) if is_prose else 0


def figure_anchor(page: str, number: str) -> str:
    return f"{page}-figure-{number}".lower().replace("_", "-")


def figure_markup(page: str, number: str, image: str, alt: str, caption: str) -> str:
    anchor = figure_anchor(page, number)
    return (
        f":::{{figure}} {image}\n:name: {anchor}\n:alt: {json.dumps(alt, ensure_ascii=False)}\n\n"
        f'<a class="number" href="#{anchor}">Figure {number}.</a> {caption}\n:::'
    )


def number_figures(cells: Cells, page: str, letter: str, folder: Path) -> None:
    """A `Picture` leaves an image and then its caption. Together they become one figure."""
    numbers = (f"{letter}{number}" for number in count(1))
    for cell in cells:
        outputs = []
        remaining = iter(cell.get("outputs", ()))
        for output in remaining:
            metadata = output.get("metadata", {})
            if not (alt := metadata.get("image/png", {}).get("alt")):
                outputs.append(output)
                continue
            number = next(numbers)
            file = f"{page}-{number}.png".lower()
            (folder / file).write_bytes(b64decode(output.data["image/png"]))
            caption = next(remaining)
            text = caption.data["text/markdown"]
            caption.data["text/markdown"] = figure_markup(page, number, file, alt, text)
            outputs.append(caption)
            if CONTROLS in metadata:
                outputs.append(_controls(figure_anchor(page, number), metadata[CONTROLS]))
        if outputs:
            cell.outputs = outputs


def _controls(anchor: str, data: str) -> NotebookNode:
    """The data with which a script of the page brings the figure to life."""
    # No text in the data may end the element.
    safe = data.replace("</", "<\\/").replace("<!", "\\u003c!")
    attributes = f'data-controls="{json.loads(data)["kind"]}" data-figure="{anchor}"'
    markup = f'<script type="application/json" {attributes}>{safe}</script>'
    return new_output("display_data", {"text/html": markup})


def link_equations(cells: Cells, page: str) -> None:
    r"""Each ``\tag`` becomes an anchor, and each mention of it in any prose a link."""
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
    for output in (output for cell in cells for output in cell.get("outputs", ())):
        if text := output.get("data", {}).get("text/markdown"):
            output.data["text/markdown"] = MENTION.sub(link, text)
