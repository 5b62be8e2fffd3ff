"""The paper's conclusions, each judged on our values."""

from collections.abc import Mapping
from itertools import permutations

import replication as rp
from replication.audit.printed import Cell, label
from replication.papers.chapter import FAILS, HOLDS, Claim
from replication.papers.jfst import bearings
from replication.papers.jfst.design import METHODS, TRUTH, Setting
from replication.report.text import between
from replication.simulation.measures import Value

CLOSE = 0.10


def claims(settings: Mapping[str, Setting], ours: Mapping[Cell, Value]) -> list[Claim]:
    def value(table: int, row: str, *column: str) -> float:
        return ours[Cell(table, row, label(*column))].value

    def bias(row: str, method: str, parameter: str) -> float:
        return abs(value(1, row, method, parameter, "mean") - TRUTH[parameter])

    def ratio(table: int, row: str, *column: str) -> float:
        return value(table, row, "MML", *column) / value(table, row, "ML", *column)

    def coverage(row: str) -> float:
        return value(3, row, "ML", "sigma", "coverage")

    symmetric = [row for row, s in settings.items() if s.a == s.b]
    skewed = [row for row, s in settings.items() if s.a != s.b]
    moderate = [row for row, s in settings.items() if s.scheme.m >= 20]
    mse_ratios = [ratio(1, row, parameter, "MSE") for row in moderate for parameter in TRUTH]
    information = [
        value(2, row, method, "information", f"var {p}")
        / value(2, row, method, "simulated", f"var {p}")
        for row in moderate
        for method in METHODS
        for p in TRUTH
    ]
    lengths = [ratio(3, row, parameter, "length") for row in settings for parameter in TRUTH]
    pairs = [
        (coverage(first) < coverage(second), s.scheme, t.scheme)
        for (first, s), (second, t) in permutations(settings.items(), 2)
        if s.shapes == t.shapes
    ]
    by_count = [rises for rises, s, t in pairs if s.m < t.m]
    return [
        Claim.counted(
            "For μ, ML is less biased than MML when the law is symmetric.",
            (bias(row, "ML", "mu") < bias(row, "MML", "mu") for row in symmetric),
            "True in {} rows.",
        ),
        Claim.counted(
            "For μ, MML is the less biased when the law is skewed.",
            (bias(row, "MML", "mu") < bias(row, "ML", "mu") for row in skewed),
            "True in {} rows.",
        ),
        Claim.counted(
            "For μ, ML always has the smaller MSE.",
            (ratio(1, row, "mu", "MSE") > 1 for row in settings),
            f"True in {{}} rows. MML's MSE is "
            f"{between((ratio(1, r, 'mu', 'MSE') for r in settings), '.3f')} times ML's.",
        ),
        Claim.counted(
            "For σ, MML is always the less biased.",
            (bias(row, "MML", "sigma") < bias(row, "ML", "sigma") for row in settings),
            "True in {} rows.",
        ),
        Claim.counted(
            "For σ, ML mostly has the smaller MSE.",
            (ratio(1, row, "sigma", "MSE") > 1 for row in settings),
            "True in {} rows.",
            hedged=True,
        ),
        Claim.counted(
            "From m = 20 on, the two methods perform alike.",
            (abs(r - 1) < CLOSE for r in mse_ratios),
            f"The MSEs are within {CLOSE:.0%} in {{}} cases; their ratio is "
            f"{between(mse_ratios, '.2f')}.",
        ),
        Claim.counted(
            "From m = 20 on, observed information gives nearly the true variance.",
            (abs(r - 1) < CLOSE for r in information),
            f"It is within {CLOSE:.0%} in {{}} cases, at {between(information, '.2f')} times the "
            "variance.",
        ),
        Claim.counted(
            "The two methods' intervals are about equally long.",
            (abs(r - 1) < CLOSE for r in lengths),
            f"They are within {CLOSE:.0%} in {{}} cases.",
        ),
        Claim.counted(
            "Coverage is poor when m/n is small, and nears 95% as m/n grows.",
            (rises for rises, s, t in pairs if s.m / s.n < t.m / t.n),
            "Of two rows with the same shapes, the one with the larger m/n covers σ more often in "
            "{} "
            f"pairs. The one with the larger m does in {sum(by_count)} of {len(by_count)}: what "
            "counts is the "
            "number of failures, not their share.",
        ),
        *_bearing_claims(),
    ]


def _bearing_claims() -> list[Claim]:
    found = bearings.analysis(23, "ML")
    shortfalls = [bearings.analysis(*key).shortfall for key in bearings.STATED_SHAPES]
    p_value = found.stated.goodness_of_fit().p_value
    lognormal = rp.fit(bearings.sample(23), "lognormal")
    return [
        Claim.counted(
            "The shapes of Table 5 maximise the profile likelihood.",
            (shortfall < 0.001 for shortfall in shortfalls),
            f"True for {{}} pairs. They fall short of the highest log-likelihood by "
            f"{between(shortfalls, '.2f')}: "
            "too little to reject them, because the data hardly determine the shapes.",
        ),
        Claim(
            "The skew t describes the ball bearings well.",
            HOLDS if p_value > 0.05 else FAILS,
            f"At the printed shapes, a bootstrap Kolmogorov-Smirnov test gives p = {p_value:.2f}. "
            "The "
            f"log-normal does as well with two parameters instead of four: its log-likelihood is "
            f"{lognormal.loglik:.2f} against {found.stated.loglik:.2f}.".replace(" -1", " −1"),
        ),
    ]
