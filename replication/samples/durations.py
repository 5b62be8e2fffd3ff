"""Times that carry a unit of their own."""

from datetime import date, timedelta
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError

# Durations with no one unit are measured in this.
DEFAULT_UNIT = "hours"
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400, "weeks": 604_800}
NOT_DATES = "give durations, such as each unit's end date less its start date"


def _holds(values: Any, code: str, kind: type) -> bool:
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return False
    if array.dtype != object:
        return array.dtype.kind == code
    return any(isinstance(item, kind) for item in array.flat)


def are_durations(values: Any) -> bool:
    return _holds(values, "m", timedelta)


def are_dates(values: Any) -> bool:
    return _holds(values, "M", date)


def measure(name: str, values: Any, unit: str) -> Floats:
    """Durations as numbers of ``unit``, with NaN for a missing one."""
    import pandas as pd  # slow to import, and rarely needed

    array = np.asarray(values)
    try:
        if array.dtype == object and any(
            isinstance(item, int | float) and not np.isnan(item) for item in array.flat
        ):
            raise ValueError
        seconds = pd.to_timedelta(array.ravel()).total_seconds()
    except (TypeError, ValueError):
        raise InputError(f"{name} must be all durations of fixed length, or all numbers.") from None
    return np.reshape(seconds.to_numpy() / SECONDS_IN[unit], array.shape)


def as_numbers(**times: Any) -> tuple[dict[str, Any], str]:
    """The same arguments with durations measured in one unit, and that unit or ''."""
    given = {name: values for name, values in times.items() if values is not None}
    timed = [name for name, values in given.items() if are_durations(values)]
    if not timed:
        return times, ""
    for name in set(given) - set(timed):
        raise InputError(f"{timed[0]} holds durations, so {name} must too.")
    return times | {name: measure(name, given[name], DEFAULT_UNIT) for name in timed}, DEFAULT_UNIT
