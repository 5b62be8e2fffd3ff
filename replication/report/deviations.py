"""How the deviations fared, in sentences and in a figure."""

from collections.abc import Iterable, Sequence
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from replication.audit.printed import Cell, Selector
from replication.audit.scores import GAP_LIMIT, Score
from replication.audit.trials import NOT_NEEDED, NOT_SINGLED_OUT, REJECTED, Trial
from replication.audit.verdicts import Audit, Entry
from replication.report.figures import GREY, Picture, canvas, legend_above, points
from replication.report.text import (
    NO_VALUE,
    Markdown,
    count_or_none,
    counted,
    greek,
    listing,
    out_of,
    say,
)

# A typical gap this near to the limit gets more digits, lest it round to the other side.
NEAR_THE_LIMIT = 0.05
# The digits of a gap this large say nothing, and change with the processor.
HUGE_GAP = 100
# In the figure, a block of at least this many numbers gets smaller markers.
LARGE_BLOCK = 150
# A misfit of more tolerances than this makes its axis logarithmic outside the band of agreement.
LARGEST_MISFIT_ON_LINEAR_AXIS = 20


def audit_terms() -> Markdown:
    """Return the definitions of the words that every chapter's audit uses."""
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
    """Describe one deviation's trial, or return nothing if this run did not try it."""
    trial = audit.trial(deviation)
    if trial is None:
        return ""
    score = trial.score
    without = trial.without
    verb = "agrees" if score.cells == 1 else "agree"
    sentences = [
        f"With this deviation, {_share_agreeing(score, 'printed number')} that it moves {verb}; "
        f"without it, {count_or_none(without.agreeing)}."
    ]
    if isfinite(score.gap) and isfinite(without.gap):
        sentences.append(
            f"Their typical gap goes from {gap_in_words(without.gap)} standard errors to "
            f"{gap_in_words(score.gap)}."
        )
    if trial.before_narrowing:
        sentences.append(
            "We narrowed this block after seeing the result. Before that, the count was "
            f"{_share_agreeing(trial.before_narrowing)}."
        )
    sentences.append(ruling(trial))
    return " ".join(sentences)


def ruling(trial: Trial) -> str:
    """Return a sentence on the first test that the deviation fails, or on those that it passes."""
    if not trial.is_needed:
        return "Chance could give the misses without it, so it explains nothing."
    if not trial.score.agrees_with_enough or trial.score.agreeing <= trial.without.agreeing:
        return "Too few numbers agree, so it explains nothing."
    if trial.score.is_too_far:
        return f"A right program's typical gap stays below {GAP_LIMIT:g}, so it explains nothing."
    if trial.doubts:
        return greek(f"It is {NOT_SINGLED_OUT}, because {', and '.join(trial.doubts)}.")
    text = f"None of its {len(trial.placebos)} placebos passes"
    constants = list(trial.neighbours)
    if constants:
        text += (
            f", and it has {counted(len(constants), 'constant')} read from the print, "
            f"{greek(listing(constants))}, whose neighbours fit worse"
        )
    return text + "."


def outcomes(audit: Audit, names: Iterable[str]) -> Markdown:
    """List how each accepted deviation fared, and then the rejected and the needless ones."""
    trials = audit.trials_of(names)
    lines = [_accepted_in_brief(trial) for trial in trials if trial.is_accepted]
    for outcome in (REJECTED, NOT_NEEDED):
        others = [_unaccepted_in_brief(trial) for trial in trials if trial.outcome == outcome]
        if others:
            lines.append(f"- **{outcome.capitalize()}:** {'; '.join(others)}.")
    return Markdown("\n".join(lines))


def _accepted_in_brief(trial: Trial) -> str:
    """Return an item of a list, with an accepted deviation's counts and its ruling."""
    text = (
        f"- **“{greek(trial.deviation.name)}”** fits {_share_agreeing(trial.score)} that it "
        f"moves, against {trial.without.agreeing or 'none'} without it."
    )
    if trial.before_narrowing:
        before = _share_agreeing(trial.before_narrowing)
        text += f" Before we narrowed the block, the count was {before}."
    return f"{text} {ruling(trial)}"


def _unaccepted_in_brief(trial: Trial) -> str:
    """Return a deviation's name and its count, with its gap if the count alone would pass."""
    score = trial.score
    fit = f"fits {_share_agreeing(score)}"
    if score.agrees_with_enough and score.is_too_far:
        fit += f", but its typical gap of {gap_in_words(score.gap)} is above {GAP_LIMIT:g}"
    return f"“{greek(trial.deviation.name)}” ({fit})"


def _share_agreeing(score: Score, noun: str = "number") -> str:
    """Return how much of its block a program agrees with, as in "9 of the 10 numbers"."""
    return out_of(score.agreeing, score.cells, noun)


def agreement(audit: Audit, *deviations: str, within: Selector = lambda _: True) -> str:
    """Count the selected numbers that these deviations fit, as in "287 of the 290 numbers"."""
    moved: set[Cell] = set()
    agreeing: set[Cell] = set()
    for trial in audit.trials_of(deviations):
        moved.update(trial.deviation.values)
        agreeing.update(trial.score.agreeing_cells)
    selected = {entry.cell for entry in audit.select(within)}
    return out_of(len(agreeing & selected), len(moved & selected), "number")


def gap_in_words(gap: float) -> str:
    """Return a typical gap, with enough digits to show on which side of the limit it is."""
    if not isfinite(gap):
        return NO_VALUE
    if gap >= HUGE_GAP:
        return f"over {HUGE_GAP}"
    if abs(gap - GAP_LIMIT) < NEAR_THE_LIMIT:
        return f"{gap:.3f}"
    return f"{gap:.1f}"


def inferred(audit: Audit, deviation: str, in_words: str) -> str:
    """Return what may be inferred from a deviation's trial.

    That is ``in_words`` if it is singled out, the weaker cause that the ledger names if it is only
    accepted, and otherwise nothing.
    """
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
        """Count those of the entries that are missed."""
        missed = [entry for entry in entries if entry.is_missed]
        singled_out = sum(entry.is_singled_out for entry in missed)
        without_cause = sum(entry.is_open for entry in missed)
        not_singled_out = len(missed) - singled_out - without_cause
        return cls(singled_out, not_singled_out, without_cause)

    def in_words(self) -> str:
        """Return sentences that keep the three counts apart, or nothing if nothing is missed."""
        missed = sum(self)
        if not missed:
            return ""
        sentences = [f"In all, we do not reproduce {counted(missed, 'number')}."]
        if self.singled_out:
            sentences.append(f"For {self.singled_out:,}, we infer a cause that beats its placebos.")
        if self.not_singled_out:
            sentences.append(
                f"For {self.not_singled_out:,}, we infer a program that fits but is not singled "
                "out."
            )
        if self.without_cause:
            sentences.append(f"For {self.without_cause:,}, we can show no cause.")
        return " ".join(sentences)


def misfit_figure(audit: Audit) -> Picture | None:
    """Draw each deviation's block without it and with it, or return None if none was tried."""
    if not audit.trials:
        return None
    panels = len(audit.trials)
    figure, axes = canvas(panels, 1, height=0.7 + 1.5 * panels)
    axes = np.ravel(axes)
    counts = []
    for axis, trial in zip(axes, audit.trials, strict=True):
        _draw_misfits(axis, trial)
        counts.append(
            f"for {greek(trial.deviation.name)}, {trial.score.agreeing} of {trial.score.cells} "
            f"with it and {trial.without.agreeing} without"
        )
    axes[-1].set_xlabel("the printed numbers that the change moves")
    figure.supylabel("gap, in tolerances", fontsize="medium")
    legend_above(figure, axes[-1])
    return Picture(
        figure,
        caption="Printed less computed values, without each change and with it.",
        alt=f"Gaps between printed and computed numbers. Inside the band lie, {'; '.join(counts)}.",
        reading="A point in the grey band agrees. So a change helps if it brings the hollow "
        "squares outside the band to solid points inside it.",
    )


def _draw_misfits(axis: Any, trial: Trial) -> None:
    """Draw one trial's misfits in tolerances, about the band from -1 to 1 in which they agree."""
    with_it = trial.score.misfits
    without = trial.without.misfits
    size = 4 if trial.score.cells < LARGE_BLOCK else 2.5
    axis.plot(without, label="without it", **points(1, mfc="none", ms=size))
    axis.plot(with_it, label="with the change", **points(0, ms=size - 0.7))
    axis.axhspan(-1, 1, color=GREY, alpha=0.2, linewidth=0)
    largest = np.nanmax(np.abs([0, *with_it, *without]))
    if largest > LARGEST_MISFIT_ON_LINEAR_AXIS:
        axis.set_yscale("symlog", linthresh=1)
        axis.yaxis.set_major_formatter(_tick_label)
    axis.set(title=greek(trial.deviation.name), xticks=[])


def _tick_label(value: float, _position: int) -> str:
    """Return a tick's value as a plain number with a true minus sign, or no label for 0."""
    if value == 0:
        return ""
    return f"{value:g}".replace("-", "−")
