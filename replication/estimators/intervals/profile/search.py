"""Move outward from an estimate until the profile likelihood has fallen to the cut-off.

There is one search for each target, side and replication, and all run as one batch. Two changes of
scale make each of them nearly a straight line, on which the secant method needs few steps.

- The target is put on its link: the logarithm of a positive quantity, or -log(-log) of a chance.
  A distance from the estimate is counted in multiples of the distance to the Wald limit there.
- The deviance is replaced by its square root. For a quadratic log-likelihood that root grows in
  proportion to the distance, and reaches the root of the cut-off at a distance of exactly 1.
"""

from collections.abc import Callable, Sequence

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.estimators.intervals.targets import IDENTITY, LOG_LOG, ParameterTarget, Target
from replication.estimators.intervals.wald import standard_error
from replication.estimators.ml.existence import last_known_alive
from replication.estimators.optimize.roots import find_roots
from replication.estimators.problem import Estimate, Problem

# It is given a value of the linked target for each of some searches, and which they are. It
# returns the fall of the log-likelihood, and the linked value at which that fall really holds.
Fall = Callable[[Floats, Ints], tuple[Floats, Floats]]

# On a logarithmic link, a limit further away than this is reported as 0 or infinity.
FURTHEST_LOG = 25.0
# Beyond these, on its link, a chance has rounded to 0 or 1.
CHANCE_RANGE = (-6.5, 30.0)
# This stands in for a missing standard error where nothing better is known.
USUAL_ERROR = 0.3
# A larger error of a logarithm is no guide, and a first step of that size could overflow.
LARGEST_LOG_ERROR = 1.0


class ProfileSearch:
    """The searches for some targets of one type. Every array attribute runs over the searches.

    Attributes
    ----------
    problem : Problem
        Condensed if it is long, since its likelihood is evaluated many times.
    is_condensed : bool
    target_index, replication : array of int
        Whose limit each search looks for.
    wanted : array of bool
        False where there is no estimate to start from.
    centre : array
        The estimate of the linked target.
    error : array
        Its standard error, or a stand-in.
    allowed_fall : array
        Half the cut-off of the deviance.
    wald_step : array
        The way from ``centre`` to the Wald limit: negative for a lower limit.
    room : array
        How far the linked target can move before its range ends.
    """

    def __init__(
        self, problem: Problem, estimate: Estimate, targets: Sequence[Target], cut_off: Floats
    ) -> None:
        self.problem = problem.condensed()
        self.is_condensed = self.problem is not problem
        self.estimate = estimate
        self.targets = targets
        self.link = targets[0].link(problem, for_profile=True)
        self.shape = (len(targets), 2, problem.size)
        self.target_index, is_upper, self.replication = np.indices(self.shape).reshape(3, -1)

        def for_each_search(by_target: list[Floats]) -> Floats:
            return np.array(by_target)[self.target_index, self.replication]

        estimates = for_each_search([target.value(problem, estimate.values) for target in targets])
        self.wanted = estimate.exists[self.replication] & np.isfinite(estimates)
        is_chance = self.link is LOG_LOG
        least, most = CHANCE_RANGE if is_chance else (self.link.lower, self.link.upper)
        self.centre = np.clip(self.link.forward(estimates), least, most).clip(-1e300, 1e300)

        self.error = for_each_search([_error(problem, estimate, target) for target in targets])
        self.allowed_fall = cut_off[self.replication] / 2
        side = np.where(is_upper, 1, -1)
        self.wald_step = side * np.sqrt(2 * self.allowed_fall) * self.error

        self.room = np.where(is_upper, most - self.centre, self.centre - least)
        if self.link.back is not IDENTITY.back and not is_chance:
            self.room = np.minimum(self.room, FURTHEST_LOG)

    def run(self, fall_at: Fall, wanted: Mask, room: Floats) -> Floats:
        """Return the distance to each ``wanted`` limit, or infinity if ``room`` holds none."""
        root_of_cut_off = np.sqrt(2 * self.allowed_fall)

        def excess(distance: Floats, searches: Ints) -> tuple[Floats, Floats]:
            centre = self.centre[searches]
            wald_step = self.wald_step[searches]
            fall, reached = fall_at(centre + distance * wald_step, searches)
            root_of_deviance = np.sqrt(2 * fall.clip(0))
            return root_of_deviance - root_of_cut_off[searches], (reached - centre) / wald_step

        return find_roots(
            excess,
            at_zero=-root_of_cut_off,
            furthest=room / np.abs(self.wald_step),
            wanted=wanted,
            # The likelihood drops to 0 at once when a threshold passes the first failure.
            may_jump=self.problem.has_threshold,
            may_level_off=bool(self.problem.sample.truncated),
        )

    def linked_at(self, distances: Floats) -> Floats:
        """Return the linked target at one distance for each search."""
        return self.centre + distances * self.wald_step

    def unlinked(self, linked: Floats) -> Floats:
        """Return values on the target's own scale, within its range."""
        return self.link.back(np.clip(linked, self.link.lower, self.link.upper))

    def limits_at(self, distances: Floats) -> Floats:
        """Turn the distances that were found into limits (targets, 2, replications)."""
        return self.unlinked(self.linked_at(distances)).reshape(self.shape)


def _error(problem: Problem, estimate: Estimate, target: Target) -> Floats:
    """Return the linked target's standard error, or a stand-in for an estimate that has none."""
    link = target.link(problem, for_profile=True)
    error = standard_error(problem, estimate, target, link)
    is_usable = (error > 0) & np.isfinite(error)
    if link.back is not IDENTITY.back:
        return np.minimum(np.where(is_usable, error, USUAL_ERROR), LARGEST_LOG_ERROR)
    return np.where(is_usable, error, _natural_step(problem, estimate, target))


def _natural_step(problem: Problem, estimate: Estimate, target: Target) -> Floats | float:
    """Ask the family for a step in the unit of a target that is not logged."""
    family = problem.family
    if problem.sample.causes:
        return USUAL_ERROR
    spread = family.spread(estimate.values)
    if spread is not None:
        # That is the error of a threshold, which is the usual reason to have no curvature.
        return spread / problem.sample.failures
    if isinstance(target, ParameterTarget):
        size = family.natural_size(target.name, last_known_alive(problem.sample))
        if size is not None:
            return size
    return USUAL_ERROR
