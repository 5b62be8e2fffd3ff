"""Make the sample from rows that have been read, under the scheme that the columns describe."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.errors import InputError
from replication.option_hints import option
from replication.samples import checks
from replication.samples.reading import numerals
from replication.samples.reading.grid import Column
from replication.samples.reading.spans import Spans
from replication.samples.sample import Sample
from replication.samples.schemes import MultiplyType2, Progressive

# Fractional weights need add up to n only to within this.
TOTAL_TOLERANCE = 1e-6


@dataclass(frozen=True)
class _Rows:
    """All that the rows say of their own units. Each array has one element for each row."""

    numbers: Ints  # as a spreadsheet numbers the rows
    spans: Spans
    count: Floats
    weights: Floats | None
    entry: Floats | None
    cutoff: Floats | None  # of right truncation
    covariates: Mapping[Any, Any]

    @property
    def has_intervals(self) -> bool:
        """Whether some row has an upper limit beyond its time."""
        return bool((self.spans.upper > self.spans.time).any())

    @property
    def are_exact_failures(self) -> bool:
        """Whether all rows are failures at known times, with no covariate, truncation or weight."""
        is_truncated = self.entry is not None or self.cutoff is not None
        are_alike = not self.covariates and not is_truncated and self.weights is None
        return are_alike and bool(self.spans.failed.all()) and not self.has_intervals

    @property
    def are_single_failures(self) -> bool:
        """Whether, besides, each row is one unit."""
        return self.are_exact_failures and bool((self.count == 1).all())


def assemble(
    roles: Mapping[str, Column],
    spans: Spans,
    count: Floats,
    times: Mapping[str, Floats],
    covariates: Mapping[Any, Any],
    n: int | None,
    decimal: str,
) -> Sample:
    """Return the sample, with any weights, ranks and removals that ``roles`` holds.

    ``count`` holds the units in each row.
    ``times`` holds the values of any ages at entry and cut-offs, by role, with NaN for a blank.
    ``n`` is the number of units on test, if the caller gave it.
    """
    numbers = (roles.get("time") or roles["lower"]).rows
    weights = numerals.numbers(roles["weights"], decimal) if "weights" in roles else None
    entry = times.get("entry")
    if entry is not None:
        entry = np.where(np.isnan(entry), 0, entry)
    rows = _Rows(numbers, spans, count, weights, entry, times.get("right_truncation"), covariates)
    if spans.cause is not None:
        _require_causes(roles["cause"], spans.failed & (count > 0) & (spans.cause == ""))

    if "rank" in roles:
        if not rows.are_single_failures or "removed" in roles or spans.cause is not None:
            raise InputError(
                "With a rank column each row must be one timed failure, and nothing else."
            )
        return _multiply_type2(spans.time, roles["rank"], n, decimal)
    if "removed" in roles:
        removed = numerals.whole_numbers(roles["removed"], decimal)
        if not covariates and not rows.has_intervals:
            checks.require_ascending(spans.time, "each removal belongs to one failure", numbers)
        if rows.are_single_failures:
            sample = Sample.observe(Progressive(removed, n), spans.time, numbers)
            return sample if spans.cause is None else sample.with_causes(spans.cause)
    else:
        removed = _type2_removals(rows, n)
    if n is not None:
        _require_total(rows, removed, n)
    return _with_removals_as_rows(rows, removed)


def _require_causes(column: Column, lacks_cause: Mask) -> None:
    """Refuse the first failure that has no cause, with the two ways to go on."""

    def fault_of(word: str) -> str:
        return (
            f"the failure has no cause; use {option('survived', [word])} if such units did not "
            f"fail, or {option('ignore', [column.name])} to fit all causes as one"
        )

    column.refuse_word(lacks_cause, fault_of)


def _multiply_type2(time: Floats, column: Column, n: int | None, decimal: str) -> Sample:
    """Return the sample of failures whose ranks among ``n`` units stand in this column."""
    if n is None:
        raise InputError(
            f"A rank column needs the number of units on test, as in {option('n', 30)}."
        )
    ranks = numerals.whole_numbers(column, decimal)
    column.refuse((ranks < 1) | (ranks > n), f"rank {{}} is not between 1 and n = {n}")
    order = np.argsort(ranks, kind="stable")
    is_repeat = np.zeros(len(ranks), dtype=bool)
    is_repeat[order] = np.diff(ranks[order], prepend=0) == 0
    column.refuse(is_repeat, "rank {} repeats")
    checks.require_ascending(time[order], "their ranks are", column.rows[order])
    return Sample.observe(MultiplyType2(ranks[order], n), time[order], column.rows[order])


def _type2_removals(rows: _Rows, n: int | None) -> Floats:
    """Return the removals by row: in a list of failures, the unlisted units outlive the last."""
    removed = np.zeros(len(rows.numbers))
    if n is None or not rows.are_exact_failures:
        return removed
    failures = rows.count.sum()
    if n < failures:
        raise InputError(f"There are {failures:.0f} failures but only n = {n} units on test.")
    last_failure = np.argmax(np.where(rows.count > 0, rows.spans.time, -np.inf))
    removed[last_failure] = n - failures
    return removed


def _require_total(rows: _Rows, removed: Floats, n: int) -> None:
    """Refuse rows whose units, with the removals and the weights, do not add up to ``n``."""
    units = rows.count + removed
    if rows.weights is not None:
        units = units * rows.weights
    total = units.sum()
    if abs(n - total) > TOTAL_TOLERANCE:
        raise InputError(f"The rows do not add up to n = {n}: they hold {total:,.15g} units.")


def _with_removals_as_rows(rows: _Rows, removed: Floats) -> Sample:
    """Return the sample in which removals are censored rows, at their failure or inspection."""
    spans = rows.spans
    removing = np.flatnonzero(removed)
    removal_time = np.where(np.isfinite(spans.upper), spans.upper, spans.time)
    # For each row of the sample, the row of the file that it comes from.
    origin = np.concatenate([np.arange(len(removed)), removing])
    return Sample.from_rows(
        time=np.append(spans.time, removal_time[removing]),
        status=np.append(spans.failed, np.zeros(len(removing))),
        count=np.append(rows.count, removed[removing]),
        upper=np.append(spans.upper, np.full(len(removing), np.nan)),
        cause=None if spans.cause is None else spans.cause[origin],
        covariates={name: values[origin] for name, values in rows.covariates.items()},
        labels=rows.numbers[origin],
        entry=None if rows.entry is None else rows.entry[origin],
        right_truncation=None if rows.cutoff is None else rows.cutoff[origin],
        weights=None if rows.weights is None else rows.weights[origin],
    )
