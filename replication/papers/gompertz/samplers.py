"""Importance sampling of the posterior: the paper's proposal, and one that follows the data."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import softmax

from replication.arrays import Floats
from replication.estimators.loss import Loss
from replication.estimators.posterior import Posterior
from replication.papers.gompertz.design import CAUSES, LOSSES, PRIOR_1, Setting
from replication.report.text import Html, table
from replication.simulation.study import Runner

DRAWS = 10_000
MOST_SAMPLES = 40  # for each scheme
PROPOSALS = ("The paper's", "Fitted")
TAIL_DEGREES = 4


@dataclass(frozen=True)
class WeightedDraws:
    """Arrays are (replications, draws). Both causes share one weight, as in the paper."""

    draws: dict[str, Floats]
    weights: Floats

    @property
    def effective_size(self) -> Floats:
        return 1 / np.vecdot(self.weights, self.weights)

    def estimate(self, name: str, loss: Loss) -> Floats:
        terms = np.where(
            self.weights > 0, np.exp(np.minimum(loss.log_integrand(self.draws[name]), 700)), 0
        )
        return loss.estimate(np.log(np.vecdot(self.weights, terms)))

    def interval(self, name: str, level: float, shortest: bool = False) -> Floats:
        """Equal-tailed, or the shortest among 21 ways to share out the excluded probability."""
        below = (1 - level) * (np.linspace(0, 1, 21) if shortest else np.array([0.5]))
        shares = np.minimum([below, below + level], 1)
        ends = np.quantile(
            self.draws[name], shares, axis=1, weights=self.weights, method="inverted_cdf"
        )
        return ends[:, (ends[1] - ends[0]).argmin(axis=0), np.arange(len(self.weights))].T


def importance_sample(
    posteriors: dict[str, Posterior], fitted: bool, rng: np.random.Generator, size: int = DRAWS
) -> WeightedDraws:
    """The paper draws beta from Gamma(m + c, d), which ignores the times. Weights are corrected."""
    draws: dict[str, Floats] = {}
    log_weights = np.zeros(1)
    for cause, posterior in posteriors.items():
        kernel, shape = posterior.kernel, (len(posterior.weights), size)
        if fitted:
            logs = np.log(posterior.beta)
            centre = np.vecdot(posterior.weights, logs)[:, None]
            spread = np.sqrt(np.vecdot(posterior.weights, (logs - centre) ** 2))[:, None]
            t = rng.standard_t(TAIL_DEGREES, shape)
            beta = np.exp(np.clip(centre + spread * t, -300, 300))
            log_proposal = -(TAIL_DEGREES + 1) / 2 * np.log1p(t**2 / TAIL_DEGREES)
        else:
            beta = rng.standard_gamma(kernel.beta_shape, shape) / kernel.priors.beta_rate
            log_proposal = kernel.beta_shape * np.log(beta) - kernel.priors.beta_rate * beta
        log_rate = kernel.log_alpha_rate(beta)
        log_weights = log_weights + kernel.log_density(beta, log_rate) - log_proposal
        alpha = rng.standard_gamma(kernel.alpha_shape, shape) * np.exp(-log_rate)
        draws |= {f"alpha{cause}": np.maximum(alpha, 1e-300), f"beta{cause}": beta}
    return WeightedDraws(draws, softmax(log_weights, axis=1))


def trial(task: tuple[Setting, int], rng: np.random.Generator) -> dict[str, Floats]:
    """For each proposal and sample: the effective size, and the worst relative error against
    quadrature in beta1's five estimates and in its equal-tailed interval's length.
    """
    setting, size = task
    sample = setting.simulate(rng, size)
    posteriors = {
        cause: Posterior(sample.for_cause(cause), PRIOR_1, list(LOSSES.values()))
        for cause in CAUSES
    }
    exact = [posteriors["1"].estimate("beta", loss) for loss in LOSSES.values()]
    length = np.diff(posteriors["1"].interval("beta", 0.95))[:, 0]
    found = {}
    for fitted, name in enumerate(PROPOSALS):
        drawn = importance_sample(posteriors, bool(fitted), rng)
        errors = np.abs(
            np.divide([drawn.estimate("beta1", loss) for loss in LOSSES.values()], exact) - 1
        )
        found[name] = np.stack(
            [
                drawn.effective_size,
                errors.max(axis=0),
                np.diff(drawn.interval("beta1", 0.95))[:, 0] / length,
            ]
        )
    return found


def run_trials(
    runner: Runner, settings: dict[str, Setting], replications: int
) -> dict[int, dict[str, Floats]]:
    """The medians of `trial`, pooled over the schemes with the same number of failures."""
    size = samples_per_scheme(replications)
    results = runner.each(
        "gompertz samplers", {name: (s, size) for name, s in settings.items()}, trial
    )
    return {
        m: {
            proposal: np.median(
                np.hstack([results[n][proposal] for n, s in settings.items() if s.scheme.m == m]),
                axis=1,
            )
            for proposal in PROPOSALS
        }
        for m in sorted({setting.scheme.m for setting in settings.values()})
    }


def samples_per_scheme(replications: int) -> int:
    return int(np.clip(replications // 250, 2, MOST_SAMPLES))


def trial_table(trials: dict[int, dict[str, Floats]]) -> Html:
    rows = [
        [
            proposal,
            m,
            f"{trials[m][proposal][0]:,.0f}",
            f"{trials[m][proposal][1]:.0%}",
            f"{trials[m][proposal][2]:.2f}",
        ]
        for proposal, m in product(PROPOSALS, trials)
    ]
    return table(
        ["Proposal", "m", "Effective size", "Error in estimates", "Length / true length"], rows
    )
