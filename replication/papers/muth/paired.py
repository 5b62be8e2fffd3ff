"""A sharper test of how the paper read its criteria, from the differences between biases."""

from collections.abc import Mapping
from math import hypot, sqrt
from statistics import fmean
from typing import Any

from replication.audit.agreement import STANDARD_ERRORS, chance_misses
from replication.audit.deviations import Change
from replication.papers.muth import PAPER
from replication.papers.muth.design import Design
from replication.papers.muth.tables import Reconstruction, cell, implied_replications, printed_rows
from replication.report.text import (
    Html,
    table,
)
from replication.simulation.measures import Value
from replication.simulation.study import Results


def paired_test(
    design: Design, reconstruction: Reconstruction, changes: Mapping[str, Change], ranked: Results
) -> Html:
    """Each reading of a criterion, against the printed differences between its biases and ML's."""
    printed = PAPER.printed()
    runs = implied_replications()[0]
    rows = printed_rows(design)
    complete = [row for row in ranked if row in rows]
    made = set(changes)
    standard = set(changes) - {"two-step spacings"}
    readings: dict[tuple[str, str], Mapping[str, Mapping[Any, Value]]] = {
        ("MSP", "the usual spacings"): {row: reconstruction(row, standard) for row in rows},
        ("MSP", "two steps"): {row: reconstruction(row, made) for row in rows},
        **{
            ("MSP", placebo): {row: reconstruction(row, standard | {placebo}) for row in rows}
            for placebo in changes["two-step spacings"].placebos
        },
        ("LS", "i / (n + 1)"): {row: ranked[row] for row in complete},
        ("LS", "i / n"): {row: reconstruction(row, made) for row in complete},
    }

    def gap(row: str, method: str, ours: Value) -> float:
        own, ml = (printed[cell(design[row], one, "alpha", "bias")] for one in (method, "ML"))
        error = hypot(ours.mcse, ours.spread / sqrt(runs), own.unit / sqrt(6))
        return (own.value - ml.value - ours.value) / error

    lines = []
    best = dict[str, tuple[float, str, bool]]()
    for (method, reading), found in readings.items():
        if gaps := [
            gap(row, method, own[method, "alpha", "minus ML"]) for row, own in found.items()
        ]:
            typical = sqrt(fmean(one**2 for one in gaps))
            misses = sum(abs(one) > STANDARD_ERRORS for one in gaps)
            lines.append([method, reading, len(gaps), misses, f"{typical:.2f}"])
            score = (typical, reading, misses > chance_misses(len(gaps)))
            best[method] = min(best.get(method, score), score)
    closer = " ".join(
        f"For {method}, the closest reading is <i>{reading}</i>"
        + (", though it too misses more often than chance would." if is_off else ".")
        for method, (_, reading, is_off) in best.items()
    )
    return Html(
        "<p>The table sets each printed difference from ML, in the bias of α, against ours. The "
        f"right reading leaves a typical gap near 1 standard error. {closer}</p>"
        + table(["Method", "Reading", "Rows", "Beyond 3 errors", "Typical gap"], lines).source
    )
