"""How each grade of verdict is named, signed and counted."""

from collections.abc import Mapping

from replication.audit.verdicts import GRADES
from replication.report.text import listing

SIGNS = {
    "firm": "✓",
    "weak": "(✓)",
    "explained": "≈",
    "tentative": "(≈)",
    "differs": "✗",
    "impossible": "!",
    "undefined": "∅",
    # A whole table is neither firmly nor weakly reproduced.
    "reproduced": "✓",
}
# The grades that are shown under another name than their own.
NAMES = {
    "firm": "firmly reproduced",
    "weak": "weakly reproduced",
    "tentative": "explained but not singled out",
}
MEANINGS = {
    "firm": "Our value agrees with the printed one, within chance and rounding.",
    "weak": "Ours agrees, but that shows little, as when zero would also agree.",
    "explained": "Ours does not agree. But a stated change to the program reproduces the number, "
    "and the simple wrong programs that we tried do not.",
    "tentative": "A change reproduces it, but another would too, or we chose that change among "
    "many for its fit.",
    "differs": "Ours does not agree, and we know no change that reproduces it.",
    "impossible": "It, or a number tied to it, breaks an identity or a proved bound, as a "
    "negative variance would.",
    "undefined": "The quantity does not exist, as when an estimate has no finite mean.",
}


def name_of(grade: str) -> str:
    """Return the words under which a grade is shown."""
    return NAMES.get(grade, grade)


def tally(grades: Mapping[str, int]) -> str:
    """Return counts in words, as in "80 firmly reproduced, 9 weakly reproduced and 2 differ"."""
    parts = []
    for grade in GRADES:
        count = grades.get(grade)
        if count:
            name = "differ" if grade == "differs" and count > 1 else name_of(grade)
            parts.append(f"{count:,} {name}")
    return listing(parts)


def badge(grade: str, count: int = 0) -> str:
    """Return the grade's sign and name in its colour, as HTML, with the count if one is given."""
    sign = SIGNS.get(grade, "–")
    name = tally({grade: count}) if count else name_of(grade)
    return f'<span class="verdict {grade}">{sign}&nbsp;{name}</span>'
