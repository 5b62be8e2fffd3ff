"""The verdict, the paper's claims and the tables' errata, each worded from our values."""

from collections.abc import Mapping
from itertools import permutations

import replication as rp
from replication.audit.printed import Cell, label, where
from replication.audit.verdicts import Audit
from replication.papers.claims import FAILS, HOLDS, Claim
from replication.papers.errata import Erratum
from replication.papers.jfst import bearings, design, study
from replication.papers.jfst.coverage import Coverage
from replication.papers.jfst.design import METHODS, TRUTH, Setting
from replication.report.deviations import record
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


def verdict(judged: Audit, coverages: list[Coverage]) -> str:
    simulated = judged.counts(1, 2, 3)
    fitted = judged.select(lambda cell: cell.table == 5 and "shape" not in cell.column)
    shapes = judged.select(where(5, column="shape"))
    return f"""
        Of the {simulated.total():,} numbers in the simulation tables, **{simulated["reproduced"]:,}
        reproduce**, {simulated["explained"]:,} more follow from two slips that we can run as code,
        and {simulated["differs"] + simulated["impossible"]:,} stay unexplained.
        The slips are a different definition of an interval's average length, and two rows that
        carry the label of another censoring scheme.
        For the ball bearings,
        {sum(e.verdict in ("reproduced", "explained") for e in fitted)} of the
        {len(fitted)} estimates and limits follow from the printed shapes, but
        {sum(e.verdict != "reproduced" for e in shapes)} of the {len(shapes)} shapes are not where
        the likelihood is highest.
        The paper's 95% intervals cover {between((c.wald.value for c in coverages), ".1%")}
        of the time,
        a weakness that it reports itself.
        Pivotal intervals from the same estimates cover
        {between((c.pivotal.value for c in coverages), ".1%")}.
    """


def table_errata(judged: Audit) -> list[Erratum]:
    sizes = dict.fromkeys(
        f"({s.scheme.n}, {s.scheme.m})" for s in design.settings([3, 3], None).values()
    )
    shortfalls = [bearings.analysis(*key).shortfall for key in bearings.STATED_SHAPES]
    limit = bearings.analysis(18, "ML").stated.intervals("wald")["sigma"]
    return [
        Erratum(
            "row-labels",
            "Tables 1 to 3, the columns n and m",
            "labels beside the wrong rows (perhaps only in our copy)",
            "(n, m) runs through " + ", ".join(sizes),
            "A scheme's length is m, and its sum is n − m.",
        ),
        Erratum(
            "scheme-label",
            f"Tables 1 to 3, the rows labelled {study.RELABELLED}".replace("*", r"\*"),
            "results for that scheme",
            f"by our inference, results for `{study.ACTUAL}`",
            record(judged, "other scheme"),
        ),
        Erratum(
            "average-length",
            "Table 3",
            "average lengths",
            r"by our inference, $2 \times 1.96\sqrt{\text{mean variance}}$, which is longer",
            record(judged, "root mean variance"),
        ),
        Erratum(
            "table-5-m",
            "Table 5, second row",
            "m = 20",
            "m = 18",
            f"Table 4 lists {len(bearings.sample(18).times)} failures, and the row's estimates "
            "reproduce from them.",
        ),
        Erratum(
            "table-5-limit",
            "Table 5, second row, lower limit for σ by ML",
            "12.267",
            f"{limit.lower:.3f}",
            f"The interval is symmetric about {limit.estimate:.3f}, and its upper limit is "
            f"{limit.upper:.3f}.",
        ),
        Erratum(
            "table-5-shapes",
            "Table 5, a and b",
            "profile-likelihood estimates",
            "points on a ridge, below its top",
            f"The profile log-likelihood is higher elsewhere, by {between(shortfalls, '.2f')}.",
        ),
    ]
