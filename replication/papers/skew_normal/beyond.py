"""Intervals from one sample, an unknown lambda, and a real accelerated life test."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np

import replication as rp
from replication.datasets import CAPACITORS
from replication.papers.skew_normal.design import PARAMETERS, Setting
from replication.report.text import Html, table
from replication.simulation import measures
from replication.simulation.measures import Tally
from replication.simulation.study import Results, Runner

KINDS = ("wald", "pivotal")
SETTINGS = {
    s.name: s for s in (Setting(slant, n, (3, 3)) for slant in (0, 1, -3) for n in (10, 20))
}
PIVOTS = 4_999
UNKNOWN_SLANT = Setting(3, 15, (0, 0))


def coverages(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    fit = rp.fit(setting.simulate(rng, size), "skewnormal", fixed=setting.fixed)
    found = {
        kind: fit.intervals(kind, simulations=max(size, measures.LEAST_PIVOTS), seed=rng)
        for kind in KINDS
    }
    return {
        (kind, name): measures.coverage(found[kind][own].lower, found[kind][own].upper, truth)
        for kind, (name, (own, truth)) in product(KINDS, PARAMETERS.items())
    }


def run_coverage(runner: Runner, replications: int) -> Results:
    results = runner.study("skew-normal intervals", SETTINGS, coverages, replications)
    for own, name in product(results.values(), PARAMETERS):
        own["pivotal", name] = measures.with_pivot_error(own["pivotal", name])
    return results


def coverage_table(results: Results) -> Html:
    keys = list(product(KINDS, PARAMETERS))
    rows = [
        [f"{s.slant:g}", s.n, *(results[name][key] for key in keys)] for name, s in SETTINGS.items()
    ]
    return table(["lambda", "n", *(f"{kind.capitalize()}, {name}" for kind, name in keys)], rows)


def _runs_off(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    messages = rp.fit(setting.simulate(rng, size), "skewnormal").message.astype(str)
    return {"infinite": measures.mean(np.strings.find(messages, "infinity") >= 0)}


def share_infinite(runner: Runner, replications: int) -> measures.Value:
    """How often the likelihood is highest at lambda = ±∞."""
    size = max(replications // 50, 2)
    return runner.study("skew-normal lambda", {"": UNKNOWN_SLANT}, _runs_off, size, chunk=100)[""][
        "infinite"
    ]


@cache
def capacitors(log_time: bool) -> rp.Sample:
    """With an inverse power law in voltage. The skew-normal model is for log hours."""
    time, status, temperature, voltage = np.loadtxt(CAPACITORS.path, delimiter=",", skiprows=1).T
    covariates = {"temperature": temperature, "log_voltage": np.log(voltage)}
    return rp.Sample.from_rows(np.log(time) if log_time else time, status, covariates=covariates)


def capacitor_table() -> Html:
    hours, logs = capacitors(log_time=False), capacitors(log_time=True)
    fits = {"Weibull": rp.fit(hours, "weibull"), "log-normal": rp.fit(hours, "lognormal")}
    fits |= {
        f"skew-normal, lambda = {x}": rp.fit(logs, "skewnormal", fixed={"lambda": x})
        for x in (-3, 3)
    }
    rows = []
    for name, fit in fits.items():
        power, on_logs = fit.intervals(simulations=PIVOTS)["log_voltage"], fit.sample is logs
        median = fit.quantile(
            0.5, at={"temperature": 170, "log_voltage": np.log(150)}, simulations=PIVOTS
        )
        life = [np.exp(x) if on_logs else x for x in (median.estimate, median.lower, median.upper)]
        # Log hours and hours differ by a Jacobian, without which likelihoods cannot be compared.
        loglik = fit.loglik - on_logs * logs.times.sum()
        rows.append(
            [
                name,
                f"{loglik:.2f}",
                f"{power.estimate:.2f} ({power.lower:.2f}, {power.upper:.2f})",
                "{:,.0f} ({:,.0f}, {:,.0f})".format(*life),
            ]
        )
    return table(["Errors", "Log-lik.", "Power of voltage", "Median hours at 150 V, 170 °C"], rows)
