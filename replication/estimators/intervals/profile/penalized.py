"""Points on the profile likelihood of any function of the parameters.

Whatever maximises the log-likelihood less a penalty on (g - aim)² also maximises it among all
points with the same g. So it is on the profile of g exactly, though a little short of the aim.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.distributions.naming import values_for_cause
from replication.estimators.intervals.profile.whitened import Chart
from replication.estimators.intervals.targets import Link, Target, linked_value, merged
from replication.estimators.methods.registry import split_by_cause
from replication.estimators.objectives.loglik import loglik, within_support
from replication.estimators.optimize.blocks import block_slices
from replication.estimators.optimize.differences import differences
from replication.estimators.optimize.newton import Derivatives, maximize
from replication.estimators.problem import Estimate, Problem

# The derivatives are differences, whose cost grows with the square of this.
MOST_PARAMETERS = 10
# Of the penalty, in units of the profile's own curvature.
STIFFNESS = 4.0
STEP = 1e-3
FIRST_STEPS = 30
MOST_STEPS = 120


class Ridge:
    """Each walk has a replication, a target, a unit of that target and an ``allowed`` fall."""

    def __init__(
        self,
        problem: Problem,
        estimate: Estimate,
        targets: Sequence[Target],
        link: Link,
        walks: tuple[Ints, Ints, Floats],
        allowed: Floats,
    ) -> None:
        self.problem = problem
        self.targets = targets
        self.link = link
        self.chart = Chart.around(problem, estimate)
        self.parts = [
            within_support(part.condensed().sample, part.family) for part in split_by_cause(problem)
        ]
        self.source, self.target, self.unit = walks
        self.top = self._height(estimate.values, np.arange(problem.size))[self.source]
        self.allowed = allowed
        self.has_left = np.zeros(len(allowed), dtype=bool)
        self.start = np.zeros((len(self.source), len(problem.free)))

    def climb(self, aim: Floats, walks: Ints) -> tuple[Floats, Floats]:
        """The fall of the log-likelihood, and the linked target that was reached."""
        best, converged = self._ascend(self.start[walks], aim, walks, FIRST_STEPS)
        found = self._at(best, walks)
        # Any point inside the interval shows that it goes on. Only the top can show that it ends.
        if len(slow := np.flatnonzero(~converged & (found[0] > 0.9 * self.allowed[walks]))):
            best[slow], _ = self._ascend(best[slow], aim[slow], walks[slow], MOST_STEPS)
            found = self._at(best, walks)
        # A point far outside the interval would be a poor start for the way back.
        is_near = found[0] < 1.5 * self.allowed[walks]
        self.start[walks[is_near]] = best[is_near]
        self.has_left[walks] |= found[0] > self.allowed[walks]
        return found[0], found[1]

    def stiffen(self, walks: Mask) -> None:
        """Start these again with a harsher penalty, under which they cannot leap a steep part."""
        self.unit = np.where(walks, self.unit / 10, self.unit)
        self.start[walks] = 0

    def _ascend(self, start: Floats, aim: Floats, walks: Ints, steps: int) -> tuple[Floats, Mask]:
        lower, upper = (end[self.source[walks]] for end in (self.chart.lower, self.chart.upper))

        def objective(point: Floats, which: Ints | slice) -> Derivatives:
            def heights(stack: Floats) -> Floats:
                own = walks[which]
                found = self._at(stack.reshape(-1, point.shape[1]), np.tile(own, len(stack)))
                drop, reached = np.reshape(found, (2, len(stack), -1))
                return -drop - STIFFNESS / 2 * ((reached - aim[which]) / self.unit[own]) ** 2

            return differences(heights, point, lower[which], upper[which], STEP)

        top = maximize(objective, start, lower, upper, None, 1e-8, np.inf, steps)
        return top.point, top.converged

    def restart(self, walks: Ints, values: Mapping[str, Floats]) -> None:
        """Let these walks go on from other parameters."""
        self.start[walks] = self.chart.point(values, self.source[walks])

    def _height(self, values: Mapping[str, Floats], rows: Ints) -> Floats:
        laws = values_for_cause(values, self.problem.sample.causes)
        samples = self.parts if self.problem.size == 1 else [part.take(rows) for part in self.parts]
        return np.sum(
            [loglik(s, self.problem.family, law) for s, law in zip(samples, laws, strict=True)],
            axis=0,
        )

    def _at(self, point: Floats, walks: Ints) -> Floats:
        found = np.empty((2, len(walks)))
        problem = self.problem
        for block in block_slices(len(walks), self.parts[0].rows):
            own = walks[block]
            source = self.source[own]
            values = self.chart.values(point[block], source)
            found[0, block] = self.top[own] - self._height(values, source)
            target = merged(self.targets, self.target[own])
            part = problem if problem.size == 1 else problem.take(source)
            found[1, block] = linked_value(target, self.link, part, values)
        return found
