"""Covariates that are made from a column: one for each level of a text, or a transform."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints
from replication.errors import InputError, unknown
from replication.limits import MAX_COVARIATES
from replication.option_hints import option
from replication.samples import checks

ZERO_CELSIUS = 273.15
# The reciprocal of Boltzmann's constant, which makes the coefficient an energy in electronvolts.
KELVIN_PER_EV = 11604.518
# The function, its inverse, and the value that a column must exceed.
TRANSFORMS: dict[str, tuple[Any, Any, float]] = {
    "log": (np.log, np.exp, 0.0),
    "arrhenius": (
        lambda celsius: KELVIN_PER_EV / (celsius + ZERO_CELSIUS),
        lambda x: KELVIN_PER_EV / x - ZERO_CELSIUS,
        -ZERO_CELSIUS,
    ),
}


@dataclass(frozen=True)
class Term:
    """How one column's own values become covariates. The first of ``levels`` is the reference."""

    column: str
    transform: str = ""
    levels: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Term":
        found = re.fullmatch(rf"\s*({'|'.join(TRANSFORMS)})\s*\((.+)\)\s*", text, re.IGNORECASE)
        return cls(found[2].strip(), found[1].lower()) if found else cls(text)

    @property
    def names(self) -> list[str]:
        if self.levels:
            return [f"{self.column}={level}" for level in self.levels[1:]]
        return [f"{self.transform}({self.column})" if self.transform else self.column]

    def encode(self, values: Any, rows: Ints | None = None) -> dict[str, Floats]:
        if self.levels:
            labels = np.asarray(values, dtype=object)
            indicators = (1.0 * (labels == level) for level in self.levels[1:])
            return dict(zip(self.names, indicators, strict=True))
        if not self.transform:
            return {self.column: values}
        function, _, floor = TRANSFORMS[self.transform]
        array = checks.finite(f"Covariate {self.column!r}", values, rows)
        if (bad := array <= floor).any():
            where = "" if rows is None else f" in {checks.place(bad, rows)}"
            raise InputError(
                f"{self.names[0]} needs values above {floor:g}, not {array[bad][0]:g}{where}."
            )
        return {self.names[0]: function(array)}

    def at(self, value: Any) -> dict[str, float]:
        """The covariates of a unit with this value in the column."""
        if self.levels:
            spelled = {level.casefold(): level for level in self.levels}
            text = str(value).strip()
            if text.casefold() not in spelled:
                raise unknown(f"level of {self.column}", value, self.levels)
            value = text if text in self.levels else spelled[text.casefold()]
        else:
            try:
                value = float(value)
            except (TypeError, ValueError):
                value = np.nan
            if not np.isfinite(value):
                raise InputError(f"The value of {self.column} must be one finite number.")
        return {name: float(x[0]) for name, x in self.encode([value]).items()}

    def typical(self, means: Mapping[str, float]) -> Any:
        """The reference level, or the column's value at the mean of its covariate."""
        if self.levels:
            return self.levels[0]
        mean = means[self.names[0]]
        return float(TRANSFORMS[self.transform][1](mean)) if self.transform else mean


def term_for(name: Any, values: Any, rows: Ints | None = None) -> tuple[Term, Any]:
    """A column of text gets its levels, in alphabetical order; numbers stay as they are."""
    if np.asarray(values, dtype=None if hasattr(values, "dtype") else object).dtype.kind in "OUT":
        cells = checks.one_column(values, object)
        words = [cell for cell in set(cells.ravel()) if isinstance(cell, str) and _is_word(cell)]
        if words:
            return _text_term(str(name), cells, rows)
    return Term(str(name)), values


def _is_word(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return True
    return False


def _text_term(name: str, cells: np.ndarray, rows: Ints | None) -> tuple[Term, np.ndarray]:
    labels = np.array([cell.strip() if isinstance(cell, str) else "" for cell in cells.ravel()])
    if (bad := labels == "").any():
        where = checks.place(bad, rows if rows is not None and len(rows) == len(bad) else None)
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
    """The numeric covariates, and their terms. A key is a name, or a `Term` to apply."""
    made: dict[str, Any] = {}
    terms = []
    for key, given in columns.items():
        term, values = (key, given) if isinstance(key, Term) else term_for(key, given, rows)
        for name in set(term.names) & set(made):
            raise InputError(f"Two covariates are called {name!r}.")
        made |= term.encode(values, rows)
        terms.append(term)
    return made, tuple(terms)


def settings(terms: Sequence[Term], at: Mapping[str, Any]) -> dict[str, float]:
    """The covariates of a unit, from a value for each column."""
    columns = {term.column: term for term in terms}
    if set(at) != set(columns):
        got = ", ".join(map(str, at)) or "none"
        if not terms:
            raise InputError(f"This model needs no covariate values, but got {got}.")
        example = {name: (term.levels or ["VALUE"])[0] for name, term in columns.items()}
        raise InputError(
            f"This model needs a value for each of {', '.join(columns)}, but got {got}: give "
            f"{option('at', example)}."
        )
    return {name: x for term in terms for name, x in term.at(at[term.column]).items()}
