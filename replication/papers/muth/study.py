"""Tables 1 to 6, and the deviations that bear on them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

import replication as rp
from replication.audit.deviations import Deviation
from replication.audit.identities import Identity, Moments
from replication.audit.printed import Cell
from replication.distributions import get_distribution
from replication.estimators.methods import solve
from replication.estimators.problem import Problem
from replication.papers.muth.design import METHODS, Setting
from replication.samples.rows import Rows
from replication.simulation import measures
from replication.simulation.measures import Tally, Value
from replication.simulation.study import Results, Runner

CHUNK = 1_000
COLUMNS = list(product(METHODS, ("alpha", "beta"), ("bias", "MSE")))
TWO_STEP, SMALLER_N, SMALLER_BETA = "two-step spacings", "n = 150", "beta = 1.5"
DESCRIPTIONS = {
    TWO_STEP: "MSP multiplies the spacings F(i+1) − F(i−1), not F(i) − F(i−1).",
    SMALLER_N: "The rows labelled n = 200 were run with n = 150.",
    SMALLER_BETA: "Table 4 was run with beta = 1.5, not 2.",
}


def two_step_spacings(sample: rp.Sample) -> rp.Sample:
    """The rows whose likelihood is Π(F_(i+1) - F_(i-1)) S_r^(n-r), with F_0 = 0 and F_(r+1) = 1."""
    time, label = sample.failed.time, sample.failed.label
    return rp.Sample(
        failed=Rows.none(len(time)),
        right=Rows.join([Rows.of(time[:, -2:-1], np.ones(1), label[-1:]), sample.right]),
        left=Rows.of(time[:, 1:2], np.ones(1), label[:1]),
        interval=Rows.of(time[:, :-2], np.ones(len(label) - 2), label[1:-1], time[:, 2:]),
        is_batch=True,
    )


def experiment(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    sample = rp.simulate("muth", setting.truth, setting.scheme, size, rng)
    fits = {name: rp.fit(sample, "muth", method) for name, method in METHODS.items()}
    estimates = {name: fit.estimates for name, fit in fits.items()}
    estimates[TWO_STEP] = rp.fit(two_step_spacings(sample), "muth").estimates
    if not setting.censored:
        positions = np.broadcast_to(setting.scheme.probabilities, sample.times.shape)
        estimates["mean ranks"] = solve(
            Problem(sample, get_distribution("muth"), positions=positions), "ml"
        ).values
    tallies: dict[Any, Tally] = {}
    for name, (parameter, truth) in product(estimates, setting.truth.items()):
        tallies[name, parameter, "bias"] = measures.bias(estimates[name][parameter], truth)
        tallies[name, parameter, "MSE"] = measures.mse(estimates[name][parameter], truth)
    return tallies | {
        (name, "boundary"): measures.mean(fit.status == "boundary") for name, fit in fits.items()
    }


def table_values(settings: Mapping[str, Setting], results: Results) -> dict[Cell, Value]:
    return {
        s.cell(*column): results[name][column] for name, s in settings.items() for column in COLUMNS
    }


def deviations(
    runner: Runner, settings: Mapping[str, Setting], replications: int, results: Results
) -> list[Deviation]:
    """Each cell is recomputed under all the changes whose stated scope it lies in."""
    smaller = {name: replace(s, n=150) for name, s in settings.items() if s.n == 200}
    rerun = runner.study("muth smaller n", smaller, experiment, replications, CHUNK)
    blocks: dict[tuple[str, ...], dict[Cell, Value]] = defaultdict(dict)
    mean_ranks = {}
    for (name, setting), (method, parameter, measure) in product(settings.items(), COLUMNS):
        cell, own = setting.cell(method, parameter, measure), rerun.get(name, results[name])
        applies = {
            TWO_STEP: method == "MSP",
            SMALLER_N: name in rerun,
            SMALLER_BETA: cell.table == 4 and parameter == "beta",
        }
        # beta is a scale, so its estimates at 1.5 are exactly 0.75 times those at 2.
        factor = 0.75 ** (1 + (measure == "MSE")) if applies[SMALLER_BETA] else 1
        if changes := tuple(change for change in applies if applies[change]):
            blocks[changes][cell] = own[
                TWO_STEP if applies[TWO_STEP] else method, parameter, measure
            ].times(factor)
        elif method == "LS" and not setting.censored:
            mean_ranks[cell] = own["mean ranks", parameter, measure]
    return [
        *(
            Deviation(
                ", ".join(changes),
                DESCRIPTIONS[changes[0]] if len(changes) == 1 else "Together, where each applies.",
                blocks[changes],
            )
            for changes in sorted(blocks, key=len)
        ),
        Deviation(
            "i / (n + 1)", "For complete data, LS aims at i / (n + 1), not i / n.", mean_ranks
        ),
    ]


def identities(settings: Mapping[str, Setting]) -> Iterator[Identity]:
    for setting, method in product(settings.values(), METHODS):
        for parameter, limits in (("alpha", (0, 1)), ("beta", (0, np.inf))):
            bias, mse = (setting.cell(method, parameter, measure) for measure in ("bias", "MSE"))
            yield Moments(setting.truth[parameter], bias=bias, mse=mse, limits=limits)
