"""Check a user's own subclass of `LocationScale` or `ShapeScale` against itself.

A wrong derivative does not stop Newton's method: it gives a wrong estimate that looks sound. But a
family states its law several times over, as a density, a survival function, an inverse and their
derivatives. So these are compared at a few trial values, the derivatives with finite differences.

A missing attribute is refused. A disagreement only gives a warning, because the trial values might
lie where a correct family is not meant to be used.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Distribution, Values
from replication.distributions.location_scale import LocationScale
from replication.distributions.shape_scale import ShapeScale
from replication.errors import InputError

# The cumulative hazards at which the law is tried: early, near the median, and late.
HAZARDS = np.array([[0.05, 0.7, 2.5]])
# The trial level and unit of a shape-scale family are not 0 and 1, which would hide a slip.
LEVEL = 0.2
UNIT = 3.0
STEP = 1e-4
# Wide enough for a family whose own derivatives are differences, and far below any real slip.
RELATIVE_TOLERANCE = 1e-3
ABSOLUTE_TOLERANCE = 1e-5

JET_ENTRIES = ("by shape", "by level", "by shape twice", "by both", "by level twice")

_doubts_by_class: dict[type, tuple[str, ...]] = {}


def doubts_about(family: Distribution) -> tuple[str, ...]:
    """Return a warning if the family contradicts itself. Each class is examined only once.

    The package's own families are covered by its tests, and a formula's derivatives are automatic.
    """
    kind = type(family)
    if kind.__module__.startswith("replication."):
        return ()
    if kind not in _doubts_by_class:
        _require_attributes(family)
        try:
            found = contradictions(family)
        except Exception as error:  # The user's code may refuse our trial values.
            found = [f"it could not be checked, because it raised {error!r} at trial values"]
        warning = f"Results from {kind.__name__} may be wrong: {'; '.join(found)}."
        _doubts_by_class[kind] = (warning,) if found else ()
    return _doubts_by_class[kind]


def _require_attributes(family: Distribution) -> None:
    """Refuse a family that lacks something without which it cannot be fitted."""
    needed = ["name", "title", "parameters"]
    if isinstance(family, ShapeScale):
        needed += ["shape_name", "shape_limits", "start_shapes"]
    missing = [name for name in needed if not hasattr(family, name)]
    if missing:
        raise InputError(f"The family {type(family).__name__} must set {', '.join(missing)}.")

    names = [parameter.name for parameter in family.parameters]
    if isinstance(family, LocationScale) and (len(names) < 2 or names[2:] != list(family.shapes)):
        raise InputError(
            f"The family {type(family).__name__} must list its location, its scale and then its "
            f"shapes, and name those in shapes. It lists {names}, and shapes is {family.shapes}."
        )
    if isinstance(family, ShapeScale) and (len(names) != 2 or family.shape_name not in names):
        raise InputError(
            f"The family {type(family).__name__} must have two parameters, of which shape_name is "
            f"one. It lists {names}, and shape_name is {family.shape_name!r}."
        )


def contradictions(family: Distribution) -> list[str]:
    """Describe each disagreement between the family's methods, in a clause."""
    with np.errstate(all="ignore"):
        if isinstance(family, LocationScale):
            return list(_of_location_scale(family))
        if isinstance(family, ShapeScale):
            return list(_of_shape_scale(family))
    return []


def _differ(found: Any, expected: Any) -> bool:
    """Tell whether two results disagree by more than finite differences can explain."""
    return not np.allclose(found, expected, rtol=RELATIVE_TOLERANCE, atol=ABSOLUTE_TOLERANCE)


def _slope(function: Callable[[float], Any]) -> Floats:
    """Return the derivative at 0, by a central difference."""
    return (np.asarray(function(STEP)) - np.asarray(function(-STEP))) / (2 * STEP)


def _of_law(family: Distribution, values: Values, inverse: str) -> Iterator[str]:
    """Compare the survival function with its inverse, its complement and the density."""
    times = family.time_at_hazard(HAZARDS, values)
    if _differ(family.logsf(times, values), -HAZARDS):
        yield f"{inverse} is not the inverse of -logsf"
        return
    if _differ(np.exp(family.logcdf(times, values)), -np.expm1(-HAZARDS)):
        yield "logcdf and logsf describe different laws"
    # Moving each time by a share of the way to a later one suits any unit and origin.
    way = family.time_at_hazard(1.5 * HAZARDS, values) - times
    share_failing = _slope(lambda step: family.cdf(times + step * way, values))
    if _differ(np.exp(family.logpdf(times, values)) * way, share_failing):
        yield "the density is not the slope of the distribution function"


def _of_location_scale(family: LocationScale) -> Iterator[str]:
    """Check the order of the parameters, the law, and the derivatives in z."""
    location, scale = family.parameters[:2]
    keeps_usual_order = type(family).to_location_scale is LocationScale.to_location_scale
    if keeps_usual_order and (location.is_positive or not scale.is_positive):
        yield (
            f"its first parameter, {location.name}, must be the location and may be any number, "
            f"and its second, {scale.name}, must be the scale and positive"
        )
    if family.positive_times and not family.log_time:
        yield "a law of time itself allows negative times, so positive_times should be False"

    values = family.from_location_scale(0.3, 0.6) | family.usual_shapes()
    yield from _of_law(family, values, inverse="at_hazard")
    standard = family.standard(values)
    z = standard.at_hazard(HAZARDS)
    _, slope, curvature = standard.log_density(z)
    by_differences = _slope(lambda step: standard.log_density(z + step))
    if _differ(slope, by_differences[0]):
        yield "the first derivative in log_density is not the slope of its value"
    if _differ(curvature, by_differences[1]):
        yield "the second derivative in log_density is not the slope of its first"


def _of_shape_scale(family: ShapeScale) -> Iterator[str]:
    """Check the maps to and from the coordinates, the law, and both jets."""
    lowest, highest = family.shape_limits
    margin = min((highest - lowest) / 10, 0.3)
    shape = np.clip([[family.start_shapes[0] + margin]], lowest + margin, highest - margin)
    level = np.array([[LEVEL]])
    values = family.values_at(shape, level, 1.0)
    if list(values) != [parameter.name for parameter in family.parameters]:
        yield "values_at must return the parameters in the order in which they are listed"
        return
    yield from _of_law(family, values, inverse="time_at_hazard")
    times = family.time_at_hazard(HAZARDS, values)
    yield from _of_coordinates(family, times, shape, level)
    yield from _of_jet(
        family.survival_jet, "survival_jet", times, shape, family.logsf(times, values)
    )
    yield from _of_jet(
        family.density_jet, "density_jet", times, shape, family.logpdf(times, values)
    )


def _of_coordinates(
    family: ShapeScale, times: Floats, shape: Floats, level: Floats
) -> Iterator[str]:
    """Check that another unit only stretches the law, and that each map has its inverse."""
    unit = np.array([[UNIT]])
    values = family.values_at(shape, level, unit)
    if _differ(family.time_at_hazard(HAZARDS, values), UNIT * times):
        yield "values_at does not give the law of unit times the time"
        return
    (other_name,) = set(values) - {family.shape_name}
    if _differ(family.shape_for(values[family.shape_name], unit), shape):
        yield "shape_for does not undo values_at"
    if _differ(family.level_for(values[other_name], shape, unit), level):
        yield "level_for does not undo values_at"
    if _differ(family.level_through(times, HAZARDS, shape), level):
        yield "level_through gives another level; override it unless the level is a log time scale"


def _of_jet(
    method: Callable[..., Floats], name: str, times: Floats, shape: Floats, expected: Floats
) -> Iterator[str]:
    """Compare a jet's value with ``expected``, and each derivative with a difference."""
    level = np.array([[LEVEL]])
    value, *derivatives = method(times, shape, level)
    if len(derivatives) != len(JET_ENTRIES):
        yield f"{name} must have six entries"
        return
    if _differ(value, expected):
        yield f"the value of {name} is not that of the law at values_at"
    by_shape = _slope(lambda step: method(times, shape + step, level))
    by_level = _slope(lambda step: method(times, shape, level + step))
    by_differences = [by_shape[0], by_level[0], by_shape[1], by_level[1], by_level[2]]
    for entry, given, difference in zip(JET_ENTRIES, derivatives, by_differences, strict=True):
        if _differ(given, difference):
            # A wrong first derivative also spoils the differences that the second are held to.
            yield f"the derivative {entry} in {name} disagrees with a finite difference"
            return
