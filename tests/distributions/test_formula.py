"""Families from a formula: the grammar, the tails, and the derivatives."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import LITERATURE

import replication as rp
from replication.distributions.jets import unpacked

AWKWARD = {
    "mixture": "p*exp(-a*t) + (1 - p)*exp(-b*t)",
    "alpha power": "(a - a^(1 - exp(-l*t^k))) / (a - 1)",
    "half-Cauchy": "1 - 2/pi*atan(t/s)",
    "half-logistic": "1 - tanh(t/s)",
    "Birnbaum-Saunders": "0.5 - 0.5*erf((sqrt(t/b) - sqrt(b/t)) / (a*sqrt(2)))",
    "four parameters": "(1 - (1 - exp(-(l*t)^c))^a)^b",
}
FORMULAS = {name: text for name, (text, _) in LITERATURE.items()} | AWKWARD


@pytest.mark.parametrize("name", FORMULAS)
def test_both_tails_against_six_hundred_digits(name):
    family = rp.define(name, FORMULAS[name])
    values, hazards = family.example, np.array([1e-100, 1e-12, 1e-4, 0.5, 12, 40, 500])
    times, symbols = (
        family.time_at_hazard(hazards, values),
        [family.symbols[k] for k in ("t", *values)],
    )
    survival, density = (
        sp.lambdify(symbols, formula, [{"Phi": mpmath.ncdf}, "mpmath"], dummify=True)
        for formula in (family.survival, -family.survival.diff(symbols[0]))
    )
    with mpmath.workdps(600):
        at = [[*map(mpmath.mpf, (time, *values.values()))] for time in times]
        exact = [[mpmath.log(x) for x in (survival(*a), 1 - survival(*a), density(*a))] for a in at]
    ours = [part(times, values) for part in (family.logsf, family.logcdf, family.logpdf)]
    np.testing.assert_allclose(ours, np.array(exact, dtype=float).T, rtol=1e-7, atol=1e-14)
    np.testing.assert_allclose(ours[0], -hazards, rtol=1e-7)


def test_a_tail_beyond_the_smallest_number():
    family = rp.define("exponentiated", cdf="(1 - exp(-t))^a")
    assert family.logsf(np.array(5000.0), {"a": 3}) == pytest.approx(np.log(3) - 5000, rel=1e-14)


@pytest.mark.parametrize("part", ["survival", "distribution", "density"])
@pytest.mark.parametrize("name", FORMULAS)
def test_derivatives_against_differences(name, part):
    family = rp.define(name, FORMULAS[name])
    point, every = np.array(family.coordinates(family.example)), tuple(range(len(family.example)))
    times = family.time_at_hazard(np.array([0.01, 0.7, 6]), family.example)

    def at(point):
        return unpacked(family.equations.jet(part, times, list(point), every))

    _, gradient, hessian = at(point)
    for index, step in enumerate(1e-6 * np.eye(len(point))):
        above, below = at(point + step), at(point - step)
        assert gradient[:, index] == pytest.approx((above[0] - below[0]) / 2e-6, rel=1e-5, abs=1e-6)
        assert hessian[:, index] == pytest.approx((above[1] - below[1]) / 2e-6, rel=1e-5, abs=1e-6)


def test_pythons_and_sympys_words_are_plain_names():
    family = rp.define("x", "exp(-lambda*t^beta - gamma * t**2 * E)")
    assert [own.name for own in family.parameters] == ["lambda", "beta", "gamma", "E"]
    values = {"lambda": 2, "beta": 3, "gamma": 5, "E": 7}
    assert family.logsf(np.array(2.0), values) == pytest.approx(-16 - 140)


@pytest.mark.parametrize(
    ("rate", "shape"), [("eval", "import"), ("logaddexp", "numpy"), ("input1", "step000000")]
)
def test_a_parameters_name_changes_no_value_or_derivative(rate, shape):
    families = [rp.define("x", f"exp(-{a}*t^{b})") for a, b in ((rate, shape), ("a", "b"))]
    times = np.array([0.5, 2.0])
    named, plain = (one.equations.jet("density", times, [0.3, 0.7], (0, 1)) for one in families)
    np.testing.assert_allclose(named, plain, rtol=1e-13)


def test_powers_bind_as_in_mathematics():
    family = rp.define("x", "exp(-t^2^a / 2^-1)")
    assert family.logsf(np.array(3.0), {"a": 2}) == pytest.approx(-162)


@pytest.mark.parametrize(
    ("text", "real", "ranges"),
    [
        ("exp(a*t/b - (exp(a*t/b) - 1)/a)", [], "0 < t < inf, 0 < a <= 1, 0 < b < inf"),
        ("exp(-a*t) * (1 - l + l*exp(-a*t))", ["l"], "-1 <= l <= 1"),
        ("(1 - t^a)^b", [], "0 < t < 1"),
        ("1 / (1 + exp((t - m)/s))", ["m"], "-inf < t < inf, -inf < m < inf"),
    ],
)
def test_ranges_are_found_and_shown(text, real, ranges):
    assert ranges in repr(rp.define("x", text, real=real))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 - exp(-a*t)", "it rises.*Is it the distribution function"),
        ("exp(a*t)", "above 1"),
        ("exp(-a*t) / 2", "does not start at 1"),
        ("0.5 + 0.5*exp(-a*t)", "does not fall to 0"),
        ("exp(-((t - m)/s)^k)", "not a real number"),
        ("exp(-a*x)", "called t"),
        ("exp(-t)", "from 1 to 4 parameters"),
        ("exp(-a*b*c*d*f*t)", "has 5"),
        ("exp(-a*t*b/b)", "b cancels"),
        ("exp(-a t)", "each product with"),
        ("exp(-a*t²)", "'t²' where"),
        ("e^(-a*t)", r"write exp\(x\)"),
        ("exp(-a*t", "closing bracket"),
        ("exp(-a*t/0)", "divides by 0"),
        ("9^9^9^9 * a * t", "too large"),
        ("exp(-a*t + 1e20*log(2))", "too large|not a survival"),
        ("exp(t*1e20*log(2))^(a/t)", "too large|called t"),
        ("(" * 50 + "t" + ")" * 50, "nested"),
        ("t" + "+t" * 5000, "the limit is"),
        ("exp(-a*t)" + "".join(f"*(1+b*t^{i})^(-c)" for i in range(1, 22)), "too long"),
        ("__import__('os').getcwd()", "where a number or a name"),
        ("open(t)", "Unknown function 'open'"),
        ("t.real * a", "where an operator"),
        (None, "either survival or cdf"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(rp.InputError, match=message):
        rp.define("x", text)


def test_values_at_which_it_is_no_law_are_refused():
    family = rp.define("x", "(1 + b*t) * exp(-a*t)")
    with pytest.raises(rp.InputError, match="At these values"):
        rp.simulate(family, {"a": 1, "b": 2}, rp.Progressive([0, 0]))


def test_a_family_travels_as_its_text():
    family = rp.define("chen", LITERATURE["Chen"][0])
    assert len(pickle.dumps(family)) < 300
    assert pickle.loads(pickle.dumps(family)).survival == family.survival
