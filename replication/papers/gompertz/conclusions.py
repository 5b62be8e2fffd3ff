"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Callable, Mapping, Sequence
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

EXACTLY = "With exact integration"
BY_SAMPLER = "With the paper's sampler"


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


def claims(design: Design, results: Results, sampler: Results) -> dict[str, list[Claim]]:
    theorem = Claim(
        "The ML estimates exist whenever both causes occur.",
        FAILS,
        f"Our worked sample refutes it. In {without_all_estimates(results)} of such samples, "
        f"one cause or the other has none; a given cause, in {without_estimate(results)}.",
    )
    return {
        "On maximum likelihood": [theorem],
        "On the Bayes estimates, integrated exactly": _about_bayes(design, results, EXACTLY),
        "On the Bayes estimates, from the sampler": _about_bayes(design, sampler, BY_SAMPLER),
    }


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Mapping[str, Sequence[Claim]],
    errata: Sequence[Erratum],
    design: Design,
    results: Results,
    sampler: Results,
) -> Chapter:
    about_sampler = ""
    if least := samplers.collapses_from(design, sampler):
        about_sampler = (
            "The Bayes estimates work if they are computed by numerical integration. But the paper "
            f"computes them by random sampling, and in our runs that collapses from {least} "
            "failures on."
        )
    about_tables = ""
    if judged.counts()["differs"] > judged.counts()["reproduced"]:
        about_tables = "The paper's tables do not reproduce."
    inferred = judged.trials_of([*blocks.IN_SECTION["prior 0"], *blocks.IN_SECTION["ML"]])
    if any(trial.is_accepted for trial in inferred):
        about_tables += " We infer that a part of them came from other parameter values."
    no_posterior = sum(
        entry.verdict == "undefined" for entry in judged.select(where(column="prior 0"))
    )
    about_undefined = ""
    if no_posterior:
        about_undefined = f"""
            Of the numbers that we call undefined, {no_posterior:,} are Bayes results from a prior
            that, as we read it, gives no estimate at all. The paper leaves a part of that prior
            unstated, so we also run another reading.
        """
    about_method = f"""
        The likelihood and its equations are right. But the theorem that the maximum-likelihood
        estimates exist whenever both causes occur is false. In {without_all_estimates(results)}
        of such simulated samples, at least one does not exist. {about_sampler}
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        about_method,
        f"{about_tables} {about_undefined}",
        cite="The likelihood, and the equations (11) to (13) for the estimates that maximise it.",
        do_not_cite="Theorem 1, the sampling algorithm, or any number in Tables 3 to 10.",
        finding=f"{about_method} {about_tables}",
    )
