import pytest

from replication.papers.claims import FAILS, HOLDS, IN_PART, TIED, UNTESTED, Claim
from replication.papers.comparisons import Comparison
from replication.simulation.measures import Value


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


def compared(*results, **strength):
    """Each result is set against a rival's 1."""
    comparison = Comparison.of((Value(result), Value(1)) for result in results)
    return Claim.compared("", comparison, ("A", "B"), "row", **strength)


def test_a_comparison_gives_both_margins_and_its_ties():
    claim = compared(0.75, 0.9, 1.005, 0.995, 1.25)
    assert claim.outcome == IN_PART
    assert claim.evidence == (
        "A is ahead in 2 of the 5 rows, by 10% to 25%; B is ahead in 1, by 20%. "
        "That leaves 2 ties, within 1%."
    )


@pytest.mark.parametrize(
    ("results", "outcome"),
    [
        ((0.9, 1.005), HOLDS),
        ((1.1, 0.995), FAILS),
        ((0.995, 0.999), TIED),
        ((0.9, *[1] * 20), TIED),
        ((-2, -3), FAILS),  # a bias is compared by its size
        ((), UNTESTED),
    ],
)
def test_a_tie_counts_for_neither_method(results, outcome):
    assert compared(*results, always=True).outcome == outcome


def test_results_from_different_samples_are_not_compared():
    pairs = [(Value(0.5, failed=7), Value(1)), (Value(2, failed=7), Value(1, failed=7))]
    claim = Claim.compared("", Comparison.of(pairs), ("A", "B"), "row")
    assert claim.outcome == FAILS
    assert "We leave out one row" in claim.evidence
