"""A life test drawn as one line for each unit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from replication.report.figures import COLOURS, GREY, INK, MARKERS, ORANGE, Picture, canvas
from replication.samples import Sample

# Beyond this the lines would merge, so evenly spaced units stand for the rest.
MOST_LINES = 80
# However rare failures are, this many are drawn.
LEAST_LINES_OF_A_KIND = 15
MOST_CAUSES_SHOWN = len(MARKERS)


@dataclass(frozen=True)
class _Unit:
    kind: int  # position in Sample.blocks
    time: float
    upper: float
    cause: int
    entry: float


def _units(sample: Sample) -> list[_Unit]:
    blocks = sample.blocks
    kind = np.repeat(np.arange(4), [len(rows) for rows in blocks])
    time, upper = (
        np.concatenate([getattr(rows, end)[0] for rows in blocks]) for end in ("time", "upper")
    )
    count = np.concatenate([np.atleast_2d(rows.count)[0] for rows in blocks])
    count = np.ones(len(count)) if sample.is_weighted else count
    late = sample.entered
    ages = dict(zip(late.label, late.time[0], strict=True)) if late else {}
    label = np.concatenate([rows.label for rows in blocks])
    cause = np.zeros(len(kind), dtype=int)
    if sample.cause is not None and len(sample.causes) <= MOST_CAUSES_SHOWN:
        cause[: len(sample.failed)] = sample.cause[0]
    levels = np.vstack([rows.covariates for rows in blocks]).T
    order = np.lexsort((np.array([1, 3, 0, 2])[kind], time, *levels[::-1]))
    places = []
    for own in (np.flatnonzero(kind[order] == one) for one in np.unique(kind)):
        totals = np.cumsum(count[order[own]])
        lines = min(totals[-1], max(LEAST_LINES_OF_A_KIND, MOST_LINES * totals[-1] / count.sum()))
        ranks = np.linspace(0, totals[-1] - 1, round(lines)).round()
        places += list(own[np.searchsorted(totals, ranks, side="right")])
    chosen = order[sorted(places)]
    return [
        _Unit(kind[i], time[i], upper[i], cause[i], ages.get(label[i], -np.inf)) for i in chosen
    ]


def draw_scheme(axis: Any, sample: Sample, title: str = "") -> dict[str, Line2D]:
    """Draw the first replication. Returns the legend's entries."""
    units = _units(sample)
    key = {}
    earliest = min(unit.time for unit in units)
    latest = max(unit.upper for unit in units)
    start = min(0.0, earliest - 0.1 * (latest - earliest)) if earliest < 0 else 0.0
    size = 5 if len(units) <= 30 else 3
    for place, unit in enumerate(units, start=1):
        watched = max(start, unit.entry)
        axis.plot(
            [watched, watched if unit.kind == 2 else unit.time],
            [place] * 2,
            "-",
            color=GREY,
            lw=0.7,
        )
        style: dict[str, Any]
        if unit.kind >= 2:
            name = "failed in this span"
            ends = [watched if unit.kind == 2 else unit.time, unit.upper]
            style = {"color": ORANGE, "linewidth": 3, "linestyle": "-", "solid_capstyle": "butt"}
        elif unit.kind == 1:
            name = "still working when last seen"
            ends = [unit.time]
            style = {"marker": ">", "mec": INK, "mfc": "white", "linestyle": "none", "ms": size}
        else:
            name = (
                f"failed, cause {sample.causes[unit.cause]}"
                if 0 < len(sample.causes) <= MOST_CAUSES_SHOWN
                else "failed"
            )
            ends = [unit.time]
            look = unit.cause % len(MARKERS)
            style = {
                "marker": MARKERS[look],
                "color": COLOURS[look],
                "linestyle": "none",
                "ms": size,
            }
        (key[name],) = axis.plot(ends, [place] * len(ends), **style)
    if sample.plan and np.isfinite(sample.plan.stop):
        axis.axvline(sample.plan.stop, color=GREY, linestyle=":", linewidth=1, zorder=0)
    shown = "unit" if len(units) == sample.n else f"{len(units)} of {sample.n:,} units"
    shown = "row, of any weight" if sample.is_weighted else shown
    axis.set(
        xlabel="time",
        ylabel=shown,
        yticks=[],
        ylim=(len(units) + 1, 0),
        xlim=(start, None),
        title=title,
    )
    return key


def scheme_picture(samples: dict[str, Sample], caption: str, height: float = 2.9) -> Picture:
    figure, axes = canvas(1, len(samples), height)
    key: dict[str, Line2D] = {}
    for axis, (title, sample) in zip(np.ravel(axes), samples.items(), strict=True):
        key |= draw_scheme(axis, sample, title)
    key = dict(sorted(key.items()))
    legend = figure.legend(key.values(), key, loc="outside upper center", ncols=2)
    for text in legend.get_texts():
        text.set_parse_math(False)
    described = "; ".join(sample.describe() for sample in samples.values())
    return Picture(figure, caption, f"One horizontal line for each unit on test: {described}.")
