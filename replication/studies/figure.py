"""A study as a figure, with a row of panels for each target and a column for each measure.

In a panel, each scheme has a band of height 1, with the first at the top. Each method and kind of
interval is a series, which has one point in each band.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from replication.report.figures import REFERENCE, WIDTH, points
from replication.report.text import greek
from replication.simulation.measures import Value
from replication.studies.design import Design
from replication.studies.outcomes import Place

AXIS_LABELS = {"bias": "bias", "mse": "MSE", "coverage": "coverage"}
# A bar reaches this many Monte Carlo errors to either side of its point.
ERRORS_PER_BAR = 2
# The points of a scheme are spread over this share of its band.
USED_SHARE_OF_BAND = 0.7
# A longer label of a scheme loses its middle.
LONGEST_LABEL = 24

# Sizes in inches. A row of panels needs a margin for its title and its axis.
FIGURE_WIDTH = 1.15 * WIDTH
LEGEND_HEIGHT = 0.5
PANEL_MARGIN = 0.75
SERIES_HEIGHT = 0.08
LEAST_BAND_HEIGHT = 0.2


class Series(NamedTuple):
    """A method with one kind of interval, or with "" if it has none."""

    method: str
    kind: str
    # A method's bias and MSE are the same for every kind, so only its first series shows them.
    is_first_of_method: bool

    @property
    def label(self) -> str:
        """The series' entry in the legend."""
        return f"{self.method}, {self.kind}" if self.kind else self.method


def draw(figure: Any, designs: Mapping[str, Design], values: Mapping[Place, Value]) -> Any:
    """Draw the study on an empty figure, or on a new one if that is None, and return it."""
    schemes = list(designs)
    level = designs[schemes[0]].level
    targets = list(dict.fromkeys(place.parameter for place in values))
    measured = {place.measure for place in values}
    measures = [measure for measure in AXIS_LABELS if measure in measured]
    all_series = _all_series(designs)
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained")
    band_height = max(LEAST_BAND_HEIGHT, SERIES_HEIGHT * len(all_series))
    row_height = PANEL_MARGIN + len(schemes) * band_height
    figure.set_size_inches(FIGURE_WIDTH, LEGEND_HEIGHT + row_height * len(targets))
    axes = figure.subplots(len(targets), len(measures), sharey=True, squeeze=False)

    handles: dict[str, Any] = {}
    for row_of_axes, target in zip(axes, targets, strict=True):
        for axis, measure in zip(row_of_axes, measures, strict=True):
            handles |= _draw_panel(axis, values, schemes, all_series, target, measure)
            ideal = level if measure == "coverage" else 0
            axis.axvline(ideal, **REFERENCE)
            _label_measure(axis, measure)
        _label_row(row_of_axes[0], target, schemes)
    legend = figure.legend(handles.values(), handles, loc="outside upper center", ncols=3)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _all_series(designs: Mapping[str, Design]) -> list[Series]:
    """Return a series for each method and each kind of interval that it has under any scheme."""
    all_series = []
    for method in next(iter(designs.values())).methods:
        kinds = [kind for design in designs.values() for kind in design.kinds[method]]
        distinct = list(dict.fromkeys(kinds)) or [""]
        all_series += [Series(method, kind, kind == distinct[0]) for kind in distinct]
    return all_series


def _draw_panel(
    axis: Any,
    values: Mapping[Place, Value],
    schemes: list[str],
    all_series: list[Series],
    target: str,
    measure: str,
) -> dict[str, Any]:
    """Draw one measure of one target, and return each series' handle for the legend."""
    missing = Value(np.nan, np.nan)
    handles = {}
    for index, series in enumerate(all_series):
        if measure == "coverage":
            kind = series.kind
        elif series.is_first_of_method:
            kind = ""
        else:
            continue
        places = [Place(scheme, series.method, target, measure, kind) for scheme in schemes]
        shown = [values.get(place, missing) for place in places]
        x = _without_infinities([value.value for value in shown])
        reach = _without_infinities([ERRORS_PER_BAR * value.mcse for value in shown])
        share_of_band = (index + 0.5) / len(all_series)
        y = np.arange(len(schemes)) + USED_SHARE_OF_BAND * (share_of_band - 0.5)
        style = points(index, markersize=3.5, elinewidth=0.8)
        handles[series.label] = axis.errorbar(x, y, xerr=reach, **style)
    return handles


def _without_infinities(numbers: list[float]) -> np.ndarray:
    """Return the numbers with NaN, which is not drawn, in the place of plus infinity."""
    return np.nan_to_num(numbers, nan=np.nan, posinf=np.nan)


def _label_measure(axis: Any, measure: str) -> None:
    """Label the horizontal axis, with few and short numbers because the panel is narrow."""
    axis.set_xlabel(AXIS_LABELS[measure])
    axis.locator_params("x", nbins=2)
    axis.ticklabel_format(axis="x", scilimits=(-3, 4))


def _label_row(axis: Any, target: str, schemes: list[str]) -> None:
    """Name the target and the schemes on a row's first panel. No label is read as mathematics."""
    axis.set_title(greek(target), loc="left", parse_math=False)
    labels = [_shortened(scheme) for scheme in schemes]
    axis.set_yticks(range(len(schemes)), labels, parse_math=False, fontsize="small")
    axis.set_ylim(len(schemes) - 0.5, -0.5)


def _shortened(label: str) -> str:
    """Return the label, with an ellipsis for its middle if it is too long."""
    if len(label) <= LONGEST_LABEL:
        return label
    half = LONGEST_LABEL // 2
    return f"{label[:half]}…{label[1 - half :]}"
