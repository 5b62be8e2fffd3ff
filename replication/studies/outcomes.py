"""A study's numbers under their labels, and what its reader should be warned of."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf, isfinite, nan
from typing import NamedTuple

from replication.simulation.measures import Value
from replication.simulation.study import Results
from replication.studies.design import Design

USUAL_MEASURES = ("bias", "mse", "coverage", "length")
MEASURES = (*USUAL_MEASURES, "mean", "variance", "rmse")
# A mean is dominated if its effective number of terms is below both this number and this share of
# its replications. A mean of fewer replications than the last is too small to judge so.
FEW_TERMS = 100
FEW_TERMS_SHARE = 0.05
LEAST_REPLICATIONS_TO_JUDGE = 200
# Failed fits are warned of if they are more than this share of the replications.
NOTABLE_FAILED_SHARE = 0.01
# A warning names this many places, and counts the rest.
MOST_PLACES_NAMED = 3


class Place(NamedTuple):
    """The labels of one number in a study."""

    scheme: str
    method: str
    parameter: str  # the label of a target, which may also be a quantile or a reliability
    measure: str
    kind: str  # of interval, or "" for a measure of the estimates

    @property
    def estimator(self) -> tuple[str, str, str]:
        """The scheme, method and parameter, which all the measures of one estimator share."""
        return self.scheme, self.method, self.parameter


def measure_label(place: Place, design: Design) -> str:
    """Return the measure, with its kind of interval if the method has several: coverage:wald."""
    if place.kind and len(design.kinds[place.method]) > 1:
        return f"{place.measure}:{place.kind}"
    return place.measure


def outcomes(designs: Mapping[str, Design], results: Results) -> dict[Place, Value]:
    """Return each of `MEASURES` at its place, given the runner's results for each scheme.

    The mean follows from the bias, and the root MSE from the MSE. A mean length is infinite if
    any one interval has no end.
    """
    by_place = {}
    for scheme, values in results.items():
        for (method, target, measure, kind), value in values.items():
            place = Place(scheme, method, target, measure, kind)
            if measure == "length" and values[method, target, "open", kind].value > 0:
                value = replace(value, value=inf, mcse=nan, spread=nan)
            if measure in MEASURES:
                by_place[place] = value
            if measure == "bias":
                mean = value.value + designs[scheme].true_values[target]
                by_place[place._replace(measure="mean")] = replace(value, value=mean)
            if measure == "mse":
                by_place[place._replace(measure="rmse")] = value.root()
    return by_place


def is_dominated(place: Place, values: Mapping[Place, Value]) -> bool:
    """Return whether a few extreme replications decide this number, and so also its error.

    The mean of r terms x, none of them negative, is as noisy as if (Σx)² / Σx² of them were equal
    and the rest were 0. The reciprocal of that effective number is about (mcse / mean)² + 1 / r.
    A length is judged by its own terms, and any measure of the estimates by the squared errors.
    A coverage is never dominated, since its terms are bounded.
    """
    if place.measure == "coverage":
        return False
    judged_by = "length" if place.measure == "length" else "mse"
    mean = values[place._replace(measure=judged_by)]
    if not isfinite(mean.mcse):
        # With two replications or more, the error is missing only if the terms are extreme.
        return mean.used > 1
    if mean.value == 0 or mean.used < LEAST_REPLICATIONS_TO_JUDGE:
        return False
    reciprocal_of_terms = (mean.mcse / mean.value) ** 2 + 1 / mean.used
    return reciprocal_of_terms > 1 / min(FEW_TERMS, FEW_TERMS_SHARE * mean.used)


def cautions(values: Mapping[Place, Value], replications: int) -> Iterator[str]:
    """Yield the warnings of many failed fits, of intervals with no end, and of dominated means."""
    often_failed = []
    endless = []
    dominated = []
    for place, value in values.items():
        if place.measure in USUAL_MEASURES and value.failed > NOTABLE_FAILED_SHARE * replications:
            often_failed.append(place)
        if place.measure == "length" and value.value == inf:
            endless.append(place)
        elif place.measure in ("mse", "length") and is_dominated(place, values):
            dominated.append(place)

    if often_failed:
        greatest_share = max(values[place].failed for place in often_failed) / replications
        where = _name_places(often_failed, "{method} under {scheme}")
        yield (
            f"Up to {greatest_share:.0%} of the replications have no estimate or no interval, and "
            f"are left out, so these results hold only for the rest: {where}."
        )
    if endless:
        where = _name_places(endless, "{parameter} by {method} under {scheme}")
        yield f"Some intervals have no end, so their mean length is infinite: {where}."
    if dominated:
        where = _name_places(dominated, "{measure} of {parameter} by {method} under {scheme}")
        yield (
            "A few replications dominate these means, which may not exist at all, and whose Monte "
            f"Carlo errors cannot be trusted: {where}."
        )


def _name_places(places: list[Place], template: str) -> str:
    """Return the first few distinct names that the template gives, and a count of the rest."""
    names = [template.format(**place._asdict()) for place in places]
    distinct = list(dict.fromkeys(names))
    listed = distinct[:MOST_PLACES_NAMED]
    if len(distinct) > MOST_PLACES_NAMED:
        listed.append(f"and {len(distinct) - MOST_PLACES_NAMED:,} more")
    return "; ".join(listed)
