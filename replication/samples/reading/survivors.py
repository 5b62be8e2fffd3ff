"""Signs in a table's other columns that some of the units that were read as failures survived.

Without a status, that every row is a failure is an assumption. It is questioned from the table's
structure, and not from its words: a column with few values or with blanks, or a limit at or beyond
the times. Beside a status or dates of failure, only a column that would overrule them is doubted.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import compress

import numpy as np

from replication.arrays import Mask
from replication.option_hints import option
from replication.samples.reading import numerals, statuses
from replication.samples.reading.date_cells import has_date, is_date
from replication.samples.reading.doubts import (
    ALL_FAILED,
    Context,
    Doubt,
    has_evidence_of_truncation,
    is_numbering,
)
from replication.samples.reading.grid import Column, Remarks, Unreadable, normalized, quoted
from replication.samples.reading.own_words import listed_values, values_of

# Each of these says in its own way which units failed.
_ROLES_THAT_TELL = ("status", "censored", "upper", "removed", "rank", "right_truncation")

# A column names its rows, and does not classify them, if this share of its cells are distinct.
LEAST_SHARE_DISTINCT = 0.8
# Cells with so many words are remarks, even if no two are alike.
LEAST_WORDS_IN_REMARK = 3
_CELLS_MEASURED = 1_000
# Chinese and Japanese have no spaces, so two of their characters count as a word.
_WORD = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]{2}|(?<!\S)[^\W\d_]{2,}")
# What a workshop or a tester writes of a unit that was taken out, but had not failed.
_NO_FAULT = re.compile(
    r"nff|ntf|cnd|no (fault|trouble|defect|failure)( found)?|could not duplicate|run[ -]?out"
    r"|suspen(ded|sion)|preventive\b.*"
)
# A time comes near its cut-off if it passes this share of it.
LEAST_SHARE_OF_CUTOFF = 0.5


def is_assumed_that_all_failed(roles: Mapping[str, Column], failed: Mask, is_type2: bool) -> bool:
    """Say whether every row was read as a failure though no column says that it is one.

    ``is_type2`` says that the caller gave more units than the rows hold, and so called them the
    failures.
    """
    is_told = is_type2 or any(role in roles for role in _ROLES_THAT_TELL)
    return not is_told and bool(failed.all())


def remedy(column: Column) -> str:
    """Return the options by which this column would be the status, each with when to use it."""
    as_status = column.as_role("status")
    as_censored = column.as_role("censored")
    if statuses.is_flag(column) and "" not in column.words:
        return (
            f"{as_status} if 1 means failed, {as_censored} if it means still working, "
            f"or {column.as_role('left_censored')} if it means below the value"
        )
    if statuses.is_status_in_words(column) and "" not in column.words:
        return f"{as_status} if it is one"
    if column.words & numerals.MISSING and any(map(has_date, column.words)):
        return (
            f"{column.as_role('failed_on')} if the units with no date there are still working, "
            f"with {option('columns', {'installed': 'NAME'})} and "
            f"{option('as_of', 'YYYY-MM-DD')} for ages in days"
        )
    if "" in column.words:
        return (
            f"{as_status} with {option('survived', [''])} if a blank marks survivors, "
            f"or with {option('survived', ['WORD'])} if a word does"
        )
    if numerals.holds_numbers(column) and (numerals.rough_numbers(column) == 0).any():
        return (
            f"{as_censored} if 0 means failed, "
            f"or {as_status} with {option('survived', ['0'])} if it means still working"
        )
    return f"{as_status} with {option('survived', ['WORD'])} if one of its values marks survivors"


def doubts(column: Column, context: Context) -> list[Doubt]:
    """Return the reasons to think that this unused column bears on which units failed."""
    if context.all_failed:
        return _doubts_without_status(column, context)
    if context.is_status_from_dates:
        return _doubts_about_reasons(column, context)
    # Beside a status, a flag may still mark values below a limit of detection (LOD).
    name = normalized(column.name)
    could_be_needed = not context.has_status or "left" in name or "lod" in name
    if could_be_needed and statuses.is_flag(column):
        return [Doubt("it holds only yes and no, or 1 and 0", remedy(column))]
    return _doubts_about_findings(column, context)


def _doubts_without_status(column: Column, context: Context) -> list[Doubt]:
    """Return the ways in which the column could be the status, or the limit of the test."""
    found = []
    reason = _likeness_to_status(column)
    if reason is not None:
        found.append(Doubt(reason, remedy(column)))
    if _lies_beyond_times(column, context):
        found.append(_doubt_about_limit(column, context))
    return found


def _doubts_about_findings(column: Column, context: Context) -> list[Doubt]:
    """Return a doubt if the column says of a failure that no fault was found, or the like.

    Only the words tell such a column from a list of causes, which does no harm if it is left out.
    """
    if column.as_floats() is not None:
        return []
    of_failures = set(compress(column.cells, context.failed_beside(column)))
    denials = sorted(str(cell) for cell in of_failures if _NO_FAULT.fullmatch(normalized(cell)))
    if not denials:
        return []
    reason = f"it holds {listed_values(denials)} for units that were read as failures"
    return [Doubt(reason, f"{option('survived', denials)} if those did not fail")]


def _doubts_about_reasons(column: Column, context: Context) -> list[Doubt]:
    """Return a doubt if the column tells apart just the units that have a date of failure.

    It may say why each left service, and some may have left without failing.
    """
    is_dated = context.failed_beside(column)
    of_dated = {normalized(cell) for cell in compress(column.cells, is_dated)}
    of_others = {normalized(cell) for cell in compress(column.cells, ~is_dated)}
    repeats = len(of_dated) < LEAST_SHARE_DISTINCT * is_dated.sum()
    if len(of_dated) <= 1 or not repeats or of_dated & of_others - {""}:
        return []
    if len(of_dated) > statuses.MOST_CODES and _holds_numbers_or_dates(column):
        return []
    # A column that is blank here and there, whether the unit has a date or not, tells nothing.
    if "" in of_dated and len(of_others) > 1:
        return []
    dated = replace(column, cells=list(compress(column.cells, is_dated)))
    reason = (
        f"it holds {listed_values(values_of(dated).values())} for the units with a date in "
        f"{quoted(context.roles['failed_on'].name)}, which were all read as failures"
    )
    use = f"{column.as_role('status')} with {option('failed', ['WORD'])} if only some failed"
    return [Doubt(reason, use)]


def _likeness_to_status(column: Column) -> str | None:
    """Return the way in which the column divides the rows into classes, if it does."""
    if statuses.is_flag(column) and "" not in column.words:
        return "it holds only yes and no, or 1 and 0"
    words = column.words
    filled = words - numerals.MISSING
    if filled and len(filled) < len(words):
        if len(filled) > statuses.MOST_CODES:
            return "it is partly blank"
        return f"it holds only {listed_values(values_of(column).values())}"
    if len(words) == 1:
        return None
    if Unreadable in map(type, column.cells):
        return "it has cells that cannot be read"
    if _holds_remarks(column):
        return f"it holds remarks, such as {quoted(column.cells[0])}"
    if len(words) >= LEAST_SHARE_DISTINCT * len(column.cells):
        return None
    if len(words) > statuses.MOST_CODES and _holds_numbers_or_dates(column):
        return None
    return f"it holds only {listed_values(values_of(column).values())}"


def _holds_remarks(column: Column) -> bool:
    """Say whether the typical one of the column's first cells has the length of a remark."""
    texts = {str(cell) for cell in column.cells[:_CELLS_MEASURED]}
    if _differ_only_in_digits(texts):
        return False
    lengths = [len(_WORD.findall(text)) for text in texts if not is_date(text)]
    return bool(lengths) and bool(np.median(lengths) >= LEAST_WORDS_IN_REMARK)


def _holds_numbers_or_dates(column: Column) -> bool:
    """Say whether the cells are numbers or dates, or one name with a number in it."""
    if numerals.holds_numbers(column):
        return True
    return _differ_only_in_digits(column.words) or all(map(has_date, column.words))


def _differ_only_in_digits(texts: Iterable[str]) -> bool:
    """Say whether the texts have one form, as "Pump 7" and "Pump 12" do."""
    return len({re.sub(r"\d+", "0", text) for text in texts}) == 1


def _lies_beyond_times(column: Column, context: Context) -> bool:
    """Say whether the column could hold the limit of a test, or a cut-off for each unit."""
    if not numerals.holds_numbers(column):
        return False
    limits = numerals.rough_numbers(column)
    times = context.time_beside(column)
    if (limits < times).any() or (limits == times).all():
        return False
    # Numbers that were given to the rows in order of time keep pace with the times.
    if is_numbering(limits) and (np.diff(times[np.argsort(limits)]) >= 0).all():
        return False
    is_constant = (limits == limits[0]).all()
    if is_constant or (limits == times).any():
        return True
    # Serial numbers may exceed every time too, but no time comes near them, or none repeats.
    comes_near = (times > LEAST_SHARE_OF_CUTOFF * limits).any()
    repeats = len(column.words) < LEAST_SHARE_DISTINCT * len(limits)
    return bool(comes_near and repeats) or has_evidence_of_truncation(times, limits)


def _doubt_about_limit(column: Column, context: Context) -> Doubt:
    """Return the doubt about a column whose numbers are all at or beyond the times."""
    reason = f"it is never below {quoted(context.time_column.name)}"
    use = f"{column.as_role('right_truncation')} if only units that failed by then are in the file"
    times = context.time_beside(column)
    reached = np.unique(times[numerals.rough_numbers(column) == times])
    if 0 < len(reached) <= statuses.MOST_CODES:
        words = [f"{time:.15g}" for time in reached]
        use = f"{option('survived', words)} if the units that reached it survived, or {use}"
    return Doubt(reason, use)


def question_causes(context: Context, remarks: Remarks) -> None:
    """Warn if causes stand without a status, and none of them was taken to mark survivors."""
    column = context.roles.get("cause")
    if column is None or not context.all_failed:
        return
    remarks.warnings.append(
        f"{ALL_FAILED} The column {quoted(column.name)} has no status beside it, and "
        f"{listed_values(values_of(column).values())} were all read as causes: use "
        f"{option('survived', ['WORD'])} if one of them marks survivors; otherwise name each "
        f"cause with {option('failed', ['WORD'])}."
    )
