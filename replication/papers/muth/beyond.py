"""Simulations of the two additions: the bootstrap test, and the profile interval for alpha."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import kstwo

import replication as rp
from replication.papers.muth.aircraft import N
from replication.report.text import Html, table
from replication.simulation import measures
from replication.simulation.measures import Tally
from replication.simulation.study import Results, Runner

# With 99 repeats, p <= 0.05 has probability exactly 5% if the statistic is a pivot.
REPEATS = 99
Case = tuple[str, dict[str, float], int]
TEST_CASES: dict[str, Case] = {
    f"{title}, {censored} censored": (name, values, censored)
    for title, name, values in (
        ("Muth, alpha = 0.25", "muth", {"alpha": 0.25, "beta": 1}),
        ("log-normal, sigma = 1.5", "lognormal", {"mu": 0, "sigma": 1.5}),
    )
    for censored in (0, 10)
}
INTERVAL_CASES: dict[str, Case] = {
    f"alpha = {alpha}, {censored} censored": ("muth", {"alpha": alpha, "beta": 1}, censored)
    for alpha in (0.1, 0.5, 0.9)
    for censored in (0, 10)
}


def _fit(case: Case, rng: np.random.Generator, size: int) -> rp.Fit:
    name, values, censored = case
    return rp.fit(
        rp.simulate(name, values, rp.Progressive.type2(N, N - censored), size, rng), "muth"
    )


def rejections(case: Case, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    test = _fit(case, rng, size).goodness_of_fit(REPEATS, rng)
    return {
        "bootstrap": measures.mean(np.where(np.isnan(test.p_value), np.nan, test.p_value <= 0.05)),
        "textbook": measures.mean(test.statistic >= kstwo.isf(0.05, N)),
    }


def coverages(case: Case, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    fit = _fit(case, rng, size)
    found = {kind: fit.intervals(kind, only=["alpha"])["alpha"] for kind in ("profile", "wald")}
    return {
        kind: measures.coverage(one.lower, one.upper, case[1]["alpha"])
        for kind, one in found.items()
    }


@dataclass(frozen=True)
class Beyond:
    tests: Results
    intervals: Results

    @classmethod
    def simulate(cls, runner: Runner, replications: int) -> "Beyond":
        return cls(
            runner.study("muth test", TEST_CASES, rejections, max(replications // 2, 2), chunk=250),
            runner.study("muth interval", INTERVAL_CASES, coverages, replications),
        )

    def test_table(self) -> Html:
        rows = [[name, own["textbook"], own["bootstrap"]] for name, own in self.tests.items()]
        return table(["True law", "Textbook K-S rejects", "Bootstrap rejects"], rows)

    def interval_table(self) -> Html:
        rows = [
            [name, own["profile"], f"{own['wald'].failed / own['profile'].used:.0%}", own["wald"]]
            for name, own in self.intervals.items()
        ]
        return table(
            ["Setting", "Profile covers", "No Wald interval", "Wald covers, where it exists"], rows
        )
