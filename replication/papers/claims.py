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
FAILS_SHARE = 0.5
NO_SETTING = "This run has no setting to which it applies."


@dataclass(frozen=True)
class Claim:
    statement: str
    outcome: str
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
        """Judged by the share of true ``cases``, which ``evidence`` counts as in "{} rows".

        A ``hedged`` claim is about most cases, so a majority upholds it. One that says ``always``
        allows no exception.
        """
        results = [bool(case) for case in cases]
        if not results:
            return cls(statement, UNTESTED, NO_SETTING)
        true = sum(results)
        counted = re.sub(r"\{\} (\w+)s\b", lambda m: out_of(true, len(results), m[1]), evidence)
        return cls(statement, _outcome(true / len(results), hedged, always), counted)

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
        """That the first of ``names`` beats the second, judged on the cases that are not ties."""
        evidence = f"{comparison.in_words(*names, noun)} {more}".strip()
        if not comparison.margins:
            return cls(statement, UNTESTED, evidence if comparison.unpaired else NO_SETTING)
        wins = len(comparison.wins)
        losses = len(comparison.losses)
        if wins + losses <= (1 - HOLDS_SHARE) * len(comparison.margins):
            return cls(statement, TIED, evidence)
        return cls(statement, _outcome(wins / (wins + losses), hedged, always), evidence)


def _outcome(share: float, hedged: bool, always: bool) -> str:
    """From the share of the cases in which a claim is true."""
    if hedged:
        holds = share > FAILS_SHARE
        fails = share < FAILS_SHARE / 2
    else:
        holds = share >= (1 if always else HOLDS_SHARE)
        fails = share < FAILS_SHARE
    if holds:
        return HOLDS
    return FAILS if fails else IN_PART


def claim_list(topics: Mapping[str, Sequence[Claim]]) -> Markdown:
    """The rule, and then the claims under their topics, numbered throughout."""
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
        paragraphs += [f"{next(numbers)}. {_judged(claim)}" for claim in claims]
    return Markdown("\n\n".join(paragraphs))


def _judged(claim: Claim) -> str:
    kind = claim.outcome.replace(" ", "-")
    badge = f'<span class="verdict {kind}">{_SIGNS[claim.outcome]}&nbsp;{claim.outcome}</span>'
    return f"**{claim.statement}** {badge}<br>{claim.evidence}"
