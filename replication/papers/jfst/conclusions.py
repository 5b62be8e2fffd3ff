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
from replication.papers.jfst.design import METHODS, TRUTH, Design
from replication.report.text import between, out_of
from replication.simulation.measures import Value
from replication.simulation.study import Results, Runner

# What we take "alike", "close" or "about equal" to mean.
CLOSE = 0.10
# What each deviation and its placebos have in common.
SLIPS = {
    "root mean variance": "the “average lengths” of its intervals are not averages",
    "other scheme": "two rows were run under another plan of withdrawals than their label says",
}


def _ratio(results: Results, row: str, parameter: str, measure: str) -> float:
    """MML over ML."""
    mml, ml = (results[row][method, parameter, measure].value for method in ("MML", "ML"))
    return mml / ml


def _alike(statement: str, ratios: list[float], what: str) -> Claim:
    return Claim.counted(
        statement,
        (abs(ratio - 1) < CLOSE for ratio in ratios),
        f"{what} is {between(ratios, '.2f')}, and within {CLOSE:.0%} of 1 in {{}} cases.",
    )


def _smaller(
    statement: str,
    results: Results,
    rows: Iterable[str],
    key: tuple[str, str, str],
    hedged: bool = False,
    always: bool = False,
) -> Claim:
    """That a method has the smaller bias, MSE or length for a parameter, in these rows."""
    method, parameter, measure = key
    rival = "ML" if method == "MML" else "MML"

    def result(row: str, name: str) -> Value:
        if measure == "bias":
            return results[row][name, parameter, "mean"].mapped(lambda x: x - TRUTH[parameter], 1)
        return results[row][name, parameter, measure]

    comparison = Comparison.of((result(row, method), result(row, rival)) for row in rows)
    return Claim.compared(
        statement, comparison, (method, rival), "row", hedged=hedged, always=always
    )


def _by_skew(design: Design) -> tuple[list[str], list[str]]:
    """The rows whose law is symmetric, and those in which its skew is positive."""
    symmetric = [row for row, (a, b, _) in design.items() if a == b]
    return symmetric, [row for row, (a, b, _) in design.items() if a > b]


def estimate_claims(design: Design, results: Results, mirrored: Results) -> list[Claim]:
    """In ``results``, both methods must have been measured on the same samples."""

    def mse_ratios(parameter: str, least_m: int = 0) -> list[float]:
        rows = (row for row, (*_, scheme) in design.items() if scheme.m >= least_m)
        return [_ratio(results, row, parameter, "MSE") for row in rows]

    estimators = list(product(METHODS, TRUTH))
    symmetric, skewed = _by_skew(design)
    return [
        _smaller(
            "For μ, ML is less biased than MML when the law is symmetric.",
            results,
            symmetric,
            ("ML", "mu", "bias"),
        ),
        _smaller(
            "For μ, MML is the less biased when the skew is positive.",
            results,
            skewed,
            ("MML", "mu", "bias"),
        ),
        _smaller(
            "For μ, ML has the smaller MSE in all cases.",
            results,
            design,
            ("ML", "mu", "MSE"),
            always=True,
        ),
        _smaller(
            "For σ, MML is the less biased in all cases.",
            results,
            design,
            ("MML", "sigma", "bias"),
            always=True,
        ),
        _smaller(
            "For σ, ML has the smaller MSE in most cases.",
            results,
            design,
            ("ML", "sigma", "MSE"),
            hedged=True,
        ),
        _alike(
            "From m = 20 on, the two methods estimate μ about equally well.",
            mse_ratios("mu", 20),
            "The ratio of MML's MSE to ML's",
        ),
        _alike(
            "For large n and m, their estimates of σ are close too.",
            mse_ratios("sigma", 40),
            "At m = 40 or more, the ratio of the MSEs",
        ),
        Claim.counted(
            "All the estimators improve as m/n grows.",
            (
                results[second][*key, "MSE"].value < results[first][*key, "MSE"].value
                for first, second, s, t in _pairs(design)
                if s.n == t.n and s.m < t.m
                for key in estimators
            ),
            "Of two rows with the same shapes and n, the one with more failures has the smaller "
            "MSE in {} comparisons.",
        ),
        _alike(
            "The results for negative skew, which are not printed, are very similar, if the "
            "schemes are those of positive skew.",
            [
                own[*key, "MSE"].value / results[row][*key, "MSE"].value
                for (row, own), key in product(mirrored.items(), estimators)
            ],
            "The MSE with a and b exchanged, over the original MSE,",
        ),
    ]


def _pairs(design: Design) -> list[tuple[str, str, rp.Progressive, rp.Progressive]]:
    """Ordered pairs of rows that have the same shapes, and their schemes."""
    return [
        (first, second, one[2], other[2])
        for (first, one), (second, other) in permutations(design.items(), 2)
        if one[:2] == other[:2]
    ]


def interval_claims(design: Design, results: Results) -> list[Claim]:
    def length(row: str, parameter: str) -> float:
        return _ratio(results, row, parameter, "length")

    pairs = [
        (results[first][key].value < results[second][key].value, s, t)
        for first, second, s, t in _pairs(design)
        for key in product(METHODS, TRUTH, ["coverage"])
    ]
    symmetric, skewed = _by_skew(design)
    by_count = [rises for rises, s, t in pairs if s.m < t.m]
    also = f" The one with the larger m does in {out_of(sum(by_count), len(by_count), 'pair')}."
    return [
        _alike(
            "Observed information gives variances close to the simulated ones, even at m = 20.",
            [
                results[row][*key, "information"].value / results[row][*key, "variance"].value
                for (row, (*_, scheme)), key in product(design.items(), product(METHODS, TRUTH))
                if scheme.m >= 20
            ],
            "From m = 20 on, their ratio",
        ),
        _alike(
            "The two methods' intervals are about equally long.",
            [length(row, parameter) for row, parameter in product(design, TRUTH)],
            "The ratio of MML's mean length to ML's",
        ),
        _smaller(
            "For μ, ML's interval is slightly the shorter when the law is symmetric.",
            results,
            symmetric,
            ("ML", "mu", "length"),
        ),
        _smaller(
            "For μ, MML's is the shorter when the skew is positive.",
            results,
            skewed,
            ("MML", "mu", "length"),
        ),
        _smaller(
            "For σ, MML's is a little the shorter.", results, design, ("MML", "sigma", "length")
        ),
        Claim.counted(
            "Coverage is poor, especially when m/n is small, and nears 95% as m/n grows.",
            (rises for rises, s, t in pairs if s.m / s.n < t.m / t.n),
            "Of two rows with the same shapes, the one with the larger m/n covers more often in "
            "{} pairs." + also * bool(by_count),
        ),
    ]


def bearing_claims(bearings: Bearings) -> list[Claim]:
    row = next(iter(bearings.free))
    sample = bearings.free[row].sample
    shapes = dict(zip("ab", bearings.shapes[row], strict=True))
    stated = rp.fit(sample, "jfst", fixed=shapes)
    lognormal = rp.fit(sample, "lognormal")
    p_value = stated.goodness_of_fit().p_value
    ratios = list[float]()
    for m, parameter in product(dict.fromkeys(m for m, _ in bearings.limits), TRUTH):
        ml, mml = (bearings.limits[m, method][parameter] for method in METHODS)
        ratios += [mml[0] / ml[0], (mml[2] - mml[1]) / (ml[2] - ml[1])]
    return [
        Claim.counted(
            "The shapes of Table 5 maximise the profile likelihood.",
            (shortfall < 0.001 for shortfall in bearings.shortfalls),
            "True for {} pairs. They fall short of the highest log-likelihood by "
            f"{between(bearings.shortfalls, '.2f')}; a 95% test would reject a pair only beyond 3.",
        ),
        _alike(
            "For the bearings, the two methods give very close estimates and lengths.",
            ratios,
            "At the printed shapes, the ratio of MML's to ML's",
        ),
        Claim(
            "The skew t describes the ball bearings well.",
            HOLDS if p_value > 0.05 else FAILS,
            f"At the printed shapes, a bootstrap Kolmogorov-Smirnov test gives p = {p_value:.2f}. "
            f"The log-likelihood is {between([stated.loglik], '.2f')}; the log-normal reaches "
            f"{between([lognormal.loglik], '.2f')} with two parameters instead of four.",
        ),
    ]


def _about_tables(judged: Audit) -> str:
    verdicts = {judged.table_verdict(number).verdict for number in (1, 2, 3)} - {"not printed"}
    if not verdicts:
        return ""
    if "differs" in verdicts:
        return "Not all of the paper's simulation reproduces in this run."
    slips = [SLIPS[t.deviation.name] for t in judged.trials_of(SLIPS) if t.is_accepted]
    if not slips:
        return "The paper's simulation reproduces."
    return (
        f"The paper's simulation mostly reproduces. But we infer that {', and that '.join(slips)}."
    )


def _about_bearings(judged: Audit, bearings: Bearings) -> str:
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
    ratios = between((_ratio(results, r, p, "MSE") for r, p in product(results, TRUTH)), ".2f")
    papers = [case for case in coverages if case.method in METHODS]
    worst = between([min(case.wald.value for case in papers)], ".0%")
    pivotal = between((case.pivotal.value for case in papers), ".0%")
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
