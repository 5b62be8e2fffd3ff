"""The command ``replication fit``, which fits one distribution to a file of lifetimes."""

import json
import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from replication.cli.arguments import (
    REPEATABLE,
    add_model_group,
    chosen_family,
    parse_named_numbers,
    parse_number,
    parse_pairs,
    show,
)
from replication.cli.exit_status import FAILED, SUCCESS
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
from replication.samples import Sample
from replication.samples.reading import read_sample


def add_arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to its ``parser``."""
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, xlsx or a bare list of times")
    _add_model_flags(parser)
    _add_file_flags(parser)
    _add_output_flags(parser)
    parser.set_defaults(run=run)


def _add_model_flags(parser: ArgumentParser) -> None:
    """Add the flags that choose the distribution and the estimator."""
    model = add_model_group(parser)
    model.add_argument(
        "--method",
        default="ml",
        type=str.lower,
        metavar="M",
        help=", ".join(METHODS) + " (default ml)",
    )
    model.add_argument(
        "--fix", metavar="NAME=VALUE", help="hold a parameter at a known value", **REPEATABLE
    )
    model.add_argument(
        "--covariate",
        metavar="COLUMN",
        help="a column of numbers or text, log(COLUMN) or arrhenius(COLUMN)",
        **REPEATABLE,
    )
    model.add_argument(
        "--location", metavar="KIND", help="for amle, amle-linear and blue: " + ", ".join(LOCATIONS)
    )
    model.add_argument(
        "--prior", metavar="NAME=SHAPE,RATE", help="for bayes: a gamma prior", **REPEATABLE
    )
    model.add_argument("--loss", help="for bayes: squared (default), linex:NU or entropy:Q")


def _add_file_flags(parser: ArgumentParser) -> None:
    """Add the flags that say how the file is read."""
    file = parser.add_argument_group("the file")
    file.add_argument("--n", type=int, help="units on test; alone it means Type-II censoring")
    file.add_argument(
        "--column", metavar="ROLE=NAME", help="use another name, as in time=hours", **REPEATABLE
    )
    file.add_argument(
        "--ignore",
        metavar="COLUMN",
        help="leave out a column that looks as if it had a role",
        **REPEATABLE,
    )
    file.add_argument(
        "--survived",
        metavar="WORD",
        help="the file's word for a unit that had not failed; '' is a blank",
        **REPEATABLE,
    )
    file.add_argument(
        "--failed", metavar="WORD", help="its word for a unit that failed", **REPEATABLE
    )
    file.add_argument(
        "--as-of", metavar="DATE", help="until when the units with no date of failure survived"
    )
    file.add_argument(
        "--date-order",
        type=str.lower,
        metavar="ORDER",
        help="dmy, mdy or ymd, where the dates leave it open",
    )
    file.add_argument(
        "--decimal", metavar="MARK", help="the decimal mark, . or , where the file leaves it open"
    )
    file.add_argument("--encoding", help="such as cp1251, where the file does not declare it")
    file.add_argument("--sheet", help="the sheet of a workbook")


def _add_output_flags(parser: ArgumentParser) -> None:
    """Add the flags that choose the intervals, the predictions and the format."""
    output = parser.add_argument_group("the output")
    output.add_argument(
        "--interval",
        type=str.lower,
        metavar="KIND",
        help=", ".join(KINDS) + " (default: the best that is valid)",
    )
    output.add_argument("--level", type=float, default=0.95, help="of the intervals (default 0.95)")
    output.add_argument(
        "--quantile",
        type=float,
        metavar="P",
        help="the life by which this share fails; 0.1 is B10",
        **REPEATABLE,
    )
    output.add_argument(
        "--reliability",
        type=float,
        metavar="TIME",
        help="the chance of outliving this time",
        **REPEATABLE,
    )
    output.add_argument(
        "--given", type=float, metavar="AGE", help="that chance for a unit of this age"
    )
    output.add_argument("--mean", action="store_true", help="the mean life")
    output.add_argument(
        "--at", metavar="COLUMN=VALUE", help="covariate values for those", **REPEATABLE
    )
    output.add_argument(
        "--forecast",
        type=float,
        metavar="DURATION",
        help="how many survivors will fail in this much more service",
        **REPEATABLE,
    )
    output.add_argument(
        "--simulations", type=int, metavar="N", help="behind a pivotal or bootstrap interval"
    )
    output.add_argument("--seed", type=int, default=0, help="of those simulations (default 0)")
    output.add_argument("--json", action="store_true", help="print JSON instead of a table")


def run(options: Namespace) -> int:
    """Fit the file and print the result. A fit without an estimate is printed, but fails."""
    with progress("Fitting", delay=2):
        result, record = _fit_and_answer(options)
    if options.json:
        _print_json(record, result.sample)
    else:
        show(summary.of_fit(result.sample, result.family, record).text())
    return FAILED if result.status == NO_ESTIMATE else SUCCESS


@spelled_for("command")
def _fit_and_answer(options: Namespace) -> tuple[Fit, dict[str, Any]]:
    """Return the fit, and its JSON record with the predictions that the flags ask for."""
    # A slip in a flag is found before the file, which may be large, is read.
    fixed = parse_named_numbers("--fix", options.fix)
    prior = _prior(options)
    questions = _questions(options)
    family = chosen_family(options)

    sample = read_sample(
        options.file,
        n=options.n,
        covariates=options.covariate,
        columns=parse_pairs("--column", options.column, split_at_last=False),
        ignore=options.ignore,
        survived=options.survived,
        failed=options.failed,
        as_of=options.as_of,
        date_order=options.date_order,
        decimal=options.decimal,
        encoding=options.encoding,
        sheet=options.sheet,
    )
    method_options = {"location": options.location, "prior": prior or None, "loss": options.loss}
    result = fit(sample, family, options.method, fixed, **method_options)
    record = questions.answers(
        result,
        kind=options.interval,
        level=options.level,
        simulations=options.simulations,
        seed=options.seed,
    )
    return result, record


def _prior(options: Namespace) -> dict[str, tuple[float, ...]]:
    """Return the numbers that each ``--prior NAME=SHAPE,RATE`` gives, by the parameter's name."""
    prior = {}
    for name, text in parse_pairs("--prior", options.prior).items():
        prior[name] = tuple(parse_number("--prior", part) for part in text.split(","))
    return prior


def _questions(options: Namespace) -> Questions:
    """Return the predictions that are asked for, or refuse a flag that would have no effect."""
    # Either a column's name or a level of it may hold an equals sign.
    names_hold_equals = any("=" in name for name in options.covariate)
    at = parse_pairs("--at", options.at, split_at_last=names_hold_equals)
    if at and not (options.quantile or options.reliability or options.mean):
        raise InputError("--at goes with --quantile, --reliability or --mean.")
    if options.given is not None and not options.reliability:
        raise InputError("--given goes with --reliability.")
    return Questions(
        quantiles=options.quantile,
        times=options.reliability,
        given=options.given,
        mean=options.mean,
        forecasts=options.forecast,
        at=at,
    )


def _print_json(record: dict[str, Any], sample: Sample) -> None:
    """Print the ``record``, and send its warnings and the sample's notes to standard error."""
    for warning in record["warnings"]:
        print(f"warning: {summary.printable(warning)}", file=sys.stderr)
    for note in sample.notes:
        print(f"note: {summary.printable(note)}", file=sys.stderr)
    print(json.dumps(record, indent=2, allow_nan=False))
