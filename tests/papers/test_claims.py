import pytest

from replication.papers.claims import FAILS, HOLDS, IN_PART, UNTESTED, Claim


@pytest.mark.parametrize(
    ("true", "cases", "strength", "outcome", "words"),
    [
        (35, 36, {}, HOLDS, "35 of the 36 rows"),
        (35, 36, {"always": True}, IN_PART, "35 of the 36 rows"),
        (36, 36, {"always": True}, HOLDS, "all 36 rows"),
        (20, 36, {}, IN_PART, "20 of the 36 rows"),
        (20, 36, {"hedged": True}, HOLDS, "20 of the 36 rows"),
        (0, 1, {}, FAILS, "no row"),
    ],
)
def test_a_claim_is_judged_at_its_own_strength(true, cases, strength, outcome, words):
    claim = Claim.counted("", [i < true for i in range(cases)], "True in {} rows.", **strength)
    assert (claim.outcome, claim.evidence) == (outcome, f"True in {words}.")


def test_a_claim_without_cases_is_not_judged():
    assert Claim.counted("", [], "True in {} rows.").outcome == UNTESTED
