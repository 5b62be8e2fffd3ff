"""From an executed notebook to the page that the book shows.

A notebook must run from top to bottom and read well in JupyterLab. Whatever only a page can do
is done here, on a copy. ``book/extending.md`` lists the marks by which a notebook asks for it.
"""

import json
import re
from base64 import b64decode
from collections.abc import Mapping, Sequence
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
# The cell that is tagged lift-NAME takes the place of the one that is tagged here-NAME.
LIFT = "lift-"
HERE = "here-"
# The tag of a heading whose section is folded.
FOLD = "fold"
# A displayed equation that ends in \tag{T1}.
EQUATION = re.compile(
    r"\$\$\n(?P<formula>(?:(?!\$\$).)*?)\s*\\tag\{(?P<number>\w+)\}\n\$\$", re.DOTALL
)
# An equation's number in brackets. Maths and code match first, so that numbers in them do not.
MENTION = re.compile(r"\$\$.*?\$\$|\$[^$]*\$|`[^`]*`|\((?P<number>[A-Z]\d+)\)", re.DOTALL)
# A link to an entry of the bibliography, with its text and its key.
SOURCE = re.compile(r"\[([^\]]+)\]\(\.\./book/bibliography\.md#(\w+)\)")
# A link to another page of the book, with its text.
OTHER_PAGE = re.compile(r"\[([^\]]+)\]\([\w./]+\.(?:md|ipynb)(?:#[\w-]+)?\)")


def write_page(
    name: str, executed: Path, target: Path, alone: bool = False, live: bool = False
) -> None:
    """Write the page of the ``executed`` notebook to ``target``, with its figures beside it.

    A page that stands ``alone`` keeps only the text of its links to the book's other pages.
    A ``live`` page links to its notebook in JupyterLite.
    """
    notebook = nbformat.read(executed, as_version=4)
    cells = lifted(notebook.cells)
    cells = without_skipped_sections(cells)
    if live:
        title, rest = cells[0].source.split("\n", maxsplit=1)
        cells[0].source = f"{title}\n\n{live_link(name)}\n{rest}"

    paper = all_papers().get(name)
    letter = paper.letter if paper else ""
    number_figures(cells, name, letter, target.parent)
    link_equations(cells, name)

    cells = with_hidden_code_joined(cells)
    cells = with_folded_sections(cells)
    for cell in _prose(cells):
        if alone:
            cell.source = OTHER_PAGE.sub(r"\1", cell.source)
        else:
            cell.source = cited(cell.source)
    notebook.cells = cells
    nbformat.write(notebook, target)


def live_link(name: str) -> str:
    """Return the HTML paragraph that links a page to its notebook in JupyterLite."""
    link = f'<a href="../live/lab/index.html?path={name}.ipynb">Run in your browser</a>'
    promise = "<span>Nothing is installed, and no file of yours leaves your machine.</span>"
    return f'<p class="run-live screen">{link} {promise}</p>'


def cited(text: str) -> str:
    """Return ``text`` with each link to the bibliography as a citation, which the build checks."""
    return SOURCE.sub(r"\1&nbsp;{cite:p}`\2`", text)


def tags_of(cell: NotebookNode) -> Sequence[str]:
    """Return the tags of a cell, which may have none."""
    return cell.metadata.get("tags", ())


def _prose(cells: Cells) -> Cells:
    """Return the Markdown cells."""
    return [cell for cell in cells if cell.cell_type == "markdown"]


def _heading_level(cell: NotebookNode) -> int:
    """Return the number of # signs with which a Markdown cell opens, and 0 for any other cell."""
    if cell.cell_type != "markdown":
        return 0
    return len(cell.source) - len(cell.source.lstrip("#"))


def _anchor(page: str, kind: str, number: str) -> str:
    """Return the HTML id of a figure or an equation, such as ``skew-normal-figure-n2``."""
    return f"{page}-{kind}-{number}".lower().replace("_", "-")


# The order of the cells, and their folds


def lifted(cells: Cells) -> Cells:
    """Return the cells with each ``lift-NAME`` in the place of its ``here-NAME``.

    So what must be computed late, such as the verdict, is moved to where it is read.
    """
    moving = {}
    staying = []
    for cell in cells:
        name = _name_in_tag(cell, LIFT)
        if name:
            moving[name] = cell
        else:
            staying.append(cell)

    arranged = []
    for cell in staying:
        name = _name_in_tag(cell, HERE)
        arranged.append(moving[name] if name else cell)
    return arranged


def _name_in_tag(cell: NotebookNode, prefix: str) -> str | None:
    """Return what follows ``prefix`` in the cell's first tag that has it, or None."""
    for tag in tags_of(cell):
        if tag.startswith(prefix):
            return tag.removeprefix(prefix)
    return None


def without_skipped_sections(cells: Cells) -> Cells:
    """Return the cells without any section, or its subsections, about settings that were not run.

    Such a section has an output of `section_needs`.
    """
    kept: Cells = []
    section_start = 0  # the index in ``kept`` of the latest heading
    skipped_level = 0  # the level of the section that is being left out, or 0
    for cell in cells:
        level = _heading_level(cell)
        if level:
            section_start = len(kept)
            if level <= skipped_level:
                skipped_level = 0
        if skipped_level:
            continue
        kept.append(cell)
        if _skips_its_section(cell):
            skipped_level = _heading_level(kept[section_start])
            del kept[section_start:]
    return kept


def _skips_its_section(cell: NotebookNode) -> bool:
    """Return whether an output of the cell asks for its section to be left out."""
    for output in cell.get("outputs", ()):
        markdown_metadata = output.get("metadata", {}).get("text/markdown", {})
        if markdown_metadata.get(SKIPS_SECTION):
            return True
    return False


def with_folded_sections(cells: Cells) -> Cells:
    """Return the cells with each heading tagged ``fold`` as a fold, up to the next heading."""
    kept: Cells = []
    is_in_fold = False
    for cell in cells:
        if is_in_fold and _heading_level(cell):
            kept.append(new_markdown_cell("</details>"))
            is_in_fold = False
        if FOLD in tags_of(cell):
            title = escape(cell.source.lstrip("# "))
            kept.append(new_markdown_cell(f'<details class="aside"><summary>{title}</summary>'))
            is_in_fold = True
        else:
            kept.append(cell)
    if is_in_fold:
        kept.append(new_markdown_cell("</details>"))
    return kept


def with_hidden_code_joined(cells: Cells) -> Cells:
    """Return the cells with folded code joined into one fold, where no output stands between."""
    kept: Cells = []
    for cell in cells:
        follows_silent_code = kept and _is_hidden_code(kept[-1]) and not kept[-1].outputs
        if follows_silent_code and _is_hidden_code(cell):
            previous = kept.pop()
            cell.source = f"{previous.source}\n\n\n{cell.source}"
        kept.append(cell)
    return kept


def _is_hidden_code(cell: NotebookNode) -> bool:
    """Return whether the cell's code is folded, and may share its fold with a neighbour."""
    tags = tags_of(cell)
    # The parameters keep a fold of their own, to which the text refers.
    holds_parameters = any(tag.endswith("parameters") for tag in tags)
    return "hide-input" in tags and not holds_parameters


# Figures


def figure_markup(page: str, number: str, image: str, alt: str, caption: str) -> str:
    """Return the MyST directive of a figure, whose caption opens with its number as a link."""
    anchor = _anchor(page, "figure", number)
    quoted_alt = json.dumps(alt, ensure_ascii=False)
    return (
        f":::{{figure}} {image}\n:name: {anchor}\n:alt: {quoted_alt}\n\n"
        f'<a class="number" href="#{anchor}">Figure {number}.</a> {caption}\n:::'
    )


def number_figures(cells: Cells, page: str, letter: str, folder: Path) -> None:
    """Turn each `Picture` into a numbered figure, in place, and write its image to ``folder``.

    A picture leaves two outputs: an image with alt text, and then its caption. The numbers are
    ``letter`` followed by 1, 2 and so on.
    """
    numbers = (f"{letter}{number}" for number in count(1))
    for cell in cells:
        outputs = []
        remaining = iter(cell.get("outputs", ()))
        for output in remaining:
            if _alt_text(output):
                caption = next(remaining)
                outputs += _figure_outputs(output, caption, page, next(numbers), folder)
            else:
                outputs.append(output)
        if outputs:
            cell.outputs = outputs


def _alt_text(output: NotebookNode) -> str:
    """Return the alt text of an output that is a picture's image, and "" for any other output."""
    image_metadata = output.get("metadata", {}).get("image/png", {})
    return image_metadata.get("alt", "")


def _figure_outputs(
    image: NotebookNode, caption: NotebookNode, page: str, number: str, folder: Path
) -> list[NotebookNode]:
    """Write a picture's ``image`` to ``folder``, and return the outputs that show its figure."""
    file = f"{page}-{number}.png".lower()
    (folder / file).write_bytes(b64decode(image.data["image/png"]))
    caption_text = caption.data["text/markdown"]
    markup = figure_markup(page, number, file, _alt_text(image), caption_text)
    caption.data["text/markdown"] = markup
    if CONTROLS not in image.metadata:
        return [caption]
    return [caption, _controls(_anchor(page, "figure", number), image.metadata[CONTROLS])]


def _controls(anchor: str, data: str) -> NotebookNode:
    """Return an output with the JSON ``data`` from which a script makes a figure interactive."""
    kind = json.loads(data)["kind"]
    # No text in the data may end the element.
    safe_data = data.replace("</", "<\\/").replace("<!", "\\u003c!")
    attributes = f'data-controls="{kind}" data-figure="{anchor}"'
    markup = f'<script type="application/json" {attributes}>{safe_data}</script>'
    return new_output("display_data", {"text/html": markup})


# Equations


def link_equations(cells: Cells, page: str) -> None:
    r"""Make each ``\tag`` an anchor, and each mention of its number a link, in place.

    Mentions are linked both in Markdown cells and in the prose that code has computed.
    """
    anchors = {}
    for cell in _prose(cells):
        for equation in EQUATION.finditer(cell.source):
            anchors[equation["number"]] = _anchor(page, "equation", equation["number"])

    for cell in _prose(cells):
        cell.source = _with_mentions_linked(cell.source, anchors)
        cell.source = _with_equations_anchored(cell.source, anchors)
    for cell in cells:
        for output in cell.get("outputs", ()):
            text = output.get("data", {}).get("text/markdown")
            if text:
                output.data["text/markdown"] = _with_mentions_linked(text, anchors)


def _with_mentions_linked(text: str, anchors: Mapping[str, str]) -> str:
    """Return ``text`` with a link around each "(T1)" whose number is among the ``anchors``."""

    def link(mention: re.Match[str]) -> str:
        anchor = anchors.get(mention["number"])
        return f'<a href="#{anchor}">{mention.group()}</a>' if anchor else mention.group()

    return MENTION.sub(link, text)


def _with_equations_anchored(text: str, anchors: Mapping[str, str]) -> str:
    """Return ``text`` with each tagged equation in a box that holds its anchor and its number."""

    def box(equation: re.Match[str]) -> str:
        number = equation["number"]
        anchor = anchors[number]
        # Outside the formula, the number stays in sight while a long one scrolls.
        return (
            f'<div class="equation" id="{anchor}">\n\n$$\n{equation["formula"]}\n$$\n\n'
            f'<div class="number"><a href="#{anchor}">({number})</a></div></div>'
        )

    return EQUATION.sub(box, text)
