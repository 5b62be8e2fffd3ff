"""A prediction interval for how many survivors will fail."""

import numpy as np
from scipy import special

from replication.arrays import Floats

_SCORES = special.ndtri((np.arange(200) + 0.5) / 200)


def count_limits(survivors: Floats, share: Floats, limits: Floats, level: float) -> Floats:
    """Quantiles of a binomial count whose chance is as uncertain as its ``limits`` say.

    That chance's logit is given a normal law on each side of the estimate. Survivors whose
    chances differ vary less than a binomial count, so the limits err on the wide side.
    """
    centre, lower, upper = (special.logit(x.clip(1e-15, 1 - 1e-15)) for x in (share, *limits))
    reach = np.where(_SCORES < 0, (centre - lower)[:, None], (upper - centre)[:, None])
    chance = special.expit(centre[:, None] + reach * _SCORES / special.ndtri(0.5 + level / 2))
    trials = np.ceil(survivors - 1e-9)
    found = []
    for tail in (0.5 - level / 2, 0.5 + level / 2):
        # Bisection for the least count whose distribution function reaches the tail.
        short = np.full(len(trials), -1.0)
        enough = trials.copy()
        while (is_open := enough - short > 1).any():
            count = np.floor((short + enough) / 2)
            below = special.betainc((trials - count)[:, None], (count + 1)[:, None], 1 - chance)
            reaches = below.mean(axis=1) >= tail
            short = np.where(is_open & ~reaches, count, short)
            enough = np.where(is_open & reaches, count, enough)
        found.append(enough)
    return np.where(np.isnan(chance).any(axis=1), np.nan, found)
