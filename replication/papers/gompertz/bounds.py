"""The identities and proved bounds that the printed numbers must obey."""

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
from replication.audit.verdicts import Audit
from replication.papers.gompertz.design import LOSSES, STATED_TRUTH, Design
from replication.papers.gompertz.tables import cell
from replication.report.text import Html, Markdown, counted, say, table

# Losses whose estimates ascend, by Jensen's inequality.
CHAINS = (
    ("entropy 0.5", "entropy -0.5", "squared", "LINEX -0.5"),
    ("LINEX 0.5", "squared", "LINEX -0.5"),
)
JENSEN = "the estimates are not in the order that Jensen's inequality forces on these losses"


@dataclass(frozen=True)
class AscendingSquares:
    """Positive estimates that ascend test by test have ascending mean squares."""

    estimators: tuple[Moments, ...]

    def breaks(self, read: Reader) -> Breaks:
        for smaller, larger in combinations(self.estimators, 2):
            twice = 2 * smaller.truth
            if (
                read(smaller.mse).low + twice * read(smaller.bias).low
                > read(larger.mse).high + twice * read(larger.bias).high
            ):
                suspects = smaller.mse, larger.mse, smaller.bias, larger.bias
                yield Break(
                    tuple(filter(None, suspects)),
                    "the mean squares are not in the order that Jensen's inequality forces",
                    f"the true value {smaller.truth:g}, and {SAME_RUNS}",
                )


def moments(row: str, name: str, loss: str = "", prior: int = 1) -> Moments:
    bias, mse = (cell(row, name, measure, loss, prior) for measure in ("bias", "MSE"))
    return Moments(STATED_TRUTH[name], bias=bias, mse=mse, limits=(0, inf))


def identities(rows: Design) -> Iterator[Identity]:
    for row, name in product(rows, STATED_TRUTH):
        for column in (("", 1), *product(LOSSES, (0, 1))):
            yield moments(row, name, *column)
            yield Within(cell(row, name, "coverage", *column), high=1)
        yield Covering(cell(row, name, "coverage"), cell(row, name, "length"), moments(row, name))
        for prior, chain in product((0, 1), CHAINS):
            yield Ascending(tuple(cell(row, name, "bias", loss, prior) for loss in chain), JENSEN)
            yield AscendingSquares(tuple(moments(row, name, loss, prior) for loss in chain))


def summary(judged: Audit) -> list[Markdown | Html]:
    marked = [entry for entry in judged.select() if entry.verdict == "impossible"]
    if not marked:
        return [say("No printed number of this run is marked for breaking one of these.")]
    faults = Counter(
        next(one.fault for one in judged.breaks if one.reason in entry.reason) for entry in marked
    )
    on_truth = sum("the true value" in entry.reason for entry in marked)
    return [
        say(
            f"To mend these breaks, at least {counted(len(marked), 'printed number')} must change:"
        ),
        table(["Numbers", "Why"], [(count, why) for why, count in faults.most_common()]),
        say(
            f"Of those marks, **{on_truth or 'none'} assume the true values**. The others hold "
            "whatever the true values were."
        ),
    ]
