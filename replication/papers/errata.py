"""What our copy of a paper gets wrong."""

from collections.abc import Iterable
from dataclasses import dataclass

from replication.report.text import Markdown


@dataclass(frozen=True)
class Erratum:
    """One fault in a paper, with its correction and our evidence. The texts are Markdown."""

    key: str  # part of its anchor, so never changed once released
    where: str  # the equation, table or passage
    printed: str  # what our copy has there
    correct: str  # only what can be shown; empty if there is no more than an inference
    evidence: str  # empty if this run has none, and the erratum is then not shown
    inference: str = ""  # how we think that the fault arose
    is_small: bool = False  # a misprint that no reader would be misled by


def errata_list(paper: str, errata: Iterable[Erratum], page: str = "") -> Markdown:
    """Return a list of the errata that have evidence, with the small misprints together last.

    Each entry carries its own anchor. With ``page``, it links to its anchor on that page instead.
    """
    entries = []
    small_entries = []
    for erratum in errata:
        if not erratum.evidence:
            continue
        anchor = f"{paper}-erratum-{erratum.key}"
        if erratum.is_small:
            heading = _link(erratum.where, anchor, page)
            parts = ". ".join(_labelled_parts(erratum))
            small_entries.append(f"  - {heading}. {parts}. *Evidence:* {erratum.evidence}")
        else:
            heading = _link(f"**{erratum.where}**", anchor, page)
            parts = "<br>".join(_labelled_parts(erratum))
            entries.append(f"- {heading}<br>{parts}{_folded_evidence(erratum)}")
    if small_entries:
        opening = "- **Small misprints**, which the context corrects"
        entries.append("\n".join([opening, *small_entries]))
    return Markdown("\n\n".join(entries))


def _link(text: str, anchor: str, page: str) -> str:
    """Return a link to the anchor on ``page``. Without a page, the link is itself the anchor."""
    identifier = "" if page else f' id="{anchor}"'
    return f'<a class="erratum"{identifier} href="{page}#{anchor}">{text}</a>'


def _folded_evidence(erratum: Erratum) -> str:
    """Return the evidence as a fold inside an entry of the list."""
    opening = '<details class="folded evidence"><summary>Evidence</summary>'
    # The blank lines let the text be read as Markdown.
    return f"\n  {opening}\n\n  {erratum.evidence}\n\n  </details>"


def _labelled_parts(erratum: Erratum) -> list[str]:
    """Return what is printed, what is correct and what we infer, without any empty part."""
    parts = {
        "In our copy": erratum.printed,
        "Correct": erratum.correct,
        "Our inference": erratum.inference,
    }
    return [f"*{label}:* {text}" for label, text in parts.items() if text]
