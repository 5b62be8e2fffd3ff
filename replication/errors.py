"""The package's exceptions, and the checks that several layers share."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

import numpy as np


class InputError(ValueError):
    """The input cannot be used. The message is one sentence that names the cause."""


class RunFailed(RuntimeError):
    """A notebook or the book's build failed for a reason other than bad input."""


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among ``known``, with the nearest one suggested."""
    choices = list(known)
    close = get_close_matches(str(name).lower(), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return InputError(f"Unknown {what} {name!r}{hint}: choose from {', '.join(choices) or 'none'}.")


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """``value`` as an int, or an error that names it and its range."""
    is_whole = isinstance(value, Integral) or (isinstance(value, Real) and value % 1 == 0)
    if isinstance(value, bool) or not is_whole:
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    number = int(value)  # type: ignore[call-overload]
    if number < least:
        raise InputError(f"{name} must be at least {least:,}, not {number:,}.")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}.")
    return number


def probability(name: str, value: object) -> float:
    """``value`` as a float strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must be a number between 0 and 1, not {value!r}.")
    return float(value)


def by_name(what: str, given: Any) -> dict[Any, Any]:
    """A mapping, a pandas Series or a DataFrame as a dict; None as an empty one."""
    if given is None:
        return {}
    if not isinstance(given, Mapping) and not hasattr(given, "iloc"):
        raise InputError(f"Give {what} by name, as a dict, not as {given!r}.")
    found = dict(given.items())
    if len(found) < len(given.keys()):
        raise InputError(f"Two of the {what} have the same name.")
    return found


def name_list(what: str, given: Any) -> list[Any]:
    """One name, any collection of them or None, as a list."""
    if isinstance(given, str):
        return [given]
    if given is not None and not isinstance(given, Iterable):
        raise InputError(f"{what} must be a name or a list of names, not {given!r}.")
    return [] if given is None else list(given)


def random_generator(seed: Any) -> np.random.Generator:
    source: Any = whole_number("seed", seed, 0) if np.isscalar(seed) else seed
    try:
        return np.random.default_rng(source)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number or a Generator, not {seed!r}.") from None
