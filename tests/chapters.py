"""Run a chapter's notebook in this process, as a reader would after editing it."""

import ast
import re
from contextlib import redirect_stdout
from dataclasses import dataclass
from io import StringIO

import nbformat
from bs4 import BeautifulSoup
from IPython.core.formatters import DisplayFormatter
from nbformat.v4 import new_output

from replication.build import layout, sources
from replication.report.figures import Picture
from replication.report.text import say

FORMATTER = DisplayFormatter()
# What a sentence looks like when it speaks of something that the run did not have.
EMPTY_PHRASES = re.compile(
    r"(?<![.\d])0 of\b|\bof (the |its )?0\b(?!\.)|\ball 0\b|"
    r"\b(\d+) of the \2\b|\b0 (numbers|rows|schemes)|"
    r"\bnan\b|not computed|rows: none|\b1 (rows|cases|schemes)|\{\}"
)


class Names(dict):
    def __repr__(self):
        # Otherwise a failing test would print every fit, and wait for its intervals.
        return "<the notebook's variables>"


@dataclass(repr=False)
class Run:
    names: dict  # the notebook's variables at the end
    page: str  # the prose and the outputs that the book would show
    objections: int  # checks that failed, as they may once an estimator is changed
    shown: dict  # the code of each cell, and the objects that it showed

    @property
    def audit(self):
        return self.names["chapter"].audit


def run(name, edit=None, **parameters):
    """``edit`` is a piece of a visible cell, and what to put in its place."""
    cells, objections = nbformat.read(sources.notebook_path(name), 4).cells, 0
    code = [cell for cell in cells if cell.cell_type == "code"]
    if edit:
        (cell,) = (cell for cell in code if edit[0] in cell.source)
        assert not {"hide-input", "remove-input"} & set(cell.metadata.get("tags", ()))
        cell.source = cell.source.replace(*edit)
    shown, outputs = [], {}
    names = Names(__name__="__main__", display=lambda *values: shown.extend(values))
    for cell in code:
        tags, printed = cell.metadata.get("tags", ()), StringIO()
        try:
            with redirect_stdout(printed):
                shown.append(_execute(cell.source, names))
        except AssertionError:
            if "raises-exception" not in tags:
                raise
            objections += 1
        if "parameters" in tags:
            names |= {"jobs": 1} | parameters
        cell.outputs = [_output(value) for value in shown if value is not None]
        if printed.getvalue():
            cell.outputs.insert(0, new_output("display_data", {"text/plain": printed.getvalue()}))
        outputs[cell.source] = [value for value in shown if value is not None]
        shown.clear()
    kept = layout.without_skipped_sections(layout.lifted(cells))
    page = "\n\n".join(text for cell in kept for text in _texts(cell))
    return Run(names, page, objections, outputs)


def _execute(source, names):
    *body, last = ast.parse(source).body
    if not isinstance(last, ast.Expr):
        return exec(source, names)
    exec(compile(ast.Module(body, []), "<cell>", "exec"), names)
    return eval(compile(ast.Expression(last.value), "<cell>", "eval"), names)


def _output(value):
    if isinstance(value, Picture):
        value.figure.draw_without_rendering()
        text = f"Figure: {value.caption} {value.alt}\n\n{say(value.reading).source}"
        return new_output("display_data", {"text/markdown": text})
    data, metadata = FORMATTER.format(value, include=["text/markdown", "text/html", "text/plain"])
    return new_output("display_data", data, metadata=metadata)


def _texts(cell):
    if {"remove-cell", "remove-output"} & set(cell.metadata.get("tags", ())):
        return []
    if cell.cell_type == "markdown":
        return [cell.source]
    return [
        BeautifulSoup(data["text/html"], "html.parser").get_text(" ")
        if "text/html" in data
        else data.get("text/markdown", data.get("text/plain"))
        for data in (output.data for output in cell.outputs)
    ]
