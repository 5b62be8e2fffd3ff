"""The book's verdicts and identities, for a manuscript's table."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

import pandas as pd

from replication.audit.identities import Covering, Identity, Moments, RootMeanSquare, Within
from replication.audit.printed import Cell, label
from replication.audit.verdicts import BREAKS_A_BOUND, Undefined, audit
from replication.distributions.naming import model_parameters
from replication.errors import whole_number
from replication.simulation.measures import Value
from replication.studies import manuscript
from replication.studies.design import Design
from replication.studies.outcomes import Place, is_dominated

WILD = "a few of our replications dominate this mean"


def _cell(place: Place) -> Cell:
    return Cell(1, place.scheme, label(*place[1:]))


def check(
    designs: Mapping[str, Design], values: Mapping[Place, Value], source: Any, replications: int
) -> pd.DataFrame:
    runs = whole_number("replications", replications, 2)
    printed = manuscript.read(source, designs, list(values))
    places = {_cell(place): place for place in printed}
    scales = {p: 100 if unit else 1 for p, (_, unit) in printed.items()}
    ours: dict[Cell, Value | Undefined] = {
        cell: Undefined("some intervals have no end")
        if values[place].value == inf
        else values[place].times(scales[place])
        for cell, place in places.items()
    }

    def no_effect(cell: Cell) -> float:
        place = places[cell]
        design = designs[cell.row]
        nominal = {
            "mean": design.true_values[place.parameter],
            "coverage": design.level * scales[place],
        }
        return nominal.get(place.measure, 0.0)

    numbers = {_cell(place): number for place, (number, _) in printed.items()}
    judged = audit(
        numbers,
        ours,
        lambda _: runs,
        identities=_identities(designs, scales, runs),
        no_effect=no_effect,
        # As in the book's tables, a row holds one method's results for one setting.
        block_of=lambda cell: (
            (places[cell].scheme, places[cell].method) if cell in places else cell
        ),
    )
    rows = []
    for entry, place in zip(judged.entries, printed, strict=True):
        reason = entry.reason
        if entry.verdict in ("reproduced", "differs") and is_dominated(place, values):
            stands = entry.verdict == "differs" or reason.startswith(BREAKS_A_BOUND)
            reason = f"{reason}; but {WILD}" if stands else f"weak: {WILD}"
        has_several = place.kind and len(designs[place.scheme].kinds[place.method]) > 1
        measure = f"{place.measure}:{place.kind}" if has_several else place.measure
        found = entry.ours.value, entry.ours.mcse, entry.tolerance, entry.verdict, reason
        rows.append([*place[:3], measure, printed[place][0].text, *found])
    frame = pd.DataFrame(
        rows,
        columns=[*manuscript.KEYS, "printed", "ours", "mcse", "tolerance", "verdict", "reason"],
    )
    whole = judged.table_verdict(1)
    frame.attrs = {"verdict": whole.verdict, "allowed_misses": whole.allowed_misses}
    return frame


def _identities(
    designs: Mapping[str, Design], scales: Mapping[Place, int], runs: int
) -> Iterator[Identity]:
    """``scales`` has the printed places, each with its value of certainty."""
    for group in dict.fromkeys(place._replace(measure="", kind="") for place in scales):
        design = designs[group.scheme]
        own = [place for place in scales if place[:3] == group[:3]]
        cells = {place.measure: _cell(place) for place in own if not place.kind}
        parameters = model_parameters(design.family, (), ())
        limits = (0.0, 1.0) if group.parameter.startswith("reliability(") else (-inf, inf)
        if isinstance(design.methods[group.method].how, str) and (
            known := parameters.get(group.parameter.split("[")[0])
        ):
            limits = known.lower, known.upper
        moments = Moments(
            design.true_values[group.parameter],
            cells.get("mean"),
            cells.get("bias"),
            cells.get("variance"),
            cells.get("mse"),
            limits=limits,
            replications=runs,
        )
        yield moments
        if "rmse" in cells:
            yield RootMeanSquare(cells["rmse"], moments)
        for place in own:
            if place.measure == "length":
                yield Within(_cell(place))
            if place.measure == "coverage":
                yield Within(_cell(place), high=scales[place])
                yield Covering(
                    _cell(place), _cell(place._replace(measure="length")), moments, scales[place]
                )
