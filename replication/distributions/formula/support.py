"""The ranges of time that a formula can describe, and its tails as integrals of its density.

Each range is mapped onto the whole line, by log, logit or arcsinh. A time's image is called its
position, x. Searches and integrals are made in x, where there are no ends to respect.

A tail is integrated by Gauss-Laguerre quadrature, which is exact for an exponential decay. The
nodes are scaled by the rate at which the density of x decays where the tail begins.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, logsumexp, roots_laguerre

from replication.arrays import Floats

# Positions stay within plus or minus this, a little short of where exp overflows.
MAX_POSITION = 690.0
# The two tails, as the directions in which they run.
UPPER = 1
LOWER = -1

_NODES, _WEIGHTS = roots_laguerre(32)
# The step in x of the difference that measures the rate of decay.
_DECAY_STEP = 1e-4


@dataclass(frozen=True)
class Support:
    """The times from ``start`` to ``end``, and a map between them and the whole line."""

    start: float
    end: float
    time: Callable[[Floats], Floats]  # at a position
    position: Callable[[Floats], Floats]  # of a time
    log_slope: Callable[[Floats], Floats]  # log(d time / d position), at a position

    def log_tail(self, logpdf: Callable[[Floats], Floats], time: Floats, side: int) -> Floats:
        """Return the log probability beyond each time, on the side `UPPER` or `LOWER`.

        ``time`` has shape (k, 1), and the result (k,). The times must lie well within the tail.
        """

        def log_density(x: Floats) -> Floats:
            """Return the log density of the position, with -inf where the formula gives NaN."""
            values = logpdf(self.time(x)) + self.log_slope(x)
            return np.nan_to_num(values, nan=-np.inf, neginf=-np.inf)

        x = self.position(time)
        decay = (log_density(x) - log_density(x + side * _DECAY_STEP)) / _DECAY_STEP
        # Adding the nodes undoes the factor exp(-node) that the weights include.
        log_terms = log_density(x + side * _NODES / decay) + _NODES
        return logsumexp(log_terms, axis=1, b=_WEIGHTS) - np.log(decay[:, 0])


def _log_slope_of_expit(x: Floats) -> Floats:
    """Return log(p (1 - p)), where p = expit(x)."""
    return -np.logaddexp(0, x) - np.logaddexp(0, -x)


def _log_slope_of_sinh(x: Floats) -> Floats:
    """Return log(cosh(x))."""
    return np.log(np.cosh(x))


POSITIVE = Support(0, np.inf, time=np.exp, position=np.log, log_slope=np.positive)
UNIT = Support(0, 1, time=expit, position=logit, log_slope=_log_slope_of_expit)
LINE = Support(-np.inf, np.inf, time=np.sinh, position=np.arcsinh, log_slope=_log_slope_of_sinh)
