"""Tables 3 to 10, and what can be said of ML in place of moments that do not exist."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

import replication as rp
from replication.arrays import Mask
from replication.audit.deviations import Deviation
from replication.audit.identities import Ascending, Covering, Identity, Moments, Within
from replication.audit.printed import Cell, label
from replication.audit.verdicts import Undefined
from replication.estimators.posterior import Posterior
from replication.papers.gompertz.design import CAUSES, LOSSES, PRIOR_1, TRUTH, Setting
from replication.simulation import measures
from replication.simulation.measures import Tally, Value
from replication.simulation.study import Results, Runner

CHUNK = 2_500
MEASURES = ("bias", "MSE", "length", "coverage")
THRESHOLDS = np.geomspace(1, 300, 6)
INFINITE = Undefined("the ML estimate has an infinite mean, even where it exists")
IMPROPER = Undefined("the posterior under Prior 0 is improper")
OTHER_TRUTH = {"alpha1": 0.5, "alpha2": 0.6, "beta1": 1.0, "beta2": 0.3}


def ml_exists(sample: rp.Sample) -> Mask:
    """The chapter's condition, for the sample of one cause."""
    first, second = (
        sample.failed.total(sample.failed.time**k) + sample.right.total(sample.right.time**k)
        for k in (1, 2)
    )
    failures, total = sample.failed.units, sample.failed.total(sample.failed.time)
    return (failures * second / (2 * first) < total) & (
        total < failures * sample.failed.time[:, -1]
    )


def experiment(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    whole, both = setting.simulate(rng, size), np.ones(size, dtype=bool)
    tallies: dict[Any, Tally] = {}
    for cause in CAUSES:
        sample = whole.for_cause(cause)
        ml, exists = rp.fit(sample, "gompertz"), ml_exists(sample)
        both &= exists
        tallies["exists", cause] = measures.mean(exists)
        too_small = np.strings.find(ml.message.astype(str), "too small to represent") >= 0
        tallies["too small", cause] = measures.mean(too_small & exists)
        tallies["disagrees", cause] = measures.mean(((ml.status == "ok") | too_small) != exists)
        tallies["hazard form", cause] = measures.mean(
            rp.fit(sample, "gompertz-hazard").status != "no_estimate"
        )
        posterior = Posterior(sample, PRIOR_1, list(LOSSES.values()))
        intervals = {kind: ml.intervals(kind) for kind in ("wald", "log-wald")}
        for own in ("alpha", "beta"):
            name, truth = own + cause, setting.truth[own + cause]
            error, wald = ml.estimates[own] - truth, intervals["wald"][own]
            for kind, found in intervals.items():
                tallies[name, kind] = measures.coverage(found[own].lower, found[own].upper, truth)
            tallies[name, "median bias"] = measures.median(error)
            tallies[name, "median error"] = measures.median(np.abs(error))
            tallies[name, "median length"] = measures.median(wald.upper - wald.lower)
            tallies |= {
                (name, "above", x): measures.mean(np.heaviside(ml.estimates[own] - x, 0))
                for x in THRESHOLDS
            }
            for loss_name, loss in LOSSES.items():
                estimates = posterior.estimate(own, loss)
                tallies[name, loss_name, "bias"] = measures.bias(estimates, truth)
                tallies[name, loss_name, "MSE"] = measures.mse(estimates, truth)
                if loss_name == "squared":
                    tallies[name, "Bayes closer"] = measures.mean(
                        np.heaviside(np.abs(error) - np.abs(estimates - truth), 0)
                    )
            lower, upper = posterior.interval(own, 0.95).T
            tallies[name, "length"], tallies[name, "coverage"] = (
                measures.mean(upper - lower),
                measures.coverage(lower, upper, truth),
            )
            tallies[name, "Bayes shorter"] = measures.mean(
                np.heaviside(wald.upper - wald.lower - (upper - lower), 0)
            )
    return tallies | {("exists", "both"): measures.mean(both)}


def table_values(
    settings: Mapping[str, Setting], results: Results
) -> dict[Cell, Value | Undefined]:
    values: dict[Cell, Value | Undefined] = {}
    for (row, setting), name, measure in product(settings.items(), TRUTH, MEASURES):
        own = results[row]
        values[setting.cell(name, measure, "ML")] = (
            own[name, "wald"] if measure == "coverage" else INFINITE
        )
        for loss in LOSSES:
            values[setting.cell(name, measure, label(loss, "prior 0"))] = IMPROPER
            # A credible interval does not depend on the loss.
            key = (name, measure) if measure in ("length", "coverage") else (name, loss, measure)
            values[setting.cell(name, measure, label(loss, "prior 1"))] = own[key]
    return values


def deviations(
    runner: Runner, settings: Mapping[str, Setting], replications: int
) -> list[Deviation]:
    """Run at a tenth of the size, which widens its tolerance and so can only flatter it."""
    other = {
        name: replace(s, truth=OTHER_TRUTH) for name, s in settings.items() if s.truth == TRUTH
    }
    results = runner.study(
        "gompertz other truth", other, experiment, max(replications // 10, 2), CHUNK
    )
    values = {
        cell: value
        for cell, value in table_values(other, results).items()
        if isinstance(value, Value)
    }
    truth = ", ".join(f"{name} = {value:g}" for name, value in OTHER_TRUTH.items())
    return [Deviation("other true values", f"The tables were made with {truth}.", values)]


def moments_of(setting: Setting, name: str, column: str) -> Moments:
    bias, mse = (setting.cell(name, measure, column) for measure in ("bias", "MSE"))
    return Moments(TRUTH[name], bias=bias, mse=mse, limits=(0, np.inf))


def covering(setting: Setting, name: str, column: str) -> Covering:
    coverage, length = (setting.cell(name, measure, column) for measure in ("coverage", "length"))
    return Covering(coverage, length, moments_of(setting, name, column))


BAYES_COLUMNS = [label(loss, f"prior {prior}") for loss, prior in product(LOSSES, (0, 1))]
JENSEN = "the estimates are not in the order that Jensen's inequality forces on these losses"
_CHAINS = (("entropy 0.5", "entropy -0.5", "squared", "LINEX -0.5"), ("LINEX 0.5", "squared"))


def identities(settings: Mapping[str, Setting]) -> Iterator[Identity]:
    for setting, name in product(settings.values(), TRUTH):
        for column in ("ML", *BAYES_COLUMNS):
            yield moments_of(setting, name, column)
            yield Within(setting.cell(name, "coverage", column), high=1)
        yield covering(setting, name, "ML")
        for prior, chain in product((0, 1), _CHAINS):
            yield Ascending(
                tuple(setting.cell(name, "bias", label(loss, f"prior {prior}")) for loss in chain),
                JENSEN,
            )
