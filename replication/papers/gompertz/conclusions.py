"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations, product

from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.chapter import Chapter
from replication.papers.claims import FAILS, Claim
from replication.papers.comparisons import Comparison
from replication.papers.errata import Erratum
from replication.papers.gompertz import PAPER, blocks, samplers
from replication.papers.gompertz.design import LEVEL, LOSSES, PARAMETERS, Design
from replication.papers.gompertz.summaries import without_all_estimates, without_estimate
from replication.report.text import between
from replication.simulation.study import Results, Runner

# Each claim about Bayes is judged twice, and opens with one of these.
EXACTLY = "With exact integration"
BY_SAMPLER = "With the paper's sampler"
# What we take "close" to mean for the largest MSE over the smallest, and "about" for a coverage.
CLOSE_RATIO = 1.25
NEAR_NOMINAL = 0.02
# The measures of the posterior mean and its interval that the paper says fall with m and with p.
FALLING_MEASURES = (("squared", "bias"), ("squared", "MSE"), "length")


def claims(design: Design, results: Results, sampler: Results) -> dict[str, list[Claim]]:
    """Return the paper's conclusions by topic, judged on the exact results and on the sampler's."""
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


def _about_bayes(design: Design, results: Results, how: str) -> list[Claim]:
    """Judge the paper's conclusions on its Bayes estimates, for one way of computing them."""
    return [
        *_trends(design, results, how),
        _losses_are_close(results, how),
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
        _coverage_is_nominal(results, how),
    ]


def _trends(design: Design, results: Results, how: str) -> list[Claim]:
    """Judge the claims that the errors fall with m and with p, on rows that differ only in that."""
    larger_m = []
    larger_p = []
    for before, after in permutations(design, 2):
        scheme_before, p_before = design[before]
        scheme_after, p_after = design[after]
        if scheme_before.n != scheme_after.n:
            continue
        if p_before == p_after and scheme_before.m < scheme_after.m:
            larger_m.append((before, after))
        if scheme_before.m == scheme_after.m and p_before < p_after:
            larger_p.append((before, after))
    return [
        _falls(f"{how}: biases, MSEs and lengths fall as m grows.", results, larger_m),
        _falls(f"{how}: they also fall as p grows.", results, larger_p),
    ]


def _falls(statement: str, results: Results, steps: Iterable[tuple[str, str]]) -> Claim:
    """Judge a claim that each of `FALLING_MEASURES` shrinks from one row of a step to the next."""
    has_fallen = []
    for (before, after), parameter, measure in product(steps, PARAMETERS, FALLING_MEASURES):
        key = ("Bayes", parameter, measure)
        has_fallen.append(abs(results[after][key].value) < abs(results[before][key].value))
    return Claim.counted(
        statement, has_fallen, "For the posterior mean and its interval, true in {} comparisons."
    )


def _losses_are_close(results: Results, how: str) -> Claim:
    """Judge the claim that the loss matters little, by the largest MSE over the smallest."""
    ratios = []
    for row, parameter in product(results.values(), PARAMETERS):
        mses = [row["Bayes", parameter, (loss, "MSE")].value for loss in LOSSES]
        ratios.append(max(mses) / min(mses))
    return Claim.counted(
        f"{how}: the five losses give close results.",
        [ratio < CLOSE_RATIO for ratio in ratios],
        "Their MSEs are within a quarter of each other in {} cases; the largest is "
        f"{between(ratios, '.1f')} times the smallest.",
    )


def _against_ml(results: Results, measure: str) -> Comparison:
    """Compare a median of Bayes with that of ML, on the samples in which ML has an estimate."""
    return Comparison.of(
        (row["paired", parameter, "Bayes", measure], row["paired", parameter, "ML", measure])
        for row, parameter in product(results.values(), PARAMETERS)
    )


def _coverage_is_nominal(results: Results, how: str) -> Claim:
    """Judge the claim that the credible intervals cover about as often as their level says."""
    cases = product(results.values(), PARAMETERS)
    coverages = [row["Bayes", parameter, "coverage"].value for row, parameter in cases]
    return Claim.counted(
        f"{how}: credible intervals cover at about the nominal 95%.",
        [abs(coverage - LEVEL) < NEAR_NOMINAL for coverage in coverages],
        f"They are within two points of it in {{}} cases, and cover {between(coverages, '.1%')} "
        "at these true values.",
    )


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
    """Return the finished chapter, with the answers of its opening worded from this run.

    ``results`` are those of the main study, and ``sampler`` those of the stated sampler.
    """
    about_method = f"""
        The likelihood and its equations are right. But the theorem that the maximum-likelihood
        estimates exist whenever both causes occur is false. In {without_all_estimates(results)}
        of such simulated samples, at least one does not exist. {_about_sampler(design, sampler)}
    """
    about_tables = _about_tables(judged)
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        about_method=about_method,
        about_numbers=f"{about_tables} {_about_undefined(judged)}",
        cite="The likelihood, and the equations (11) to (13) for the estimates that maximise it.",
        do_not_cite="Theorem 1, the sampling algorithm, or any number in Tables 3 to 10.",
        finding=f"{about_method} {about_tables}",
    )


def _about_sampler(design: Design, sampler: Results) -> str:
    """Return the opening's sentences on the sampler's collapse, if it collapses in this run."""
    least = samplers.collapses_from(design, sampler)
    if least is None:
        return ""
    return (
        "The Bayes estimates work if they are computed by numerical integration. But the paper "
        f"computes them by random sampling, and in our runs that collapses from {least} "
        "failures on."
    )


def _about_tables(judged: Audit) -> str:
    """Return those of the opening's sentences on the printed tables that this run supports."""
    text = ""
    verdicts = judged.counts()
    if verdicts["differs"] > verdicts["reproduced"]:
        text = "The paper's tables do not reproduce."
    if any(trial.is_accepted for trial in judged.trials_of(blocks.WITH_OTHER_TRUTH)):
        text += " We infer that a part of them came from other parameter values."
    return text


def _about_undefined(judged: Audit) -> str:
    """Return the opening's sentences on the undefined numbers of Prior 0, if there are any."""
    under_prior_0 = judged.select(where(column="prior 0"))
    no_posterior = sum(entry.verdict == "undefined" for entry in under_prior_0)
    if not no_posterior:
        return ""
    return f"""
            Of the numbers that we call undefined, {no_posterior:,} are Bayes results from a prior
            that, as we read it, gives no estimate at all. The paper leaves a part of that prior
            unstated, so we also run another reading.
        """
