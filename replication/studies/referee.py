"""The book's verdicts and identities, applied to a manuscript's table.

`audit` judges the manuscript as it does a table of one of the papers. Each scheme is a row of that
table, and each method, target and measure a column.
"""

import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from math import inf
from typing import Any

import pandas as pd

from replication.audit.identities import Covering, Identity, Moments, RootMeanSquare, Within
from replication.audit.printed import Cell, label
from replication.audit.verdicts import BREAKS_A_BOUND, Entry, Undefined, audit
from replication.distributions.naming import base_name, model_parameters
from replication.errors import InputError, whole_number
from replication.estimators.intervals.targets import ReliabilityTarget
from replication.samples.reading.grid import Remarks
from replication.simulation.measures import Value
from replication.studies import manuscript
from replication.studies.design import Design
from replication.studies.outcomes import Place, is_dominated, measure_label

TABLE_NUMBER = 1
COLUMNS = (*manuscript.KEYS, "printed", "ours", "mcse", "tolerance", "verdict", "reason")
DOMINATED = "a few of our replications dominate this mean"


def check(
    designs: Mapping[str, Design], values: Mapping[Place, Value], source: Any, replications: int
) -> pd.DataFrame:
    """Return a verdict on each number of a manuscript that ran so many replications."""
    replications = whole_number("replications", replications, 2)
    remarks = Remarks()
    read = manuscript.read(source, designs, list(values), remarks)
    printed = {}
    scales = {}  # the factor that brings our value to the manuscript's unit
    for place, number in read.items():
        printed[place] = number.printed
        scales[place] = 100 if number.unit == "%" else 1
    places = {_cell(place): place for place in printed}

    def no_effect(cell: Cell) -> float:
        """Return the value that a method with no error would give in this cell."""
        place = places[cell]
        return _ideal_value(place, designs[place.scheme]) * scales[place]

    def block_of(cell: Cell) -> Hashable:
        """Return the scheme and method, whose numbers share the doubt if one of them is wrong."""
        # An identity may name a number that the manuscript does not print.
        if cell not in places:
            return cell
        return places[cell].scheme, places[cell].method

    judged = audit(
        {cell: printed[place] for cell, place in places.items()},
        {cell: _our_value(values[place], scales[place]) for cell, place in places.items()},
        paper_replications=lambda _: replications,
        identities=_identities(designs, scales, replications),
        no_effect=no_effect,
        block_of=block_of,
    )
    rows = []
    for entry, place in zip(judged.entries, printed, strict=True):
        if read[place].may_lack_zeros:
            _refuse_agreement_by_rounding(entry, place)
        measure = measure_label(place, designs[place.scheme])
        numbers = (printed[place].text, entry.ours.value, entry.ours.mcse, entry.tolerance)
        reason = _reason(entry, is_dominated(place, values))
        rows.append([*place.estimator, measure, *numbers, entry.verdict, reason])
    for doubt in remarks.warnings:
        warnings.warn(doubt, stacklevel=3)  # past `Study.check`, to the user's own line
    frame = pd.DataFrame(rows, columns=list(COLUMNS))
    whole_table = judged.table_verdict(TABLE_NUMBER)
    frame.attrs = {
        "verdict": whole_table.verdict,
        "allowed_misses": whole_table.allowed_misses,
        "warnings": tuple(remarks.warnings),
    }
    return frame


def _refuse_agreement_by_rounding(entry: Entry, place: Place) -> None:
    """Refuse a float that would not agree if it had been printed with more zeros."""
    printed = entry.printed
    if printed is None or entry.verdict != "reproduced":
        return
    gap = abs(printed.value - entry.ours.value)
    if gap > entry.tolerance - printed.unit:
        raise InputError(
            f"The {place.measure} {printed.text} of {place.parameter} is stored as a number, "
            "which loses its trailing zeros, and its verdict depends on them. Pass a CSV file, "
            "read it with dtype=str, or format a workbook's cells to show the printed digits."
        )


def _cell(place: Place) -> Cell:
    """Return the cell of the audited table in which a study's number stands."""
    column = label(place.method, place.parameter, place.measure, place.kind)
    return Cell(TABLE_NUMBER, place.scheme, column)


def _our_value(value: Value, scale: int) -> Value | Undefined:
    """Return our value in the manuscript's unit, or the reason that there is none."""
    if value.value == inf:
        return Undefined("some intervals have no end")
    return value.times(scale)


def _ideal_value(place: Place, design: Design) -> float:
    """Return the true value for a mean, the nominal level for a coverage, and otherwise 0."""
    if place.measure == "mean":
        return design.true_values[place.parameter]
    if place.measure == "coverage":
        return design.level
    return 0.0


def _reason(entry: Entry, ours_is_dominated: bool) -> str:
    """Return the audit's reason, with a caution if it rests on an error that cannot be trusted."""
    if not ours_is_dominated or entry.verdict not in ("reproduced", "differs"):
        return entry.reason
    if entry.verdict == "differs" or entry.reason.startswith(BREAKS_A_BOUND):
        return f"{entry.reason}; but {DOMINATED}"
    return f"weak: {DOMINATED}"


def _identities(
    designs: Mapping[str, Design], scales: Mapping[Place, int], replications: int
) -> Iterator[Identity]:
    """Yield the relations that the printed numbers of each estimator must satisfy.

    ``scales`` has each printed place, with 100 for a percentage and otherwise 1.
    """
    places_by_estimator = defaultdict(list)
    for place in scales:
        places_by_estimator[place.estimator].append(place)
    for (scheme, method, target), places in places_by_estimator.items():
        design = designs[scheme]
        cells = {place.measure: _cell(place) for place in places if not place.kind}
        moments = Moments(
            truth=design.true_values[target],
            mean=cells.get("mean"),
            bias=cells.get("bias"),
            variance=cells.get("variance"),
            mse=cells.get("mse"),
            limits=_range_of_estimates(design, method, target),
            replications=replications,
        )
        yield moments
        if "rmse" in cells:
            yield RootMeanSquare(cells["rmse"], moments)
        for place in places:
            if place.measure == "length":
                yield Within(_cell(place))
            if place.measure == "coverage":
                length = place._replace(measure="length")
                yield Within(_cell(place), high=scales[place])
                yield Covering(_cell(place), _cell(length), moments, scales[place])


def _range_of_estimates(design: Design, method: str, target: str) -> tuple[float, float]:
    """Return the least and the greatest estimate of the target that the method can give.

    Our own methods keep a parameter within its range, but a user's function need not.
    """
    if isinstance(design.targets[target], ReliabilityTarget):
        return 0.0, 1.0
    parameter = model_parameters(design.family, (), ()).get(base_name(target))
    if parameter is not None and design.methods[method].is_built_in:
        return parameter.lower, parameter.upper
    return -inf, inf
