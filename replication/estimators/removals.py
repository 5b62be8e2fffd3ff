"""The probability with which survivors are withdrawn, under binomial removals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from replication.errors import InputError, probability, unknown
from replication.estimators.methods.bayes.loss import Loss
from replication.estimators.methods.bayes.priors import prior_pair
from replication.estimators.problem import BOUNDARY, NO_ESTIMATE, OK
from replication.samples import checks


@dataclass(frozen=True)
class RemovalFit:
    """Each spare unit at each failure but the last is one trial: it was removed or it was kept."""

    removed: Any
    kept: Any

    @property
    def estimate(self) -> Any:
        """The maximum-likelihood estimate of p; NaN if there was no trial."""
        with np.errstate(invalid="ignore"):
            return self.removed / (self.removed + self.kept)

    @property
    def standard_error(self) -> Any:
        with np.errstate(invalid="ignore"):
            error = np.sqrt(self.estimate * (1 - self.estimate) / (self.removed + self.kept))
        return np.where(self.status == OK, error, np.nan)[()]

    @property
    def status(self) -> Any:
        conditions = [self.removed + self.kept == 0, self.removed * self.kept == 0]
        return np.select(conditions, [NO_ESTIMATE, BOUNDARY], OK)[()]

    def bayes(self, prior: tuple[float, float] = (1, 1), loss: str = "squared") -> Any:
        """The estimate under a Beta prior; NaN where the posterior or expectation is infinite."""
        (a, b) = self._posterior(prior)
        rule = Loss.parse(loss)
        if not rule.power:
            return rule.estimate(np.log(special.hyp1f1(a, a + b, rule.growth)))
        shifted = np.where(a + rule.power > 0, a + rule.power, np.nan)
        return rule.estimate(special.betaln(shifted, b) - special.betaln(a, b))

    def interval(
        self, kind: str = "credible", level: float = 0.95, prior: tuple[float, float] = (1, 1)
    ) -> tuple[Any, Any]:
        """``credible`` (equal-tailed), ``wald`` or ``log-wald``."""
        tail = (1 - probability("level", level)) / 2
        if kind == "credible":
            a, b = self._posterior(prior)
            return special.betaincinv(a, b, tail), special.betaincinv(a, b, 1 - tail)
        reach = -special.ndtri(tail) * self.standard_error
        if kind == "wald":
            return self.estimate - reach, self.estimate + reach
        if kind == "log-wald":
            factor = np.exp(reach / self.estimate)
            return self.estimate / factor, self.estimate * factor
        raise unknown("interval", kind, ("credible", "wald", "log-wald"))

    def _posterior(self, prior: tuple[float, float]) -> tuple[Any, Any]:
        a, b = prior_pair("p", prior)
        a = a + self.removed
        b = b + self.kept
        return np.where(a * b > 0, a, np.nan)[()], np.where(a * b > 0, b, np.nan)[()]


def fit_removals(removed: ArrayLike) -> RemovalFit:
    """Estimate the removal probability p from the units withdrawn at each failure.

    Parameters
    ----------
    removed : array_like
        Shape ``(m,)`` or ``(replications, m)``.

    Examples
    --------
    >>> float(rp.fit_removals([2, 1, 1]).estimate)  # 2 of 4, then 1 of 2; the last is forced
    0.5
    """
    counts = checks.counts("removed", removed).astype(float)
    if counts.shape[-1] < 2:
        raise InputError("Estimating p needs at least 2 failures: the last removal is forced.")
    kept = counts.sum(axis=-1, keepdims=True) - np.cumsum(counts, axis=-1)
    return RemovalFit(counts[..., :-1].sum(axis=-1), kept[..., :-1].sum(axis=-1))
