"""A study's numbers under their labels, and what its reader should be warned of."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf, isfinite, nan
from typing import NamedTuple

from replication.simulation.measures import Value
from replication.simulation.study import Results
from replication.studies.design import Design

USUAL = ("bias", "mse", "coverage", "length")
MEASURES = (*USUAL, "mean", "variance", "rmse")
# A mean rests on few replications if it is as noisy as one of fewer equal terms than this, and
# than this share of them.
FEW = 100
FEW_SHARE = 0.05
MANY_FAILED = 0.01
MOST_NAMED = 3


class Place(NamedTuple):
    scheme: str
    method: str
    parameter: str
    measure: str
    kind: str  # of interval, or empty


def outcomes(designs: Mapping[str, Design], results: Results) -> dict[Place, Value]:
    found = {}
    for scheme, values in results.items():
        for (method, name, measure, kind), value in values.items():
            place = Place(scheme, method, name, measure, kind)
            if measure == "length" and values[method, name, "open", kind].value > 0:
                value = replace(value, value=inf, mcse=nan, spread=nan)
            if measure in MEASURES:
                found[place] = value
            if measure == "bias":
                mean = value.value + designs[scheme].true_values[name]
                found[place._replace(measure="mean")] = replace(value, value=mean)
            if measure == "mse":
                found[place._replace(measure="rmse")] = value.root()
    return found


def is_dominated(place: Place, values: Mapping[Place, Value]) -> bool:
    """Whether a few wild replications decide this number, and so also its error."""
    if place.measure == "coverage":
        return False
    value = values[place if place.measure == "length" else place._replace(measure="mse")]
    if not isfinite(value.mcse):
        return value.used > 1
    noise = (value.mcse / value.value) ** 2 + 1 / value.used if value.value else 0
    return noise > 1 / min(FEW, FEW_SHARE * value.used) and value.used >= 200


def cautions(values: Mapping[Place, Value], replications: int) -> Iterator[str]:
    def named(places: list[Place], text: str) -> str:
        labels = list(dict.fromkeys(text.format(**place._asdict()) for place in places))
        more = f"; and {len(labels) - MOST_NAMED:,} more" * (len(labels) > MOST_NAMED)
        return "; ".join(labels[:MOST_NAMED]) + more

    lost = [
        p for p, v in values.items() if p.measure in USUAL and v.failed > MANY_FAILED * replications
    ]
    if lost:
        most = max(values[place].failed for place in lost) / replications
        yield (
            f"Up to {most:.0%} of the replications have no estimate or no interval, and are left "
            f"out, so these results hold only for the rest: "
            f"{named(lost, '{method} under {scheme}')}."
        )
    if endless := [p for p, v in values.items() if p.measure == "length" and v.value == inf]:
        yield (
            "Some intervals have no end, so their mean length is infinite: "
            f"{named(endless, '{parameter} by {method} under {scheme}')}."
        )
    wild = [
        p
        for p in values
        if p.measure in ("mse", "length") and p not in endless and is_dominated(p, values)
    ]
    if wild:
        yield (
            "A few replications dominate these means, which may not exist at all, and whose Monte "
            f"Carlo errors cannot be trusted: "
            f"{named(wild, '{measure} of {parameter} by {method} under {scheme}')}."
        )
