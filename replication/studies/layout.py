"""A study as rows of text, which the terminal, the notebook and the LaTeX tables all show."""

from collections.abc import Callable, Iterator, Mapping
from math import floor, inf, isfinite, log10
from typing import NamedTuple

from replication.report.text import with_error
from replication.simulation.measures import Value
from replication.studies.design import Design
from replication.studies.outcomes import Place, is_dominated

ABOUT_ERRORS = "Monte Carlo errors of the last digits are in brackets."
DAGGER = "†"
# A number whose Monte Carlo error lies outside this range is shown with a power of ten.
LEAST_PLAIN_ERROR = 1e-5
GREATEST_PLAIN_ERROR = 100


class Row(NamedTuple):
    """The cells of one row of a study's table.

    A method's further kinds of interval have rows of their own, whose first four cells are empty.
    """

    method: str = ""
    target: str = ""
    bias: str = ""
    mse: str = ""
    interval: str = ""
    coverage: str = ""
    length: str = ""
    failed: str = ""

    @property
    def results(self) -> tuple[str, ...]:
        """The cells after the labels of the method and the target."""
        return self[2:]


HEADER = Row("Method", "", "Bias", "MSE", "Interval", "Coverage", "Length", "Failed")


def describe_simulation(
    design: Design, replications: int, spell: Callable[[str], str] = str
) -> str:
    """Return the sentence that says what was simulated. ``spell`` writes a parameter's name."""
    truth = ", ".join(f"{spell(name)} = {value:g}" for name, value in design.truth.items())
    known = f" ({', '.join(map(spell, design.fixed))} known)" if design.fixed else ""
    return (
        f"{replications:,} replications of the {design.family.title} distribution with {truth}"
        f"{known}."
    )


def describe_level(design: Design, subject: str = "Intervals") -> str:
    """Return the sentence that gives the nominal level of the intervals."""
    return f"{subject} are at {100 * design.level:g}%."


def scheme_rows(values: Mapping[Place, Value], scheme: str) -> Iterator[Row]:
    """Yield the scheme's rows: one for each method, target and kind of interval.

    A row counts the replications that have no interval, or no estimate if it shows no interval.
    """
    places = [place for place in values if place.scheme == scheme]
    biases = [place for place in places if place.measure == "bias"]
    coverages = [place for place in places if place.measure == "coverage"]
    for bias in biases:
        row = Row(
            method=bias.method,
            target=bias.parameter,
            bias=_cell(bias, values),
            mse=_cell(bias._replace(measure="mse"), values),
        )
        own_coverages = [place for place in coverages if place.estimator == bias.estimator]
        if not own_coverages:
            yield row._replace(failed=f"{values[bias].failed:,}")
        for coverage in own_coverages:
            yield row._replace(
                interval=coverage.kind,
                coverage=_cell(coverage, values),
                length=_cell(coverage._replace(measure="length"), values),
                failed=f"{values[coverage].failed:,}",
            )
            row = Row()


def _cell(place: Place, values: Mapping[Place, Value]) -> str:
    """Return a number with its error, and with a dagger if a few replications dominate it."""
    value = values[place]
    if value.value == inf:
        return "inf"
    text = _number_with_error(value)
    return text + DAGGER if is_dominated(place, values) else text


def _number_with_error(value: Value) -> str:
    """Return a number as ``0.2015(21)``, as ``1.230(45)e-7``, or as ``-`` if there is none.

    A number without a finite error gets one digit.
    """
    if not isfinite(value.value):
        return "-"
    if not isfinite(value.mcse):
        return f"{value.value:.0e}".replace("+", "")
    if value.mcse == 0 or LEAST_PLAIN_ERROR <= value.mcse < GREATEST_PLAIN_ERROR:
        return with_error(value)
    power = floor(log10(max(abs(value.value), value.mcse)))
    mantissa = value.times(10.0**-power)
    return f"{with_error(mantissa)}e{power}"
