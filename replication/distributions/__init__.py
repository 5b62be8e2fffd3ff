"""Lifetime distributions, one module a family."""

from replication.distributions.base import Distribution
from replication.distributions.exponential import Exponential
from replication.distributions.gamma import Gamma
from replication.distributions.gompertz import Gompertz, GompertzHazard
from replication.distributions.jfst import SkewT
from replication.distributions.loglogistic import LogLogistic
from replication.distributions.lognormal import LogNormal
from replication.distributions.muth import Muth
from replication.distributions.normal import Normal
from replication.distributions.skewnormal import SkewNormal
from replication.distributions.weibull import Weibull
from replication.errors import unknown

DISTRIBUTIONS: dict[str, Distribution] = {
    family.name: family
    for family in (
        Weibull(),
        LogNormal(),
        LogLogistic(),
        Normal(),
        Gamma(),
        Exponential(),
        SkewT(),
        SkewNormal(),
        Muth(),
        Gompertz(),
        GompertzHazard(),
    )
}


def get_distribution(name: str | Distribution) -> Distribution:
    """Look up a built-in family by its name, or pass on a family that is given as an object."""
    if isinstance(name, Distribution):
        return name
    if not isinstance(name, str) or name.lower() not in DISTRIBUTIONS:
        raise unknown("distribution", name, DISTRIBUTIONS)
    return DISTRIBUTIONS[name.lower()]
