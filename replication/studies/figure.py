"""A study as a figure: a row of panels for each quantity."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from replication.report.figures import COLOURS, REFERENCE, WIDTH, points
from replication.report.text import greek
from replication.simulation.measures import Value
from replication.studies.design import Design
from replication.studies.outcomes import Place

TITLES = {"bias": "bias", "mse": "MSE", "coverage": "coverage"}
LONGEST_LABEL = 24


def draw(figure: Any, designs: Mapping[str, Design], values: Mapping[Place, Value]) -> Any:
    first = next(iter(designs.values()))
    schemes = list(designs)
    quantities = list(dict.fromkeys(place.parameter for place in values))
    measures = [name for name in TITLES if any(place.measure == name for place in values)]
    kinds = {
        method: list(dict.fromkeys(k for d in designs.values() for k in d.kinds[method])) or [""]
        for method in first.methods
    }
    series = [(method, kind) for method, own in kinds.items() for kind in own]
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained")
    each = 0.75 + len(schemes) * max(0.2, 0.08 * len(series))
    figure.set_size_inches(1.15 * WIDTH, 0.5 + each * len(quantities))
    axes = figure.subplots(len(quantities), len(measures), sharey=True, squeeze=False)
    key = {}
    for (row, column), axis in np.ndenumerate(axes):
        quantity = quantities[row]
        measure = measures[column]
        for index, (method, kind) in enumerate(series):
            if measure != "coverage" and kind != kinds[method][0]:
                continue
            places = (
                Place(s, method, quantity, measure, kind * (measure == "coverage")) for s in schemes
            )
            found = [values.get(place, Value(np.nan, np.nan)) for place in places]
            x, error = np.nan_to_num(
                [(v.value, 2 * v.mcse) for v in found], nan=np.nan, posinf=np.nan
            ).T
            y = np.arange(len(schemes)) + 0.7 * ((index + 0.5) / len(series) - 0.5)
            label = f"{method}, {kind}" if kind else method
            style = points(index % len(COLOURS), markersize=3.5, elinewidth=0.8)
            key[label] = axis.errorbar(x, y, xerr=error, **style)
        axis.axvline(first.level if measure == "coverage" else 0, **REFERENCE)
        axis.set_xlabel(TITLES[measure])
        axis.locator_params("x", nbins=2)
        axis.ticklabel_format(axis="x", scilimits=(-3, 4))
        if not column:
            axis.set_title(greek(quantity), loc="left", parse_math=False)
            short = [s if len(s) <= LONGEST_LABEL else f"{s[:12]}…{s[-11:]}" for s in schemes]
            axis.set_yticks(range(len(schemes)), short, parse_math=False, fontsize="small")
            axis.set_ylim(len(schemes) - 0.5, -0.5)
    legend = figure.legend(key.values(), key, loc="outside upper center", ncols=3)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure
