"""``replication fit``."""

import json
import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from replication.cli.arguments import add_family, chosen_family, number, numbers, pairs, show
from replication.errors import InputError
from replication.estimators import summary
from replication.estimators.fitting import fit
from replication.estimators.intervals.kinds import KINDS
from replication.estimators.methods.exponential_linear import LOCATIONS
from replication.estimators.methods.registry import METHODS
from replication.estimators.problem import NO_ESTIMATE
from replication.estimators.questions import Questions
from replication.estimators.result import Fit
from replication.option_hints import spelled_for
from replication.progress import progress
from replication.samples.reading import read_sample


def add_arguments(parser: ArgumentParser) -> None:
    many: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, xlsx or a bare list of times")
    model = add_family(parser)
    model(
        "--method",
        default="ml",
        type=str.lower,
        metavar="M",
        help=", ".join(METHODS) + " (default ml)",
    )
    model("--fix", metavar="NAME=VALUE", help="hold a parameter at a known value", **many)
    model(
        "--covariate",
        metavar="COLUMN",
        help="a column of numbers or text, log(COLUMN) or arrhenius(COLUMN)",
        **many,
    )
    model(
        "--location", metavar="KIND", help="for amle, amle-linear and blue: " + ", ".join(LOCATIONS)
    )
    model("--prior", metavar="NAME=SHAPE,RATE", help="for bayes: a gamma prior", **many)
    model("--loss", help="for bayes: squared (default), linex:NU or entropy:Q")
    data = parser.add_argument_group("the file").add_argument
    data("--n", type=int, help="units on test; alone it means Type-II censoring")
    data("--column", metavar="ROLE=NAME", help="use another name, as in time=hours", **many)
    data(
        "--ignore",
        metavar="COLUMN",
        help="leave out a column that looks as if it had a role",
        **many,
    )
    data("--decimal", metavar="MARK", help="the decimal mark, . or , where the file leaves it open")
    data("--encoding", help="such as cp1251, where the file does not declare it")
    data("--sheet", help="the sheet of a workbook")
    output = parser.add_argument_group("the output").add_argument
    output(
        "--interval",
        type=str.lower,
        metavar="KIND",
        help=", ".join(KINDS) + " (default: the best that is valid)",
    )
    output("--level", type=float, default=0.95, help="of the intervals (default 0.95)")
    output(
        "--quantile",
        type=float,
        metavar="P",
        help="the life by which this share fails; 0.1 is B10",
        **many,
    )
    output(
        "--reliability",
        type=float,
        metavar="TIME",
        help="the chance of outliving this time",
        **many,
    )
    output("--given", type=float, metavar="AGE", help="that chance for a unit of this age")
    output("--mean", action="store_true", help="the mean life")
    output("--at", metavar="COLUMN=VALUE", help="covariate values for those", **many)
    output(
        "--forecast",
        type=float,
        metavar="DURATION",
        help="how many survivors will fail in this much more service",
        **many,
    )
    output("--simulations", type=int, metavar="N", help="behind a pivotal or bootstrap interval")
    output("--seed", type=int, default=0, help="of those simulations (default 0)")
    output("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run)


@spelled_for("command")
def _fitted(options: Namespace) -> tuple[Fit, dict[str, Any]]:
    fixed = numbers("--fix", options.fix)
    prior = {
        name: tuple(number("--prior", part) for part in text.split(","))
        for name, text in pairs("--prior", options.prior).items()
    }
    # Either a column's name or a level of it may hold an equals sign.
    at = pairs("--at", options.at, split_last="=" in "".join(options.covariate))
    if at and not (options.quantile or options.reliability or options.mean):
        raise InputError("--at goes with --quantile, --reliability or --mean.")
    if options.given is not None and not options.reliability:
        raise InputError("--given goes with --reliability.")
    questions = Questions(
        options.quantile, options.reliability, options.given, options.mean, options.forecast, at
    )
    family = chosen_family(options)
    sample = read_sample(
        options.file,
        n=options.n,
        covariates=options.covariate,
        columns=pairs("--column", options.column, split_last=False),
        ignore=options.ignore,
        decimal=options.decimal,
        encoding=options.encoding,
        sheet=options.sheet,
    )
    choices = {"location": options.location, "prior": prior or None, "loss": options.loss}
    result = fit(sample, family, options.method, fixed, **choices)
    record = questions.answers(
        result,
        kind=options.interval,
        level=options.level,
        simulations=options.simulations,
        seed=options.seed,
    )
    return result, record


def run(options: Namespace) -> int:
    with progress("Fitting", delay=2):
        result, record = _fitted(options)
    sample = result.sample
    if options.json:
        for label, lines in (("warning", record["warnings"]), ("note", sample.notes)):
            for line in lines:
                print(f"{label}: {summary.printable(line)}", file=sys.stderr)
        print(json.dumps(record, indent=2, allow_nan=False))
    else:
        show(summary.of_fit(sample, result.family, record).text())
    return int(result.status == NO_ESTIMATE)
