"""The roles that a column can have, and what other programs call them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from replication.errors import InputError, unknown
from replication.option_hints import option
from replication.samples.reading.date_cells import ORDERS
from replication.samples.reading.grid import (
    HeaderRank,
    Record,
    is_called,
    normalized,
    without_unit,
)
from replication.samples.reading.own_words import OwnWords

# A column with exactly one of these headings has that role, whatever it holds.
CERTAIN_ROLES = ("time", "status", "count", "removed", "rank", "upper", "cause")
DATE_ROLES = ("installed", "failed_on", "last_seen")
# Beside dates of installation these may be dates too, or one date in place of a heading.
TRUNCATION_ROLES = ("entry", "right_truncation")
_OTHER_ROLES = ("censored", "left_censored", "lower", "weights")
ROLES = (*CERTAIN_ROLES, *_OTHER_ROLES, *TRUNCATION_ROLES, *DATE_ROLES)
TIME_ROLES = ("time", "lower", "upper", *TRUNCATION_ROLES)

_OTHER_SPELLINGS = {
    "seconds": ("second", "s", "sec", "secs"),
    "minutes": ("minute", "min", "mins"),
    "hours": ("hour", "h", "hr", "hrs"),
    "days": ("day", "d"),
    "weeks": ("week", "wk", "wks"),
    "months": ("month", "mo"),
    "years": ("year", "y", "yr", "yrs"),
    "cycles": ("cycle",),
    "miles": ("mile", "mi"),
    "kilometres": ("kilometre", "km", "kilometers"),
}
# The unit that each spelling stands for.
UNITS = {
    spelling: unit for unit, others in _OTHER_SPELLINGS.items() for spelling in (unit, *others)
}

_LIMIT = r"(time )?({})( (bound|limit|end|time))?"
_DATE = r"(date (of )?)?({})( (on|at|date))?"
# The kinds of heading, as patterns for `_key`.
# "begin" and "end" are a pair of limits, or else an entry and a time.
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
    "right_truncation": r"right trunc(ation)?( time| age)?",
    "installed": _DATE.format(r"install(ed|ation)?|commission(ed|ing)|fitted|in service"),
    "failed_on": _DATE.format("fail(ed|ure)?"),
    "last_seen": _DATE.format("last (seen|contact|follow ?up)"),
    # A column of these two kinds is only asked about.
    "cutoff": r"cut ?off.*|.*trun(c|time).*",
    "amount": r"(n[or]?|num(ber)?) (of )?(units|items|pieces|parts)|n units|units|pieces|pcs"
    r"|anz(ahl)?|stück(zahl)?|häufigkeit|effectifs?|quantit[éeàa]|cantidad|frecuencia|quantidade"
    r"|aantal|antal|liczba|ilość|adet|количество|кол во|数量|個数|台数|件数|개수|수량",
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


def _words(heading: object) -> list[str]:
    """Return the words of a heading, without any unit in brackets."""
    return re.split(r"[ _.-]+", without_unit(normalized(heading)))


def _key(heading: object) -> str:
    """Return the heading's words without a final unit: "time" for "Time_h" or "time in days"."""
    words = _words(heading)
    # The S of "F or S" is not seconds.
    if len(words) > 1 and words[-1] in UNITS and words[-2] != "or":
        words.pop()
        if words[-1] == "in":
            words.pop()
    return " ".join(words)


def is_kind(heading: object, *kinds: str) -> bool:
    """Say whether this is a usual heading for any of these keys of `_KINDS`."""
    key = _key(heading)
    return any(re.fullmatch(_KINDS[kind], key) for kind in kinds)


def suspected_role(heading: object) -> str | None:
    """Return the role that the heading suggests too strongly to be passed over, if any."""
    text = " ".join(_words(heading))
    for role, pattern in _SUSPECT.items():
        if re.fullmatch(pattern, text):
            return role
    return None


def unit_of(heading: object) -> str | None:
    """Return the unit that ends a heading such as "time (h)" or "time_h", if there is one."""
    text = normalized(heading).replace("_", " ")
    last_word = re.search(r"[(\[ _](\w+?)[)\]]?$", text)
    return UNITS.get(last_word[1]) if last_word else None


def advice_on_dates() -> str:
    """Return what to do with a table that has dates where times are needed."""
    named = option("columns", {"installed": "NAME", "failed_on": "NAME"})
    return (
        f"give durations, or name the dates with {named}, and the date for the survivors with "
        f"{option('as_of', 'YYYY-MM-DD')}"
    )


@dataclass(frozen=True)
class Request:
    """What the caller of `read_sample` has said about the columns."""

    columns: Mapping[str, str]  # for a role, its heading in the file
    covariates: Sequence[str]
    ignore: Sequence[str]
    words: OwnWords
    as_of: Any  # the date at which the table was taken, or None
    date_order: str | None

    def __post_init__(self) -> None:
        for role in self.columns:
            if role not in ROLES:
                raise unknown("column role", role, ROLES)
        if "status" in self.columns and "censored" in self.columns:
            raise InputError("Name a status column or a censored column, not both.")
        if self.date_order is not None and self.date_order not in ORDERS:
            raise unknown("order of a date", self.date_order, ORDERS)

    @property
    def time_name(self) -> str:
        """The normalized heading by which the header is known: of the time, a limit or a date."""
        for role in ("time", "lower", "upper", "installed", "failed_on"):
            if role in self.columns:
                return normalized(self.columns[role])
        return "time"

    def rank_header(self, record: Record) -> HeaderRank:
        """Rank a row as certain if it names the time, and possible if it has a usual synonym.

        A synonym counts only among several cells, none of them a number, and only if the caller
        has not named the time.
        """
        time_name = self.time_name
        if any(is_called(cell, time_name) for cell in record):
            return HeaderRank.CERTAIN
        filled = [cell for cell in record if str(cell).strip()]
        if time_name != "time" or len(filled) <= 1:
            return HeaderRank.NONE
        if any(re.fullmatch(r"[\d.,:+-]+", str(cell)) for cell in filled):
            return HeaderRank.NONE
        has_synonym = any(is_kind(cell, "time", "upper", "end", "installed") for cell in filled)
        return HeaderRank.POSSIBLE if has_synonym else HeaderRank.NONE

    def may_use(self, heading: object) -> bool:
        """Say whether a column with this heading could be given a role, or be a covariate."""
        names = (*ROLES, *self.columns.values())
        bare_heading = without_unit(normalized(heading))
        may_hold_words = bool(self.words)
        return (
            may_hold_words
            or any(is_called(heading, normalized(name)) for name in names)
            or any(bare_heading in normalized(covariate) for covariate in self.covariates)
            or is_kind(heading, *_KINDS)
            or suspected_role(heading) is not None
        )
