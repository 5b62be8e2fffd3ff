"""Decide what each column is for.

What the caller says comes first, and then a heading that is itself the name of a role. Last come
the headings of other programs, where only one column has such a heading and its cells fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from replication.errors import InputError
from replication.option_hints import option
from replication.samples.covariates import Term
from replication.samples.reading import amounts, numerals, statuses, translation
from replication.samples.reading.date_cells import has_date
from replication.samples.reading.dates import DateColumn
from replication.samples.reading.grid import (
    Column,
    Remarks,
    listed_names,
    normalized,
    quoted,
    without_unit,
)
from replication.samples.reading.header import no_time_column
from replication.samples.reading.headings import (
    CERTAIN_ROLES,
    DATE_ROLES,
    TIME_ROLES,
    TRUNCATION_ROLES,
    Request,
    advice_on_dates,
    is_kind,
    suspected_role,
)
from replication.samples.reading.own_words import OwnWords

# A column headed as an entry or a cut-off is one if this share of it is on that side of the times.
LEAST_SHARE_ON_SIDE = 0.8


class Assigned(NamedTuple):
    """The columns, by what each is for."""

    roles: dict[str, Column]
    covariates: dict[Term, Column]
    unused: list[Column]  # without those that the caller has asked to ignore


def assign_roles(columns: Sequence[Column], request: Request, remarks: Remarks) -> Assigned:
    """Return what each column is for, and note the roles that were inferred."""
    assignment = _Assignment(columns, request.words, remarks)
    covariates = assignment.follow(request)
    assignment.assign_dates(are_asked_for=request.as_of is not None)
    assignment.assign_certain_headings()
    assignment.assign_status_and_cause()
    assignment.assign_times()
    assignment.assign_counts()
    roles = assignment.roles
    for column in (*roles.values(), *covariates.values()):
        column.require_readable()
    guesses = [
        f"{quoted(column.name)} as {role}"
        for role, column in roles.items()
        if role not in request.columns and without_unit(normalized(column.name)) != role
    ]
    if guesses:
        remarks.notes.append(f"Read {', '.join(guesses)}.")
    return Assigned(roles, covariates, assignment.free)


class _Reading(NamedTuple):
    """One way to understand a pair of columns such as "start" and "end"."""

    roles: dict[str, Column]
    meaning: str

    @property
    def as_option(self) -> str:
        """The option by which the user would ask for it."""
        return option("columns", {role: column.name for role, column in self.roles.items()})


@dataclass
class _Assignment:
    """A table's columns, and the roles that have been given to them so far."""

    columns: Sequence[Column]
    words: OwnWords
    remarks: Remarks
    roles: dict[str, Column] = field(default_factory=dict)
    # The columns that the caller has named, for any purpose or to be ignored.
    named: set[Column] = field(default_factory=set)

    @property
    def free(self) -> list[Column]:
        """The columns that may still be given a role."""
        used = {*self.named, *self.roles.values()}
        return [column for column in self.columns if column not in used]

    @property
    def status_column(self) -> Column | None:
        """The column that says which units failed, whichever way round it says so."""
        return statuses.status_column(self.roles)

    def find(self, name: str) -> Column | None:
        """Return the column with this heading, or failing that with this heading and a unit."""
        wanted = normalized(name)
        headings = {column: normalized(column.name) for column in self.columns}
        matches = [column for column in headings if headings[column] == wanted]
        if not matches:
            matches = [column for column in headings if without_unit(headings[column]) == wanted]
        if len(matches) > 1:
            raise InputError(f"Two columns are called {name!r}: rename one.")
        return matches[0] if matches else None

    def require(self, name: str) -> Column:
        """Return the column with this heading, or refuse the name and list those that exist."""
        column = self.find(name)
        if column is None:
            raise InputError(
                f"No column is called {name!r}; there are {listed_names(self.columns)}."
            )
        return column

    def only(self, *kinds: str) -> Column | None:
        """Return the one free column with such a heading. Between two there is no guessing."""
        matches = [column for column in self.free if is_kind(column.name, *kinds)]
        return matches[0] if len(matches) == 1 else None

    def offer(self, role: str, column: Column | None) -> None:
        """Give the role to the column, if there is a column and the role is still open."""
        if column and role not in self.roles:
            self.roles[role] = column

    def follow(self, request: Request) -> dict[Term, Column]:
        """Take the columns that the caller has named, and return those of the covariates."""
        covariates = {}
        for text in request.covariates:
            # A column that is itself called log(x) is taken as it stands.
            term = Term(text) if self.find(text) else Term.parse(text)
            if not self.find(term.column):
                term = term.with_unit_apart()
            covariates[term] = self.require(term.column)
        if len(covariates) < len(request.covariates):
            raise InputError("One covariate is named twice.")
        self.roles = {role: self._named(role, name) for role, name in request.columns.items()}
        # One column may serve for several covariates, as x and log(x).
        used = [*self.roles.values(), *set(covariates.values())]
        if len(set(used)) < len(used):
            raise InputError("One column is named for two purposes.")
        self.named = {*used, *map(self.require, request.ignore)}
        return covariates

    def _named(self, role: str, name: Any) -> Column:
        """Return the column that the caller names, or one that holds the date given instead."""
        if role in TRUNCATION_ROLES and has_date(name) and not self.find(name):
            rows = max((column.rows for column in self.columns), key=len)
            return Column(role, [str(name)] * len(rows), rows)
        return self.require(name)

    def assign_dates(self, are_asked_for: bool) -> None:
        """Find the dates from which ages follow, if they are asked for or the table has no time."""
        roles = self.roles
        names_time = not roles.keys().isdisjoint({"time", "lower", "upper"})
        time_like = [column for column in self.free if is_kind(column.name, "time", "upper", "end")]
        needs_ages = are_asked_for or "installed" in roles
        if needs_ages and names_time:
            raise InputError("Give either times, or dates from which to work them out, not both.")
        if (names_time or time_like) and not needs_ages:
            return
        found = {role: roles.get(role) or self._only_dates(role) for role in DATE_ROLES}
        if found["installed"] and (found["failed_on"] or found["last_seen"]):
            roles.update({role: column for role, column in found.items() if column})
        elif needs_ages:
            raise InputError(
                f"Ages need a date of installation and one of failure (there are "
                f"{listed_names(self.columns)}): {advice_on_dates()}."
            )

    def _only_dates(self, role: str) -> Column | None:
        """Return the one free column with a heading for this role, if it holds dates."""
        columns = [column for column in self.free if is_kind(column.name, role)]
        holders = [column for column in columns if DateColumn.parse(column).holds_dates]
        return holders[0] if len(holders) == 1 else None

    def assign_certain_headings(self) -> None:
        """Give each open role to the free column that bears its very name."""
        for role in CERTAIN_ROLES:
            if role in self.roles:
                continue
            if role == "status" and self.status_column:
                continue
            if role == "time" and "lower" in self.roles and "upper" in self.roles:
                continue
            if role in ("time", "upper") and "installed" in self.roles:
                continue
            column = self.find(role)
            if column in self.free:
                self.offer(role, column)

    def assign_status_and_cause(self) -> None:
        """Find a flag for left censoring, the cause, and the one column that is the status.

        That is a column that clearly is a status, or else the one with the user's own words.
        """
        flag = self.only("left_censored")
        if flag and statuses.is_flag(flag):
            self.offer("left_censored", flag)
        self.offer("cause", self.only("cause"))
        if self.status_column:
            return
        candidates = [column for column in self.free if _is_clear_status(column)]
        if len(candidates) == 1:
            self.roles["status"] = candidates[0]
            return
        words = self.words
        for role in self.roles.keys() & {"cause", "failed_on"}:
            words = words.without(words.found_in(self.roles[role]))
        others = [column for column in self.free if not is_kind(column.name, "time")]
        self.offer("status", translation.column_with(words, others))

    def assign_times(self) -> None:
        """Find the time or a pair of limits, and any truncation. Refuse a table with neither."""
        roles = self.roles
        if "installed" in roles:
            return
        has_limit = "lower" in roles or "upper" in roles
        if not has_limit:
            self.offer("time", self.only("time"))
        if "time" not in roles:
            self._assign_limits()
        elif not has_limit:
            self.offer("lower", self.only("inspected"))
            # R's Surv calls a pair "time" and "time2".
            second = self.find("time2")
            if second and second in self.free and "lower" not in roles and "entry" not in roles:
                self._assign_begin_and_end(roles.pop("time"), second)
        time = roles.get("time") or roles["lower"]
        entry = self.only("entry")
        if entry and amounts.share_on_side(entry, time, later=False) >= LEAST_SHARE_ON_SIDE:
            self.offer("entry", entry)
        cutoff = self.only("right_truncation")
        if cutoff and amounts.share_on_side(cutoff, time, later=True) >= LEAST_SHARE_ON_SIDE:
            self.offer("right_truncation", cutoff)

    def _assign_limits(self) -> None:
        """Find a pair of times in a table that has no time yet, or else one that will serve."""
        roles = self.roles
        first = roles.get("lower") or self.only("lower", "inspected") or self.only("begin")
        last = roles.get("upper") or self.only("upper", "end")
        if first and last:
            if is_kind(first.name, "inspected") and "upper" not in roles:
                roles.update(lower=first, time=last)
            elif is_kind(first.name, "begin") and roles.keys().isdisjoint(TIME_ROLES):
                self._assign_begin_and_end(first, last)
            else:
                roles.update(lower=first, upper=last)
            return
        is_end = last and "upper" not in roles and is_kind(last.name, "end")
        time = last if is_end else self.only("time")
        if time is None:
            has_dates = any(has_date(column.cells[0]) for column in self.columns if column.cells)
            raise no_time_column(f"there are {listed_names(self.columns)}", has_dates)
        roles["time"] = time

    def _assign_begin_and_end(self, first: Column, last: Column) -> None:
        """Read two times as the limits of a failure, or as the ages at entry and at exit.

        They are ages if a status stands beside them, and either the second is headed "stop" or
        "exit" or a survivor's two times differ. Where the table leaves a doubt, this warns.
        """
        begin = numerals.rough_numbers(first)
        end = numerals.rough_numbers(last)
        # The remarks on the user's words are made later, when the times are known too.
        status = self.status_column
        if status:
            found = self.words.found_in(status)
            translated = translation.follow_words(self.roles, found, [], Remarks())
            status = statuses.status_column(translated)
        names_intervals = status is not None and statuses.names_intervals(status)
        heading = normalized(last.name)
        says_exit = "stop" in heading or "exit" in heading
        are_ages = False
        if status and not names_intervals and np.isfinite(end).all():
            kinds = statuses.kinds(status, yes_means_failed="status" in self.roles)
            is_survivor = kinds == statuses.RIGHT
            are_ages = says_exit or bool((is_survivor & (end > begin)).any())

        limits = _Reading({"lower": first, "upper": last}, "the limits of each failure time")
        ages = _Reading({"entry": first, "time": last}, "the ages at entry and at exit")
        if are_ages:
            chosen = ages
            other = limits
            is_sure = says_exit
        else:
            chosen = limits
            other = ages
            could_be_ages = (np.isfinite(end) & (begin < end)).all()
            is_sure = names_intervals or not could_be_ages
        self.roles.update(chosen.roles)
        if not is_sure:
            self.remarks.warnings.append(
                f"{quoted(first.name)} and {quoted(last.name)} were read as {chosen.meaning}, "
                f"as with {chosen.as_option}. If they are {other.meaning}, use {other.as_option}. "
                "If they are readings of a clock, give their difference as the time."
            )

    def assign_counts(self) -> None:
        """Find the counts, the weights and the removals."""
        for role in ("count", "weights", "removed"):
            column = self.only(role)
            if column and numerals.holds_amounts(column, whole=role != "weights"):
                self.offer(role, column)
        # In a table of inspections, "failures" counts the units that failed between the limits.
        if "lower" in self.roles and not self.status_column:
            self.offer("count", self.only("failures"))


def _is_clear_status(column: Column) -> bool:
    """Say whether the heading and the cells together leave no doubt of which units failed."""
    if is_kind(column.name, "status") and statuses.is_status(column):
        return True
    return suspected_role(column.name) == "status" and statuses.is_status_in_words(column)
