"""A chapter's two tables of record: all its trials, and what stays without a cause."""

from collections import Counter
from collections.abc import Iterator
from html import escape

from replication.audit.scores import Score
from replication.audit.trials import NOT_NEEDED, NOT_SINGLED_OUT, REJECTED, SINGLED_OUT, Trial
from replication.audit.verdicts import Audit
from replication.report.deviations import CauseCounts, gap_in_words, ruling
from replication.report.text import (
    Html,
    Markdown,
    counted,
    fold,
    greek,
    listing,
    say,
    scrolling_table,
)
from replication.text.html_tables import table_row

AS_STATED = "At the stated runs"
HEADER = ("Program", "Agree", AS_STATED, "Typical gap", "Result")


def trial_table(audit: Audit) -> Html:
    """Every deviation that was run, whether or not it fits, with its placebos under it."""
    if not audit.trials:
        return Html("<p>This run has no printed number on which to try a deviation.</p>")
    takes_fewer = any(t.score.agreeing_as_stated is not None for t in audit.trials)
    columns = [index for index, name in enumerate(HEADER) if takes_fewer or name != AS_STATED]

    def line(tag: str, texts: tuple[str, ...]) -> str:
        return table_row([greek(texts[index]) for index in columns], tag)

    body = []
    for trial in audit.trials:
        body.append(f'<tr class="block"><td colspan="{len(columns)}">{_heading(trial)}</td></tr>')
        body += [line("td", row) for row in _rows(trial)]
    markup = scrolling_table(line("th", HEADER), "\n".join(body), "plain trials")
    return Html(f"<p>{_summary(audit)}</p>" + fold("All the trials, with their placebos", markup))


def _summary(audit: Audit) -> str:
    outcomes = Counter(trial.outcome for trial in audit.trials)
    in_order = (SINGLED_OUT, NOT_SINGLED_OUT, REJECTED, NOT_NEEDED)
    parts = [f"{outcomes[outcome]} {outcome}" for outcome in in_order if outcomes[outcome]]
    text = f"This run has {counted(len(audit.trials), 'trial')}: {listing(parts)}."
    if constants := [name for trial in audit.trials for name in trial.neighbours]:
        text += (
            f" Their programs take {counted(len(constants), 'constant')} from the print: "
            f"{listing(constants)}."
        )
    return escape(greek(text))


def _heading(trial: Trial) -> str:
    deviation = trial.deviation
    name = f"{deviation.name}, {counted(trial.score.cells, 'number')}."
    words = f"{deviation.description} {ruling(trial)}"
    return f"<div><b>{escape(greek(name))}</b> {escape(greek(words))}</div>"


def _rows(trial: Trial) -> Iterator[tuple[str, ...]]:
    yield _row("The deviation", trial.score, trial.outcome)
    if trial.held_back:
        result = "fits" if trial.held_back.fits else "fails"
        yield _row("On the rows held back", trial.held_back, result, of_all=True)
    if trial.before_narrowing:
        result = "fits" if trial.before_narrowing.fits else "fails"
        yield _row("Before the block was narrowed", trial.before_narrowing, result, of_all=True)
    yield _row("Without it", trial.without, "fails" if trial.is_needed else "will do")
    for name, score in trial.placebos.items():
        yield _row(f"Placebo: {name}", score, "passes" if trial.passes(score) else "fails")
    for neighbours in trial.neighbours.values():
        for name, score in neighbours.items():
            result = "worse" if trial.score.is_closer_than(score) else "no worse"
            yield _row(f"Neighbour: {name}", score, result)


def _row(name: str, score: Score, result: str, of_all: bool = False) -> tuple[str, ...]:
    agreeing = f"{score.agreeing:,} of {score.cells:,}" if of_all else f"{score.agreeing:,}"
    as_stated = "–" if score.agreeing_as_stated is None else f"{score.agreeing_as_stated:,}"
    return name, agreeing, as_stated, gap_in_words(score.gap), result


def open_blocks(audit: Audit) -> Markdown:
    """Each block of numbers without a cause, and what is known about it."""
    entries = [entry for entry in audit.select() if entry.is_open]
    if not entries:
        return say("Nothing: every number of this run is reproduced or has a cause inferred.")
    blocks = Counter((entry.open_block, entry.known) for entry in entries)
    lines = []
    for (name, known), count in blocks.most_common():
        # The ledger keeps the clauses in one sentence, but they read better apart.
        clauses = (known or "we have no account of these").split("; ")
        text = " ".join(f"{clause[0].upper()}{clause[1:]}." for clause in clauses)
        lines.append(f"- **{name or 'Others'}**, {counted(count, 'number')}. {text}")
    causes = CauseCounts.of(audit.select()).in_words()
    marked = sum(e.has_cause and e.verdict != "explained" for e in audit.select())
    if marked:
        causes += (
            f" Of those that a program fits, {marked:,} keep the verdict impossible or undefined, "
            "and so are not counted as explained."
        )
    return say(
        causes, "Here is what we do know of the numbers without a cause.", greek("\n".join(lines))
    )
