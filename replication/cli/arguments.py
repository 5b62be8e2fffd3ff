"""What ``replication fit`` and ``replication plan`` share: the model's flags, and their parsing."""

import sys
from argparse import ArgumentParser, Namespace, _ArgumentGroup
from collections.abc import Sequence
from typing import Any

from replication.distributions import DISTRIBUTIONS
from replication.distributions.base import Distribution
from replication.distributions.formula.define import define
from replication.errors import InputError

# The settings of a flag that may be given many times, and whose values make a list.
REPEATABLE: dict[str, Any] = {"action": "append", "default": []}


def add_model_group(parser: ArgumentParser) -> _ArgumentGroup:
    """Add the flags that choose a family, and return their group, for more flags of the model."""
    model = parser.add_argument_group("the model")
    family = model.add_mutually_exclusive_group(required=True)
    family.add_argument("--dist", metavar="NAME", help=", ".join(DISTRIBUTIONS))
    family.add_argument(
        "--survival", metavar="FORMULA", help='your own, such as "exp(-(t/scale)^shape)"'
    )
    model.add_argument(
        "--real",
        metavar="NAME",
        help="a parameter of the formula that may be negative",
        **REPEATABLE,
    )
    return model


def chosen_family(options: Namespace) -> str | Distribution:
    """Return the name that ``--dist`` gives, or the family that ``--survival`` defines."""
    if options.survival is not None:
        return define("formula", options.survival, real=options.real)
    if options.real:
        raise InputError("--real goes with --survival.")
    return options.dist


def parse_pairs(flag: str, items: Sequence[str], split_at_last: bool = True) -> dict[str, str]:
    """Return a flag's ``NAME=VALUE`` items as a dict.

    An item is split at its last equals sign, so that a name may hold one. If ``split_at_last`` is
    false it is split at the first, so that a value may.
    """
    pairs = {}
    for item in items:
        name, equals, value = item.rpartition("=") if split_at_last else item.partition("=")
        name = name.strip()
        if not equals or not name or name in pairs:
            raise InputError(f"{flag} takes NAME=VALUE, once for each name, not {item!r}.")
        pairs[name] = value.strip()
    return pairs


def parse_number(flag: str, text: str) -> float:
    """Return ``text`` as a float, or refuse it in a message that names the ``flag``."""
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} needs a number, not {text!r}.") from None


def parse_named_numbers(flag: str, items: Sequence[str]) -> dict[str, float]:
    """Return a flag's ``NAME=NUMBER`` items as a dict."""
    return {name: parse_number(flag, text) for name, text in parse_pairs(flag, items).items()}


def show(text: str) -> None:
    """Print ``text``, escaping any character of a user's label that the terminal cannot encode."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
