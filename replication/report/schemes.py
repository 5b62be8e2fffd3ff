"""A life test drawn as one line for each unit, which ends in what became of that unit."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from replication.arrays import Floats, Ints
from replication.report.figures import GREY, INK, MARKERS, ORANGE, Picture, canvas, points
from replication.samples import Sample

# Beyond this the lines would merge, so evenly spaced units stand for the rest.
MOST_LINES = 80
# However rare failures are, this many are drawn.
LEAST_LINES_OF_A_KIND = 15
MOST_CAUSES_SHOWN = len(MARKERS)
# More lines than this get smaller markers.
MOST_LINES_WITH_LARGE_MARKERS = 30
CUTOFF_NAME = "in the data only if failed by here"


class _Kind(IntEnum):
    """What was seen of a unit, in the order of `Sample.blocks`."""

    FAILED = 0
    RIGHT_CENSORED = 1
    LEFT_CENSORED = 2
    INTERVAL_CENSORED = 3


# From the top, the order of the units whose rows have the same time.
_ORDER_IN_A_TIE = [_Kind.LEFT_CENSORED, _Kind.FAILED, _Kind.INTERVAL_CENSORED, _Kind.RIGHT_CENSORED]


@dataclass(frozen=True)
class _Unit:
    """One line of the drawing."""

    kind: _Kind
    time: float
    upper: float  # the end of its interval if it has one, and otherwise ``time``
    cause: int  # its position in `Sample.causes`; 0 if causes are not shown
    entry: float  # the age at which it came under observation; -inf if it always was
    cutoff: float  # the age by which it had to fail to be in the data; inf if there is none


def scheme_picture(samples: dict[str, Sample], caption: str, height: float = 2.9) -> Picture:
    """Draw the samples side by side under their titles, with one legend. Heights are in inches."""
    figure, axes = canvas(1, len(samples), height)
    handles: dict[str, Line2D] = {}
    for axis, (title, sample) in zip(np.ravel(axes), samples.items(), strict=True):
        handles |= draw_scheme(axis, sample, title)
    handles = dict(sorted(handles.items()))
    legend = figure.legend(handles.values(), handles, loc="outside upper center", ncols=2)
    # The name of a cause is the user's text, and may hold dollar signs.
    for text in legend.get_texts():
        text.set_parse_math(False)
    described = "; ".join(sample.describe() for sample in samples.values())
    return Picture(figure, caption, f"One horizontal line for each unit on test: {described}.")


def draw_scheme(axis: Any, sample: Sample, title: str = "") -> dict[str, Line2D]:
    """Draw the first replication, and return the legend's entries by their names."""
    units = _units(sample)
    start = _start_of_axis(units)
    marker_size = 5 if len(units) <= MOST_LINES_WITH_LARGE_MARKERS else 3
    handles = {}
    for place, unit in enumerate(units, start=1):
        first_seen = max(start, unit.entry)
        # A left-censored unit may have failed at any time since it was first seen.
        last_seen_working = first_seen if unit.kind == _Kind.LEFT_CENSORED else unit.time
        axis.plot([first_seen, last_seen_working], [place, place], "-", color=GREY, lw=0.7)
        if unit.kind in (_Kind.LEFT_CENSORED, _Kind.INTERVAL_CENSORED):
            times = [last_seen_working, unit.upper]
        else:
            times = [unit.time]
        (outcome,) = axis.plot(times, [place] * len(times), **_outcome_style(unit, marker_size))
        handles[_outcome_name(unit, sample)] = outcome
        if np.isfinite(unit.cutoff):
            style = {"marker": "|", "linestyle": "none", "color": GREY, "ms": marker_size}
            (handles[CUTOFF_NAME],) = axis.plot([unit.cutoff], [place], **style)
    if sample.plan and np.isfinite(sample.plan.stop):
        axis.axvline(sample.plan.stop, color=GREY, linestyle=":", linewidth=1, zorder=0)
    axis.set(
        xlabel="time",
        ylabel=_what_lines_are(sample, len(units)),
        yticks=[],
        ylim=(len(units) + 1, 0),
        xlim=(start, None),
        title=title,
    )
    return handles


def _units(sample: Sample) -> list[_Unit]:
    """Return the units to draw from the first replication, sorted by covariates and then time."""
    blocks = sample.blocks
    # Each of these arrays has one element for each row of the sample.
    kind = np.repeat(list(_Kind), [len(rows) for rows in blocks])
    time = np.concatenate([rows.time[0] for rows in blocks])
    upper = np.concatenate([rows.upper[0] for rows in blocks])
    label = np.concatenate([rows.label for rows in blocks])
    if sample.is_weighted:
        count = np.ones(len(kind))
    else:
        count = np.concatenate([np.atleast_2d(rows.count)[0] for rows in blocks])
    cause = np.zeros(len(kind), dtype=int)
    if sample.cause is not None and _shows_causes(sample):
        cause[: len(sample.failed)] = sample.cause[0]
    entry_ages = {}
    if sample.entered:
        entry_ages = dict(zip(sample.entered.label, sample.entered.time[0], strict=True))
    cutoffs = {}
    if sample.truncated:
        entry_ages |= dict(zip(sample.truncated.label, sample.truncated.time[0], strict=True))
        cutoffs = dict(zip(sample.truncated.label, sample.truncated.upper[0], strict=True))

    covariates = np.vstack([rows.covariates for rows in blocks]).T
    rank_in_a_tie = np.argsort(_ORDER_IN_A_TIE)[kind]
    # The last key is the first by which lexsort sorts.
    order = np.lexsort((rank_in_a_tie, time, *covariates[::-1]))
    units = []
    for row in order[_rows_to_draw(kind[order], count[order])]:
        entry = entry_ages.get(label[row], -np.inf)
        cutoff = cutoffs.get(label[row], np.inf)
        units.append(_Unit(_Kind(kind[row]), time[row], upper[row], cause[row], entry, cutoff))
    return units


def _rows_to_draw(kind: Ints, count: Floats) -> list[int]:
    """Return the row of each line in ascending order, given each row's kind and count of units.

    Each kind gets its share of `MOST_LINES`, but at least `LEAST_LINES_OF_A_KIND`, and never more
    lines than it has units. Its lines are evenly spaced among those units.
    """
    drawn = []
    for one_kind in np.unique(kind):
        rows = np.flatnonzero(kind == one_kind)
        units_so_far = np.cumsum(count[rows])
        units = units_so_far[-1]
        share_of_lines = MOST_LINES * units / count.sum()
        lines = min(units, max(LEAST_LINES_OF_A_KIND, share_of_lines))
        ranks = np.linspace(0, units - 1, round(lines)).round()
        drawn += list(rows[np.searchsorted(units_so_far, ranks, side="right")])
    return sorted(drawn)


def _start_of_axis(units: list[_Unit]) -> float:
    """Return 0 or, if some time is negative, a tenth of the range before the earliest."""
    earliest = min(unit.time for unit in units)
    if earliest >= 0:
        return 0.0
    latest = max(unit.upper for unit in units)
    return earliest - 0.1 * (latest - earliest)


def _shows_causes(sample: Sample) -> bool:
    """Return whether the sample has causes, and few enough for each to have a marker."""
    return 0 < len(sample.causes) <= MOST_CAUSES_SHOWN


def _outcome_name(unit: _Unit, sample: Sample) -> str:
    """Return what the legend says became of the unit."""
    if unit.kind == _Kind.RIGHT_CENSORED:
        return "still working when last seen"
    if unit.kind != _Kind.FAILED:
        return "failed in this span"
    if _shows_causes(sample):
        return f"failed, cause {sample.causes[unit.cause]}"
    return "failed"


def _outcome_style(unit: _Unit, size: float) -> dict[str, Any]:
    """Return the style of a line's end: a hollow arrow, a bar, or the marker of its cause."""
    if unit.kind == _Kind.RIGHT_CENSORED:
        return {"marker": ">", "mec": INK, "mfc": "white", "linestyle": "none", "ms": size}
    if unit.kind != _Kind.FAILED:
        return {"color": ORANGE, "linewidth": 3, "linestyle": "-", "solid_capstyle": "butt"}
    return points(unit.cause, ms=size)


def _what_lines_are(sample: Sample, lines: int) -> str:
    """Return the label of the vertical axis, which says if the lines are not all the units."""
    if sample.is_weighted:
        return "row, of any weight"
    if lines == sample.n:
        return "unit"
    return f"{lines} of {sample.n:,} units"
