"""What ``replication fit`` and ``replication plan`` share."""

import sys
from argparse import Action, ArgumentParser, Namespace
from collections.abc import Callable, Sequence

from replication.distributions import DISTRIBUTIONS
from replication.distributions.base import Distribution
from replication.distributions.formula.define import define
from replication.errors import InputError


def add_family(parser: ArgumentParser) -> Callable[..., Action]:
    """Returns the function that adds further flags to the same group."""
    group = parser.add_argument_group("the model")
    either = group.add_mutually_exclusive_group(required=True).add_argument
    either("--dist", metavar="NAME", help=", ".join(DISTRIBUTIONS))
    either("--survival", metavar="FORMULA", help='your own, such as "exp(-(t/scale)^shape)"')
    group.add_argument(
        "--real",
        metavar="NAME",
        action="append",
        default=[],
        help="a parameter of the formula that may be negative",
    )
    return group.add_argument


def chosen_family(options: Namespace) -> str | Distribution:
    if options.survival is not None:
        return define("formula", options.survival, real=options.real)
    if options.real:
        raise InputError("--real goes with --survival.")
    return options.dist


def pairs(flag: str, items: Sequence[str], split_last: bool = True) -> dict[str, str]:
    found = {}
    for item in items:
        name, equals, value = item.rpartition("=") if split_last else item.partition("=")
        if not equals or not name.strip() or name.strip() in found:
            raise InputError(f"{flag} takes NAME=VALUE, once for each name, not {item!r}.")
        found[name.strip()] = value.strip()
    return found


def number(flag: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} needs a number, not {text!r}.") from None


def numbers(flag: str, items: Sequence[str]) -> dict[str, float]:
    return {name: number(flag, text) for name, text in pairs(flag, items).items()}


def show(text: str) -> None:
    """Also where the terminal cannot encode a user's label."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
