"""The roles that a column can have, and what other programs call them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from replication.errors import InputError, unknown
from replication.samples.reading.grid import Record, holds_name, normalized, without_unit

# A column with exactly one of these headings has that role, whatever it holds.
CERTAIN_ROLES = ("time", "status", "count", "removed", "rank", "upper", "cause")
ROLES = (*CERTAIN_ROLES, "censored", "left_censored", "lower", "entry", "weights")
TIME_ROLES = ("time", "lower", "upper", "entry")

UNITS = {
    spelling: unit
    for unit, others in {
        "seconds": "s sec secs",
        "minutes": "min mins",
        "hours": "h hr hrs",
        "days": "d",
        "weeks": "wk wks",
        "months": "mo",
        "years": "y yr yrs",
        "cycles": "",
        "miles": "mi",
        "kilometres": "km kilometers",
    }.items()
    for spelling in (unit, unit[:-1], *others.split())
}

_LIMIT = r"(time )?({})( (bound|limit|end|time))?"
# The kinds of heading. "begin" and "end" are a pair of limits, or else an entry and a time.
_KINDS = {
    "time": r"t|times?|durations?|life ?(times?)?|futime|ttf|(survival|failure|event) times?"
    r"|time (failed|to (failure|event|f or s))"
    r"|minutes|hours|days|weeks|months|cycles|miles|km|kilomet(re|er)s",
    "lower": _LIMIT.format("left|lower") + r"|l|lb|lo|low|from|ltime",
    "upper": _LIMIT.format("right|upper") + r"|r|u|ub|hi|high|to|rtime",
    "begin": r"(t|time |interval )?(start|begin)( time| age)?|t0|time ?1",
    "end": r"(t|time |interval |state )?(end|stop|exit)( time| age)?|time ?2|age at exit",
    "inspected": r"(time of )?last inspect(ed|ion)( time)?",
    "entry": r"(age at |delayed )?(entry|enter)( time| age)?|(left )?trunc(ation)?( time| age)?",
    "status": r"e|fustat|delta|(is |event )?(events?|fail(ed|ure)?|dead|death|died|observed)",
    "left_censored": r"(is )?left ?cens(ored|oring|or)?|non ?detects?|bdl"
    r"|below( (the )?(detection )?(limit|lod|loq))?",
    "count": r"counts|qty|quantity|freq(uency)?|number (in state|of units)",
    "failures": r"(n |number (of )?)?(failures|failed|deaths|events)",
    "weights": r"(case )?weights|case weight",
    "cause": r"causes|(failure )?(mode|cause)|(mode|cause) of .*",
    "removed": r"removals?|withdrawn|withdrawals?",
}
# Leaving out a column with such a name would change the fit without anyone noticing.
_SUSPECT = {
    "cause": _KINDS["cause"],
    "status": r".*(cens|suspen|status).*|(is )?(events?|fail(ed|ures?)?|dead|death|died|delta"
    r"|state|outcome|observed|survived|alive|f/s)|.*\bf or s",
    "count": r"counts|qty|quantity|freq(uency)?|n",
    "removed": r"removals?|withdrawn|withdrawals?|r ?i?",
    "rank": r"ranks",
    "upper": r"upper .*|time ?2",
}


def _key(heading: object) -> str:
    words = re.split(r"[ _.-]+", without_unit(normalized(heading)))
    if len(words) > 1 and words[-1] in UNITS and words[-2] != "or":
        words = words[: -2 if words[-2] == "in" else -1]
    return " ".join(words)


def is_kind(heading: object, *kinds: str) -> bool:
    key = _key(heading)
    return any(re.fullmatch(_KINDS[kind], key) for kind in kinds)


def suspected_role(heading: object) -> str | None:
    key = re.sub(r"[ _.-]+", " ", without_unit(normalized(heading)))
    return next((role for role, pattern in _SUSPECT.items() if re.fullmatch(pattern, key)), None)


def unit_of(heading: object) -> str | None:
    found = re.search(r"[(\[ _](\w+?)[)\]]?$", normalized(heading).replace("_", " "))
    return UNITS.get(found[1]) if found else None


@dataclass(frozen=True)
class Request:
    columns: Mapping[str, str]  # role to the name in the file
    covariates: Sequence[str]
    ignore: Sequence[str]

    def __post_init__(self) -> None:
        for role in set(self.columns) - set(ROLES):
            raise unknown("column role", role, ROLES)
        if {"status", "censored"} <= set(self.columns):
            raise InputError("Name a status column or a censored column, not both.")

    @property
    def time_name(self) -> str:
        named = (self.columns[role] for role in ("time", "lower", "upper") if role in self.columns)
        return normalized(next(named, "time"))

    def header_rank(self, record: Record) -> int:
        """2 if the record names the time, 1 if it has another usual heading for it, else 0."""
        if holds_name(record, self.time_name):
            return 2
        cells = [cell for cell in record if str(cell).strip()]
        is_open = self.time_name == "time" and len(cells) > 1
        is_open = is_open and not any(re.fullmatch(r"[\d.,:+-]+", str(cell)) for cell in cells)
        return int(is_open and any(is_kind(cell, "time", "upper", "end") for cell in cells))

    def may_use(self, heading: object) -> bool:
        """Other columns are only glanced at, and so need not be kept whole."""
        names = (*ROLES, *self.columns.values())
        return (
            any(holds_name([heading], normalized(name)) for name in names)
            or any(without_unit(normalized(heading)) in normalized(c) for c in self.covariates)
            or is_kind(heading, *_KINDS)
            or suspected_role(heading) is not None
        )
