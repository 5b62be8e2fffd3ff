"""A search for the origin of ML's printed coverages of alpha. It explains no printed number."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from replication.audit.printed import Selector, only, where
from replication.audit.scores import Score
from replication.papers.gompertz import PAPER
from replication.papers.gompertz.blocks import CHOSEN_ON, HELD_BACK, Orders, ml_cells, rearranged
from replication.papers.gompertz.design import PRINTED_SCHEMES, STATED_RUNS
from replication.report.text import Html, Markdown, out_of, say, table
from replication.simulation.study import Results

INTERVALS = ("wald", "log-wald")
CANDIDATES_SHOWN = 3


class Candidate(NamedTuple):
    """One way in which ML at the true beta might have given the printed coverages."""

    hazard: str  # behind the data
    interval: str
    order: str  # of the rows


class Scores(NamedTuple):
    """How a candidate fares on the three blocks of coverages."""

    chosen_on: Score  # Table 4, with n = 30
    held_back: Score  # Table 4, with n = 40
    table_6: Score


def search(by_hazard: Mapping[str, Results], orders: Orders) -> list[Html | Markdown]:
    """Return a table of the best candidates and a paragraph, or nothing without all of Table 2.

    ``by_hazard`` holds the results of ML at the true beta, for data from each hazard. The search
    chooses on Table 4's rows with n = 30, and confirms on its other rows and on Table 6.
    """
    if any(len(results) < PRINTED_SCHEMES for results in by_hazard.values()):
        return []

    def score(candidate: Candidate, parameter: str, block: Selector) -> Score:
        """Return the candidate's agreement with this block of one parameter's coverages."""
        results = rearranged(by_hazard[candidate.hazard], orders.of_rows[candidate.order])
        values = only(ml_cells(results, parameter, {"coverage": candidate.interval}), block)
        return Score.of(values, values, PAPER.printed(), lambda _: STATED_RUNS)

    candidates = [Candidate(*parts) for parts in product(by_hazard, INTERVALS, orders.of_rows)]
    candidates.sort(key=lambda candidate: -score(candidate, "alpha1", CHOSEN_ON).agreeing)
    best = {
        candidate: Scores(
            chosen_on=score(candidate, "alpha1", CHOSEN_ON),
            held_back=score(candidate, "alpha1", HELD_BACK),
            table_6=score(candidate, "alpha2", where(6)),
        )
        for candidate in candidates[:CANDIDATES_SHOWN]
    }
    return [_table(best), _outcome(best[candidates[0]], len(candidates))]


def _table(best: Mapping[Candidate, Scores]) -> Html:
    """Return a table of the rows in which each of these candidates agrees."""
    header = ["Data", "Interval", "Order", "Table 4, n = 30", "Table 4, n = 40", "Table 6"]
    lines = []
    for candidate, scores in best.items():
        counts = [f"{score.agreeing} of {score.cells}" for score in scores]
        lines.append([*candidate, *counts])
    return table(header, lines)


def _outcome(winner: Scores, candidate_count: int) -> Markdown:
    """Return a paragraph on whether the rows held back confirm the best candidate."""
    in_held_back = out_of(winner.held_back.agreeing, winner.held_back.cells, "row")
    in_table_6 = out_of(winner.table_6.agreeing, winner.table_6.cells, "row")
    verb = "confirm" if winner.held_back.fits else "do not confirm"
    return say(f"""
        These are the best of {candidate_count} candidates, with the rows in which they agree.
        The first agrees in {in_held_back} held back, and
        in {in_table_6} of Table 6. So the rows
        held back {verb} it.
    """)
