"""Notebook parameters that arrive as text: numbers, and YAML's lists and mappings.

YAML's own guesses are left out. They make ``NO`` false, ``010`` eight and ``1e3`` a word.
"""

import re
from contextlib import suppress
from typing import Any

import yaml

from replication.errors import InputError
from replication.limits import MAX_SETTING_DEPTH, MAX_SETTING_LENGTH

# Parameters that hold columns' names or a file's words, however much those look like numbers.
PARAMETERS_WITH_NAMES = ("covariates", "columns", "ignore", "survived", "failed", "real")
# A message quotes at most so many characters of a value.
QUOTED_LENGTH = 80

_LIKE_A_NUMBER = re.compile(r"\s*[-+]?[\d_.]+([eE][-+]?\d+)?\s*")
_UNQUOTED_TAG = "!bare"


class _TextLoader(yaml.SafeLoader):
    """A YAML loader that leaves every scalar as text."""

    def resolve(self, kind: type, value: Any, implicit: Any) -> str:
        """Return the tag of a node, by which YAML chooses its type."""
        if kind is yaml.ScalarNode:
            return self.DEFAULT_SCALAR_TAG
        return super().resolve(kind, value, implicit)


class _NumberLoader(_TextLoader):
    """A YAML loader that passes each scalar without quotation marks to `_parse_scalar`."""

    def resolve(self, kind: type, value: Any, implicit: Any) -> str:
        # For a scalar, the first item of ``implicit`` says that it has no quotation marks.
        if kind is yaml.ScalarNode and implicit[0]:
            return _UNQUOTED_TAG
        return super().resolve(kind, value, implicit)


_NumberLoader.add_constructor(_UNQUOTED_TAG, lambda _, node: _parse_scalar(node.value))


def parse(name: str, text: str) -> Any:
    """Return the value that ``text`` gives to the parameter ``name``."""
    if len(text) > MAX_SETTING_LENGTH:
        raise InputError(
            f"{name} may have at most {MAX_SETTING_LENGTH:,} characters, not {len(text):,}."
        )
    holds_names = name in PARAMETERS_WITH_NAMES
    if not _opens_with_bracket(text):
        return text if holds_names else _parse_scalar(text)
    try:
        _check_depth(name, text)
        return yaml.load(text, _TextLoader if holds_names else _NumberLoader)
    except yaml.YAMLError:
        raise InputError(f"{name} is not a well-formed list or mapping: {quoted(text)}.") from None


def structured(name: str, value: Any, kind: type) -> Any:
    """Return the parameter ``name`` as the ``kind`` that it must be, ``list`` or ``dict``.

    Plain papermill passes both as text, which is parsed. One item stands for its list.
    """
    if isinstance(value, str) and _opens_with_bracket(value):
        value = parse(name, value)
    if kind is list and not isinstance(value, dict):
        return list(value) if isinstance(value, list | tuple) else [value]
    if not isinstance(value, kind):
        example = "[a, b]" if kind is list else "{name: value}"
        raise InputError(f"{name} must be written like {example}, not {quoted(value)}.")
    return value


def list_or_mapping(name: str, given: Any) -> Any:
    """Return the parameter ``name`` as a dict if it is written as one, and else as a list."""
    is_mapping = isinstance(given, dict) or str(given).lstrip().startswith("{")
    return structured(name, given, dict if is_mapping else list)


def _opens_with_bracket(text: str) -> bool:
    """Return whether ``text`` is meant as a list or a mapping."""
    return text.lstrip().startswith(("[", "{"))


def _parse_scalar(text: str) -> int | float | str | None:
    """Return ``text`` as a number if it is one, as None for ``null`` or ``~``, or else as it is."""
    if text in ("null", "~"):
        return None
    if _LIKE_A_NUMBER.fullmatch(text):
        with suppress(ValueError):
            return int(text)
        with suppress(ValueError):
            return float(text)
    return text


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
        if depth > MAX_SETTING_DEPTH:
            raise InputError(
                f"{name} may nest lists and mappings at most {MAX_SETTING_DEPTH} deep."
            )


def quoted(value: object) -> str:
    """Return ``repr(value)`` for a message, cut short if it is long."""
    text = repr(value)
    if len(text) <= QUOTED_LENGTH:
        return text
    return f"{text[:QUOTED_LENGTH]}..."
