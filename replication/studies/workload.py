"""The limit on a study's total work, which turns away a slip that would run for days."""

import os
from collections.abc import Iterable

from replication.distributions.generate import most_failures
from replication.errors import InputError
from replication.limits import MAX_STUDY_TIMES
from replication.samples.notation import Plan

# This environment variable replaces the limit, in Python and for the command alike.
LIMIT_VARIABLE = "REPLICATION_MAX_STUDY_TIMES"
# A bootstrap interval fits the sample itself, and 1,999 repeats of it.
FITS_PER_BOOTSTRAP = 2_000


def check_workload(
    schemes: Iterable[Plan], method_count: int, kinds: list[str], replications: int
) -> None:
    """Refuse a study that would fit more simulated failure times than the limit.

    ``kinds`` are the kinds of interval. Every test is taken to have the most failures that it can.
    """
    fits_per_test = method_count
    if "bootstrap" in kinds:
        fits_per_test *= FITS_PER_BOOTSTRAP
    # A Python integer cannot overflow, as NumPy's would in a 32-bit browser.
    failures = sum(int(most_failures(scheme)) for scheme in schemes)
    times = failures * replications * fits_per_test
    limit = _limit()
    if times > limit:
        raise InputError(
            f"This study would fit {times:,} simulated times, and the limit is {limit:,.0f}: ask "
            f"for less, or raise the limit with the environment variable {LIMIT_VARIABLE}."
        )


def _limit() -> float:
    """Return the limit that the environment sets, which may be infinite, or else the usual one."""
    text = os.environ.get(LIMIT_VARIABLE)
    if not text:
        return MAX_STUDY_TIMES
    error = InputError(f"{LIMIT_VARIABLE} must be a positive number such as 1e12, not {text!r}.")
    try:
        limit = float(text)
    except ValueError:
        raise error from None
    if not limit > 0:
        raise error
    return limit
