"""The life of a unit that fails of whichever independent cause comes first."""

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import roots_legendre

from replication.arrays import Floats
from replication.distributions.base import Distribution, Values

_NODES, _WEIGHTS = roots_legendre(8)
_HAZARDS = np.concatenate([[1e-12, 1e-8, 1e-6], np.geomspace(1e-4, 0.3, 7), 2.0 ** np.arange(10)])


def time_at_total_hazard(family: Distribution, laws: list[Values], hazard: Floats) -> Floats:
    """When the summed cumulative hazards of independent causes reach ``hazard``."""
    names = list(laws[0])

    def excess(time: Floats, wanted: Floats, *flat: Floats) -> Floats:
        own = [flat[start : start + len(names)] for start in range(0, len(flat), len(names))]
        return -sum(family.logsf(time, dict(zip(names, v, strict=True))) for v in own) - wanted

    def earliest(level: Floats) -> Floats:
        return np.min(np.broadcast_arrays(*(family.draw(level, law) for law in laws)), axis=0)

    # No cause alone has passed the total by then, and some cause has at least its equal share.
    bracket = earliest(0.999 * hazard / len(laws)), earliest(1.001 * hazard)
    flat = [law[name] for law in laws for name in names]
    return find_root(excess, bracket, args=(hazard, *flat), tolerances={"xrtol": 1e-12}).x


def mean_of_earliest(family: Distribution, laws: list[Values]) -> Floats:
    """The area under the survival curve, in panels that end where the leading cause's hazard does.

    It is infinite if the last panel still counts.
    """
    laws = [{k: np.asarray(v)[..., None, None] for k, v in law.items()} for law in laws]
    with np.errstate(all="ignore"):
        each = [family.time_at_hazard(_HAZARDS[:, None], law) for law in laws]
        ends = np.min(np.broadcast_arrays(*each), axis=0).clip(-1e300, 1e300)
        place = np.log(ends.clip(1e-300)) if family.positive_times else ends
        half = np.diff(place, axis=-2) / 2
        nodes = place[..., :-1, :] + half * (1 + _NODES)
        time = np.exp(nodes) if family.positive_times else nodes
        height = np.exp(sum(family.logsf(time, law) for law in laws))
        panels = (half * height * (time if family.positive_times else 1)) @ _WEIGHTS
    area = panels.sum(axis=-1)
    return np.where(panels[..., -1] > 1e-5 * area, np.inf, ends[..., 0, 0] + area)
