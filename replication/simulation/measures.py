"""Performance measures as running moments, so that no study keeps its replications.

An experiment calls these on one chunk of replications, and returns the tallies. `Runner` adds
the tallies of all the chunks, and turns each sum into a `Value`. Outside a study,
``tally.result()`` gives the `Value`.

A NaN marks a replication whose fit failed. It is left out of the measure, and counted.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats
from replication.errors import InputError

__all__ = ["Value", "bias", "covariance", "coverage", "mean", "median", "mse", "variance"]

# The fewest pivots that the chapters' studies simulate for a pivotal interval.
LEAST_PIVOTS = 1_999
# A variance, and so a Monte Carlo error, needs this many replications.
LEAST_USED = 2


@dataclass(frozen=True)
class Value:
    """A computed number with its error. For a deterministic one, all but ``value`` is 0.

    Parameters
    ----------
    value : float
        The number.
    mcse : float
        Its Monte Carlo standard error.
    spread : float
        The error for one replication: a study of r replications has ``spread / sqrt(r)``.
    used, failed : int
        The replications behind the number, and those that were left out.

    Examples
    --------
    >>> found = rp.measures.mean([1.0, float("nan"), 3.0]).result()
    >>> found.value, found.mcse, found.used, found.failed
    (2.0, 1.0, 2, 1)
    """

    value: float
    mcse: float = 0.0
    spread: float = 0.0
    used: int = 0
    failed: int = 0

    def mapped(self, function: Callable[[float], float], slope: float) -> "Value":
        """Return a function of this value, with its error by the delta method.

        Parameters
        ----------
        function : callable
            The function of one number.
        slope : float
            Its derivative at ``value``.

        Returns
        -------
        Value
            The function's value, from the same replications.

        Examples
        --------
        >>> square = rp.measures.Value(3.0, 0.5).mapped(lambda x: x**2, slope=6)
        >>> square.value, square.mcse
        (9.0, 3.0)
        """
        factor = abs(slope)
        return replace(
            self, value=function(self.value), mcse=factor * self.mcse, spread=factor * self.spread
        )

    def times(self, factor: float) -> "Value":
        """Return a multiple of this value, with its error.

        Parameters
        ----------
        factor : float
            The multiplier.

        Returns
        -------
        Value
            The product, from the same replications.

        Examples
        --------
        >>> percent = rp.measures.Value(0.5, 0.25).times(100)
        >>> percent.value, percent.mcse
        (50.0, 25.0)
        """
        return self.mapped(lambda value: factor * value, factor)

    def root(self) -> "Value":
        """Return the square root of this value, with its error by the delta method.

        Returns
        -------
        Value
            The root, from the same replications. The root of 0 is given no error.

        Examples
        --------
        >>> root = rp.measures.Value(4.0, 1.0).root()
        >>> print(root.value, root.mcse)
        2.0 0.25
        """
        slope = 0.5 / np.sqrt(self.value) if self.value > 0 else 0
        return self.mapped(np.sqrt, slope)


@dataclass(frozen=True)
class Tally:
    """The running moments of one series (for a mean), or of x, y and xy (for a covariance)."""

    used: int  # replications without a NaN in any series
    failed: int  # the others
    means: Floats  # (series,)
    scatter: Floats  # (series, series): sums of products of deviations from the means
    is_share: bool = False  # the series marks the intervals that cover

    @classmethod
    def of(cls, *series: ArrayLike) -> "Tally":
        """Return the moments of the series, each with one number for each replication."""
        data = np.array(series, dtype=float)
        if data.ndim != 2:
            raise InputError(
                f"A measure needs one number for each replication, not the shape {data.shape[1:]}."
            )
        is_missing = np.isnan(data)
        kept = data[:, ~is_missing.any(axis=0)] if is_missing.any() else data
        used = kept.shape[1]
        means = kept.sum(axis=1) / max(used, 1)
        with np.errstate(invalid="ignore", over="ignore"):
            centred = kept - means[:, None]
            scatter = centred @ centred.T
        return cls(used, data.shape[1] - used, means, scatter)

    def __add__(self, other: "Tally") -> "Tally":
        """Pool two tallies by Chan, Golub and LeVeque's update, which does not cancel."""
        used = self.used + other.used
        other_share = other.used / max(used, 1)
        with np.errstate(invalid="ignore", over="ignore"):
            gap = other.means - self.means
            scatter_between = np.outer(gap, gap) * self.used * other_share
            scatter = self.scatter + other.scatter + scatter_between
            means = self.means + other_share * gap
        return Tally(used, self.failed + other.failed, means, scatter, self.is_share)

    def result(self) -> Value:
        """Return the mean or the covariance with its error; NaN from under two replications."""
        if self.used < LEAST_USED:
            return Value(np.nan, np.nan, np.nan, self.used, self.failed)
        covariance = self.scatter / (self.used - 1)
        if len(self.means) == 1:
            value = self.means[0]
            # A run without a miss does not show that there are none: allow for one.
            least_variance = 1 / self.used if self.is_share else 0.0
            variance = max(covariance[0, 0], least_variance)
        else:
            value = covariance[0, 1]
            # The delta method, for E(xy) - E(x) E(y) as a function of the three means.
            gradient = np.array([-self.means[1], -self.means[0], 1])
            variance = max(gradient @ covariance @ gradient, 0)
        mcse = float(np.sqrt(variance / self.used))
        # Failed fits cost a study of any size the same share of its replications.
        spread = mcse * (self.used + self.failed) ** 0.5
        # A share such as 0.0525 is a tie when it is shown, which rounding error must not decide.
        rounded = float(f"{value:.13g}")
        return Value(rounded, mcse, spread, self.used, self.failed)


def mean(values: ArrayLike) -> Tally:
    """Tally the mean over the replications; of truth values, the share that are true.

    Parameters
    ----------
    values : array_like
        One number or truth value for each replication.

    Returns
    -------
    Tally
        The moments whose result is the mean.

    Examples
    --------
    >>> rp.measures.mean([True, False, True, True]).result().value
    0.75
    """
    return Tally.of(values)


def bias(estimates: Floats, truth: float) -> Tally:
    """Tally the mean error of an estimator.

    Parameters
    ----------
    estimates : array
        The estimate in each replication.
    truth : float
        The true value.

    Returns
    -------
    Tally
        The moments whose result is the mean of ``estimates - truth``.

    Examples
    --------
    >>> import numpy as np
    >>> rp.measures.bias(np.array([1.0, 4.0]), truth=2).result().value
    0.5
    """
    return Tally.of(estimates - truth)


def mse(estimates: Floats, truth: float) -> Tally:
    """Tally the mean squared error of an estimator.

    Parameters
    ----------
    estimates : array
        The estimate in each replication.
    truth : float
        The true value.

    Returns
    -------
    Tally
        The moments whose result is the mean of ``(estimates - truth) ** 2``.

    Examples
    --------
    >>> import numpy as np
    >>> rp.measures.mse(np.array([1.0, 4.0]), truth=2).result().value
    2.5
    """
    return Tally.of((estimates - truth) ** 2)


def median(values: Floats) -> Tally:
    """Tally the median. Over several chunks, this gives the weighted mean of their medians.

    Parameters
    ----------
    values : array
        One number for each replication.

    Returns
    -------
    Tally
        The moments whose result is the median, unless values are tied at it.

    Examples
    --------
    >>> import numpy as np
    >>> rp.measures.median(np.array([1.0, 2.0, 30.0])).result().value
    2.0
    """
    if np.isfinite(values).sum() < LEAST_USED:
        return Tally.of(values * np.nan)
    low, middle, high = np.nanquantile(values, [0.45, 0.5, 0.55])
    # A value's influence on the median is its sign over twice the density there, which is about
    # 0.1 / (high - low). The influences have mean 0, and carry the median's error.
    influence = np.sign(values - middle) * (high - low) / 0.2
    return Tally.of(middle + influence)


def covariance(x: Floats, y: Floats) -> Tally:
    """Tally the covariance, with the divisor one less than the number of replications.

    Parameters
    ----------
    x, y : array
        One number for each replication. A NaN in either leaves the replication out.

    Returns
    -------
    Tally
        The moments whose result is the covariance.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.array([1.0, 2.0, 3.0])
    >>> rp.measures.covariance(x, -2 * x).result().value
    -2.0
    """
    return Tally.of(x, y, x * y)


def variance(estimates: Floats) -> Tally:
    """Tally the variance, with the divisor one less than the number of replications.

    Parameters
    ----------
    estimates : array
        The estimate in each replication.

    Returns
    -------
    Tally
        The moments whose result is the variance.

    Examples
    --------
    >>> import numpy as np
    >>> rp.measures.variance(np.array([1.0, 3.0, 5.0])).result().value
    4.0
    """
    return covariance(estimates, estimates)


def coverage(lower: Floats, upper: Floats, truth: Floats | float) -> Tally:
    """Tally the share of intervals that hold the truth.

    Parameters
    ----------
    lower, upper : array
        The limits in each replication, which belong to the interval. A NaN in either leaves the
        replication out.
    truth : float or array
        The true value, once or for each replication.

    Returns
    -------
    Tally
        The moments whose result is the coverage. Its error allows for at least one miss.

    Examples
    --------
    >>> import numpy as np
    >>> lower = np.array([0.0, 1.0, 2.0, 3.0])
    >>> rp.measures.coverage(lower, lower + 2, truth=2).result().value
    0.75
    """
    is_missing = np.isnan(lower) | np.isnan(upper)
    covered = np.where(is_missing, np.nan, (lower <= truth) & (truth <= upper))
    return replace(Tally.of(covered), is_share=True)


def with_pivot_error(covered: Value) -> Value:
    """Return the coverage of 95% pivotal intervals, with the simulated pivots' error included.

    The intervals take their limits from simulated quantiles of a pivot, and the error of those
    quantiles adds to that of the samples. Both are taken as binomial errors at a coverage of
    0.95. The studies simulate as many pivots as samples, and never fewer than 1,999.

    Parameters
    ----------
    covered : Value
        The result of `coverage` for those intervals.

    Returns
    -------
    Value
        The same coverage, with both errors in its ``mcse``. Its ``spread`` is left as it was.

    Examples
    --------
    >>> covered = rp.measures.Value(0.95, mcse=0.0022, used=10_000)
    >>> round(rp.measures.with_pivot_error(covered).mcse, 4)
    0.0031
    """
    samples = max(covered.used, 1)
    pivots = max(covered.used, LEAST_PIVOTS)
    variance = 0.95 * 0.05 * (1 / samples + 1 / pivots)
    return replace(covered, mcse=variance**0.5)
