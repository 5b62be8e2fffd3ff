"""Two-parameter families that are not location-scale on any time axis.

A solver sees them in two working coordinates, a ``shape`` within limits and an unbounded
``level``, on times divided by a ``unit`` of its choice.
"""

from abc import abstractmethod
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Distribution
from replication.distributions.jets import Jet


def exponential_moments(u: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """exp(u), and the integrals over [0, 1] of s**k exp(us) for k = 0, 1, 2."""
    u = np.asarray(u, dtype=float)
    near_zero = np.abs(u) < 0.01
    safe = np.where(near_zero, 1.0, u)
    rise = np.expm1(u)
    growth = rise + 1
    zeroth = rise / safe
    first = (growth - zeroth) / safe
    moments = [np.asarray(moment) for moment in (zeroth, first, (growth - 2 * first) / safe)]
    if near_zero.any():
        # The recurrence cancels here, but run downwards from a short series it is stable.
        small = u[near_zero]
        grown = growth[near_zero]
        moment = 1 / 4 + small * (1 / 5 + small * (1 / 12 + small / 42))
        for k in (2, 1, 0):
            moment = (grown - small * moment) / (k + 1)
            moments[k][near_zero] = moment
    return growth, moments[0], moments[1], moments[2]


class ShapeScale(Distribution):
    shape_name: str
    shape_limits: tuple[float, float]
    # Where to look when Newton's method cannot be used. The ends are limits of the search.
    shape_grid: Floats
    # A usual shape to start from, then others for when that start fails or the data are thin.
    start_shapes: tuple[float, ...]
    # Whether some parameter values put nearly all failures at one time.
    can_concentrate: bool = True
    # Whether few failures can leave a second peak, or a ridge so flat that it passes for one.
    thin_data_mislead: bool = False

    @abstractmethod
    def survival_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        """log S."""

    @abstractmethod
    def density_jet(self, time: Floats, shape: Floats, level: Floats) -> Jet:
        """log f."""

    @abstractmethod
    def values_at(self, shape: Any, level: Any, unit: Any) -> dict[str, Any]:
        """The named parameters. Must accept complex numbers, which is how it is differentiated."""

    @abstractmethod
    def shape_for(self, value: Any, unit: Floats) -> Floats:
        """The coordinate at which the parameter ``shape_name`` has this value."""

    @abstractmethod
    def level_for(self, value: Any, shape: Floats, unit: Floats) -> Floats:
        """The coordinate at which the other parameter has this value."""

    def level_through(self, time: Floats, hazard: Floats, shape: Floats) -> Floats:
        """The level at which the cumulative hazard at ``time`` is ``hazard``.

        As written here, for families whose level is the logarithm of a time scale.
        """
        return np.log(time / self.time_at_hazard(hazard, self.values_at(shape, 0.0, 1.0)))

    def edge(self, at_lower: bool) -> tuple[bool, str]:
        """Whether an optimum at this limit of the shape is an estimate, and what it means."""
        limit = "0" if at_lower else "infinity"
        return False, f"No finite optimum: the fit keeps improving as {self.shape_name} -> {limit}."
