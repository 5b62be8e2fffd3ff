"""The whole reproduction, from the notebook's parameters to the chapter."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from replication.arrays import Floats
from replication.audit.verdicts import audit
from replication.papers.chapter import Chapter
from replication.papers.gompertz import PAPER, derivation, design, removals, samplers, study
from replication.papers.gompertz.calibration import Calibration
from replication.papers.gompertz.conclusions import (
    across,
    claims,
    table_errata,
    verdict,
)
from replication.papers.gompertz.design import TRUTH, Setting
from replication.papers.parameters import replication_count
from replication.report.text import Html, table
from replication.simulation.study import Results, Runner


@dataclass(frozen=True)
class Reproduction:
    chapter: Chapter
    settings: Mapping[str, Setting]
    results: Results
    trials: dict[int, dict[str, Floats]]
    calibration: Calibration
    removals: Results

    def across(self, *keys: tuple) -> list[float]:
        return across(self.results, *keys)

    def existence_table(self) -> Html:
        keys = [
            ("exists", "1"),
            ("exists", "2"),
            ("exists", "both"),
            ("hazard form", "1"),
            ("hazard form", "2"),
        ]
        rows = [
            [name, s.scheme.m, *(self.results[name][key] for key in keys)]
            for name, s in self.settings.items()
        ]
        header = ["Scheme", "m", "Cause 1", "Cause 2", "Both", "Hazard form, 1", "Hazard form, 2"]
        return table(header, rows, folded="How often the estimate exists, in each scheme")

    def median_table(self) -> Html:
        keys = ("median bias", "median error", "median length", "wald", "log-wald")
        rows = [
            [name, row, *(self.results[row][name, key] for key in keys)]
            for name, row in product(TRUTH, self.settings)
        ]
        header = [
            "Parameter",
            "Scheme",
            "Median bias",
            "Median |error|",
            "Median Wald length",
            "Wald covers",
            "Log-Wald covers",
        ]
        return table(header, rows, folded="ML by medians, given that the estimate exists")

    def identity_table(self) -> Html:
        reasons = Counter(
            e.reason for e in self.chapter.audit.select() if e.verdict == "impossible"
        )
        return table(
            ["Numbers", "Why they cannot be right"],
            [(count, why) for why, count in reasons.most_common()],
        )


def reproduce(
    runner: Runner, replications: int, schemes: Any, truth: Any, kind_of_removals: Any
) -> Reproduction:
    settings, replications = (
        design.settings(schemes, truth, kind_of_removals),
        replication_count(replications),
    )
    results = runner.study("gompertz", settings, study.experiment, replications, study.CHUNK)
    judged = audit(
        PAPER.printed(),
        study.table_values(settings, results),
        lambda _: design.PAPER_REPLICATIONS,
        study.deviations(runner, settings, replications),
        study.identities(settings),
        lambda cell: 0.95 * ("coverage" in cell.row),
    )
    trials = samplers.run_trials(runner, settings, replications)
    chapter = Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims(settings, results, trials),
        derivation.errata() + table_errata(judged, settings),
        verdict(judged, results, trials),
        cite="The likelihood and its equations, (11) to (13).",
        do_not_cite="Theorem 1, the importance sampler, or any number in Tables 3 to 10.",
        finding="The theorem that the estimates always exist is false: we give the exact "
        "condition, which many simulated samples fail. The tables do not reproduce, and hundreds "
        "of their numbers contradict each other.",
    )
    calibration = Calibration.simulate(runner, replications)
    return Reproduction(
        chapter,
        settings,
        results,
        trials,
        calibration,
        removals.run(runner, settings, replications),
    )
