"""The whole reproduction, from the notebook's parameters to the chapter."""

from dataclasses import dataclass
from typing import Any

from replication.audit.verdicts import audit
from replication.papers.chapter import Chapter
from replication.papers.exponential import PAPER, derivation, design, study
from replication.papers.exponential.conclusions import claims, table_errata, verdict
from replication.papers.exponential.exact import exact_mses
from replication.papers.exponential.findings import Findings
from replication.papers.parameters import replication_count
from replication.simulation.study import Runner


@dataclass(frozen=True)
class Reproduction:
    chapter: Chapter
    findings: Findings


def reproduce(runner: Runner, replications: int, schemes: Any) -> Reproduction:
    settings, replications = design.settings(schemes), replication_count(replications)
    results = runner.study("exponential", settings, study.experiment, replications)
    findings = Findings(
        settings, results, {row: exact_mses(scheme) for row, scheme in settings.items()}
    )
    ours = study.table_values(results, findings.exact)
    deviations = study.deviations(settings, results, findings.exact)
    judged = audit(
        PAPER.printed(),
        ours,
        lambda _: design.PAPER_REPLICATIONS,
        deviations,
        study.identities(ours),
    )
    chapter = Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims(findings),
        derivation.errata() + table_errata(judged),
        verdict(judged, findings),
        cite="The estimators, Table 1 except three rows at n = 50, and Table 2's simulated MSEs "
        "except those that plug in θ̂₂.",
        do_not_cite="Table 2's exact MSEs, or the ranking drawn from them.",
    )
    return Reproduction(chapter, findings)
