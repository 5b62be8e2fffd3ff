"""Temperatures in degrees Celsius, kelvins or degrees Fahrenheit, and the Arrhenius covariate."""

import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np

from replication.arrays import Floats

CELSIUS = "°C"
KELVIN = "K"
FAHRENHEIT = "°F"
ZERO_CELSIUS = 273.15
# The reciprocal of Boltzmann's constant, which makes the coefficient an energy in electronvolts.
KELVIN_PER_EV = 11604.518

# Life tests are seldom run outside this range, in degrees Celsius.
COLDEST_USUAL = -75
HOTTEST_USUAL = 1500
# From -23 °C to 277 °C, where most are run, a temperature in kelvins lies in this range.
USUAL_KELVINS = (250, 550)
# A life is seldom wanted at so many kelvins above the test's own typical temperature.
FAR_HOTTER = 100
# An oven is usually set to a multiple of this many degrees.
SET_POINT_STEP = 5


class Scale(NamedTuple):
    """A scale of temperature."""

    absolute_zero: float
    degrees_per_kelvin: float

    def to_kelvins(self, degrees: Any) -> Any:
        """Return these temperatures in kelvins."""
        return (degrees - self.absolute_zero) / self.degrees_per_kelvin

    def arrhenius(self, degrees: Floats) -> Floats:
        """Return 1 / kT in reciprocal electronvolts."""
        return KELVIN_PER_EV / self.to_kelvins(degrees)

    def from_arrhenius(self, value: float) -> float:
        """Return the temperature on this scale at which 1 / kT has this value."""
        return self.degrees_per_kelvin * KELVIN_PER_EV / value + self.absolute_zero


SCALES = {CELSIUS: Scale(-ZERO_CELSIUS, 1), KELVIN: Scale(0, 1), FAHRENHEIT: Scale(-459.67, 1.8)}

# The second с and the second к are Cyrillic.
_LETTERS = {"c": CELSIUS, "с": CELSIUS, "k": KELVIN, "к": KELVIN, "f": FAHRENHEIT}
_NAMES = {
    CELSIUS: r"celsius|centigrad|цельси|摄氏|摂氏",
    KELVIN: r"kelvin|кельвин|开尔文|ケルビン",
    FAHRENHEIT: r"fahrenheit|华氏|華氏",
}
# A letter that stands alone at a heading's end, or follows a mark of degrees or the word "temp".
_FINAL_LETTER = re.compile(r"(?:^|[\W_]|\bo|deg|grad|temp|temperature)([cсkкf])[\s.)\]]*$")
_DEGREES = re.compile(r"°\s*([cсkкf])(?![^\W_])")


def unit_in(heading: str) -> str | None:
    """Return the unit of temperature that a heading names, as "T (K)" and "temp_degF" do."""
    # The ordinal sign º often stands for the degree sign, and NFKC makes an o of it.
    text = unicodedata.normalize("NFKC", heading.replace("º", "°")).casefold()
    for unit, pattern in _NAMES.items():
        if re.search(pattern, text):
            return unit
    letter = _DEGREES.search(text) or _FINAL_LETTER.search(text)
    return _LETTERS[letter[1]] if letter else None


def doubt_about(degrees: Floats, unit: str, is_stated: bool) -> tuple[str, list[str]] | None:
    """Return why these temperatures are implausible in this unit, and the units that are likelier.

    ``is_stated`` says that a heading gave the unit, which then takes more to doubt.
    """
    kelvins = SCALES[unit].to_kelvins(degrees)
    coldest = kelvins.min() - ZERO_CELSIUS
    hottest = kelvins.max() - ZERO_CELSIUS
    other_unit = FAHRENHEIT if unit == CELSIUS else CELSIUS
    if coldest < COLDEST_USUAL:
        return f"{degrees.min():g} {unit} is very cold", [other_unit]
    if hottest > HOTTEST_USUAL:
        return f"{degrees.max():g} {unit} is very hot", [other_unit]
    if unit == KELVIN:
        return None

    in_celsius = SCALES[FAHRENHEIT].to_kelvins(degrees) - ZERO_CELSIUS
    if not is_stated and _are_set_points(in_celsius) and not _are_set_points(degrees):
        return "they look like round degrees Celsius turned into Fahrenheit", [FAHRENHEIT]
    if _look_like_kelvins(degrees, unit, is_stated):
        reason = f"{degrees.min():g} to {degrees.max():g} is more usual in another unit"
        return reason, [KELVIN] if is_stated else [KELVIN, FAHRENHEIT]
    return None


def is_implausible_beside(degrees: float, typical: float, unit: str) -> bool:
    """Say whether a temperature of use is far colder or hotter than suits a test's typical one."""
    kelvins = SCALES[unit].to_kelvins(degrees)
    typical_kelvins = SCALES[unit].to_kelvins(typical)
    is_too_cold = kelvins < ZERO_CELSIUS + COLDEST_USUAL <= typical_kelvins
    return bool(is_too_cold or kelvins > typical_kelvins + FAR_HOTTER)


def _look_like_kelvins(degrees: Floats, unit: str, is_stated: bool) -> bool:
    """Say whether temperatures that were read in Celsius or Fahrenheit could well be kelvins."""
    low, high = USUAL_KELVINS
    if not is_stated:
        return bool(degrees.min() >= low)
    if degrees.min() < low or degrees.max() > high or _are_set_points(degrees):
        return False
    # This range is hot in Celsius. In Fahrenheit it is ordinary, so more evidence is needed.
    return unit == CELSIUS or _are_set_points(np.round(degrees - ZERO_CELSIUS))


def _are_set_points(degrees: Floats) -> bool:
    """Say whether every temperature is a round number, as an oven's setting is."""
    steps = degrees / SET_POINT_STEP
    return bool(np.allclose(steps, np.round(steps)))
