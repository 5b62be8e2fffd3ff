"""The numbers that stay without a cause, in blocks, with what is known about each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from replication.audit.agreement import is_simulated
from replication.audit.printed import Cell, Selector
from replication.audit.verdicts import Audit, Entry

NO_CAUSE = "no cause is shown"
# Beyond twice the tolerance, which is six standard errors, a miss is not chance.
MOST_TOLERANCES_BY_CHANCE = 2


@dataclass(frozen=True)
class OpenBlock:
    """Cells in which numbers may stay without a cause, and what can still be said of those."""

    name: str
    holds: Selector
    known: str  # a clause for the ledger, such as "no single run can have given these"


def with_what_is_known(audit: Audit, blocks: Sequence[OpenBlock]) -> Audit:
    """Add to the reason of each number without a cause what its first block says of it.

    A block of the misses that chance may have given comes before all of ``blocks``.
    """
    in_order = [_chance_block(audit), *blocks]
    entries = tuple(_annotated(entry, in_order) for entry in audit.entries)
    return replace(audit, entries=entries)


def _annotated(entry: Entry, blocks: Sequence[OpenBlock]) -> Entry:
    """Return the entry with the first block that holds it, if it is missed and has no cause."""
    if not entry.is_open:
        return entry
    for block in blocks:
        if block.holds(entry.cell):
            reason = f"{entry.reason}; {NO_CAUSE}, but {block.known}"
            return replace(entry, reason=reason, open_block=block.name, known=block.known)
    return entry


def _chance_block(audit: Audit) -> OpenBlock:
    """Return the small simulated misses of the tables that have no more than chance gives."""
    tables = {entry.cell.table for entry in audit.select()}
    cells: set[Cell] = set()
    for table in tables:
        misses = [entry for entry in audit.of_table(table) if entry.verdict == "differs"]
        simulated = [entry for entry in misses if is_simulated(entry.ours)]
        if len(simulated) <= audit.table_verdict(table).allowed_misses:
            cells |= {entry.cell for entry in simulated if _is_small_miss(entry)}
    return OpenBlock(
        name="Scattered small misses",
        holds=lambda cell: cell in cells,
        known="no table has more such misses than chance gives",
    )


def _is_small_miss(entry: Entry) -> bool:
    """Return whether the printed number is near enough to ours for chance to have parted them."""
    if entry.printed is None:
        return False
    distance = abs(entry.printed.value - entry.ours.value)
    return distance <= MOST_TOLERANCES_BY_CHANCE * entry.tolerance
