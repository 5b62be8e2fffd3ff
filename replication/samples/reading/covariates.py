"""The columns that the caller has named as covariates: their values, and the units of heat."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from replication.arrays import Floats
from replication.option_hints import option
from replication.samples import temperatures
from replication.samples.covariates import Term
from replication.samples.reading import labels, numerals
from replication.samples.reading.grid import Column, Remarks, quoted


def terms_of_text(columns: Mapping[Term, Column]) -> set[Term]:
    """Return the covariates that have levels of text, and not numbers."""
    return {
        term for term, column in columns.items() if not term.transform and labels.is_text(column)
    }


def read_covariates(
    columns: Mapping[Term, Column], text_terms: set[Term], decimal: str, remarks: Remarks
) -> dict[Any, Any]:
    """Return the values under the keys that `Sample.from_rows` takes: a name, or else a term."""
    covariates: dict[Any, Any] = {}
    for term, column in columns.items():
        if term in text_terms:
            covariates[term.column] = labels.levels(column)
            continue
        values = numerals.numbers(column, decimal)
        if term.transform == "arrhenius":
            term = _with_temperature_unit(term, column, values, remarks)
        covariates[term] = values
    return covariates


def _with_temperature_unit(term: Term, column: Column, degrees: Floats, remarks: Remarks) -> Term:
    """Return the term with the unit that the caller or the table gives, or else with Celsius.

    A note states the unit. Unless it is the caller's, implausible values get a warning.
    """
    stated = temperatures.unit_in(column.unit) or temperatures.unit_in(column.name)
    unit = term.unit or stated or temperatures.CELSIUS
    assumption = "" if term.unit or stated else ", since its heading names no unit"
    remarks.notes.append(
        f"The temperature {quoted(column.name)} was read in {unit}{assumption}. Values at which "
        f"to predict are in {unit} too."
    )
    doubt = None if term.unit else temperatures.doubt_about(degrees, unit, stated is not None)
    if doubt is not None:
        reason, likelier = doubt
        uses = [f"{_option_with_unit(term, other)} if it is in {other}" for other in likelier]
        remarks.warnings.append(
            f"The temperature {quoted(column.name)} was read in {unit}, but {reason}: use "
            f"{', or '.join(uses)}; otherwise {_option_with_unit(term, unit)}."
        )
    return replace(term, unit=unit)


def _option_with_unit(term: Term, unit: str) -> str:
    """Return the option that gives the temperature this unit, without the sign of degrees."""
    return option("covariates", [f"arrhenius({term.column} in {unit[-1]})"])
