"""Figures that set printed numbers against computed ones.

Each public function gives a list, which is empty if the run has nothing to put in the figure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, isfinite, nan
from typing import Any, NamedTuple

import numpy as np

from replication.audit.printed import Cell, Selector
from replication.audit.verdicts import Audit, Entry
from replication.report.figures import REFERENCE, Picture, canvas, legend_above, points
from replication.report.text import listing, out_of

MOST_PANELS_ACROSS = 2

# Each series' name, then its computed value in each cell.
Series = Mapping[str, Mapping[Cell, float]]


class _Point(NamedTuple):
    """One number's place in a panel, across and upward."""

    computed: float
    printed: float


def comparison(
    audit: Audit,
    panels: Mapping[str, Selector],
    series: Mapping[str, Selector],
    caption: str,
    log: Sequence[str] = (),
) -> list[Picture]:
    """Plot the printed numbers against ours, with one panel for each kind of number.

    ``panels`` and ``series`` select the cells of each panel and of each marker, by name. ``log``
    names the panels whose axes are logarithmic.
    """
    ours = {}
    for name, keep in series.items():
        ours[name] = {entry.cell: entry.ours.value for entry in audit.select(keep)}
    shares = []
    for title, keep in panels.items():
        entries = audit.select(keep)
        if entries:
            agreeing = sum(entry.verdict == "reproduced" for entry in entries)
            shares.append(f"{out_of(agreeing, len(entries), 'number')} under “{title}”")
    reading = f"Equal numbers lie on the diagonal. Within their tolerance, {listing(shares)} agree."
    pictures = _scatter(audit, panels, ours, "ours", caption, log)
    return [replace(picture, reading=reading) for picture in pictures]


def reconstructed(
    audit: Audit,
    deviations: Sequence[str],
    panels: Mapping[str, Selector],
    caption: str,
    log: Sequence[str] = (),
    rejected_too: bool = False,
) -> list[Picture]:
    """Plot the printed numbers against the values with and without these deviations.

    Only the accepted ones are drawn, unless ``rejected_too``. ``panels`` and ``log`` are as in
    `comparison`.
    """
    trials = [trial for trial in audit.trials_of(deviations) if rejected_too or trial.is_accepted]
    ours = {entry.cell: entry.ours for entry in audit.entries}
    changed = {}
    without = {}
    for trial in trials:
        deviation = trial.deviation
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
    """Return a figure of the panels that have a point, or no figure if none has."""
    drawn = {}
    for title, keep in panels.items():
        entries = audit.select(keep)
        panel = {name: _points(entries, values, title in log) for name, values in series.items()}
        if any(panel.values()):
            drawn[title] = panel
    if not drawn:
        return []

    rows = ceil(len(drawn) / MOST_PANELS_ACROSS)
    columns = min(len(drawn), MOST_PANELS_ACROSS)
    figure, axes = canvas(rows, columns, height=0.4 + 2.4 * rows)
    axes = np.ravel(axes)
    for axis, (title, panel) in zip(axes, drawn.items(), strict=False):
        _draw_panel(axis, panel, title in log)
        axis.set(title=title, xlabel=x_label, ylabel="printed")
    for unused in axes[len(drawn) :]:
        unused.set_axis_off()
    with_most_series = max(axes, key=lambda axis: len(axis.lines))
    legend_above(figure, with_most_series)
    alt = f"Scatter plots of printed against computed values for: {'; '.join(drawn)}."
    return [Picture(figure, caption, alt)]


def _points(entries: Sequence[Entry], values: Mapping[Cell, float], is_log: bool) -> list[_Point]:
    """Return the points of one series in one panel. Logarithmic axes take only positive ones."""
    found = []
    for entry in entries:
        computed = values.get(entry.cell, nan)
        if entry.printed is None or not isfinite(computed):
            continue
        point = _Point(computed, entry.printed.value)
        if not is_log or min(point) > 0:
            found.append(point)
    return found


def _draw_panel(axis: Any, series: Mapping[str, Sequence[_Point]], is_log: bool) -> None:
    """Draw each series in hollow markers, with the first on top, and then the diagonal."""
    for index, (name, of_series) in enumerate(series.items()):
        if of_series:
            computed, printed = np.transpose(of_series)
            style = points(index, mfc="none", markeredgewidth=0.9, zorder=9 - index)
            axis.plot(computed, printed, label=name, **style)
    if is_log:
        axis.set(xscale="log", yscale="log")
        axis.xaxis.set_minor_formatter("")
        axis.yaxis.set_minor_formatter("")
    limits = [*axis.get_xlim(), *axis.get_ylim()]
    diagonal = [min(limits), max(limits)]
    axis.plot(diagonal, diagonal, **REFERENCE)
