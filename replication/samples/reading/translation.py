"""Turn the user's own words into a status that the rest of the reader understands.

No list of words for survivors is complete, so the user may give them. Each is looked for in the
status, then among the causes, then among the times, where it names the time at which a test was
stopped, and last in any other column. A note says what was read as what.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from replication.errors import InputError
from replication.option_hints import option
from replication.samples.reading import numerals, statuses
from replication.samples.reading.grid import Column, Remarks, quoted
from replication.samples.reading.own_words import OwnWords, listed_values, values_of, word_key

SURVIVED = statuses.PLAIN_WORDS[statuses.RIGHT]
FAILED = statuses.PLAIN_WORDS[statuses.EXACT]
# Another column that holds some of the words is kept under this role, so that it counts as used.
OVERRIDE = "override"
# A column with more different cells than this holds names or measurements, and is slow to search.
MOST_VALUES_SEARCHED = 10_000
# Two words are taken for spellings of one if difflib finds them at least so alike.
LEAST_LIKENESS = 0.8


def follow_words(
    given_roles: Mapping[str, Column], words: OwnWords, unused: Sequence[Column], remarks: Remarks
) -> dict[str, Column]:
    """Return the columns by role, with a status in plain words that follows the user's."""
    roles = dict(given_roles)
    status = statuses.status_column(roles)
    remaining = words
    if status is not None:
        found = remaining.found_in(status)
        remaining = remaining.without(found)
        if found:
            role = statuses.status_role(roles)
            roles[role] = translated_status(status, found, role == "status", remarks)
    if "cause" in roles:
        found = remaining.found_in(roles["cause"])
        remaining = remaining.without(found)
        if found:
            survivors = _surviving_causes(roles["cause"], found, remarks)
            roles |= _status_with_survivors(roles, roles["cause"], survivors, remarks)
    if "time" in roles and status is None:
        found = remaining.found_in(roles["time"])
        remaining = remaining.without(found)
        if found:
            survivors = set(found.survived)
            roles |= _status_with_survivors(roles, roles["time"], survivors, remarks)
    overriding = column_with(remaining, unused)
    if overriding is not None:
        found = remaining.found_in(overriding)
        remaining = remaining.without(found)
        survivors = _surviving_causes(overriding, found, remarks)
        roles |= _status_with_survivors(roles, overriding, survivors, remarks)
        roles[OVERRIDE] = overriding
    if remaining:
        _question_missing_words(roles, remaining, remarks)
    return roles


def column_with(words: OwnWords, columns: Sequence[Column]) -> Column | None:
    """Return the one column that holds any of the words, and refuse to choose between two.

    A number is sought only among codes, since a time or an identifier may hold it by chance.
    """
    if not words:
        return None
    holders = []
    for column in columns:
        if len(set(column.cells)) > MOST_VALUES_SEARCHED:
            continue
        found = words.found_in(column).typed
        values = len(values_of(column)) if found else 0
        has_word = not all(map(numerals.is_number, found))
        if has_word or 1 < values <= statuses.MOST_CODES:
            holders.append(column)
    if len(holders) > 1:
        first, second, *_ = holders
        raise InputError(
            f"The columns {quoted(first.name)} and {quoted(second.name)} both hold "
            f"{listed_values(words.typed.values())}: name the status, as in "
            f"{option('columns', {'status': first.name})}."
        )
    return holders[0] if holders else None


def translated_status(
    column: Column, words: OwnWords, yes_means_failed: bool, remarks: Remarks
) -> Column:
    """Return a status column in plain words.

    A value that the user has not named keeps its usual meaning, if it has one. Otherwise it is
    given the outcome for which the user has no word, and is refused if there are words for both.
    """
    values = values_of(column)
    outcomes = _named_outcomes(words)
    unnamed = {key: cell for key, cell in values.items() if key not in outcomes}
    # Whoever names one code, such as 1 or S, may mean something else by the others too.
    trusts_codes = len(unnamed) > 1 and not any(map(statuses.is_code, words.typed))
    usual = statuses.usual_outcomes(unnamed.values(), yes_means_failed, trusts_codes)
    outcomes |= {word_key(cell): outcome for cell, outcome in usual.items()}
    rest = {key: cell for key, cell in unnamed.items() if key not in outcomes}
    outcomes |= _outcomes_of_rest(column, rest, words)

    # One value for the other outcome leaves no doubt. Of several, one may be the user's again.
    other_outcome = FAILED if words.survived else SURVIVED
    others = [key for key in unnamed if outcomes[key] == other_outcome and key != SURVIVED]
    if rest and len(others) > 1:
        _warn_of_rest(column, list(rest.values()), outcomes, remarks)
    also_failed = [cell for cell, outcome in usual.items() if outcome == FAILED]
    if words.failed and also_failed:
        _warn_of_rest(column, also_failed, outcomes, remarks)

    _note_outcomes(column, values, outcomes, remarks)
    plain = {cell: outcomes[word_key(cell)] for cell in set(column.cells)}
    return replace(column, cells=[plain[cell] for cell in column.cells])


def _surviving_causes(column: Column, words: OwnWords, remarks: Remarks) -> set[str]:
    """Return the keys of the labels that mark survivors in a column of causes.

    Any other label is a cause. But if the user lists only words for failures, those are the only
    causes.
    """
    values = values_of(column)
    outcomes = _named_outcomes(words)
    rest = {}
    for key, cell in values.items():
        if key not in outcomes and statuses.names_survivors(cell):
            outcomes[key] = SURVIVED
        elif key not in outcomes:
            rest[key] = cell
    outcomes |= _outcomes_of_rest(column, rest, words)
    look_alikes = [cell for key, cell in rest.items() if _resembles(key, words)]
    if look_alikes:
        _warn_of_rest(column, look_alikes, outcomes, remarks)
    return {key for key, outcome in outcomes.items() if outcome == SURVIVED}


def _status_with_survivors(
    roles: Mapping[str, Column], column: Column, survivors: set[str], remarks: Remarks
) -> dict[str, Column]:
    """Return, under its role, the status in which rows with these keys in the column survived.

    The other rows keep the status that they have. If there is none, they failed.
    """
    marked = [cell for key, cell in values_of(column).items() if key in survivors]
    if marked:
        remarks.notes.append(
            f"In the column {quoted(column.name)}, read {listed_values(marked)} as still working."
        )
    status = statuses.status_column(roles) or replace(column, cells=[FAILED] * len(column.cells))
    survives = {cell: word_key(cell) in survivors for cell in set(column.cells)}
    cells = [
        SURVIVED if survives[cell] else stated
        for cell, stated in zip(column.cells, status.cells, strict=True)
    ]
    return {statuses.status_role(roles): replace(status, cells=cells)}


def _question_missing_words(roles: Mapping[str, Column], words: OwnWords, remarks: Remarks) -> None:
    """Warn of words that no cell holds, or refuse them if the table is left without a status."""
    missing = listed_values(words.typed.values())
    if statuses.status_column(roles) is not None:
        remarks.warnings.append(f"No column holds {missing}: check the spelling.")
    elif "cause" in roles:
        cause = roles["cause"]
        raise InputError(
            f"No cell holds {missing}; the column {quoted(cause.name)} holds "
            f"{listed_values(values_of(cause).values())}."
        )
    else:
        raise InputError(
            f"No column of words or codes holds {missing}: check the spelling, or name the "
            f"column with {option('columns', {'status': 'NAME'})}."
        )


def _named_outcomes(words: OwnWords) -> dict[str, str]:
    """Return the plain word for each of the user's keys."""
    return dict.fromkeys(words.survived, SURVIVED) | dict.fromkeys(words.failed, FAILED)


def _outcomes_of_rest(column: Column, rest: Mapping[str, Any], words: OwnWords) -> dict[str, str]:
    """Return, for each value that is left over, the outcome for which the user has no word."""
    if rest and words.survived and words.failed:
        cell = next(iter(rest.values()))
        raise column.error(
            column.cells.index(cell),
            f"{quoted(cell)} is among neither list of words; add "
            f"{option('survived', [str(cell)])} or {option('failed', [str(cell)])}",
        )
    return dict.fromkeys(rest, FAILED if words.survived else SURVIVED)


def _resembles(key: str, words: OwnWords) -> bool:
    """Say whether a label holds one of the user's words, or is nearly spelled like one."""
    long_words = [word for word in words.typed if not statuses.is_code(word) and word]
    holds_word = any(word in key for word in long_words)
    return holds_word or bool(get_close_matches(key, long_words, cutoff=LEAST_LIKENESS))


def _warn_of_rest(
    column: Column, cells: Sequence[Any], outcomes: Mapping[str, str], remarks: Remarks
) -> None:
    """Warn of values that the user did not name, and that were all given one outcome."""
    if outcomes[word_key(cells[0])] == FAILED:
        meaning = "failed"
        remedy = f"Add {option('survived', ['WORD'])} for any that marks survivors"
    else:
        meaning = "still working"
        remedy = f"Add {option('failed', ['WORD'])} for any that marks failures"
    remarks.warnings.append(
        f"In the column {quoted(column.name)}, the rows with {listed_values(cells)} were read as "
        f"{meaning}. {remedy}. Giving every word of both kinds settles it."
    )


def _note_outcomes(
    column: Column, values: Mapping[str, Any], outcomes: Mapping[str, str], remarks: Remarks
) -> None:
    """Note which of the column's values were read as survivors, and which as failures."""
    readings = []
    for outcome, meaning in ((SURVIVED, "still working"), (FAILED, "failed")):
        cells = [cell for key, cell in values.items() if outcomes[key] == outcome]
        if cells:
            readings.append(f"{listed_values(cells)} as {meaning}")
    remarks.notes.append(f"In the column {quoted(column.name)}, read {'; '.join(readings)}.")
