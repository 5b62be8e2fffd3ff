"""The numbers that stay without a cause, in blocks, with what is known about each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from replication.audit.printed import Cell, Selector
from replication.audit.verdicts import Audit, Entry

NO_CAUSE = "no cause is shown"
# Beyond twice the tolerance, which is six standard errors, a miss is not chance.
MOST_TOLERANCES_BY_CHANCE = 2


@dataclass(frozen=True)
class OpenBlock:
    name: str
    holds: Selector
    known: str  # a clause for the ledger, such as "no single run can have given these"


def with_what_is_known(audit: Audit, blocks: Sequence[OpenBlock]) -> Audit:
    """Add to the reason of each number without a cause what its first block says of it."""
    in_order = [_chance_block(audit), *blocks]

    def annotated(entry: Entry) -> Entry:
        if not entry.is_open:
            return entry
        block = next((block for block in in_order if block.holds(entry.cell)), None)
        if block is None:
            return entry
        reason = f"{entry.reason}; {NO_CAUSE}, but {block.known}"
        return replace(entry, reason=reason, open_block=block.name, known=block.known)

    return replace(audit, entries=tuple(map(annotated, audit.entries)))


def _chance_block(audit: Audit) -> OpenBlock:
    """The small misses of simulated numbers, in the tables that have no more than chance gives."""
    cells: set[Cell] = set()
    for table in {entry.cell.table for entry in audit.select()}:
        misses = [entry for entry in audit.of_table(table) if entry.verdict == "differs"]
        simulated = [entry for entry in misses if entry.ours.spread > 0]
        if len(simulated) <= audit.table_verdict(table).allowed_misses:
            cells |= {entry.cell for entry in simulated if _is_small_miss(entry)}
    known = "no table has more such misses than chance gives"
    return OpenBlock("Scattered small misses", cells.__contains__, known)


def _is_small_miss(entry: Entry) -> bool:
    if entry.printed is None:
        return False
    gap = abs(entry.printed.value - entry.ours.value)
    return gap <= MOST_TOLERANCES_BY_CHANCE * entry.tolerance
