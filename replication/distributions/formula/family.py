"""The family of lifetime laws that a formula describes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from replication.arrays import Floats, Mask
from replication.distributions.base import Distribution, Parameter, Values, log_one_minus_exp
from replication.distributions.formula.support import POSITIVE, REACH, UNIT, Support
from replication.errors import InputError

# The logarithm of a tail's mass, below which a formula that cancels is replaced by an integral.
SMALL_TAIL = -10.0
TAILS = {1: "survival", -1: "distribution"}
_FAR = np.array([16.0, 24, 36, 60, 120, 300, REACH])
# Where a survival function is checked, on the scale of its support.
CHECKED = np.concatenate([-_FAR[::-1], np.linspace(-12.1, 11.9, 49), _FAR])
FAULTS = (
    "",
    "is not a real number",
    "is above 1",
    "rises",
    "does not start at 1",
    "does not fall to 0",
    "is lost in rounding error",
)


class Formula(Distribution):
    """A family made by `define`. Pass it wherever a distribution's name can stand.

    Attributes
    ----------
    survival, density : SymPy expressions
    symbols : dict
        The SymPy symbol of ``t`` and of each parameter, by name.
    """

    def __init__(
        self,
        name: str,
        equations: Any,
        symbols: dict[str, Any],
        parameters: Sequence[Parameter],
        support: Support,
    ) -> None:
        self.name = self.title = name
        self.equations = equations
        self.symbols = symbols
        self.parameters = tuple(parameters)
        self.survival = equations.survival
        self.density = equations.density
        self.support = support
        self.positive_times = support.start == 0
        self.longest_life = support.end
        self.is_logged = np.array([symbols[own.name].is_positive is True for own in parameters])
        # These are set by `define`: how to make it again, and what its trial values showed.
        self.recipe: tuple[Any, tuple] = (None, ())
        self.text = ""
        self.is_always_valid = True
        self.example: dict[str, float] = {}
        self.exponents: frozenset[str] = frozenset()
        self.cancelling_tails: tuple[int, ...] = ()

    def __reduce__(self) -> tuple[Any, tuple]:
        """It travels as its formula, and is compiled once where it arrives."""
        return self.recipe

    def coordinates(self, values: Values) -> list[Any]:
        with np.errstate(all="ignore"):
            own = (np.asarray(values[p.name], dtype=float) for p in self.parameters)
            return [
                np.log(x) if logged else x for x, logged in zip(own, self.is_logged, strict=True)
            ]

    def _within(self, time: Floats, found: Floats, before: float, after: float) -> Floats:
        is_early = time <= self.support.start
        is_late = time >= self.support.end
        return np.where(is_early, before, np.where(is_late, after, found))

    def logpdf(self, time: Floats, values: Values) -> Floats:
        found = self.equations.jet("density", time, self.coordinates(values))[0]
        return self._within(time, found, -np.inf, -np.inf)

    def logsf(self, time: Floats, values: Values) -> Floats:
        return self._within(time, self._log_tail(1, time, self.coordinates(values)), 0, -np.inf)

    def logcdf(self, time: Floats, values: Values) -> Floats:
        return self._within(time, self._log_tail(-1, time, self.coordinates(values)), -np.inf, 0)

    def _log_tail(self, side: int, time: Floats, point: list[Any]) -> Floats:
        found = self.equations.jet(TAILS[side], time, point)[0, ...]
        for lost in self.cancelling_tails:
            # The other tail is near 1 there, and good enough to say where that is.
            other = self.equations.jet(TAILS[-lost], time, point)[0, ...]
            if (is_far := other > -np.exp(SMALL_TAIL)).any():
                own = [np.broadcast_to(x, found.shape)[is_far][:, None] for x in (time, *point)]
                mass = self.integrated_tail(lost, own[0], own[1:])
                mass = mass if lost == side else log_one_minus_exp(mass)
                found[is_far] = np.where(np.isnan(mass), found[is_far], mass)
        return found

    def integrated_tail(self, side: int, time: Floats, point: list[Any]) -> Floats:
        with np.errstate(all="ignore"):
            return self.support.log_tail(
                lambda at: self.equations.jet("density", at, point)[0], time, side
            )

    def time_at_hazard(self, hazard: Floats, values: Values) -> Floats:
        """Newton's method on the log hazard, within a bracket that bisection shrinks."""
        point = self.coordinates(values)
        shape = np.broadcast(hazard, *point).shape
        with np.errstate(all="ignore"):
            wanted = np.log(np.broadcast_to(hazard, shape)).ravel()
            x = np.zeros(len(wanted))
            is_one_law = not any(map(np.ndim, point))
            if is_one_law and len(x) > 1_000 and np.isfinite(wanted).all():
                table = np.linspace(wanted.min(), wanted.max(), 200)
                x = np.interp(wanted, table, self._solve(table, np.zeros(200), point))
            point = [np.broadcast_to(u, shape).ravel() if np.ndim(u) else u for u in point]
            return self.support.time(self._solve(wanted, x, point)).reshape(shape)

    def _solve(self, wanted: Floats, x: Floats, point: list[Any]) -> Floats:
        found = np.where(np.isnan(wanted + sum(point)), np.nan, wanted)
        rows = np.flatnonzero(np.isfinite(found))
        x, low, high, stride = x[rows], *(np.full(len(rows), v) for v in (-REACH, REACH, np.inf))
        for _ in range(200):
            if not len(rows):
                break
            time = self.support.time(x)
            own = [u[rows] if np.ndim(u) else u for u in point]
            log_s = self._log_tail(1, time, own)
            log_f = self.equations.jet("density", time, own)[0]
            log_hazard = np.log(np.maximum(-log_s, 0))
            is_early = np.where(np.isnan(log_s), x < 0, log_hazard < wanted[rows])
            low = np.where(is_early, x, low)
            high = np.where(is_early, high, x)
            step = (wanted[rows] - log_hazard) * np.exp(
                log_hazard + log_s - log_f - self.support.log_slope(x)
            )
            is_safe = (
                (low <= x + step) & (x + step <= high) & (np.abs(step) < stride) & (log_s > -1e12)
            )
            step = np.where(is_safe, step, np.sinh((np.arcsinh(low) + np.arcsinh(high)) / 2) - x)
            x = x + step
            stride = np.where(is_safe, 0.8, 2) * np.abs(step)
            found[rows] = np.where(np.abs(x) > REACH - 1, x * np.inf, x)
            going = ~(is_safe & (np.abs(wanted[rows] - log_hazard) < 1e-7)) & (
                np.abs(step) > 1e-15 * np.abs(x)
            )
            rows, x, low, high, stride = (a[going] for a in (rows, x, low, high, stride))
        return found

    def faults(self, values: Values, centre: Any = 0.0, with_limits: bool = True) -> np.ndarray:
        """Positions in `FAULTS`, for values that are columns. ``centre`` is a usual log time."""
        x = np.clip(CHECKED + (centre if self.support is POSITIVE else 0), -REACH, REACH)
        time = self.support.time(x[..., CHECKED <= 36] if self.support is UNIT else x)
        log_s = np.atleast_2d(self.equations.jet("survival", time, self.coordinates(values))[0])
        with np.errstate(all="ignore"):
            # Far out in a tail, overflow may spoil what has long been 0 or 1.
            lowest = np.fmin.accumulate(log_s, axis=1)
            log_s = np.where(lowest < -700, -700, log_s)
            is_leading = np.isnan(lowest) & (np.fmax.reduce(log_s, axis=1, keepdims=True) > -1e-9)
            log_s = np.where(is_leading, 0, log_s)
            log_s = np.where(np.isnan(log_s) & (lowest < -30), lowest, log_s)
            broken: list[Any] = [
                np.isnan(log_s).any(axis=1),
                (log_s > 1e-9).any(axis=1),
                (np.diff(log_s) > 1e-9 * (1 - log_s[:, 1:])).any(axis=1),
                (log_s[:, 0] < -1e-6) & with_limits,
                (log_s[:, -1] > np.log(0.02)) & with_limits,
            ]
        return np.select(broken, range(1, len(broken) + 1), 0)

    def require_valid(self, values: Values) -> None:
        if fault := self.faults(values, with_limits=not self.is_always_valid)[0]:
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
        ranges = [
            f"{own.lower:g} {'<' if own.lower == 0 or not own.closed else '<='} {own.name} "
            f"{'<=' if own.upper < np.inf else '<'} {own.upper:g}"
            for own in self.parameters
        ]
        times = f"{self.support.start:g} < t < {self.support.end:g}"
        return f"<{self.name} distribution: S(t) = {self.text} for {', '.join([times, *ranges])}>"
