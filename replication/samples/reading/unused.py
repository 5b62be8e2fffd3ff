"""Columns that were given no role, but might change the answer if they had one.

A heading that claims a role is refused. Otherwise the doubt comes from the cells, so that it does
not depend on the language: `survivors` asks whether a column could say which units survived, and
`amounts` whether it could hold counts, weights, limits or ages at entry.
"""

from collections.abc import Mapping, Sequence

from replication.errors import InputError
from replication.option_hints import option
from replication.samples.reading import amounts, statuses, survivors
from replication.samples.reading.doubts import Context, Doubt
from replication.samples.reading.grid import Column, Remarks, listed_names, quoted
from replication.samples.reading.headings import suspected_role

# So many columns get a warning of their own. Any others are listed in one more.
MOST_WARNINGS = 5


def refuse_claims(columns: Sequence[Column], roles: Mapping[str, Column]) -> None:
    """Refuse an unused column that seems meant for a role that no other column has."""
    has_status = statuses.status_column(roles) is not None
    for column in columns:
        role = _claimed_role(column)
        if role is None or role in roles or (role == "status" and has_status):
            continue
        if role == "status":
            remedy = f"use {survivors.remedy(column)}"
        else:
            remedy = f"use {column.as_role(role)} if it is"
        raise InputError(
            f"The column {quoted(column.name)} is ambiguous, as it may be the {role}: {remedy}; "
            f"{option('ignore', [column.name])} leaves it out."
        )


def _claimed_role(column: Column) -> str | None:
    """Return the role that the heading suggests, or "status" if the cells speak of survivors."""
    role = suspected_role(column.name)
    if role is not None or not column.name:
        return role
    words = column.words - {""}
    if words & statuses.CENSORED and words <= statuses.FAILED | statuses.CENSORED:
        return "status"
    return None


def inspect(context: Context, remarks: Remarks) -> None:
    """Warn of each unused column whose cells suggest a role, and list them all in a note."""
    warnings = {}
    for column in context.unused:
        about_survivors = survivors.doubts(column, context)
        doubts = [*about_survivors, *amounts.doubts(column, context)]
        if doubts:
            opening = f"{survivors.ALL_FAILED} " if about_survivors and context.all_failed else ""
            warnings[column] = opening + _warning(column, doubts)

    # A column with fewer values is more like a status, so it comes first.
    doubted = sorted(warnings, key=lambda column: len(set(column.cells)))
    remarks.warnings += [warnings[column] for column in doubted[:MOST_WARNINGS]]
    others = doubted[MOST_WARNINGS:]
    if others:
        remarks.warnings.append(
            f"There are such doubts about {listed_names(others)} too: use "
            f"{option('columns', {'ROLE': 'NAME'})} or {option('ignore', ['NAME'])}."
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
