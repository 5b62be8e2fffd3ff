"""Columns that were given no role, but might change the answer if they had one."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from replication.arrays import Floats
from replication.errors import InputError
from replication.option_hints import option
from replication.samples.reading import numerals, statuses
from replication.samples.reading.grid import Column, Remarks, normalized, quoted
from replication.samples.reading.headings import is_kind, suspected_role

# Counts of units in one row are mostly below this.
SMALL_COUNT = 30
_IDENTIFIER = r"(.*[ _.-])?(id|no|nr|index)\.?|unit|serial|subject|patient|row"


def inspect(columns: Sequence[Column], roles: Mapping[str, Column], remarks: Remarks) -> None:
    """Refuse a column whose heading claims a role, and warn of one whose cells suggest it."""
    for column in columns:
        _refuse_if_it_claims_a_role(column, roles)
        if doubt := _doubt(column, roles):
            remedy = "give it a heading"
            if column.name:
                remedy = f"{doubt[1]}; otherwise {option('ignore', [column.name])}"
            subject = (
                f"The column {quoted(column.name)}" if column.name else "A column with no name"
            )
            remarks.warnings.append(f"{subject} was not used, but {doubt[0]}: {remedy}.")
    if named := [quoted(column.name) for column in columns if column.name]:
        remarks.notes.append(f"Columns not used: {', '.join(named[:20])}.")


def _as(role: str, column: Column) -> str:
    return option("columns", {role: column.name})


def _status_choices(column: Column) -> str:
    return (
        f"use {_as('status', column)} if 1 means failed, {_as('censored', column)} if it means "
        f"still working, or {_as('left_censored', column)} if it means below the value"
    )


def _has_status(roles: Mapping[str, Column]) -> bool:
    return "status" in roles or "censored" in roles


def _refuse_if_it_claims_a_role(column: Column, roles: Mapping[str, Column]) -> None:
    role = suspected_role(column.name)
    words = column.words() - {""}
    if role is None and words & statuses.CENSORED and words <= statuses.FAILED | statuses.CENSORED:
        role = "status" if column.name else None
    if role is None or role in roles or (role == "status" and _has_status(roles)):
        return
    choices = _status_choices(column) if role == "status" else f"use {_as(role, column)} if it is"
    if (
        role == "status"
        and numerals.holds_amounts(column, whole=True)
        and not statuses.is_flag(column)
    ):
        choices = f"a status holds only 1 and 0, so recode it or use {_as('count', column)}"
    raise InputError(
        f"The column {quoted(column.name)} is ambiguous, as it may be the {role}: {choices}; "
        f"{option('ignore', [column.name])} leaves it out."
    )


def _is_serial(values: Floats) -> bool:
    ordered = np.sort(values)
    return len(values) > 2 and ordered[0] in (0, 1) and bool((np.diff(ordered) == 1).all())


def could_be_entry(column: Column, time: Column, share: float = 1.0) -> bool:
    """Whether this share of the cells are times at or below the row's own."""
    values = numerals.rough_numbers(column)
    known = ~np.isnan(values)
    if not numerals.holds_numbers(column) or _is_serial(values):
        return False
    return bool(np.mean(~(values > numerals.rough_numbers(time)[: len(values)])[known]) >= share)


def _doubt(column: Column, roles: Mapping[str, Column]) -> tuple[str, str] | None:
    """What the column looks like, and how to give it that role."""
    name = normalized(column.name)
    values = numerals.rough_numbers(column)
    if is_kind(name, "entry") and "entry" not in roles:
        return "its heading suggests delayed entry", f"use {_as('entry', column)} if it is that"
    if re.fullmatch(_IDENTIFIER, name) or _is_serial(values):
        return None
    if statuses.is_flag(column) and (not _has_status(roles) or "left" in name or "lod" in name):
        return "it holds only yes and no, or 1 and 0", _status_choices(column)
    if statuses.is_status_in_words(column) and not _has_status(roles):
        return "it reads like a status", f"use {_as('status', column)} if it is one"
    if not numerals.holds_numbers(column):
        return None
    has_units = "count" in roles or "weights" in roles
    if re.fullmatch(r"(.*[ _.-])?(weights?|wts?|w)", name) and not has_units:
        return "it may hold weights", f"use {_as('weights', column)} if it does"
    time = roles.get("time") or roles["lower"]
    choices = []
    known = values[~np.isnan(values)]
    is_count = numerals.holds_amounts(column, whole=True) and np.median(known) <= SMALL_COUNT
    if is_count and known.max() > 1:
        if not has_units:
            choices.append(("small counts", f"{_as('count', column)} if each row is so many units"))
        if "removed" not in roles and known.min() == 0:
            choices.append(("small counts", f"{_as('removed', column)} if they were withdrawn"))
        if not _has_status(roles) and set(known) == {1, 2}:
            choices.append(("small counts", "1 and 0 in a column headed status if it is one"))
    is_early = known.min() >= 0 and known.any() and could_be_entry(column, time)
    if is_early and "entry" not in roles and not statuses.is_flag(column):
        use = f"{_as('entry', column)} if units came under watch then"
        choices.append((f"numbers at or below {quoted(time.name)}", use))
    if is_kind(name, "lower", "upper", "begin", "end", "inspected"):
        role = "upper" if is_kind(name, "upper", "end") else "lower"
        if role not in roles:
            choices.append(("possible limits", f"{_as(role, column)} if it bounds each failure"))
    if not choices:
        return None
    looks, uses = zip(*choices, strict=True)
    return f"it holds {' and '.join(dict.fromkeys(looks))}", f"use {', or '.join(uses)}"
