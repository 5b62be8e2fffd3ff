"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Sequence
from itertools import permutations, product

import replication as rp
from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.chapter import Chapter, headline
from replication.papers.claims import FAILS, HOLDS, Claim
from replication.papers.errata import Erratum
from replication.papers.jfst import PAPER, tables
from replication.papers.jfst.bearings import Bearings
from replication.papers.jfst.coverage import Coverage
from replication.papers.jfst.design import METHODS, TRUTH, Design
from replication.report.deviations import accepted
from replication.report.text import between, listing, out_of
from replication.simulation.study import Results, Runner

# What we take "alike", "close" or "about equal" to mean.
CLOSE = 0.10
SLIPS = {
    "root mean variance": "another definition of an interval's average length",
    "other scheme": "rows that carry the label of another censoring scheme",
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


def _exceptions(results: Results) -> str:
    """The rows in which MML estimates mu better, and whether the paper's table shows it too."""
    printed, notes = PAPER.printed(), []
    for row in (row for row in results if _ratio(results, row, "mu", "MSE") < 1):
        own = [printed.get(tables.cell(row, method, "mu", "MSE")) for method in METHODS]
        texts = [number.text for number in own if number]
        table = f", where Table 1 itself has {texts[0]} and {texts[1]}" if texts else ""
        notes.append(f"`{row}`{table}")
    return f" The exception is {notes[0]}." if len(notes) == 1 else ""


def estimate_claims(design: Design, results: Results, mirrored: Results) -> list[Claim]:
    def bias(row: str, method: str, parameter: str) -> float:
        return abs(results[row][method, parameter, "mean"].value - TRUTH[parameter])

    def mse_ratios(parameter: str, least_m: int = 0) -> list[float]:
        rows = (row for row, (*_, scheme) in design.items() if scheme.m >= least_m)
        return [_ratio(results, row, parameter, "MSE") for row in rows]

    estimators = list(product(METHODS, TRUTH))
    return [
        Claim.counted(
            "For μ, ML is less biased than MML when the law is symmetric.",
            (
                bias(r, "ML", "mu") < bias(r, "MML", "mu")
                for r, (a, b, _) in design.items()
                if a == b
            ),
            "True in {} rows.",
        ),
        Claim.counted(
            "For μ, MML is the less biased when the skew is positive.",
            (
                bias(r, "MML", "mu") < bias(r, "ML", "mu")
                for r, (a, b, _) in design.items()
                if a > b
            ),
            "True in {} rows.",
        ),
        Claim.counted(
            "For μ, ML has the smaller MSE in all cases.",
            (ratio > 1 for ratio in mse_ratios("mu")),
            f"True in {{}} rows. MML's MSE is {between(mse_ratios('mu'), '.3f')} times ML's."
            + _exceptions(results),
            always=True,
        ),
        Claim.counted(
            "For σ, MML is the less biased in all cases.",
            (bias(row, "MML", "sigma") < bias(row, "ML", "sigma") for row in design),
            "True in {} rows.",
            always=True,
        ),
        Claim.counted(
            "For σ, ML has the smaller MSE in most cases.",
            (ratio > 1 for ratio in mse_ratios("sigma")),
            "True in {} rows.",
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
            "The results for negative skew, which are not printed, are very similar.",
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
        Claim.counted(
            "For μ, ML's interval is slightly the shorter when the law is symmetric.",
            (length(row, "mu") > 1 for row, (a, b, _) in design.items() if a == b),
            "True in {} rows.",
        ),
        Claim.counted(
            "For μ, MML's is the shorter when the skew is positive.",
            (length(row, "mu") < 1 for row, (a, b, _) in design.items() if a > b),
            "True in {} rows.",
        ),
        Claim.counted(
            "For σ, MML's is a little the shorter.",
            (length(row, "sigma") < 1 for row in design),
            "True in {} rows.",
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
    sample, shapes = bearings.free[row].sample, dict(zip("ab", bearings.shapes[row], strict=True))
    stated, lognormal = rp.fit(sample, "jfst", fixed=shapes), rp.fit(sample, "lognormal")
    p_value, ratios = stated.goodness_of_fit().p_value, list[float]()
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


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Sequence[Claim],
    errata: Sequence[Erratum],
    results: Results,
    coverages: list[Coverage],
) -> Chapter:
    ratios = between((_ratio(results, r, p, "MSE") for r, p in product(results, TRUTH)), ".2f")
    fitted = judged.select(where(5, column="mu|sigma"))
    follow = sum(entry.verdict in ("reproduced", "explained") for entry in fitted)
    shapes = judged.select(where(5, column="shape"))
    off = sum(entry.verdict != "reproduced" for entry in shapes)
    slips = accepted(judged, SLIPS)
    wald = between((c.wald.value for c in coverages), ".0%")
    pivotal = between((c.pivotal.value for c in coverages), ".0%")
    verdict = f"""
        In our simulation, the paper's explicit estimator has {ratios} times the mean squared
        error of maximum likelihood.
        {headline(judged, "the simulation tables", 1, 2, 3)}
        {f"We trace the explained ones to {listing(slips)}." * bool(slips)}
        For the ball bearings, {out_of(follow, len(fitted), "fitted value")} follow from the printed
        shapes, but {out_of(off, len(shapes), "shape")} miss the top of the likelihood.
        Intervals of the paper's kind, meant to cover 95% of the time, cover {wald} in our
        simulation; pivotal intervals from the same estimates cover {pivotal}.
    """
    least = min(c.wald.value for c in coverages)
    apart = f", apart from {listing(slips)}" * bool(slips)
    finding = f"""
        A formula in place of an iteration costs little: its mean squared error is {ratios} times
        that of maximum likelihood. The simulation reproduces{apart}.
        But the 95% intervals cover as little as {least:.0%} of the time.
        We give pivotal ones that cover
        {pivotal}.
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        verdict,
        cite="Tables 1 to 3, except the interval lengths and the rows labelled (2*10).",
        do_not_cite="The shapes in Table 5 as maximum-likelihood estimates.",
        finding=finding,
    )
