"""Two methods set against each other, under the book's one rule for ties."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

from replication.report.text import between, counted, out_of
from replication.simulation.measures import Value

# Two results tie if the smaller is less than this share below the larger.
TIE = 0.01


def margin(own: float, rival: float) -> float:
    """Return the share by which the smaller of two absolute values is below the larger.

    It is positive if ``own`` is the smaller, and negative if ``rival`` is.
    """
    larger = max(abs(own), abs(rival))
    if not larger:
        return 0.0
    return (abs(rival) - abs(own)) / larger


@dataclass(frozen=True)
class Comparison:
    """One method against a rival in several cases, where the smaller result is the better."""

    margins: tuple[float, ...]  # one for each case, and positive where the method is ahead
    # The cases that are left out, because the two results do not come from the same samples.
    unpaired: int = 0

    @classmethod
    def of(cls, pairs: Iterable[tuple[Value, Value]]) -> "Comparison":
        """Compare the method's result with its rival's, which ``pairs`` gives for each case.

        A case counts only if both results are finite, and equally many fits failed for both.
        """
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
        """The margins of the cases in which the method is ahead by more than a tie."""
        return [share for share in self.margins if share >= TIE]

    @property
    def losses(self) -> list[float]:
        """The margins, made positive, of the cases in which it is behind by more than a tie."""
        return [-share for share in self.margins if share <= -TIE]

    def in_words(self, own: str, rival: str, noun: str) -> str:
        """Say how often each method is ahead and by how much, and count the other cases.

        ``own`` and ``rival`` name the two methods, and ``noun`` is the word for one case.
        """
        sentences = []
        if self.wins or self.losses:
            sentences.append(self._about_wins_and_losses(own, rival, noun))
        elif self.margins:
            sentences.append(self._about_ties_alone(own, noun))
        if self.unpaired:
            sentences.append(
                f"We leave out {counted(self.unpaired, noun)} in which the two do not have "
                "estimates from the same samples."
            )
        return " ".join(sentences)

    def _about_wins_and_losses(self, own: str, rival: str, noun: str) -> str:
        """Give both methods' counts and margins, and the number of ties."""
        cases = len(self.margins)
        ahead = f"{own} is ahead in {out_of(len(self.wins), cases, noun)}{_by(self.wins)}"
        behind = f"{rival} is ahead in {len(self.losses) or 'none'}{_by(self.losses)}"
        text = f"{ahead}; {behind}."
        ties = cases - len(self.wins) - len(self.losses)
        if ties:
            text += f" That leaves {counted(ties, 'tie')}, within {TIE:.0%}."
        return text

    def _about_ties_alone(self, own: str, noun: str) -> str:
        """Say how close the two methods are, when they tie in every case."""
        cases = len(self.margins)
        largest = max(abs(share) for share in self.margins)
        slightly_ahead = sum(share > 0 for share in self.margins)
        return (
            f"They tie in {out_of(cases, cases, noun)}, for they differ by at most "
            f"{largest:.2%}. Within that, {own} is ahead in {slightly_ahead or 'none'}."
        )


def _by(margins: list[float]) -> str:
    """Return a clause such as ", by 2% to 15%", or nothing if there are no margins."""
    return f", by {between(margins, '.0%')}" if margins else ""
