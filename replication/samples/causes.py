"""The causes of failures, as a list of names and a position in it for each failure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Ints
from replication.errors import InputError
from replication.limits import MAX_CAUSES
from replication.samples import checks
from replication.samples.rows import Rows

# How an empty cell, and the missing values of NumPy, Python and pandas, read as names.
MISSING_NAMES = ["", "nan", "None", "<NA>"]


def cause_name(value: Any) -> str:
    """Return the name of a cause, which is the same for 1, 1.0 and " 1"."""
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def encode_causes(
    cause: ArrayLike, failed: Rows, all_causes: Sequence[Any] | None
) -> tuple[tuple[str, ...], Ints]:
    """Return the causes' names, and each failure's position among them.

    ``cause`` has a value for each failed row, either once or for each replication. The positions
    have the shape of ``failed.time``. The names are ``all_causes``, or else those seen, sorted.
    """
    given = np.atleast_2d(checks.one_column(cause))
    checks.require_length("cause", given, len(failed))
    if given.ndim != 2 or len(given) not in (1, len(failed.time)):
        raise InputError(f"cause has shape {given.shape} but times has {failed.time.shape}.")
    if given.dtype == object:
        given = given.astype(str)  # Mixed types could not be sorted.
    seen, among_seen = np.unique(given, return_inverse=True)
    among_seen = np.broadcast_to(among_seen.reshape(given.shape), failed.time.shape)
    seen_names = [cause_name(value) for value in seen]
    is_missing = np.isin(seen_names, MISSING_NAMES)[among_seen]
    if is_missing.any():
        raise InputError(f"The failure in {checks.place(is_missing, failed.label)} has no cause.")

    names = seen_names if all_causes is None else [cause_name(value) for value in all_causes]
    if len(names) > MAX_CAUSES:
        raise InputError(f"There are {len(names):,} causes; the limit is {MAX_CAUSES}.")
    unlisted = set(seen_names) - set(names)
    if unlisted:
        raise InputError(f"Cause {min(unlisted)!r} is not among {names}.")
    position = np.array([names.index(name) for name in seen_names], dtype=np.int64)
    return tuple(names), position[among_seen]
