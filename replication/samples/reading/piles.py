"""Times that pile up at the largest, as those of survivors do where a test is stopped."""

import numpy as np

from replication.arrays import Floats, Mask
from replication.option_hints import option
from replication.samples.reading.doubts import ALL_FAILED, Context
from replication.samples.reading.grid import Remarks, quoted

# Times that differ by less than this share of their range count as tied, since a test machine
# stops a little after its limit.
TIE_WIDTH = 0.005
# A pile is at least so many units, and so many times the mean of the next few ties below it.
LEAST_PILE = 3
PILE_RATIO = 2
NEXT_TIES = 3
# Fewer units are still suspect at a round number. For one and for two of them, this is how many
# more significant digits the other times must have. By chance that is 1 in 1,000 and 1 in 10.
_ROUNDER_BY = {1: 3, 2: 1}
# The digits are counted in so many of the next times below.
_TIMES_COMPARED = 25


def question_largest_time(context: Context, remarks: Remarks) -> None:
    """Warn if the times pile up at the largest, as they do where a test is stopped."""
    # Ages do not pile up where dates do, and `date_doubts` has looked at those.
    if not context.all_failed or "installed" in context.roles:
        return
    pile = pile_at_largest(context.time, context.count)
    if not pile.any():
        return
    column = context.time_column
    word = str(column.cells[int(pile.argmax())]).strip()
    units = context.count[pile].sum()
    subject = "1 unit stands" if units == 1 else f"{units:,.0f} units stand"
    if len(np.unique(context.time[pile])) == 1:
        remarks.warnings.append(
            f"{ALL_FAILED} But in the column {quoted(column.name)}, {subject} at the largest "
            f"time, {word}: use {option('survived', [word])} if the test was stopped there; "
            f"otherwise {option('failed', [word])}."
        )
    else:
        remarks.warnings.append(
            f"{ALL_FAILED} But in the column {quoted(column.name)}, {subject} at or just below "
            f"the largest time. If the test was stopped there, write a plus after each such time, "
            f"as in {word}+, or add a status column; otherwise use {option('failed', [word])}."
        )


def is_pile(units: np.ndarray) -> bool:
    """Say whether the first of these ties, which run down from the largest time, is a pile."""
    if len(units) <= 1:
        return False
    below = units[1 : 1 + NEXT_TIES]
    return bool(units[0] >= max(LEAST_PILE, PILE_RATIO * below.mean()))


def pile_at_largest(time: Floats, count: Floats) -> Mask:
    """Return the rows at the largest time if they are too many for chance, and else none."""
    is_counted = np.isfinite(time) & (count > 0)
    no_rows = np.zeros(len(time), dtype=bool)
    times = time[is_counted]
    if not len(times) or np.ptp(times) == 0:
        return no_rows
    steps_below = np.floor((times.max() - times) / (TIE_WIDTH * np.ptp(times)))
    units = np.bincount(steps_below.astype(np.intp), weights=count[is_counted])
    if is_pile(units[units > 0]):
        pile = no_rows.copy()
        pile[is_counted] = steps_below == 0
        return pile

    is_largest = is_counted & (time == times.max())
    rounder_by = _ROUNDER_BY.get(int(count[is_largest].sum()))
    others = np.unique(times)[-_TIMES_COMPARED - 1 : -1]
    if rounder_by is None or len(others) < NEXT_TIES:
        return no_rows
    usual_digits = np.median([_significant_digits(other) for other in others])
    is_round = _significant_digits(times.max()) + rounder_by <= usual_digits
    return is_largest if is_round else no_rows


def _significant_digits(number: float) -> int:
    """Return how many digits the number has, without the zeros at either end."""
    mantissa, _, _ = f"{abs(number):.14e}".partition("e")
    return len(mantissa.replace(".", "").rstrip("0"))
