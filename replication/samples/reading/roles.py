"""What each column is for, from the caller's word, its heading and its cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from replication.errors import InputError
from replication.option_hints import option
from replication.samples.covariates import Term
from replication.samples.reading import numerals, statuses, times, unused
from replication.samples.reading.grid import Column, Remarks, normalized, quoted, without_unit
from replication.samples.reading.header import no_time_column
from replication.samples.reading.headings import (
    CERTAIN_ROLES,
    TIME_ROLES,
    Request,
    is_kind,
    suspected_role,
)


def assign(
    columns: Sequence[Column], request: Request, remarks: Remarks
) -> tuple[dict[str, Column], dict[Term, Column]]:
    """The columns by role, and those of the covariates."""
    choice = _Choice(columns, remarks)
    covariates = dict(map(choice.covariate, request.covariates))
    if len(covariates) < len(request.covariates):
        raise InputError("One covariate is named twice.")
    choice.roles = {role: choice.require(name) for role, name in request.columns.items()}
    named = [*choice.roles.values(), *set(covariates.values())]
    if len(set(named)) < len(named):
        raise InputError("One column is named for two purposes.")
    choice.taken = {*named, *map(choice.require, request.ignore)}
    choice.by_certain_headings()
    choice.status()
    choice.times()
    choice.others()
    roles = choice.roles
    for column in (*roles.values(), *covariates.values()):
        column.require_readable()
    guessed = [
        f"{quoted(column.name)} as {role}"
        for role, column in roles.items()
        if role not in request.columns and without_unit(normalized(column.name)) != role
    ]
    if guessed:
        remarks.notes.append(f"Read {', '.join(guessed)}.")
    unused.inspect(choice.free, roles, remarks)
    return roles, covariates


@dataclass
class _Choice:
    columns: Sequence[Column]
    remarks: Remarks
    roles: dict[str, Column] = field(default_factory=dict)
    taken: set[Column] = field(default_factory=set)

    @property
    def free(self) -> list[Column]:
        used = {*self.taken, *self.roles.values()}
        return [column for column in self.columns if column not in used]

    @property
    def status_column(self) -> Column | None:
        return self.roles.get("status") or self.roles.get("censored")

    def find(self, name: str) -> Column | None:
        names = {column: normalized(column.name) for column in self.columns}
        exact = [column for column, own in names.items() if own == normalized(name)]
        found = exact or [c for c, own in names.items() if without_unit(own) == normalized(name)]
        if len(found) > 1:
            raise InputError(f"Two columns are called {name!r}: rename one.")
        return found[0] if found else None

    def require(self, name: str) -> Column:
        if column := self.find(name):
            return column
        listed = ", ".join(quoted(column.name) for column in self.columns[:20])
        raise InputError(f"No column is called {name!r}; there are {listed}.")

    def covariate(self, text: str) -> tuple[Term, Column]:
        """A column that is itself called ``log(x)`` is taken as it stands."""
        term = Term(text) if self.find(text) else Term.parse(text)
        return term, self.require(term.column)

    def only(self, *kinds: str) -> Column | None:
        """The one free column with such a heading. Between two there is no guessing."""
        found = [column for column in self.free if is_kind(column.name, *kinds)]
        return found[0] if len(found) == 1 else None

    def offer(self, role: str, column: Column | None) -> None:
        if column and role not in self.roles:
            self.roles[role] = column

    def by_certain_headings(self) -> None:
        for role in CERTAIN_ROLES:
            is_settled = role in self.roles or (role == "status" and self.status_column)
            if role == "time" and {"lower", "upper"} <= set(self.roles):
                continue
            if not is_settled and (column := self.find(role)) in self.free:
                self.offer(role, column)

    def status(self) -> None:
        if (flag := self.only("left_censored")) and statuses.is_flag(flag):
            self.offer("left_censored", flag)
        if self.status_column:
            return
        clear = [
            column
            for column in self.free
            if (is_kind(column.name, "status") and statuses.is_status(column))
            or (suspected_role(column.name) == "status" and statuses.is_status_in_words(column))
        ]
        if len(clear) == 1:
            self.roles["status"] = clear[0]

    def times(self) -> None:
        roles = self.roles
        if "time" not in roles and "lower" not in roles and "upper" not in roles:
            self.offer("time", self.only("time"))
        if "time" not in roles:
            self._without_time()
        elif "upper" not in roles and "lower" not in roles:
            self.offer("lower", self.only("inspected"))
            second = self.find("time2")
            if second and second in self.free and "lower" not in roles and "entry" not in roles:
                self._begin_and_end(roles.pop("time"), second)
        first = roles.get("time") or roles["lower"]
        if (entry := self.only("entry")) and unused.could_be_entry(entry, first, share=0.8):
            self.offer("entry", entry)

    def _without_time(self) -> None:
        roles = self.roles
        first = roles.get("lower") or self.only("lower", "inspected") or self.only("begin")
        last = roles.get("upper") or self.only("upper", "end")
        if first and last and is_kind(first.name, "inspected") and "upper" not in roles:
            roles |= {"lower": first, "time": last}
        elif first and last and is_kind(first.name, "begin") and not roles.keys() & set(TIME_ROLES):
            self._begin_and_end(first, last)
        elif first and last:
            roles |= {"lower": first, "upper": last}
        elif last and "upper" not in roles and is_kind(last.name, "end"):
            roles["time"] = last
        elif alias := self.only("time"):
            roles["time"] = alias
        else:
            listed = ", ".join(quoted(column.name) for column in self.columns[:20])
            has_dates = any(times.has_date(column.cells[0]) for column in self.columns)
            raise no_time_column(f"there are {listed}", has_dates)

    def _begin_and_end(self, first: Column, last: Column) -> None:
        """Two times in a row bound a failure, or else the stretch that a unit was watched."""
        begin = numerals.rough_numbers(first)
        end = numerals.rough_numbers(last)
        status = self.status_column
        is_watch = is_sure = False
        if status and not statuses.names_intervals(status) and np.isfinite(end).all():
            censored = statuses.kinds(status, "status" in self.roles) == statuses.RIGHT
            is_sure = "stop" in normalized(last.name) or "exit" in normalized(last.name)
            is_watch = is_sure or bool((censored & (end > begin)).any())
        if not is_watch:
            is_sure = not (np.isfinite(end) & (begin < end)).all()
            is_sure |= bool(status and statuses.names_intervals(status))
        readings = [{"lower": first, "upper": last}, {"entry": first, "time": last}]
        meanings = ["the limits of each failure time", "the ages at entry and at exit"]
        self.roles |= readings[is_watch]
        if not is_sure:
            own, other = (
                option("columns", {role: column.name for role, column in readings[i].items()})
                for i in (is_watch, not is_watch)
            )
            self.remarks.warnings.append(
                f"{quoted(first.name)} and {quoted(last.name)} were read as {meanings[is_watch]}, "
                f"as with {own}. If they are {meanings[not is_watch]}, use {other}. If they are "
                "readings of a clock, give their difference as the time."
            )

    def others(self) -> None:
        for role in ("count", "weights", "removed"):
            if (column := self.only(role)) and numerals.holds_amounts(column, role != "weights"):
                self.offer(role, column)
        failures = self.only("failures")
        if failures and "lower" in self.roles and not self.status_column:
            self.offer("count", failures)
        self.offer("cause", self.only("cause"))
