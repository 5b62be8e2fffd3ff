"""Covariates that are made from a column: one for each level of a text, or a transform.

A *column* holds the user's own values, and a *covariate* holds numbers that get a coefficient.
``rows`` holds the number by which a message calls each row.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from replication.arrays import Floats, Ints
from replication.errors import InputError, unknown
from replication.limits import MAX_COVARIATES
from replication.option_hints import option
from replication.samples import checks, temperatures


class Transform(NamedTuple):
    """A function from a column's values to a covariate, with its inverse."""

    forward: Callable[[Any], Any]
    inverse: Callable[[Any], Any]
    floor: float  # the column's values must exceed this


TRANSFORMS = ("log", "arrhenius")
_LOG = Transform(np.log, np.exp, floor=0.0)
_TRANSFORMED = re.compile(
    rf"\s*(?P<transform>{'|'.join(TRANSFORMS)})\s*\((?P<column>.+)\)\s*", re.IGNORECASE
)
_WITH_UNIT = re.compile(r"(?P<column>.+?)\s+in\s+(?P<unit>\S+)")


@dataclass(frozen=True)
class Term:
    """The rule by which one column becomes covariates.

    A column of numbers becomes one covariate, through ``transform`` if that names one. A column
    of text becomes an indicator for each of its ``levels`` but the first, which is the reference.
    A temperature is in ``unit``, or in degrees Celsius if that is empty.
    """

    column: str
    transform: str = ""
    levels: tuple[str, ...] = ()
    unit: str = ""

    @classmethod
    def parse(cls, text: str) -> "Term":
        """Read a transformed column, such as ``log(volts)``. Any other text is a column's name."""
        found = _TRANSFORMED.fullmatch(text)
        if not found:
            return cls(text)
        return cls(found["column"].strip(), found["transform"].lower())

    def with_unit_apart(self) -> "Term":
        """Return the term of ``arrhenius(oven in K)`` with "oven" as its column and K as its unit.

        Any other term is returned as it is.
        """
        found = _WITH_UNIT.fullmatch(self.column)
        if self.transform != "arrhenius" or not found:
            return self
        unit = temperatures.unit_in(found["unit"])
        return self if unit is None else Term(found["column"], self.transform, unit=unit)

    @property
    def temperature_unit(self) -> str:
        """This is the unit of an Arrhenius term's column. For any other term it is empty."""
        if self.transform != "arrhenius":
            return ""
        return self.unit or temperatures.CELSIUS

    @property
    def _function(self) -> Transform:
        """This is the function that ``transform`` names, for values in the term's unit."""
        if self.transform == "log":
            return _LOG
        scale = temperatures.SCALES[self.temperature_unit]
        return Transform(scale.arrhenius, scale.from_arrhenius, floor=scale.absolute_zero)

    @property
    def names(self) -> list[str]:
        """The covariates have these names, such as ``site=north`` or ``log(volts)``."""
        if self.levels:
            return [f"{self.column}={level}" for level in self.levels[1:]]
        if self.transform:
            return [f"{self.transform}({self.column})"]
        return [self.column]

    def encode(self, values: Any, rows: Ints | None = None) -> dict[str, Floats]:
        """Return the covariates by name. Numbers without a transform pass through unchecked."""
        if self.levels:
            labels = np.asarray(values, dtype=object)
            indicators = [1.0 * (labels == level) for level in self.levels[1:]]
            return dict(zip(self.names, indicators, strict=True))
        if not self.transform:
            return {self.column: values}
        (name,) = self.names
        transform = self._function
        array = checks.finite(f"Covariate {self.column!r}", values, rows)
        bad = array <= transform.floor
        if bad.any():
            where = "" if rows is None else f" in {checks.place(bad, rows)}"
            raise InputError(
                f"{name} needs values above {transform.floor:g}, not {array[bad][0]:g}{where}."
            )
        return {name: transform.forward(array)}

    def at(self, value: Any) -> dict[str, float]:
        """Return the covariates of a unit with this value in the column."""
        checked = self._level(value) if self.levels else self._number(value)
        return {name: float(values[0]) for name, values in self.encode([checked]).items()}

    def _level(self, value: Any) -> str:
        """Return the level that the value spells exactly or, failing that, in any case."""
        text = str(value).strip()
        if text in self.levels:
            return text
        by_lower_case = {level.casefold(): level for level in self.levels}
        if text.casefold() not in by_lower_case:
            raise unknown(f"level of {self.column}", value, self.levels)
        return by_lower_case[text.casefold()]

    def _number(self, value: Any) -> float:
        """Return the value as one finite number, or refuse it."""
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = np.nan
        if not np.isfinite(number):
            raise InputError(f"The value of {self.column} must be one finite number.")
        return number

    def typical(self, means: Mapping[str, float]) -> Any:
        """Return the reference level, or the column's value at the mean of its covariate."""
        if self.levels:
            return self.levels[0]
        mean = means[self.names[0]]
        if self.transform:
            return float(self._function.inverse(mean))
        return mean


def term_for(name: Any, values: Any, rows: Ints | None = None) -> tuple[Term, Any]:
    """Return the term that suits a column, and the values for it to encode.

    A column with any word in it is text, and gets its levels in alphabetical order. Any other
    stays as it is.
    """
    array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    may_hold_text = array.dtype.kind in "OUT"  # objects, or either of NumPy's strings
    if may_hold_text:
        cells = checks.one_column(values, object)
        if any(map(_is_word, set(cells.ravel()))):
            return _text_term(str(name), cells, rows)
    return Term(str(name)), values


def _is_word(cell: Any) -> bool:
    """Tell whether the cell is text that does not spell a number."""
    if not isinstance(cell, str):
        return False
    try:
        float(cell)
    except ValueError:
        return True
    return False


def _text_term(name: str, cells: np.ndarray, rows: Ints | None) -> tuple[Term, np.ndarray]:
    """Return the term of a column of text, and its cells without surrounding spaces."""
    labels = np.array([cell.strip() if isinstance(cell, str) else "" for cell in cells.ravel()])
    is_blank = labels == ""
    if is_blank.any():
        if rows is not None and len(rows) != len(labels):
            rows = None  # The column's length has not been checked yet.
        where = checks.place(is_blank, rows)
        raise InputError(f"Covariate {name!r} is text, but {where} has none.")
    levels = tuple(sorted(set(labels.tolist()), key=lambda level: (level.casefold(), level)))
    if not 1 < len(levels) <= MAX_COVARIATES + 1:
        raise InputError(
            f"Covariate {name!r} is text, so it needs from 2 to {MAX_COVARIATES + 1} different "
            f"values, not {len(levels):,}."
        )
    return Term(name, levels=levels), labels


def expand(
    columns: Mapping[Any, Any], rows: Ints | None = None
) -> tuple[dict[str, Any], tuple[Term, ...]]:
    """Return the covariates that the columns make, by name, and the term of each column.

    A key of ``columns`` is a name, or the `Term` to apply.
    """
    covariates: dict[str, Any] = {}
    terms = []
    for key, values in columns.items():
        if isinstance(key, Term):
            term = key
        else:
            term, values = term_for(key, values, rows)
        repeated = [name for name in term.names if name in covariates]
        if repeated:
            raise InputError(f"Two covariates are called {repeated[0]!r}.")
        covariates |= term.encode(values, rows)
        terms.append(term)
    return covariates, tuple(terms)


def settings(terms: Sequence[Term], at: Mapping[str, Any]) -> dict[str, float]:
    """Return the covariates of one unit, for which ``at`` gives a value in every column."""
    columns = {term.column: term for term in terms}
    if set(at) != set(columns):
        got = ", ".join(map(str, at)) or "none"
        if not terms:
            raise InputError(f"This model needs no covariate values, but got {got}.")
        example = {
            name: term.levels[0] if term.levels else "VALUE" for name, term in columns.items()
        }
        raise InputError(
            f"This model needs a value for each of {', '.join(columns)}, but got {got}: give "
            f"{option('at', example)}."
        )
    covariates: dict[str, float] = {}
    for term in terms:
        covariates |= term.at(at[term.column])
    return covariates


def warnings_about_settings(
    terms: Sequence[Term], at: Mapping[str, Any], typical: Mapping[str, Any]
) -> list[str]:
    """Return a warning for each temperature in ``at`` that seems not to be in its column's unit.

    ``at`` has passed `settings`, and ``typical`` holds a typical value of each column.
    """
    warnings = []
    for term in terms:
        unit = term.temperature_unit
        if not unit:
            continue
        degrees = float(at[term.column])
        if temperatures.is_implausible_beside(degrees, typical[term.column], unit):
            warnings.append(
                f"The prediction is for {degrees:g} {unit}, far from the test's "
                f"{typical[term.column]:.0f} {unit}. Give it in the unit of {term.column!r}."
            )
    return warnings
