"""The verdict rule, for one number and for a whole table."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite, nan

import numpy as np

from replication.audit.agreement import (
    LEAST_SHARE,
    MISS_RATE,
    agrees,
    at_stated_runs,
    chance_misses,
    tolerance,
)
from replication.audit.deviations import Deviation, Values
from replication.audit.identities import Break, Identity
from replication.audit.impossible_cells import find_breaks, find_impossible
from replication.audit.printed import Cell, Printed, Selector, where
from replication.audit.trials import NOT_SINGLED_OUT, Trial
from replication.simulation.measures import Value

VERDICTS = ("reproduced", "explained", "differs", "impossible", "undefined")
# What is counted and shown: the verdicts, with the first two each split in two. An explanation
# is tentative if the numbers do not single it out.
GRADES = ("firm", "weak", "explained", "tentative", *VERDICTS[2:])
RUN_OTHERWISE = "weak: we infer that its block was run otherwise"
BREAKS_A_BOUND = "weak: its row or block breaks an identity or a bound"
COLUMN_MISSES = "weak: its column misses as a whole"
INFERRED = "by our inference"
NO_EFFECT = "weak: the tolerance also admits no effect"


def grade(verdict: str, reason: str) -> str:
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
    reconstructed: float = nan
    # If it stays without a cause: the name of its block, and what is known about that block.
    open_block: str = ""
    known: str = ""

    @property
    def grade(self) -> str:
        return grade(self.verdict, self.reason)

    @property
    def has_cause(self) -> bool:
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
    verdict: str
    grades: Counter[str]
    expected_misses: float
    allowed_misses: int
    tolerances: tuple[float, ...]  # the least, the median and the greatest
    failed_fits: int  # the most in any one cell

    @property
    def size(self) -> int:
        return self.grades.total()

    @property
    def grade(self) -> str:
        """The verdict, but tentative if none of the table's explanations is singled out."""
        is_tentative = self.verdict == "explained" and not self.grades["explained"]
        return "tentative" if is_tentative else self.verdict


@dataclass(frozen=True)
class Audit:
    entries: tuple[Entry, ...]
    trials: tuple[Trial, ...]
    breaks: tuple[Break, ...]

    def __add__(self, other: "Audit") -> "Audit":
        return Audit(
            self.entries + other.entries, self.trials + other.trials, self.breaks + other.breaks
        )

    def of_table(self, number: int) -> list[Entry]:
        return [entry for entry in self.entries if entry.cell.table == number]

    def select(self, keep: Selector = lambda _: True) -> list[Entry]:
        """The entries that the paper prints."""
        return [entry for entry in self.entries if entry.printed and keep(entry.cell)]

    def counts(self, *tables: int) -> Counter[str]:
        return Counter(e.verdict for e in self.select(where(*tables)))

    def grades(self, *tables: int) -> Counter[str]:
        return Counter(e.grade for e in self.select(where(*tables)))

    def trial(self, deviation: str) -> Trial | None:
        """None if this run has none of the printed numbers that the deviation moves."""
        return next((t for t in self.trials if t.deviation.name == deviation), None)

    def trials_of(self, deviations: Iterable[str]) -> list[Trial]:
        """In that order, without those that this run does not try."""
        return [trial for name in deviations if (trial := self.trial(name))]

    def table_verdict(self, number: int) -> TableVerdict:
        """Lucky cells do not rescue a table, and chance misses do not condemn one."""
        entries = self.select(where(number))
        grades = self.grades(number)
        random = [entry for entry in entries if entry.ours.spread > 0]
        allowed = chance_misses(len(random))
        certain = Counter(entry.verdict for entry in entries if not entry.ours.spread > 0)
        # A break shows that some number is wrong, even if each of them is spared the mark.
        is_broken = any({cell.table for cell in one.suspects} == {number} for one in self.breaks)
        has_wrong_number = is_broken or grades["impossible"] or certain["differs"]
        if not entries:
            verdict = "not printed"
        elif grades["undefined"] == len(entries):
            verdict = "undefined"
        elif has_wrong_number or grades["differs"] > allowed:
            verdict = "differs"
        elif grades["explained"] or grades["tentative"]:
            verdict = "explained"
        else:
            verdict = "reproduced"
        tolerances = [entry.tolerance for entry in entries if isfinite(entry.tolerance)]
        failed = max((entry.ours.failed for entry in self.of_table(number)), default=0)
        widths = tuple(np.quantile(tolerances, [0, 0.5, 1])) if tolerances else ()
        return TableVerdict(verdict, grades, MISS_RATE * len(random), allowed, widths, failed)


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
    judged = [cell for cell in printed if cell in ours]

    def matches(cell: Cell, value: Value) -> bool:
        return agrees(printed[cell], value, paper_replications(cell))

    agreeing = {cell for cell in judged if cell in values and matches(cell, values[cell])}
    fewest = fewest_replications or paper_replications
    spared = {
        cell
        for reading in (values, *other_readings)
        for cell in judged
        if cell in reading and agrees(printed[cell], at_stated_runs(reading[cell]), fewest(cell))
    }
    breaks = find_breaks(printed, identities)
    # A spared number's mark is dropped. Moving it would blame a number that is less likely wrong.
    blamed = find_impossible(breaks, agreeing)
    impossible = {cell: broken for cell, broken in blamed.items() if cell not in spared}

    def computation(cell: Cell) -> Hashable:
        # A formula's values and a simulation's are computed apart, even in one row.
        return block_of(cell), cell in values and values[cell].spread == 0

    faults = {computation(cell): one.fault for one in breaks for cell in one.suspects}
    trials = [Trial.of(one, printed, values, paper_replications) for one in deviations]
    programs = _accepted_programs(trials)
    as_stated = {c: values[c] for c in judged if c in values and c not in programs}
    missing = _columns_that_miss(as_stated, agreeing)

    def weakness(cell: Cell, value: Value, allowed: float) -> str:
        # A change that leaves an exact number's printed digits alone casts no doubt on it.
        if any(
            value.spread > 0 or abs(other.value - value.value) >= printed[cell].unit
            for other in programs.get(cell, ())
        ):
            return RUN_OTHERWISE
        # Luck does not give an exact number to five digits.
        could_be_luck = allowed > 1e-4 * abs(value.value)
        if (could_be_luck or value.spread > 0) and computation(cell) in faults:
            return f"{BREAKS_A_BOUND} ({faults[computation(cell)]})"
        if could_be_luck and cell in as_stated and (cell.table, cell.column) in missing:
            return COLUMN_MISSES
        if value.spread > 0 and abs(value.value - no_effect(cell)) <= allowed:
            return NO_EFFECT
        return ""

    def against_ours(cell: Cell) -> Entry:
        found = ours[cell]
        value = values.get(cell, Value(nan, nan, nan))
        if cell not in printed:
            return Entry(cell, None, value)
        allowed = tolerance(printed[cell], value, paper_replications(cell))
        known = (cell, printed[cell], value, allowed)
        if cell in impossible:
            return Entry(*known, "impossible", impossible[cell].reason)
        if isinstance(found, Undefined):
            return Entry(*known, "undefined", found.reason)
        if cell in agreeing:
            return Entry(*known, "reproduced", weakness(cell, value, allowed))
        return Entry(*known, "differs", _why_differs(printed[cell], value))

    def with_cause(entry: Entry) -> Entry:
        if entry.printed and entry.grade != "firm":
            # A cause that is singled out comes before one that is not.
            causes = programs.get(entry.cell, {}).items()
            for value, name in sorted(causes, key=lambda cause: NOT_SINGLED_OUT in cause[1]):
                if matches(entry.cell, value):
                    return _regenerated(entry, name, value)
        return entry

    order = judged + [cell for cell in ours if cell not in printed]
    entries = tuple(with_cause(against_ours(cell)) for cell in order)
    return Audit(entries, tuple(trial for trial in trials if trial.score.cells), tuple(breaks))


def _accepted_programs(trials: Sequence[Trial]) -> dict[Cell, dict[Value, str]]:
    """For each cell, its reconstructions and their causes. Every change in one must be accepted."""
    behind: dict[tuple[Cell, Value], list[Trial]] = defaultdict(list)
    for trial in trials:
        for cell, value in trial.deviation.values.items():
            behind[cell, value].append(trial)
    programs: dict[Cell, dict[Value, str]] = defaultdict(dict)
    for (cell, value), changes in behind.items():
        if all(trial.is_accepted for trial in changes):
            causes = ", ".join(dict.fromkeys(trial.cause for trial in changes))
            programs[cell][value] = f"{causes}, {INFERRED}"
    return dict(programs)


def _columns_that_miss(values: Mapping[Cell, Value], agreeing: set[Cell]) -> set[tuple[int, str]]:
    """Those on which ours would be rejected, were it a deviation."""
    columns: dict[tuple[int, str], list[Cell]] = defaultdict(list)
    for cell in values:
        columns[cell.table, cell.column].append(cell)
    missing = set()
    for column, cells in columns.items():
        hits = len(agreeing.intersection(cells))
        by_chance = chance_misses(sum(values[cell].spread > 0 for cell in cells))
        if hits < LEAST_SHARE * len(cells) and len(cells) - hits > by_chance:
            missing.add(column)
    return missing


def _regenerated(entry: Entry, name: str, value: Value) -> Entry:
    if entry.verdict == "differs":
        return replace(entry, verdict="explained", reason=name, reconstructed=value.value)
    reason = f"{entry.reason}; regenerated by: {name}"
    return replace(entry, reason=reason, reconstructed=value.value)


def _why_differs(printed: Printed, value: Value) -> str:
    if not printed.is_readable:
        return "our copy is garbled here"
    if not isfinite(value.value):
        return "too few of our fits exist to compute it"
    return "outside the tolerance, and no deviation accounts for it"
