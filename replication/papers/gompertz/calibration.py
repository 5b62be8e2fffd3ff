"""Simulation-based calibration: a truth drawn from the prior has a uniform posterior rank."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.special import chdtrc

import replication as rp
from replication.distributions import get_distribution
from replication.distributions.generate import draw_sample
from replication.estimators.methods.bayes.gompertz_kernel import GammaPriors
from replication.estimators.methods.bayes.gompertz_posterior import GompertzPosterior
from replication.papers.gompertz import TABLES
from replication.papers.gompertz.design import PRIOR_1
from replication.simulation import measures
from replication.simulation.measures import Tally
from replication.simulation.study import Runner

BINS = 10
SCHEME = rp.Progressive.parse("(4,0*8,16)")
PRIOR = GammaPriors(*PRIOR_1)


def experiment(scheme: rp.Progressive, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    truth = {
        f"{own}[{cause}]": rng.standard_gamma(PRIOR.alpha_shape, (size, 1)) / PRIOR.alpha_rate
        for own, cause in product(("alpha", "beta"), "12")
    }
    sample = draw_sample(get_distribution("gompertz"), truth, ("1", "2"), scheme, rng, size)
    tallies: dict[Any, Tally] = {}
    for cause in "12":
        posterior = GompertzPosterior(sample.for_cause(cause), PRIOR)
        for own in ("alpha", "beta"):
            deciles = posterior.quantile(own, np.tile(np.arange(1, BINS) / BINS, (size, 1)))
            rank = (deciles < truth[f"{own}[{cause}]"]).sum(axis=1)
            tallies |= {(own + cause, k): measures.mean(rank == k) for k in range(BINS)}
    return tallies


@dataclass(frozen=True)
class Calibration:
    size: int
    shares: dict[str, np.ndarray]

    @classmethod
    def simulate(cls, runner: Runner, replications: int) -> "Calibration":
        size = max(replications // 2, 10)
        found = runner.study("gompertz calibration", {"": SCHEME}, experiment, size, chunk=1_000)
        shares = {
            name: np.array([found[""][name, k].value for k in range(BINS)]) for name in TABLES
        }
        return cls(size, shares)

    def p_value(self, name: str) -> float:
        return chdtrc(BINS - 1, self.size * BINS * ((self.shares[name] - 1 / BINS) ** 2).sum())
