"""The family of lifetime distributions that a formula describes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from replication.arrays import Floats, Mask
from replication.distributions.base import Distribution, Parameter, Values, log_one_minus_exp
from replication.distributions.formula.inverse import position_at_log_hazard
from replication.distributions.formula.support import (
    LOWER,
    MAX_POSITION,
    POSITIVE,
    UNIT,
    UPPER,
    Support,
)
from replication.errors import InputError

# The part of the equations that gives each tail's probability.
TAILS = {UPPER: "survival", LOWER: "distribution"}
# The log probability of a tail, below which a formula that cancels is replaced by an integral.
SMALL_TAIL = -10.0

# For more hazards than this under one set of values, the search for their times starts from a
# table with so many entries.
MANY_HAZARDS = 1_000
TABLE_SIZE = 200

# The positions (see `support`) at which a survival function is checked.
_FAR = np.array([16.0, 24, 36, 60, 120, 300, MAX_POSITION])
CHECKED = np.concatenate([-_FAR[::-1], np.linspace(-12.1, 11.9, 49), _FAR])
# Between 0 and 1, the times at the checked positions beyond this one round to 1.
LAST_UNIT_POSITION = 36
# Why a formula is no survival function. The last is found by the solver, not by `Formula.faults`.
FAULTS = (
    "",
    "is not a real number",
    "is above 1",
    "rises",
    "does not start at 1",
    "does not fall to 0",
    "is lost in rounding error",
)
# What the checks allow in log S: as rounding error, at the first position, and at the last.
ROUNDING = 1e-9
LEAST_FIRST_LOG = -1e-6
MOST_LAST_LOG = np.log(0.02)
# Once log S has fallen below the first of these, a NaN is forgiven; below the second, anything is.
NEGLIGIBLE_LOG = -30
UNDERFLOWING_LOG = -700


class Formula(Distribution):
    """A family made by `define`. Pass it wherever a distribution's name can stand.

    Attributes
    ----------
    survival, density : SymPy expressions
        The survival function, and minus its derivative in the time.
    symbols : dict
        The SymPy symbol of ``t`` and of each parameter, by name.
    text : str
        The survival function, as it was typed or as 1 minus the cdf that was.
    example : dict
        Values of the parameters at which the formula is a survival function.
    """

    def __init__(
        self,
        name: str,
        equations: Any,
        symbols: dict[str, Any],
        parameters: Sequence[Parameter],
        support: Support,
    ) -> None:
        self.name = name
        self.title = name
        self.equations = equations
        self.symbols = symbols
        self.parameters = tuple(parameters)
        self.survival = equations.survival
        self.density = equations.density
        self.support = support
        self.positive_times = support.start == 0
        self.longest_life = support.end
        # For each parameter, whether its coordinate is its logarithm.
        self.is_logged = np.array([symbols[each.name].is_positive is True for each in parameters])

        # The rest is set by `trial.build`.
        self.text = ""
        self.example: dict[str, float] = {}
        # The function and the arguments that make the family again.
        self.recipe: tuple[Any, tuple] = (None, ())
        # Whether every trial within the parameters' ranges gave a survival function.
        self.is_always_valid = True
        # The parameters that stand in an exponent of the time.
        self.exponents: frozenset[str] = frozenset()
        # The sides, of `UPPER` and `LOWER`, whose far tail must be integrated from the density.
        self.cancelling_tails: tuple[int, ...] = ()

    def __reduce__(self) -> tuple[Any, tuple]:
        """Pickle the family as its text, which is compiled once where it arrives."""
        return self.recipe

    def coordinates(self, values: Values) -> list[Any]:
        """Return the values as the equations take them: in order, with positive ones logged."""
        point = []
        with np.errstate(all="ignore"):
            for parameter, is_logged in zip(self.parameters, self.is_logged, strict=True):
                value = np.asarray(values[parameter.name], dtype=float)
                point.append(np.log(value) if is_logged else value)
        return point

    def logpdf(self, time: Floats, values: Values) -> Floats:
        inside = self._log_density(time, self.coordinates(values))
        return self._on_support(time, inside, before=-np.inf, after=-np.inf)

    def logsf(self, time: Floats, values: Values) -> Floats:
        inside = self._log_tail(UPPER, time, self.coordinates(values))
        return self._on_support(time, inside, before=0, after=-np.inf)

    def logcdf(self, time: Floats, values: Values) -> Floats:
        inside = self._log_tail(LOWER, time, self.coordinates(values))
        return self._on_support(time, inside, before=-np.inf, after=0)

    def _on_support(self, time: Floats, inside: Floats, before: float, after: float) -> Floats:
        """Return ``inside`` at times within the support, and the two constants on either side."""
        until_end = np.where(time >= self.support.end, after, inside)
        return np.where(time <= self.support.start, before, until_end)

    def _log_density(self, time: Floats, point: list[Any]) -> Floats:
        """Return the log density at these coordinates, without regard to the support."""
        return self.equations.jet("density", time, point)[0]

    def _log_tail(self, side: int, time: Floats, point: list[Any]) -> Floats:
        """Return the log probability on one side of each time, integrating where it cancels."""
        log_tail = self.equations.jet(TAILS[side], time, point)[0, ...]
        for cancelling in self.cancelling_tails:
            # Where a tail is small the opposite one is near 1, and good enough to say where.
            log_opposite = self.equations.jet(TAILS[-cancelling], time, point)[0, ...]
            is_far = log_opposite > -np.exp(SMALL_TAIL)
            if not is_far.any():
                continue
            far_time, *far_point = (
                np.broadcast_to(array, log_tail.shape)[is_far][:, None] for array in (time, *point)
            )
            integrated = self.integrated_tail(cancelling, far_time, far_point)
            if cancelling != side:
                integrated = log_one_minus_exp(integrated)
            log_tail[is_far] = np.where(np.isnan(integrated), log_tail[is_far], integrated)
        return log_tail

    def integrated_tail(self, side: int, time: Floats, point: list[Any]) -> Floats:
        """Return the log integral of the density beyond far times of shape (k, 1), on one side."""
        with np.errstate(all="ignore"):
            return self.support.log_tail(partial(self._log_density, point=point), time, side)

    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        point = self.coordinates(values)
        shape = np.broadcast(hazard, *point).shape
        with np.errstate(all="ignore"):
            target = np.log(np.broadcast_to(hazard, shape)).ravel()
            start = self._starting_positions(target, point)
            flat_point = [
                np.broadcast_to(value, shape).ravel() if np.ndim(value) else value
                for value in point
            ]
            positions = self._positions(target, start, flat_point)
            return self.support.time(positions).reshape(shape)

    def _starting_positions(self, target: Floats, point: list[Any]) -> Floats:
        """Return where to start the search for each log hazard: at 0, or from a solved table."""
        is_one_distribution = not any(map(np.ndim, point))
        if is_one_distribution and len(target) > MANY_HAZARDS and np.isfinite(target).all():
            table = np.linspace(target.min(), target.max(), TABLE_SIZE)
            solved = self._positions(table, np.zeros(TABLE_SIZE), point)
            return np.interp(target, table, solved)
        return np.zeros(len(target))

    def _positions(self, target: Floats, start: Floats, point: list[Any]) -> Floats:
        """Return the positions at which the log cumulative hazard equals ``target``."""
        log_survival = partial(self._log_tail, UPPER)
        return position_at_log_hazard(
            target, start, point, self.support, log_survival, self._log_density
        )

    def faults(self, values: Values, centre: Any = 0.0, with_limits: bool = True) -> np.ndarray:
        """Return for each set of values the index of its first fault in `FAULTS`, or 0 for none.

        The values are numbers or have shape (k, 1), and the result has shape (k,). For positive
        times, the checked positions are moved to lie around ``centre``, a usual log time. Without
        ``with_limits``, the formula need not start at 1 or fall to 0.
        """
        shift = centre if self.support is POSITIVE else 0
        positions = np.clip(CHECKED + shift, -MAX_POSITION, MAX_POSITION)
        if self.support is UNIT:
            positions = positions[..., CHECKED <= LAST_UNIT_POSITION]
        time = self.support.time(positions)
        log_s = np.atleast_2d(self.equations.jet("survival", time, self.coordinates(values))[0])
        with np.errstate(all="ignore"):
            log_s = _without_overflow(log_s)
            # These are in the order of `FAULTS`.
            has_fault: list[Any] = [
                np.isnan(log_s).any(axis=1),
                (log_s > ROUNDING).any(axis=1),
                (np.diff(log_s) > ROUNDING * (1 - log_s[:, 1:])).any(axis=1),
                (log_s[:, 0] < LEAST_FIRST_LOG) & with_limits,
                (log_s[:, -1] > MOST_LAST_LOG) & with_limits,
            ]
        return np.select(has_fault, range(1, len(has_fault) + 1), 0)

    def require_valid(self, values: Values) -> None:
        fault = self.faults(values, with_limits=not self.is_always_valid)[0]
        if fault:
            raise InputError(
                f"At these values the formula is no survival function: it {FAULTS[fault]}."
            )

    def is_invalid(self, values: Values) -> Mask | None:
        if self.is_always_valid:
            return None
        return self.faults(values, with_limits=False) > 0

    @property
    def solver_name(self) -> str:
        return "formula"

    @property
    def form_name(self) -> str | None:
        # An exponent of t sets the form of the law. Nothing is known of the other parameters.
        return min(self.exponents, default=None)

    def spread(self, values: Values) -> Any:
        # A formula does not say which parameter is its scale, but by custom that is sigma.
        return values.get("sigma")

    def __repr__(self) -> str:
        times = f"{self.support.start:g} < t < {self.support.end:g}"
        ranges = ", ".join([times, *map(_range_text, self.parameters)])
        return f"<{self.name} distribution: S(t) = {self.text} for {ranges}>"


def _without_overflow(log_s: Floats) -> Floats:
    """Mend rows of log S, in order of time, where overflow spoils what has long been 0 or 1."""
    lowest_so_far = np.fmin.accumulate(log_s, axis=1)
    log_s = np.where(lowest_so_far < UNDERFLOWING_LOG, UNDERFLOWING_LOG, log_s)
    reaches_one = np.fmax.reduce(log_s, axis=1, keepdims=True) > -ROUNDING
    is_leading_nan = np.isnan(lowest_so_far)
    log_s = np.where(is_leading_nan & reaches_one, 0, log_s)
    is_late_nan = np.isnan(log_s) & (lowest_so_far < NEGLIGIBLE_LOG)
    return np.where(is_late_nan, lowest_so_far, log_s)


def _range_text(parameter: Parameter) -> str:
    """Return a parameter's range as inequalities, such as ``0 < a <= 1``."""
    lower_sign = "<=" if parameter.closed and parameter.lower != 0 else "<"
    upper_sign = "<=" if parameter.upper < np.inf else "<"
    return f"{parameter.lower:g} {lower_sign} {parameter.name} {upper_sign} {parameter.upper:g}"
