"""Test plans as text, such as ``(2,0*8,3)`` or ``hybrid((0*9,10), 1.5)``."""

import re
from collections.abc import Callable
from typing import Any

from replication.errors import InputError, unknown
from replication.limits import MAX_ROWS
from replication.samples.schemes import (
    BinomialRemovals,
    FirstFailure,
    MultiplyType2,
    Progressive,
    Scheme,
)
from replication.samples.timed import Adaptive, Hybrid, Timed, Type1

Plan = Scheme | BinomialRemovals | Timed


def _ranks(text: str, n: str) -> MultiplyType2:
    ends = [[*map(int, run.split("~"))] for run in text.split()]
    if sum(run[-1] - run[0] for run in ends) > MAX_ROWS:
        raise ValueError
    return MultiplyType2([rank for run in ends for rank in range(run[0], run[-1] + 1)], int(n))


# How each is made, and an example of it.
_FORMS: dict[str, tuple[Callable[..., Plan], str]] = {
    "type1": (lambda n, stop: Type1(int(n), float(stop)), "30, 1.5"),
    "type2": (lambda n, m: Progressive.type2(int(n), int(m)), "30, 20"),
    "hybrid": (lambda r, stop: Hybrid(Progressive.parse(r), float(stop)), "(0*19,10), 1.5"),
    "hybrid-later": (
        lambda r, stop: Hybrid(Progressive.parse(r), float(stop), True),
        "(0*19,10), 1.5",
    ),
    "adaptive": (lambda r, stop: Adaptive(Progressive.parse(r), float(stop)), "(10,0*19), 1.5"),
    "first-failure": (lambda r, k: FirstFailure(Progressive.parse(r), int(k)), "(10,0*19), 3"),
    "binomial": (lambda n, m, p: BinomialRemovals(int(n), int(m), float(p)), "30, 20, 0.4"),
    "ranks": (_ranks, "2~9 12~20, 30"),
}


def as_plan(given: Any) -> Plan:
    """A plan, its notation, or a list of removals."""
    if isinstance(given, Plan):
        return given
    if not isinstance(given, str):
        return Progressive(given)
    found = re.fullmatch(r"\s*([a-z][\w-]*)\s*\((.*)\)\s*", given.lower())
    if not found:
        return Progressive.parse(given)
    if found[1] not in _FORMS:
        raise unknown("scheme", found[1], _FORMS)
    make, example = _FORMS[found[1]]
    try:
        return make(*(part.strip() for part in re.split(r",(?![^(]*\))", found[2])))
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"Cannot read the scheme {given!r}: write it like {found[1]}({example})."
        ) from None
