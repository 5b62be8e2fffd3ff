"""A file's cells, before any is interpreted."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

# Text, or a number that a spreadsheet or a DataFrame already holds as one.
Record = Sequence[Any]

# A header is looked for among this many rows at the top.
HEADER_DEPTH = 200
MAX_COLUMNS = 1_000


@dataclass
class Grid:
    records: Iterator[Record]  # blank ones too, so that row numbers are a spreadsheet's
    # Semicolons separate the cells where the decimal mark is usually a comma.
    has_semicolons: bool = False
    is_quoted: bool = False
    notes: list[str] = field(default_factory=list)


def plain_name(cell: Any) -> str:
    """A header as it is compared: without case, padding or the mark of a comment."""
    return (
        " ".join(str(cell).replace("\ufeff", "").replace("\u200b", "").split())
        .lstrip("# ")
        .casefold()
    )


def without_unit(name: str) -> str:
    """``time (h)`` as ``time``."""
    return re.sub(r"\s*(\([^()]*\)|\[[^\[\]]*\])$", "", name)


def holds_name(record: Record, name: str) -> bool:
    return any(name in (plain := plain_name(cell), without_unit(plain)) for cell in record)


def is_blank(record: Record) -> bool:
    return not any(cell.strip() if isinstance(cell, str) else True for cell in record)


def shown(cell: Any) -> str:
    """A cell quoted in a message: short, and with no control characters."""
    text = str(cell).strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")
