"""The errata of the paper's tables, with the evidence that a run gives for each."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from scipy import special

from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.errata import Erratum
from replication.papers.skew_normal import PAPER, blocks, printed_patterns, tables
from replication.papers.skew_normal.design import (
    COEFFICIENTS,
    FEWEST_RUNS,
    METHODS,
    MOMENTS,
    TRUTH,
    Design,
    RunsFromDigits,
    Setting,
    Z,
)
from replication.report.deviations import inferred, record
from replication.report.text import counted, greek, out_of

# An implied type I error is evidence against a printed 5% only if it is at least this.
LEAST_NOTABLE_ERROR = 0.1


class Case(NamedTuple):
    """One method's estimator of one parameter, at one setting."""

    setting: Setting
    method: str
    parameter: str


def in_tables(judged: Audit, rows: Design, runs_from_digits: RunsFromDigits) -> list[Erratum]:
    """Return the errata of the paper's tables, with the evidence that these rows give.

    An erratum for which they give none has the evidence "", and is not shown.
    """
    return [
        Erratum(
            "tables-4-7",
            where="Tables 4 to 7",
            printed="means, variances and MSEs",
            correct="ours",
            evidence=_impossible_moments(judged),
        ),
        *_with_inferred_causes(judged),
        *_inconsistencies(judged, rows),
        Erratum(
            "replications",
            where="Section 5",
            printed="10,000 runs",
            correct="",
            evidence=printed_patterns.digits(rows, runs_from_digits),
            inference="Tables 8 to 11 come from 199, 999 or about 2,000 runs, according to the "
            "block",
        ),
    ]


def _with_inferred_causes(judged: Audit) -> list[Erratum]:
    """Return the errata whose evidence is the trial of a deviation."""
    in_table_4 = blocks.ML_IN_TABLE[4]
    return [
        Erratum(
            "hazard",
            where="Table 4, the ML rows",
            printed="biases of up to a third of σ",
            correct="ours",
            evidence=record(judged, in_table_4),
            inference=inferred(judged, in_table_4, "$g_2=f/F$, and two further changes"),
        ),
        Erratum(
            "tangents",
            where="Tables 9 to 11, MML without censoring",
            printed="shorter intervals for θ₁ than ML has",
            correct="ours",
            evidence=record(judged, blocks.MML_UNCENSORED),
            inference=inferred(
                judged, blocks.MML_UNCENSORED, "tangents at the errors, not at their quantiles"
            ),
        ),
        Erratum(
            "labels",
            where="Table 5",
            printed="means of σ that jump between two levels from row to row",
            correct="ours",
            evidence=record(judged, blocks.OTHER_LINE),
            inference=inferred(
                judged, blocks.OTHER_LINE, "some entries fit the other method's line"
            ),
        ),
    ]


def _inconsistencies(judged: Audit, rows: Design) -> list[Erratum]:
    """Return the errata in which printed numbers contradict or repeat each other."""
    return [
        Erratum(
            "deficiency",
            where="Tables 4 to 7, Def",
            printed="totals that are not the sums of their parts",
            correct="ours",
            evidence=_wrong_totals(judged),
        ),
        Erratum(
            "repeated-rows",
            where="Table 4, n = 20 without censoring",
            printed="the same two rows as Table 5",
            correct="ours",
            evidence=_repeated_rows(judged),
        ),
        Erratum(
            "repeated-triples",
            where="Table 7",
            printed="results that also stand in another place",
            correct="ours",
            evidence=_repeated_triples(rows),
        ),
        Erratum(
            "type-one",
            where="Tables 2 and 3",
            printed="type I errors near 5%",
            correct="right for correct estimators, but not for those of Table 6",
            evidence=_worst_implied_error(tables.printed_rows(rows, 6), as_coverage=False),
        ),
        Erratum(
            "coverage",
            where="Tables 8 to 11",
            printed="coverages near 95% beside large biases",
            correct="such coverages suit the correct estimators, but not those of Tables 4 to 7",
            evidence=_worst_implied_error(rows, as_coverage=True),
        ),
    ]


def _impossible_moments(judged: Audit) -> str:
    """Return a sentence that counts the impossible numbers in Tables 4 to 7, if there are any."""
    entries = judged.select(where(*tables.MOMENT_TABLES))
    impossible = sum(entry.verdict == "impossible" for entry in entries)
    if not impossible:
        return ""
    return (
        f"Even from {FEWEST_RUNS} replications, {out_of(impossible, len(entries), 'number')} "
        "would break an identity or a proved bound."
    )


def _wrong_totals(judged: Audit) -> str:
    """Return a sentence that counts the deficiencies that fail to add up, if there are any."""
    wrong = sum(broken.fault == tables.NOT_THE_SUM for broken in judged.breaks)
    if not wrong:
        return ""
    return f"Def is not the sum of the MSEs in {counted(wrong, 'row')}, even allowing for rounding."


def _repeated_rows(judged: Audit) -> str:
    """Return how many numbers Table 4's repeated row shares with Table 5, if it was judged."""
    printed = PAPER.printed()
    places = [entry.cell for entry in judged.select(blocks.IS_REPEATED)]
    if not places:
        return ""
    equal = sum(printed[place] == printed[place._replace(table=5)] for place in places)
    return (
        f"Table 5 has {out_of(equal, len(places), 'number')} too. At λ = 0 without "
        "censoring ML and MML coincide, yet these rows differ."
    )


def _repeated_triples(rows: Design) -> str:
    """Return a sentence on any mean, variance and MSE that Table 7 shares with another place."""
    printed = PAPER.printed()
    cases_by_triple = defaultdict(list)
    for case in map(Case._make, product(rows.values(), METHODS, TRUTH)):
        triple = tuple(printed[tables.cell(*case, measure)] for measure in MOMENTS)
        cases_by_triple[triple].append(case)

    table_7 = tables.printed_rows(rows, 7).values()
    repeats = []
    for cases in cases_by_triple.values():
        if len(cases) > 1 and any(case.setting in table_7 for case in cases):
            repeats.append(" and ".join(_in_words(case) for case in cases))
    if not repeats:
        return ""
    return f"The mean, variance and MSE are the same for: {'; '.join(repeats)}."


def _in_words(case: Case) -> str:
    """Return a case as in "ML's σ at λ = 1, n = 15, s = (3, 3)"."""
    slant, n, survivors = case.setting
    return f"{case.method}'s {greek(case.parameter)} at λ = {slant:g}, n = {n}, s = {survivors}"


def _implied_error(case: Case) -> float:
    """Return how often normal estimates with the printed mean and variance would miss the truth."""
    mean = tables.printed_value(*case, "mean")
    variance = tables.printed_value(*case, "variance")
    standardised_bias = (mean - TRUTH[case.parameter]) / variance**0.5
    return special.ndtr(standardised_bias - Z) + special.ndtr(-standardised_bias - Z)


def _worst_implied_error(rows: Design, as_coverage: bool) -> str:
    """Return a sentence on the largest type I error that these rows imply, if it is notable."""
    cases = map(Case._make, product(rows.values(), METHODS, COEFFICIENTS))
    worst = max(cases, key=_implied_error, default=None)
    if worst is None or _implied_error(worst) < LEAST_NOTABLE_ERROR:
        return ""
    error = _implied_error(worst)
    if as_coverage:
        printed = PAPER.printed()[tables.cell(*worst, "coverage")]
        implied = f"a coverage of about {1 - error:.0%}; {printed.text}% is printed"
    else:
        implied = f"a type I error of about {error:.0%}"
    slant, n, survivors = worst.setting
    return (
        f"For {greek(worst.parameter)} by {worst.method} at λ = {slant:g}, n = {n} and "
        f"s = {survivors}, the printed mean and variance imply {implied}."
    )
