"""Other packages' containers as a `Sample`."""

import sys
from typing import Any

import numpy as np

from replication.errors import InputError
from replication.samples.reading import read_sample
from replication.samples.sample import Sample


def as_sample(data: Any, user: str) -> Sample:
    """Return the data as a `Sample`. ``user`` names the calling function in a refusal.

    A pandas object is read as a file would be. A bare list could be censored, so is refused.
    """
    if isinstance(data, Sample):
        return data
    if _is_censored_data(data):
        return _from_censored_data(data)
    if hasattr(data, "iloc") or hasattr(data, "to_frame"):
        return read_sample(data)
    raise InputError(
        f"{user} needs a Sample, a DataFrame or SciPy's CensoredData, not a {type(data).__name__}: "
        "build one with Sample.complete, Sample.type2 or read_sample."
    )


def _is_censored_data(data: Any) -> bool:
    """Tell whether this is SciPy's ``CensoredData``, or a subclass of it."""
    # The module is slow to import, and whoever holds such an object has imported it.
    stats = sys.modules.get("scipy.stats")
    return stats is not None and isinstance(data, stats.CensoredData)


def _from_censored_data(data: Any) -> Sample:
    """Convert SciPy's ``CensoredData``, which keeps its values only in private attributes."""
    try:
        exact = data._uncensored
        left = data._left
        right = data._right
        interval = data._interval
    except AttributeError as error:
        raise InputError(
            f"Cannot read this CensoredData, which lacks the attribute {error.name} that SciPy "
            "1.15 has: pass its values to Sample.from_rows."
        ) from None
    time = np.concatenate([exact, right, np.full(len(left), -np.inf), interval[:, 0]])
    no_upper = np.full(len(exact) + len(right), np.nan)
    upper = np.concatenate([no_upper, left, interval[:, 1]])
    status = np.repeat([1, 0, 1], [len(exact), len(right), len(left) + len(interval)])
    return Sample.from_rows(time, status, upper=upper)
