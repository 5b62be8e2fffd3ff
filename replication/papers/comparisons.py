"""Two methods set against each other, under the book's one rule for ties."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

from replication.report.text import between, counted, out_of
from replication.simulation.measures import Value

# Two results tie if the smaller is less than this share below the larger.
TIE = 0.01


def margin(own: float, rival: float) -> float:
    """How far the smaller size is below the larger, as a share; negative if ``own`` is larger."""
    larger = max(abs(own), abs(rival))
    return (abs(rival) - abs(own)) / larger if larger else 0.0


@dataclass(frozen=True)
class Comparison:
    """One method against a rival in several cases, where the smaller result is the better."""

    margins: tuple[float, ...]
    # The cases that are left out, because the two results do not come from the same samples.
    unpaired: int = 0

    @classmethod
    def of(cls, pairs: Iterable[tuple[Value, Value]]) -> "Comparison":
        """From the method's result and its rival's in each case."""
        margins = []
        unpaired = 0
        for own, rival in pairs:
            if own.failed == rival.failed and isfinite(own.value + rival.value):
                margins.append(margin(own.value, rival.value))
            else:
                unpaired += 1
        return cls(tuple(margins), unpaired)

    @property
    def wins(self) -> list[float]:
        return [one for one in self.margins if one >= TIE]

    @property
    def losses(self) -> list[float]:
        return [-one for one in self.margins if one <= -TIE]

    def in_words(self, own: str, rival: str, noun: str) -> str:
        """Both margins and the ties. The names are those of the two methods, and of a case."""
        cases = len(self.margins)
        ties = cases - len(self.wins) - len(self.losses)
        sentences = []
        if ties < cases:
            ahead = f"{own} is ahead in {out_of(len(self.wins), cases, noun)}{_by(self.wins)}"
            behind = f"{rival} is ahead in {len(self.losses) or 'none'}{_by(self.losses)}"
            sentences.append(f"{ahead}; {behind}.")
            if ties:
                sentences.append(f"That leaves {counted(ties, 'tie')}, within {TIE:.0%}.")
        elif cases:
            largest = max(map(abs, self.margins))
            slightly_ahead = sum(one > 0 for one in self.margins)
            sentences.append(
                f"They tie in {out_of(cases, cases, noun)}, for they differ by at most "
                f"{largest:.2%}. Within that, {own} is ahead in {slightly_ahead or 'none'}."
            )
        if self.unpaired:
            sentences.append(
                f"We leave out {counted(self.unpaired, noun)} in which the two do not have "
                "estimates from the same samples."
            )
        return " ".join(sentences)


def _by(margins: list[float]) -> str:
    return f", by {between(margins, '.0%')}" if margins else ""
