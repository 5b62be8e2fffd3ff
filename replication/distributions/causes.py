"""The life of a unit that fails of whichever independent cause comes first.

Its cumulative hazard is the sum of the causes' own.
"""

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import roots_legendre

from replication.arrays import Floats
from replication.distributions.base import UNFINISHED_TAIL, Distribution, Values

_NODES, _WEIGHTS = roots_legendre(8)
# The cumulative hazards at which the panels of `mean_of_earliest` end.
_HAZARDS = np.concatenate([[1e-12, 1e-8, 1e-6], np.geomspace(1e-4, 0.3, 7), 2.0 ** np.arange(10)])


def time_at_total_hazard(family: Distribution, laws: list[Values], hazard: Floats) -> Floats:
    """Return the time at which the causes' cumulative hazards add up to ``hazard``."""
    names = list(laws[0])

    # SciPy narrows the arrays as roots are found, so every parameter must pass through it.
    def excess(time: Floats, wanted: Floats, *parameters: Floats) -> Floats:
        log_survival = np.zeros_like(time)
        for start in range(0, len(parameters), len(names)):
            law = dict(zip(names, parameters[start : start + len(names)], strict=True))
            log_survival = log_survival + family.logsf(time, law)
        return -log_survival - wanted

    def first_to_reach(own_hazard: Floats) -> Floats:
        times = [family.draw(own_hazard, law) for law in laws]
        return np.min(np.broadcast_arrays(*times), axis=0)

    # At the root some cause has at least its equal share, and none alone has more than the total.
    bracket = first_to_reach(0.999 * hazard / len(laws)), first_to_reach(1.001 * hazard)
    parameters = [law[name] for law in laws for name in names]
    return find_root(excess, bracket, args=(hazard, *parameters), tolerances={"xrtol": 1e-12}).x


def mean_of_earliest(family: Distribution, laws: list[Values]) -> Floats:
    """Return the mean life, as the area under the survival curve.

    The area is taken by Gauss-Legendre quadrature, in log time if lives are positive. Each panel
    ends where the first cause reaches the next of a fixed list of cumulative hazards. The mean is
    infinite if the last panel still counts.
    """
    # Two more axes, for the panels and for the nodes within each.
    laws = [{name: np.asarray(law[name])[..., None, None] for name in law} for law in laws]
    with np.errstate(all="ignore"):
        by_cause = [family.time_at_hazard(_HAZARDS[:, None], law) for law in laws]
        ends = np.min(np.broadcast_arrays(*by_cause), axis=0).clip(-1e300, 1e300)
        on_axis = np.log(ends.clip(1e-300)) if family.positive_times else ends
        half_width = np.diff(on_axis, axis=-2) / 2
        nodes = on_axis[..., :-1, :] + half_width * (1 + _NODES)
        time = np.exp(nodes) if family.positive_times else nodes
        time_per_unit_of_axis = time if family.positive_times else 1
        survival = np.exp(sum(family.logsf(time, law) for law in laws))
        panels = (half_width * survival * time_per_unit_of_axis) @ _WEIGHTS
    area = panels.sum(axis=-1)
    # Before the first panel, next to nothing has failed.
    mean = ends[..., 0, 0] + area
    return np.where(panels[..., -1] > UNFINISHED_TAIL * area, np.inf, mean)
