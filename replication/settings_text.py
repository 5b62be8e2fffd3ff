"""Notebook parameters that arrive as text: numbers, and YAML's lists and mappings.

YAML's own guesses are left out. They make ``NO`` false, ``010`` eight and ``1e3`` a word.
"""

import re
from typing import Any

import yaml

from replication.errors import InputError

# Parameters that hold columns' names, however much those look like numbers.
NAMES = ("covariates", "columns", "ignore", "real")
# Limits on one parameter's text. YAML's parser is slow on deeply nested brackets.
MAX_LENGTH = 20_000
MAX_DEPTH = 10
# A message quotes at most so many characters of a value.
QUOTED_LENGTH = 80


class _Words(yaml.SafeLoader):
    def resolve(self, kind: type, value: Any, implicit: Any) -> str:
        if kind is yaml.ScalarNode:
            return self.DEFAULT_SCALAR_TAG
        return super().resolve(kind, value, implicit)


class _Numbers(_Words):
    def resolve(self, kind: type, value: Any, implicit: Any) -> str:
        is_bare = kind is yaml.ScalarNode and implicit[0]
        return "!bare" if is_bare else super().resolve(kind, value, implicit)


def _bare(text: str) -> Any:
    if re.fullmatch(r"\s*[-+]?[\d_.]+([eE][-+]?\d+)?\s*", text):
        for number in (int, float):
            try:
                return number(text)
            except ValueError:
                continue
    return None if text in ("null", "~") else text


_Numbers.add_constructor("!bare", lambda _, node: _bare(node.value))


def parse(name: str, text: str) -> Any:
    """The value of the parameter ``name``."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"{name} may have at most {MAX_LENGTH:,} characters, not {len(text):,}.")
    if not text.lstrip().startswith(("[", "{")):
        return text if name in NAMES else _bare(text)
    try:
        _check_depth(name, text)
        return yaml.load(text, _Words if name in NAMES else _Numbers)
    except yaml.YAMLError:
        raise InputError(f"{name} is not a well-formed list or mapping: {quoted(text)}.") from None


def _check_depth(name: str, text: str) -> None:
    """Refuse lists and mappings that are nested too deeply, before any of them is built."""
    depth = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.AliasEvent):
            # An alias repeats an earlier list, so a short text could stand for any depth or size.
            raise yaml.YAMLError
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > MAX_DEPTH:
            raise InputError(f"{name} may nest lists and mappings at most {MAX_DEPTH} deep.")


def quoted(value: object) -> str:
    """Return ``repr(value)`` for a message, cut short if it is long."""
    text = repr(value)
    if len(text) <= QUOTED_LENGTH:
        return text
    return f"{text[:QUOTED_LENGTH]}..."


def structured(name: str, value: Any, kind: type) -> Any:
    """A list or mapping, which plain papermill passes as text. One item stands for its list."""
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        value = parse(name, value)
    if kind is list and not isinstance(value, dict):
        return list(value) if isinstance(value, list | tuple) else [value]
    if not isinstance(value, kind):
        example = "[a, b]" if kind is list else "{name: value}"
        raise InputError(f"{name} must be written like {example}, not {quoted(value)}.")
    return value


def list_or_mapping(name: str, given: Any) -> Any:
    is_mapping = isinstance(given, dict) or str(given).lstrip().startswith("{")
    return structured(name, given, dict if is_mapping else list)
