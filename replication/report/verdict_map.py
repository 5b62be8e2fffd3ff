"""Every printed number of a paper as one square, coloured and marked by its grade.

The tables are set like words on a page: from left to right, and then on a new line. Places are
measured in squares, from the top left corner, with ``y`` growing downward.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from replication.audit.printed import Table
from replication.audit.trials import NOT_SINGLED_OUT
from replication.audit.verdicts import Audit, Entry
from replication.report.figures import INK, WIDTH, Picture, canvas
from replication.report.grades import badge, name_of, tally
from replication.report.table_layout import TableLayout
from replication.report.text import Markdown, greek
from replication.report.verdicts import ours_as_shown, table_anchor


class Look(NamedTuple):
    """How the squares of one grade are drawn. No verdict is shown by colour alone."""

    fill: str
    marker: str
    marker_colour: str = INK


LOOKS = {
    "firm": Look("#6baed6", ""),
    "weak": Look("#d4e6f4", "|", "#3d7fae"),
    "explained": Look("#F0E442", "."),
    "tentative": Look("#faf6c4", "1"),
    "differs": Look("#E69F00", "x"),
    "impossible": Look("#7a2500", "+", "white"),
    "undefined": Look("#d9d9d9", "_"),
}
# In squares: the width of the map, the least width of a title, and the gap between tables.
MAP_WIDTH = 76
TITLE_WIDTH = 24
GAP = 2
# In squares: the space between two lines of tables, and how far a title stands above its table.
TITLE_HEIGHT = 4.5
TITLE_RISE = 0.8
LEGEND_HEIGHT = 0.85  # in inches
SIDE = 0.92  # of a square, which leaves a line between neighbours
CORNERS = SIDE * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


class _Title(NamedTuple):
    """A table's title, and the place where it starts."""

    x: float
    y: float
    text: str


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
        """Return each square's place, numbers and words, and where the map lies in the picture."""
        # Labels and reasons recur hundreds of times, so each is stored once.
        texts: dict[str, int] = {}

        def index(text: str) -> int:
            return texts.setdefault(text, len(texts))

        records = []
        for square in self.squares:
            entry = square.entry
            assert entry.printed is not None
            table, row, column = entry.cell
            numbers = [entry.printed.text, ours_as_shown(entry)]
            words = [greek(row), greek(column), badge(entry.grade), entry.reason]
            records.append([square.x, square.y, table, *numbers, *map(index, words)])

        # The corners of the first square, as shares of the figure from its bottom left.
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
            "squares": records,
        }


class _Arrangement(NamedTuple):
    """Everything that stands on the map, and the height of it all in squares."""

    squares: list[Square]
    titles: list[_Title]
    height: float


def verdict_map(paper: str, audit: Audit, tables: Sequence[Table]) -> Picture | Markdown:
    """Draw the map of these tables, or return empty text if the run has no printed number."""
    squares, titles, height = _arrange(audit, tables)
    if not titles:
        return Markdown("")
    figure, axis = canvas(height=(height + TITLE_HEIGHT) * WIDTH / MAP_WIDTH + LEGEND_HEIGHT)
    counts = audit.grades()
    by_grade: dict[str, list[Square]] = {grade: [] for grade in LOOKS}
    for square in squares:
        by_grade[square.entry.grade].append(square)
    handles: dict[str, Any] = {}
    for grade, of_grade in by_grade.items():
        if of_grade:
            name = f"{name_of(grade)} ({counts[grade]:,})"
            handles[name] = _draw_squares(axis, of_grade, LOOKS[grade])
    for title in titles:
        axis.text(title.x, title.y, title.text, in_layout=False)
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
        caption="Every printed number is one square. Each table lies on its side, so a printed row "
        "is a column here.",
        alt=f"A map of the paper's tables by verdict: {tally(counts)}.",
        reading="Blue means agreement. Misses that fill a stripe or a block point to a common "
        "cause, while chance would scatter them. The audit has each table in full.",
        controls=Squares(paper, squares),
    )


def _arrange(audit: Audit, tables: Sequence[Table]) -> _Arrangement:
    """Place each table on its side, so that its rows run from left to right."""
    squares = []
    titles = []
    left = 0
    top = 0.0
    line_height = 0
    for table in tables:
        entries = [entry for entry in audit.of_table(table.number) if entry.printed]
        if not entries:
            continue
        layout = TableLayout(entries)
        width = max(len(layout.rows), TITLE_WIDTH)
        if left > 0 and left + width > MAP_WIDTH:
            left = 0
            top = top + line_height + TITLE_HEIGHT
            line_height = 0
        grade = audit.table_verdict(table.number).grade
        verdict = NOT_SINGLED_OUT if grade == "tentative" else grade
        titles.append(_Title(left, top - TITLE_RISE, f"Table {table.number}: {verdict}"))
        for entry in entries:
            x = left + layout.rows.index(entry.cell.row)
            y = top + layout.columns.index(entry.cell.column)
            squares.append(Square(entry, x, y))
        left += width + GAP
        line_height = max(line_height, len(layout.columns))
    return _Arrangement(squares, titles, height=top + line_height)


def _draw_squares(axis: Any, squares: Sequence[Square], look: Look) -> tuple[Patch, Line2D]:
    """Draw squares of one grade, and return the fill and the marker that its legend overlays."""
    top_left = np.array([(square.x, square.y) for square in squares])
    outlines: Any = top_left[:, None] + CORNERS  # (squares, 4, 2)
    axis.add_collection(PolyCollection(outlines, facecolor=look.fill, linewidth=0))
    marker_style: dict[str, Any] = {
        "marker": look.marker,
        "color": look.marker_colour,
        "linestyle": "none",
        "markeredgewidth": 0.5,
    }
    centres = top_left + SIDE / 2
    axis.plot(centres[:, 0], centres[:, 1], markersize=2.4, **marker_style)
    return Patch(color=look.fill), Line2D([], [], **marker_style)
