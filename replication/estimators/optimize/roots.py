"""Where each of many rising functions passes 0, in few evaluations, which are costly."""

from collections.abc import Callable

import numpy as np

from replication.arrays import Floats, Ints, Mask

# For distances to aim at and their walks: the function's values, and the distances reached.
Excess = Callable[[Floats, Ints], tuple[Floats, Floats]]

MOST_STEPS = 80
# From this near 0, one more secant step is taken without a check.
NEAR = 3e-4
FURTHEST = 2.0**14
# Stands for a value that could not be computed.
FAILED = 1e3


def crossing(
    excess: Excess, at_zero: Floats, furthest: Floats, wanted: Mask, has_wall: bool
) -> Floats:
    """The distance from 0, which is about 1; infinity if there is none within ``furthest``.

    The functions are nearly straight, so this is the secant method, kept within a bracket.
    """
    found = np.where(wanted, np.inf, np.nan)
    walks = np.flatnonzero(wanted)
    furthest = np.minimum(furthest, FURTHEST)
    inner, last_aim, last_reached = np.zeros((3, len(found)))
    outer = np.full(len(found), np.inf)
    aim = np.minimum(1.0, furthest)
    last = at_zero.copy()
    for _ in range(MOST_STEPS):
        if not len(walks):
            break
        here = aim[walks]
        value, reached = excess(here, walks)
        value = np.where(np.isfinite(value), value, FAILED)
        inner[walks], outer[walks] = np.where(value > 0, [inner[walks], here], [here, outer[walks]])
        low = inner[walks]
        high = outer[walks]
        share = value / (last[walks] - value)
        is_near = np.abs(value) < NEAR
        correction = np.where(np.abs(share) < 1, share * (reached - last_reached[walks]), 0)
        found[walks[is_near]] = (reached + correction)[is_near]
        # A jump is the end of the support if the model has one, and otherwise a failed search,
        # which must not pass for a limit.
        is_jump = ~is_near & (high - low < 1e-7 * np.maximum(low, 1))
        is_limit = is_jump & (has_wall | (np.abs(value) < 1e-2))
        found[walks[is_limit]] = reached[is_limit]
        # An estimate that had to be moved into range may lie beyond its own limit.
        found[walks[is_jump & (low == 0) & (value < FAILED / 2)]] = 0

        secant = here + share * (here - last_aim[walks])
        is_helping = (low < secant) & (secant < high) & (np.abs(value) < 0.7 * np.abs(last[walks]))
        onward = np.minimum(
            np.where(is_helping, np.minimum(secant, 3 * here), 2 * here), furthest[walks]
        )
        aim[walks] = np.where(
            high == np.inf, onward, np.where(is_helping, secant, (low + high) / 2)
        )
        last[walks] = value
        last_aim[walks] = here
        last_reached[walks] = reached
        is_stalled = (high == np.inf) & (here >= 16) & (reached < here / 4)
        walks = walks[~is_near & ~is_jump & ~is_stalled & (low < furthest[walks])]
    return found
