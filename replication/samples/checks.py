"""Turn what a caller passed into arrays, or say what is wrong with it."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError
from replication.limits import MAX_COVARIATES, MAX_ROWS, MAX_UNITS
from replication.samples import durations

# A DataFrame with such a column lists one sample, and must not pass for a batch.
_ROLE_HEADINGS = {"time", "times", "duration", "status", "event", "censored", "count", "removed"}


def place(bad: Mask, rows: Ints | None = None) -> str:
    """Where the first true entry of ``bad`` is, counted from 1 or named by ``rows``."""
    *batch, column = np.argwhere(bad)[0]
    text = f"row {column + 1 if rows is None else rows[column]}"
    return f"{text} of replication {batch[0] + 1}" if batch and len(bad) > 1 else text


def one_column(values: Any, dtype: Any = None) -> np.ndarray:
    """As an array, in which a DataFrame of one column is that column and not a batch."""
    if not hasattr(values, "to_numpy"):
        return np.asarray(values, dtype)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values.iloc[:, 0]
    return values.to_numpy(dtype, na_value=np.nan) if dtype is float else values.to_numpy(dtype)


def numbers(name: str, values: ArrayLike) -> Floats:
    """A private float copy with one axis, or two for a batch."""
    if durations.are_dates(values):
        raise InputError(f"{name} holds dates: {durations.NOT_DATES}.")
    headings = [str(heading) for heading in getattr(values, "columns", ())]
    if len(headings) > 1 and _ROLE_HEADINGS & {heading.casefold() for heading in headings}:
        raise InputError(
            f"{name} is a table with the columns {', '.join(headings[:10])}: pass one column, or "
            "read the table with read_sample."
        )
    try:
        if np.iscomplexobj(values) or durations.are_durations(values):
            raise TypeError
        array = np.array(one_column(values, float))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be plain numbers, in rows of equal length.") from None
    if array.ndim not in (1, 2):
        raise InputError(f"{name} must have shape (m,) or (replications, m), not {array.shape}.")
    if array.size == 0:
        raise InputError(f"{name} is empty.")
    if array.shape[-1] > MAX_ROWS:
        raise InputError(f"{name} has {array.shape[-1]:,} rows; the limit is {MAX_ROWS:,}.")
    if isinstance(values, np.ma.MaskedArray):
        array[np.ma.getmaskarray(values)] = np.nan
    return array


def finite(name: str, values: ArrayLike, rows: Ints | None = None) -> Floats:
    array = numbers(name, values)
    bad = ~np.isfinite(array)
    if bad.any():
        found = "NaN" if np.isnan(array[bad][0]) else "infinite"
        raise InputError(f"{name} must be finite, but {place(bad, rows)} is {found}.")
    return array


def counts(name: str, values: ArrayLike, rows: Ints | None = None) -> Ints:
    array = finite(name, values, rows)
    bad = (array < 0) | (array != np.floor(array))
    if bad.any():
        raise InputError(
            f"{name} must be whole numbers from 0 up, but {place(bad, rows)} is {array[bad][0]:g}."
        )
    if (array > MAX_UNITS).any() or (array.sum(axis=-1) > MAX_UNITS).any():
        raise InputError(f"{name} adds up to more than the limit of {MAX_UNITS:,} units.")
    return array.astype(np.int64)


def require_ascending(times: Floats, why: str, rows: Ints | None = None) -> None:
    bad = np.diff(times, prepend=-np.inf) < 0
    if bad.any():
        raise InputError(
            f"Times must be in increasing order because {why}, "
            f"but {place(bad, rows)} is earlier than the one before."
        )


def require_length(name: str, values: np.ndarray, length: int) -> None:
    if values.shape[-1] != length:
        raise InputError(f"There are {length} times but {values.shape[-1]} values of {name}.")


def require_aligned(columns: Mapping[str, Any]) -> None:
    """Columns are paired by position, so Series that list the same rows must share their order."""
    indexed = [(name, v.index) for name, v in columns.items() if hasattr(v, "iloc")]
    for (first, before), (name, index) in pairwise(indexed):
        if len(index) == len(before) and not index.equals(before) and index.isin(before).all():
            raise InputError(
                f"{first} and {name} have the same index in different orders: sort the table "
                "before taking its columns."
            )


def covariate_matrix(
    covariates: Mapping[str, ArrayLike], length: int, of: str, labels: Ints | None = None
) -> Floats:
    """The covariates as columns, each checked to hold ``length`` finite numbers."""
    if len(covariates) > MAX_COVARIATES:
        raise InputError(f"There are {len(covariates)} covariates; the limit is {MAX_COVARIATES}.")
    matrix = np.empty((length, len(covariates)))
    for column, (name, values) in enumerate(covariates.items()):
        if numbers(f"Covariate {name!r}", values).shape != (length,):
            raise InputError(
                f"Covariate {name!r} must have one value for each of the {length} {of}."
            )
        matrix[:, column] = finite(f"Covariate {name!r}", values, labels)
    return matrix
