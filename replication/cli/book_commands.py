"""The commands that execute notebooks.

Each imports its machinery when it runs, so that ``replication fit`` starts quickly.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from replication.errors import InputError


def add_commands(command: Callable[[str, str], ArgumentParser]) -> None:
    build = command("build", "Execute every notebook and build the book.")
    build.add_argument("--quick", action="store_true", help="few replications; every page says so")
    build.add_argument(
        "--live", action="store_true", help="add JupyterLite, which runs notebooks in the browser"
    )
    build.add_argument(
        "--pyodide",
        type=Path,
        metavar="DIR",
        help="with --live: an unpacked official release of Pyodide, in place of the mirror",
    )
    run = command("run", "Execute one chapter, with other parameters if you like.")
    run.add_argument("paper", metavar="PAPER", help="a notebook's name, such as jfst or your_study")
    run.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one of the notebook's parameters",
    )
    verify = command("verify", "Re-execute the papers and compare with the released ledger.")
    verify.add_argument("papers", nargs="*", metavar="PAPER", help="by default, all")
    verify.add_argument(
        "--ledger", type=Path, metavar="FILE", help="compare this ledger instead of re-executing"
    )
    pdf = command("pdf", "Print the built book to one PDF, with Chromium.")
    archive = command("archive", "Pack the built book, its results and its source into one zip.")
    for parser in (build, run, pdf, archive):
        parser.add_argument(
            "--output", type=Path, default=Path("_build"), metavar="DIR", help="default _build"
        )
    for parser in (build, run, verify):
        parser.add_argument(
            "--jobs", type=int, metavar="N", help="worker processes (default: one a core)"
        )
        parser.add_argument(
            "--scheduler", metavar="ADDRESS", help="run the studies on this Dask cluster"
        )
    for parser, function in (
        (build, _build),
        (run, _run),
        (verify, _verify),
        (pdf, _pdf),
        (archive, _archive),
    ):
        parser.set_defaults(run=function)


def _workers(options: Namespace) -> dict[str, object]:
    """The notebook parameters that say where studies run, checked before anything starts."""
    from replication.simulation.study import Runner
    from replication.simulation.workers import connect

    given = {k: v for k in ("jobs", "scheduler") if (v := getattr(options, k)) is not None}
    Runner(0, **given)
    if options.scheduler:
        with connect(options.scheduler):
            pass
    return given


def _build(options: Namespace) -> int:
    from replication.build.book import build_book

    if options.pyodide and not options.live:
        raise InputError("--pyodide says where --live gets its Python, so give --live too.")
    workers = _workers(options)
    front = build_book(options.output, options.quick, workers, options.live, options.pyodide)
    print(f"The book is at {front}")
    return 0


def _run(options: Namespace) -> int:
    from replication.build.book import run_chapter

    page = run_chapter(options.paper, options.parameters, options.output, _workers(options))
    print(f"The chapter is at {page}")
    return 0


def _verify(options: Namespace) -> int:
    from replication.build.book import verify

    rows, lines = verify(options.papers, options.ledger, _workers(options))
    for line in lines:
        print(line)
    print(f"{len(lines):,} of {rows:,} rows differ from the released ledger.")
    return int(bool(lines))


def _pdf(options: Namespace) -> int:
    from replication.build.pdf import print_book

    print(f"The PDF is at {print_book(options.output)}")
    return 0


def _archive(options: Namespace) -> int:
    from replication.build.archive import pack

    print(f"The archive is at {pack(options.output)}")
    return 0
