"""The settings, figures, wording and files of ``notebooks/your_study.ipynb``."""

from collections import Counter
from collections.abc import Mapping
from html import escape
from pathlib import Path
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

# The figure of the law runs between the lives by which these shares have failed.
SHARES_DRAWN = (0.005, 0.97)
CURVE_POINTS = 200
# The grades of a printed number that agrees with ours.
AGREEING_GRADES = ("firm", "weak")
# With more disagreements than this, their table is folded.
MOST_ROWS_OPEN = 12
VERDICT_HEADER = (
    "Verdict",
    "Scheme",
    "Method",
    "Quantity",
    "Measure",
    "Printed",
    "Ours",
    "Tolerance",
    "Reason",
)


def true_values(family: Formula, truth: Any) -> dict[str, float]:
    """Return the values in the parameter ``truth``, or the family's example if it is empty."""
    return structured("truth", truth, dict) or dict(family.example)


@spelled_for("report")
def understood(family: Formula, truth: Any) -> Html:
    """Return sentences on how the formula was read, and on the true values."""
    values = true_values(family, truth)
    # A formula's repr is "<NAME distribution: DESCRIPTION>".
    _, _, description = repr(family).strip("<>").partition(" distribution: ")
    stated = listing(f"{name} = {value}" for name, value in values.items())
    lines = [f"{description}.", f"True values: {stated}."]
    if not structured("truth", truth, dict):
        lines.append(
            f"You gave none, so these are arbitrary. Set them with {option('truth', values)}."
        )
    return sentences(lines)


def law_picture(family: Distribution, values: Mapping[str, float]) -> Picture:
    """Draw the survival function and the hazard at ``values``; with causes, those of the first."""
    causes = causes_named_in(values)
    checked_values = check_values(family, values, (), causes, complete=True)
    first_cause = values_for_cause(checked_values, causes)[0]
    early, late = family.quantile(np.array(SHARES_DRAWN), first_cause)
    time = np.linspace(early, late, CURVE_POINTS)
    log_survival = family.logsf(time, first_cause)
    log_hazard = family.logpdf(time, first_cause) - log_survival
    curves = {"survival": np.exp(log_survival), "hazard": np.exp(log_hazard)}

    figure, axes = canvas(1, 2, height=2.3)
    for axis, (name, curve) in zip(axes, curves.items(), strict=True):
        axis.plot(time, curve)
        axis.set(xlabel="time", ylabel=name, ylim=(0, None))
    return Picture(
        figure,
        "The law at the true values. Check that it is the one you meant.",
        "The survival function and the hazard against time.",
    )


def study_picture(result: rp.Study) -> Picture:
    """Draw `Study.plot` in the book's style."""
    figure, _ = canvas()
    figure.clear()  # The study makes its own axes.
    return Picture(
        result.plot(figure),
        "Each measure, with two Monte Carlo errors on either side. The grey line is the ideal.",
        "For each quantity, the bias, MSE and coverage of each method under each scheme.",
    )


def latex_source(result: rp.Study) -> Html:
    """Return the LaTeX of the study's tables, folded, as text that MathJax leaves alone."""
    code = f'<pre class="tex2jax_ignore mathjax_ignore">{escape(result.to_latex())}</pre>'
    return Html(fold("Show the LaTeX", f'<div class="scroll">{code}</div>'))


def verdict_table(checked: Any) -> Html:
    """Return the counts of the verdicts, the numbers that do not agree, and then every number.

    ``checked`` is the DataFrame that `Study.check` returns.
    """
    counts = Counter[str]()
    rows = []
    disagreeing = []
    for number in checked.itertuples(index=False):
        its_grade = grade(number.verdict, number.reason)
        counts[its_grade] += 1
        row = _verdict_row(number, its_grade)
        rows.append(row)
        if its_grade not in AGREEING_GRADES:
            disagreeing.append(row)

    lines = [
        f"Of {len(rows):,} printed numbers: {tally(counts)}.",
        f"The verdict on the whole table is “{checked.attrs['verdict']}”. Chance alone would "
        f"let up to {checked.attrs['allowed_misses']} differ.",
        *(f"Warning: {doubt}" for doubt in checked.attrs["warnings"]),
    ]
    parts = [sentences(lines)]
    if len(disagreeing) > MOST_ROWS_OPEN:
        parts.append(table(VERDICT_HEADER, disagreeing, folded="Show those that do not agree"))
    elif disagreeing:
        parts.append(table(VERDICT_HEADER, disagreeing))
    parts.append(table(VERDICT_HEADER, rows, folded="Show every number"))
    return Html("".join(part.source for part in parts))


def _verdict_row(number: Any, its_grade: str) -> list[str]:
    """Return the cells under `VERDICT_HEADER` for one row of what `Study.check` returns."""
    return [
        f"{SIGNS[its_grade]} {NAMES.get(its_grade, its_grade)}",
        number.scheme,
        number.method,
        number.parameter,
        number.measure,
        number.printed,
        f"{number.ours:.4g}",
        f"{number.tolerance:.2g}",
        number.reason,
    ]


def save(output: str, result: rp.Study, checked: Any, printed: str) -> None:
    """Write ``study.tex``, ``study.png`` and ``study.csv``, unless ``output`` is empty.

    If ``printed`` names a manuscript's file, the verdicts ``checked`` go to ``verdicts.csv``.
    """
    if not output:
        return
    names = ("study.tex", "study.png", "study.csv", "verdicts.csv")
    latex_path, picture_path, study_path, verdicts_path = output_paths(output, names, printed)
    latex_path.write_text(result.to_latex(), encoding="utf-8")
    study_picture(result).save(picture_path)
    _write_frame(study_path, result.to_frame())
    if printed:
        _write_frame(verdicts_path, checked)


def _write_frame(path: Path, frame: Any) -> None:
    """Write a DataFrame as a CSV file, without its index."""
    write_csv(path, list(frame.columns), frame.to_numpy().tolist())
