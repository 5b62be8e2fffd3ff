"""The table for p, which the paper announces but does not print."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import replication as rp
from replication.papers.gompertz.design import LOSSES, Setting
from replication.report.text import Html, table
from replication.simulation import measures
from replication.simulation.measures import Tally
from replication.simulation.study import Results, Runner

KINDS = ("wald", "log-wald", "credible")


def experiment(plan: rp.BinomialRemovals, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    fit = rp.fit_removals(plan.draw_removals(rng, size))
    estimates = {"ML": fit.estimate} | {
        name: fit.bayes(loss=name.replace(" ", ":")) for name in LOSSES
    }
    tallies = {
        f"{kind}, coverage": measures.coverage(*fit.interval(kind), plan.p) for kind in KINDS
    }
    for name, values in estimates.items():
        tallies |= {
            f"{name}, bias": measures.bias(values, plan.p),
            f"{name}, MSE": measures.mse(values, plan.p),
        }
    return tallies


def run(runner: Runner, settings: Mapping[str, Setting], replications: int) -> Results:
    plans = [rp.BinomialRemovals(s.scheme.n, s.scheme.m, s.p) for s in settings.values()]
    return runner.study(
        "gompertz p",
        {f"{plan.n}, {plan.m}, {plan.p:g}": plan for plan in plans},
        experiment,
        replications,
    )


def removal_table(results: Results) -> Html:
    columns = list(next(iter(results.values())))
    rows = [
        [name, *own.values(), f"{own['wald, coverage'].failed:,}"] for name, own in results.items()
    ]
    return table(["n, m, p", *columns, "No Wald interval"], rows, folded="The table for p")
