"""Tables 1 to 3, the deviations that bear on them, and the coverage of pivotal intervals."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtri

import replication as rp
from replication.audit.deviations import Deviation
from replication.audit.identities import Covariance, Covering, Identity, Moments, Within
from replication.audit.printed import Cell, label
from replication.papers.jfst.design import METHODS, TRUTH, Setting
from replication.simulation import measures
from replication.simulation.measures import Tally, Value
from replication.simulation.study import Results, Runner

RELABELLED, ACTUAL = "(2*10)", "(5*2,0*6,5*2)"


def experiment(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    """Keys are (table, column) for the paper's measures, and ("pivotal", column) for ours."""
    sample = rp.simulate("jfst", TRUTH | setting.shapes, setting.scheme, size, rng)
    tallies: dict[Any, Tally] = {}
    for name, method in METHODS.items():
        fit = rp.fit(sample, "jfst", method, fixed=setting.shapes)
        wald = fit.intervals("wald")
        pivotal = fit.intervals("pivotal", simulations=max(size, measures.LEAST_PIVOTS), seed=rng)
        for parameter, truth in TRUTH.items():
            estimates = fit.estimates[parameter]
            tallies[1, label(name, parameter, "mean")] = measures.mean(estimates)
            tallies[1, label(name, parameter, "MSE")] = measures.mse(estimates, truth)
            tallies[2, label(name, "simulated", f"var {parameter}")] = measures.variance(estimates)
            variances = fit.standard_errors[parameter] ** 2
            tallies[2, label(name, "information", f"var {parameter}")] = measures.mean(variances)
            for table, found in ((3, wald[parameter]), ("pivotal", pivotal[parameter])):
                tallies[table, label(name, parameter, "length")] = measures.mean(
                    found.upper - found.lower
                )
                tallies[table, label(name, parameter, "coverage")] = measures.coverage(
                    found.lower, found.upper, truth
                )
        tallies[2, label(name, "simulated", "cov")] = measures.covariance(
            fit.estimates["mu"], fit.estimates["sigma"]
        )
        tallies[2, label(name, "information", "cov")] = measures.mean(fit.covariance[:, 0, 1])
    return tallies


def table_values(results: Results) -> dict[Cell, Value]:
    return {
        Cell(table, row, column): value
        for row, values in results.items()
        for (table, column), value in values.items()
        if table != "pivotal"
    }


def root_mean_variance_lengths(values: Mapping[Cell, Value]) -> dict[Cell, Value]:
    """2 z sqrt(mean variance), in place of the mean of 2 z sqrt(variance)."""
    return {
        Cell(3, row, label(method, parameter, "length")): values[
            Cell(2, row, label(method, "information", f"var {parameter}"))
        ]
        .root()
        .times(2 * ndtri(0.975))
        for row in dict.fromkeys(cell.row for cell in values)
        for method in METHODS
        for parameter in TRUTH
    }


def deviations(
    runner: Runner, settings: Mapping[str, Setting], replications: int, ours: Mapping[Cell, Value]
) -> list[Deviation]:
    relabelled = {
        row: replace(setting, scheme=rp.Progressive.parse(ACTUAL))
        for row, setting in settings.items()
        if setting.scheme.notation == RELABELLED
    }
    other = table_values(runner.study("jfst other scheme", relabelled, experiment, replications))
    lengths = root_mean_variance_lengths(ours)
    return [
        Deviation(
            "root mean variance",
            "Table 3's lengths are 2 × 1.96 × √(mean variance), not the mean of the lengths.",
            {cell: value for cell, value in lengths.items() if cell.row not in relabelled},
        ),
        Deviation(
            "other scheme",
            f"The rows labelled {RELABELLED} were run with {ACTUAL}.",
            {cell: value for cell, value in other.items() if cell not in lengths},
        ),
        Deviation(
            "other scheme, root mean variance",
            "Both, for the lengths in those rows.",
            root_mean_variance_lengths(other),
        ),
    ]


def identities(settings: Mapping[str, Setting]) -> Iterator[Identity]:
    for row, setting in settings.items():
        for method in METHODS:
            for parameter, truth in TRUTH.items():
                moments = Moments(
                    truth,
                    mean=Cell(1, row, label(method, parameter, "mean")),
                    variance=Cell(2, row, label(method, "simulated", f"var {parameter}")),
                    mse=Cell(1, row, label(method, parameter, "MSE")),
                    replications=max(100_000 // setting.scheme.m, 1),
                )
                coverage, length = (
                    Cell(3, row, label(method, parameter, k)) for k in ("coverage", "length")
                )
                yield from (moments, Within(coverage, high=1), Covering(coverage, length, moments))
            for kind in ("simulated", "information"):
                cov, *variances = (
                    Cell(2, row, label(method, kind, k)) for k in ("cov", "var mu", "var sigma")
                )
                yield Covariance(cov, (variances[0], variances[1]))
