"""The coverage of each kind of interval, which is why the default prefers them in its order."""

from typing import Any

import numpy as np

import replication as rp
from replication.distributions import get_distribution
from replication.simulation import measures
from replication.simulation.study import Runner

REPLICATIONS, SIMULATIONS = 4_000, 999
KINDS = ("pivotal", "profile", "bootstrap", "log-wald", "wald")
SCHEME = rp.Progressive.type2(20, 10)
TRUTH = {"shape": 2.0, "scale": 1.0}


def experiment(distribution: str, rng: np.random.Generator, size: int) -> dict[Any, measures.Tally]:
    fit = rp.fit(rp.simulate(distribution, TRUTH, SCHEME, size, rng), distribution)
    b10 = float(get_distribution(distribution).quantile(np.array(0.1), TRUTH))
    tallies = {}
    for kind in KINDS[distribution != "weibull" :]:
        how: dict[str, Any] = {"kind": kind, "simulations": SIMULATIONS, "seed": rng}
        found = fit.intervals(**how) | {
            "B10 life": fit.quantile(0.1, **how),
            "reliability at B10": fit.reliability(b10, **how),
        }
        for name, truth in (TRUTH | {"B10 life": b10, "reliability at B10": 0.9}).items():
            tallies[name, kind] = measures.coverage(found[name].lower, found[name].upper, truth)
    return tallies


def main() -> None:
    results = Runner(1).study(
        "coverage",
        {name: name for name in ("weibull", "gamma")},
        experiment,
        REPLICATIONS,
        chunk=100,
    )
    for distribution, found in results.items():
        for name in dict.fromkeys(name for name, _ in found):
            cells = [
                f"{100 * found[name, kind].value:.1f}" if (name, kind) in found else "–"
                for kind in KINDS
            ]
            print(f"| {distribution}, {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
