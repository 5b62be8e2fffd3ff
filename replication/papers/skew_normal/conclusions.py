"""The verdict, the paper's claims and the tables' errata, each worded from our values."""

from collections.abc import Mapping
from itertools import product

import numpy as np
from scipy.special import ndtr

from replication.audit.blame import find_breaks
from replication.audit.identities import Sum
from replication.audit.printed import Cell, label
from replication.audit.verdicts import Audit
from replication.papers.claims import Claim
from replication.papers.errata import Erratum
from replication.papers.skew_normal import PAPER, design, study, theory
from replication.papers.skew_normal.design import COEFFICIENTS, METHODS, Setting
from replication.report.deviations import record
from replication.report.text import between
from replication.simulation.measures import Value

# A difference smaller than this is of no use to anyone.
MATERIAL = 0.01


def ratios(
    settings: Mapping[str, Setting], ours: Mapping[Cell, Value], first_table: int, *column: str
) -> list[float]:
    """MML over ML, in each setting."""
    return [
        ours[s.cell(first_table, "MML", *column)].value
        / ours[s.cell(first_table, "ML", *column)].value
        for s in settings.values()
    ]


def claims(settings: Mapping[str, Setting], ours: Mapping[Cell, Value]) -> list[Claim]:
    deficiency = ratios(settings, ours, 4, "Def")
    mses = [
        ratio for name in ("theta1", "sigma") for ratio in ratios(settings, ours, 4, name, "MSE")
    ]
    lengths = [
        ratio for name in COEFFICIENTS for ratio in ratios(settings, ours, 8, "length", name)
    ]
    covers = [
        [ours[s.cell(8, method, "coverage %", name)].value for method in METHODS]
        for s, name in product(settings.values(), COEFFICIENTS)
    ]
    biases = [
        [abs(ours[s.cell(4, method, name, "mean")].value - truth) for method in METHODS]
        for s, (name, (_, truth)) in product(settings.values(), design.PARAMETERS.items())
        if s.n == min(other.n for other in settings.values())
    ]
    return [
        Claim.counted(
            "Standardised by its simulated variance, each estimator is close to normal.",
            (abs(cover - 95) < 1 for pair in covers for cover in pair),
            "The type I error is between 4% and 6% in {} cases. Any nearly unbiased, nearly normal "
            "estimator would pass.",
        ),
        Claim.counted(
            "ML is the more efficient, with a clearly lower deficiency.",
            (ratio > 1 + MATERIAL for ratio in deficiency),
            f"It is lower by {MATERIAL:.0%} or more in {{}} settings. MML's is "
            f"{between(deficiency, '.4f')} times ML's: the paper has the direction right, but not "
            "the size.",
        ),
        Claim.counted(
            "For θ₁ and σ, ML outperforms MML in MSE.",
            (ratio > 1 + MATERIAL for ratio in mses),
            f"It is smaller by {MATERIAL:.0%} or more in {{}} cases.",
        ),
        Claim.counted(
            "In small samples ML is less biased than MML.",
            (mml - ml > MATERIAL for ml, mml in biases),
            f"At the smallest n it is so by {MATERIAL:g} σ or more in {{}} cases.",
        ),
        Claim.counted(
            "MML's intervals are shorter.",
            (ratio < 1 - MATERIAL for ratio in lengths),
            f"They are shorter by {MATERIAL:.0%} or more in {{}} cases, being "
            f"{between(lengths, '.4f')} times as long as ML's.",
        ),
        Claim.counted(
            "The two methods' intervals cover equally well.",
            (abs(ml - mml) < 0.5 for ml, mml in covers),
            "They are within half a point in {} cases.",
        ),
        Claim.counted(
            "MML is a good explicit substitute for ML.",
            (ratio < 1 + MATERIAL for ratio in deficiency),
            f"Its deficiency is within {MATERIAL:.0%} of ML's in {{}} settings: better than the "
            "paper's own tables suggest.",
        ),
    ]


def verdict(
    judged: Audit,
    settings: Mapping[str, Setting],
    ours: Mapping[Cell, Value],
    evidence: theory.Evidence,
) -> str:
    early, main, late = (
        judged.grades(1, 2, 3),
        judged.grades(4, 5, 6, 7),
        judged.grades(8, 9, 10, 11),
    )
    largest = max(abs(ratio - 1) for ratio in ratios(settings, ours, 4, "Def"))
    return f"""
        The paper's likelihood is right, and of the {early.total()} numbers in Tables 1 to 3,
        {early["firm"]} reproduce firmly and {early["weak"]} weakly.
        **Its main results do not: of the {main.total():,} numbers in Tables 4 to 7,
        {main["firm"]:,} agree firmly with ours and {main["weak"]:,} weakly**, as do {late["firm"]}
        and {late["weak"]} of the {late.total()} on intervals.
        The fault can be shown without simulation, since
        {main["impossible"]} numbers contradict their
        own row and {evidence.below_bound()} variances lie more than a tenth below the
        Cramér-Rao bound.
        A hazard coded as $f/F$ in place of $f/(1-F)$ would account for much of the printed bias at
        $\\lambda=0$, but most of the misses stay unexplained.
        Computed correctly, ML and MML differ in total MSE by at most {largest:.2%}, so the explicit
        estimator is as good as the iterative one.
    """


def table_errata(
    judged: Audit, settings: Mapping[str, Setting], evidence: theory.Evidence
) -> list[Erratum]:
    printed = PAPER.printed()
    sums = find_breaks(printed, (one for one in study.identities(settings) if isinstance(one, Sum)))
    twins = [
        cell for cell in printed if cell.table == 4 and cell.row.startswith(label("n=20", "s=0,0"))
    ]
    equal = sum(printed[cell] == printed[cell._replace(table=5)] for cell in twins)
    worst = Setting(0, 10, (3, 0))
    bias = printed[worst.cell(4, "MML", "theta1", "mean")].value - 1
    spread = np.sqrt(printed[worst.cell(4, "MML", "theta1", "variance")].value)
    half, claimed = (
        printed[worst.cell(8, "MML", measure, "theta1")].value
        for measure in ("length", "coverage %")
    )
    implied = np.diff(ndtr((np.array([-half, half]) / 2 - bias) / spread))[0]
    return [
        Erratum(
            "tables-4-7",
            "Tables 4 to 7",
            "means, variances and MSEs",
            "ours",
            f"{evidence.below_bound()} variances are more than a tenth below the Cramér-Rao bound, "
            "and MML's mean "
            f"intercepts miss their exact values by up to {evidence.largest_intercept_gap():.2f}.",
        ),
        Erratum(
            "hazard",
            "Table 4, the ML means",
            "biases of up to a third of σ",
            r"by our inference, the result of $g_2=f/F$ and two further changes",
            record(judged, "f/F, ML means of Table 4"),
        ),
        Erratum(
            "deficiency",
            "Tables 4 to 7, Def",
            "totals that are not the sums of their parts",
            "ours",
            f"Def is not the sum of the MSEs in {len(sums)} rows, even allowing for rounding.",
        ),
        Erratum(
            "repeated-rows",
            "Table 4, n = 20 without censoring",
            "the same two rows as Table 5",
            "ours",
            f"{equal} of their {len(twins)} numbers are identical. At λ = 0 without censoring ML "
            "and MML coincide, yet these rows differ.",
        ),
        Erratum(
            "coverage",
            "Tables 8 to 11",
            "coverages near 95% beside large biases",
            "ours",
            "For θ₁ by MML at λ = 0, n = 10 and s = (3, 0), the printed bias, variance and length "
            "imply a "
            f"coverage of about {implied:.0%}; {claimed}% is printed.",
        ),
    ]
