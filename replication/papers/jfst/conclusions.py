"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations, product

import replication as rp
from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.chapter import Chapter
from replication.papers.claims import FAILS, HOLDS, Claim
from replication.papers.comparisons import Comparison
from replication.papers.errata import Erratum
from replication.papers.jfst import PAPER
from replication.papers.jfst.bearings import Bearings
from replication.papers.jfst.coverage import Coverage
from replication.papers.jfst.design import METHODS, TRUTH, Design, schemes_of, shapes_of
from replication.report.text import between, out_of
from replication.simulation.measures import Value
from replication.simulation.study import Results, Runner

# What we take "alike", "close" or "about equal" to mean: a ratio within this of 1.
CLOSE = 0.10
# The least m of a "moderate" sample, as the paper states it, and what we take for a "large" one.
MODERATE_M = 20
LARGE_M = 40
# Shapes count as maximising the profile likelihood if they are less than this below its top.
AT_THE_TOP = 0.001
# The level of the test of fit.
TEST_LEVEL = 0.05
# Each of the paper's methods with each parameter.
ESTIMATORS = list(product(METHODS, TRUTH))
# What each deviation and its placebos have in common.
SLIPS = {
    "root mean variance": "the “average lengths” of its intervals are not averages",
    "other scheme": "two rows were run under another plan of withdrawals than their label says",
}


def _mml_over_ml(
    results: Results, rows: Iterable[str], parameters: Iterable[str], measure: str
) -> list[float]:
    """Return MML's value of a measure over ML's, for each of these rows and parameters."""
    return [
        results[row]["MML", parameter, measure].value / results[row]["ML", parameter, measure].value
        for row, parameter in product(rows, parameters)
    ]


def _alike(statement: str, ratios: list[float], subject: str) -> Claim:
    """Judge a claim that two things are alike. ``subject`` says in words what the ratios are."""
    return Claim.counted(
        statement,
        (abs(ratio - 1) < CLOSE for ratio in ratios),
        f"{subject} is {between(ratios, '.2f')}, and within {CLOSE:.0%} of 1 in {{}} cases.",
    )


def _smaller(
    statement: str,
    results: Results,
    rows: Iterable[str],
    method: str,
    parameter: str,
    measure: str,
    hedged: bool = False,
    always: bool = False,
) -> Claim:
    """Judge a claim that a method has a smaller bias, MSE or length than the other one has."""
    rival = "ML" if method == "MML" else "MML"

    def result(row: str, of_method: str) -> Value:
        """Return the measure. The results hold the mean estimate, and not the bias."""
        if measure == "bias":
            mean = results[row][of_method, parameter, "mean"]
            return mean.mapped(lambda value: value - TRUTH[parameter], slope=1)
        return results[row][of_method, parameter, measure]

    comparison = Comparison.of((result(row, method), result(row, rival)) for row in rows)
    return Claim.compared(
        statement, comparison, (method, rival), "row", hedged=hedged, always=always
    )


def _by_skew(design: Design) -> tuple[list[str], list[str]]:
    """Return the rows whose law is symmetric, and those in which its skew is positive."""
    shapes = shapes_of(design)
    symmetric = [row for row, (a, b) in shapes.items() if a == b]
    skewed = [row for row, (a, b) in shapes.items() if a > b]
    return symmetric, skewed


def _with_failures(design: Design, least_m: int) -> list[str]:
    """Return the rows that have at least this many failures."""
    return [row for row, scheme in schemes_of(design).items() if scheme.m >= least_m]


def _pairs_with_same_shapes(design: Design) -> list[tuple[str, str]]:
    """Return every pair of rows that have the same shapes, in both orders."""
    shapes = shapes_of(design)
    return [(one, other) for one, other in permutations(design, 2) if shapes[one] == shapes[other]]


def estimate_claims(design: Design, results: Results, mirrored: Results) -> list[Claim]:
    """Judge the paper's conclusions on the two methods' biases and MSEs.

    In ``results``, both methods must have been measured on the same samples. ``mirrored`` has the
    rows of positive skew again, with a and b exchanged.
    """
    return [
        *_which_is_better(design, results),
        _alike(
            f"From m = {MODERATE_M} on, the two methods estimate μ about equally well.",
            _mml_over_ml(results, _with_failures(design, MODERATE_M), ["mu"], "MSE"),
            "The ratio of MML's MSE to ML's",
        ),
        _alike(
            "For large n and m, their estimates of σ are close too.",
            _mml_over_ml(results, _with_failures(design, LARGE_M), ["sigma"], "MSE"),
            f"At m = {LARGE_M} or more, the ratio of the MSEs",
        ),
        _estimates_improve(design, results),
        _negative_skew_is_similar(results, mirrored),
    ]


def _which_is_better(design: Design, results: Results) -> list[Claim]:
    """Judge the claims that one method has the smaller bias, or the smaller MSE."""
    symmetric, skewed = _by_skew(design)
    return [
        _smaller(
            "For μ, ML is less biased than MML when the law is symmetric.",
            results,
            symmetric,
            "ML",
            "mu",
            "bias",
        ),
        _smaller(
            "For μ, MML is the less biased when the skew is positive.",
            results,
            skewed,
            "MML",
            "mu",
            "bias",
        ),
        _smaller(
            "For μ, ML has the smaller MSE in all cases.",
            results,
            design,
            "ML",
            "mu",
            "MSE",
            always=True,
        ),
        _smaller(
            "For σ, MML is the less biased in all cases.",
            results,
            design,
            "MML",
            "sigma",
            "bias",
            always=True,
        ),
        _smaller(
            "For σ, ML has the smaller MSE in most cases.",
            results,
            design,
            "ML",
            "sigma",
            "MSE",
            hedged=True,
        ),
    ]


def _estimates_improve(design: Design, results: Results) -> Claim:
    """Judge the claim that, for the same shapes and n, more failures give a smaller MSE."""
    schemes = schemes_of(design)
    improves = []
    for row, other in _pairs_with_same_shapes(design):
        if schemes[row].n == schemes[other].n and schemes[row].m < schemes[other].m:
            for method, parameter in ESTIMATORS:
                with_fewer = results[row][method, parameter, "MSE"].value
                with_more = results[other][method, parameter, "MSE"].value
                improves.append(with_more < with_fewer)
    return Claim.counted(
        "All the estimators improve as m/n grows.",
        improves,
        "Of two rows with the same shapes and n, the one with more failures has the smaller "
        "MSE in {} comparisons.",
    )


def _negative_skew_is_similar(results: Results, mirrored: Results) -> Claim:
    """Judge the claim that exchanging a and b hardly changes the MSEs."""
    ratios = []
    for row, (method, parameter) in product(mirrored, ESTIMATORS):
        mse = (method, parameter, "MSE")
        ratios.append(mirrored[row][mse].value / results[row][mse].value)
    return _alike(
        "The results for negative skew, which are not printed, are very similar, if the "
        "schemes are those of positive skew.",
        ratios,
        "The MSE with a and b exchanged, over the original MSE,",
    )


def interval_claims(design: Design, results: Results) -> list[Claim]:
    """Judge the paper's conclusions on the estimated variances and the Wald intervals."""
    symmetric, skewed = _by_skew(design)
    return [
        _information_is_close(design, results),
        _alike(
            "The two methods' intervals are about equally long.",
            _mml_over_ml(results, design, TRUTH, "length"),
            "The ratio of MML's mean length to ML's",
        ),
        _smaller(
            "For μ, ML's interval is slightly the shorter when the law is symmetric.",
            results,
            symmetric,
            "ML",
            "mu",
            "length",
        ),
        _smaller(
            "For μ, MML's is the shorter when the skew is positive.",
            results,
            skewed,
            "MML",
            "mu",
            "length",
        ),
        _smaller(
            "For σ, MML's is a little the shorter.", results, design, "MML", "sigma", "length"
        ),
        _coverage_improves(design, results),
    ]


def _information_is_close(design: Design, results: Results) -> Claim:
    """Judge the claim that observed information gives about the right variances."""
    ratios = []
    for row, (method, parameter) in product(_with_failures(design, MODERATE_M), ESTIMATORS):
        estimated = results[row][method, parameter, "information"].value
        simulated = results[row][method, parameter, "variance"].value
        ratios.append(estimated / simulated)
    return _alike(
        "Observed information gives variances close to the simulated ones, even at "
        f"m = {MODERATE_M}.",
        ratios,
        f"From m = {MODERATE_M} on, their ratio",
    )


def _coverage_improves(design: Design, results: Results) -> Claim:
    """Judge the claim that coverage rises with m/n, and count also how often it rises with m."""
    schemes = schemes_of(design)
    rises_with_share = []
    rises_with_count = []
    for (row, other), (method, parameter) in product(_pairs_with_same_shapes(design), ESTIMATORS):
        coverage = (method, parameter, "coverage")
        rises = results[row][coverage].value < results[other][coverage].value
        if schemes[row].m / schemes[row].n < schemes[other].m / schemes[other].n:
            rises_with_share.append(rises)
        if schemes[row].m < schemes[other].m:
            rises_with_count.append(rises)
    evidence = (
        "Of two rows with the same shapes, the one with the larger m/n covers more often in "
        "{} pairs."
    )
    if rises_with_count:
        pairs = out_of(sum(rises_with_count), len(rises_with_count), "pair")
        evidence += f" The one with the larger m does in {pairs}."
    return Claim.counted(
        "Coverage is poor, especially when m/n is small, and nears 95% as m/n grows.",
        rises_with_share,
        evidence,
    )


def bearing_claims(bearings: Bearings) -> list[Claim]:
    """Judge the paper's conclusions on the ball bearings."""
    return [
        Claim.counted(
            "The shapes of Table 5 maximise the profile likelihood.",
            (shortfall < AT_THE_TOP for shortfall in bearings.shortfalls),
            "True for {} pairs. They fall short of the highest log-likelihood by "
            f"{between(bearings.shortfalls, '.2f')}; a 95% test would reject a pair only beyond 3.",
        ),
        _methods_agree_on_bearings(bearings),
        _law_fits_bearings(bearings),
    ]


def _methods_agree_on_bearings(bearings: Bearings) -> Claim:
    """Judge the claim that MML's estimates, and the lengths of its intervals, are close to ML's."""
    failure_counts = dict.fromkeys(m for m, _ in bearings.limits)
    ratios = []
    for m, parameter in product(failure_counts, TRUTH):
        ml_estimate, ml_lower, ml_upper = bearings.limits[m, "ML"][parameter]
        mml_estimate, mml_lower, mml_upper = bearings.limits[m, "MML"][parameter]
        ratios.append(mml_estimate / ml_estimate)
        ratios.append((mml_upper - mml_lower) / (ml_upper - ml_lower))
    return _alike(
        "For the bearings, the two methods give very close estimates and lengths.",
        ratios,
        "At the printed shapes, the ratio of MML's to ML's",
    )


def _law_fits_bearings(bearings: Bearings) -> Claim:
    """Judge the claim that the skew t fits the complete sample, by a test at the printed shapes."""
    sample = bearings.free[bearings.first_row].sample
    a, b = bearings.shapes[bearings.first_row]
    skew_t = rp.fit(sample, "jfst", fixed={"a": a, "b": b})
    lognormal = rp.fit(sample, "lognormal")
    p_value = skew_t.goodness_of_fit().p_value
    return Claim(
        "The skew t describes the ball bearings well.",
        HOLDS if p_value > TEST_LEVEL else FAILS,
        f"At the printed shapes, a bootstrap Kolmogorov-Smirnov test gives p = {p_value:.2f}. "
        f"The log-likelihood is {between([skew_t.loglik], '.2f')}; the log-normal reaches "
        f"{between([lognormal.loglik], '.2f')} with two parameters instead of four.",
    )


def _about_tables(judged: Audit) -> str:
    """Say whether Tables 1 to 3 reproduce and which slips we infer, if any row was judged."""
    verdicts = {judged.table_verdict(number).verdict for number in (1, 2, 3)} - {"not printed"}
    if not verdicts:
        return ""
    if "differs" in verdicts:
        return "Not all of the paper's simulation reproduces in this run."
    slips = [SLIPS[trial.deviation.name] for trial in judged.trials_of(SLIPS) if trial.is_accepted]
    if not slips:
        return "The paper's simulation reproduces."
    return (
        f"The paper's simulation mostly reproduces. But we infer that {', and that '.join(slips)}."
    )


def _about_bearings(judged: Audit, bearings: Bearings) -> str:
    """Say how much of Table 5 follows from its own shapes, if that table was judged."""
    fitted = judged.select(where(5, column="mu|sigma"))
    if not fitted:
        return ""
    follow = sum(entry.verdict in ("reproduced", "explained") for entry in fitted)
    return f"""
        In its real-data example, {out_of(follow, len(fitted), "fitted value")} follow, to within
        a last digit, from the shapes that it chose for the law. Those are not quite the most likely
        shapes, but the data are consistent with {bearings.inside_region}.
    """


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Mapping[str, Sequence[Claim]],
    errata: Sequence[Erratum],
    results: Results,
    coverages: list[Coverage],
    bearings: Bearings,
) -> Chapter:
    """Word the chapter's answers from this run, and gather them with its audit."""
    ratios = between(_mml_over_ml(results, results, TRUTH, "MSE"), ".2f")
    of_papers_methods = [case for case in coverages if case.method in METHODS]
    worst = between([min(case.wald.value for case in of_papers_methods)], ".0%")
    pivotal = between((case.pivotal.value for case in of_papers_methods), ".0%")
    about_method = f"""
        In our simulation, the formula's mean squared error is {ratios} times that of maximum
        likelihood. As the paper itself warns, its 95% confidence intervals fall short with few
        failures. At worst, they hold the true value {worst} of the time. We give intervals from the
        same estimates that hold it {pivotal} of the time.
    """
    about_tables = _about_tables(judged)
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        about_method,
        f"{about_tables} {_about_bearings(judged, bearings)}",
        cite="Tables 1 to 3, except the lengths of the intervals and the two rows whose label "
        "is (2*10).",
        do_not_cite="The shapes in Table 5 as maximum-likelihood estimates.",
        finding=f"{about_method} {about_tables}",
    )
