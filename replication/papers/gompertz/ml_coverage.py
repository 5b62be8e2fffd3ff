"""A search for the origin of ML's printed coverages of alpha. It explains no printed number."""

from collections.abc import Mapping
from itertools import product

from replication.audit.printed import Selector, only
from replication.audit.scores import Score
from replication.papers.gompertz import PAPER
from replication.papers.gompertz.blocks import CHOSEN_ON, HELD_BACK, Orders, ml_cells, rearranged
from replication.papers.gompertz.design import PRINTED_SCHEMES, STATED_RUNS
from replication.report.text import Html, Markdown, out_of, say, table
from replication.simulation.study import Results

INTERVALS = ("wald", "log-wald")
# The hazard behind the data, the kind of interval, and the order of the rows.
Candidate = tuple[str, str, str]


def search(by_hazard: Mapping[str, Results], orders: Orders) -> list[Html | Markdown]:
    """Choose on Table 4's rows with n = 30. Confirm on its other rows, and on Table 6."""
    if any(len(results) < PRINTED_SCHEMES for results in by_hazard.values()):
        return []

    def score(candidate: Candidate, name: str, rows: Selector = lambda _: True) -> Score:
        hazard, interval, order = candidate
        results = rearranged(by_hazard[hazard], orders.of_rows[order])
        values = only(ml_cells(results, name, {"coverage": interval}), rows)
        return Score.of(values, values, PAPER.printed(), lambda _: STATED_RUNS)

    candidates = list(product(by_hazard, INTERVALS, orders.of_rows))
    candidates.sort(key=lambda one: -score(one, "alpha1", CHOSEN_ON).agreeing)
    scores = {
        one: (
            score(one, "alpha1", CHOSEN_ON),
            score(one, "alpha1", HELD_BACK),
            score(one, "alpha2"),
        )
        for one in candidates[:3]
    }
    header = ["Data", "Interval", "Order", "Table 4, n = 30", "Table 4, n = 40", "Table 6"]
    rows = [[*one, *(f"{s.agreeing} of {s.cells}" for s in own)] for one, own in scores.items()]
    _, held_back, other_table = scores[candidates[0]]
    outcome = "confirm" if held_back.fits else "do not confirm"
    return [
        table(header, rows),
        say(f"""
            These are the best of {len(candidates)} candidates, with the rows in which they agree.
            The first agrees in {out_of(held_back.agreeing, held_back.cells, "row")} held back, and
            in {out_of(other_table.agreeing, other_table.cells, "row")} of Table 6. So the rows
            held back {outcome} it.
        """),
    ]
