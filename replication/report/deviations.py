"""How the deviations fared: a sentence for one, and a folded table for all."""

from collections.abc import Sequence
from math import isfinite

from replication.audit.verdicts import Audit
from replication.report.text import Html, Markdown, out_of, say, skip_section, table


def record(audit: Audit, deviation: str) -> str:
    """The test of one deviation. Empty if this run has no printed number that it moves."""
    trial = audit.trial(deviation)
    if trial is None:
        return ""
    text = (
        f"With this change, {out_of(trial.agreeing, trial.cells, 'printed number')} that it "
        f"moves {'agrees' if trial.cells == 1 else 'agree'}; without it, "
        f"{f'{trial.agreeing_without:,}' if trial.agreeing_without else 'none'}."
    )
    if isfinite(trial.gap + trial.gap_without):
        text += (
            f" Their typical gap goes from {trial.gap_without:.1f} standard errors to "
            f"{trial.gap:.1f}."
        )
    if not trial.is_accepted:
        why = "does not account for them" if trial.is_needed else "cannot be told from chance"
        text += f" In this run the change {why}, so it explains nothing."
    return text


def outcome(audit: Audit, deviation: str, *more: str) -> Markdown:
    """Closes the section that argues for a deviation, or stands in for it if it was not run."""
    if text := record(audit, deviation):
        return say(f"**The test.** {text}", *more)
    return skip_section("This run has none of the printed numbers that this section is about.")


def trial_table(audit: Audit, tables: Sequence[int] = ()) -> Html:
    """Every deviation that was run on these tables (by default, on any), whether or not it fits."""
    rows = [
        [
            trial.deviation.name,
            trial.outcome,
            *(f"{count:,}" for count in (trial.cells, trial.agreeing, trial.agreeing_without)),
            *(f"{gap:.1f}" if isfinite(gap) else "–" for gap in (trial.gap, trial.gap_without)),
            trial.deviation.description,
        ]
        for trial in audit.trials
        if not tables or next(iter(trial.deviation.values)).table in tables
    ]
    header = ["Deviation", "Outcome", "Numbers", "Agree with it", "Agree without it"]
    header += ["Gap with it", "Gap without it", "The change"]
    return table(header, rows, folded="The record of each deviation") if rows else Html("")
