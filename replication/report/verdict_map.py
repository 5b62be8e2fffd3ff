"""Every printed number of a paper as one square."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from replication.audit.printed import Table
from replication.audit.trials import NOT_SINGLED_OUT
from replication.audit.verdicts import GRADES, Audit, Entry
from replication.report.figures import INK, WIDTH, Picture, canvas
from replication.report.grades import NAMES, badge, tally
from replication.report.text import Markdown, greek
from replication.report.verdicts import layout, ours_as_shown, table_anchor

# Fill, marker and marker colour: no verdict is shown by colour alone.
LOOKS = {
    "firm": ("#6baed6", "", INK),
    "weak": ("#d4e6f4", "|", "#3d7fae"),
    "explained": ("#F0E442", ".", INK),
    "tentative": ("#faf6c4", "1", INK),
    "differs": ("#E69F00", "x", INK),
    "impossible": ("#7a2500", "+", "white"),
    "undefined": ("#d9d9d9", "_", INK),
}
# In squares: the least width of the map and of a title, and the gap between tables.
MAP_WIDTH = 76
TITLE_WIDTH = 24
GAP = 2
TITLE_HEIGHT = 4.5
SIDE = 0.92  # of a square, which leaves a line between neighbours
CORNERS = SIDE * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


@dataclass(frozen=True)
class Square:
    """A printed number, and its top left corner on the map."""

    entry: Entry
    x: float
    y: float


@dataclass(frozen=True)
class Squares:
    """What the page shows when a reader points at the map; see ``book/_static/map.js``."""

    paper: str
    squares: Sequence[Square]

    def for_page(self, figure: Figure) -> dict[str, Any]:
        # Labels and reasons recur hundreds of times, so each is stored once.
        texts: dict[str, int] = {}

        def index(text: str) -> int:
            return texts.setdefault(text, len(texts))

        rows = []
        for square in self.squares:
            entry = square.entry
            assert entry.printed is not None
            table, row, column = entry.cell
            words = [greek(row), greek(column), badge(entry.grade), entry.reason]
            numbers = [entry.printed.text, ours_as_shown(entry)]
            rows.append([square.x, square.y, table, *numbers, *map(index, words)])

        (axis,) = figure.axes
        to_figure = axis.transData + figure.transFigure.inverted()
        (left, top), (right, bottom) = to_figure.transform([(0, 0), (1, 1)])
        tables = {square.entry.cell.table for square in self.squares}
        return {
            "kind": "map",
            # As shares of the picture's width and height, from its top left corner.
            "origin": [round(left, 6), round(1 - top, 6)],
            "step": [round(right - left, 8), round(top - bottom, 8)],
            "anchors": {table: table_anchor(self.paper, table) for table in sorted(tables)},
            "texts": list(texts),
            "squares": rows,
        }


def _arranged(
    audit: Audit, tables: Sequence[Table]
) -> tuple[list[Square], list[tuple[float, float, str]], float]:
    """The squares, each table's title with its place, and the height of them all.

    Each table lies on its side, its rows running left to right.
    """
    squares: list[Square] = []
    titles: list[tuple[float, float, str]] = []
    left = 0
    top = 0.0
    depth = 0
    for one in tables:
        rows, columns, at = layout([e for e in audit.of_table(one.number) if e.printed])
        if not at:
            continue
        span = max(len(rows), TITLE_WIDTH)
        if left and left + span > MAP_WIDTH:
            left = 0
            top = top + depth + TITLE_HEIGHT
            depth = 0
        grade = audit.table_verdict(one.number).grade
        name = NOT_SINGLED_OUT if grade == "tentative" else grade
        titles.append((left, top - 0.8, f"Table {one.number}: {name}"))
        for (row, column), entry in at.items():
            squares.append(Square(entry, left + rows.index(row), top + columns.index(column)))
        left += span + GAP
        depth = max(depth, len(columns))
    return squares, titles, top + depth


def verdict_map(paper: str, audit: Audit, tables: Sequence[Table]) -> Picture | Markdown:
    squares, titles, height = _arranged(audit, tables)
    if not titles:
        return Markdown("")
    figure, axis = canvas(height=(height + TITLE_HEIGHT) * WIDTH / MAP_WIDTH + 0.85)
    places: dict[str, list[tuple[float, float]]] = {grade: [] for grade in GRADES}
    for square in squares:
        places[square.entry.grade].append((square.x, square.y))
    handles: dict[str, Any] = {}
    grades = audit.grades()
    for grade, (fill, marker, ink) in LOOKS.items():
        if not places[grade]:
            continue
        spots = np.array(places[grade])
        outlines: Any = spots[:, None] + CORNERS
        axis.add_collection(PolyCollection(outlines, facecolor=fill, linewidth=0))
        mark: dict[str, Any] = {
            "marker": marker,
            "color": ink,
            "linestyle": "none",
            "markeredgewidth": 0.5,
        }
        axis.plot(*(spots + SIDE / 2).T, markersize=2.4, **mark)
        name = f"{NAMES.get(grade, grade)} ({grades[grade]:,})"
        handles[name] = (Patch(color=fill), Line2D([], [], **mark))
    for title in titles:
        axis.text(*title, in_layout=False)
    axis.set(xlim=(0, MAP_WIDTH), ylim=(height + 0.5, 1 - TITLE_HEIGHT), aspect="equal")
    axis.set_axis_off()
    figure.legend(
        handles.values(),
        handles,
        loc="outside lower center",
        ncols=2,
        handler_map={tuple: HandlerTuple(ndivide=1)},
        handlelength=1,
    )
    return Picture(
        figure,
        "Every printed number is one square. Each table lies on its side, so a printed row is a "
        "column here.",
        f"A map of the paper's tables by verdict: {tally(grades)}.",
        "Blue means agreement. Misses that fill a stripe or a block point to a common "
        "cause, while chance would scatter them. The audit has each table in full.",
        Squares(paper, squares),
    )
