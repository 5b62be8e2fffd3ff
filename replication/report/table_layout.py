"""An audit's entries in the rows and columns of the paper's table."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from replication.audit.printed import SEPARATOR
from replication.audit.verdicts import Entry


class RowHeading(NamedTuple):
    """How one row of a table is headed."""

    label: str  # the row's whole label
    opens_block: str | None  # the heading of the block that starts at this row, if one does
    parts: list[str]  # the parts of the label that stand beside the row


class TableLayout:
    """The labels of a table's rows and columns, in order of first appearance, and its entries."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._entries = {(entry.cell.row, entry.cell.column): entry for entry in entries}
        self.rows = list(dict.fromkeys(entry.cell.row for entry in entries))
        self.columns = list(dict.fromkeys(entry.cell.column for entry in entries))

    def at(self, row: str, column: str) -> Entry | None:
        """Return the entry in this row and column, or None if the table has a gap there."""
        return self._entries.get((row, column))

    def row_headings(self, in_blocks: bool) -> Iterator[RowHeading]:
        """Yield each row's heading. If ``in_blocks``, a label's first part heads a block."""
        current_block = None
        for row in self.rows:
            parts = row.split(SEPARATOR)
            opens_block = None
            if in_blocks:
                block = parts.pop(0)
                if block != current_block:
                    opens_block = block
                current_block = block
            yield RowHeading(row, opens_block, parts)
