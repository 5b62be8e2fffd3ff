"""The times that a formula describes, and its tails as integrals of its density."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, logsumexp, roots_laguerre

from replication.arrays import Floats

_NODES, _WEIGHTS = roots_laguerre(32)


@dataclass(frozen=True)
class Support:
    """The times that can occur, and a map onto them from -700 to 700."""

    start: float
    end: float
    time: Callable[[Floats], Floats]
    place: Callable[[Floats], Floats]
    log_slope: Callable[[Floats], Floats]

    def log_tail(self, logpdf: Callable[[Floats], Floats], time: Floats, side: int) -> Floats:
        """The mass after (``side`` 1) or before (-1) a column of times that lie well in a tail."""

        def height(x: Floats) -> Floats:
            return np.nan_to_num(
                logpdf(self.time(x)) + self.log_slope(x), nan=-np.inf, neginf=-np.inf
            )

        x = self.place(time)
        decay = (height(x) - height(x + side * 1e-4)) / 1e-4
        heights = height(x + side * _NODES / decay) + _NODES
        return logsumexp(heights, axis=1, b=_WEIGHTS) - np.log(decay[:, 0])


POSITIVE = Support(0, np.inf, np.exp, np.log, np.positive)
UNIT = Support(0, 1, expit, logit, lambda x: -np.logaddexp(0, x) - np.logaddexp(0, -x))
LINE = Support(-np.inf, np.inf, np.sinh, np.arcsinh, lambda x: np.log(np.cosh(x)))
REACH = 690.0
