"""What an unused column is judged against, and the doubt that may come of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from replication.arrays import Floats, Mask
from replication.samples.reading import statuses
from replication.samples.reading.grid import Column

ALL_FAILED = "Every row was read as a failure."
# Fewer numbers than this may be consecutive by chance.
SHORTEST_SERIAL = 3
# And fewer than this may be so if gaps are allowed.
SHORTEST_NUMBERING = 5
# Where so many conflicts are expected, there are none by chance in under 1 table in 100. That is
# evidence of truncation, and it is also when ignoring the truncation would bias a fit.
LEAST_EXPECTED_CONFLICTS = 5
# In a short table fewer will do: this share of its rows.
LEAST_SHARE_OF_CONFLICTS = 0.1


class Doubt(NamedTuple):
    """What an unused column looks like, and how to give it that role."""

    reason: str  # such as "it holds small counts"
    remedy: str  # an option, and when to use it


@dataclass(frozen=True)
class Context:
    """How the table was read. The arrays have an element for each of its rows."""

    headings: Sequence[str]  # of all the columns, in order
    roles: Mapping[str, Column]
    covariates: Sequence[Column]
    unused: Sequence[Column]
    time: Floats  # the row's time, or the first of its two
    failed: Mask
    count: Floats
    # Whether every row was read as a failure only because nothing in the table says otherwise.
    all_failed: bool
    # Whether only a date of failure says that a unit failed.
    is_status_from_dates: bool

    @property
    def time_column(self) -> Column:
        """The column of the times, or of their lower limits."""
        return self.roles.get("time") or self.roles["lower"]

    @property
    def has_status(self) -> bool:
        """Whether some column tells which units failed."""
        return statuses.status_column(self.roles) is not None

    def distance_from_time(self, column: Column) -> int:
        """Return how many columns this one stands from the times."""
        return abs(self.headings.index(column.name) - self.headings.index(self.time_column.name))

    def time_beside(self, column: Column) -> Floats:
        """Return the time in each row of which this column has a cell."""
        return self.time[column.positions_in(self.time_column)]

    def failed_beside(self, column: Column) -> Mask:
        """Return whether the units failed, in each row of which this column has a cell."""
        return self.failed[column.positions_in(self.time_column)]


def expected_conflicts(earlier: Floats, later: Floats) -> float:
    """Return how many of the earlier values would exceed a later one that was drawn at random."""
    exceeded = np.searchsorted(np.sort(later), earlier)
    return float(exceeded.sum() / len(later))


def has_evidence_of_truncation(earlier: Floats, later: Floats) -> bool:
    """Say whether values that are each at or before their own row's would not be so by chance."""
    enough = min(LEAST_EXPECTED_CONFLICTS, LEAST_SHARE_OF_CONFLICTS * len(later))
    return expected_conflicts(earlier, later) >= enough


def is_numbering(values: Floats) -> bool:
    """Say whether the values are serial numbers, of which some may have been left out."""
    if len(values) < SHORTEST_NUMBERING or not np.isfinite(values).all():
        return is_serial(values)
    steps = np.diff(np.sort(values))
    return bool(steps.all() and np.median(steps) == steps.min() and not (values % 1).any())


def is_serial(values: Floats) -> bool:
    """Say whether the values, in some order, count up by one."""
    if len(values) < SHORTEST_SERIAL or not np.isfinite(values).all():
        return False
    return bool((np.diff(np.sort(values)) == 1).all())
