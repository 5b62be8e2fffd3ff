"""How the deviations fared, in sentences and in a figure."""

from collections.abc import Iterable, Sequence
from math import isfinite
from typing import NamedTuple

import numpy as np

from replication.audit.printed import Selector
from replication.audit.scores import GAP_LIMIT
from replication.audit.trials import NOT_NEEDED, NOT_SINGLED_OUT, REJECTED, Trial
from replication.audit.verdicts import Audit, Entry
from replication.report.figures import GREY, Picture, canvas, legend_above, points
from replication.report.text import Markdown, counted, greek, listing, out_of, say


def audit_terms() -> Markdown:
    """The words that every chapter's audit uses."""
    return say(f"""
        - Two numbers *agree* if they differ by less than their *tolerance*. That is three standard
          errors of the difference, plus the rounding of the print.
        - A *deviation* is a change to the program that might have produced a printed number. It is
          always our inference.
        - A program's *typical gap* is its root mean square distance from the printed numbers, in
          standard errors. A right program has about 1, and we accept up to {GAP_LIMIT:g}.
        - A *placebo* is a simple wrong program that we run beside a deviation. Besides those that
          the text lists, one always guesses a constant for each quantity.
        - A deviation is *singled out* if it fits and its placebos do not, and if we did not pick it
          from many for its fit.
        - The *ledger* is the book's file of all the printed numbers, with their verdicts.
    """)


def record(audit: Audit, deviation: str) -> str:
    """The test of one deviation. Empty if this run has no printed number that it moves."""
    trial = audit.trial(deviation)
    if trial is None:
        return ""
    score = trial.score
    without = trial.without
    sentences = [
        f"With this deviation, {out_of(score.agreeing, score.cells, 'printed number')} that it "
        f"moves {'agrees' if score.cells == 1 else 'agree'}; without it, "
        f"{f'{without.agreeing:,}' if without.agreeing else 'none'}."
    ]
    if isfinite(score.gap + without.gap):
        sentences.append(
            f"Their typical gap goes from {gap_in_words(without.gap)} standard errors to "
            f"{gap_in_words(score.gap)}."
        )
    if whole := trial.before_narrowing:
        sentences.append(
            "We narrowed this block after seeing the result. Before that, the count was "
            f"{out_of(whole.agreeing, whole.cells, 'number')}."
        )
    sentences.append(ruling(trial))
    return " ".join(sentences)


def ruling(trial: Trial) -> str:
    """Why the trial has its outcome, in a sentence."""
    if not trial.is_needed:
        return "Chance could give the misses without it, so it explains nothing."
    if not trial.score.agrees_with_enough or not trial.score.agreeing > trial.without.agreeing:
        return "Too few numbers agree, so it explains nothing."
    if trial.score.is_too_far:
        return f"A right program's typical gap stays below {GAP_LIMIT:g}, so it explains nothing."
    if trial.doubts:
        return greek(f"It is {NOT_SINGLED_OUT}, because {', and '.join(trial.doubts)}.")
    text = f"None of its {len(trial.placebos)} placebos passes"
    if constants := list(trial.neighbours):
        text += (
            f", and it has {counted(len(constants), 'constant')} read from the print, "
            f"{greek(listing(constants))}, whose neighbours fit worse"
        )
    return text + "."


def outcomes(audit: Audit, names: Iterable[str]) -> Markdown:
    """How each accepted deviation fared, and one line for the others."""
    trials = audit.trials_of(names)
    lines = [_accepted_in_brief(trial) for trial in trials if trial.is_accepted]
    for outcome in (REJECTED, NOT_NEEDED):
        if others := [_in_brief(trial) for trial in trials if trial.outcome == outcome]:
            lines.append(f"- **{outcome.capitalize()}:** {'; '.join(others)}.")
    return Markdown("\n".join(lines))


def _accepted_in_brief(trial: Trial) -> str:
    score = trial.score
    text = (
        f"- **“{greek(trial.deviation.name)}”** fits "
        f"{out_of(score.agreeing, score.cells, 'number')} that it moves, against "
        f"{trial.without.agreeing or 'none'} without it."
    )
    if whole := trial.before_narrowing:
        text += (
            " Before we narrowed the block, the count was "
            f"{out_of(whole.agreeing, whole.cells, 'number')}."
        )
    return f"{text} {ruling(trial)}"


def _in_brief(trial: Trial) -> str:
    score = trial.score
    fit = f"fits {out_of(score.agreeing, score.cells, 'number')}"
    if score.agrees_with_enough and score.is_too_far:
        fit += f", but its typical gap of {gap_in_words(score.gap)} is above {GAP_LIMIT:g}"
    return f"“{greek(trial.deviation.name)}” ({fit})"


def agreement(audit: Audit, *deviations: str, within: Selector = lambda _: True) -> str:
    """How many selected numbers these deviations agree with, as in "287 of the 290 numbers"."""
    trials = audit.trials_of(deviations)
    selected = {entry.cell for entry in audit.select(within)}
    tried = {cell for trial in trials for cell in trial.deviation.values} & selected
    agreeing = {cell for trial in trials for cell in trial.score.agreeing_cells} & selected
    return out_of(len(agreeing), len(tried), "number")


def gap_in_words(gap: float) -> str:
    """A typical gap, with enough digits to show on which side of the limit it is."""
    if not isfinite(gap):
        return "–"
    if abs(gap - GAP_LIMIT) < 0.05:
        return f"{gap:.3f}"
    # The digits of a huge gap say nothing, and change with the processor.
    return f"{gap:.1f}" if gap < 100 else "over 100"


def inferred(audit: Audit, deviation: str, in_words: str) -> str:
    """What may be inferred: these words if it is singled out, and otherwise less, or nothing."""
    trial = audit.trial(deviation)
    if trial is None or not trial.is_accepted:
        return ""
    return in_words if trial.is_singled_out else greek(trial.cause)


class CauseCounts(NamedTuple):
    """The numbers that we do not reproduce, by what can be said of their cause."""

    singled_out: int
    not_singled_out: int
    without_cause: int

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> "CauseCounts":
        missed = [entry for entry in entries if entry.is_missed]
        named = sum(entry.is_singled_out for entry in missed)
        open_ones = sum(entry.is_open for entry in missed)
        return cls(named, len(missed) - named - open_ones, open_ones)

    def in_words(self) -> str:
        """Sentences that keep the three apart. Empty if nothing is missed."""
        if not sum(self):
            return ""
        forms = (
            "For {:,}, we infer a cause that beats its placebos.",
            "For {:,}, we infer a program that fits but is not singled out.",
            "For {:,}, we can show no cause.",
        )
        parts = [form.format(count) for form, count in zip(forms, self, strict=True) if count]
        return " ".join([f"In all, we do not reproduce {counted(sum(self), 'number')}.", *parts])


def misfit_figure(audit: Audit) -> Picture | None:
    """One panel for each deviation: its block without it and with it."""
    if not audit.trials:
        return None
    figure, axes = canvas(len(audit.trials), 1, 0.7 + 1.5 * len(audit.trials))
    for axis, trial in zip(np.ravel(axes), audit.trials, strict=True):
        misfits = trial.score.misfits
        without = trial.without.misfits
        size = 4 if trial.score.cells < 150 else 2.5
        axis.plot(without, label="without it", **points(1, mfc="none", ms=size))
        axis.plot(misfits, label="with the change", **points(0, ms=size - 0.7))
        axis.axhspan(-1, 1, color=GREY, alpha=0.2, linewidth=0)
        if np.nanmax(np.abs([0, *misfits, *without])) > 20:
            axis.set_yscale("symlog", linthresh=1)
            axis.yaxis.set_major_formatter(lambda y, _: f"{y:g}".replace("-", "−") if y else "")
        axis.set(title=greek(trial.deviation.name), xticks=[])
    axis.set_xlabel("the printed numbers that the change moves")
    figure.supylabel("gap, in tolerances", fontsize="medium")
    legend_above(figure, axis)
    counts = (
        f"for {greek(t.deviation.name)}, {t.score.agreeing} of {t.score.cells} with it and "
        f"{t.without.agreeing} without"
        for t in audit.trials
    )
    return Picture(
        figure,
        "Printed less computed values, without each change and with it.",
        f"Gaps between printed and computed numbers. Inside the band lie, {'; '.join(counts)}.",
        "A point in the grey band agrees. So a change helps if it brings the hollow squares "
        "outside the band to solid points inside it.",
    )
