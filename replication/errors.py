"""The package's exceptions, and the checks that several layers share."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

import numpy as np


class InputError(ValueError):
    """The input cannot be used, and the message says why in one sentence.

    The package raises it for an argument, a file or a formula that it refuses. It is a
    ``ValueError``. The ``replication`` command prints its message, and exits with status 2.

    Examples
    --------
    >>> try:
    ...     rp.fit(rp.Sample.complete([1, 2, 4]), "weibul")
    ... except rp.InputError as error:
    ...     print(error)
    Unknown distribution 'weibul' (did you mean 'weibull'?): choose from ...
    """


class RunFailed(RuntimeError):
    """A notebook or the book's build failed for a reason other than bad input."""


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """Return the error for a ``name`` that is not among ``known``, suggesting the nearest one."""
    choices = list(known)
    nearest = get_close_matches(str(name).lower(), choices, n=1)
    hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
    listed = ", ".join(choices) or "none"
    return InputError(f"Unknown {what} {name!r}{hint}: choose from {listed}.")


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """Return ``value`` as an int, or refuse it unless it lies from ``least`` to ``most``.

    A float such as ``1e3`` is accepted, but a bool is not. The message calls the value ``name``.
    """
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
    """Return ``value`` as a float, or refuse it unless it lies strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must be a number between 0 and 1, not {value!r}.")
    return float(value)


def by_name(what: str, given: Any) -> dict[Any, Any]:
    """Return a mapping, a pandas Series or a DataFrame as a dict, and None as an empty one."""
    if given is None:
        return {}
    # This recognises pandas' objects without importing pandas.
    is_pandas = hasattr(given, "iloc")
    if not isinstance(given, Mapping) and not is_pandas:
        raise InputError(f"Give {what} by name, as a dict, not as {given!r}.")
    named = dict(given.items())
    # pandas allows a label to repeat.
    if len(named) < len(given.keys()):
        raise InputError(f"Two of the {what} have the same name.")
    return named


def name_list(what: str, given: Any) -> list[Any]:
    """Return one name, or any collection of names, as a list, and None as an empty one."""
    if given is None:
        return []
    if isinstance(given, str):
        return [given]
    if not isinstance(given, Iterable):
        raise InputError(f"{what} must be a name or a list of names, not {given!r}.")
    return list(given)


def random_generator(seed: Any) -> np.random.Generator:
    """Return the generator for ``seed``: a whole number, or whatever else NumPy accepts."""
    source: Any = seed
    if np.isscalar(seed):
        source = whole_number("seed", seed, 0)
    try:
        return np.random.default_rng(source)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number or a Generator, not {seed!r}.") from None
