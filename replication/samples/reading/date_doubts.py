"""Signs that a table of dates does not follow every unit from its installation to its failure.

Dates are in days, and each array has an element for each row.
"""

from collections.abc import Mapping

import numpy as np

from replication.arrays import Floats, Mask
from replication.option_hints import option
from replication.samples.reading import piles
from replication.samples.reading.date_cells import as_text
from replication.samples.reading.dates import DateColumn
from replication.samples.reading.doubts import LEAST_EXPECTED_CONFLICTS, expected_conflicts
from replication.samples.reading.grid import Column, Remarks, quoted


def question_late_start(installed: Floats, end: Floats, failed: Mask, remarks: Remarks) -> None:
    """Warn if no failure is dated in a time in which, at the table's own rates, many should be.

    The records may then have begun late, and lack the units that had failed before. The number
    expected is the sum of the units' cumulative hazards at the first date of failure, by the
    Nelson-Aalen estimate. In a table that was kept from the start it is about 1.
    """
    if not failed.any():
        return
    ages = np.sort(end - installed)
    lives = np.sort((end - installed)[failed])
    at_risk = len(ages) - np.searchsorted(ages, lives)
    cumulative_hazard = np.append(0, np.cumsum(1 / at_risk))
    first_failure = end[failed].min()
    ages_then = np.minimum(first_failure, end) - installed
    expected = cumulative_hazard[np.searchsorted(lives, ages_then)].sum()
    if expected < LEAST_EXPECTED_CONFLICTS:
        return
    remarks.warnings.append(
        f"No failure is dated before {as_text(first_failure)}, although at the table's own rates "
        f"about {expected:,.0f} would be. If the records began late, they lack the units that had "
        "failed by then, and the lives are too long: give the date on which they began, with "
        f"{option('columns', {'entry': 'YYYY-MM-DD'})}."
    )


def question_latest_date(column: Column, failed_on: Floats, remarks: Remarks) -> None:
    """Warn if failures pile up on the latest date, which may then be the date of the table."""
    _, rows_by_date = np.unique(failed_on[~np.isnan(failed_on)], return_counts=True)
    if not piles.is_pile(rows_by_date[::-1]):
        return
    latest = int(np.nanargmax(failed_on))
    word = str(column.cells[latest]).strip()
    remarks.warnings.append(
        f"In the column {quoted(column.name)}, {rows_by_date[-1]:,} rows were read as failures on "
        f"the latest date: use {option('survived', [word])} with "
        f"{option('as_of', as_text(failed_on[latest]))} if they were still working then."
    )


def question_lack_of_survivors(installed: Floats, end: Floats, remarks: Remarks) -> None:
    """Warn if the later units could not have shown the lives that the earlier ones had.

    Then, among units like these, some would still be working, and the table must leave them out.
    """
    cutoffs = end.max() - installed
    if expected_conflicts(end - installed, cutoffs) < LEAST_EXPECTED_CONFLICTS:
        return
    remarks.warnings.append(
        "Every unit failed, although many were installed too late to show a long life. If the "
        "table lists only the units that have failed, its lives are too short: add the others, or "
        "give the last date that it covers, with "
        f"{option('columns', {'right_truncation': 'YYYY-MM-DD'})}."
    )


def question_other_dates(
    column: Column,
    roles: Mapping[str, Column],
    is_open: Mask,
    installed: Floats,
    order: str,
    remarks: Remarks,
) -> None:
    """Warn if an unused column gives later dates to units that are taken to be still in service."""
    if not is_open.any():
        return
    dates = DateColumn.parse(column)
    if not dates.holds_dates:
        return
    positions = column.positions_in(roles["installed"])
    ages = (dates.under(order) - installed[positions])[is_open[positions]]
    if (ages > 0).sum() > (ages <= 0).sum():
        remarks.warnings.append(
            f"The column {quoted(column.name)} was not used, but it has dates for units that did "
            f"not fail: use {column.as_role('last_seen')} if they left service or were last seen "
            f"then; otherwise {option('ignore', [column.name])}."
        )
