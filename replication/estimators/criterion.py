"""Any smooth criterion, maximised for a whole batch of samples without its derivatives.

The search is Newton's method within the bounds, with the gradient and the Hessian taken by finite
differences. A parameter that is only required to be positive is searched on the log scale, so that
one step of the differences suits it at any size.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints
from replication.errors import InputError, by_name, unknown
from replication.estimators.optimize import newton
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.differences import differences

# The step of the differences. It balances their truncation error against the criterion's rounding.
STEP = 2e-4
# Differences are too rough for the tolerance that analytic derivatives meet.
GAIN_TOLERANCE = 1e-10
# The longest step of the search, in its own coordinates.
LONGEST_STEP = 1
UNBOUNDED = (-np.inf, np.inf)
POSITIVE = (0, np.inf)


def maximize(
    criterion: Callable[..., Floats],
    data: ArrayLike,
    start: Mapping[str, ArrayLike],
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
) -> dict[str, Floats]:
    """Maximise your own criterion by Newton's method, for every row of ``data`` at once.

    The search is local, so start it near the maximum, for instance at the estimates of `fit`.

    Parameters
    ----------
    criterion : callable
        ``criterion(data, **parameters)`` gives one number for each row of the data. Each
        parameter comes as a column, which broadcasts against them.
    data : array_like
        One row for each sample.
    start : mapping
        Each parameter's first value: one number, or one for each row.
    bounds : mapping, optional
        The least and greatest values of a parameter, which the maximum may reach. As in SciPy,
        None or an infinity is no bound. A parameter bounded by ``(0, None)`` stays positive and
        may have any size; any other should be of the order of 1.

    Returns
    -------
    dict
        Each parameter's value for each row, or NaN where the search found no maximum.

    Raises
    ------
    InputError
        If a start lies outside its bounds, or the data, a start or the criterion's value has the
        wrong shape.

    Examples
    --------
    >>> import numpy as np
    >>> def loglik(x, mean):
    ...     return (-np.log(mean) - x / mean).sum(axis=1)
    >>> data = [[1, 2, 6], [10, 20, 30]]
    >>> best = rp.maximize(loglik, data, {"mean": 5}, {"mean": (0, None)})
    >>> best["mean"].round(4)
    array([ 3., 20.])
    """
    samples = _as_floats(data, "The data must be numbers, in rows of equal length.")
    start = by_name("the first values", start)
    bounds = _bounds_by_name(bounds)
    names = list(start)
    if samples.ndim != 2 or not len(samples) or not names:
        raise InputError("maximize needs data with one row for each sample, and a parameter.")
    for name in bounds:
        if name not in names:
            raise unknown("parameter", name, names)
    limits = np.array([_limits(name, bounds.get(name, UNBOUNDED)) for name in names])
    starts = np.column_stack([_starts(name, start[name], len(samples)) for name in names])
    for name, column, (lower, upper) in zip(names, starts.T, limits, strict=True):
        _check_start(name, column, lower, upper)

    is_logged = (limits == POSITIVE).all(axis=1)
    starts[:, is_logged] = np.log(starts[:, is_logged])
    limits[is_logged] = UNBOUNDED
    search = _Search(criterion, names, is_logged, lower=limits[:, 0], upper=limits[:, 1])
    # A trial point may overflow, and is then simply not taken.
    with np.errstate(all="ignore"):
        blocks = block_slices(*samples.shape)
        best = np.vstack([search.run(samples[block], starts[block]) for block in blocks])
    return dict(zip(names, best.T, strict=True))


@dataclass(frozen=True)
class _Search:
    """The criterion in the coordinates of the search, where a positive parameter is a logarithm.

    The three arrays have one entry for each parameter. A batch of points has the shape
    (samples, parameters).
    """

    criterion: Callable[..., Floats]
    names: list[str]
    is_logged: np.ndarray
    lower: Floats
    upper: Floats

    def parameters(self, points: Floats) -> Floats:
        """Return the parameters that the points stand for."""
        return np.where(self.is_logged, np.exp(points), points)

    def evaluate(self, samples: Floats, points: Floats) -> Floats:
        """Return the criterion of each sample at its own point."""
        columns = self.parameters(points).T[..., None]
        by_parameter = dict(zip(self.names, columns, strict=True))
        values = np.asarray(self.criterion(samples, **by_parameter), dtype=float)
        if values.shape != (len(points),):
            raise InputError("The criterion must give one number for each row of the data.")
        return values

    def run(self, samples: Floats, starts: Floats) -> Floats:
        """Return the parameters at each sample's maximum, or NaN if none is found."""

        def objective(points: Floats, active: Ints | slice) -> newton.Derivatives:
            """Return the value, gradient and Hessian of the samples that are still searched."""

            def evaluate_each(stack: Floats) -> Floats:
                return np.array([self.evaluate(samples[active], moved) for moved in stack])

            return differences(evaluate_each, points, self.lower, self.upper, STEP)

        optimum = newton.maximize(
            objective, starts, self.lower, self.upper, LONGEST_STEP, GAIN_TOLERANCE
        )
        return np.where(optimum.converged[:, None], self.parameters(optimum.point), np.nan)


def _as_floats(given: Any, message: str) -> Floats:
    """Return an array of floats, or refuse with this message."""
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(message) from None


def _bounds_by_name(given: Any) -> dict[str, Any]:
    """Return the bounds as a dict. Pairs of a name and its bounds will do, but not bounds alone."""
    if given is not None:
        with suppress(TypeError, ValueError):
            named = dict(given)
            if all(isinstance(name, str) for name in named):
                return named
    return by_name("the bounds", given)


def _limits(name: str, given: Any) -> tuple[float, float]:
    """Return a parameter's lower and upper bounds, with an infinity in the place of None."""
    try:
        lower, upper = given
        lower = -np.inf if lower is None else float(lower)
        upper = np.inf if upper is None else float(upper)
    except (TypeError, ValueError):
        raise InputError(
            f"The bounds of {name} must be a pair of numbers such as (0, None), not {given!r}."
        ) from None
    return lower, upper


def _starts(name: str, given: ArrayLike, size: int) -> Floats:
    """Return a parameter's first value for each of ``size`` samples."""
    message = f"The start of {name} must be one number, or one for each row."
    values = _as_floats(given, message)
    if values.shape not in ((), (size,)):
        raise InputError(message)
    return np.full(size, values)


def _check_start(name: str, starts: Floats, lower: float, upper: float) -> None:
    """Refuse a start outside its bounds, and bounds with no room for the differences.

    A start of NaN passes, so that a sample whose first estimate failed simply has no result.
    """
    is_outside = (starts < lower) | (starts > upper)
    if (lower, upper) == POSITIVE:
        is_outside |= starts == 0  # which has no logarithm
    has_room = upper - lower > 2 * STEP
    if is_outside.any() or not has_room:
        raise InputError(f"The start of {name} must lie within its bounds, which need some width.")
