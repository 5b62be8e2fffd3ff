"""A guessed law, and what one failure tells of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions import get_distribution
from replication.distributions.base import Distribution, Parameter
from replication.distributions.naming import check_values
from replication.errors import InputError, name_list, unknown
from replication.option_hints import option

# A step in a parameter changes the log hazard by about this much.
CHANGE = 1e-3


@dataclass(frozen=True)
class Model:
    family: Distribution
    values: Mapping[str, float]
    free: tuple[Parameter, ...]

    @classmethod
    def of(cls, distribution: Any, values: Any, fixed: Any) -> "Model":
        """``fixed`` names the parameters that the analysis will know, or gives their values."""
        family = get_distribution(distribution)
        known = [*map(str, name_list("fixed", fixed))]
        names = [own.name for own in family.parameters]
        for name in (name for name in known if name not in names):
            raise unknown(f"{family.title} parameter", name, names)
        given = check_values(family, values, (), ())
        stated = check_values(family, fixed, (), ()) if isinstance(fixed, Mapping) else {}
        for name in (name for name in stated if given.get(name, stated[name]) != stated[name]):
            raise InputError(f"{name} is given twice, as {given[name]:g} and as {stated[name]:g}.")
        checked = check_values(family, given | stated, (), (), complete=True)
        free = tuple(own for own in family.parameters if own.name not in known)
        if not free:
            raise InputError("Every parameter is fixed, so there is nothing to plan for.")
        for own in free:
            if checked[own.name] in (own.lower, own.upper) or (own.name == family.threshold_name):
                raise InputError(
                    f"Expected information does not describe {own.name} here, because it is a "
                    f"threshold or lies on a limit: add "
                    f"{option('fixed', {own.name: checked[own.name]})}."
                )
        return cls(family, {name: checked[name] for name in names}, free)

    def time(self, hazard: Floats) -> Floats:
        return self.family.time_at_hazard(hazard, self.values)

    def _moved(self, name: str, step: float) -> dict[str, float]:
        return {**self.values, name: self.values[name] + step}

    def _log_hazard(self, time: Floats, values: Mapping[str, float]) -> Floats:
        return self.family.logpdf(time, values) - self.family.logsf(time, values)

    @cached_property
    def steps(self) -> Floats:
        """One for each free parameter, whatever its unit. Scores are measured in these."""
        times = self.time(np.array([0.02, 0.7, 3]))
        steps = []
        for own in self.free:
            value = self.values[own.name]
            room = min(value - own.lower, own.upper - value) / 100
            step = min(CHANGE * (abs(value) or 1), room)
            for _ in range(60):
                above, below = (
                    self._log_hazard(times, self._moved(own.name, s)) for s in (step, -step)
                )
                change = np.nan_to_num(np.abs(above - below).max() / 2, nan=np.inf)
                factor = np.clip(CHANGE / (change + 1e-300), 0.05, 20)
                if 0.5 < factor < 2 or (factor > 1 and step == room):
                    break
                step = min(step * factor, room)
            steps.append(step)
        return np.array(steps)

    def _slopes(self, function: Any) -> Floats:
        """By five-point differences, for a step of each free parameter, on a last axis."""
        weights = {-2: 1 / 12, -1: -8 / 12, 1: 8 / 12, 2: -1 / 12}
        slopes = [
            sum(weight * function(self._moved(own.name, k * step)) for k, weight in weights.items())
            for own, step in zip(self.free, self.steps, strict=True)
        ]
        return np.stack(slopes, axis=-1)

    def information_at(self, hazard: Floats) -> Floats:
        """Of a failure at each cumulative hazard: the outer square of the log hazard's score."""
        time = self.time(hazard)
        score = self._slopes(lambda values: self._log_hazard(time, values))
        # Only times that have rounded to an end of the support, and have no weight, are lost.
        score[~np.isfinite(score)] = 0
        return score[:, :, None] * score[:, None]

    def quantile_slopes(self, share: float) -> tuple[Floats, bool]:
        """Of the quantile's logarithm, and True; or of a quantile that has none, and False."""
        life = float(self.family.quantile(np.array([share]), self.values)[0])
        slopes = self._slopes(lambda values: self.family.quantile(np.array([share]), values))[0]
        return (slopes / life, True) if life > 0 else (slopes, False)
