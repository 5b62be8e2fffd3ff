"""The whole reproduction, from the notebook's parameters to the chapter."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.special import ndtr

from replication.arrays import Floats
from replication.audit.printed import Cell, label
from replication.audit.verdicts import Audit, audit
from replication.papers.chapter import Chapter, Claim, Erratum
from replication.papers.parameters import replication_count
from replication.papers.skew_normal import PAPER, beyond, derivation, design, study, theory, trials
from replication.papers.skew_normal.design import COEFFICIENTS, METHODS, Setting
from replication.report.text import between
from replication.simulation.measures import Value
from replication.simulation.study import Results, Runner

# A difference smaller than this is of no use to anyone.
MATERIAL = 0.01
MOST_TRIAL_SAMPLES, MOST_SEARCH_SAMPLES = 200, 1_000


@dataclass(frozen=True)
class Reproduction:
    chapter: Chapter
    settings: Mapping[str, Setting]
    ours: Mapping[Cell, Value]
    our_evidence: theory.Evidence
    printed_evidence: theory.Evidence
    convergence: dict[str, list[tuple[float, float]]]
    search: dict[str, dict[str, Floats]]
    coverage: Results
    infinite_slant: Value


def reproduce(
    runner: Runner, replications: int, lambdas: Any, sizes: Any, censored: Any
) -> Reproduction:
    settings, replications = (
        design.settings(lambdas, sizes, censored),
        replication_count(replications),
    )
    results = runner.study("skew-normal", settings, study.experiment, replications, study.CHUNK)
    ours, printed = study.table_values(settings, results), PAPER.printed()
    judged = audit(
        printed,
        theory.table_1() | ours,
        lambda _: design.PAPER_REPLICATIONS,
        study.deviations(runner, settings, replications),
        study.identities(settings),
    )
    convergence = trials.run_convergence(runner, min(replications, MOST_TRIAL_SAMPLES))
    evidence = theory.Evidence.of(settings, printed)
    chapter = Chapter(
        PAPER,
        runner,
        replications,
        judged,
        _claims(settings, ours),
        derivation.errata(convergence) + _table_errata(judged, evidence),
        _verdict(judged, settings, ours, evidence),
        cite="The likelihood (10) to (12), and Tables 1 to 3.",
        do_not_cite="Tables 4 to 11, the IRA as printed, or the finding that ML beats MML.",
    )
    return Reproduction(
        chapter,
        settings,
        ours,
        theory.Evidence.of(settings, ours),
        evidence,
        convergence,
        trials.run_search(runner, min(replications, MOST_SEARCH_SAMPLES)),
        beyond.run_coverage(runner, replications),
        beyond.share_infinite(runner, replications),
    )


def ratios(
    settings: Mapping[str, Setting], ours: Mapping[Cell, Value], first_table: int, *column: str
) -> list[float]:
    """MML over ML, in each setting."""
    return [
        ours[s.cell(first_table, "MML", *column)].value
        / ours[s.cell(first_table, "ML", *column)].value
        for s in settings.values()
    ]


def _claims(settings: Mapping[str, Setting], ours: Mapping[Cell, Value]) -> list[Claim]:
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


def _verdict(
    judged: Audit,
    settings: Mapping[str, Setting],
    ours: Mapping[Cell, Value],
    evidence: theory.Evidence,
) -> str:
    early, main, late = (
        judged.counts(1, 2, 3),
        judged.counts(4, 5, 6, 7),
        judged.counts(8, 9, 10, 11),
    )
    largest = max(abs(ratio - 1) for ratio in ratios(settings, ours, 4, "Def"))
    return f"""
        The paper's likelihood is right, and {early["reproduced"]} of the {early.total()} numbers in
        Tables 1 to 3 reproduce.
        **Its main results do not: {main["reproduced"]:,} of the {main.total():,}
        numbers in Tables 4 to 7
        agree with ours**, as do {late["reproduced"]} of the {late.total()} on intervals.
        The fault can be shown without simulation, since
        {main["impossible"]} numbers contradict their
        own row and {evidence.below_bound()} variances lie more than a tenth below the
        Cramér-Rao bound.
        A hazard coded as $f/F$ in place of $f/(1-F)$ would account for much of the printed bias at
        $\\lambda=0$, but most of the misses stay unexplained.
        Computed correctly, ML and MML differ in total MSE by at most {largest:.2%}, so the explicit
        estimator is as good as the iterative one.
    """


def _table_errata(judged: Audit, evidence: theory.Evidence) -> list[Erratum]:
    printed = PAPER.printed()
    sums = [
        entry
        for entry in judged.select(lambda cell: cell.column == "Def")
        if entry.verdict == "impossible"
    ]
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
            judged.record_of("f/F, ML means of Table 4"),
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
