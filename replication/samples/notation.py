"""Test plans from their notation, such as ``(2,0*8,3)`` or ``hybrid((0*9,10), 1.5)``."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from replication.errors import unknown
from replication.samples import grammar
from replication.samples.grammar import read_count, read_number, read_ranks
from replication.samples.schemes import (
    BinomialRemovals,
    FirstFailure,
    MultiplyType2,
    Progressive,
    Scheme,
)
from replication.samples.timed import Adaptive, Hybrid, Timed, Type1

Plan = Scheme | BinomialRemovals | Timed


class _Form(NamedTuple):
    """The notation ``name(a, b)`` of one kind of plan."""

    make: Callable[..., Plan]
    readers: tuple[Callable[[str], Any], ...]  # one for each argument of ``make``
    example: str  # of the arguments


def _read_progressive(text: str) -> Progressive:
    """Return the progressive scheme that stands as an argument of another plan."""
    return Progressive(grammar.read_removals(text))


_FORMS = {
    "type1": _Form(Type1, (read_count, read_number), "30, 1.5"),
    "type2": _Form(Progressive.type2, (read_count, read_count), "30, 20"),
    "hybrid": _Form(Hybrid, (_read_progressive, read_number), "(0*19,10), 1.5"),
    "hybrid-later": _Form(
        partial(Hybrid, later=True), (_read_progressive, read_number), "(0*19,10), 1.5"
    ),
    "adaptive": _Form(Adaptive, (_read_progressive, read_number), "(10,0*19), 1.5"),
    "first-failure": _Form(FirstFailure, (_read_progressive, read_count), "(10,0*19), 3"),
    "binomial": _Form(BinomialRemovals, (read_count, read_count, read_number), "30, 20, 0.4"),
    "ranks": _Form(MultiplyType2, (read_ranks, read_count), "2~9 12~20, 30"),
}


def as_plan(given: Any) -> Plan:
    """Return the plan that is given as itself, as its notation, or as a list of removals."""
    if isinstance(given, Plan):
        return given
    if isinstance(given, str):
        return parse_plan(given)
    return Progressive(given)


def parse_plan(text: str) -> Plan:
    """Return the plan of any kind that the notation describes."""
    grammar.check_length(text)
    name = grammar.read_name(text)
    if name is None:
        return Progressive.parse(text)
    if name not in _FORMS:
        raise unknown("scheme", grammar.shortened(name), _FORMS)
    form = _FORMS[name]
    with grammar.parsing(text, f"{name}({form.example})"):
        arguments = grammar.read_arguments(text)
        if len(arguments) != len(form.readers):
            raise grammar.NotationError(
                f"{name} takes {len(form.readers)} arguments, not {len(arguments):,}"
            )
        values = [read(argument) for read, argument in zip(form.readers, arguments, strict=True)]
    return form.make(*values)


def parse_ranks(text: str, n: int) -> MultiplyType2:
    """Return the test of ``n`` units that times the given ranks: ``2~4 7`` is 2, 3, 4 and 7."""
    with grammar.parsing(text, "'2~6 10~19'", what="list of ranks"):
        ranks = read_ranks(text)
    return MultiplyType2(ranks, n)
