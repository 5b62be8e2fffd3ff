"""A prediction interval for how many survivors will fail.

The count is taken to be binomial, with a chance that is as uncertain as its own interval says:
that chance's logit is given half a normal law on each side of the estimate, just wide enough to put
(1 - level) / 2 beyond that side's limit. The limits of the count are quantiles of this mixture.
Survivors whose chances differ vary less than a binomial count, so the limits err on the wide side.
"""

import numpy as np
from scipy import special

from replication.arrays import Floats

# The mixture is an average over these equally likely scores of a standard normal law.
NORMAL_SCORES = special.ndtri((np.arange(200) + 0.5) / 200)
# A chance is kept this far from 0 and 1, so that its logit is finite.
LEAST_CHANCE = 1e-15
# A weighted number of survivors is rounded up, unless it passes a whole number by less than this.
COUNT_TOLERANCE = 1e-9


def count_limits(
    survivors: Floats, chance: Floats, lower: Floats, upper: Floats, level: float
) -> Floats:
    """Return the limits (2, replications) of the number of survivors that fail.

    ``chance`` estimates the share that fails, and ``lower`` and ``upper`` are its limits at this
    ``level``. All run over the replications. The result is NaN where any of them is.
    """
    centre = _logit(chance)[:, None]
    below = centre - _logit(lower)[:, None]
    above = _logit(upper)[:, None] - centre
    half_width = np.where(NORMAL_SCORES < 0, below, above)
    chances = special.expit(centre + half_width * NORMAL_SCORES / special.ndtri(0.5 + level / 2))
    trials = np.ceil(survivors - COUNT_TOLERANCE)
    fewest = _mixture_quantile(trials, chances, 0.5 - level / 2)
    most = _mixture_quantile(trials, chances, 0.5 + level / 2)
    return np.where(np.isnan(chances).any(axis=1), np.nan, [fewest, most])


def _logit(chance: Floats) -> Floats:
    """Return the log odds, which are kept finite at 0 and 1."""
    return special.logit(chance.clip(LEAST_CHANCE, 1 - LEAST_CHANCE))


def _mixture_quantile(trials: Floats, chances: Floats, share: float) -> Floats:
    """Bisect for the least count at which the mixture's distribution function reaches ``share``.

    Each replication mixes binomial laws with the ``chances`` in its row.
    """
    too_few = np.full(len(trials), -1.0)
    enough = trials.copy()
    while True:
        is_open = enough - too_few > 1
        if not is_open.any():
            return enough
        count = np.floor((too_few + enough) / 2)
        binomial_cdf = special.betainc((trials - count)[:, None], (count + 1)[:, None], 1 - chances)
        reaches = binomial_cdf.mean(axis=1) >= share
        too_few = np.where(is_open & ~reaches, count, too_few)
        enough = np.where(is_open & reaches, count, enough)
