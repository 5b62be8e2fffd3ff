"""A paper's conclusions, each judged from our results."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from replication.report.text import Markdown, out_of

HOLDS, IN_PART, FAILS, UNTESTED = (
    "holds",
    "holds in part",
    "does not hold",
    "not tested in this run",
)
_SIGNS = {HOLDS: "✓", IN_PART: "≈", FAILS: "✗", UNTESTED: "–"}
# An unqualified claim holds if it is true in this share of the cases, which allows for chance.
HOLDS_SHARE, FAILS_SHARE = 0.95, 0.5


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
            return cls(statement, UNTESTED, "This run has no setting to which it applies.")
        true, share = sum(results), sum(results) / len(results)
        holds = share > FAILS_SHARE if hedged else share >= (1 if always else HOLDS_SHARE)
        fails = share < FAILS_SHARE / 2 if hedged else share < FAILS_SHARE
        outcome = HOLDS if holds else FAILS if fails else IN_PART
        counted = re.sub(r"\{\} (\w+)s\b", lambda m: out_of(true, len(results), m[1]), evidence)
        return cls(statement, outcome, counted)


def claim_list(claims: Sequence[Claim]) -> Markdown:
    return Markdown(
        "\n\n".join(
            f"{number}. **{claim.statement}** "
            f'<span class="verdict {claim.outcome.replace(" ", "-")}">'
            f"{_SIGNS[claim.outcome]}&nbsp;{claim.outcome}</span><br>{claim.evidence}"
            for number, claim in enumerate(claims, start=1)
        )
    )
