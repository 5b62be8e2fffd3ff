"""Times that carry a unit of their own, such as Python's, NumPy's and pandas' time deltas."""

from datetime import date, timedelta
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError

# Durations with no one unit are measured in this.
DEFAULT_UNIT = "hours"
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400, "weeks": 604_800}
NOT_DATES = "give durations, such as each unit's end date less its start date"


def _holds(values: Any, dtype_kind: str, python_type: type) -> bool:
    """Tell whether the values have this kind of NumPy type, or any is of this Python type."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return False
    if array.dtype != object:
        return array.dtype.kind == dtype_kind
    return any(isinstance(item, python_type) for item in array.flat)


def are_durations(values: Any) -> bool:
    """Tell whether any of the values is a time delta."""
    return _holds(values, "m", timedelta)


def are_dates(values: Any) -> bool:
    """Tell whether any of the values is a date, with or without a time of day."""
    return _holds(values, "M", date)


def measure(name: str, values: Any, unit: str) -> Floats:
    """Return durations as numbers of ``unit``, with NaN for a missing one."""
    import pandas as pd  # slow to import, and rarely needed

    array = np.asarray(values)
    refusal = InputError(f"{name} must be all durations of fixed length, or all numbers.")
    try:
        # pandas would take a bare number for nanoseconds.
        if array.dtype == object and any(map(_is_number, array.flat)):
            raise refusal
        seconds = pd.to_timedelta(array.ravel()).total_seconds()
    except (TypeError, ValueError):
        raise refusal from None
    return np.reshape(seconds.to_numpy() / SECONDS_IN[unit], array.shape)


def _is_number(item: Any) -> bool:
    """Tell whether this is a Python number other than NaN, which marks a missing duration."""
    return isinstance(item, int | float) and not np.isnan(item)


def as_numbers(**times: Any) -> tuple[dict[str, Any], str]:
    """Return the same arguments with durations measured in one unit, and that unit.

    Without durations the unit is empty. An argument that is None stays so; of the others, all
    or none must hold durations.
    """
    given = {name: values for name, values in times.items() if values is not None}
    with_unit = [name for name, values in given.items() if are_durations(values)]
    if not with_unit:
        return times, ""
    without_unit = [name for name in given if name not in with_unit]
    if without_unit:
        raise InputError(f"{with_unit[0]} holds durations, so {without_unit[0]} must too.")
    measured = {name: measure(name, given[name], DEFAULT_UNIT) for name in with_unit}
    return times | measured, DEFAULT_UNIT
