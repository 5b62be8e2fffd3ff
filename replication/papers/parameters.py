"""Checks of a notebook's parameters. Plain papermill passes a list as text, so text is parsed."""

from math import isfinite
from numbers import Real
from typing import Any

from replication.errors import InputError, whole_number
from replication.limits import MAX_REPLICATIONS
from replication.settings_text import structured

LEAST_REPLICATIONS = 2
# With fewer replications, chance decides which of two programs fits better.
LEAST_FOR_RIVALS = 50
MOST_GRID_VALUES = 200
MOST_UNITS_SIMULATED = 10_000


def replication_count(value: object, name: str = "replications") -> int:
    """Return the parameter ``name`` as a number of replications, or refuse it."""
    return whole_number(name, value, LEAST_REPLICATIONS, MAX_REPLICATIONS)


def can_try_rivals(replications: int) -> bool:
    """Return whether a run is large enough for the audit's costly trials of rival programs.

    Those are a deviation's placebos (simple wrong programs), the neighbours of its constants, and
    any search over candidates.
    """
    return replications >= LEAST_FOR_RIVALS


def grid(name: str, value: Any, width: int = 0) -> list[Any]:
    """Return the parameter ``name`` as the list of values that one axis of a design takes.

    With a ``width``, each value is itself a list of that length, such as a pair of shapes. One
    value alone stands for the list that holds only it.
    """
    items = structured(name, value, list)
    if width and items and not isinstance(items[0], list | tuple):
        items = [items]
    if not 0 < len(items) <= MOST_GRID_VALUES:
        raise InputError(f"{name} must list between 1 and {MOST_GRID_VALUES} values.")
    if width and not all(isinstance(item, list | tuple) and len(item) == width for item in items):
        raise InputError(f"{name} must be a list of lists of {width} values, not {value!r}.")
    return items


def real(name: str, value: object) -> float:
    """Return the parameter ``name`` as a float, and refuse anything but a finite number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def sample_size(value: object, least: int = 3) -> int:
    """Return the number of units in a simulated test, and refuse too few or too many."""
    return whole_number("The sample size n", value, least, MOST_UNITS_SIMULATED)
