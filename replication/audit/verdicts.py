"""The verdict rule, for one number and for a whole table."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import hypot, isfinite, nan, sqrt

import numpy as np
from scipy.special import bdtr, ndtr

from replication.audit.identities import Identity, find_impossible
from replication.audit.printed import Cell, Printed, Selector, where
from replication.simulation.measures import Value

VERDICTS = ("reproduced", "explained", "differs", "impossible", "undefined")
STANDARD_ERRORS = 3
MISS_RATE = float(2 * ndtr(-STANDARD_ERRORS))
# A table is off as a whole if chance would give so many misses less often than this.
TABLE_LEVEL = 0.001
# A deviation explains nothing unless it agrees with this share of the block it was run on.
LEAST_DEVIATION_SHARE = 0.8


@dataclass(frozen=True)
class Undefined:
    """A quantity that does not exist."""

    reason: str


@dataclass(frozen=True)
class Deviation:
    """One stated change to the paper's design, and what it gives over a whole table or block."""

    name: str
    description: str
    values: Mapping[Cell, Value]


def tolerance(printed: Printed, value: Value, paper_replications: float) -> float:
    combined = hypot(value.mcse, value.spread / sqrt(paper_replications))
    return STANDARD_ERRORS * combined + printed.unit


def standard_gap(printed: Printed, value: Value, paper_replications: float) -> float:
    """Printed less ours, in units of both simulations' errors and the printed rounding."""
    error = hypot(value.mcse, value.spread / sqrt(paper_replications), printed.unit / sqrt(12))
    return (printed.value - value.value) / error


def agrees(printed: Printed, value: Value, paper_replications: float) -> bool:
    allowed = tolerance(printed, value, paper_replications)
    # The factor forgives binary rounding when the gap is exactly one unit.
    return isfinite(allowed) and abs(printed.value - value.value) <= allowed * (1 + 1e-9)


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


@dataclass(frozen=True)
class Trial:
    """How a deviation fared on its block, beside how our own values did."""

    deviation: Deviation
    cells: int
    agreeing: int
    ours_agreeing: int
    allowed_misses: int
    # Root-mean-square gaps in standard errors: near 1 for the right design, NaN if none is random.
    gap: float
    ours_gap: float

    @property
    def is_needed(self) -> bool:
        """Whether ours miss more often in this block than chance would have them."""
        return self.cells - self.ours_agreeing > self.allowed_misses

    @property
    def is_accepted(self) -> bool:
        fits = self.agreeing >= LEAST_DEVIATION_SHARE * self.cells
        return self.is_needed and fits and self.agreeing > self.ours_agreeing


@dataclass(frozen=True)
class TableVerdict:
    verdict: str
    counts: Counter[str]
    expected_misses: float
    allowed_misses: int
    tolerances: tuple[float, ...]  # the least, the median and the greatest
    failed_fits: int  # the most in any one cell

    @property
    def size(self) -> int:
        return self.counts.total()


@dataclass(frozen=True)
class Audit:
    entries: tuple[Entry, ...]
    trials: tuple[Trial, ...]

    def of_table(self, number: int) -> list[Entry]:
        return [entry for entry in self.entries if entry.cell.table == number]

    def select(self, keep: Selector = lambda _: True) -> list[Entry]:
        """The entries that the paper prints."""
        return [entry for entry in self.entries if entry.printed and keep(entry.cell)]

    def counts(self, *tables: int) -> Counter[str]:
        return Counter(e.verdict for e in self.select(where(*tables)))

    def record_of(self, *deviations: str) -> str:
        """How the named deviations fared, as evidence for an erratum."""
        trials = [trial for trial in self.trials if trial.deviation.name in deviations]
        if not trials:
            return "This run's settings do not include these numbers."
        cells, ours, theirs = np.sum(
            [(t.cells, t.ours_agreeing, t.agreeing) for t in trials], axis=0
        )
        return (
            f"Of these {cells:,} numbers, {ours:,} agree with ours and {theirs:,} with the "
            "deviation."
        )

    def table_verdict(self, number: int) -> TableVerdict:
        """Lucky cells do not rescue a table, and chance misses do not condemn one."""
        entries, counts = self.select(where(number)), self.counts(number)
        random = [entry for entry in entries if entry.ours.spread > 0]
        allowed = chance_misses(len(random))
        certain = Counter(entry.verdict for entry in entries if not entry.ours.spread > 0)
        if not entries:
            verdict = "not printed"
        elif counts["undefined"] == len(entries):
            verdict = "undefined"
        elif counts["impossible"] or certain["differs"] or counts["differs"] > allowed:
            verdict = "differs"
        elif counts["explained"]:
            verdict = "explained"
        else:
            verdict = "reproduced"
        tolerances = [entry.tolerance for entry in entries if isfinite(entry.tolerance)]
        failed = max((entry.ours.failed for entry in self.of_table(number)), default=0)
        widths = tuple(np.quantile(tolerances, [0, 0.5, 1])) if tolerances else ()
        return TableVerdict(verdict, counts, MISS_RATE * len(random), allowed, widths, failed)


def chance_misses(cells: int) -> int:
    """The most misses that chance plausibly gives among this many simulated numbers."""
    return (
        int(np.searchsorted(bdtr(np.arange(cells + 1), cells, MISS_RATE), 1 - TABLE_LEVEL))
        if cells
        else 0
    )


def audit(
    printed: Mapping[Cell, Printed],
    ours: Mapping[Cell, Value | Undefined],
    paper_replications: Callable[[Cell], float],
    deviations: Sequence[Deviation] = (),
    identities: Iterable[Identity] = (),
) -> Audit:
    """Judge every cell that we computed, in the paper's order, and then the unprinted ones."""
    impossible = find_impossible(printed, identities)

    def matches(cell: Cell, value: Value | Undefined | None) -> bool:
        return isinstance(value, Value) and agrees(printed[cell], value, paper_replications(cell))

    def typical_gap(block: list[Cell], values: Mapping[Cell, Value | Undefined]) -> float:
        gaps = [
            standard_gap(printed[cell], value, paper_replications(cell))
            for cell in block
            if isinstance(value := values.get(cell), Value) and value.spread > 0
        ]
        return float(np.sqrt(np.mean(np.square(gaps)))) if gaps else nan

    trials = []
    for deviation in deviations:
        block = [cell for cell in deviation.values if cell in printed and cell not in impossible]
        agreeing = sum(matches(cell, deviation.values[cell]) for cell in block)
        ours_agreeing = sum(matches(cell, ours.get(cell)) for cell in block)
        allowed = chance_misses(sum(deviation.values[cell].spread > 0 for cell in block))
        gaps = (typical_gap(block, values) for values in (deviation.values, ours))
        if block:
            trials.append(Trial(deviation, len(block), agreeing, ours_agreeing, allowed, *gaps))
    accepted = [trial.deviation for trial in trials if trial.is_accepted]

    def judge(cell: Cell) -> Entry:
        found = ours[cell]
        value = found if isinstance(found, Value) else Value(nan, nan, nan)
        if cell not in printed:
            return Entry(cell, None, value)
        known = (
            cell,
            printed[cell],
            value,
            tolerance(printed[cell], value, paper_replications(cell)),
        )
        if cell in impossible:
            return Entry(*known, "impossible", impossible[cell])
        if isinstance(found, Undefined):
            return Entry(*known, "undefined", found.reason)
        if matches(cell, value):
            return Entry(*known, "reproduced")
        for deviation in accepted:
            if matches(cell, deviation.values.get(cell)):
                return Entry(*known, "explained", deviation.name, deviation.values[cell].value)
        return Entry(*known, "differs", _why_differs(printed[cell], value))

    order = [cell for cell in printed if cell in ours] + [c for c in ours if c not in printed]
    return Audit(tuple(map(judge, order)), tuple(trials))


def _why_differs(printed: Printed, value: Value) -> str:
    if not printed.is_readable:
        return "our copy is garbled here"
    if not isfinite(value.value):
        return "too few of our fits exist to compute it"
    return "outside the tolerance, and no deviation accounts for it"
