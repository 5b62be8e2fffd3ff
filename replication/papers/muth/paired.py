"""A sharper test of how the paper read its criteria, from the differences between biases.

The methods in one row of the paper share their samples, so most of its Monte Carlo error cancels
in a method's bias less ML's. That difference can tell apart forms of a criterion that the single
printed numbers cannot. It decides no verdict.
"""

from collections.abc import Iterable, Mapping, Set
from math import hypot, sqrt
from statistics import fmean
from typing import NamedTuple

from replication.audit.agreement import STANDARD_ERRORS, chance_misses
from replication.audit.deviations import Change
from replication.papers.muth.design import Design, Setting, settings_of
from replication.papers.muth.tables import (
    Reconstruction,
    RowResults,
    implied_replications,
    printed_number,
    printed_rows,
)
from replication.report.text import Html, table
from replication.simulation.measures import Value
from replication.simulation.study import Results

TWO_STEPS = "two-step spacings"  # the name of that change in the notebook
# Our results in each row that can be judged, under one reading of a criterion.
RowsRun = Mapping[str, RowResults]


class Score(NamedTuple):
    """How well one reading of a method's criterion gives the printed differences from ML."""

    method: str
    reading: str
    rows: int
    misses: int  # the rows that are off by more than the tolerance
    typical_gap: float  # the root mean square, in standard errors


def _readings(
    design: Design, reconstruction: Reconstruction, changes: Mapping[str, Change], ranked: Results
) -> dict[tuple[str, str], RowsRun]:
    """Return our results in the printed rows, under each method and reading of its criterion."""
    rows = printed_rows(design)
    uncensored = [row for row in ranked if row in rows]
    all_changes = set(changes)
    other_changes = all_changes - {TWO_STEPS}

    def run(chosen_rows: Iterable[str], changes_made: Set[str]) -> RowsRun:
        return {row: reconstruction(row, changes_made) for row in chosen_rows}

    readings = {
        ("MSP", "the usual spacings"): run(rows, other_changes),
        ("MSP", "two steps"): run(rows, all_changes),
    }
    for placebo in changes[TWO_STEPS].placebos:
        readings["MSP", placebo] = run(rows, other_changes | {placebo})
    readings["LS", "i / (n + 1)"] = {row: ranked[row] for row in uncensored}
    readings["LS", "i / n"] = run(uncensored, all_changes)
    return readings


def _gap(setting: Setting, method: str, ours: Value, paper_replications: float) -> float:
    """Return the printed difference from ML's bias of alpha less ours, in standard errors."""
    printed = printed_number(setting, method, "alpha", "bias")
    printed_ml = printed_number(setting, "ML", "alpha", "bias")
    papers_error = ours.spread / sqrt(paper_replications)
    # Rounding gives each of the two printed numbers a variance of a twelfth of a squared unit.
    rounding_error = printed.unit / sqrt(6)
    error = hypot(ours.mcse, papers_error, rounding_error)
    return (printed.value - printed_ml.value - ours.value) / error


def _scores(design: Design, readings: Mapping[tuple[str, str], RowsRun]) -> list[Score]:
    """Score each reading that has a printed row in this run."""
    settings = settings_of(design)
    paper_replications = implied_replications().estimate
    scores = []
    for (method, reading), rows in readings.items():
        gaps = [
            _gap(settings[row], method, results[method, "alpha", "minus ML"], paper_replications)
            for row, results in rows.items()
        ]
        if gaps:
            misses = sum(abs(gap) > STANDARD_ERRORS for gap in gaps)
            typical_gap = sqrt(fmean(gap**2 for gap in gaps))
            scores.append(Score(method, reading, len(gaps), misses, typical_gap))
    return scores


def _about_closest(scores: list[Score]) -> str:
    """Name each method's closest reading, and say if even that misses too often."""
    sentences = []
    for method in dict.fromkeys(score.method for score in scores):
        candidates = [score for score in scores if score.method == method]
        closest = min(candidates, key=lambda score: (score.typical_gap, score.reading))
        sentence = f"For {method}, the closest reading is <i>{closest.reading}</i>"
        if closest.misses > chance_misses(closest.rows):
            sentence += ", though it too misses more often than chance would"
        sentences.append(f"{sentence}.")
    return " ".join(sentences)


def paired_test(
    design: Design, reconstruction: Reconstruction, changes: Mapping[str, Change], ranked: Results
) -> Html:
    """Set each reading of MSP and LS against the printed differences from ML's bias of alpha.

    ``ranked`` has the results of LS in the uncensored rows, when it aims at i / (n + 1).
    """
    scores = _scores(design, _readings(design, reconstruction, changes, ranked))
    lines = [
        [score.method, score.reading, score.rows, score.misses, f"{score.typical_gap:.2f}"]
        for score in scores
    ]
    header = ["Method", "Reading", "Rows", "Beyond 3 errors", "Typical gap"]
    return Html(
        "<p>The table sets each printed difference from ML, in the bias of α, against ours. The "
        f"right reading leaves a typical gap near 1 standard error. {_about_closest(scores)}</p>"
        + table(header, lines).source
    )
