"""Tables 2 to 11, and the deviations that bear on them."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
from scipy.special import ndtri

import replication as rp
from replication.arrays import Floats
from replication.audit.deviations import Deviation
from replication.audit.identities import Covering, Identity, Moments, Sum, Within
from replication.audit.printed import SEPARATOR, Cell, label
from replication.papers.skew_normal import algorithms
from replication.papers.skew_normal.algorithms import Slips
from replication.papers.skew_normal.design import (
    COEFFICIENTS,
    METHODS,
    PAPER_REPLICATIONS,
    PARAMETERS,
    Setting,
)
from replication.simulation import measures
from replication.simulation.measures import Tally, Value
from replication.simulation.study import Results, Runner

# The paper's intervals use the variance of its whole study, so one chunk is one such study.
CHUNK = PAPER_REPLICATIONS
Z = float(ndtri(0.975))
MEASURES = ("mean", "variance", "MSE")
SLIPS = {
    "ML": Slips(f_over_F=True, B_doubled=True, divisor=True),
    "MML": Slips(f_over_F=True, divisor=True, c_sign=True),
}


def _moments(method: str, estimates: Mapping[str, Floats]) -> dict[Any, Tally]:
    tallies: dict[Any, Tally] = {}
    for name, (_, truth) in PARAMETERS.items():
        tallies[method, name, "mean"] = measures.mean(estimates[name])
        tallies[method, name, "variance"] = measures.variance(estimates[name])
        tallies[method, name, "MSE"] = measures.mse(estimates[name], truth)
    squares = sum((estimates[name] - truth) ** 2 for name, (_, truth) in PARAMETERS.items())
    return tallies | {(method, "Def"): measures.mean(squares)}


def monte_carlo_coverage(errors: Floats) -> Tally:
    """Of estimate ± 1.96 times the standard deviation of these same estimates.

    Outlying estimates widen the interval, which steadies the coverage. The second term has mean
    0 and carries that effect into the Monte Carlo error.
    """
    if np.isfinite(errors).sum() < 2:
        return measures.mean(errors * np.nan)
    bias, spread = np.nanmean(errors), np.nanstd(errors)
    density = np.exp(-((Z + np.array([-1, 1]) * bias / spread) ** 2) / 2).sum() / np.sqrt(2 * np.pi)
    covered = np.abs(errors) <= Z * np.nanstd(errors, ddof=1)
    return measures.mean(covered + density * Z / 2 * (((errors - bias) / spread) ** 2 - 1))


def experiment(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    sample = setting.simulate(rng, size)
    tallies: dict[Any, Tally] = {}
    for name, method in METHODS.items():
        fit = rp.fit(sample, "skewnormal", method, setting.fixed)
        estimates = {parameter: fit.estimates[own] for parameter, (own, _) in PARAMETERS.items()}
        tallies |= _moments(name, estimates)
        for parameter in COEFFICIENTS:
            tallies[name, parameter, "coverage"] = monte_carlo_coverage(
                estimates[parameter] - PARAMETERS[parameter][1]
            )
    return tallies


def slipped_experiment(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    y = setting.simulate(rng, size).times
    found = {
        "ML": algorithms.ira(setting, y, SLIPS["ML"], damping=0.8, rough=True)[0],
        "MML": algorithms.mml(setting, y, SLIPS["MML"]),
    }
    return {
        key: tally
        for method, estimates in found.items()
        for key, tally in _moments(method, dict(zip(PARAMETERS, estimates, strict=True))).items()
    }


def _moment_values(
    setting: Setting, results: Mapping[Any, Value], method: str
) -> dict[Cell, Value]:
    keys = [*product(PARAMETERS, MEASURES), ("Def",)]
    return {setting.cell(4, method, *key): results[method, *key] for key in keys}


def table_values(settings: Mapping[str, Setting], results: Results) -> dict[Cell, Value]:
    values: dict[Cell, Value] = {}
    for (name, setting), method in product(settings.items(), METHODS):
        own = results[name]
        values |= _moment_values(setting, own, method)
        for parameter in COEFFICIENTS:
            values[setting.cell(8, method, "length", parameter)] = (
                own[method, parameter, "variance"].root().times(2 * Z)
            )
        for table, parameter in enumerate(COEFFICIENTS, start=2):
            covered = own[method, parameter, "coverage"]
            values[setting.cell(8, method, "coverage %", parameter)] = covered.times(100)
            if setting.slant == 0.7:
                values[Cell(table, label(f"n={setting.n}", method), setting.counts)] = (
                    covered.mapped(lambda p: 1 - p, -1)
                )
    return values


def deviations(
    runner: Runner, settings: Mapping[str, Setting], replications: int
) -> list[Deviation]:
    """Each is tried on Tables 4 and 5, the means apart from the rest. The search covers 6 and 7."""
    chosen = {name: setting for name, setting in settings.items() if setting.slant in (0, 0.4)}
    results = runner.study("skew-normal slips", chosen, slipped_experiment, replications)
    described = {
        "ML": "g2 = f / F, with B doubled and the divisor n − 2.",
        "MML": "g2 = f / F, with the sign of c reversed and the divisor n − 2.",
    }
    found = []
    for method, table, means in product(METHODS, (4, 5), (True, False)):
        values = {
            cell: value
            for name, setting in chosen.items()
            for cell, value in _moment_values(setting, results[name], method).items()
            if cell.table == table and cell.column.endswith("mean") == means
        }
        scope = "means" if means else "variances and MSEs"
        found.append(
            Deviation(f"f/F, {method} {scope} of Table {table}", described[method], values)
        )
    return found


def no_effect(cell: Cell) -> float:
    if cell.table in (2, 3):
        return 0.05
    if cell.column.endswith("mean"):
        return PARAMETERS[cell.column.split(SEPARATOR)[0]][1]
    return 95.0 if "coverage" in cell.column else 0.0


def identities(settings: Mapping[str, Setting]) -> Iterator[Identity]:
    for setting, method in product(settings.values(), METHODS):
        for name, (_, truth) in PARAMETERS.items():
            mean, variance, mse = (setting.cell(4, method, name, measure) for measure in MEASURES)
            # The true number of replications is in doubt, so the divisor gets the most slack.
            yield (
                moments := Moments(truth, mean=mean, variance=variance, mse=mse, replications=100)
            )
            coverage, length = (setting.cell(8, method, k, name) for k in ("coverage %", "length"))
            yield from (
                Within(coverage, high=100),
                Covering(coverage, length, moments, certain=100),
            )
        parts = tuple(setting.cell(4, method, name, "MSE") for name in PARAMETERS)
        yield Sum(setting.cell(4, method, "Def"), parts, "Def is not the sum of the three MSEs")
