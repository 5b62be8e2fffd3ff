"""What our copy of a paper gets wrong."""

from collections.abc import Iterable
from dataclasses import dataclass

from replication.report.text import Markdown


@dataclass(frozen=True)
class Erratum:
    key: str  # part of its anchor, so never changed once released
    where: str
    printed: str
    correct: str
    evidence: str  # empty if this run has none, and the erratum is then not shown


def errata_list(paper: str, errata: Iterable[Erratum], page: str = "") -> Markdown:
    """With ``page``, the entries link to their anchors there instead of carrying them."""
    entries = []
    for one in (one for one in errata if one.evidence):
        anchor = f"{paper}-erratum-{one.key}"
        own = "" if page else f' id="{anchor}"'
        entries.append(
            f'- <a class="erratum"{own} href="{page}#{anchor}">**{one.where}**</a><br>'
            f"*In our copy:* {one.printed}<br>*Correct:* {one.correct}<br>"
            f"*Evidence:* {one.evidence}"
        )
    return Markdown("\n\n".join(entries))
