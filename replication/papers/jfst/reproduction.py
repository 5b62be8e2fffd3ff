"""The whole reproduction, from the notebook's parameters to the chapter."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from replication.audit.printed import Cell
from replication.audit.verdicts import audit
from replication.papers.chapter import Chapter
from replication.papers.jfst import PAPER, bearings, derivation, design, study
from replication.papers.jfst.conclusions import claims, table_errata, verdict
from replication.papers.jfst.coverage import Coverage, compare_coverages
from replication.papers.parameters import replication_count
from replication.report.text import Html, between, table
from replication.simulation.measures import Value
from replication.simulation.study import Runner


@dataclass(frozen=True)
class Reproduction:
    chapter: Chapter
    settings: Mapping[str, design.Setting]
    ours: Mapping[Cell, Value]
    coverages: list[Coverage]

    def coverage_table(self) -> Html:
        header = ["Shapes", "Scheme", "Method", "Parameter", "Wald", "Pivotal", "Length ratio"]
        rows = [
            (
                f"{c.setting.a:g}, {c.setting.b:g}",
                c.setting.scheme.notation,
                c.method,
                c.parameter,
                c.wald,
                c.pivotal,
                between([c.length_ratio], ".2f"),
            )
            for c in self.coverages
        ]
        return table(header, rows, folded="Coverage in every row")


def reproduce(runner: Runner, replications: int, shapes: Any, schemes: Any) -> Reproduction:
    settings, replications = design.settings(shapes, schemes), replication_count(replications)
    results = runner.study("jfst", settings, study.experiment, replications)
    ours = study.table_values(results)
    judged = audit(
        PAPER.printed(),
        {**ours, **bearings.table_values()},
        design.paper_replications,
        [*study.deviations(runner, settings, replications, ours), bearings.rounded_quantile()],
        [*study.identities(settings), *bearings.identities()],
        design.no_effect,
    )
    coverages = compare_coverages(settings, results)
    chapter = Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims(settings, ours),
        derivation.errata() + table_errata(judged),
        verdict(judged, coverages),
        cite="Tables 1 to 3, except the interval lengths and the rows labelled "
        f"{study.RELABELLED}.",
        do_not_cite="The shapes in Table 5 as maximum-likelihood estimates.",
    )
    return Reproduction(chapter, settings, ours, coverages)
