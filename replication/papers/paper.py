"""What the book knows about a paper before running anything."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from replication.audit.printed import Cell, Printed, Table, read_printed


@dataclass(frozen=True)
class Paper:
    """A paper's title and printed tables, and the sizes at which its chapter is run."""

    name: str  # of its folder and its notebook
    title: str
    tables: tuple[Table, ...]
    quick: Mapping[str, Any]  # the notebook's parameters in a quick run
    least_replications: int  # of a full run
    letter: str = ""  # before the numbers of our figures and equations, to tell them from its own
    authors: str = ""  # as far as our copy names them
    cost: int = 0  # its running time relative to the others', so that the longest start first
    aim: str = ""  # what it asks and proposes, in words that need no chapter
    in_browser: int = 100  # the replications with which it opens in JupyterLite

    def is_quick(self, replications: int) -> bool:
        """Return whether a run has too few replications to count as a full one."""
        return replications < self.least_replications

    def printed(self) -> Mapping[Cell, Printed]:
        """Return every number of the paper's tables, as our copy prints it."""
        folder = Path(__file__).parent / self.name / "printed"
        return read_printed(folder, self.tables)
