"""Cells that say whether a unit failed, in words, letters or codes."""

import re
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from replication.arrays import Ints, Mask
from replication.option_hints import option
from replication.samples.reading.grid import Column, normalized, quoted
from replication.samples.reading.numerals import MISSING, is_number, rough_number

# The kinds of observation, in the codes of R's Surv(type = "interval").
RIGHT, EXACT, LEFT, INTERVAL = range(4)
_UNCLEAR = -1
# A word for each kind that means the same under any heading.
PLAIN_WORDS = {
    RIGHT: "censored",
    EXACT: "failed",
    LEFT: "left censored",
    INTERVAL: "interval censored",
}
# A column of numbers with more different values than this is no list of codes.
MOST_CODES = 10

FAILED = frozenset(
    {"f", "fail", "failed", "failure", "event", "dead", "died", "death", "observed"}
    | {"exact", "uncensored", "exact failure"}
)
CENSORED = frozenset(
    {"s", "c", "censored", "censor", "cens", "suspended", "suspension", "survived", "survivor"}
    | {"alive", "running", "right censored", "right-censored", "removed", "withdrawn"}
    | {"unfailed", "not failed", "no failure"}
)
YES = frozenset({"1", "1.0", "1,0", "1.00", "1,00", "true", "t", "yes", "y"})
NO = frozenset({"0", "0.0", "0,0", "0.00", "0,00", "false", "no", "n"})
_KINDS_OF_CENSORING = {
    side + ending: code
    for side, code in (("left", LEFT), ("right", RIGHT), ("interval", INTERVAL))
    for ending in ("", " censored", "-censored", "_censored")
}
_INITIALS = {"e": EXACT, "r": RIGHT, "l": LEFT, "i": INTERVAL}
_SURV_CODES = {"2": LEFT, "3": INTERVAL}
# A column of only these words could as well be about something else.
_VAGUE = frozenset({"left", "right", "l", "r", "e", "none"})


def status_column(roles: Mapping[str, Column]) -> Column | None:
    """Return the column that says which units failed, whichever way round it says so."""
    return roles.get("status") or roles.get("censored")


def status_role(roles: Mapping[str, Column]) -> str:
    """Return the role of that column, or the role that it would be given if there is none."""
    return "censored" if "censored" in roles else "status"


def _meanings(words: Set[str], yes_means_failed: bool, allows_codes: bool = True) -> dict[str, int]:
    """Return the kind of observation that each known word means, in a column with these words.

    With ``allows_codes``, a 3 in the column shows that 2 and 3 are R's codes.
    """
    meanings = dict.fromkeys(FAILED, EXACT) | dict.fromkeys(CENSORED, RIGHT) | _KINDS_OF_CENSORING
    meanings |= dict.fromkeys(YES, EXACT if yes_means_failed else RIGHT)
    meanings |= dict.fromkeys(NO, RIGHT if yes_means_failed else EXACT)
    # F is "failed" beside S, but "false" beside T. Beside both it is unclear.
    if words & {"t", "true", "false"}:
        has_status_words = words & (CENSORED | (FAILED - {"f"}))
        meanings["f"] = _UNCLEAR if has_status_words else meanings["false"]
    if words & _KINDS_OF_CENSORING.keys():
        meanings["none"] = EXACT
    # Alone, L could be "lost" or "living".
    if "r" in words or ("i" in words and words & {"l", "e", "f"}):
        meanings |= _INITIALS
    if allows_codes and yes_means_failed and "3" in words:
        meanings |= _SURV_CODES
    if not yes_means_failed:
        # Clinical files number the reasons for censoring, and keep 0 for an event.
        for number in filter(is_number, words):
            meanings[number] = EXACT if rough_number(number) == 0 else RIGHT
    return meanings


def is_code(word: str) -> bool:
    """Say whether this normalized word is a number, one letter, a yes or a no.

    What such a word says of a unit depends on the heading above it.
    """
    return is_number(word) or word in YES | NO or bool(re.fullmatch("[a-z]", word))


def names_survivors(cell: Any) -> bool:
    """Say whether the cell is a known word for a unit that had not failed, and not just a code."""
    word = normalized(cell).rstrip(".,;")
    return word in CENSORED and not is_code(word)


def usual_outcomes(
    cells: Iterable[Any], yes_means_failed: bool, trusts_codes: bool
) -> dict[Any, str]:
    """Return the plain word for each of the cells that has a usual meaning.

    Codes have one only with ``trusts_codes``.
    """
    words = {cell: normalized(cell) for cell in cells}
    meanings = _meanings(set(words.values()), yes_means_failed, allows_codes=False)
    outcomes = {}
    for cell, word in words.items():
        kind = meanings.get(word, _UNCLEAR)
        if kind != _UNCLEAR and (trusts_codes or not is_code(word)):
            outcomes[cell] = PLAIN_WORDS[kind]
    return outcomes


def is_flag(column: Column) -> bool:
    """Say whether the column holds only yes and no, in any spelling, and missing values."""
    words = column.words - MISSING
    allowed = YES | NO
    if "t" in words:
        allowed |= {"f"}
    return bool(words) and words <= allowed


def is_status(column: Column) -> bool:
    """Say whether every filled cell is a status. R's codes count only if 0 and 3 both occur."""
    words = column.words - {""}
    meanings = _meanings(words, yes_means_failed=True, allows_codes="0" in words)
    return bool(words) and words <= meanings.keys()


def is_status_in_words(column: Column) -> bool:
    """Say whether the column is a status whose meaning does not depend on its heading."""
    words = column.words - {""}
    has_codes = words & {*YES, *NO, *_SURV_CODES}
    return bool(words - _VAGUE) and is_status(column) and not has_codes


def names_intervals(column: Column) -> bool:
    """Say whether any status in the column means left or interval censoring."""
    words = column.words
    meanings = _meanings(words, yes_means_failed=True)
    return any(meanings.get(word) in (LEFT, INTERVAL) for word in words)


def kinds(column: Column, yes_means_failed: bool, has_limits: bool = True) -> Ints:
    """Return each row's kind of observation, or refuse a cell that is no clear status.

    Any failure is `EXACT`, unless the cell itself says left or interval. R's codes 2 and 3 are
    accepted only with ``has_limits``, which says that the rows have two times.
    """
    words = {cell: normalized(cell) for cell in set(column.cells)}
    meanings = _meanings(set(words.values()), yes_means_failed, allows_codes=has_limits)
    codes = np.array([meanings.get(words[cell], _UNCLEAR) for cell in column.cells])
    column.refuse_word(codes == _UNCLEAR, _unclear_status)
    return codes


def _unclear_status(word: str) -> str:
    """Return the fault of a word that is no known status, with the two ways to explain it."""
    return (
        f"{quoted(word)} is not a clear status; use {option('survived', [word])} if the unit "
        f"was still working, or {option('failed', [word])} if it failed"
    )


def flags(column: Column) -> Mask:
    """Return where the cell says yes, or holds ``<``. A blank is no."""
    distinct = {cell: normalized(cell) for cell in set(column.cells)}
    words = np.array([distinct[cell] for cell in column.cells], dtype=object)
    is_yes = np.isin(words, [*YES, "<"])
    is_no = np.isin(words, [*NO, "f", ""])
    column.refuse(~(is_yes | is_no), "{} is neither yes nor no; use 1 or 0")
    return is_yes
