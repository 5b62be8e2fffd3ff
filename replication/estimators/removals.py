"""The probability p with which survivors are withdrawn, under binomial removals.

At each failure but the last, every unit that the test can spare is one Bernoulli trial: it is
removed with the chance p, or kept. So the likelihood is p^removed (1 - p)^kept, whatever the law
of the lives, and a Beta prior gives a Beta posterior.
"""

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
    """The result of `fit_removals`: numbers for one sample, arrays for a batch.

    Each spare unit at each failure but the last is one trial: it was removed or it was kept.

    Attributes
    ----------
    removed : float
        The number of trials in which the unit was removed.
    kept : float
        The number in which it was kept.

    Examples
    --------
    >>> fit = rp.fit_removals([2, 1, 1])
    >>> float(fit.removed), float(fit.kept), str(fit.status)
    (3.0, 3.0, 'ok')
    """

    removed: Any
    kept: Any

    @property
    def estimate(self) -> Any:
        """The maximum-likelihood estimate of p is the share removed, or NaN without a trial."""
        with np.errstate(invalid="ignore"):
            return self.removed / (self.removed + self.kept)

    @property
    def standard_error(self) -> Any:
        """The standard error is that of a binomial share, or NaN unless the status is ``ok``."""
        with np.errstate(invalid="ignore"):
            error = np.sqrt(self.estimate * (1 - self.estimate) / (self.removed + self.kept))
        return np.where(self.status == OK, error, np.nan)[()]

    @property
    def status(self) -> Any:
        """The status is ``no_estimate`` without a trial, ``boundary`` at 0 or 1, else ``ok``."""
        has_no_trial = self.removed + self.kept == 0
        is_0_or_1 = self.removed * self.kept == 0
        return np.select([has_no_trial, is_0_or_1], [NO_ESTIMATE, BOUNDARY], OK)[()]

    def bayes(self, prior: tuple[float, float] = (1, 1), loss: str = "squared") -> Any:
        """Return the Bayes estimate of p under a Beta prior.

        Parameters
        ----------
        prior : pair of float
            The Beta law's two parameters, each 0 or more. The default is uniform.
        loss : str
            ``squared``, ``linex:NU`` or ``entropy:Q``.

        Returns
        -------
        float or ndarray
            NaN where the posterior is improper, or the expectation that the loss needs is
            infinite.

        Examples
        --------
        >>> round(float(rp.fit_removals([2, 1, 1]).bayes(prior=(1, 3))), 3)
        0.4
        """
        a, b = self._posterior(prior)
        rule = Loss.parse(loss)
        if rule.power:
            shifted = np.where(a + rule.power > 0, a + rule.power, np.nan)
            log_expectation = special.betaln(shifted, b) - special.betaln(a, b)
        else:
            # Kummer's function is the moment generating function of the Beta law.
            log_expectation = np.log(special.hyp1f1(a, a + b, rule.growth))
        return rule.estimate(log_expectation)

    def interval(
        self, kind: str = "credible", level: float = 0.95, prior: tuple[float, float] = (1, 1)
    ) -> tuple[Any, Any]:
        """Return an interval for p.

        Parameters
        ----------
        kind : str
            ``credible`` (equal-tailed), ``wald`` or ``log-wald``. The last two can leave the
            range from 0 to 1.
        level : float
            The confidence level, or the posterior probability.
        prior : pair of float
            The parameters of the Beta prior, which only ``credible`` uses.

        Returns
        -------
        lower, upper : float or ndarray
            NaN where the posterior is improper, or there is no standard error.

        Examples
        --------
        >>> lower, upper = rp.fit_removals([2, 1, 1]).interval(level=0.9)
        >>> round(float(lower), 3), round(float(upper), 3)
        (0.225, 0.775)
        """
        tail = (1 - probability("level", level)) / 2
        if kind == "credible":
            a, b = self._posterior(prior)
            return special.betaincinv(a, b, tail), special.betaincinv(a, b, 1 - tail)
        half_width = -special.ndtri(tail) * self.standard_error
        if kind == "wald":
            return self.estimate - half_width, self.estimate + half_width
        if kind == "log-wald":
            factor = np.exp(half_width / self.estimate)
            return self.estimate / factor, self.estimate * factor
        raise unknown("interval", kind, ("credible", "wald", "log-wald"))

    def _posterior(self, prior: tuple[float, float]) -> tuple[Any, Any]:
        """Return the two parameters of the Beta posterior, or NaN where it is improper."""
        prior_a, prior_b = prior_pair("p", prior)
        a = prior_a + self.removed
        b = prior_b + self.kept
        is_proper = a * b > 0
        return np.where(is_proper, a, np.nan)[()], np.where(is_proper, b, np.nan)[()]


def fit_removals(removed: ArrayLike) -> RemovalFit:
    """Estimate the removal probability p from the units withdrawn at each failure.

    Parameters
    ----------
    removed : array_like
        The units withdrawn at each of the m failures, of shape ``(m,)`` or ``(replications, m)``.

    Returns
    -------
    RemovalFit
        The estimate, with methods for Bayes estimates and for intervals.

    Raises
    ------
    InputError
        If there are fewer than two failures, or a count is not a whole number from 0 up.

    Examples
    --------
    Here 2 of 4 spare units leave, and then 1 of 2. The last removal is forced.

    >>> float(rp.fit_removals([2, 1, 1]).estimate)
    0.5
    """
    counts = checks.counts("removed", removed).astype(float)
    if counts.shape[-1] < 2:
        raise InputError("Estimating p needs at least 2 failures: the last removal is forced.")
    # The spare units kept at a failure are those that are removed at a later one.
    kept = counts.sum(axis=-1, keepdims=True) - np.cumsum(counts, axis=-1)
    return RemovalFit(counts[..., :-1].sum(axis=-1), kept[..., :-1].sum(axis=-1))
