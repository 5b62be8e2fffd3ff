"""Other packages' containers as a `Sample`."""

from typing import Any

import numpy as np

from replication.errors import InputError
from replication.samples.reading import read_sample
from replication.samples.sample import Sample


def as_sample(data: Any, user: str) -> Sample:
    """A pandas object is read as a file would be. A bare list could be censored, so is refused."""
    if isinstance(data, Sample):
        return data
    if type(data).__name__ == "CensoredData":
        return _from_scipy(data)
    if hasattr(data, "iloc") or hasattr(data, "to_frame"):
        return read_sample(data)
    raise InputError(
        f"{user} needs a Sample, a DataFrame or SciPy's CensoredData, not a {type(data).__name__}: "
        "build one with Sample.complete, Sample.type2 or read_sample."
    )


def _from_scipy(data: Any) -> Sample:
    """SciPy has no public way to the values."""
    exact = data._uncensored
    left = data._left
    right = data._right
    interval = data._interval
    start = np.concatenate([exact, right, np.full(len(left), -np.inf), interval[:, 0]])
    end = np.concatenate([np.full(len(exact) + len(right), np.nan), left, interval[:, 1]])
    status = np.repeat([1, 0, 1], [len(exact), len(right), len(left) + len(interval)])
    return Sample.from_rows(start, status, upper=end)
