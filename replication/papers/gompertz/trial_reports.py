"""The figures and paragraphs that report how each deviation and reading fared."""

from statistics import median

from replication.audit.verdicts import Audit
from replication.papers.gompertz import PAPER, blocks, figures
from replication.report.deviations import agreement, outcomes
from replication.report.text import Markdown, say


def of_section(judged: Audit, argument: str) -> list[object]:
    """Printed against reconstructed, and how each of the argument's deviations fared."""
    names = blocks.ARGUMENTS[argument]
    return [*figures.reconstruction(judged, argument, names), outcomes(judged, names)]


def order_of_table_5(judged: Audit) -> Markdown:
    """How much of the evidence for reversing its rows hangs on the number of runs."""
    trial = judged.trial(blocks.ALPHA_2)
    if trial is None or blocks.UNMOVED not in trial.placebos:
        return Markdown("")
    moved = trial.score
    unmoved = trial.placebos[blocks.UNMOVED]
    return say(
        f"Table 5 says little about the order of its rows. At 1,000 runs, {moved.agreeing} of its "
        f"numbers agree with the rows reversed, and {unmoved.agreeing} with them unmoved, though "
        "only one of the two programs can have run. At the stated 10,000 runs, the counts are "
        f"{moved.agreeing_as_stated} and {unmoved.agreeing_as_stated}."
    )


def length_excess(judged: Audit) -> Markdown:
    trial = judged.trial(blocks.LENGTHS)
    printed = PAPER.printed()
    if trial is None:
        return Markdown("")
    ratio = median(printed[c].value / value.value for c, value in trial.deviation.values.items())
    return say(
        f"The printed lengths are typically {ratio:.2f} times these ranges, where the right "
        "program would give 1."
    )


def reading_fits(judged: Audit, reading: str, subject: str) -> Markdown:
    """How one of the other readings fares against the printed numbers."""
    if not (trial := judged.trial(reading)):
        return Markdown("")
    return say(
        f"{subject} agrees with {agreement(judged, reading)} that the paper prints for it. As an "
        f"account of them, it is {trial.outcome}."
    )
