"""The manual's own subclasses of the two bases, and the promise that names do not matter.

The subclasses use the methods that release 1.1.0 offered, so they must keep working as written.
"""

import re
import sys

import numpy as np
import pytest
from scipy import stats
from support import ROOT, TRUTH, simulated

import replication as rp
from replication.distributions.base import Parameter
from replication.distributions.exponential import Exponential
from replication.distributions.location_scale import LocationScale
from replication.distributions.normal import Normal
from replication.distributions.skewnormal import SkewNormal, StandardSkewNormal

MANUAL = (ROOT / "book" / "extending.md").read_text(encoding="utf-8")
DEFINED = {}
exec("\n".join(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)), DEFINED)
GUMBEL = DEFINED["Gumbel"]()
LOMAX = DEFINED["Lomax"]()


def test_the_manuals_gumbel_agrees_with_scipy():
    sample = rp.simulate(GUMBEL, {"mode": 5, "width": 2}, rp.Progressive.type2(40, 28), seed=1)
    data = stats.CensoredData(sample.times, right=np.full(12, sample.times[-1]))
    found = rp.fit(sample, GUMBEL).estimates
    assert list(found.values()) == pytest.approx(stats.gumbel_r.fit(data), rel=1e-4)


def test_the_manuals_lomax_agrees_with_the_same_law_from_a_formula():
    formula = rp.define("Lomax", survival="(1 + t/s)^(-a)")
    sample = rp.simulate(LOMAX, {"a": 1.2, "s": 300}, rp.Progressive.type2(200, 190), seed=1)
    for method in ("ml", "ls", "msp", "bayes"):
        own = rp.fit(sample, LOMAX, method)
        reference = rp.fit(sample, formula, method)
        assert own.estimates == pytest.approx(reference.estimates, rel=1e-4)
        assert own.standard_errors == pytest.approx(reference.standard_errors, rel=1e-3)
    own = rp.fit(sample, LOMAX).quantile(0.5, "profile")
    reference = rp.fit(sample, formula).quantile(0.5, "profile")
    assert (own.lower, own.upper) == pytest.approx((reference.lower, reference.upper), rel=1e-4)


def test_the_manuals_lomax_has_no_estimate_for_a_rising_hazard():
    fit = rp.fit(simulated("weibull"), LOMAX)
    assert fit.status == "no_estimate"
    assert "a -> infinity" in fit.message


def test_a_fit_passes_through_the_functions_that_the_manual_traces():
    section = MANUAL.partition("## One fit, traced")[2].partition("\n## ")[0]
    traced = re.findall(r"^\| `([\w.]+)` \|", section, re.MULTILINE)
    stack = []

    def record_callers(frame, event, _):
        if event == "call" and not stack and frame.f_code.co_name == "_direction":
            while frame:
                module = frame.f_globals["__name__"].removeprefix("replication.estimators.")
                stack.insert(0, f"{module}.{frame.f_code.co_name}")
                frame = frame.f_back

    sample = simulated("gamma")
    sys.setprofile(record_callers)
    try:
        rp.fit(sample, "gamma")
    finally:
        sys.setprofile(None)
    assert len(traced) == 7
    assert [name for name in stack if name in traced] == traced


class RenamedNormal(Normal):
    parameters = (Parameter("theta"), Parameter("beta", lower=0))


class RenamedExponential(Exponential):
    parameters = (Parameter("onset"), Parameter("theta", lower=0))


class RenamedSkewNormal(SkewNormal):
    parameters = (Parameter("xi"), Parameter("omega", lower=0), Parameter("sigma"))
    shapes = ("sigma",)

    def standard(self, values):
        return StandardSkewNormal(values["sigma"])

    def bulk(self, shapes):
        return super().bulk({"lambda": shapes["sigma"]})

    usual_shapes = LocationScale.usual_shapes


def numbers_of(fit, kind):
    intervals = [*fit.intervals(kind, simulations=99).values()]
    intervals.append(fit.quantile(0.2, kind, simulations=99))
    return [(one.estimate, one.lower, one.upper) for one in intervals]


@pytest.mark.parametrize(
    ("family", "method", "kind"),
    [
        (RenamedNormal(), "ml", "profile"),
        (RenamedNormal(), "mml", "pivotal"),
        (RenamedExponential(), "ml", "profile"),
        (RenamedExponential(), "ml", "pivotal"),
        (RenamedExponential(), "blue", "wald"),
        (RenamedExponential(), "bayes", "credible"),
        (RenamedSkewNormal(), "ml", "profile"),
    ],
)
def test_other_names_for_the_parameters_change_no_number(family, method, kind):
    scheme = rp.Progressive.type2(150, 140)
    if (family.name, kind) == ("exponential", "pivotal"):
        scheme = rp.Type1(40, 4.0)  # which has pivots of its own
    sample = rp.simulate(family.name, TRUTH[family.name], scheme, seed=2)
    expected = numbers_of(rp.fit(sample, family.name, method), kind)
    assert np.isfinite(expected[0][0])
    np.testing.assert_array_equal(numbers_of(rp.fit(sample, family, method), kind), expected)


def test_a_shape_of_any_name_has_a_bayes_estimate():
    sample = simulated("skewnormal", "complete")
    found = rp.fit(sample, RenamedSkewNormal(), "bayes", fixed={"xi": 6, "omega": 1})
    expected = rp.fit(sample, "skewnormal", "bayes", fixed={"mu": 6, "sigma": 1})
    assert found.estimates["sigma"] == pytest.approx(expected.estimates["lambda"], rel=1e-5)


@pytest.mark.parametrize(
    ("family", "name"),
    [
        (GUMBEL, "width"),
        (LOMAX, "a"),
        ("weibull", "shape"),
        ("gompertz", "beta"),
        (rp.define("Chen", survival="exp(c * (1 - exp(t^k)))"), "k"),
    ],
)
def test_without_failures_the_family_names_the_parameter_to_fix(family, name):
    (warning,) = rp.fit(rp.Sample.from_rows([5.0, 6.0], status=[0, 0]), family).warnings
    assert f"only if {name} is known" in warning
