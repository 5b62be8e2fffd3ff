"""A guessed law, and what one failure tells about its parameters.

Under right censoring, the expected information is the expected sum, over the failures that are
seen, of the outer product of the score of the log hazard. That score is found by five-point
differences, so any family will do. Each parameter is measured in units of its own difference
step, which keeps the information well scaled whatever the unit of time.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from replication.arrays import Floats
from replication.distributions import get_distribution
from replication.distributions.base import Distribution, Parameter
from replication.distributions.naming import check_values
from replication.errors import InputError, name_list, unknown
from replication.option_hints import option

# A step in a parameter changes the log hazard by about this much, to within the factor.
TARGET_CHANGE = 1e-3
TARGET_FACTOR = 2
# The change is measured at these cumulative hazards: an early, a middle and a late failure.
PROBE_HAZARDS = (0.02, 0.7, 3)
MAX_STEP_ADJUSTMENTS = 60
# The first derivative by five points: the weight of the value at each multiple of the step.
DIFFERENCE_WEIGHTS = {-2: 1 / 12, -1: -8 / 12, 1: 8 / 12, 2: -1 / 12}


class QuantileGradient(NamedTuple):
    """The derivatives of a quantile's logarithm, or of a quantile that is not positive."""

    gradient: Floats  # for one step of each free parameter
    is_logged: bool


@dataclass(frozen=True)
class Model:
    """A family, a guess of all its parameters, and those that the analysis will estimate."""

    family: Distribution
    values: Mapping[str, float]
    free: tuple[Parameter, ...]

    @classmethod
    def of(cls, distribution: Any, values: Any, fixed: Any) -> "Model":
        """Check the user's arguments, and return their model.

        ``fixed`` names the parameters that the analysis will know, or gives their values.
        """
        family = get_distribution(distribution)
        names = [parameter.name for parameter in family.parameters]
        fixed_names = [str(name) for name in name_list("fixed", fixed)]
        for name in fixed_names:
            if name not in names:
                raise unknown(f"{family.title} parameter", name, names)
        guess = _complete_values(family, values, fixed)
        free = tuple(
            parameter for parameter in family.parameters if parameter.name not in fixed_names
        )
        if not free:
            raise InputError("Every parameter is fixed, so there is nothing to plan for.")
        for parameter in free:
            _require_regular(family, parameter, guess[parameter.name])
        return cls(family, {name: guess[name] for name in names}, free)

    def time(self, hazard: Floats) -> Floats:
        """Return the times at which the cumulative hazard reaches these values."""
        return self.family.time_at_hazard(hazard, self.values)

    @cached_property
    def steps(self) -> Floats:
        """The array holds each free parameter's difference step, which is also its unit."""
        times = self.time(np.array(PROBE_HAZARDS))
        return np.array([self._step(parameter, times) for parameter in self.free])

    def information_at(self, hazard: Floats) -> Floats:
        """Return the information in a failure at each cumulative hazard, in units of `steps`.

        The shape is (hazards, free parameters, free parameters).
        """
        time = self.time(hazard)
        score = self._gradient(lambda values: self._log_hazard(time, values))
        # Only times that have rounded to an end of the support, and have no weight, are lost.
        score[~np.isfinite(score)] = 0
        return score[:, :, None] * score[:, None]

    def quantile_gradient(self, share: float) -> QuantileGradient:
        """Return the derivatives of the log of the life by which this share has failed."""

        def quantile(values: Mapping[str, float]) -> Floats:
            return self.family.quantile(np.array([share]), values)

        life = float(quantile(self.values)[0])
        gradient = self._gradient(quantile)[0]
        if life > 0:
            return QuantileGradient(gradient / life, is_logged=True)
        return QuantileGradient(gradient, is_logged=False)

    def _step(self, parameter: Parameter, times: Floats) -> float:
        """Return a step that changes the log hazard at these times by about `TARGET_CHANGE`.

        It is never more than a hundredth of the distance to a limit of the parameter.
        """
        value = self.values[parameter.name]
        largest = min(value - parameter.lower, parameter.upper - value) / 100
        step = min(TARGET_CHANGE * (abs(value) or 1), largest)
        for _ in range(MAX_STEP_ADJUSTMENTS):
            above = self._log_hazard(times, self._moved(parameter.name, step))
            below = self._log_hazard(times, self._moved(parameter.name, -step))
            change = np.nan_to_num(np.abs(above - below).max() / 2, nan=np.inf)
            factor = np.clip(TARGET_CHANGE / (change + 1e-300), 0.05, 20)
            is_near_target = 1 / TARGET_FACTOR < factor < TARGET_FACTOR
            cannot_grow = factor > 1 and step == largest
            if is_near_target or cannot_grow:
                break
            step = min(step * factor, largest)
        return step

    def _gradient(self, function: Callable[[Mapping[str, float]], Floats]) -> Floats:
        """Return the function's derivatives in units of `steps`, along a new last axis."""
        derivatives = []
        for parameter, step in zip(self.free, self.steps, strict=True):
            terms = [
                weight * function(self._moved(parameter.name, multiple * step))
                for multiple, weight in DIFFERENCE_WEIGHTS.items()
            ]
            derivatives.append(sum(terms))
        return np.stack(derivatives, axis=-1)

    def _moved(self, name: str, change: float) -> dict[str, float]:
        """Return the guessed values, with ``change`` added to one of them."""
        return {**self.values, name: self.values[name] + change}

    def _log_hazard(self, time: Floats, values: Mapping[str, float]) -> Floats:
        """Return the logarithm of the hazard rate, f / S."""
        return self.family.logpdf(time, values) - self.family.logsf(time, values)


def _complete_values(family: Distribution, values: Any, fixed: Any) -> dict[str, float]:
    """Return a checked value of every parameter, from the guess and from ``fixed`` together."""
    guessed = check_values(family, values, (), ())
    known = check_values(family, fixed, (), ()) if isinstance(fixed, Mapping) else {}
    for name, value in known.items():
        if name in guessed and guessed[name] != value:
            raise InputError(f"{name} is given twice, as {guessed[name]:g} and as {value:g}.")
    return check_values(family, guessed | known, (), (), complete=True)


def _require_regular(family: Distribution, parameter: Parameter, value: float) -> None:
    """Refuse a free parameter for which large-sample theory does not hold at this value."""
    is_on_limit = value in (parameter.lower, parameter.upper)
    if is_on_limit or parameter.name == family.threshold_name:
        raise InputError(
            f"Expected information does not describe {parameter.name} here, because it is a "
            f"threshold or lies on a limit: add {option('fixed', {parameter.name: value})}."
        )
