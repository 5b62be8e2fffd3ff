"""An option as its reader would type it: a Python argument, a flag, or a ``-p`` parameter."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from shlex import quote
from typing import Any, Literal

Reader = Literal["python", "command", "report"]

_reader: ContextVar[Reader] = ContextVar("reader", default="python")
_FLAGS = {"columns": "column", "covariates": "covariate", "fixed": "fix", "distribution": "dist"}


@contextmanager
def spelled_for(reader: Reader) -> Iterator[None]:
    """Messages made within this block suggest what works for this reader."""
    token = _reader.set(reader)
    try:
        yield
    finally:
        _reader.reset(token)


def option(name: str, value: Any) -> str:
    """``name`` is the report's parameter; ``value`` is a scalar, a list or a mapping."""
    reader = _reader.get()
    if reader == "python":
        return f"{'kind' if name == 'interval' else name}={value!r}"
    if reader == "report":
        return f"-p {name} {quote(_as_yaml(value))}"
    if isinstance(value, Mapping):
        value = [f"{key}={item}" for key, item in value.items()]
    items = value if isinstance(value, list) else [value]
    return " ".join(f"--{_FLAGS.get(name, name)} {quote(str(item))}" for item in items)


def _as_yaml(value: Any, nested: bool = False) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{_as_yaml(key, True)}: {_as_yaml(item, True)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_as_yaml(item, True) for item in value) + "]"
    text = str(value)
    if not nested or text.replace("_", "").replace(" ", "").replace(".", "").isalnum():
        return text
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def is_python() -> bool:
    """The command and the report show warnings themselves; a program gets Python's."""
    return _reader.get() == "python"
