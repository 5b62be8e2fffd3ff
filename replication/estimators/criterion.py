"""Any smooth criterion, maximised for a whole batch of samples without its derivatives."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints
from replication.errors import InputError, unknown
from replication.estimators.optimize import newton
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.differences import differences

# Of the differences: it balances their truncation error against the criterion's rounding.
STEP = 2e-4
# Differences are too rough for the tolerance that analytic derivatives meet.
GAIN_TOLERANCE = 1e-10
POSITIVE = (0, np.inf)


def maximize(
    criterion: Callable[..., Floats],
    data: ArrayLike,
    start: Mapping[str, ArrayLike],
    bounds: Mapping[str, tuple[float, float]] | None = None,
) -> dict[str, Floats]:
    """Climb your own criterion by Newton's method, for every row of ``data`` at once.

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
        The least and greatest values of a parameter, which the maximum may reach. A parameter
        bounded by ``(0, inf)`` stays positive and may have any size; any other should be of the
        order of 1.

    Returns
    -------
    dict
        Each parameter's value for each row, or NaN where the search found no maximum.

    Examples
    --------
    >>> import numpy as np
    >>> def loglik(x, mean):
    ...     return (-np.log(mean) - x / mean).sum(axis=1)
    >>> best = rp.maximize(loglik, [[1, 2, 6], [10, 20, 30]], {"mean": 5}, {"mean": (0, np.inf)})
    >>> best["mean"].round(4)
    array([ 3., 20.])
    """
    rows = np.asarray(data, dtype=float)
    names = list(start)
    bounds = dict(bounds or {})
    if rows.ndim != 2 or not len(rows) or not names:
        raise InputError("maximize needs data with one row for each sample, and a parameter.")
    for name in set(bounds) - set(names):
        raise unknown("parameter", name, names)
    limits = np.array([bounds.get(name, (-np.inf, np.inf)) for name in names], dtype=float)
    first = np.column_stack([_first_values(name, start[name], len(rows)) for name in names])
    is_logged = (limits == POSITIVE).all(axis=1)
    outside = (first < limits[:, 0]) | (first > limits[:, 1]) | (is_logged & (first == 0))
    for name in np.compress(outside.any(axis=0) | ~(np.diff(limits)[:, 0] > 2 * STEP), names):
        raise InputError(f"The start of {name} must lie within its bounds, which need some width.")
    first[:, is_logged] = np.log(first[:, is_logged])
    limits[is_logged] = (-np.inf, np.inf)
    lower, upper = limits.T

    def natural(point: Floats) -> Floats:
        return np.where(is_logged, np.exp(point), point)

    def climb(block: Floats, origin: Floats) -> Floats:
        def height(point: Floats, which: Ints | slice) -> Floats:
            columns = dict(zip(names, natural(point).T[..., None], strict=True))
            value = np.asarray(criterion(block[which], **columns), dtype=float)
            if value.shape != (len(point),):
                raise InputError("The criterion must give one number for each row of the data.")
            return value

        def objective(point: Floats, which: Ints | slice) -> newton.Derivatives:
            def heights(stack: Floats) -> Floats:
                return np.array([height(at, which) for at in stack])

            return differences(heights, point, lower, upper, STEP)

        found = newton.maximize(objective, origin, lower, upper, 1, GAIN_TOLERANCE)
        return np.where(found.converged[:, None], natural(found.point), np.nan)

    # A trial point may overflow, and is then simply not taken.
    with np.errstate(all="ignore"):
        best = np.vstack([climb(rows[b], first[b]) for b in block_slices(*rows.shape)])
    return dict(zip(names, best.T, strict=True))


def _first_values(name: str, value: ArrayLike, size: int) -> Floats:
    if np.shape(value) not in ((), (size,)):
        raise InputError(f"The start of {name} must be one number, or one for each row.")
    return np.full(size, value, dtype=float)
