"""Where each of many rising functions passes 0, in few evaluations, because those are costly.

Each function is negative at x = 0 and nearly straight, and its root is expected near x = 1. So
this is the secant method, with two safeguards. Until the function has turned positive, x at most
triples in a step. After that the root is bracketed, and a secant step that leaves the bracket, or
follows one that helped too little, is replaced by bisection.

SciPy's `find_root` does not serve, for two reasons. There may be no root, and so no bracket. And
a function may be unable to answer at the x that was asked for: it then answers at a nearby one.
"""

from collections.abc import Callable

import numpy as np

from replication.arrays import Floats, Ints, Mask

# It is given an x for each of some functions, and which they are. It returns their values, and
# the x at which each value really holds.
RisingFunctions = Callable[[Floats, Ints], tuple[Floats, Floats]]

MOST_STEPS = 80
# From a value this near 0, one more secant step is taken without a check.
NEAR_ROOT = 3e-4
# No root is looked for beyond this x.
FURTHEST = 2.0**14
# This stands for a value that could not be computed, so that the search backs away from it.
FAILED = 1e3
# A bracket narrower than this share of x, with no root in it, holds a jump.
NARROWEST = 1e-7
# A jump that ends this near 0 is only the function's own error, and counts as a root.
SMALL_JUMP = 1e-2
# The secant is trusted while each value is at most this share of the one before.
PROGRESS = 0.7
# From this x on, a function that answers at less than a quarter of it can get no further.
STALLS_FROM = 16
# A function has levelled off if its rise is slowing, and doubling x now closes less than this share
# of the way to 0. A step that lengthens x by less than the factor below is too short to show that.
LEVEL_RISE = 0.02
TELLING_STEP = 1.02


class _Rises:
    """How fast each function rose between its last two negative values, for a doubling of x."""

    def __init__(self, size: int) -> None:
        self.x = np.zeros(size)
        self.value = np.full(size, np.nan)
        self.rate = np.full(size, np.nan)
        self.has_been_positive = np.zeros(size, dtype=bool)

    def have_levelled_off(self, rows: Ints, x: Floats, value: Floats) -> Mask:
        """Take in new values of the functions ``rows``, and tell which show a level below 0."""
        self.has_been_positive[rows] |= (value > 0) & (value < FAILED)
        is_telling = (value < 0) & (x > TELLING_STEP * self.x[rows])
        rate = (value - self.value[rows]) / np.log2(x / self.x[rows])
        is_level = is_telling & (rate <= np.abs(self.rate[rows])) & (rate < -LEVEL_RISE * value)
        moved = rows[is_telling]
        self.x[moved] = x[is_telling]
        self.value[moved] = value[is_telling]
        self.rate[moved] = rate[is_telling]
        return is_level & ~self.has_been_positive[rows]


def find_roots(
    functions: RisingFunctions,
    at_zero: Floats,
    furthest: Floats,
    wanted: Mask,
    may_jump: bool,
    may_level_off: bool = False,
) -> Floats:
    """Return each root: infinity if none was found up to ``furthest``, and NaN if not ``wanted``.

    ``at_zero`` holds the values at x = 0. If the functions ``may_jump``, a jump across 0 is a
    root. Otherwise it is a failed evaluation, which must not pass for one. A function that is
    positive however near x comes to 0 has the root 0. If the functions ``may_level_off``, one
    that does so below 0 has no root, and is not followed out to where it is only rounding error.
    """
    size = len(wanted)
    roots = np.where(wanted, np.inf, np.nan)
    furthest = np.minimum(furthest, FURTHEST)
    # The bracket: the last x with a negative value, and the last with a positive one.
    below = np.zeros(size)
    above = np.full(size, np.inf)
    previous_value = at_zero.copy()
    previous_x = np.zeros(size)
    previous_reached = np.zeros(size)
    next_x = np.minimum(1.0, furthest)
    rises = _Rises(size)

    rows = np.flatnonzero(wanted)
    for _ in range(MOST_STEPS):
        if not len(rows):
            break
        x = next_x[rows]
        value, reached = functions(x, rows)
        value = np.where(np.isfinite(value), value, FAILED)
        low = np.where(value > 0, below[rows], x)
        high = np.where(value > 0, x, above[rows])
        # The secant's next step, as a multiple of the last one.
        ratio = value / (previous_value[rows] - value)

        is_near = np.abs(value) < NEAR_ROOT
        last_step = np.where(np.abs(ratio) < 1, ratio * (reached - previous_reached[rows]), 0)
        roots[rows[is_near]] = (reached + last_step)[is_near]

        is_jump = ~is_near & (high - low < NARROWEST * np.maximum(low, 1))
        jumps_at_root = is_jump & (may_jump | (np.abs(value) < SMALL_JUMP))
        roots[rows[jumps_at_root]] = reached[jumps_at_root]
        # A profile meets this if its estimate had to be moved into range, past its own limit.
        is_positive_from_start = is_jump & (low == 0) & (value < FAILED / 2)
        roots[rows[is_positive_from_start]] = 0

        secant = x + ratio * (x - previous_x[rows])
        has_helped = np.abs(value) < PROGRESS * np.abs(previous_value[rows])
        next_x[rows] = _next_x(x, secant, has_helped, low, high, furthest[rows])
        below[rows] = low
        above[rows] = high
        previous_value[rows] = value
        previous_x[rows] = x
        previous_reached[rows] = reached

        is_stalled = (high == np.inf) & (x >= STALLS_FROM) & (reached < x / 4)
        if may_level_off:
            is_stalled |= rises.have_levelled_off(rows, x, value)
        has_room = low < furthest[rows]
        rows = rows[~is_near & ~is_jump & ~is_stalled & has_room]
    return roots


def _next_x(
    x: Floats, secant: Floats, has_helped: Mask, low: Floats, high: Floats, furthest: Floats
) -> Floats:
    """Choose the secant's x where it can be trusted, and else double x or halve the bracket."""
    is_trusted = has_helped & (low < secant) & (secant < high)
    outward = np.where(is_trusted, np.minimum(secant, 3 * x), 2 * x)
    inward = np.where(is_trusted, secant, (low + high) / 2)
    return np.where(high == np.inf, np.minimum(outward, furthest), inward)
