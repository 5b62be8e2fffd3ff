"""The whole reproduction, from the notebook's parameters to the chapter."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from replication.arrays import Floats
from replication.audit.printed import Cell
from replication.audit.verdicts import audit
from replication.papers.chapter import Chapter
from replication.papers.parameters import replication_count
from replication.papers.skew_normal import PAPER, beyond, derivation, design, study, theory, trials
from replication.papers.skew_normal.conclusions import (
    claims,
    table_errata,
    verdict,
)
from replication.papers.skew_normal.design import Setting
from replication.simulation.measures import Value
from replication.simulation.study import Results, Runner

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
        study.no_effect,
    )
    convergence = trials.run_convergence(runner, min(replications, MOST_TRIAL_SAMPLES))
    evidence = theory.Evidence.of(settings, printed)
    chapter = Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims(settings, ours),
        derivation.errata(convergence) + table_errata(judged, settings, evidence),
        verdict(judged, settings, ours, evidence),
        cite="The likelihood (10) to (12), and Tables 1 to 3.",
        do_not_cite="Tables 4 to 11, the IRA as printed, or the finding that ML beats MML.",
        finding="The main tables do not reproduce, and some of their variances lie below the "
        "Cramér-Rao bound. Computed correctly, the explicit estimator is as good as the iterative "
        "one, which is better than the paper finds.",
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
