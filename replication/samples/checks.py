"""Turn what a caller passed into arrays, or say what is wrong with it.

Throughout, ``name`` is what a message calls the values, and ``rows`` holds the number by which
a message calls each row.
"""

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
_MAX_HEADINGS_SHOWN = 10


def place(bad: Mask, rows: Ints | None = None) -> str:
    """Return in words where the first true entry of ``bad`` is, such as "row 3".

    Rows are counted from 1 unless ``rows`` numbers them. In a batch the replication is named too.
    """
    position = np.argwhere(bad)[0]
    column = position[-1]
    row = column + 1 if rows is None else rows[column]
    if len(position) > 1 and len(bad) > 1:
        return f"row {row} of replication {position[0] + 1}"
    return f"row {row}"


def one_column(values: Any, dtype: Any = None) -> np.ndarray:
    """Return the values as an array, taking a DataFrame of one column as that column."""
    if not hasattr(values, "to_numpy"):
        return np.asarray(values, dtype)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if dtype is float:
        return values.to_numpy(dtype, na_value=np.nan)
    return values.to_numpy(dtype)


def numbers(name: str, values: ArrayLike) -> Floats:
    """Return a copy as floats, with one axis or two for a batch, and NaN for a masked value."""
    if durations.are_dates(values):
        raise InputError(f"{name} holds dates: {durations.NOT_DATES}.")
    _refuse_whole_table(name, values)
    array = _real_copy(values)
    if array is None:
        raise InputError(f"{name} must be plain numbers, in rows of equal length.")
    if array.ndim not in (1, 2):
        raise InputError(f"{name} must have shape (m,) or (replications, m), not {array.shape}.")
    if array.size == 0:
        raise InputError(f"{name} is empty.")
    if array.shape[-1] > MAX_ROWS:
        raise InputError(f"{name} has {array.shape[-1]:,} rows; the limit is {MAX_ROWS:,}.")
    if isinstance(values, np.ma.MaskedArray):
        array[np.ma.getmaskarray(values)] = np.nan
    return array


def _refuse_whole_table(name: str, values: Any) -> None:
    """Refuse a DataFrame whose headings show that it is a sample's table, and not a batch."""
    headings = [str(heading) for heading in getattr(values, "columns", ())]
    if len(headings) > 1 and _ROLE_HEADINGS & {heading.casefold() for heading in headings}:
        shown = ", ".join(headings[:_MAX_HEADINGS_SHOWN])
        raise InputError(
            f"{name} is a table with the columns {shown}: pass one column, or "
            "read the table with read_sample."
        )


def _real_copy(values: Any) -> Floats | None:
    """Return a copy as floats, or None if the values are not an array of real numbers."""
    try:
        # NumPy would convert these, dropping the imaginary part or the unit.
        if np.iscomplexobj(values) or durations.are_durations(values):
            return None
        return np.array(one_column(values, float))
    except (TypeError, ValueError, OverflowError):
        return None


def finite(name: str, values: ArrayLike, rows: Ints | None = None) -> Floats:
    """Return the values as `numbers` does, and refuse any that is NaN or infinite."""
    array = numbers(name, values)
    bad = ~np.isfinite(array)
    if bad.any():
        found = "NaN" if np.isnan(array[bad][0]) else "infinite"
        raise InputError(f"{name} must be finite, but {place(bad, rows)} is {found}.")
    return array


def counts(name: str, values: ArrayLike, rows: Ints | None = None) -> Ints:
    """Return the values as whole numbers from 0 up, whose sum is within the limit on units."""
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
    """Refuse a time that is earlier than the one before it. ``why`` follows "because"."""
    bad = np.diff(times, prepend=-np.inf) < 0
    if bad.any():
        raise InputError(
            f"Times must be in increasing order because {why}, "
            f"but {place(bad, rows)} is earlier than the one before."
        )


def require_length(name: str, values: np.ndarray, length: int) -> None:
    """Refuse values whose last axis does not have one entry for each of ``length`` times."""
    if values.shape[-1] != length:
        raise InputError(f"There are {length} times but {values.shape[-1]} values of {name}.")


def require_aligned(columns: Mapping[str, Any]) -> None:
    """Refuse pandas columns that list the same rows in different orders.

    Columns are paired by position, not by their index.
    """
    indexes = {name: column.index for name, column in columns.items() if hasattr(column, "iloc")}
    for first_name, second_name in pairwise(indexes):
        first = indexes[first_name]
        second = indexes[second_name]
        if len(second) == len(first) and not second.equals(first) and second.isin(first).all():
            raise InputError(
                f"{first_name} and {second_name} have the same index in different orders: sort "
                "the table before taking its columns."
            )


def covariate_matrix(
    covariates: Mapping[str, ArrayLike], length: int, of: str, labels: Ints | None = None
) -> Floats:
    """Return the covariates as the columns of a matrix with ``length`` rows of finite numbers.

    A message calls those rows ``of``, such as "levels", and numbers them by ``labels``.
    """
    if len(covariates) > MAX_COVARIATES:
        raise InputError(f"There are {len(covariates)} covariates; the limit is {MAX_COVARIATES}.")
    matrix = np.empty((length, len(covariates)))
    for column, (name, values) in enumerate(covariates.items()):
        subject = f"Covariate {name!r}"
        if numbers(subject, values).shape != (length,):
            raise InputError(f"{subject} must have one value for each of the {length} {of}.")
        matrix[:, column] = finite(subject, values, labels)
    return matrix
