"""Performance measures as running moments, so that no study keeps its replications.

A NaN marks a replication whose fit failed. It is left out of the measure, and counted.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats
from replication.errors import InputError

__all__ = ["Value", "bias", "covariance", "coverage", "mean", "median", "mse", "variance"]

LEAST_PIVOTS = 1_999


@dataclass(frozen=True)
class Value:
    """A computed number. For a deterministic one, everything but ``value`` is 0.

    ``mcse`` is its Monte Carlo standard error. ``used`` counts the replications behind it, and
    ``failed`` those that were left out.
    """

    value: float
    mcse: float = 0.0
    # One replication's share of the error: a study of r replications has error spread / sqrt(r).
    spread: float = 0.0
    used: int = 0
    failed: int = 0

    def mapped(self, function: Callable[[float], float], slope: float) -> "Value":
        """A function of this value, with its error by the delta method."""
        size = abs(slope)
        return replace(
            self, value=function(self.value), mcse=size * self.mcse, spread=size * self.spread
        )

    def times(self, factor: float) -> "Value":
        """A multiple of this value, with its error."""
        return self.mapped(lambda value: factor * value, factor)

    def root(self) -> "Value":
        """The square root of this value, with its error."""
        return self.mapped(np.sqrt, 0.5 / np.sqrt(self.value) if self.value > 0 else 0)


@dataclass(frozen=True)
class Tally:
    """Means and scatter of one series (a mean) or of x, y and xy (a covariance)."""

    used: int
    failed: int
    means: Floats
    scatter: Floats
    is_share: bool = False

    @classmethod
    def of(cls, *series: ArrayLike) -> "Tally":
        data = np.array(series, dtype=float)
        if data.ndim != 2:
            raise InputError(
                f"A measure needs one number for each replication, not the shape {data.shape[1:]}."
            )
        is_missing = np.isnan(data)
        kept = data[:, ~is_missing.any(axis=0)] if is_missing.any() else data
        means = kept.sum(axis=1) / max(kept.shape[1], 1)
        with np.errstate(invalid="ignore", over="ignore"):
            centred = kept - means[:, None]
            return cls(kept.shape[1], data.shape[1] - kept.shape[1], means, centred @ centred.T)

    def __add__(self, other: "Tally") -> "Tally":
        """Chan, Golub and LeVeque's update, which does not cancel."""
        used = self.used + other.used
        share = other.used / max(used, 1)
        with np.errstate(invalid="ignore", over="ignore"):
            gap = other.means - self.means
            scatter = self.scatter + other.scatter + np.outer(gap, gap) * self.used * share
            means = self.means + share * gap
        return Tally(used, self.failed + other.failed, means, scatter, self.is_share)

    def result(self) -> Value:
        if self.used < 2:
            return Value(np.nan, np.nan, np.nan, self.used, self.failed)
        covariance = self.scatter / (self.used - 1)
        if len(self.means) == 1:
            # A run without a miss does not show that there are none: allow for one.
            value = self.means[0]
            variance = max(covariance[0, 0], self.is_share / self.used)
        else:
            gradient = np.array([-self.means[1], -self.means[0], 1])
            value = covariance[0, 1]
            variance = max(gradient @ covariance @ gradient, 0)
        # Failed fits cost a study of any size the same share of its replications.
        mcse = float(np.sqrt(variance / self.used))
        spread = mcse * (self.used + self.failed) ** 0.5
        # A share such as 0.0525 is a tie when it is shown, which rounding error must not decide.
        return Value(float(f"{value:.13g}"), mcse, spread, self.used, self.failed)


def mean(values: ArrayLike) -> Tally:
    """The mean over the replications; of truth values, the share that are true."""
    return Tally.of(values)


def bias(estimates: Floats, truth: float) -> Tally:
    """The mean error."""
    return Tally.of(estimates - truth)


def mse(estimates: Floats, truth: float) -> Tally:
    """The mean squared error."""
    return Tally.of((estimates - truth) ** 2)


def median(values: Floats) -> Tally:
    """The mean of the chunks' medians. The second term has mean 0, and carries their error."""
    if np.isfinite(values).sum() < 2:
        return Tally.of(values * np.nan)
    low, middle, high = np.nanquantile(values, [0.45, 0.5, 0.55])
    return Tally.of(middle + np.sign(values - middle) * (high - low) / 0.2)


def covariance(x: Floats, y: Floats) -> Tally:
    """With the divisor one less than the number of replications."""
    return Tally.of(x, y, x * y)


def variance(estimates: Floats) -> Tally:
    """With the divisor one less than the number of replications."""
    return covariance(estimates, estimates)


def with_pivot_error(covered: Value) -> Value:
    """The coverage of 95% pivotal intervals also carries the error of the simulated pivots.

    The studies simulate as many pivots as samples, and never fewer than `LEAST_PIVOTS`.
    """
    variance = 0.95 * 0.05 * (1 / max(covered.used, 1) + 1 / max(covered.used, LEAST_PIVOTS))
    return replace(covered, mcse=variance**0.5)


def coverage(lower: Floats, upper: Floats, truth: Floats | float) -> Tally:
    """The share of intervals that hold the truth."""
    missing = np.isnan(lower) | np.isnan(upper)
    covered = np.where(missing, np.nan, (lower <= truth) & (truth <= upper))
    return replace(Tally.of(covered), is_share=True)
