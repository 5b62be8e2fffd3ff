"""The figures and paragraphs that report how each deviation and reading fared."""

from statistics import median

from replication.audit.verdicts import Audit
from replication.papers.gompertz import PAPER, blocks, figures
from replication.report.deviations import agreement, outcomes
from replication.report.text import Markdown, say


def of_section(judged: Audit, section: str) -> list[object]:
    """Return a section's figures of printed against reconstructed, and how its deviations fared."""
    deviations = blocks.IN_SECTION[section]
    return [*figures.reconstruction(judged, section, deviations), outcomes(judged, deviations)]


def order_of_table_5(judged: Audit) -> Markdown:
    """Return a paragraph on how far the case for reversing Table 5 hangs on the number of runs."""
    trial = judged.trial(blocks.SLIPPED_ALPHA_2)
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
    """Return a sentence on the median ratio of the printed lengths to the slipped ranges."""
    trial = judged.trial(blocks.LENGTHS)
    if trial is None:
        return Markdown("")
    printed = PAPER.printed()
    ranges = trial.deviation.values
    ratio = median(printed[place].value / ranges[place].value for place in ranges)
    return say(
        f"The printed lengths are typically {ratio:.2f} times these ranges, where the right "
        "program would give 1."
    )


def reading_fits(judged: Audit, reading: str, subject: str) -> Markdown:
    """Return how one of the other readings fares, in sentences that open with ``subject``."""
    trial = judged.trial(reading)
    if trial is None:
        return Markdown("")
    return say(
        f"{subject} agrees with {agreement(judged, reading)} that the paper prints for it. As an "
        f"account of them, it is {trial.outcome}."
    )
