"""Do the default intervals and the test of fit keep their promises?

``python -m benchmarks.coverage [kinds] [defaults] [test]`` compares the kinds of interval, sweeps
the defaults over families, schemes and quantities, and measures the size of the test.
"""

import sys
from collections import defaultdict
from typing import Any

import numpy as np

import replication as rp
from benchmarks.life_tests import MODELS, SCHEMES, Setting
from replication.estimators.intervals.cautions import cautions
from replication.estimators.intervals.kinds import default_kind, intervals
from replication.estimators.intervals.targets import (
    MeanTarget,
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
)
from replication.estimators.problem import Problem
from replication.simulation.measures import Tally

RUNNER = rp.Runner(seed=1)
REPLICATIONS, SIMULATIONS = 4_000, 999
# The sweep's first pass. What then looks doubtful is measured again, on fresh samples.
SCREENING, DOUBTFUL = 400, 0.92
KINDS = ("pivotal", "adjusted", "profile", "bootstrap", "log-wald", "wald")
PROMISE = 0.92
TESTED = ("weibull", "lognormal")
TESTED_SCHEMES = (
    *("10 of 20", "Type-I, half of 20", "random, 20", "random, 100"),
    *(
        "rounded, 30",
        "rounded, 100",
        "rounded, 300",
        "rounded and random, 100",
        "2 causes, 15 of 20",
    ),
)


def quantities(setting: Setting, problem: Problem) -> dict[str, tuple[Target, float]]:
    """Each target, with its true value."""
    truth, at = setting.truth, dict.fromkeys(problem.sample.covariate_names, 1.0)
    b10, median = (float(QuantileTarget(p, at).value(problem, truth)) for p in (0.1, 0.5))
    targets: dict[str, Target] = {name: ParameterTarget(name) for name in problem.free}
    targets |= {"B1 life": QuantileTarget(0.01, at), "B10 life": QuantileTarget(0.1, at)}
    targets |= {"mean life": MeanTarget(at), "reliability at B10": ReliabilityTarget(b10, at)}
    targets["reliability from B10 to B50"] = ReliabilityTarget(median, at, b10)
    return {name: (one, float(one.value(problem, truth))) for name, one in targets.items()}


def covers(fit: rp.Fit, target: Target, truth: float, kind: str, rng: Any) -> np.ndarray:
    (found,) = intervals(fit._problem, "ml", fit._estimate, [target], kind, 0.95, SIMULATIONS, rng)
    return np.where(np.isnan(found.lower), np.nan, (found.lower <= truth) & (truth <= found.upper))


def by_kind(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    fit = setting.fit(setting.run(rng, size))
    return {
        (name, kind): rp.measures.mean(covers(fit, *pair, kind, rng))
        for name, pair in quantities(setting, fit._problem).items()
        for kind in KINDS[setting.model != "weibull" :]
        if name in ("shape", "scale", "B10 life", "reliability at B10")
    }


def by_default(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    """Each sample gets the kind and the warnings that it would get alone."""
    batch, tallies = setting.run(rng, size), {}
    alone = [setting.fit(batch[row]) for row in range(size)]
    usable = [(row, fit) for row, fit in enumerate(alone) if fit.status != "no_estimate"]
    is_doubted = {row: any("cover less" in w for w in fit.warnings) for row, fit in usable}
    for name, (target, truth) in quantities(setting, alone[0]._problem).items():
        groups, (covered, warned) = defaultdict(list), np.full((2, size), np.nan)
        for row, fit in usable:
            kind = default_kind(fit._problem, "ml", [target])
            groups[kind].append(row)
            warned[row] = is_doubted[row] or bool(
                cautions(fit._problem, fit._estimate, target, kind)
            )
        for kind, rows in groups.items():
            covered[rows] = covers(
                setting.fit(batch.take(np.array(rows))), target, truth, kind, rng
            )
        tallies[name, "covers"] = rp.measures.mean(covered)
        tallies[name, "warns"] = rp.measures.mean(warned)
        tallies[name, "either"] = rp.measures.mean(np.maximum(covered, warned))
    return tallies


def rejections(setting: Setting, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    """Each test is tidied as a user's file would be, without the batch's empty rows."""
    batch = setting.run(rng, size)
    p = np.array(
        [setting.fit(_tidied(batch[i])).goodness_of_fit(99, rng).p_value for i in range(size)]
    )
    return {"size": rp.measures.mean(np.where(np.isnan(p), np.nan, p <= 0.05))}


def _tidied(sample: rp.Sample) -> rp.Sample:
    if sample.scheme is not None:
        return sample
    return rp.Sample.from_rows(sample.failed.time[0], sample.failed.count.ravel())


def compare_kinds() -> None:
    cells = {name: Setting(name, "10 of 20") for name in ("weibull", "gamma")}
    for model, found in RUNNER.study("kinds", cells, by_kind, REPLICATIONS, 250).items():
        for name in dict.fromkeys(name for name, _ in found):
            row = [
                f"{100 * found[name, k].value:.1f}" if (name, k) in found else "–" for k in KINDS
            ]
            print(f"| {model}, {name} | {' | '.join(row)} |")


def sweep_defaults() -> None:
    settings = [Setting(model, scheme) for model in MODELS for scheme in SCHEMES]
    cells = {str(setting): setting for setting in settings if setting.is_possible}
    results = RUNNER.study("screening", cells, by_default, SCREENING, 200)
    again = {
        label: cells[label]
        for label, found in results.items()
        if any(value.value < DOUBTFUL for key, value in found.items() if key[1] == "either")
    }
    results |= RUNNER.study("defaults", again, by_default, REPLICATIONS // 2, 250)
    rows = [
        (*(found[name, measure].value for measure in ("either", "covers", "warns")), label, name)
        for label, found in results.items()
        for name in dict.fromkeys(name for name, _ in found)
    ]
    broken = sum(row[0] < PROMISE for row in rows)
    print(f"{len(cells)} settings, {len(rows)} quantities; {broken} cover or warn below {PROMISE}.")
    for title, order in (("covers or warns", 0), ("covers", 1)):
        print(f"The worst by how often it {title}. Covers, warns:")
        for _, covered, warned, label, name in sorted(rows, key=lambda row: row[order])[:15]:
            print(f"| {label} | {name} | {100 * covered:.1f} | {100 * warned:.0f} |")


def measure_size() -> None:
    cells = {str(s): s for s in (Setting(m, scheme) for m in TESTED for scheme in TESTED_SCHEMES)}
    for label, found in RUNNER.study("size", cells, rejections, REPLICATIONS // 2, 100).items():
        print(f"| {label} | {100 * found['size'].value:.1f} |")


if __name__ == "__main__":
    parts = {"kinds": compare_kinds, "defaults": sweep_defaults, "test": measure_size}
    for part in sys.argv[1:] or parts:
        parts[part]()
