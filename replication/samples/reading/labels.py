"""Cells as labels: the causes of failure, and the levels of a text covariate."""

import re
import unicodedata

import numpy as np

from replication.samples.reading.grid import Column, normalized
from replication.samples.reading.numerals import MISSING, is_number

LONGEST_LABEL = 200
_SPREADSHEET_ERROR = re.compile(r"#(div/0|ref|value|num|null|spill)!|#name\?")


def labels(column: Column, missing: frozenset[str] = MISSING) -> np.ndarray:
    """Return each cell's label, or '' for one of the words in ``missing``.

    Labels that differ only in case, spacing or final punctuation are one, and are spelled as the
    first of them is.
    """
    first_spelling: dict[str, str] = {}
    label_of = {}
    for cell in dict.fromkeys(column.cells):
        text = " ".join(unicodedata.normalize("NFC", str(cell)).split())
        text = re.sub(r"^(\d+)\.0+$", r"\1", text)  # The code 2.0 is the code 2.
        key = unicodedata.normalize("NFKC", text).casefold().replace("\u200b", "").rstrip(".,;")
        if len(text) > LONGEST_LABEL:
            fault = f"a label has at most {LONGEST_LABEL} characters"
            raise column.error(column.cells.index(cell), fault)
        if _SPREADSHEET_ERROR.fullmatch(key):
            raise column.error(column.cells.index(cell), f"{text} is an error")
        label_of[cell] = "" if key in missing else first_spelling.setdefault(key, text)
    return np.array([label_of[cell] for cell in column.cells], dtype=object)


def is_text(column: Column) -> bool:
    """Say whether more of the cells are words than numbers.

    A column that is mostly numbers counts as numbers, so that its mistyped cells are refused.
    """
    if column.as_floats() is not None:
        return False
    filled = {cell for cell in set(column.cells) if normalized(cell) not in MISSING}
    numbers = {cell for cell in filled if is_number(cell)}
    words = filled - numbers
    word_count = sum(cell in words for cell in column.cells)
    number_count = sum(cell in numbers for cell in column.cells)
    return word_count > number_count


def levels(column: Column) -> np.ndarray:
    """Return a text covariate's labels, refusing a missing one. Here "none" is a level."""
    values = labels(column, MISSING - {"none"})
    column.refuse(values == "", "the value is missing")
    return values
