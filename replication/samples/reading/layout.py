"""Bring a table of any layout to the plain one, with durations and a status in plain words."""

from collections.abc import Sequence
from typing import NamedTuple

from replication.samples.covariates import Term
from replication.samples.reading import ages, statuses, translation, two_columns, unused
from replication.samples.reading.grid import Column, Remarks
from replication.samples.reading.headings import Request
from replication.samples.reading.roles import assign_roles


class Layout(NamedTuple):
    """A table's columns by what each is for, with the times and the status made plain."""

    headings: list[str]  # of all the columns, in order
    roles: dict[str, Column]
    covariates: dict[Term, Column]
    unused: list[Column]
    is_status_from_dates: bool  # Only a date of failure says that a unit failed.


def plain_layout(columns: Sequence[Column], request: Request, remarks: Remarks) -> Layout:
    """Give the columns their roles, follow the caller's own words, and turn dates into ages."""
    roles, covariates, free = assign_roles(columns, request, remarks)
    has_dates = "installed" in roles
    is_status_from_dates = "failed_on" in roles and statuses.status_column(roles) is None
    if not has_dates:
        roles = two_columns.with_one_time(roles, free)

    words = request.words
    if "failed_on" in roles:
        roles, words = ages.with_status(roles, words, remarks)
    roles = translation.follow_words(roles, words, free, remarks)
    free = [column for column in free if column is not roles.get(translation.OVERRIDE)]
    unused.refuse_claims(free, roles)

    if has_dates:
        roles = ages.with_ages(roles, free, request, remarks)
    headings = [column.name for column in columns]
    return Layout(headings, roles, covariates, free, is_status_from_dates)
