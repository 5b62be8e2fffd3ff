"""The unit of the temperature in an Arrhenius covariate."""

import pickle
from functools import partial

import numpy as np
import pytest

from replication import InputError, fit
from replication.samples.covariates import Term

CELSIUS = np.array([85.0, 115, 150])
DEGREES = {"°C": CELSIUS, "K": CELSIUS + 273.15, "°F": np.array([185.0, 239, 302])}
# One over Boltzmann's constant of 8.617333e-5 eV/K, times the temperature.
EXPECTED = 1 / (8.617333e-5 * np.array([358.15, 388.15, 423.15]))


def table(heading, degrees):
    rows = [f"{time};{degree}" for time, degree in zip((900, 410, 95), degrees, strict=True)]
    return "\n".join([f"time;{heading}", *rows])


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *((name, "K") for name in ("T (K)", "temp_K", "TempK", "T/K", "Kelvin", "Темп., К")),
        *((name, "K") for name in ("Oven [°K]", "temp in K", "温度（Ｋ）")),
        *((name, "°F") for name in ("Temp (°F)", "temp_degF", "Oven ºF", "T ℉", "deg. F")),
        *((name, "°F") for name in ("Fahrenheit", "Temp °F (set)")),
        *((name, "°C") for name in ("Temp (°C)", "T [℃]", "Темп (°С)", "celsius", "temp")),
        *((name, "°C") for name in ("Tank", "rack", "stuff", "block_temp")),
    ],
)
def test_the_heading_gives_the_unit_and_a_note_states_it(read, heading, unit):
    sample = read(table(heading, DEGREES[unit]), covariates=f"arrhenius({heading})")
    assert np.sort(sample.failed.covariates.ravel()) == pytest.approx(np.sort(EXPECTED), rel=1e-6)
    assert any(f"was read in {unit}" in note for note in sample.notes)


@pytest.mark.parametrize(
    ("content", "covariate"),
    [
        (table("oven (K)", DEGREES["K"]), "arrhenius(oven)"),
        (table("oven\nh;K", DEGREES["K"]), "arrhenius(oven)"),
        (table("oven", DEGREES["K"]), "arrhenius(oven in K)"),
        (table("oven (°C)", DEGREES["°F"]), "arrhenius(oven in F)"),
    ],
)
def test_other_ways_to_give_the_unit(read, content, covariate):
    sample = read(content, covariates=covariate)
    assert sample.covariate_names == ("arrhenius(oven)",)
    assert np.sort(sample.failed.covariates.ravel()) == pytest.approx(np.sort(EXPECTED), rel=1e-6)


def test_predictions_are_in_the_unit_of_the_column(read):
    lives = []
    for unit, use in (("°C", 40), ("K", 313.15), ("°F", 104)):
        sample = read(table(f"x ({unit})", DEGREES[unit]), covariates="arrhenius(x)")
        assert DEGREES[unit].min() < sample.typical_covariates()["x"] < DEGREES[unit].max()
        result = fit(sample, "lognormal", fixed={"sigma": 0.5})
        lives.append(result.quantile(0.5, at={"x": use}, kind="wald").estimate)
    assert lives == pytest.approx([lives[0]] * 3)


@pytest.mark.parametrize(
    ("heading", "degrees", "likelier"),
    [
        ("x", DEGREES["K"], "K"),
        ("x", [350, 375, 400], "K"),
        ("x", DEGREES["°F"], "F"),
        ("x (°C)", DEGREES["K"], "K"),
        ("x (°F)", DEGREES["K"], "K"),
        ("x (K)", CELSIUS, "C"),
        ("x (°C)", [1400, 1600, 1800], "F"),
    ],
)
def test_implausible_temperatures_get_a_warning(read, heading, degrees, likelier):
    with pytest.warns(UserWarning, match=rf"use covariates=\['arrhenius\(x in {likelier}\)'\]"):
        read(table(heading, degrees), covariates="arrhenius(x)")
    assert read(table(heading, degrees), covariates="arrhenius(x in C)").warnings == ()


@pytest.mark.parametrize(
    ("heading", "degrees"),
    [("x", [150, 190, 260]), ("x (°C)", [300, 325, 350]), ("x (°C)", [566, 593, 649])],
)
def test_hot_tests_are_plausible(read, heading, degrees):
    assert read(table(heading, degrees), covariates="arrhenius(x)").warnings == ()


@pytest.mark.parametrize(("unit", "usual", "mistaken"), [("K", 298, 25), ("°C", 25, 298)])
def test_a_prediction_in_another_unit_is_questioned(read, unit, usual, mistaken):
    sample = read(table(f"x ({unit})", DEGREES[unit]), covariates="arrhenius(x)")
    result = fit(sample, "lognormal", fixed={"sigma": 0.5})
    assert result.to_dict("wald")["units"] == {"x": unit}
    for ask in (partial(result.quantile, 0.1), partial(result.reliability, 50), result.mean):
        assert "prediction" not in " ".join(ask(kind="wald", at={"x": usual}).warnings)
        assert f"is for {mistaken} {unit}" in ask(kind="wald", at={"x": mistaken}).warnings[-1]


def test_a_temperature_below_absolute_zero_is_refused(read):
    with pytest.raises(InputError, match="needs values above 0, not -20 in row 2"):
        read(table("x (K)", [-20, 25, 85]), covariates="arrhenius(x)")


def test_a_term_that_was_stored_without_a_unit_is_in_celsius():
    term = Term("x", "arrhenius")
    del term.__dict__["unit"]
    stored = pickle.loads(pickle.dumps(term))
    assert stored.at(85) == pytest.approx({"arrhenius(x)": EXPECTED[0]}, rel=1e-6)
