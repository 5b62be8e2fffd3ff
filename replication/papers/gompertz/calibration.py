"""Simulation-based calibration: a truth drawn from the prior has a uniform posterior rank.

Each replication draws the four parameters from Prior 1, simulates a test from them, and notes the
tenth of the posterior in which each true value falls. If the generator and the posterior are both
right, every tenth is equally likely.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.special import chdtrc

import replication as rp
from replication.arrays import Floats
from replication.distributions import get_distribution
from replication.distributions.generate import draw_sample
from replication.estimators.methods.bayes.gompertz_kernel import GammaPriors
from replication.estimators.methods.bayes.gompertz_posterior import GompertzPosterior
from replication.papers.gompertz.design import PARAMETERS, PRIOR_1, SYMBOLS
from replication.simulation import measures
from replication.simulation.measures import Tally
from replication.simulation.study import Runner

BINS = 10
LEAST_TESTS = 10
SCHEME = rp.Progressive.parse("(4,0*8,16)")
CAUSE_LABELS = ("1", "2")
PRIOR = GammaPriors(*PRIOR_1)


def _draw_truth(rng: np.random.Generator, size: int) -> dict[str, Floats]:
    """Return draws from the prior, with shape (size, 1), under the library's names."""
    shapes = {"alpha": PRIOR.alpha_shape, "beta": PRIOR.beta_shape}
    rates = {"alpha": PRIOR.alpha_rate, "beta": PRIOR.beta_rate}
    return {
        f"{symbol}[{cause}]": rng.standard_gamma(shapes[symbol], (size, 1)) / rates[symbol]
        for symbol, cause in product(SYMBOLS, CAUSE_LABELS)
    }


def experiment(scheme: rp.Progressive, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    """Return the share of the tests with the truth in each bin, under the keys (parameter, bin)."""
    truth = _draw_truth(rng, size)
    sample = draw_sample(get_distribution("gompertz"), truth, CAUSE_LABELS, scheme, rng, size)
    edges = np.tile(np.arange(1, BINS) / BINS, (size, 1))
    tallies: dict[Any, Tally] = {}
    for cause in CAUSE_LABELS:
        posterior = GompertzPosterior(sample.for_cause(cause), PRIOR)
        for symbol in SYMBOLS:
            deciles = posterior.quantile(symbol, edges)
            ranks = (deciles < truth[f"{symbol}[{cause}]"]).sum(axis=1)
            for rank in range(BINS):
                tallies[f"{symbol}{cause}", rank] = measures.mean(ranks == rank)
    return tallies


@dataclass(frozen=True)
class Calibration:
    """How often each parameter's true value fell in each tenth of its posterior."""

    size: int  # the number of tests
    shares: dict[str, Floats]  # for each parameter, with shape (BINS,)

    @classmethod
    def simulate(cls, runner: Runner, replications: int) -> "Calibration":
        """Run the check with half of the chapter's replications."""
        size = max(replications // 2, LEAST_TESTS)
        results = runner.study("gompertz calibration", {"": SCHEME}, experiment, size, chunk=1_000)
        (row,) = results.values()
        shares = {}
        for parameter in PARAMETERS:
            shares[parameter] = np.array([row[parameter, rank].value for rank in range(BINS)])
        return cls(size, shares)

    def p_value(self, parameter: str) -> float:
        """Return the p-value of Pearson's χ² test that all the bins are equally likely."""
        departures = self.shares[parameter] - 1 / BINS
        statistic = self.size * BINS * (departures**2).sum()
        return chdtrc(BINS - 1, statistic)
