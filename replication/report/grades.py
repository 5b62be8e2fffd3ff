"""How each grade of verdict is named, signed and counted."""

from collections.abc import Mapping

from replication.audit.verdicts import GRADES
from replication.report.text import listing

SIGNS = dict(zip(GRADES, ("✓", "(✓)", "≈", "(≈)", "✗", "!", "∅"), strict=True))
SIGNS["reproduced"] = "✓"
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


def tally(grades: Mapping[str, int]) -> str:
    """As in "80 firmly reproduced, 9 weakly reproduced and 2 differ"."""
    return listing(
        f"{count:,} {'differ' if grade == 'differs' and count > 1 else NAMES.get(grade, grade)}"
        for grade in GRADES
        if (count := grades.get(grade))
    )


def badge(grade: str, count: int = 0) -> str:
    name = tally({grade: count}) if count else NAMES.get(grade, grade)
    return f'<span class="verdict {grade}">{SIGNS.get(grade, "–")}&nbsp;{name}</span>'
