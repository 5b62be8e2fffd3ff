"""Columns that were given no role, but might change the answer if they had one.

A heading that claims a role is refused. Otherwise the doubt comes from the cells, so that it does
not depend on the language: `survivors` asks whether a column could say which units survived, and
`amounts` whether it could hold counts, weights, limits or ages at entry.
"""

from collections.abc import Mapping, Sequence

from replication.errors import InputError
from replication.option_hints import option
from replication.samples.reading import amounts, numerals, statuses, survivors
from replication.samples.reading.doubts import ALL_FAILED, Context, Doubt
from replication.samples.reading.grid import Column, Remarks, listed_names, quoted
from replication.samples.reading.headings import suspected_role

# So many columns that could be the status get a warning each. Any others are listed in one more.
MOST_STATUS_WARNINGS = 3


def refuse_claims(columns: Sequence[Column], roles: Mapping[str, Column]) -> None:
    """Refuse an unused column that seems meant for a role that no other column has."""
    taken = set(roles)
    if statuses.status_column(roles) is not None:
        taken.add("status")
    for column in columns:
        role = _claimed_role(column)
        if role is not None and role not in taken:
            raise _ambiguity(column, role)


def _ambiguity(column: Column, role: str) -> InputError:
    """Return the error for a column that may have this role, with both ways to settle it."""
    remedy = survivors.remedy(column) if role == "status" else f"{column.as_role(role)} if it is"
    return InputError(
        f"The column {quoted(column.name)} is ambiguous, as it may be the {role}: use {remedy}; "
        f"{option('ignore', [column.name])} leaves it out."
    )


def _claimed_role(column: Column) -> str | None:
    """Return the role that the heading suggests, or "status" if the cells speak of survivors."""
    role = suspected_role(column.name)
    if role in ("count", "removed") and not numerals.holds_amounts(column, whole=True):
        return None  # In a fatigue test, R is the ratio of the stresses.
    if role is not None or not column.name:
        return role
    words = column.words - {""}
    if words & statuses.CENSORED and words <= statuses.FAILED | statuses.CENSORED:
        return "status"
    return None


def inspect(context: Context, remarks: Remarks) -> None:
    """Warn of each unused column whose cells suggest a role, and list them all in a note."""
    # A status usually stands beside its time.
    nearest_first = sorted(context.unused, key=context.distance_from_time)
    about_survivors = {column: survivors.doubts(column, context) for column in nearest_first}
    candidates = [column for column in nearest_first if about_survivors[column]]
    only_listed = candidates[MOST_STATUS_WARNINGS:]
    for column in nearest_first:
        doubts = [] if column in only_listed else about_survivors[column]
        opening = f"{ALL_FAILED} " if doubts and context.all_failed else ""
        doubts = [*doubts, *amounts.doubts(column, context)]
        if doubts:
            remarks.warnings.append(opening + _warning(column, doubts))
    if only_listed:
        remarks.warnings.append(
            f"These columns, too, could bear on which units failed: {listed_names(only_listed)}. "
            f"Name the status with {option('columns', {'status': 'NAME'})}, and its word for "
            f"survivors with {option('survived', ['WORD'])}."
        )
    named = [column for column in context.unused if column.name]
    if named:
        remarks.notes.append(f"Columns not used: {listed_names(named)}.")


def _warning(column: Column, doubts: Sequence[Doubt]) -> str:
    """Return one sentence with all that the column looks like, and a remedy for each."""
    reasons = ", and ".join(doubt.reason for doubt in doubts)
    if not column.name:
        return f"A column with no name was not used, but {reasons}: give it a heading."
    remedies = ", or ".join(doubt.remedy for doubt in doubts)
    return (
        f"The column {quoted(column.name)} was not used, but {reasons}: use {remedies}; "
        f"otherwise {option('ignore', [column.name])}."
    )
