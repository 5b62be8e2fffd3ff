"""From a notebook of the book to its copy for the browser."""

import posixpath
import re

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from replication.build.notebooks import defaults, parameters_cell
from replication.build.sources import notebook_path
from replication.papers import all_papers

KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
LINK_TO_PAGE = re.compile(r"\]\(\.\./(?P<page>book/\w+)\.md(?P<fragment>#[\w-]+)?\)")
LINK_TO_HEADING = re.compile(r"\]\(#(?P<anchor>[\w-]+)\)")
HEADING = re.compile(r"^#+ (.+)$", re.MULTILINE)
# A command after a colon, and the sentences on its options and on where it writes.
COMMAND_LINE = re.compile(r":\n\n```\nreplication run .*?`_build/runs/\w+`\.", re.DOTALL)


def for_browser(name: str) -> NotebookNode:
    """Return the notebook without outputs, at a small size, and with a note on how to run it."""
    notebook = nbformat.read(notebook_path(name), as_version=4)
    notebook.metadata.kernelspec = KERNEL
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    headings = HEADING.findall(prose)
    for cell in notebook.cells:
        cell.source = with_working_links(cell.source, headings)
        if cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None

    parameters = parameters_cell(notebook)
    parameters.source = _with_browser_settings(name, parameters.source)
    parameters.metadata.pop("jupyter", None)  # which folds it

    # A template opens with its command line, which is of no use here.
    notebook.cells[0].source = COMMAND_LINE.sub(".", notebook.cells[0].source)
    notebook.cells.insert(1, new_markdown_cell(_note(name), id="in-browser"))
    return notebook


def with_working_links(text: str, headings: list[str]) -> str:
    """Return ``text`` with links that work in JupyterLite, to pages and to its own ``headings``.

    JupyterLab takes a relative address for one of its own files. So an address here starts at
    the top of the book, and ``links.js`` puts in front of it where the book is served.
    """
    # Unlike the book, JupyterLab keeps a heading's capitals and punctuation in its anchor.
    lab_anchors = {}
    for heading in headings:
        book_anchor = re.sub(r"\W+", "-", heading.lower())
        lab_anchors[book_anchor] = heading.replace(" ", "-")

    def to_page(link: re.Match[str]) -> str:
        """Return the end of a link to a page, with the address of the built page."""
        page = link["page"]
        fragment = link["fragment"] or ""
        # Sphinx numbers the bibliography's anchors, and does not keep their keys.
        if posixpath.basename(page) == "bibliography":
            fragment = ""
        return f"](/{page}.html{fragment})"

    def to_heading(link: re.Match[str]) -> str:
        """Return the end of a link to a heading, with JupyterLab's anchor."""
        anchor = link["anchor"]
        return f"](#{lab_anchors.get(anchor, anchor)})"

    text = LINK_TO_PAGE.sub(to_page, text)
    return LINK_TO_HEADING.sub(to_heading, text)


def _with_browser_settings(name: str, source: str) -> str:
    """Return the ``source`` of the parameters' cell, with the settings that suit a browser.

    A browser has one worker and no cluster, and its results must be saved to be had.
    """
    lines = {
        "jobs": "jobs = 1  # a browser has one worker",
        "output": f'output = "results/{name}"  # a folder in the list of files',
    }
    paper = all_papers().get(name)
    if paper:
        full = defaults(name)["replications"]
        lines["replications"] = f"replications = {paper.in_browser:_}  # {full:_} for the full run"
    for key, line in lines.items():
        source = re.sub(rf"^{key} = .*$", line, source, flags=re.MULTILINE)
    return source


def _note(name: str) -> str:
    """Return the Markdown that tells the reader how to run the notebook ``name`` in a browser."""
    steps = [
        "To start, open the menu *Run* and choose *Run All Cells*. It takes about a minute, and "
        "longer on a first visit."
    ]
    paper = all_papers().get(name)
    if paper:
        full = defaults(name)["replications"]
        steps.append(
            f"This is a small run, of {paper.in_browser:,} replications. For the "
            f"book's own numbers, set `replications = {full:_}` in the next cell, and allow "
            "several minutes."
        )
    if "data" in defaults(name):
        steps.append(
            "For your own data, drag a CSV or xlsx file into the list of files, or use the arrow "
            'above that list. Then put its name in the next cell, as in `data = "lives.csv"`, '
            "and run all cells. [Data files](/book/files.html) describes the columns. **The file "
            "never leaves your machine:** it is kept and analysed in this browser."
        )
    steps.append(
        f"The results go to the folder `results/{name}` in the list of files. To keep one, "
        "right-click it and choose *Download*."
    )
    steps.append(
        "Click a grey line of code, or a button that says *cells hidden*, to unfold it. "
        "[In your browser](/book/browser.html) says more."
    )
    items = "\n".join(f"> - {step}" for step in steps)
    return f"> **This notebook runs in your browser.**\n>\n{items}"
