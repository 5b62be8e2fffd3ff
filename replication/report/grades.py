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
