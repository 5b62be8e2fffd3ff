"""Signs that an unused column of numbers holds counts, weights, limits or ages at entry.

An export has many columns of small numbers, such as sex, age and treatment, and a warning that is
usually wrong is not read. So each role is suggested only where the numbers behave as it would.
"""

import re
from collections.abc import Iterator

import numpy as np

from replication.arrays import Floats
from replication.option_hints import option
from replication.samples.reading import numerals, statuses
from replication.samples.reading.doubts import (
    SHORTEST_SERIAL,
    Context,
    Doubt,
    has_evidence_of_truncation,
    is_numbering,
    is_serial,
)
from replication.samples.reading.grid import Column, normalized, quoted
from replication.samples.reading.headings import is_kind

_IDENTIFIER = re.compile(r"(.*[ _.-])?(id|no|nr|index)\.?|unit|serial|subject|patient|row")
_WEIGHT = re.compile(r"(.*[ _.-])?(weights?|wts?|w)")

# A table of counts has at most so many unused columns of numbers, and so many in all. A wider one
# lists its units one by one.
MOST_UNUSED_NUMBERS = 2
MOST_UNUSED_COLUMNS = 4
# So many of its first rows are compared, to see whether any is repeated.
ROWS_COMPARED = 1_000
# Counts of units in one row are mostly below this.
SMALL_COUNT = 30
# The least of them is at most this. It may be larger in a table that is in order of time, as
# grouped tables are, but it still lies below an adult's age.
SMALLEST_COUNT = 2
SMALLEST_COUNT_IN_ORDER = 10
# Two codes are as likely as not to thin out.
LEAST_CODES_THAT_THIN = 3
# The codes of a group or a stage run from 0 or 1 to at most this, with none left out.
LARGEST_CODE = 5
# Counts of survivors are typically at least this many times those of failures.
SURVIVORS_PER_FAILURE = 5
# The masses of like bodies differ by less than this factor, and are typically above the second.
MASS_RATIO = 10
LEAST_MASS = 10
# The time of some earlier event is often blank, or equal to the row's time. An entry is so in at
# most this share of the rows.
MOST_SHARE_WITHOUT_FOLLOW_UP = 0.1
# A limit may be mistyped, and lie on the wrong side of its time, in this share of the rows.
MOST_SHARE_ON_WRONG_SIDE = 0.2


def doubts(column: Column, context: Context) -> list[Doubt]:
    """Return the reasons to think that this unused column holds amounts that the fit needs."""
    if is_kind(column.name, "entry") and "entry" not in context.roles:
        return [_doubt_about_truncation(column, context)]
    if is_kind(column.name, "right_truncation") and "right_truncation" not in context.roles:
        return [_doubt_about_cutoffs(column)]
    if not numerals.holds_numbers(column):
        return []
    values = numerals.rough_numbers(column)
    if _IDENTIFIER.fullmatch(normalized(column.name)):
        return []
    if context.all_failed and _counts_down(values, context):
        units = int(values[0] + context.count[0])
        remedy = f"the number on test, as in {option('n', units)}, if they outlived the failures"
        return [Doubt("it counts down as the units that are still working would", remedy)]
    if is_numbering(values) and not is_kind(column.name, "amount"):
        return []
    return list(_doubts_about_numbers(column, values, context))


def _doubts_about_numbers(column: Column, values: Floats, context: Context) -> Iterator[Doubt]:
    """Yield a doubt for each open role that a column of numbers would fit."""
    roles = context.roles
    has_counts = "count" in roles or "weights" in roles
    if not has_counts and _could_be_weights(column, values, context):
        yield Doubt("it may hold weights", f"{column.as_role('weights')} if it does")
    elif _could_be_counts(column, values, context):
        uses = []
        if not has_counts:
            uses.append(f"{column.as_role('count')} if each row is so many units")
        if "removed" not in roles and np.nanmin(values) == 0:
            uses.append(f"{column.as_role('removed')} if they were withdrawn")
        if uses:
            yield Doubt("it holds small counts", ", or ".join(uses))

    times = context.time_beside(column)
    if "entry" not in roles and _could_be_ages(column, values, times):
        yield Doubt(
            f"it holds numbers at or below {quoted(context.time_column.name)}",
            f"{column.as_role('entry')} if units came under watch then",
        )
    for role, kinds, conflicts in (
        ("lower", ("lower", "begin", "inspected"), values > times),
        ("upper", ("upper", "end"), values < times),
    ):
        is_on_its_side = conflicts.mean() <= MOST_SHARE_ON_WRONG_SIDE
        if role not in roles and is_kind(column.name, *kinds) and is_on_its_side:
            yield Doubt("it may hold limits", f"{column.as_role(role)} if it bounds each failure")
    # A right-truncated sample has no survivors. Without a status, `survivors` asks about cut-offs.
    could_be_truncated = context.failed.all() and context.has_status
    if could_be_truncated and "right_truncation" not in roles and is_kind(column.name, "cutoff"):
        yield _doubt_about_cutoffs(column)


def _doubt_about_truncation(column: Column, context: Context) -> Doubt:
    """Return the doubt about a column whose heading speaks of truncation, on its likelier side."""
    is_later = numerals.rough_numbers(column) >= context.time_beside(column)
    if is_later.all():
        return _doubt_about_cutoffs(column)
    return Doubt("its heading suggests delayed entry", f"{column.as_role('entry')} if it is that")


def _doubt_about_cutoffs(column: Column) -> Doubt:
    """Return the doubt about a column whose heading speaks of right truncation."""
    remedy = f"{column.as_role('right_truncation')} if only units that failed by then are known"
    return Doubt("its heading suggests truncation", remedy)


def _is_narrow(context: Context) -> bool:
    """Say whether the table has so few other columns that its rows could be groups of units."""
    if len(context.unused) > MOST_UNUSED_COLUMNS:
        return False
    return sum(map(numerals.holds_numbers, context.unused)) <= MOST_UNUSED_NUMBERS


def _could_be_weights(column: Column, values: Floats, context: Context) -> bool:
    """Say whether the column is headed as a weight, and is not plainly a mass in an export."""
    name = normalized(column.name)
    if not _WEIGHT.fullmatch(name):
        return False
    known = values[~np.isnan(values)]
    are_like_masses = known.max() < MASS_RATIO * known.min() and np.median(known) > LEAST_MASS
    return len(context.unused) == 1 or not are_like_masses


def _could_be_counts(column: Column, values: Floats, context: Context) -> bool:
    """Say whether the column could tell how many units each row stands for, or withdraws."""
    known = values[~np.isnan(values)]
    if not numerals.holds_amounts(column, whole=True) or known.max() <= 1:
        return False
    if is_kind(column.name, "amount"):
        return True
    smallest = SMALLEST_COUNT_IN_ORDER if _is_in_order(context) else SMALLEST_COUNT
    are_small = bool(np.median(known) <= SMALL_COUNT and known.min() <= smallest)
    if context.all_failed:
        names_rows = len(known) > statuses.MOST_CODES and len(set(known)) == len(known)
        # Removals look like codes, but a progressive test is listed in order of time.
        could_be_removals = not _are_codes(known) or _is_in_order(context)
        return are_small and could_be_removals and not names_rows
    if not _is_narrow(context) or not _rows_could_be_groups(column, context):
        return False
    if _survivors_are_more(values, column, context) or _times_come_in_pairs(column, context):
        return True
    if _has_identifier(context):
        return False
    if not _are_codes(known):
        return are_small or _is_table_of_inspections(context)
    # Small counts look like codes. But they thin out from 1, and their table is in order of time.
    frequencies = np.bincount(known.astype(np.intp))[1:]
    thin_out = len(frequencies) >= LEAST_CODES_THAT_THIN and (np.diff(frequencies) < 0).all()
    return bool(thin_out) and _is_in_order(context)


def _is_table_of_inspections(context: Context) -> bool:
    """Say whether no two different intervals overlap, as when units are inspected together."""
    if "lower" not in context.roles or "upper" not in context.roles:
        return False
    lower = numerals.rough_numbers(context.roles["lower"])
    upper = numerals.rough_numbers(context.roles["upper"])
    is_interval = np.isfinite(upper) & (lower < upper)
    starts, ends = np.unique([lower[is_interval], upper[is_interval]], axis=1)
    return len(starts) > 1 and bool((ends[:-1] <= starts[1:]).all())


def _counts_down(values: Floats, context: Context) -> bool:
    """Say whether the numbers mostly fall by each row's units, and leave several at the end."""
    count = context.count
    if len(values) != len(count) or len(values) < SHORTEST_SERIAL or not _is_in_order(context):
        return False
    if not np.isfinite(values).all():
        return False
    falls = -np.diff(values)
    matches = (falls == count[1:]) | (falls == count[:-1])
    return bool(values[-1] > 1 and (falls >= 0).all() and matches.mean() > 1 / 2)


def _has_identifier(context: Context) -> bool:
    """Say whether some column of text gives each row a name of its own, as single units have."""
    return any(
        len(column.words) == len(column.cells) > statuses.MOST_CODES
        and not numerals.holds_numbers(column)
        for column in context.unused
    )


def _is_in_order(context: Context) -> bool:
    """Say whether the rows stand in order of their times."""
    return bool((np.diff(context.time) >= 0).all())


def _are_codes(known: Floats) -> bool:
    """Say whether the numbers are a few consecutive ones from 0 or 1, as codes of groups are."""
    codes = np.unique(known)
    return codes[0] <= 1 and codes[-1] <= LARGEST_CODE and bool((np.diff(codes) == 1).all())


def _rows_could_be_groups(column: Column, context: Context) -> bool:
    """Say whether no two rows are alike in all but this column, as none are in a grouped table."""
    columns = [*context.roles.values(), *context.covariates, *context.unused]
    others = [other.cells[:ROWS_COMPARED] for other in columns if other is not column]
    rows = list(zip(*others, strict=False))
    return len(set(rows)) == len(rows)


def _survivors_are_more(values: Floats, column: Column, context: Context) -> bool:
    """Say whether the survivors' rows have much larger numbers than the failures' rows."""
    failed = context.failed_beside(column)
    is_known = ~np.isnan(values)
    of_failures = values[failed & is_known]
    of_survivors = values[~failed & is_known]
    if not len(of_failures) or not len(of_survivors):
        return False
    return bool(np.median(of_survivors) >= SURVIVORS_PER_FAILURE * max(np.median(of_failures), 1))


def _times_come_in_pairs(column: Column, context: Context) -> bool:
    """Say whether most rows share their time with one of the other status, as in a life table."""
    times = context.time_beside(column)
    failed = context.failed_beside(column)
    shared = np.intersect1d(times[failed], times[~failed])
    return bool(np.isin(times, shared).mean() > 1 / 2)


def _could_be_ages(column: Column, values: Floats, times: Floats) -> bool:
    """Say whether the numbers keep below their own rows' times more than chance would have it."""
    if np.nanmin(values) < 0 or (values > times).any() or statuses.is_flag(column):
        return False
    if "entry" in normalized(column.name):
        return True
    without_follow_up = np.isnan(values) | (values == times)
    if without_follow_up.mean() > MOST_SHARE_WITHOUT_FOLLOW_UP:
        return False
    return has_evidence_of_truncation(values[~np.isnan(values)], times)


def share_on_side(column: Column, time: Column, later: bool) -> float:
    """Return the share of the column's numbers that are at or before their rows' times, or after.

    It is 0 for a column that holds anything but numbers, or that only numbers the rows.
    """
    values = numerals.rough_numbers(column)
    if not numerals.holds_numbers(column) or _numbers_the_rows(values):
        return 0
    times = numerals.rough_numbers(time)[column.positions_in(time)]
    is_on_other_side = values < times if later else values > times
    is_known = ~np.isnan(values)
    return float(np.mean(~is_on_other_side[is_known]))


def _numbers_the_rows(values: Floats) -> bool:
    """Say whether the values, in some order, count up from 0 or 1."""
    return is_serial(values) and values.min() in (0, 1)
