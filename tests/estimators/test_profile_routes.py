"""The route that each kind of profile takes. A wrong one is slow, or skips a check, in silence."""

import numpy as np
import pytest
from support import TRUTH

import replication as rp
from replication.distributions import DISTRIBUTIONS
from replication.estimators.intervals.profile.routes import Route, choose_route
from replication.estimators.intervals.targets import MeanTarget, ParameterTarget, QuantileTarget
from replication.estimators.problem import Problem

B10 = [QuantileTarget(0.1, {})]
BAND = [QuantileTarget(share, {}) for share in (0.1, 0.3, 0.5, 0.7)]


@pytest.mark.parametrize(
    ("name", "failures", "fixed", "targets", "route"),
    [
        ("weibull", 20, {}, [ParameterTarget("shape")], Route.REFIT),
        ("weibull", 20, {}, B10, Route.REFIT),
        ("weibull", 20, {}, [MeanTarget({})], Route.PENALIZED),
        ("weibull", 20, {"shape": 2}, B10, Route.THROUGH_ONLY_PARAMETER),
        ("gamma", 20, {}, [ParameterTarget("shape"), ParameterTarget("scale")], Route.ONE_BY_ONE),
        ("gamma", 20, {}, [ParameterTarget("shape")], Route.REFIT),
        ("gamma", 999, {}, BAND, Route.PENALIZED_AND_CHECKED),
        ("gamma", 1_000, {}, B10, Route.PENALIZED),
        ("skewnormal", 20, {}, BAND[:3], Route.PENALIZED_AND_CHECKED),
        ("skewnormal", 20, {}, BAND, Route.PENALIZED),
        ("skewnormal", 20, {"mu": 6}, B10, Route.PENALIZED),
    ],
)
def test_the_route_of_a_sample_without_covariates(name, failures, fixed, targets, route):
    sample = rp.simulate(name, TRUTH[name], rp.Progressive.type2(failures, failures), seed=1)
    assert choose_route(Problem(sample, DISTRIBUTIONS[name], fixed), targets) is route


@pytest.mark.parametrize(("count", "route"), [(5, Route.REFIT), (6, Route.WHOLE_REGRESSION)])
def test_many_covariates_are_profiled_together(count, route):
    rng = np.random.default_rng(1)
    covariates = {f"x{k}": rng.normal(size=30) for k in range(count)}
    sample = rp.Sample.from_rows(rng.exponential(size=30), covariates=covariates)
    assert choose_route(Problem(sample, DISTRIBUTIONS["weibull"]), [ParameterTarget("x0")]) is route
