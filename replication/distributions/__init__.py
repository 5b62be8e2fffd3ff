"""Lifetime distributions, one module a family."""

import warnings

from replication.distributions.base import Distribution
from replication.distributions.exponential import Exponential
from replication.distributions.gamma import Gamma
from replication.distributions.gompertz import Gompertz, GompertzHazard
from replication.distributions.jfst import SkewT
from replication.distributions.loglogistic import LogLogistic
from replication.distributions.lognormal import LogNormal
from replication.distributions.muth import Muth
from replication.distributions.normal import Normal
from replication.distributions.self_check import doubts_about
from replication.distributions.skewnormal import SkewNormal
from replication.distributions.weibull import Weibull
from replication.errors import InputError, unknown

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
        for doubt in doubts_about(name):
            warnings.warn(doubt, stacklevel=3)
        return name
    if isinstance(name, type) and issubclass(name, Distribution):
        raise InputError(f"Give an instance of the family, as in {name.__name__}(), not its class.")
    if not isinstance(name, str) or name.lower() not in DISTRIBUTIONS:
        raise unknown("distribution", name, DISTRIBUTIONS)
    return DISTRIBUTIONS[name.lower()]
