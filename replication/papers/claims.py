"""A paper's conclusions, each judged from our results."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from replication.papers.comparisons import TIE, Comparison
from replication.report.text import Markdown, out_of

HOLDS = "holds"
IN_PART = "holds in part"
FAILS = "does not hold"
TIED = "too close to matter"
UNTESTED = "not tested in this run"
_SIGNS = {HOLDS: "✓", IN_PART: "≈", FAILS: "✗", TIED: "=", UNTESTED: "–"}
# An unqualified claim holds if it is true in this share of the cases, which allows for chance.
HOLDS_SHARE = 0.95
# It does not hold if it is true in less than this share, and holds in part between the two.
FAILS_SHARE = 0.5
# A claim about most cases holds above the first of these shares, and fails below the second.
HEDGED_HOLDS_SHARE = 0.5
HEDGED_FAILS_SHARE = 0.25
NO_SETTING = "This run has no setting to which it applies."


@dataclass(frozen=True)
class Claim:
    """One conclusion of a paper, and how it fares against our results."""

    statement: str  # in our words, at the paper's strength
    outcome: str  # HOLDS, IN_PART, FAILS, TIED or UNTESTED
    evidence: str

    @classmethod
    def counted(
        cls,
        statement: str,
        cases: Iterable[Any],
        evidence: str,
        hedged: bool = False,
        always: bool = False,
    ) -> "Claim":
        """Judge a claim by the share of the ``cases`` that are true.

        In ``evidence``, braces before a plural noun stand for the count: "{} rows" becomes "3 of
        the 12 rows". A ``hedged`` claim is about most cases, so a majority upholds it. One that
        says ``always`` allows no exception.
        """
        is_true = [bool(case) for case in cases]
        if not is_true:
            return cls(statement, UNTESTED, NO_SETTING)
        true_cases = sum(is_true)

        def count_in_words(match: re.Match[str]) -> str:
            return out_of(true_cases, len(is_true), match["noun"])

        with_counts = re.sub(r"\{\} (?P<noun>\w+)s\b", count_in_words, evidence)
        outcome = _outcome(true_cases / len(is_true), hedged, always)
        return cls(statement, outcome, with_counts)

    @classmethod
    def compared(
        cls,
        statement: str,
        comparison: Comparison,
        names: tuple[str, str],
        noun: str = "case",
        more: str = "",
        hedged: bool = False,
        always: bool = False,
    ) -> "Claim":
        """Judge a claim that one method beats another, on the cases that are not ties.

        ``names`` are the method's and its rival's, and ``noun`` is the word for one case. The text
        ``more`` ends the evidence. ``hedged`` and ``always`` are as in `counted`.
        """
        evidence = f"{comparison.in_words(*names, noun)} {more}".strip()
        if not comparison.margins:
            return cls(statement, UNTESTED, evidence if comparison.unpaired else NO_SETTING)
        wins = len(comparison.wins)
        decided = wins + len(comparison.losses)
        if decided <= (1 - HOLDS_SHARE) * len(comparison.margins):
            return cls(statement, TIED, evidence)
        return cls(statement, _outcome(wins / decided, hedged, always), evidence)


def _outcome(share: float, hedged: bool, always: bool) -> str:
    """Return the outcome of a claim that is true in this share of the cases."""
    if hedged:
        holds = share > HEDGED_HOLDS_SHARE
        fails = share < HEDGED_FAILS_SHARE
    else:
        holds = share >= (1 if always else HOLDS_SHARE)
        fails = share < FAILS_SHARE
    if holds:
        return HOLDS
    return FAILS if fails else IN_PART


def claim_list(topics: Mapping[str, Sequence[Claim]]) -> Markdown:
    """State the rule for judging claims, and list them by topic, numbered throughout."""
    paragraphs = [
        "Each conclusion is put in our words, at the paper's strength, and judged on this run's "
        f"results. A plain claim *holds* if it is true in {HOLDS_SHARE:.0%} of the cases, and "
        '*holds in part* if in half of them. One that says "in all cases" allows no exception, and '
        "one about most cases needs a majority.",
        f"Two methods tie if they differ by less than {TIE:.0%}, and ties are left out of the "
        "count. If nearly all the cases are ties, the claim is *too close to matter*.",
    ]
    numbers = count(1)
    for topic, claims in topics.items():
        paragraphs.append(f"*{topic}*")
        for claim in claims:
            paragraphs.append(f"{next(numbers)}. {_entry(claim)}")
    return Markdown("\n\n".join(paragraphs))


def _entry(claim: Claim) -> str:
    """Return one claim in Markdown: its statement, a badge for its outcome, and its evidence."""
    css_class = claim.outcome.replace(" ", "-")
    badge = f'<span class="verdict {css_class}">{_SIGNS[claim.outcome]}&nbsp;{claim.outcome}</span>'
    return f"**{claim.statement}** {badge}<br>{claim.evidence}"
