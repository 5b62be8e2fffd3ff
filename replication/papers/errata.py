"""What our copy of a paper gets wrong."""

from collections.abc import Iterable
from dataclasses import dataclass

from replication.report.text import Markdown


@dataclass(frozen=True)
class Erratum:
    key: str  # part of its anchor, so never changed once released
    where: str
    printed: str
    correct: str  # only what can be shown; empty if there is no more than an inference
    evidence: str  # empty if this run has none, and the erratum is then not shown
    inference: str = ""  # how we think that the fault arose
    is_small: bool = False  # a misprint that no reader would be misled by


def errata_list(paper: str, errata: Iterable[Erratum], page: str = "") -> Markdown:
    """With ``page``, the entries link to their anchors there instead of carrying them.

    The small misprints stand together in the last entry.
    """

    def heading(one: Erratum, text: str) -> str:
        anchor = f"{paper}-erratum-{one.key}"
        own = "" if page else f' id="{anchor}"'
        return f'<a class="erratum"{own} href="{page}#{anchor}">{text}</a>'

    shown = [one for one in errata if one.evidence]
    entries = [
        f"- {heading(one, f'**{one.where}**')}<br>{'<br>'.join(_parts(one))}{_evidence(one)}"
        for one in shown
        if not one.is_small
    ]
    small = [
        f"  - {heading(one, one.where)}. {'. '.join(_parts(one))}. *Evidence:* {one.evidence}"
        for one in shown
        if one.is_small
    ]
    if small:
        entries.append("\n".join(["- **Small misprints**, which the context corrects", *small]))
    return Markdown("\n\n".join(entries))


def _evidence(one: Erratum) -> str:
    """A fold inside the entry. The blank lines let its text be read as Markdown."""
    opening = '<details class="folded evidence"><summary>Evidence</summary>'
    return f"\n  {opening}\n\n  {one.evidence}\n\n  </details>"


def _parts(one: Erratum) -> list[str]:
    labelled = {
        "In our copy": one.printed,
        "Correct": one.correct,
        "Our inference": one.inference,
    }
    return [f"*{label}:* {text}" for label, text in labelled.items() if text]
