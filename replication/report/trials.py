"""A chapter's two tables of record: all its trials, and what stays without a cause."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from replication.audit.scores import Score
from replication.audit.trials import NOT_NEEDED, NOT_SINGLED_OUT, REJECTED, SINGLED_OUT, Trial
from replication.audit.verdicts import VERDICTS_THAT_STAY, Audit
from replication.report.deviations import CauseCounts, gap_in_words, ruling
from replication.report.text import (
    NO_VALUE,
    Html,
    Markdown,
    counted,
    fold,
    greek,
    html_label,
    listing,
    say,
    scrolling_table,
)
from replication.text.html_tables import table_row


class _Row(NamedTuple):
    """The texts of one row of the table of trials."""

    program: str
    agreeing: str
    agreeing_as_stated: str
    typical_gap: str
    result: str

    def shown(self, has_as_stated: bool) -> list[str]:
        """Return the texts with their Greek symbols, and the third only if the table has it."""
        if has_as_stated:
            texts = list(self)
        else:
            texts = [self.program, self.agreeing, self.typical_gap, self.result]
        return [greek(text) for text in texts]


HEADER = _Row("Program", "Agree", "At the stated runs", "Typical gap", "Result")


def trial_table(audit: Audit) -> Html:
    """Tabulate every deviation that was run, whether or not it fits, with its rivals under it."""
    if not audit.trials:
        return Html("<p>This run has no printed number on which to try a deviation.</p>")
    # That column is needed only if some deviation takes fewer replications than are stated.
    has_as_stated = any(trial.score.agreeing_as_stated is not None for trial in audit.trials)
    header = HEADER.shown(has_as_stated)
    body = []
    for trial in audit.trials:
        body.append(f'<tr class="block"><td colspan="{len(header)}">{_heading(trial)}</td></tr>')
        body += [table_row(row.shown(has_as_stated)) for row in _rows(trial)]
    markup = scrolling_table(table_row(header, "th"), "\n".join(body), "plain trials")
    return Html(f"<p>{_summary(audit)}</p>" + fold("All the trials, with their placebos", markup))


def _summary(audit: Audit) -> str:
    """Return in HTML the count of each outcome, and the constants that were read from the print."""
    outcomes = Counter(trial.outcome for trial in audit.trials)
    in_order = (SINGLED_OUT, NOT_SINGLED_OUT, REJECTED, NOT_NEEDED)
    parts = [f"{outcomes[outcome]} {outcome}" for outcome in in_order if outcomes[outcome]]
    text = f"This run has {counted(len(audit.trials), 'trial')}: {listing(parts)}."
    constants: list[str] = []
    for trial in audit.trials:
        constants.extend(trial.neighbours)
    if constants:
        text += (
            f" Their programs take {counted(len(constants), 'constant')} from the print: "
            f"{listing(constants)}."
        )
    return html_label(text)


def _heading(trial: Trial) -> str:
    """Return in HTML a deviation's name, the size of its block, its description and its ruling."""
    deviation = trial.deviation
    name = f"{deviation.name}, {counted(trial.score.cells, 'number')}."
    words = f"{deviation.description} {ruling(trial)}"
    return f"<div><b>{html_label(name)}</b> {html_label(words)}</div>"


def _rows(trial: Trial) -> Iterator[_Row]:
    """Yield a row for the deviation, and one for each score that it was set against."""
    yield _row("The deviation", trial.score, trial.outcome)
    if trial.held_back:
        yield _row_of_other_block("On the rows held back", trial.held_back)
    if trial.before_narrowing:
        yield _row_of_other_block("Before the block was narrowed", trial.before_narrowing)
    yield _row("Without it", trial.without, "fails" if trial.is_needed else "will do")
    for name, score in trial.placebos.items():
        yield _row(f"Placebo: {name}", score, "passes" if trial.passes(score) else "fails")
    for neighbours in trial.neighbours.values():
        for name, score in neighbours.items():
            result = "worse" if trial.score.is_closer_than(score) else "no worse"
            yield _row(f"Neighbour: {name}", score, result)


def _row(program: str, score: Score, result: str) -> _Row:
    """Return the row of a program that was scored on the deviation's block."""
    as_stated = NO_VALUE if score.agreeing_as_stated is None else f"{score.agreeing_as_stated:,}"
    return _Row(program, f"{score.agreeing:,}", as_stated, gap_in_words(score.gap), result)


def _row_of_other_block(name: str, score: Score) -> _Row:
    """Return the deviation's row on other cells than its block, with the count of those cells."""
    row = _row(name, score, "fits" if score.fits else "fails")
    return row._replace(agreeing=f"{score.agreeing:,} of {score.cells:,}")


def open_blocks(audit: Audit) -> Markdown:
    """List each block of numbers without a cause, largest first, with what is known about it."""
    printed = audit.select()
    sizes = Counter((entry.open_block, entry.known) for entry in printed if entry.is_open)
    if not sizes:
        return say("Nothing: every number of this run is reproduced or has a cause inferred.")
    lines = []
    for (name, known), size in sizes.most_common():
        account = _as_sentences(known or "we have no account of these")
        lines.append(f"- **{name or 'Others'}**, {counted(size, 'number')}. {account}")
    causes = CauseCounts.of(printed).in_words()
    keep_verdict = sum(entry.has_cause and entry.verdict in VERDICTS_THAT_STAY for entry in printed)
    if keep_verdict:
        causes += (
            f" Of those that a program fits, {keep_verdict:,} keep the verdict impossible or "
            "undefined, and so are not counted as explained."
        )
    introduction = "Here is what we do know of the numbers without a cause."
    return say(causes, introduction, greek("\n".join(lines)))


def _as_sentences(clauses: str) -> str:
    """Turn clauses that the ledger keeps in one sentence into sentences, which read better."""
    sentences = [f"{clause[0].upper()}{clause[1:]}." for clause in clauses.split("; ")]
    return " ".join(sentences)
