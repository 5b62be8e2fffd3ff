"""An option as its reader would type it: a Python argument, a flag, or a ``-p`` parameter.

A message that suggests a remedy calls `option`. The entry point says who is reading, with
`spelled_for`, so the code between them need not pass that on.

- ``python`` calls the library, and is told ``fixed={'theta': 0}``.
- ``command`` runs ``replication fit`` or ``replication plan``, and is told ``--fix theta=0``.
- ``report`` runs a notebook with ``replication run``, and is told ``-p fixed '{theta: 0}'``.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from shlex import quote
from typing import Any, Literal

Reader = Literal["python", "command", "report"]

_reader: ContextVar[Reader] = ContextVar("reader", default="python")
# The arguments and flags that are not named as the report's parameter is.
_ARGUMENTS = {"interval": "kind"}
_FLAGS = {
    "columns": "column",
    "covariates": "covariate",
    "fixed": "fix",
    "distribution": "dist",
    "as_of": "as-of",
    "date_order": "date-order",
}


@contextmanager
def spelled_for(reader: Reader) -> Iterator[None]:
    """Have `option` spell for this ``reader``, within the block or the decorated function."""
    token = _reader.set(reader)
    try:
        yield
    finally:
        _reader.reset(token)


def is_python() -> bool:
    """Return whether the reader is a program, which should get Python's own warnings.

    The command and the report show warnings themselves.
    """
    return _reader.get() == "python"


def option(name: str, value: Any) -> str:
    """Return what the present reader must type to set the option ``name`` to ``value``.

    ``name`` is that of the report's parameter. ``value`` is a scalar, a list or a mapping.
    """
    reader = _reader.get()
    if reader == "python":
        return f"{_ARGUMENTS.get(name, name)}={value!r}"
    if reader == "report":
        return f"-p {name} {quote(_as_yaml(value))}"
    return _as_flags(_FLAGS.get(name, name), value)


def _as_flags(flag: str, value: Any) -> str:
    """Return ``--flag value``, with the flag repeated for each item of a list or a mapping."""
    if isinstance(value, Mapping):
        items = [f"{key}={item}" for key, item in value.items()]
    elif isinstance(value, list):
        items = value
    else:
        items = [value]
    return " ".join(_as_flag(flag, str(item)) for item in items)


def _as_flag(flag: str, value: str) -> str:
    """Return one flag with its value, joined by "=" if the value would look like another flag."""
    joint = "=" if value.startswith("-") else " "
    return f"--{flag}{joint}{quote(value)}"


def _as_yaml(value: Any) -> str:
    """Return ``value`` as one line that `settings_text.parse` reads."""
    if isinstance(value, Mapping):
        pairs = [f"{_as_yaml_item(key)}: {_as_yaml_item(item)}" for key, item in value.items()]
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_as_yaml_item(item) for item in value) + "]"
    return str(value)


def _as_yaml_item(value: Any) -> str:
    """Return an item of a list or a mapping, quoted if YAML might misread its punctuation."""
    text = _as_yaml(value)
    without_harmless_marks = text.replace("_", "").replace(" ", "").replace(".", "")
    if isinstance(value, Mapping | list) or without_harmless_marks.isalnum():
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'
