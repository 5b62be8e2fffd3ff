"""The best scheme for a number of failures, and the fewest failures for a precision."""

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
from replication.planning.assessment import Assessment, assessed
from replication.planning.expectations import OrderStatistics, rank_chances
from replication.planning.model import Model
from replication.planning.search import best_removals
from replication.progress import progress
from replication.samples import FirstFailure, Progressive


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

    Up to about a million schemes, all are tried. Beyond that a beam search is used, and the
    result says so.

    Parameters
    ----------
    distribution, values, fixed
        As in `assess`.
    n, m : int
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

    Examples
    --------
    >>> guess = {"shape": 1, "scale": 1}
    >>> rp.plan("weibull", guess, n=10, m=5, quantile=0.1).scheme
    Progressive(0*2,5,0*2)
    >>> rp.plan("weibull", guess, n=40, quantile=0.5, precision=0.25).scheme.m
    17
    """
    model = Model.of(distribution, values, fixed)
    size = whole_number("group", group, 1, 10**6)
    share = None if quantile is None else probability("quantile", quantile)
    longest = inf if max_duration is None else _number("max_duration", max_duration, -inf)
    if (m is None) == (precision is None) or (n is None and precision is None):
        raise InputError("Give n and the failures m, or a precision for which to find m.")
    if precision is not None and share is None:
        raise InputError("A precision is that of a quantile of life, so name the quantile too.")
    wanted = inf if precision is None else _number("precision", precision, 0)
    if n is None:
        return _complete_test(model, size, share, wanted, longest)
    planner = Planner(model, whole_number("n", n, len(model.free), MAX_PLANNED_UNITS), size, share)
    with progress("Searching", delay=2), np.errstate(all="ignore"):
        if m is None:
            return planner.fewest(wanted, longest)
        failures = whole_number("m", m, 1)
        if not len(model.free) <= failures <= planner.n:
            raise InputError(
                f"With n = {planner.n} and {len(model.free)} to estimate, m must be from "
                f"{len(model.free)} to {planner.n}, not {failures:,}."
            )
        return planner.best(failures, longest)


def _number(name: str, value: object, above: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > above:
        raise InputError(f"{name} must be a {'positive ' * (above == 0)}number, not {value!r}.")
    return float(value)


def _grouped(scheme: Progressive, group: int) -> Progressive:
    return scheme if group == 1 else FirstFailure(scheme, group)


def _units_needed(model: Model, group: int, share: float | None, precision: float) -> int:
    """If all fail, the variance is that of one divided by their number."""
    one = assessed(model, _grouped(Progressive([0]), group), share).quantile_error or 0
    return max(ceil(min(one / precision, 1e9) ** 2 - 1e-9), len(model.free))


def _complete_test(
    model: Model, group: int, share: float | None, precision: float, longest: float
) -> Assessment:
    if (needed := _units_needed(model, group, share, precision)) > MAX_RANKS:
        raise InputError(f"That precision needs {needed:,} failures; the limit is {MAX_RANKS:,}.")
    found = assessed(model, _grouped(Progressive.type2(needed, needed), group), share)
    if found.duration > longest:
        raise InputError(
            f"That precision needs {needed:,} failures, which take {found.duration:.4g} if every "
            "unit must fail. Give a larger n, so that the test can stop early."
        )
    return found


@dataclass(frozen=True)
class Planner:
    model: Model
    n: int
    group: int
    share: float | None

    @cached_property
    def ranks(self) -> OrderStatistics:
        return OrderStatistics.of(self.model, self.n, self.n, self.group)

    @cached_property
    def slopes(self) -> Floats | None:
        return None if self.share is None else self.model.quantile_slopes(self.share)[0]

    def judge(self, removed: Ints) -> tuple[Floats, Floats]:
        information, duration = self.ranks.under(*rank_chances(removed))
        if self.slopes is None:
            return -np.linalg.slogdet(information)[1], duration
        return np.log(invert(information)[0] @ self.slopes @ self.slopes), duration

    def best(self, m: int, longest: float) -> Assessment:
        # No scheme ends sooner than Type-II, whose last failure is the m-th of all.
        longest += 1e-9 * abs(longest)
        if (shortest := self.ranks.time[m - 1]) > longest:
            raise InputError(
                f"No scheme with {m} failures among {self.n} is expected to end by {longest:g}: "
                f"the shortest takes {shortest:.5g}. {self._within(longest)}"
            )
        found = best_removals(self.judge, self.n, m, longest)
        best = assessed(self.model, _grouped(Progressive(found.removed), self.group), self.share)
        return replace(best, search=found.search, tried=found.tried)

    def _most_failures(self, longest: float) -> int:
        return int((self.ranks.time <= longest).sum())

    def _within(self, longest: float) -> str:
        most = self._most_failures(longest)
        fewer = f"wait for at most {most} failures, " * (most >= len(self.model.free))
        return f"Allow more time, {fewer}or test more units."

    def fewest(self, precision: float, longest: float) -> Assessment:
        best = cache(self.best)

        def error(m: int, limit: float) -> float:
            return best(m, limit).quantile_error or 0

        counts = range(len(self.model.free), self.n + 1)
        if error(self.n, inf) > precision:
            needed = _units_needed(self.model, self.group, self.share, precision)
            raise InputError(
                f"Even if all {self.n} fail, the precision is only {error(self.n, inf):.4g}; "
                f"{precision:g} needs n of at least {needed:,}."
            )
        # Given time, one more failure never hurts. Within a limit it can, so each is then tried.
        least = counts[bisect_left(counts, True, key=lambda m: error(m, inf) <= precision)]
        possible = range(least, self._most_failures(longest) + 1)
        for m in possible:
            if error(m, longest) <= precision:
                return best(m, longest)
        reached = (
            f"; the best is {min(error(m, longest) for m in possible):.4g}" if possible else ""
        )
        raise InputError(
            f"No scheme of {self.n} reaches the precision {precision:g} within {longest:g}"
            f"{reached}. "
            f"It needs at least {least} failures, and with those a duration of up to "
            f"{best(least, inf).duration:.4g}. Allow more time, or test more units."
        )
