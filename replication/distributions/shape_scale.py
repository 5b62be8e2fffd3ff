"""Two-parameter families that are not location-scale on any time axis.

The solver does not see the named parameters, but two working coordinates that the family chooses.
The ``shape`` lies within limits. The ``level`` is unbounded and sets how long the lives are; it
is usually the logarithm of a time scale. The solver also divides all times by a ``unit`` of its
own choice, so that it meets the same numbers whether they were hours or seconds.
"""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Distribution
from replication.distributions.jets import Jet, log_complement

# Nearer to 0 than this, the recurrence of `exponential_moments` cancels.
SERIES_BELOW = 0.01
GRID_POINTS = 36


class ShapeScale(Distribution):
    """A family with a shape and one other parameter, which is fitted by Newton's method.

    Attributes
    ----------
    shape_name : str
        The parameter that the shape coordinate stands for.
    shape_limits : pair of float
        The range of the shape coordinate. `edge` says what an optimum at either end means.
    shape_grid : array
        Shape coordinates to try where the other parameter is fixed, so that the level depends on
        the shape. The ends are the limits of that search. By default they divide the range evenly.
    start_shapes : tuple of float
        A usual shape coordinate to start from, and then others for when that start fails.
    can_concentrate : bool
        Whether some parameters put nearly all failures at one time. If so, a sample whose
        failures could all lie at one time has no estimate.
    thin_data_mislead : bool
        Whether few failures can leave a second peak, or a ridge so flat that it passes for one.
        If so, a small sample is fitted from every one of ``start_shapes``.
    """

    shape_name: str
    shape_limits: tuple[float, float]
    start_shapes: tuple[float, ...]
    can_concentrate: bool = True
    thin_data_mislead: bool = False

    @cached_property
    def shape_grid(self) -> Floats:
        """Return the default grid."""
        return np.linspace(*self.shape_limits, GRID_POINTS)

    @property
    def solver_name(self) -> str:
        return "shape-scale"

    @property
    def form_name(self) -> str:
        return self.shape_name

    @abstractmethod
    def survival_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        """Return log S with its derivatives by the two coordinates, stacked by `jet`.

        The order is the value; the slopes by shape and by level; and the second derivatives by
        shape twice, by both, and by level twice.
        """

    @abstractmethod
    def density_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        """Return log f with its derivatives, in the order of `survival_jet`."""

    def distribution_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        """Return log F with its derivatives, which right truncation needs far into the left tail.

        A family overrides this if its survival function loses their digits there.
        """
        return log_complement(self.survival_jet(time, shape, level))

    @abstractmethod
    def values_at(self, shape: Any, level: Any, unit: Any) -> dict[str, Any]:
        """Return the named parameters, in the order of ``parameters``, in the data's own unit.

        Complex numbers must be accepted, because that is how this map is differentiated.
        """

    @abstractmethod
    def shape_for(self, value: Any, unit: Floats) -> Floats:
        """Return the shape coordinate at which ``shape_name`` is ``value``, for each ``unit``."""

    @abstractmethod
    def level_for(self, value: Any, shape: Floats, unit: Floats) -> Floats:
        """Return the level at which the other parameter is ``value``."""

    def level_through(self, time: Floats, hazard: Floats, shape: Floats) -> Floats:
        """Return the level at which the cumulative hazard at ``time`` is ``hazard``.

        A family overrides this unless its level is the logarithm of a time scale.
        """
        at_level_zero = self.time_at_hazard(hazard, self.values_at(shape, 0.0, 1.0))
        return np.log(time / at_level_zero)

    def edge(self, at_lower: bool) -> tuple[bool, str]:
        """Tell whether an optimum at this limit of the shape is an estimate, and what it means."""
        limit = "0" if at_lower else "infinity"
        return False, f"No finite optimum: the fit keeps improving as {self.shape_name} -> {limit}."


def exponential_moments(u: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return exp(u), and the integrals I_k of s**k exp(us) over [0, 1] for k = 0, 1 and 2.

    They are the derivatives of (exp(u) - 1) / u, which the Gompertz and the Muth both need.
    Integration by parts gives the recurrence u I_k = exp(u) - k I_(k-1).
    """
    u = np.asarray(u, dtype=float)
    is_small = np.abs(u) < SERIES_BELOW
    divisor = np.where(is_small, 1.0, u)
    rise = np.expm1(u)
    growth = rise + 1
    zeroth = rise / divisor
    first = (growth - zeroth) / divisor
    second = (growth - 2 * first) / divisor
    moments = [np.asarray(moment) for moment in (zeroth, first, second)]
    if is_small.any():
        # Run downwards from a short series for I_3, the recurrence is stable.
        small = u[is_small]
        small_growth = growth[is_small]
        moment = 1 / 4 + small * (1 / 5 + small * (1 / 12 + small / 42))
        for k in (2, 1, 0):
            moment = (small_growth - small * moment) / (k + 1)
            moments[k][is_small] = moment
    return growth, moments[0], moments[1], moments[2]
