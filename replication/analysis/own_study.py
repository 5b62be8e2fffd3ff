"""The settings, wording and files of ``notebooks/your_study.ipynb``."""

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

import replication as rp
from replication.analysis.files import output_paths, write_csv
from replication.audit.verdicts import grade
from replication.distributions.base import Distribution
from replication.distributions.formula.family import Formula
from replication.distributions.naming import causes_named_in, check_values, values_for_cause
from replication.option_hints import option, spelled_for
from replication.report.figures import Picture, canvas
from replication.report.grades import NAMES, SIGNS, tally
from replication.report.text import Html, fold, listing, sentences, table
from replication.settings_text import structured

MOST_ROWS_OPEN = 12


def true_values(family: Formula, truth: Any) -> dict[str, float]:
    return structured("truth", truth, dict) or dict(family.example)


@spelled_for("report")
def understood(family: Formula, truth: Any) -> Html:
    values = true_values(family, truth)
    lines = [repr(family).strip("<>").partition(" distribution: ")[2] + "."]
    lines.append(f"True values: {listing(f'{k} = {v}' for k, v in values.items())}.")
    if not structured("truth", truth, dict):
        lines.append(
            f"You gave none, so these are arbitrary. Set them with {option('truth', values)}."
        )
    return sentences(lines)


def law_picture(family: Distribution, values: Mapping[str, float]) -> Picture:
    """With causes, that of the first."""
    causes = causes_named_in(values)
    own = values_for_cause(check_values(family, values, (), causes, complete=True), causes)[0]
    early, late = family.quantile(np.array([0.005, 0.97]), own)
    time = np.linspace(early, late, 200)
    log_s = family.logsf(time, own)
    figure, axes = canvas(1, 2, 2.3)
    curves = {"survival": np.exp(log_s), "hazard": np.exp(family.logpdf(time, own) - log_s)}
    for axis, (name, curve) in zip(axes, curves.items(), strict=True):
        axis.plot(time, curve)
        axis.set(xlabel="time", ylabel=name, ylim=(0, None))
    return Picture(
        figure,
        "The law at the true values. Check that it is the one you meant.",
        "The survival function and the hazard against time.",
    )


def study_picture(result: rp.Study) -> Picture:
    figure, _ = canvas()
    figure.clear()
    return Picture(
        result.plot(figure),
        "Each measure, with two Monte Carlo errors on either side. The grey line is the ideal.",
        "For each quantity, the bias, MSE and coverage of each method under each scheme.",
    )


def latex_source(result: rp.Study) -> Html:
    code = f'<pre class="tex2jax_ignore mathjax_ignore">{escape(result.to_latex())}</pre>'
    return Html(fold("Show the LaTeX", f'<div class="scroll">{code}</div>'))


def verdict_table(checked: Any) -> Html:
    """The numbers that do not agree come first."""
    grades = [grade(*pair) for pair in zip(checked.verdict, checked.reason, strict=True)]
    rows = [
        [
            f"{SIGNS[g]} {NAMES.get(g, g)}",
            *row[:5],
            f"{row.ours:.4g}",
            f"{row.tolerance:.2g}",
            row.reason,
        ]
        for g, row in zip(grades, checked.itertuples(index=False), strict=True)
    ]
    header = [
        "Verdict",
        "Scheme",
        "Method",
        "Quantity",
        "Measure",
        "Printed",
        "Ours",
        "Tolerance",
        "Reason",
    ]
    doubtful = [row for row, g in zip(rows, grades, strict=True) if g not in ("firm", "weak")]
    summary = sentences(
        [
            f"Of {len(rows):,} printed numbers: {tally({g: grades.count(g) for g in grades})}.",
            f"The verdict on the whole table is “{checked.attrs['verdict']}”. Chance alone would "
            f"let up to {checked.attrs['allowed_misses']} differ.",
        ]
    )
    folded = "Show those that do not agree" * (len(doubtful) > MOST_ROWS_OPEN)
    first = table(header, doubtful, folded).source if doubtful else ""
    return Html(summary.source + first + table(header, rows, "Show every number").source)


def save(output: str, result: rp.Study, checked: Any, printed: str) -> None:
    """``study.csv``, ``study.tex``, ``study.png`` and, for a manuscript, ``verdicts.csv``."""
    if not output:
        return
    names = "study.tex", "study.png", "study.csv", "verdicts.csv"
    latex, picture, *tables = output_paths(output, names, printed)
    latex.write_text(result.to_latex(), encoding="utf-8")
    study_picture(result).save(picture)
    for path, frame in zip(tables, [result.to_frame(), *[checked] * bool(printed)], strict=False):
        write_csv(path, list(frame), frame.to_numpy().tolist())
