"""The verdict rule, for one number and for a whole table, as ``book/verdicts.md`` states it.

A printed number gets the first verdict that applies: impossible, undefined, reproduced, explained
or differs. `audit` tests the identities and tries the deviations, and then judges each number.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from math import isfinite, nan

import numpy as np

from replication.audit.agreement import (
    LEAST_SHARE,
    MISS_RATE,
    agrees,
    at_stated_runs,
    chance_misses,
    is_simulated,
    tolerance,
)
from replication.audit.deviations import Deviation, Values
from replication.audit.identities import Break, Identity
from replication.audit.impossible_cells import find_breaks, find_impossible
from replication.audit.printed import Cell, Printed, Selector, where
from replication.audit.reconstructions import Reconstruction, accepted_reconstructions
from replication.audit.trials import NOT_SINGLED_OUT, Trial
from replication.simulation.measures import Value

VERDICTS = ("reproduced", "explained", "differs", "impossible", "undefined")
# What is counted and shown: the verdicts, with the first two each split in two. An explanation
# is tentative if the numbers do not single it out.
GRADES = ("firm", "weak", "explained", "tentative", "differs", "impossible", "undefined")
# A missed number keeps one of these verdicts even if a deviation regenerates it.
VERDICTS_THAT_STAY = ("impossible", "undefined")

# The reasons why agreement is weak, in the order in which they are tested.
RUN_OTHERWISE = "weak: we infer that its block was run otherwise"
BREAKS_A_BOUND = "weak: its row or block breaks an identity or a bound"
COLUMN_MISSES = "weak: its column misses as a whole"
NO_EFFECT = "weak: the tolerance also admits no effect"
# A tolerance of at most this share of the value asks for five digits, which luck does not give.
FIVE_DIGITS = 1e-4

# What an entry holds as our value where the quantity does not exist.
_NO_VALUE = Value(nan, nan, nan)


def grade(verdict: str, reason: str) -> str:
    """Return the grade of a number, from the verdict and the reason that the ledger holds."""
    if verdict == "reproduced":
        return "weak" if reason.startswith("weak:") else "firm"
    if verdict == "explained" and NOT_SINGLED_OUT in reason:
        return "tentative"
    return verdict


@dataclass(frozen=True)
class Undefined:
    """A quantity that does not exist."""

    reason: str


@dataclass(frozen=True)
class Entry:
    """One number. ``printed`` is None, and ``verdict`` empty, if the paper does not print it."""

    cell: Cell
    printed: Printed | None
    ours: Value
    tolerance: float = nan
    verdict: str = ""
    reason: str = ""
    reconstructed: float = nan  # the value of the accepted deviation that regenerates it, if any
    # If it stays without a cause: the name of its block, and what is known about that block.
    open_block: str = ""
    known: str = ""

    @property
    def grade(self) -> str:
        """The one of `GRADES` under which it is counted and shown; empty if it is not printed."""
        return grade(self.verdict, self.reason)

    @property
    def has_cause(self) -> bool:
        """Whether an accepted deviation regenerates it.

        A weakly reproduced number can have a cause too. For a firm one, none is sought.
        """
        return isfinite(self.reconstructed)

    @property
    def is_singled_out(self) -> bool:
        """Whether it has a cause, and the numbers single that cause out."""
        return self.has_cause and NOT_SINGLED_OUT not in self.reason

    @property
    def is_missed(self) -> bool:
        """Whether the paper prints it, and we do not reproduce it."""
        return self.verdict not in ("", "reproduced")

    @property
    def is_open(self) -> bool:
        """Whether it is missed, and no deviation regenerates it."""
        return self.is_missed and not self.has_cause


@dataclass(frozen=True)
class TableVerdict:
    """The verdict on a whole table, with the counts and the tolerances behind it."""

    verdict: str
    grades: Counter[str]
    # The misses that chance gives on average, and the most that it plausibly gives.
    expected_misses: float
    allowed_misses: int
    tolerances: tuple[float, ...]  # the least, the median and the greatest; or none
    failed_fits: int  # the most in any one cell

    @property
    def size(self) -> int:
        """The count of printed numbers that were judged."""
        return self.grades.total()

    @property
    def grade(self) -> str:
        """The verdict, but tentative if none of the table's explanations is singled out."""
        is_tentative = self.verdict == "explained" and not self.grades["explained"]
        return "tentative" if is_tentative else self.verdict


@dataclass(frozen=True)
class Audit:
    """Every number with its verdict, and the trials and the breaks that the verdicts rest on."""

    entries: tuple[Entry, ...]
    trials: tuple[Trial, ...]
    breaks: tuple[Break, ...]

    def __add__(self, other: "Audit") -> "Audit":
        return Audit(
            self.entries + other.entries, self.trials + other.trials, self.breaks + other.breaks
        )

    def of_table(self, number: int) -> list[Entry]:
        """Return the entries of one table, with those that the paper does not print."""
        return [entry for entry in self.entries if entry.cell.table == number]

    def select(self, keep: Selector = lambda _: True) -> list[Entry]:
        """Return the entries that the paper prints, in the cells that ``keep`` selects."""
        return [entry for entry in self.entries if entry.printed and keep(entry.cell)]

    def counts(self, *tables: int) -> Counter[str]:
        """Count the verdicts in these tables, or in all tables if none is given."""
        return Counter(entry.verdict for entry in self.select(where(*tables)))

    def grades(self, *tables: int) -> Counter[str]:
        """Count the grades in these tables, or in all tables if none is given."""
        return Counter(entry.grade for entry in self.select(where(*tables)))

    def trial(self, deviation: str) -> Trial | None:
        """Return a deviation's trial, or None if this run has no printed number that it moves."""
        for trial in self.trials:
            if trial.deviation.name == deviation:
                return trial
        return None

    def trials_of(self, deviations: Iterable[str]) -> list[Trial]:
        """Return the trials of these deviations in their order, without any that this run lacks."""
        trials = [self.trial(name) for name in deviations]
        return [trial for trial in trials if trial is not None]

    def table_verdict(self, number: int) -> TableVerdict:
        """Judge a whole table, which lucky cells do not rescue nor chance misses condemn."""
        entries = self.select(where(number))
        grades = Counter(entry.grade for entry in entries)
        simulated_cells = sum(is_simulated(entry.ours) for entry in entries)
        allowed_misses = chance_misses(simulated_cells)
        if not entries:
            verdict = "not printed"
        elif grades["undefined"] == len(entries):
            verdict = "undefined"
        elif self._has_wrong_number(number) or grades["differs"] > allowed_misses:
            verdict = "differs"
        elif grades["explained"] or grades["tentative"]:
            verdict = "explained"
        else:
            verdict = "reproduced"

        finite = [entry.tolerance for entry in entries if isfinite(entry.tolerance)]
        tolerances = tuple(np.quantile(finite, [0, 0.5, 1])) if finite else ()
        return TableVerdict(
            verdict,
            grades,
            expected_misses=MISS_RATE * simulated_cells,
            allowed_misses=allowed_misses,
            tolerances=tolerances,
            failed_fits=most_failed_fits(self.of_table(number)),
        )

    def _has_wrong_number(self, table: int) -> bool:
        """Return whether the table has a fault that chance cannot excuse."""
        for entry in self.of_table(table):
            is_exact_miss = entry.verdict == "differs" and not is_simulated(entry.ours)
            if is_exact_miss or entry.verdict == "impossible":
                return True
        # A break shows that some number is wrong, even if each of them is spared the mark.
        for broken in self.breaks:
            tables = {cell.table for cell in broken.suspects}
            if tables == {table}:
                return True
        return False


def most_failed_fits(entries: Iterable[Entry]) -> int:
    """Return the most replications without an estimate in any one of these entries."""
    return max((entry.ours.failed for entry in entries), default=0)


def audit(
    printed: Mapping[Cell, Printed],
    ours: Mapping[Cell, Value | Undefined],
    paper_replications: Callable[[Cell], float],
    deviations: Sequence[Deviation] = (),
    identities: Iterable[Identity] = (),
    no_effect: Callable[[Cell], float] = lambda _: 0.0,
    fewest_replications: Callable[[Cell], float] | None = None,
    other_readings: Sequence[Values] = (),
    block_of: Callable[[Cell], Hashable] = lambda cell: (cell.table, cell.row),
) -> Audit:
    """Judge every cell that we computed, in the paper's order, and then the unprinted ones.

    ``no_effect`` gives what a simulated cell would hold if there were nothing to find: the true
    value for a mean, the nominal level for a coverage, and otherwise 0.

    A number is never marked impossible if it agrees with ours at the ``fewest_replications`` that
    the paper may have run, which by default are those that it states. Nor is it marked if it so
    agrees with one of the ``other_readings`` of the procedure that the paper states.

    A break casts doubt on the numbers that come from the same computation. ``block_of`` gives the
    same key to those, and by default to each row.
    """
    values = {cell: value for cell, value in ours.items() if isinstance(value, Value)}
    to_judge = {cell: number for cell, number in printed.items() if cell in ours}
    agreeing = _agreeing_cells(to_judge, values, paper_replications)

    breaks = find_breaks(printed, identities)
    fewest = fewest_replications or paper_replications
    spared = _spared_cells(to_judge, [values, *other_readings], fewest)
    # A spared number's mark is dropped. Moving it would blame a number that is less likely wrong.
    marked = find_impossible(breaks, agreeing)
    impossible = {cell: broken for cell, broken in marked.items() if cell not in spared}

    trials = [Trial.of(deviation, printed, values, paper_replications) for deviation in deviations]
    reconstructions = accepted_reconstructions(trials)
    weakness = _WeakAgreement(
        printed, values, agreeing, breaks, reconstructions, no_effect, block_of
    )

    def judge(cell: Cell, number: Printed, result: Value | Undefined) -> Entry:
        """Return a printed number's entry, with its verdict and any cause."""
        value = values.get(cell, _NO_VALUE)
        runs = paper_replications(cell)
        allowed = tolerance(number, value, runs)
        if cell in impossible:
            verdict = "impossible"
            reason = impossible[cell].reason
        elif isinstance(result, Undefined):
            verdict = "undefined"
            reason = result.reason
        elif cell in agreeing:
            verdict = "reproduced"
            reason = weakness.reason(cell, allowed)
        else:
            verdict = "differs"
            reason = _why_differs(number, value)
        entry = Entry(cell, number, value, allowed, verdict, reason)
        if entry.grade != "firm":
            for reconstruction in reconstructions.get(cell, ()):
                if agrees(number, reconstruction.value, runs):
                    return _with_cause(entry, reconstruction)
        return entry

    judged = [judge(cell, number, ours[cell]) for cell, number in to_judge.items()]
    unprinted = [
        Entry(cell, None, values.get(cell, _NO_VALUE)) for cell in ours if cell not in printed
    ]
    tried = [trial for trial in trials if trial.score.cells]
    return Audit((*judged, *unprinted), tuple(tried), tuple(breaks))


def _agreeing_cells(
    printed: Mapping[Cell, Printed], values: Values, replications: Callable[[Cell], float]
) -> set[Cell]:
    """Return the cells in which a program agrees with the print, at so many replications."""
    return {
        cell
        for cell, number in printed.items()
        if cell in values and agrees(number, values[cell], replications(cell))
    }


def _spared_cells(
    printed: Mapping[Cell, Printed], readings: Sequence[Values], fewest: Callable[[Cell], float]
) -> set[Cell]:
    """Return the cells whose numbers some reading could have given, at the fewest replications."""
    spared: set[Cell] = set()
    for reading in readings:
        as_stated = {cell: at_stated_runs(reading[cell]) for cell in printed if cell in reading}
        spared |= _agreeing_cells(printed, as_stated, fewest)
    return spared


class _WeakAgreement:
    """The four cases in which a number agrees with ours, and yet that shows little."""

    def __init__(
        self,
        printed: Mapping[Cell, Printed],
        values: Values,
        agreeing: Set[Cell],
        breaks: Sequence[Break],
        reconstructions: Mapping[Cell, Sequence[Reconstruction]],
        no_effect: Callable[[Cell], float],
        block_of: Callable[[Cell], Hashable],
    ) -> None:
        self.printed = printed
        self.values = values
        self.reconstructions = reconstructions
        self.no_effect = no_effect
        self.block_of = block_of

        # For each computation that breaks an identity, the last of its faults.
        self.faults: dict[Hashable, str] = {}
        for broken in breaks:
            for cell in broken.suspects:
                self.faults[self._computation(cell)] = broken.fault

        # Numbers that an accepted deviation covers are not held against their column.
        run_as_stated = {
            cell: values[cell] for cell in printed if cell in values and cell not in reconstructions
        }
        self.in_missing_columns = _cells_of_columns_that_miss(run_as_stated, agreeing)

    def reason(self, cell: Cell, allowed: float) -> str:
        """Return why agreement within the tolerance ``allowed`` is weak, or nothing if firm."""
        ours = self.values[cell]
        if self._was_run_otherwise(cell):
            return RUN_OTHERWISE
        could_be_luck = allowed > FIVE_DIGITS * abs(ours.value)
        if could_be_luck or is_simulated(ours):
            computation = self._computation(cell)
            if computation in self.faults:
                return f"{BREAKS_A_BOUND} ({self.faults[computation]})"
        if could_be_luck and cell in self.in_missing_columns:
            return COLUMN_MISSES
        if is_simulated(ours) and abs(ours.value - self.no_effect(cell)) <= allowed:
            return NO_EFFECT
        return ""

    def _was_run_otherwise(self, cell: Cell) -> bool:
        """Return whether an accepted deviation says that another program gave the number."""
        ours = self.values[cell]
        reconstructions = self.reconstructions.get(cell, ())
        if is_simulated(ours):
            return bool(reconstructions)
        # A change that leaves an exact number's printed digits alone casts no doubt on it.
        shifts = [abs(other.value.value - ours.value) for other in reconstructions]
        return any(shift >= self.printed[cell].unit for shift in shifts)

    def _computation(self, cell: Cell) -> Hashable:
        """Return a key that is the same for the cells that one computation gave."""
        # A formula's values and a simulation's are computed apart, even in one row.
        is_exact = cell in self.values and self.values[cell].spread == 0
        return self.block_of(cell), is_exact


def _cells_of_columns_that_miss(values: Values, agreeing: Set[Cell]) -> set[Cell]:
    """Return the cells of the columns in which too few agree, and more miss than chance gives.

    There ours would be rejected, were it a deviation.
    """
    columns: dict[tuple[int, str], list[Cell]] = defaultdict(list)
    for cell in values:
        columns[cell.table, cell.column].append(cell)
    found: set[Cell] = set()
    for cells in columns.values():
        hits = sum(cell in agreeing for cell in cells)
        misses = len(cells) - hits
        simulated_cells = sum(is_simulated(values[cell]) for cell in cells)
        if hits < LEAST_SHARE * len(cells) and misses > chance_misses(simulated_cells):
            found.update(cells)
    return found


def _with_cause(entry: Entry, reconstruction: Reconstruction) -> Entry:
    """Return the entry with its cause. One that differs becomes explained; others stay."""
    value = reconstruction.value.value
    if entry.verdict == "differs":
        return replace(entry, verdict="explained", reason=reconstruction.cause, reconstructed=value)
    reason = f"{entry.reason}; regenerated by: {reconstruction.cause}"
    return replace(entry, reason=reason, reconstructed=value)


def _why_differs(printed: Printed, value: Value) -> str:
    """Return the ledger's reason for a number that does not agree with ours."""
    if not printed.is_readable:
        return "our copy is garbled here"
    if not isfinite(value.value):
        return "too few of our fits exist to compute it"
    return "outside the tolerance, and no deviation accounts for it"
