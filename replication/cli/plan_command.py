"""The command ``replication plan``, which finds the best scheme or assesses a given one."""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from replication.cli.arguments import add_model_group, chosen_family, parse_named_numbers, show
from replication.cli.exit_status import SUCCESS
from replication.errors import InputError
from replication.option_hints import spelled_for
from replication.planning.assessment import Assessment, assess
from replication.planning.choice import plan

# The settings of a flag that takes several pairs, and may also be repeated.
PAIRS: dict[str, Any] = {"action": "extend", "nargs": "+", "default": [], "metavar": "NAME=VALUE"}


def add_arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to its ``parser``."""
    model = add_model_group(parser)
    model.add_argument("--value", "--values", help="your guess of each parameter", **PAIRS)
    model.add_argument("--fix", help="a parameter that the analysis will take as known", **PAIRS)

    test = parser.add_argument_group("the test")
    test.add_argument("--n", type=int, help="units on test")
    test.add_argument("--m", type=int, help="failures to wait for")
    test.add_argument(
        "--group", type=int, default=1, metavar="SIZE", help="for a first-failure test of n groups"
    )
    test.add_argument("--scheme", help='assess this scheme instead of searching, such as "(5,0*9)"')

    goal = parser.add_argument_group("the goal")
    goal.add_argument(
        "--quantile",
        type=float,
        metavar="P",
        help="estimate this life best (default: all parameters)",
    )
    goal.add_argument(
        "--max-duration", type=float, metavar="TIME", help="the longest expected duration"
    )
    goal.add_argument(
        "--precision", type=float, metavar="ERROR", help="of the log of that life, in place of --m"
    )

    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run)


@spelled_for("command")
def run(options: Namespace) -> int:
    """Print the plan that the flags ask for, as a table or as JSON."""
    assessment = _plan_or_assess(options)
    if options.json:
        show(json.dumps(assessment.to_dict(), indent=2, allow_nan=False))
    else:
        show(repr(assessment))
    return SUCCESS


def _plan_or_assess(options: Namespace) -> Assessment:
    """Return the assessment of ``--scheme``, or without that flag of the best scheme."""
    family = chosen_family(options)
    values = parse_named_numbers("--value", options.value)
    fixed = parse_named_numbers("--fix", options.fix)
    search = {
        "n": options.n,
        "m": options.m,
        "max_duration": options.max_duration,
        "precision": options.precision,
    }
    if options.scheme is None:
        return plan(
            family, values, group=options.group, quantile=options.quantile, fixed=fixed, **search
        )
    if options.group != 1 or any(value is not None for value in search.values()):
        raise InputError("--scheme states the whole test, so it takes no flag of the search.")
    return assess(family, values, options.scheme, quantile=options.quantile, fixed=fixed)
