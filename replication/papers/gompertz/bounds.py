"""The identities and proved bounds that the printed numbers must obey.

The notebook states them under "What theory rules out". They hold sample by sample, so they need no
allowance for Monte Carlo error.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import inf

from replication.audit.identities import (
    SAME_RUNS,
    Ascending,
    Break,
    Breaks,
    Covering,
    Identity,
    Moments,
    Reader,
    Within,
)
from replication.audit.verdicts import Audit, Entry
from replication.papers.gompertz.design import LOSSES, PARAMETERS, PRIORS, STATED_TRUTH, Design
from replication.papers.gompertz.tables import cell
from replication.report.text import Html, Markdown, counted, say, table

# Two sequences of losses whose estimates ascend, by Jensen's inequality (G15).
ASCENDING_LOSSES = (
    ("entropy 0.5", "entropy -0.5", "squared", "LINEX -0.5"),
    ("LINEX 0.5", "squared", "LINEX -0.5"),
)
JENSEN = "the estimates are not in the order that Jensen's inequality forces on these losses"


@dataclass(frozen=True)
class AscendingSquares:
    """Positive estimates that ascend test by test have ascending mean squares."""

    estimators: tuple[Moments, ...]  # of one parameter, from the smallest

    def breaks(self, read: Reader) -> Breaks:
        """Yield a break for each pair whose mean squares descend, however they were rounded."""
        for smaller, larger in combinations(self.estimators, 2):
            # A mean square is MSE + 2 truth bias + truth², and both have the same last term.
            truth = smaller.truth
            least_of_smaller = read(smaller.mse).low + 2 * truth * read(smaller.bias).low
            most_of_larger = read(larger.mse).high + 2 * truth * read(larger.bias).high
            if least_of_smaller > most_of_larger:
                suspects = (smaller.mse, larger.mse, smaller.bias, larger.bias)
                yield Break(
                    tuple(place for place in suspects if place is not None),
                    "the mean squares are not in the order that Jensen's inequality forces",
                    f"the true value {truth:g}, and {SAME_RUNS}",
                )


def _moments(row: str, parameter: str, loss: str | None = None, prior: int = 1) -> Moments:
    """Return the bias and MSE of a positive estimate. Without a loss, it is ML's."""
    return Moments(
        STATED_TRUTH[parameter],
        bias=cell(row, parameter, "bias", loss, prior),
        mse=cell(row, parameter, "MSE", loss, prior),
        limits=(0, inf),
    )


def identities(rows: Design) -> Iterator[Identity]:
    """Yield every relation that the numbers of these rows must obey."""
    for row, parameter in product(rows, PARAMETERS):
        ml_moments = _moments(row, parameter)
        ml_coverage = cell(row, parameter, "coverage")
        yield ml_moments
        yield Within(ml_coverage, high=1)
        for loss, prior in product(LOSSES, PRIORS):
            yield _moments(row, parameter, loss, prior)
            yield Within(cell(row, parameter, "coverage", loss, prior), high=1)

        yield Covering(ml_coverage, cell(row, parameter, "length"), ml_moments)

        for prior, losses in product(PRIORS, ASCENDING_LOSSES):
            biases = tuple(cell(row, parameter, "bias", loss, prior) for loss in losses)
            yield Ascending(biases, JENSEN)
            yield AscendingSquares(tuple(_moments(row, parameter, loss, prior) for loss in losses))


def _fault_of(entry: Entry, judged: Audit) -> str:
    """Return the fault of the first break that is given as a reason for this impossible number."""
    return next(broken.fault for broken in judged.breaks if broken.reason in entry.reason)


def summary(judged: Audit) -> list[Markdown | Html]:
    """Return a count of the impossible numbers, with a table of their faults."""
    marked = [entry for entry in judged.select() if entry.verdict == "impossible"]
    if not marked:
        return [say("No printed number of this run is marked for breaking one of these.")]
    faults = Counter(_fault_of(entry, judged) for entry in marked)
    assuming_truth = sum("the true value" in entry.reason for entry in marked)
    return [
        say(
            f"To mend these breaks, at least {counted(len(marked), 'printed number')} must change:"
        ),
        table(["Numbers", "Why"], [(count, fault) for fault, count in faults.most_common()]),
        say(
            f"Of those marks, **{assuming_truth or 'none'} assume the true values**. The others "
            "hold whatever the true values were."
        ),
    ]
