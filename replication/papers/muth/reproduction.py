"""The whole reproduction, from the notebook's parameters to the chapter."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from replication.audit.verdicts import audit
from replication.papers.chapter import Chapter
from replication.papers.muth import PAPER, aircraft, careful, design, study
from replication.papers.muth.beyond import Beyond
from replication.papers.muth.conclusions import (
    data_claims,
    simulation_claims,
    table_errata,
    verdict,
)
from replication.papers.parameters import replication_count
from replication.simulation.study import Results, Runner

MOST_CAREFUL_SAMPLES = 8  # for each cell and method


@dataclass(frozen=True)
class Reproduction:
    chapter: Chapter
    settings: Mapping[str, design.Setting]
    results: Results
    paper_replications: tuple[float, float, float]
    shortfalls: np.ndarray
    beyond: Beyond


def reproduce(
    runner: Runner, replications: int, alphas: Any, betas: Any, proportions: Any, sizes: Any
) -> Reproduction:
    settings, replications = (
        design.settings(alphas, betas, proportions, sizes),
        replication_count(replications),
    )
    results = runner.study("muth", settings, study.experiment, replications, study.CHUNK)
    printed = PAPER.printed()
    implied = design.implied_replications(printed)
    judged = audit(
        printed,
        study.table_values(settings, results) | aircraft.table_values(),
        lambda _: implied[0],
        study.deviations(runner, settings, replications, results) + aircraft.deviations(),
        [*study.identities(settings), *aircraft.identities()],
    )
    size = int(np.clip(replications // 250, 1, MOST_CAREFUL_SAMPLES))
    checked = runner.each(
        "muth careful", {name: (s, size) for name, s in settings.items()}, careful.shortfalls
    )
    chapter = Chapter(
        PAPER,
        runner,
        replications,
        judged,
        simulation_claims(settings, results) + data_claims(),
        table_errata(judged),
        verdict(judged, implied[0]),
        cite="Table 7's distances, the complete-data rows of Table 8, and the broad pattern of "
        "Tables 1 to 6.",
        do_not_cite="Table 7's p-values, Table 8's censored fits, or a single cell of Tables 1 to "
        "6 to the digits "
        "printed.",
    )
    shortfalls = np.concatenate(list(checked.values()))
    return Reproduction(
        chapter, settings, results, implied, shortfalls, Beyond.simulate(runner, replications)
    )
