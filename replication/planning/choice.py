"""The best scheme for a number of failures, and the fewest failures for a precision.

Throughout, ``n`` counts groups of ``group`` units, ``share`` is the share failed at the quantile
that matters, and ``longest`` is the limit on the expected duration.
"""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import ceil, inf
from numbers import Real
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints
from replication.distributions.base import Distribution
from replication.errors import InputError, probability, whole_number
from replication.estimators.optimize.matrices import invert
from replication.limits import MAX_PLANNED_UNITS, MAX_RANKS
from replication.planning.assessment import Assessment, assess_model
from replication.planning.expectations import OrderStatistics, rank_chances
from replication.planning.model import Model
from replication.planning.search import Scores, best_removals
from replication.progress import progress
from replication.samples import FirstFailure, Progressive

MAX_GROUP = 10**6
# Rounding error of this size must not put a scheme past a limit, or call for one more unit.
ROUNDING_ALLOWANCE = 1e-9
# The ratio of two errors is capped at this, so that its square is finite.
MAX_ERROR_RATIO = 1e9


def plan(
    distribution: str | Distribution,
    values: Mapping[str, float],
    n: int | None = None,
    m: int | None = None,
    quantile: float | None = None,
    max_duration: float | None = None,
    *,
    precision: float | None = None,
    group: int = 1,
    fixed: Any = None,
) -> Assessment:
    """Find the best removals for a progressive test of ``n`` units with ``m`` failures.

    Up to 1,500,000 schemes, all are tried. Beyond that a beam search is used, and the result
    says so.

    Parameters
    ----------
    distribution : str or a family from `define`
        The family of the lives.
    values : mapping
        A guess of every parameter.
    n : int, optional
        The units on test, at most 1,000. It may be left out only with ``precision``.
    m : int, optional
        The failures to wait for. Give either this or ``precision``.
    quantile : float, optional
        Minimise the variance of the logarithm of the life at this share failed. Without it, the
        determinant of the covariance is minimised.
    max_duration : float, optional
        The longest expected duration.
    precision : float, optional
        In place of ``m``: find the fewest failures that bring the standard error of that
        logarithm down to this; 0.1 is about 10% of the life. Without ``n``, every unit fails.
    group : int
        Plan a first-failure test, in which ``n`` counts groups of this size.
    fixed : list of str, or mapping, optional
        The parameters that the analysis will take as known, by name or with their values.

    Returns
    -------
    Assessment
        The best scheme found, with its expected standard errors and duration.

    Raises
    ------
    InputError
        If no scheme meets the duration or the precision. The message says what is possible.

    Examples
    --------
    >>> guess = {"shape": 1, "scale": 1}
    >>> rp.plan("weibull", guess, n=10, m=5, quantile=0.1).scheme
    Progressive(0*2,5,0*2)
    >>> rp.plan("weibull", guess, n=40, quantile=0.5, precision=0.25).scheme.m
    17
    """
    model = Model.of(distribution, values, fixed)
    group = whole_number("group", group, 1, MAX_GROUP)
    share = None if quantile is None else probability("quantile", quantile)
    longest = inf if max_duration is None else _number("max_duration", max_duration)
    has_one_goal = (m is None) != (precision is None)
    if not has_one_goal or (n is None and m is not None):
        raise InputError("Give n and the failures m, or a precision for which to find m.")
    if precision is not None and share is None:
        raise InputError("A precision is that of a quantile of life, so name the quantile too.")
    precision = inf if precision is None else _number("precision", precision, positive=True)
    if n is None:
        return _smallest_complete_test(model, group, share, precision, longest)

    unknowns = len(model.free)
    n = whole_number("n", n, unknowns, MAX_PLANNED_UNITS)
    planner = Planner(model, n, group, share)
    with progress("Searching", delay=2), np.errstate(all="ignore"):
        if m is None:
            return planner.fewest_failures(precision, longest)
        m = whole_number("m", m, 1)
        if not unknowns <= m <= n:
            raise InputError(
                f"With n = {n} and {unknowns} to estimate, m must be from {unknowns} to {n}, "
                f"not {m:,}."
            )
        return planner.best(m, longest)


def _number(name: str, value: object, positive: bool = False) -> float:
    """Return the value as a float. Refuse NaN and minus infinity, but allow infinity."""
    floor = 0 if positive else -inf
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > floor:
        kind = "a positive number" if positive else "a number"
        raise InputError(f"{name} must be {kind}, not {value!r}.")
    return float(value)


def _grouped(scheme: Progressive, group: int) -> Progressive:
    """Return the scheme as a first-failure test, unless its groups are single units."""
    return scheme if group == 1 else FirstFailure(scheme, group)


def _units_needed(model: Model, group: int, share: float | None, precision: float) -> int:
    """Return the smallest n that reaches the precision if all fail.

    The variance is then that of a single failure, divided by n.
    """
    single = assess_model(model, _grouped(Progressive([0]), group), share)
    error_ratio = min((single.quantile_error or 0) / precision, MAX_ERROR_RATIO)
    return max(ceil(error_ratio**2 - ROUNDING_ALLOWANCE), len(model.free))


def _smallest_complete_test(
    model: Model, group: int, share: float | None, precision: float, longest: float
) -> Assessment:
    """Return the smallest test without censoring that reaches the precision, if it ends in time."""
    needed = _units_needed(model, group, share, precision)
    if needed > MAX_RANKS:
        raise InputError(f"That precision needs {needed:,} failures; the limit is {MAX_RANKS:,}.")
    test = assess_model(model, _grouped(Progressive.type2(needed, needed), group), share)
    if test.duration > longest:
        raise InputError(
            f"That precision needs {needed:,} failures, which take {test.duration:.4g} if every "
            "unit must fail. Give a larger n, so that the test can stop early."
        )
    return test


@dataclass(frozen=True)
class Planner:
    """A search among the schemes of ``n`` groups, which all share one set of order statistics."""

    model: Model
    n: int
    group: int
    share: float | None

    @cached_property
    def order_statistics(self) -> OrderStatistics:
        """The expected information and time of each ordered failure, if none is withdrawn."""
        return OrderStatistics.of(self.model, self.n, self.n, self.group)

    @cached_property
    def quantile_gradient(self) -> Floats | None:
        """The gradient of the log quantile whose variance is minimised, if there is one."""
        if self.share is None:
            return None
        return self.model.quantile_gradient(self.share).gradient

    def judge(self, removed: Ints) -> Scores:
        """Score removals of shape (schemes, m).

        The loss is the logarithm of the variance of the log quantile or, without a quantile, of
        the determinant of the covariance.
        """
        information, duration = self.order_statistics.under(rank_chances(removed))
        gradient = self.quantile_gradient
        if gradient is None:
            return Scores(-np.linalg.slogdet(information).logabsdet, duration)
        covariance, _ = invert(information)
        return Scores(np.log(covariance @ gradient @ gradient), duration)

    def best(self, m: int, longest: float) -> Assessment:
        """Return the best scheme with ``m`` failures that is expected to end by ``longest``."""
        longest += ROUNDING_ALLOWANCE * abs(longest)
        # No scheme ends sooner than Type-II, whose last failure is the m-th of all.
        shortest = self.order_statistics.time[m - 1]
        if shortest > longest:
            raise InputError(
                f"No scheme with {m} failures among {self.n} is expected to end by {longest:g}: "
                f"the shortest takes {shortest:.5g}. {self._remedies(longest)}"
            )
        found = best_removals(self.judge, self.n, m, longest)
        scheme = _grouped(Progressive(found.removed), self.group)
        test = assess_model(self.model, scheme, self.share)
        return replace(test, search=found.search, tried=found.tried)

    def fewest_failures(self, precision: float, longest: float) -> Assessment:
        """Return the best scheme with the fewest failures that reach the precision in time."""
        best = cache(self.best)

        def error(m: int, limit: float) -> float:
            return best(m, limit).quantile_error or 0

        if error(self.n, inf) > precision:
            needed = _units_needed(self.model, self.group, self.share, precision)
            raise InputError(
                f"Even if all {self.n} fail, the precision is only {error(self.n, inf):.4g}; "
                f"{precision:g} needs n of at least {needed:,}."
            )
        # Given time, one more failure never hurts, so bisection finds the fewest.
        counts = range(len(self.model.free), self.n + 1)
        first_enough = bisect_left(counts, True, key=lambda m: error(m, inf) <= precision)
        fewest = counts[first_enough]
        # Within a limit it can hurt, so each count is then tried.
        possible = range(fewest, self._most_failures(longest) + 1)
        for m in possible:
            if error(m, longest) <= precision:
                return best(m, longest)

        nearest = ""
        if possible:
            least_error = min(error(m, longest) for m in possible)
            nearest = f"; the best is {least_error:.4g}"
        raise InputError(
            f"No scheme of {self.n} reaches the precision {precision:g} within {longest:g}"
            f"{nearest}. It needs at least {fewest} failures, and with those a duration of up to "
            f"{best(fewest, inf).duration:.4g}. Allow more time, or test more units."
        )

    def _most_failures(self, longest: float) -> int:
        """Return the most failures that a test can wait for and be expected to end in time."""
        return int((self.order_statistics.time <= longest).sum())

    def _remedies(self, longest: float) -> str:
        """Return the sentence that says how a test could be made to end in time."""
        most = self._most_failures(longest)
        if most < len(self.model.free):
            return "Allow more time, or test more units."
        return f"Allow more time, wait for at most {most} failures, or test more units."
