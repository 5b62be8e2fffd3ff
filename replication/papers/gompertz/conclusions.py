"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Callable, Sequence
from itertools import permutations, product
from typing import Any

from replication.audit.verdicts import Audit
from replication.papers.chapter import Chapter, headline
from replication.papers.claims import FAILS, Claim
from replication.papers.errata import Erratum
from replication.papers.gompertz import PAPER, TABLES, blocks
from replication.papers.gompertz.design import LOSSES, Design
from replication.papers.gompertz.summaries import without_estimate
from replication.report.deviations import accepted
from replication.report.text import between, listing
from replication.simulation.study import Results, Runner

SLIPS = {
    blocks.BETAS: "a gamma rate used as a scale",
    blocks.ML_2: "ML at the true β",
    blocks.LENGTHS: "a range of estimates in place of a length",
}


def claims(design: Design, results: Results) -> list[Claim]:
    def falls(statement: str, is_step: Callable[..., bool]) -> Claim:
        """From one row to another with the same n."""
        return Claim.counted(
            statement,
            (
                abs(results[after]["Bayes", name, key].value)
                < abs(results[before]["Bayes", name, key].value)
                for (before, (s, p)), (after, (t, q)) in permutations(design.items(), 2)
                if s.n == t.n and is_step(s.m, p, t.m, q)
                for name, key in product(
                    TABLES, (("squared", "bias"), ("squared", "MSE"), "length")
                )
            ),
            "For the posterior mean and its interval, true in {} comparisons.",
        )

    def across(key: Callable[[str], Any]) -> list[float]:
        return [own[key(name)].value for own, name in product(results.values(), TABLES)]

    spreads = [
        max(mses) / min(mses)
        for own, name in product(results.values(), TABLES)
        for mses in [[own["Bayes", name, (loss, "MSE")].value for loss in LOSSES]]
    ]
    covers = across(lambda name: ("Bayes", name, "coverage"))
    return [
        Claim(
            "The ML estimates exist whenever both causes occur.",
            FAILS,
            f"A counterexample refutes it, and a cause has none in {without_estimate(results)} of "
            "such samples.",
        ),
        falls("Biases, MSEs and lengths fall as m grows.", lambda m, p, n, q: p == q and m < n),
        falls("They also fall as p grows.", lambda m, p, n, q: p < q and m == n),
        Claim.counted(
            "The Bayes estimates do well, and better than ML in all cases.",
            (share > 0.5 for share in across(lambda name: ("closer", name))),
            "ML has no MSE to compare. Where it exists, the posterior mean is usually the closer "
            "in {} cases. Prior 1 is informative, with the mean 0.5 for every parameter.",
            always=True,
        ),
        Claim.counted(
            "The five losses give close results.",
            (spread < 1.25 for spread in spreads),
            f"Their MSEs are within a quarter of each other in {{}} cases; the largest is "
            f"{between(spreads, '.1f')} times the smallest.",
        ),
        Claim.counted(
            "Credible intervals are shorter than Wald intervals.",
            (share > 0.5 for share in across(lambda name: ("shorter", name))),
            "They usually are in {} cases.",
        ),
        Claim.counted(
            "Credible intervals cover at about the nominal 95%.",
            (abs(cover - 0.95) < 0.02 for cover in covers),
            f"They are within two points of it in {{}} cases, and cover {between(covers, '.1%')} "
            "at these true values.",
        ),
    ]


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Sequence[Claim],
    errata: Sequence[Erratum],
    results: Results,
) -> Chapter:
    caused, slips = sum(entry.has_cause for entry in judged.select()), accepted(judged, SLIPS)
    traced = f"We regenerate {caused:,} of them from other true values and another hazard"
    traced = (traced + f", with {listing(slips)}" * bool(slips) + ".") * bool(caused)
    verdict = f"""
        The paper's likelihood equations are right, but its theorem that the estimates always exist
        is false: in our simulation a cause has none in {without_estimate(results)} of the samples
        that the theorem covers.
        {headline(judged, "its tables")} {traced}
        "Undefined" marks ML's infinite means, and Prior 0, which has no posterior *as we read it*:
        the paper leaves part of that prior unstated, and we also run the other reading.
        Its informative prior does work, and this chapter gives the right tables for it.
    """
    finding = f"""
        The theorem that the estimates always exist is false: we give the exact condition, which
        {without_estimate(results)} of simulated samples fail. The tables do not reproduce, and many
        of their numbers break an identity or a proved bound. {traced}
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        verdict,
        cite="The likelihood and its equations, (11) to (13).",
        do_not_cite="Theorem 1, the importance sampler, or any number in Tables 3 to 10.",
        finding=finding,
    )
