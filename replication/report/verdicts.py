"""The audit as the reader sees it: a map of all cells, and each table beside ours."""

from collections.abc import Sequence
from html import escape
from itertools import groupby
from math import isfinite
from typing import Any

from matplotlib.collections import PatchCollection
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from replication.audit.printed import SEPARATOR, Table
from replication.audit.verdicts import VERDICTS, Audit, Entry, TableVerdict
from replication.report.figures import INK, WIDTH, Picture, canvas
from replication.report.text import Html, fold, greek, listing, with_error

SIGNS = dict(zip(VERDICTS, "✓≈✗!∅", strict=True))
# Fill, marker and marker colour: no verdict is shown by colour alone.
LOOKS = {
    "reproduced": ("#9ecae1", "", INK),
    "explained": ("#F0E442", ".", INK),
    "differs": ("#E69F00", "x", INK),
    "impossible": ("#7a2500", "+", "white"),
    "undefined": ("#d9d9d9", "_", INK),
}
MAP_WIDTH = 76


def layout(entries: Sequence[Entry]) -> tuple[list[str], list[str], dict[tuple[str, str], Entry]]:
    """The rows and the columns in order, and the entry at each crossing."""
    at = {(entry.cell.row, entry.cell.column): entry for entry in entries}
    return list(dict.fromkeys(r for r, _ in at)), list(dict.fromkeys(c for _, c in at)), at


def tally(counts: dict[str, int]) -> str:
    words = {"differs": "differ"}
    return listing(
        f"{counts[v]:,} {words.get(v, v) if counts[v] > 1 else v}"
        for v in VERDICTS
        if counts.get(v)
    )


def verdict_map(audit: Audit, tables: Sequence[Table]) -> Picture:
    """Each table lies on its side, its rows running left to right."""
    spots: dict[str, list[tuple[float, float]]] = {verdict: [] for verdict in VERDICTS}
    titles, left, top, depth = [], 0, 0.0, 0
    for one in tables:
        rows, columns, at = layout([e for e in audit.of_table(one.number) if e.printed])
        if not at:
            continue
        span = max(len(rows), 17)
        if left and left + span > MAP_WIDTH:
            left, top, depth = 0, top + depth + 3.5, 0
        titles.append(
            (left, top - 0.5, f"Table {one.number}: {audit.table_verdict(one.number).verdict}")
        )
        for (row, column), entry in at.items():
            spots[entry.verdict].append((left + rows.index(row), top + columns.index(column)))
        left, depth = left + span + 3, max(depth, len(columns))
    figure, axis = canvas(height=(top + depth + 3) * WIDTH / MAP_WIDTH + 0.5)
    handles: dict[str, Any] = {}
    counts = audit.counts()
    for verdict, (fill, marker, ink) in LOOKS.items():
        if spots[verdict]:
            squares = [Rectangle(spot, 0.92, 0.92) for spot in spots[verdict]]
            axis.add_collection(PatchCollection(squares, facecolor=fill, linewidth=0))
            mark: dict[str, Any] = {
                "marker": marker,
                "color": ink,
                "linestyle": "none",
                "markeredgewidth": 0.6,
            }
            x, y = (
                [value + 0.46 for value in values] for values in zip(*spots[verdict], strict=True)
            )
            axis.plot(x, y, markersize=3, **mark)
            handles[f"{verdict} ({counts[verdict]:,})"] = (
                Patch(color=fill),
                Line2D([], [], **mark),
            )
    for title in titles:
        axis.text(*title, fontsize=9)
    axis.set(xlim=(0, MAP_WIDTH), ylim=(top + depth + 0.5, -2.5), aspect="equal")
    axis.set_axis_off()
    if handles:
        overlay = {tuple: HandlerTuple(ndivide=1)}
        figure.legend(
            handles.values(),
            handles,
            loc="outside lower center",
            ncols=5,
            handler_map=overlay,
            handlelength=1,
            columnspacing=1.2,
        )
    return Picture(
        figure,
        "Every printed number is one square. Each table lies on its side, so its rows run from "
        "left to right.",
        f"A map of the paper's tables by verdict: {tally(counts)}.",
    )


def table_summary(verdict: TableVerdict) -> str:
    if not verdict.size:
        return "The paper prints none of this run's settings, so there is nothing to judge."
    text = f"Of {verdict.size:,} numbers: {tally(verdict.counts)}."
    if verdict.expected_misses:
        text += (
            f" Chance alone would give {verdict.expected_misses:.1f} misses, and rarely more "
            f"than {verdict.allowed_misses}."
        )
    if verdict.tolerances:
        least, median, most = (f"±{width:.2g}".replace("e-0", "e-") for width in verdict.tolerances)
        text += (
            f" The tolerance is {least}."
            if least == most
            else f" Tolerances run from {least} to {most}, with median {median}."
        )
    if verdict.failed_fits:
        return (
            f"{text} Up to {verdict.failed_fits:,} of a cell's replications had no estimate and "
            "are left out."
        )
    return f"{text} No fit failed." if verdict.expected_misses else text


def audited_table(paper: str, one: Table, audit: Audit) -> Html:
    """The table's verdict, then the whole table folded, in the paper's layout."""
    verdict, anchor = audit.table_verdict(one.number), f"{paper}-table-{one.number}"
    signs = " &nbsp; ".join(f"{SIGNS[v]}&nbsp;{v}" for v in VERDICTS if verdict.counts[v])
    key = (
        '<p class="key">Each cell has the printed number, and under it ours, with its Monte Carlo '
        "error in the last digits in brackets. A third line, in italics, is the value under a "
        f"deviation. {signs}</p>"
    )
    entries = audit.of_table(one.number)
    whole = fold(
        f"Table {one.number} in full, printed beside ours", key + _grid(entries, one.in_blocks)
    )
    return Html(
        f'<div class="audited" id="{anchor}"><p><a href="#{anchor}"><b>Table {one.number}</b></a>, '
        f"{escape(greek(one.title))}: {badge(verdict.verdict)}<br>{table_summary(verdict)}</p>"
        f"{whole if entries else ''}</div>"
    )


def unprinted_tables(audit: Audit, tables: Sequence[Table]) -> Html:
    """Our values in settings that belong to none of the paper's tables."""
    others = {entry.cell.table for entry in audit.entries} - {one.number for one in tables}
    grids = "".join(_grid(audit.of_table(number), in_blocks=True) for number in sorted(others))
    return Html(fold("Settings that the paper does not print", grids) if grids else "")


def _grid(entries: Sequence[Entry], in_blocks: bool) -> str:
    rows, columns, at = layout(entries)
    body, block = [], None
    for row in rows:
        parts = [escape(greek(part)) for part in row.split(SEPARATOR)]
        if in_blocks and parts[0] != block:
            block = parts[0]
            body.append(
                f'<tr class="block"><th colspan="{len(columns) + 1}"><span>{block}</span></th></tr>'
            )
        cells = "".join(_cell(at.get((row, column))) for column in columns)
        body.append(f'<tr><th scope="row">{"<br>".join(parts[in_blocks:])}</th>{cells}</tr>')
    lines = "\n".join(body)
    return (
        f'<div class="scroll" tabindex="0"><table class="audit"><thead>{_header(columns)}</thead>'
        f"<tbody>\n{lines}</tbody></table></div>"
    )


def badge(verdict: str) -> str:
    return f'<span class="verdict {verdict}">{SIGNS.get(verdict, "")}&nbsp;{verdict}</span>'


def _header(columns: Sequence[str]) -> str:
    paths = [column.split(SEPARATOR) for column in columns]
    depth = max(map(len, paths), default=0)
    padded = [path + [""] * (depth - len(path)) for path in paths]
    lines = []
    for level in range(depth):
        runs = groupby(path[: level + 1] for path in padded)
        cells = [
            f'<th colspan="{len(list(run))}">{escape(greek(key[-1]))}</th>' for key, run in runs
        ]
        lines.append(f"<tr><th></th>{''.join(cells)}</tr>")
    return "".join(lines)


def _cell(entry: Entry | None) -> str:
    if entry is None:
        return "<td></td>"
    if entry.printed is None:
        return f"<td>not printed<br>{with_error(entry.ours)}</td>"
    decimals = min(entry.printed.decimals, 6)
    lines = [
        f"{escape(entry.printed.text)} {SIGNS[entry.verdict]}",
        with_error(entry.ours, decimals),
    ]
    if isfinite(entry.reconstructed):
        lines.append(f"<i>{entry.reconstructed:.{decimals}f}</i>")
    why = (
        f' title="{escape(entry.reason)}"' if entry.verdict not in ("reproduced", "differs") else ""
    )
    return f'<td class="{entry.verdict}"{why}>{"<br>".join(lines)}</td>'


def deviation_list(audit: Audit, tables: Sequence[int]) -> Html:
    """Every deviation that was run on these tables (by default, on any), whether or not it fits."""
    items = []
    for trial in audit.trials:
        if tables and next(iter(trial.deviation.values)).table not in tables:
            continue
        outcome = (
            "Accepted" if trial.is_accepted else "Rejected" if trial.is_needed else "Not needed"
        )
        gaps = ""
        if isfinite(trial.gap):
            gaps = (
                f" The typical gap goes from {trial.ours_gap:.1f} standard errors to "
                f"{trial.gap:.1f}."
            )
        items.append(
            f"<li><b>{escape(greek(trial.deviation.name))}.</b> "
            f"{escape(greek(trial.deviation.description))}"
            f"<br><i>{outcome}:</i> of {trial.cells:,} "
            "numbers, "
            f"{trial.ours_agreeing:,} agree with ours and {trial.agreeing:,} with this.{gaps}</li>"
        )
    return Html(f'<ul class="deviations">{"".join(items)}</ul>')
