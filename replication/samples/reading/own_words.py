"""The user's own words for the units that survived and for those that failed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from replication.errors import InputError, name_list
from replication.samples.reading import numerals
from replication.samples.reading.grid import Column, as_cell, normalized, quoted

# A message lists at most so many of a column's values.
MOST_VALUES_LISTED = 6


def word_key(cell: Any) -> str:
    """Return a cell as it is compared with the user's words.

    Case, spaces, hyphens and final punctuation do not count, so "Run-out." is "runout". A number
    counts by its value, so 2.0 is 2.
    """
    text = numerals.tidy(str(cell))
    marks = numerals.possible_marks(text)
    if marks:
        value = float(text.translate(numerals.TO_POINT[marks[0]]))
        return f"{value:.15g}"
    composed = unicodedata.normalize("NFKC", str(cell))
    # A tick may carry a selector that only asks for its coloured form.
    word = normalized(composed).replace("\ufe0f", "") or composed.strip()
    return re.sub(r"[\s_-]", "", word).rstrip(".,;!") or word


def values_of(column: Column) -> dict[str, Any]:
    """Return the first spelling of each of the column's values by its key, the commonest first."""
    counts: Counter[str] = Counter()
    spellings: dict[str, Any] = {}
    for cell, count in Counter(column.cells).items():
        key = word_key(cell)
        counts[key] += count
        spellings.setdefault(key, cell)
    return {key: spellings[key] for key, _ in counts.most_common()}


def listed_values(cells: Iterable[Any]) -> str:
    """Return the first of these cells as a message lists them: "'a', 'b' and blanks"."""
    texts = [quoted(cell) if str(cell).strip() else "blanks" for cell in cells]
    if len(texts) > MOST_VALUES_LISTED:
        shown = texts[: MOST_VALUES_LISTED - 1]
        texts = [*shown, f"{len(texts) - len(shown):,} other values"]
    *others, last = texts
    return f"{', '.join(others)} and {last}" if others else last


@dataclass(frozen=True)
class OwnWords:
    """The words that the user has given, each as typed under its `word_key`."""

    survived: Mapping[str, str]
    failed: Mapping[str, str]

    @classmethod
    def given(cls, survived: Any, failed: Any) -> "OwnWords":
        """Take a word or a list of words for each outcome, and refuse one given for both."""
        words = cls(_by_key("survived", survived), _by_key("failed", failed))
        for key, word in words.survived.items():
            if key in words.failed:
                raise InputError(f"{quoted(word)} cannot mean both survived and failed.")
        return words

    @property
    def typed(self) -> dict[str, str]:
        """All the words, of either outcome, by their keys."""
        return {**self.survived, **self.failed}

    def __bool__(self) -> bool:
        return bool(self.survived or self.failed)

    def found_in(self, column: Column) -> "OwnWords":
        """Return those of the words that some cell of the column holds."""
        return self._among(values_of(column).keys()) if self else self

    def without(self, other: "OwnWords") -> "OwnWords":
        """Return the words that are not among the other's."""
        return self._among(self.typed.keys() - other.typed.keys())

    def _among(self, keys: Iterable[str]) -> "OwnWords":
        """Return those of the words that have one of these keys."""
        kept = set(keys)
        survived = {key: word for key, word in self.survived.items() if key in kept}
        failed = {key: word for key, word in self.failed.items() if key in kept}
        return OwnWords(survived, failed)


def _by_key(name: str, given: Any) -> dict[str, str]:
    """Return one word or code, or a list of them, as text by key."""
    items = [given] if np.isscalar(given) else name_list(name, given)
    texts = [str(as_cell(item)) for item in items]
    return {word_key(text): text for text in texts}
