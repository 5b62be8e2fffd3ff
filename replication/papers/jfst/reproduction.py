"""The whole reproduction, from the notebook's parameters to the chapter."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from replication.audit.printed import Cell, label, where
from replication.audit.verdicts import STANDARD_ERRORS, Audit, audit
from replication.papers.chapter import Chapter, Erratum
from replication.papers.jfst import PAPER, bearings, derivation, design, study
from replication.papers.jfst.claims import claims
from replication.papers.parameters import replication_count
from replication.report.text import Html, between, table
from replication.simulation.measures import Value, with_pivot_error
from replication.simulation.study import Results, Runner


@dataclass(frozen=True)
class Coverage:
    """The paper's interval beside the pivotal one, for one row, method and parameter."""

    setting: design.Setting
    method: str
    parameter: str
    wald: Value
    pivotal: Value
    length_ratio: float

    @property
    def wald_falls_short(self) -> bool:
        return self.wald.value < 0.95 - STANDARD_ERRORS * self.wald.mcse

    @property
    def pivotal_is_nominal(self) -> bool:
        return abs(self.pivotal.value - 0.95) <= STANDARD_ERRORS * self.pivotal.mcse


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
                f"{c.length_ratio:.2f}",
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
    )
    coverages = _coverages(settings, results)
    chapter = Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims(settings, ours),
        derivation.errata() + _table_errata(judged),
        _verdict(judged, coverages),
        cite="Tables 1 to 3, except the interval lengths and the rows labelled "
        f"{study.RELABELLED}.",
        do_not_cite="The shapes in Table 5 as maximum-likelihood estimates.",
    )
    return Reproduction(chapter, settings, ours, coverages)


def _coverages(settings: Mapping[str, design.Setting], results: Results) -> list[Coverage]:
    return [
        Coverage(
            setting,
            method,
            parameter,
            results[row][3, label(method, parameter, "coverage")],
            with_pivot_error(results[row]["pivotal", label(method, parameter, "coverage")]),
            results[row]["pivotal", label(method, parameter, "length")].value
            / results[row][3, label(method, parameter, "length")].value,
        )
        for row, setting in settings.items()
        for method in design.METHODS
        for parameter in design.TRUTH
    ]


def _verdict(judged: Audit, coverages: list[Coverage]) -> str:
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
        The paper's 95% intervals cover {between((c.wald.value for c in coverages), ".0%")}
        of the time,
        a weakness that it reports itself.
        Pivotal intervals from the same estimates cover
        {between((c.pivotal.value for c in coverages), ".1%")}.
    """


def _table_errata(judged: Audit) -> list[Erratum]:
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
            judged.record_of("other scheme"),
        ),
        Erratum(
            "average-length",
            "Table 3",
            "average lengths",
            r"by our inference, $2 \times 1.96\sqrt{\text{mean variance}}$, which is longer",
            judged.record_of("root mean variance"),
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
