"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Callable, Sequence
from itertools import permutations, product

from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.chapter import Chapter
from replication.papers.claims import FAILS, Claim
from replication.papers.comparisons import Comparison
from replication.papers.errata import Erratum
from replication.papers.gompertz import PAPER, TABLES, blocks, samplers
from replication.papers.gompertz.design import LOSSES, Design
from replication.papers.gompertz.summaries import without_all_estimates, without_estimate
from replication.report.text import between
from replication.simulation.study import Results, Runner

EXACTLY, BY_SAMPLER = "With exact integration", "With the paper's sampler"


def _against_ml(results: Results, measure: str) -> Comparison:
    """On the samples in which ML has an estimate."""
    return Comparison.of(
        (own["paired", name, "Bayes", measure], own["paired", name, "ML", measure])
        for own, name in product(results.values(), TABLES)
    )


def _trends(design: Design, results: Results, how: str) -> list[Claim]:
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

    return [
        falls(
            f"{how}: biases, MSEs and lengths fall as m grows.", lambda m, p, n, q: p == q and m < n
        ),
        falls(f"{how}: they also fall as p grows.", lambda m, p, n, q: p < q and m == n),
    ]


def _about_bayes(design: Design, results: Results, how: str) -> list[Claim]:
    """The paper's conclusions on its Bayes estimates, for one way of computing them."""
    cases = list(product(results.values(), TABLES))
    covers = [own["Bayes", name, "coverage"].value for own, name in cases]
    spreads = []
    for own, name in cases:
        mses = [own["Bayes", name, (loss, "MSE")].value for loss in LOSSES]
        spreads.append(max(mses) / min(mses))
    return [
        *_trends(design, results, how),
        Claim.counted(
            f"{how}: the five losses give close results.",
            (spread < 1.25 for spread in spreads),
            f"Their MSEs are within a quarter of each other in {{}} cases; the largest is "
            f"{between(spreads, '.1f')} times the smallest.",
        ),
        Claim.compared(
            f"{how}: the Bayes estimates do well, and better than ML in all cases.",
            _against_ml(results, "error"),
            ("By median error, the posterior mean", "ML"),
            more="The paper compares biases and MSEs, but those of ML are infinite.",
            always=True,
        ),
        Claim.compared(
            f"{how}: credible intervals are shorter than Wald intervals.",
            _against_ml(results, "length"),
            ("By median length, the credible interval", "Wald's"),
        ),
        Claim.counted(
            f"{how}: credible intervals cover at about the nominal 95%.",
            (abs(cover - 0.95) < 0.02 for cover in covers),
            f"They are within two points of it in {{}} cases, and cover {between(covers, '.1%')} "
            "at these true values.",
        ),
    ]


def claims(design: Design, results: Results, sampler: Results) -> list[Claim]:
    return [
        Claim(
            "The ML estimates exist whenever both causes occur.",
            FAILS,
            f"A counterexample refutes it. In {without_all_estimates(results)} of such samples, "
            f"one cause or the other has none; a given cause, in {without_estimate(results)}.",
        ),
        *_about_bayes(design, results, EXACTLY),
        *_about_bayes(design, sampler, BY_SAMPLER),
    ]


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Sequence[Claim],
    errata: Sequence[Erratum],
    design: Design,
    results: Results,
    sampler: Results,
) -> Chapter:
    about_sampler = ""
    if least := samplers.collapses_from(design, sampler):
        about_sampler = (
            f"In our runs, the sampler that it proposes for its Bayes estimates collapses from "
            f"{least} failures on, while exact integration works."
        )
    about_tables = ""
    if judged.counts()["differs"] > judged.counts()["reproduced"]:
        about_tables = "Its tables do not reproduce."
    inferred = judged.trials_of([*blocks.ARGUMENTS["prior 0"], *blocks.ARGUMENTS["ML"]])
    if any(trial.is_accepted for trial in inferred):
        about_tables += " We infer that a part of them came from other parameter values."
    no_posterior = sum(
        entry.verdict == "undefined" for entry in judged.select(where(column="prior 0"))
    )
    about_undefined = ""
    if no_posterior:
        about_undefined = f"""
            Of the numbers that we call undefined, {no_posterior:,} are for its vague prior, which
            has no posterior as we read it. The paper leaves a part of that prior unstated, and we
            also run the other reading.
        """
    summary = f"""
        The paper estimates two competing causes of failure, by maximum likelihood and by Bayes's
        theorem, when units are withdrawn at random. Its likelihood equations are right. Its theorem
        that the estimates exist whenever both causes occur is false: in
        {without_all_estimates(results)} of such simulated samples, at least one does not.
        {about_sampler} {about_tables} {about_undefined}
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        summary,
        cite="The likelihood, and the paper's equations (11) to (13).",
        do_not_cite="Theorem 1, the sampling algorithm, or any number in Tables 3 to 10.",
        finding=summary,
    )
