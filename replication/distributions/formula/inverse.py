"""Find the time at which a formula's cumulative hazard H reaches a given value.

The equation is log H = target, and the unknown is the time's position x on the whole line (see
`support`). Each element is solved by Newton's method within a bracket. A step that would leave
the bracket, or that is not shrinking fast enough, is replaced by bisection. That halves the
bracket in arcsinh(x), and so comes quickly from the far ends to ordinary times.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.formula.support import MAX_POSITION, Support

# A function of the times and the parameters' coordinates.
LogFunction = Callable[[Floats, list[Any]], Floats]

MOST_ITERATIONS = 200
# The search ends with a Newton step from an error in log H below the first of these, or with any
# step that is no more than the second times x.
LOG_HAZARD_TOLERANCE = 1e-7
RELATIVE_STEP_TOLERANCE = 1e-15
# A Newton step must be shorter than the previous step times one of these.
AFTER_NEWTON = 0.8
AFTER_BISECTION = 2
# Below this, the slope is not trusted: it rests on log f - log S, a difference of huge numbers.
LOWEST_LOG_SURVIVAL = -1e12


def position_at_log_hazard(
    target: Floats,
    start: Floats,
    point: list[Any],
    support: Support,
    log_survival: LogFunction,
    log_density: LogFunction,
) -> Floats:
    """Return the positions at which the log cumulative hazard equals ``target``.

    ``target``, ``start`` and the result have shape (k,), and each coordinate in ``point`` is a
    number or has that shape too. The result is infinite where the target is, or where the root
    lies at the end of the positions' range or beyond. It is NaN where an input is.
    """
    roots = np.where(np.isnan(target + sum(point)), np.nan, target)
    active = np.flatnonzero(np.isfinite(roots))
    x = start[active]
    low = np.full(len(active), -MAX_POSITION)
    high = np.full(len(active), MAX_POSITION)
    longest_step = np.full(len(active), np.inf)
    for _ in range(MOST_ITERATIONS):
        if not len(active):
            break
        time = support.time(x)
        active_point = [value[active] if np.ndim(value) else value for value in point]
        log_s = log_survival(time, active_point)
        log_f = log_density(time, active_point)
        log_hazard = np.log(np.maximum(-log_s, 0))
        shortfall = target[active] - log_hazard

        # Where the formula gives NaN, x is taken to be too far out on its own side.
        is_early = np.where(np.isnan(log_s), x < 0, log_hazard < target[active])
        low = np.where(is_early, x, low)
        high = np.where(is_early, high, x)

        # The slope of log H in x is f / (H S), times that of the time.
        newton_step = shortfall * np.exp(log_hazard + log_s - log_f - support.log_slope(x))
        is_in_bracket = (low <= x + newton_step) & (x + newton_step <= high)
        is_shrinking = np.abs(newton_step) < longest_step
        use_newton = is_in_bracket & is_shrinking & (log_s > LOWEST_LOG_SURVIVAL)
        middle = np.sinh((np.arcsinh(low) + np.arcsinh(high)) / 2)
        step = np.where(use_newton, newton_step, middle - x)
        x = x + step
        longest_step = np.where(use_newton, AFTER_NEWTON, AFTER_BISECTION) * np.abs(step)
        roots[active] = np.where(np.abs(x) > MAX_POSITION - 1, x * np.inf, x)

        has_converged = use_newton & (np.abs(shortfall) < LOG_HAZARD_TOLERANCE)
        is_moving = np.abs(step) > RELATIVE_STEP_TOLERANCE * np.abs(x)
        goes_on = ~has_converged & is_moving
        active = active[goes_on]
        x = x[goes_on]
        low = low[goes_on]
        high = high[goes_on]
        longest_step = longest_step[goes_on]
    return roots
