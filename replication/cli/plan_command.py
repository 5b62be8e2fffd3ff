"""``replication plan``."""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from replication.cli.arguments import add_family, chosen_family, numbers, show
from replication.errors import InputError
from replication.option_hints import spelled_for
from replication.planning.assessment import assess
from replication.planning.choice import plan


def add_arguments(parser: ArgumentParser) -> None:
    many: dict[str, Any] = {
        "action": "extend",
        "nargs": "+",
        "default": [],
        "metavar": "NAME=VALUE",
    }
    model = add_family(parser)
    model("--value", "--values", help="your guess of each parameter", **many)
    model("--fix", help="a parameter that the analysis will take as known", **many)
    test = parser.add_argument_group("the test").add_argument
    test("--n", type=int, help="units on test")
    test("--m", type=int, help="failures to wait for")
    test(
        "--group", type=int, default=1, metavar="SIZE", help="for a first-failure test of n groups"
    )
    test("--scheme", help='assess this scheme instead of searching, such as "(5,0*9)"')
    goal = parser.add_argument_group("the goal").add_argument
    goal(
        "--quantile",
        type=float,
        metavar="P",
        help="estimate this life best (default: all parameters)",
    )
    goal("--max-duration", type=float, metavar="TIME", help="the longest expected duration")
    goal(
        "--precision", type=float, metavar="ERROR", help="of the log of that life, in place of --m"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run)


@spelled_for("command")
def run(options: Namespace) -> int:
    family = chosen_family(options)
    values = numbers("--value", options.value)
    shared: dict[str, Any] = {"quantile": options.quantile, "fixed": numbers("--fix", options.fix)}
    search = {name: getattr(options, name) for name in ("n", "m", "max_duration", "precision")}
    if options.scheme is None:
        found = plan(family, values, group=options.group, **search, **shared)
    elif options.group != 1 or any(value is not None for value in search.values()):
        raise InputError("--scheme states the whole test, so it takes no flag of the search.")
    else:
        found = assess(family, values, options.scheme, **shared)
    show(json.dumps(found.to_dict(), indent=2, allow_nan=False) if options.json else repr(found))
    return 0
