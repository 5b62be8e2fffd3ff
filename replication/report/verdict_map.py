"""Every printed number of a paper as one square."""

from collections.abc import Sequence
from typing import Any

from matplotlib.collections import PatchCollection
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from replication.audit.printed import Table
from replication.audit.trials import NOT_SINGLED_OUT
from replication.audit.verdicts import GRADES, Audit
from replication.report.figures import INK, WIDTH, Picture, canvas
from replication.report.grades import NAMES, tally
from replication.report.text import Markdown
from replication.report.verdicts import layout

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
MAP_WIDTH, TITLE_WIDTH, GAP = 76, 24, 2
TITLE_HEIGHT = 4.5


def verdict_map(audit: Audit, tables: Sequence[Table]) -> Picture | Markdown:
    """Each table lies on its side, its rows running left to right."""
    spots: dict[str, list[tuple[float, float]]] = {grade: [] for grade in GRADES}
    titles, left, top, depth = [], 0, 0.0, 0
    for one in tables:
        rows, columns, at = layout([e for e in audit.of_table(one.number) if e.printed])
        if not at:
            continue
        span = max(len(rows), TITLE_WIDTH)
        if left and left + span > MAP_WIDTH:
            left, top, depth = 0, top + depth + TITLE_HEIGHT, 0
        grade = audit.table_verdict(one.number).grade
        name = NOT_SINGLED_OUT if grade == "tentative" else grade
        titles.append((left, top - 0.8, f"Table {one.number}: {name}"))
        for (row, column), entry in at.items():
            spots[entry.grade].append((left + rows.index(row), top + columns.index(column)))
        left, depth = left + span + GAP, max(depth, len(columns))
    if not titles:
        return Markdown("")
    figure, axis = canvas(height=(top + depth + TITLE_HEIGHT) * WIDTH / MAP_WIDTH + 0.85)
    handles: dict[str, Any] = {}
    grades = audit.grades()
    for grade, (fill, marker, ink) in LOOKS.items():
        if spots[grade]:
            squares = [Rectangle(spot, 0.92, 0.92) for spot in spots[grade]]
            axis.add_collection(PatchCollection(squares, facecolor=fill, linewidth=0))
            mark: dict[str, Any] = {
                "marker": marker,
                "color": ink,
                "linestyle": "none",
                "markeredgewidth": 0.5,
            }
            x, y = ([v + 0.46 for v in values] for values in zip(*spots[grade], strict=True))
            axis.plot(x, y, markersize=2.4, **mark)
            name = f"{NAMES.get(grade, grade)} ({grades[grade]:,})"
            handles[name] = (Patch(color=fill), Line2D([], [], **mark))
    for title in titles:
        axis.text(*title, in_layout=False)
    axis.set(xlim=(0, MAP_WIDTH), ylim=(top + depth + 0.5, 1 - TITLE_HEIGHT), aspect="equal")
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
    )
