"""The profile of any smooth target, from a penalised likelihood.

Write g for the linked target, and aim for the value at which its profile is wanted. We maximise

    log-likelihood - PENALTY / 2 * ((g - aim) / standard error of g)².

The penalty is the same for all parameters with the same g. So the maximum has the highest
likelihood for its own g, and is exactly a point of the profile. That g falls a little short of the
aim, which does no harm: the search is told the value that was really reached.

Each climb starts where the last one ended, so this follows a single peak. Two things can go wrong.

- Where the profile drops steeply and then levels off, a soft penalty can pass from one side of the
  drop to the other without landing on it. Those searches are repeated with a harder penalty.
- Another peak may be higher at the limit, so that the interval should go on. If the family's
  solver can hold the target, it looks for one there, and takes over the searches that have one.

Under right truncation, the likelihood region often has a long arm toward longer lives, along which
an early quantile first falls and then rises without limit. A climb from the estimate does not enter
it. The parameters' own profiles do, so a search begins again from their ends if those lie further.
"""

from collections.abc import Mapping

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.naming import values_for_cause
from replication.estimators.intervals.profile import refit
from replication.estimators.intervals.profile.search import ProfileSearch
from replication.estimators.intervals.profile.whitened import WhitenedParameters
from replication.estimators.intervals.targets import (
    LOG,
    LOG_LOG,
    ParameterTarget,
    linked_value,
    merged,
)
from replication.estimators.methods.registry import split_by_cause
from replication.estimators.ml.location_scale import at_known_shapes
from replication.estimators.ml.profile_over_shapes import best_on_grid
from replication.estimators.objectives.loglik import loglik, within_support
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.differences import differences
from replication.estimators.optimize.newton import Derivatives, Optimum, maximize
from replication.estimators.problem import Estimate

# In units of the profile's own curvature. A quadratic profile is met at 4/5 of the way to the aim.
PENALTY = 4.0
# A repeated search divides the standard error by this, and so multiplies the penalty by its square.
HARDENING = 10
# Since g falls short of the aim, the aim may pass the end of the range by so many standard errors.
AIM_BEYOND_RANGE = 4
# The step of the finite differences, in standard errors.
DIFFERENCE_STEP = 1e-3
# A climb gets the first number of evaluations. It also gets the second if it has not converged,
# and its fall is above the share `MAY_BE_OUTSIDE` of the allowed one.
FIRST_EVALUATIONS = 30
MOST_EVALUATIONS = 120
MAY_BE_OUTSIDE = 0.9
# A point whose fall is above this multiple of the allowed one is a poor start for the next climb.
TOO_FAR_OUTSIDE = 1.5
# Another peak counts if its log-likelihood is higher by this much.
HIGHER_PEAK = 0.005
# Under right truncation, a life's limit beyond this multiple of its estimate counts as open. So far
# out the ridge can be too narrow for the finite differences, and then only seems to end.
FURTHEST_TRUNCATED_LIFE = 1e4


def distances(search: ProfileSearch, check: bool) -> Floats:
    """Return the distance to each limit. If ``check``, also look for a higher peak at each."""
    profile = PenalizedProfile(search)
    found = profile.run(search.wanted)
    # These searches have been beyond the cut-off, and yet found no limit.
    has_skipped = np.isinf(found) & profile.has_been_outside
    if has_skipped.any():
        profile.harden_penalty(has_skipped)
        found = np.where(has_skipped, profile.run(has_skipped), found)
    if search.problem.sample.truncated and not isinstance(search.targets[0], ParameterTarget):
        goes_further = profile.start_beyond(found, _ends_of_parameter_profiles(search))
        found = np.fmax(found, profile.run(goes_further))
        if search.link is LOG:
            found[found * search.wald_step > np.log(FURTHEST_TRUNCATED_LIFE)] = np.inf
    if not check:
        return found

    ended = np.flatnonzero(np.isfinite(found))
    has_higher_peak = np.zeros(len(found), dtype=bool)
    if len(ended):
        best = _global_fit(search, search.linked_at(found)[ended], ended)
        at_limit = refit.highest_loglik(search) - search.allowed_fall
        has_higher_peak[ended] = best.criterion > at_limit[ended] + HIGHER_PEAK

    if len(search.problem.free_shapes) > 1:
        # Refitting two shapes at every step is too slow. So the higher peak is followed instead.
        if has_higher_peak.any():
            profile.start_from(best.values, ended)
            found = np.fmax(found, profile.run(has_higher_peak))
        return found
    is_doubtful = has_higher_peak | (has_skipped & np.isinf(found))
    return np.where(is_doubtful, refit.distances(search, is_doubtful), found)


def _ends_of_parameter_profiles(search: ProfileSearch) -> Floats:
    """Return where each free parameter's two searches end: (ends, replications, coordinates)."""
    problem = search.problem
    cut_off = 2 * search.allowed_fall[: problem.size]
    ends = []
    for name in problem.free:
        of_parameter = ProfileSearch(problem, search.estimate, [ParameterTarget(name)], cut_off)
        profile = PenalizedProfile(of_parameter)
        profile.run(of_parameter.wanted)
        ends.append(profile.start.reshape(2, problem.size, -1))
    return np.concatenate(ends)


def _global_fit(search: ProfileSearch, linked: Floats, searches: Ints) -> Estimate:
    """Fit afresh with each target held. For unknown shapes, the family's grid is fine enough."""
    objective = refit.holding(search, linked, searches)
    if search.problem.free_shapes:
        return best_on_grid(objective, at_known_shapes)
    return refit.best_fit(objective)


class PenalizedProfile:
    """The state of the penalised climbs. Every array attribute runs over the searches.

    Attributes
    ----------
    start : array
        Where each search's next climb begins, in whitened coordinates. At first it is the estimate.
    error : array
        The standard error that scales its penalty.
    has_been_outside : array of bool
        Whether it has met a fall beyond the allowed one.
    """

    def __init__(self, search: ProfileSearch) -> None:
        problem = search.problem
        count = len(search.wanted)
        self.search = search
        self.coordinates = WhitenedParameters.around(problem, search.estimate)
        self.samples_by_cause = [
            within_support(part.condensed().sample, part.family) for part in split_by_cause(problem)
        ]
        at_estimate = self._loglik(search.estimate.values, np.arange(problem.size))
        self.top = at_estimate[search.replication]
        self.start = np.zeros((count, len(problem.free)))
        self.error = search.error
        self.has_been_outside = np.zeros(count, dtype=bool)

    def run(self, wanted: Mask) -> Floats:
        """Return the distance to each ``wanted`` limit."""
        room = self.search.room
        # A chance's range is only where rounding sets in, and need not be reached.
        if self.search.link is not LOG_LOG:
            room = room + AIM_BEYOND_RANGE * self.search.error
        return self.search.run(self.fall_at, wanted, room)

    def harden_penalty(self, searches: Mask) -> None:
        """Let these searches begin again at the estimate, with a harder penalty."""
        self.error = np.where(searches, self.error / HARDENING, self.error)
        self.start[searches] = 0

    def start_from(self, values: Mapping[str, Floats], searches: Ints) -> None:
        """Let these searches go on from other parameters."""
        self.start[searches] = self.coordinates.point(values, self.search.replication[searches])

    def start_beyond(self, found: Floats, points: Floats) -> Mask:
        """Let each search go on from the furthest of ``points`` that lies beyond its limit, if any.

        ``found`` holds the distances to the limits. The result tells which searches have moved.
        """
        search = self.search
        furthest = found
        for by_replication in points:
            point = by_replication[search.replication]
            _, linked = self._fall_and_target(point, np.arange(len(found)))
            distance = (linked - search.centre) / search.wald_step
            is_further = distance > furthest
            self.start[is_further] = point[is_further]
            furthest = np.where(is_further, distance, furthest)
        return furthest > found

    def fall_at(self, aim: Floats, searches: Ints) -> tuple[Floats, Floats]:
        """Return the fall of the log-likelihood near each aim, and the linked target there."""
        allowed = self.search.allowed_fall[searches]
        first = self._climb(self.start[searches], aim, searches, FIRST_EVALUATIONS)
        point = first.point
        has_converged = first.converged
        fall, reached = self._fall_and_target(point, searches)

        # Any point inside the interval shows that it goes on. Only the top can show that it ends.
        slow = np.flatnonzero(~has_converged & (fall > MAY_BE_OUTSIDE * allowed))
        if len(slow):
            second = self._climb(point[slow], aim[slow], searches[slow], MOST_EVALUATIONS)
            point[slow] = second.point
            fall, reached = self._fall_and_target(point, searches)
            has_converged[slow] = second.converged

        is_outside = fall > allowed
        self.has_been_outside[searches] |= is_outside
        if self.search.problem.sample.truncated:
            # Its ridges are long, so a climb that has not converged may be far below the top.
            fall[is_outside & ~has_converged] = np.nan
        is_near = fall < TOO_FAR_OUTSIDE * allowed
        self.start[searches[is_near]] = point[is_near]
        return fall, reached

    def _climb(self, start: Floats, aim: Floats, searches: Ints, evaluations: int) -> Optimum:
        """Maximise the penalised log-likelihood by Newton's method, with finite differences."""
        replications = self.search.replication[searches]
        lower = self.coordinates.lower[replications]
        upper = self.coordinates.upper[replications]

        def penalized_loglik(point: Floats, which: Ints | slice) -> Derivatives:
            active = searches[which]

            def heights(stack: Floats) -> Floats:
                points = stack.reshape(-1, point.shape[1])
                found = self._fall_and_target(points, np.tile(active, len(stack)))
                fall, reached = np.reshape(found, (2, len(stack), -1))
                return -fall - PENALTY / 2 * ((reached - aim[which]) / self.error[active]) ** 2

            return differences(heights, point, lower[which], upper[which], DIFFERENCE_STEP)

        # Only the height matters, so a climb may stop while it still drifts along a level ridge.
        return maximize(
            penalized_loglik,
            start,
            lower,
            upper,
            gain_tolerance=1e-8,
            step_tolerance=np.inf,
            evaluations=evaluations,
        )

    def _fall_and_target(self, point: Floats, searches: Ints) -> tuple[Floats, Floats]:
        """Evaluate the fall and the linked target at one point for each of ``searches``."""
        search = self.search
        fall = np.empty(len(searches))
        linked = np.empty(len(searches))
        for block in block_slices(len(searches), self.samples_by_cause[0].rows):
            some = searches[block]
            replications = search.replication[some]
            values = self.coordinates.values(point[block], replications)
            fall[block] = self.top[some] - self._loglik(values, replications)
            target = merged(search.targets, search.target_index[some])
            # A single sample broadcasts against all the values, and need not be copied.
            problem = search.problem
            if problem.size > 1:
                problem = problem.take(replications)
            linked[block] = linked_value(target, search.link, problem, values)
        return fall, linked

    def _loglik(self, values: Mapping[str, Floats], replications: Ints) -> Floats:
        """Add up the causes' log-likelihoods, at one set of values for each of ``replications``."""
        problem = self.search.problem
        samples = self.samples_by_cause
        if problem.size > 1:
            samples = [sample.take(replications) for sample in samples]
        laws = values_for_cause(values, problem.sample.causes)
        by_cause = [
            loglik(sample, problem.family, law) for sample, law in zip(samples, laws, strict=True)
        ]
        return np.sum(by_cause, axis=0)
