"""The grammar of the schemes' notation: text in, plain numbers out.

    scheme    = removals | name "(" argument {"," argument} ")"
    argument  = removals | ranks | number
    removals  = "(" removals ")" | run {"," run}
    run       = count ["*" repeats]
    ranks     = rank ["~" last_rank] {" " rank ["~" last_rank]}

This module knows no scheme; `notation` makes the schemes from what is read here. Reading takes
time in proportion to the length of the text, and runs are counted before any is expanded.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from string import whitespace

import numpy as np

from replication.arrays import Ints
from replication.errors import InputError
from replication.limits import MAX_NOTATION_LENGTH, MAX_ROWS, MAX_UNITS

# A message quotes at most this many characters of the user's text.
MAX_QUOTED_LENGTH = 60
REMOVALS_EXAMPLE = "(2,0*8,3)"


class NotationError(ValueError):
    """A fault in a scheme's text. Its message is a clause, which `parsing` puts in a sentence."""


def shortened(text: str) -> str:
    """Return the text, without its middle if it is too long for a message."""
    if len(text) <= MAX_QUOTED_LENGTH:
        return text
    half = MAX_QUOTED_LENGTH // 2
    return f"{text[:half]}...{text[-half:]}"


def quoted(given: object) -> str:
    """Return what the user gave as a message shows it."""
    return shortened(repr(given))


def check_length(text: str) -> None:
    """Refuse a text that is longer than the limit for notation."""
    if len(text) > MAX_NOTATION_LENGTH:
        raise InputError(
            f"The notation {quoted(text)} has {len(text):,} characters; the limit is "
            f"{MAX_NOTATION_LENGTH:,}."
        )


@contextmanager
def parsing(text: object, example: str, what: str = "scheme") -> Iterator[None]:
    """Check the text's length and brackets, and report a fault that the block finds in it.

    A `NotationError` becomes an `InputError` that quotes the text and shows ``example``.
    """
    try:
        if not isinstance(text, str):
            raise NotationError("it is not text")
        check_length(text)
        if open_brackets(text) > 0:
            raise NotationError("a bracket is never closed")
        if open_brackets(text) < 0:
            raise NotationError("a bracket is closed that was never opened")
        yield
    except NotationError as fault:
        raise InputError(
            f"Cannot read the {what} {quoted(text)}: {fault}; write it like {example}."
        ) from None


def open_brackets(text: str) -> int:
    """Return how many more round brackets the text opens than it closes."""
    return text.count("(") - text.count(")")


def read_name(text: str) -> str | None:
    """Return the name before the first bracket, in lower case, or None if there is no name."""
    name, bracket, _ = text.lower().partition("(")
    name = name.strip()
    if bracket and re.fullmatch(r"[a-z][\w-]*", name):
        return name
    return None


def read_arguments(text: str) -> list[str]:
    """Return the arguments of ``name(a, b)``, not splitting at commas in inner brackets."""
    inside = text.partition("(")[2].rstrip()
    arguments = []
    start = 0
    depth = 1
    for mark in re.finditer(r"[(),]", inside):
        if mark[0] == "(":
            depth += 1
        elif mark[0] == ")":
            depth -= 1
        if depth == 0 or (depth == 1 and mark[0] == ","):
            arguments.append(inside[start : mark.start()].strip())
            start = mark.end()
        if depth == 0:
            break
    if inside[start:]:
        raise NotationError(f"{quoted(inside[start:])} follows its closing bracket")
    return arguments


def read_number(text: str) -> float:
    """Return the real number that the text spells."""
    try:
        return float(text)
    except ValueError:
        raise _not_a("number", text) from None


def read_count(text: str) -> int:
    """Return the whole number, from 0 to the limit on units, that the text spells."""
    try:
        count = int(text)
    except ValueError:
        raise _not_a("whole number", text) from None
    if count < 0:
        raise NotationError(f"{quoted(text.strip())} is negative")
    if count > MAX_UNITS:
        raise NotationError(f"{quoted(text.strip())} is above the limit of {MAX_UNITS:,}")
    return count


def read_removals(text: str) -> Ints:
    """Return the removal at each failure: ``(2,0*3,1)`` gives 2, 0, 0, 0, 1."""
    runs = text.lstrip("(" + whitespace).rstrip(")" + whitespace)
    if "(" in runs or ")" in runs:
        raise NotationError("brackets must enclose the whole of one list of removals")
    removals = []
    lengths = []
    for run in runs.split(","):
        removal, star, repeats = run.partition("*")
        if "*" in repeats:
            raise NotationError(f"the run {quoted(run.strip())} has more than one *")
        removals.append(read_count(removal))
        length = read_count(repeats) if star else 1
        if length == 0:
            raise NotationError(f"the run {quoted(run.strip())} has length 0")
        lengths.append(length)
    _check_size(sum(lengths))
    return np.repeat(np.array(removals, dtype=np.int64), lengths)


def read_ranks(text: str) -> Ints:
    """Return the ranks one by one: ``2~4 7`` gives 2, 3, 4, 7."""
    runs = []
    for run in text.split():
        first_text, tilde, last_text = run.partition("~")
        if "~" in last_text:
            raise NotationError(f"the run {quoted(run)} has more than one ~")
        first = read_count(first_text)
        last = read_count(last_text) if tilde else first
        if last < first:
            raise NotationError(f"the run {quoted(run)} goes backwards")
        runs.append((first, last))
    if not runs:
        raise NotationError("it lists no ranks")
    _check_size(sum(last - first + 1 for first, last in runs))
    return np.concatenate([np.arange(first, last + 1, dtype=np.int64) for first, last in runs])


def _not_a(kind: str, text: str) -> NotationError:
    """Return the fault of a text that should have been this kind of number."""
    if not text.strip():
        return NotationError("a number is missing")
    return NotationError(f"{quoted(text.strip())} is not a {kind}")


def _check_size(failures: int) -> None:
    """Refuse runs that would expand to more failures than a sample can hold."""
    if failures > MAX_ROWS:
        raise NotationError(f"it has {failures:,} failures, and the limit is {MAX_ROWS:,}")
