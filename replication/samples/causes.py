"""The causes of failures, as a list of names and a position in it for each failure."""

import re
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
# Words for a cause that is not known. The list cannot be complete, but marks and codes help it.
_UNKNOWN = re.compile(
    r"unknown|\bunk\b|not (known|determined|found|recorded)|masked|^missing$|^tbd$"
    r"|un(determined|clear|specified|identified)"
    r"|^n\.?[/ ]?[ad]\.?$|unbekannt|unklar|ungeklärt|inconnu|indétermin"
    r"|desconocid|desconhecid|sconosciut|ignot[oa]|indeterminad|onbekend|okänd|uk[jc]?en[td]"
    r"|nieznan|bilinm|неизвест|не установ|不明|未知|불명|미상"
)
# Questionnaires code a missing answer as 99 or 999, or with a negative number.
_CODE_FOR_MISSING = re.compile(r"99+|-\d+")
_BETWEEN_CAUSES = re.compile(r"\s*(?:[|/,;+]|\bor\b)\s*")


def cause_name(value: Any) -> str:
    """Return the name of a cause, which is the same for 1, 1.0 and " 1"."""
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def warnings_about_causes(names: Sequence[str]) -> tuple[str, ...]:
    """Return a warning if some of these causes seem to mean that the cause is not known."""
    doubtful = [name for name in names if _means_unknown(name, names)]
    if not doubtful or len(names) == 1:
        return ()
    warning = (
        f"Among the causes, {', '.join(map(repr, doubtful))} may mean that the cause is not known, "
        "but each label is fitted as a cause of its own. Such failures are then missing from their "
        "true causes, whose lives come out too long. Find their causes, or leave the causes out "
        "and fit all the failures together."
    )
    return (warning,)


def _means_unknown(name: str, names: Sequence[str]) -> bool:
    """Say whether the name is only marks, a word or a code for "unknown", or a choice of others."""
    text = name.casefold()
    if "?" in text or not any(letter.isalnum() for letter in text):
        return True
    if _UNKNOWN.search(text) or _CODE_FOR_MISSING.fullmatch(text):
        return True
    parts = _BETWEEN_CAUSES.split(name)
    return len(parts) > 1 and all(part in names for part in parts)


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
