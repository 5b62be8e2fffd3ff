"""How the deviations fared: in a sentence, a figure and a folded table."""

from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any

import numpy as np

from replication.audit.deviations import Trial
from replication.audit.verdicts import Audit
from replication.report.figures import GREY, Picture, canvas, legend_above, points
from replication.report.text import Html, Markdown, greek, listing, out_of, table


def record(audit: Audit, deviation: str) -> str:
    """The test of one deviation. Empty if this run has no printed number that it moves."""
    trial = audit.trial(deviation)
    if trial is None:
        return ""
    text = (
        f"With this deviation, {out_of(trial.agreeing, trial.cells, 'printed number')} that it "
        f"moves {'agrees' if trial.cells == 1 else 'agree'}; without it, "
        f"{f'{trial.agreeing_without:,}' if trial.agreeing_without else 'none'}."
    )
    if isfinite(trial.gap + trial.gap_without):
        text += (
            f" Their typical gap goes from {trial.gap_without:.1f} standard errors to "
            f"{trial.gap:.1f}."
        )
    if trial.agreeing_as_stated is not None:
        text += f" At the stated number of replications, the count is {trial.agreeing_as_stated:,}."
    if not trial.is_accepted:
        why = "does not account for them" if trial.is_needed else "cannot be told from chance"
        text += f" In this run it {why}, so it explains nothing."
    return text


def outcomes(audit: Audit) -> Markdown:
    return Markdown("\n".join(_outcome(audit, trial) for trial in audit.trials))


def _outcome(audit: Audit, trial: Trial) -> str:
    name = trial.deviation.name
    return f"- **{greek(name)}** ({trial.outcome}). {record(audit, name)}"


def findings(audit: Audit, names: Iterable[str]) -> Markdown:
    """The record of each of these deviations that is accepted, and one line for the others."""
    trials = audit.trials_of(names)
    lines = [_outcome(audit, trial) for trial in trials if trial.is_accepted]
    for outcome in ("rejected", "not needed"):
        if others := [
            f"{greek(t.deviation.name)} (fits {out_of(t.agreeing, t.cells, 'number')})"
            for t in trials
            if t.outcome == outcome
        ]:
            lines.append(f"- **{outcome.capitalize()}:** {listing(others)}.")
    return Markdown("\n".join(lines))


def accepted(audit: Audit, in_words: Mapping[str, str]) -> list[str]:
    """The words for those of these deviations that this run accepts."""
    return [in_words[t.deviation.name] for t in audit.trials_of(in_words) if t.is_accepted]


def misfit_figure(audit: Audit) -> Picture | None:
    """One panel for each deviation: its block without it and with it."""
    if not audit.trials:
        return None
    figure, axes = canvas(len(audit.trials), 1, 0.7 + 1.5 * len(audit.trials))
    for axis, trial in zip(np.ravel(axes), audit.trials, strict=True):
        size = 4 if trial.cells < 150 else 2.5
        axis.plot(trial.misfits_without, label="without it", **points(1, mfc="none", ms=size))
        axis.plot(trial.misfits, label="with the change", **points(0, ms=size - 0.7))
        axis.axhspan(-1, 1, color=GREY, alpha=0.2, linewidth=0)
        if np.nanmax(np.abs([0, *trial.misfits, *trial.misfits_without])) > 20:
            axis.set_yscale("symlog", linthresh=1)
            axis.yaxis.set_major_formatter(lambda y, _: f"{y:g}".replace("-", "−") if y else "")
        axis.set(title=greek(trial.deviation.name), xticks=[])
    axis.set_xlabel("the printed numbers that the change moves")
    figure.supylabel("gap, in tolerances", fontsize="medium")
    legend_above(figure, axis)
    counts = (
        f"for {greek(t.deviation.name)}, {t.agreeing} of {t.cells} with it and "
        f"{t.agreeing_without} without"
        for t in audit.trials
    )
    return Picture(
        figure,
        "Printed less computed values, without each change and with it. A point in the "
        "grey band agrees.",
        f"Gaps between printed and computed numbers. Inside the band lie, {'; '.join(counts)}.",
    )


def trial_table(audit: Audit) -> Html:
    """Every deviation that was run, whether or not it fits."""
    trials = audit.trials
    columns: dict[str, list[Any]] = {
        "Deviation": [t.deviation.name for t in trials],
        "Outcome": [t.outcome for t in trials],
        "Numbers": [t.cells for t in trials],
        "Agree with it": [t.agreeing for t in trials],
        "At the stated runs": [t.agreeing_as_stated for t in trials],
        "Agree without it": [t.agreeing_without for t in trials],
        "Gap with it": [t.gap for t in trials],
        "Gap without it": [t.gap_without for t in trials],
        "The change": [t.deviation.description for t in trials],
    }
    if all(t.agreeing_as_stated is None for t in trials):
        del columns["At the stated runs"]
    rows = [[*map(_shown, row)] for row in zip(*columns.values(), strict=True)]
    return table(list(columns), rows, "The record of each deviation") if rows else Html("")


def _shown(entry: str | float | None) -> str:
    if isinstance(entry, float):
        return f"{entry:.1f}" if isfinite(entry) else "–"
    return "–" if entry is None else entry if isinstance(entry, str) else f"{entry:,}"
