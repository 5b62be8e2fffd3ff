"""Figures that set printed numbers against ours."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from replication.audit.printed import Selector
from replication.audit.verdicts import Audit, Entry
from replication.report.figures import REFERENCE, Picture, canvas, legend_above, points


def printed_against_ours(
    axis: Any, series: Mapping[str, Sequence[Entry]], log: bool = False
) -> None:
    for index, (name, entries) in enumerate(series.items()):
        pairs = [(e.ours.value, e.printed.value) for e in entries if e.printed]
        x, y = np.reshape([pair for pair in pairs if not log or min(pair) > 0], (-1, 2)).T
        axis.plot(x, y, label=name, **points(index, mfc="none", markeredgewidth=0.9))
    axis.set(xlabel="ours", ylabel="printed")
    if not any(np.isfinite(drawn.get_xydata()).all(axis=1).any() for drawn in axis.lines):
        axis.text(
            0.5, 0.5, "none of these settings\nis printed", ha="center", transform=axis.transAxes
        )
        return
    if log:
        axis.set(xscale="log", yscale="log")
        axis.xaxis.set_minor_formatter("")
        axis.yaxis.set_minor_formatter("")
    ends = [*axis.get_xlim(), *axis.get_ylim()]
    axis.plot([min(ends), max(ends)], [min(ends), max(ends)], **REFERENCE)


def comparison(
    audit: Audit,
    panels: Mapping[str, Selector],
    series: Mapping[str, Selector],
    caption: str,
    log: Sequence[str] = (),
) -> Picture | None:
    """One panel for each kind of number, with the diagonal on which agreement lies.

    There is no figure if the paper prints none of this run's settings.
    """
    if not any(map(audit.select, panels.values())):
        return None
    rows = -(-len(panels) // 2)
    figure, axes = canvas(rows, 2, 0.4 + 2.4 * rows)
    for axis, (title, in_panel) in zip(axes, panels.items(), strict=False):
        entries = audit.select(in_panel)
        chosen = {name: [e for e in entries if keep(e.cell)] for name, keep in series.items()}
        printed_against_ours(axis, chosen, title in log)
        axis.set_title(title)
    legend_above(figure, axes[0])
    alt = f"Scatter plots of printed against recomputed values for: {'; '.join(panels)}."
    return Picture(figure, caption, alt)
