"""Simulation-based calibration: a truth drawn from the prior has a uniform posterior rank."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.special import chdtrc

import replication as rp
from replication.distributions import get_distribution
from replication.distributions.generate import draw_sample
from replication.estimators.posterior import Posterior
from replication.papers.gompertz.design import CAUSES, PRIOR_1, TABLE_2, TRUTH, in_library
from replication.simulation import measures
from replication.simulation.measures import Tally, Value
from replication.simulation.study import Runner

BINS = 10
SCHEME = 4  # of Table 2
# The search for a highest-density interval is slow, so it gets this share of the samples.
HPD_SHARE = 5


def experiment(scheme: rp.Progressive, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    truth = {
        in_library(name): rng.standard_gamma(PRIOR_1.alpha_shape, (size, 1)) / PRIOR_1.alpha_rate
        for name in TRUTH
    }
    sample = draw_sample(get_distribution("gompertz"), truth, CAUSES, scheme, rng, size)
    tallies: dict[Any, Tally] = {}
    few = slice(max(size // HPD_SHARE, 1))
    for cause in CAUSES:
        posterior = Posterior(sample.for_cause(cause), PRIOR_1)
        smaller = Posterior(sample.take(few).for_cause(cause), PRIOR_1)
        for own in ("alpha", "beta"):
            actual = truth[in_library(own + cause)]
            rank = (
                posterior.quantile(own, np.tile(np.arange(1, BINS) / BINS, (size, 1))) < actual
            ).sum(axis=1)
            tallies |= {(own + cause, k): measures.mean(rank == k) for k in range(BINS)}
            lower, upper = smaller.interval(own, 0.95, shortest=True).T
            tallies[own + cause, "hpd"] = measures.coverage(lower, upper, actual[few, 0])
    return tallies


@dataclass(frozen=True)
class Calibration:
    size: int
    shares: dict[str, np.ndarray]
    hpd_coverage: dict[str, Value]

    @classmethod
    def simulate(cls, runner: Runner, replications: int) -> "Calibration":
        size, scheme = max(replications // 5, 10), rp.Progressive.parse(TABLE_2[SCHEME - 1][1])
        found = runner.study("gompertz calibration", {"": scheme}, experiment, size, chunk=1_000)[
            ""
        ]
        shares = np.reshape([found[key].value for key in product(TRUTH, range(BINS))], (-1, BINS))
        return cls(
            size,
            dict(zip(TRUTH, shares, strict=True)),
            {name: found[name, "hpd"] for name in TRUTH},
        )

    def p_value(self, name: str) -> float:
        return chdtrc(BINS - 1, self.size * BINS * ((self.shares[name] - 1 / BINS) ** 2).sum())
