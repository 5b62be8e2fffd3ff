"""The package's exceptions, and the checks that several layers share."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real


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
