"""Columns that were given no role, but might change the answer if they had one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError
from replication.option_hints import option
from replication.samples.reading import numerals, statuses
from replication.samples.reading.grid import Column, Remarks, listed_names, normalized, quoted
from replication.samples.reading.headings import is_kind, suspected_role

# Counts of units in one row are mostly below this.
SMALL_COUNT = 30
# Fewer numbers than this may be consecutive by chance.
SHORTEST_SERIAL = 3
_IDENTIFIER = re.compile(r"(.*[ _.-])?(id|no|nr|index)\.?|unit|serial|subject|patient|row")
_WEIGHT = re.compile(r"(.*[ _.-])?(weights?|wts?|w)")


class _Doubt(NamedTuple):
    """What an unused column looks like, and how to give it that role."""

    reason: str
    remedy: str


def inspect(columns: Sequence[Column], roles: Mapping[str, Column], remarks: Remarks) -> None:
    """Refuse a column whose heading claims a role, and warn of one whose cells suggest it."""
    for column in columns:
        _refuse_if_it_claims_a_role(column, roles)
        doubt = _doubt(column, roles)
        if doubt is None:
            continue
        if column.name:
            subject = f"The column {quoted(column.name)}"
            remedy = f"{doubt.remedy}; otherwise {option('ignore', [column.name])}"
        else:
            subject = "A column with no name"
            remedy = "give it a heading"
        remarks.warnings.append(f"{subject} was not used, but {doubt.reason}: {remedy}.")
    named = [column for column in columns if column.name]
    if named:
        remarks.notes.append(f"Columns not used: {listed_names(named)}.")


def could_be_entry(column: Column, time: Column, share: float = 1.0) -> bool:
    """Say whether this share of the column's numbers, or more, do not exceed their row's time."""
    values = numerals.rough_numbers(column)
    if not numerals.holds_numbers(column) or _is_serial(values):
        return False
    times = numerals.rough_numbers(time)[: len(values)]  # An unused column may be cut short.
    is_later = values > times
    is_known = ~np.isnan(values)
    return bool(np.mean(~is_later[is_known]) >= share)


def _option_for(role: str, column: Column) -> str:
    """Return the option that gives the column this role."""
    return option("columns", {role: column.name})


def _status_remedy(column: Column) -> str:
    """Return the advice for a column of 1 and 0, which could be read in three ways."""
    return (
        f"use {_option_for('status', column)} if 1 means failed, "
        f"{_option_for('censored', column)} if it means still working, "
        f"or {_option_for('left_censored', column)} if it means below the value"
    )


def _has_status(roles: Mapping[str, Column]) -> bool:
    """Say whether some column already tells which units failed."""
    return "status" in roles or "censored" in roles


def _has_counts(roles: Mapping[str, Column]) -> bool:
    """Say whether some column already tells how many units each row stands for."""
    return "count" in roles or "weights" in roles


def _is_serial(values: Floats) -> bool:
    """Say whether the values, in some order, count up from 0 or 1."""
    if len(values) < SHORTEST_SERIAL:
        return False
    ordered = np.sort(values)
    return ordered[0] in (0, 1) and bool((np.diff(ordered) == 1).all())


def _claimed_role(column: Column) -> str | None:
    """Return the role that the heading suggests, or "status" if the cells speak of survivors."""
    role = suspected_role(column.name)
    if role is not None or not column.name:
        return role
    words = column.words() - {""}
    if words & statuses.CENSORED and words <= statuses.FAILED | statuses.CENSORED:
        return "status"
    return None


def _refuse_if_it_claims_a_role(column: Column, roles: Mapping[str, Column]) -> None:
    """Refuse the column if it seems meant for a role that no other column has."""
    role = _claimed_role(column)
    if role is None or role in roles or (role == "status" and _has_status(roles)):
        return
    if role != "status":
        remedy = f"use {_option_for(role, column)} if it is"
    elif numerals.holds_amounts(column, whole=True) and not statuses.is_flag(column):
        remedy = f"a status holds only 1 and 0, so recode it or use {_option_for('count', column)}"
    else:
        remedy = _status_remedy(column)
    raise InputError(
        f"The column {quoted(column.name)} is ambiguous, as it may be the {role}: {remedy}; "
        f"{option('ignore', [column.name])} leaves it out."
    )


def _doubt(column: Column, roles: Mapping[str, Column]) -> _Doubt | None:
    """Return the reason to think that the column should have had a role, if there is one."""
    name = normalized(column.name)
    if is_kind(name, "entry") and "entry" not in roles:
        remedy = f"use {_option_for('entry', column)} if it is that"
        return _Doubt("its heading suggests delayed entry", remedy)
    if _IDENTIFIER.fullmatch(name) or _is_serial(numerals.rough_numbers(column)):
        return None
    # Beside a status, a flag may still mark values below a limit of detection (LOD).
    could_be_needed = not _has_status(roles) or "left" in name or "lod" in name
    if could_be_needed and statuses.is_flag(column):
        return _Doubt("it holds only yes and no, or 1 and 0", _status_remedy(column))
    if not _has_status(roles) and statuses.is_status_in_words(column):
        return _Doubt("it reads like a status", f"use {_option_for('status', column)} if it is one")
    if not numerals.holds_numbers(column):
        return None
    if _WEIGHT.fullmatch(name) and not _has_counts(roles):
        return _Doubt("it may hold weights", f"use {_option_for('weights', column)} if it does")
    return _doubt_about_numbers(column, roles)


def _doubt_about_numbers(column: Column, roles: Mapping[str, Column]) -> _Doubt | None:
    """Return one doubt that lists every open role that a column of numbers would fit."""
    values = numerals.rough_numbers(column)
    known = values[~np.isnan(values)]
    appearances = []
    uses = list(_uses_as_counts(column, known, roles))
    if uses:
        appearances.append("small counts")

    time = roles.get("time") or roles["lower"]
    could_be_ages = known.min() >= 0 and known.any() and could_be_entry(column, time)
    if could_be_ages and "entry" not in roles and not statuses.is_flag(column):
        appearances.append(f"numbers at or below {quoted(time.name)}")
        uses.append(f"{_option_for('entry', column)} if units came under watch then")

    if is_kind(column.name, "lower", "upper", "begin", "end", "inspected"):
        role = "upper" if is_kind(column.name, "upper", "end") else "lower"
        if role not in roles:
            appearances.append("possible limits")
            uses.append(f"{_option_for(role, column)} if it bounds each failure")
    if not uses:
        return None
    return _Doubt(f"it holds {' and '.join(appearances)}", f"use {', or '.join(uses)}")


def _uses_as_counts(column: Column, known: Floats, roles: Mapping[str, Column]) -> Iterator[str]:
    """Yield advice for each open role that the column fits, if its numbers are small counts."""
    are_small = numerals.holds_amounts(column, whole=True) and np.median(known) <= SMALL_COUNT
    if not are_small or known.max() <= 1:
        return
    if not _has_counts(roles):
        yield f"{_option_for('count', column)} if each row is so many units"
    if "removed" not in roles and known.min() == 0:
        yield f"{_option_for('removed', column)} if they were withdrawn"
    if not _has_status(roles) and set(known) == {1, 2}:
        yield "1 and 0 in a column headed status if it is one"
