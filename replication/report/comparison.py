"""Figures that set printed numbers against computed ones.

Each function gives a list, which is empty if the run has nothing to put in the figure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite
from typing import Any

import numpy as np

from replication.audit.printed import Cell, Selector
from replication.audit.verdicts import Audit
from replication.report.figures import REFERENCE, Picture, canvas, legend_above, points
from replication.report.text import listing, out_of

# Each series' name, then its value in each cell.
Series = Mapping[str, Mapping[Cell, float]]


def comparison(
    audit: Audit,
    panels: Mapping[str, Selector],
    series: Mapping[str, Selector],
    caption: str,
    log: Sequence[str] = (),
) -> list[Picture]:
    """Printed against ours, with one panel for each kind of number."""
    ours = {n: {e.cell: e.ours.value for e in audit.select(keep)} for n, keep in series.items()}
    pictures = _scatter(audit, panels, ours, "ours", caption, log)
    shares = []
    for title, keep in panels.items():
        if entries := audit.select(keep):
            agreeing = sum(entry.verdict == "reproduced" for entry in entries)
            shares.append(f"{out_of(agreeing, len(entries), 'number')} under “{title}”")
    reading = f"Equal numbers lie on the diagonal. Within their tolerance, {listing(shares)} agree."
    return [replace(picture, reading=reading) for picture in pictures]


def reconstructed(
    audit: Audit,
    deviations: Sequence[str],
    panels: Mapping[str, Selector],
    caption: str,
    log: Sequence[str] = (),
    rejected_too: bool = False,
) -> list[Picture]:
    """Printed against the values with and without the accepted ones of these deviations."""
    trials = audit.trials_of(deviations)
    ours = {entry.cell: entry.ours for entry in audit.entries}
    changed = {}
    without = {}
    for deviation in (trial.deviation for trial in trials if rejected_too or trial.is_accepted):
        for cell in deviation.values.keys() & ours:
            changed[cell] = deviation.values[cell].value
            without[cell] = deviation.without.get(cell, ours[cell]).value
    series = {"reconstructed": changed, "without the change": without}
    reading = "Where the reconstruction fits, its circles lie along the diagonal."
    if any(map(isfinite, without.values())):
        reading += " The squares show the same numbers without the change."
    pictures = _scatter(audit, panels, series, "computed", caption, log)
    return [replace(picture, reading=reading) for picture in pictures]


def _scatter(
    audit: Audit,
    panels: Mapping[str, Selector],
    series: Series,
    x_label: str,
    caption: str,
    log: Sequence[str],
) -> list[Picture]:
    drawn = {}
    for title, keep in panels.items():
        pairs = {
            name: [
                (x, entry.printed.value)
                for entry in audit.select(keep)
                if entry.printed and isfinite(x := values.get(entry.cell, np.nan))
                if title not in log or min(x, entry.printed.value) > 0
            ]
            for name, values in series.items()
        }
        if any(pairs.values()):
            drawn[title] = pairs
    if not drawn:
        return []
    rows = -(-len(drawn) // 2)
    columns = min(len(drawn), 2)
    figure, axes = canvas(rows, columns, 0.4 + 2.4 * rows)
    axes = np.ravel(axes)
    for axis, (title, pairs) in zip(axes, drawn.items(), strict=False):
        _panel(axis, pairs, title in log)
        axis.set(title=title, xlabel=x_label, ylabel="printed")
    for axis in axes[len(drawn) :]:
        axis.set_axis_off()
    legend_above(figure, max(axes, key=lambda axis: len(axis.lines)))
    alt = f"Scatter plots of printed against computed values for: {'; '.join(drawn)}."
    return [Picture(figure, caption, alt)]


def _panel(axis: Any, series: Mapping[str, Sequence[tuple[float, float]]], log: bool) -> None:
    for index, (name, pairs) in enumerate(series.items()):
        if pairs:
            style = points(index, mfc="none", markeredgewidth=0.9, zorder=9 - index)
            axis.plot(*np.transpose(pairs), label=name, **style)
    if log:
        axis.set(xscale="log", yscale="log")
        axis.xaxis.set_minor_formatter("")
        axis.yaxis.set_minor_formatter("")
    ends = [*axis.get_xlim(), *axis.get_ylim()]
    axis.plot([min(ends), max(ends)], [min(ends), max(ends)], **REFERENCE)
