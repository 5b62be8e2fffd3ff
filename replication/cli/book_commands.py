"""The commands that make the book: ``build``, ``run``, ``verify``, ``pdf`` and ``archive``.

Each imports its machinery when it runs, so that ``replication fit`` starts quickly.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from replication.cli.exit_status import FAILED, SUCCESS
from replication.errors import InputError


def add_commands(new_command: Callable[[str, str], ArgumentParser]) -> None:
    """Add the five commands. ``new_command`` makes a parser from a name and a summary."""
    build = new_command("build", "Execute every notebook and build the book.")
    _add_build_flags(build)
    _add_output_flag(build)
    _add_worker_flags(build)
    build.set_defaults(run=_build)

    run = new_command("run", "Execute one chapter, with other parameters if you like.")
    _add_run_flags(run)
    _add_output_flag(run)
    _add_worker_flags(run)
    run.set_defaults(run=_run)

    verify = new_command("verify", "Re-execute the papers and compare with the released ledger.")
    _add_verify_flags(verify)
    _add_worker_flags(verify)
    verify.set_defaults(run=_verify)

    pdf = new_command("pdf", "Print the built book to one PDF, with Chromium.")
    _add_output_flag(pdf)
    pdf.set_defaults(run=_pdf)

    archive = new_command(
        "archive", "Pack the built book, its results and its source into one zip."
    )
    _add_output_flag(archive)
    archive.set_defaults(run=_archive)


def _add_build_flags(parser: ArgumentParser) -> None:
    """Add the flags that say what kind of book is built."""
    parser.add_argument("--quick", action="store_true", help="few replications; every page says so")
    parser.add_argument(
        "--live", action="store_true", help="add JupyterLite, which runs notebooks in the browser"
    )
    parser.add_argument(
        "--pyodide",
        type=Path,
        metavar="DIR",
        help="with --live: an unpacked official release of Pyodide, in place of the mirror",
    )


def _add_run_flags(parser: ArgumentParser) -> None:
    """Add the arguments that name a notebook and set its parameters."""
    parser.add_argument(
        "paper", metavar="PAPER", help="a notebook's name, such as jfst or your_study"
    )
    parser.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one of the notebook's parameters",
    )


def _add_verify_flags(parser: ArgumentParser) -> None:
    """Add the arguments that say what is compared with the released ledger."""
    parser.add_argument("papers", nargs="*", metavar="PAPER", help="by default, all")
    parser.add_argument(
        "--ledger", type=Path, metavar="FILE", help="compare this ledger instead of re-executing"
    )


def _add_output_flag(parser: ArgumentParser) -> None:
    """Add the flag that names the folder of the results."""
    parser.add_argument(
        "--output", type=Path, default=Path("_build"), metavar="DIR", help="default _build"
    )


def _add_worker_flags(parser: ArgumentParser) -> None:
    """Add the flags that say where the studies run."""
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="worker processes (default: one a core)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run the studies on this Dask cluster"
    )


def _checked_workers(options: Namespace) -> dict[str, Any]:
    """Return those of the notebook parameters ``jobs`` and ``scheduler`` that the flags set.

    A bad number, or a scheduler that does not answer, is refused before anything starts.
    """
    from replication.simulation.study import Runner
    from replication.simulation.workers import connect

    workers = {}
    if options.jobs is not None:
        workers["jobs"] = options.jobs
    if options.scheduler is not None:
        workers["scheduler"] = options.scheduler
    Runner(0, **workers)  # which checks its arguments
    if options.scheduler:
        with connect(options.scheduler):
            pass
    return workers


def _build(options: Namespace) -> int:
    """Build the whole book, and say where its front page is."""
    from replication.build.book import build_book

    if options.pyodide and not options.live:
        raise InputError("--pyodide says where --live gets its Python, so give --live too.")
    workers = _checked_workers(options)
    front_page = build_book(options.output, options.quick, workers, options.live, options.pyodide)
    print(f"The book is at {front_page}")
    return SUCCESS


def _run(options: Namespace) -> int:
    """Execute and render one chapter, and say where its page is."""
    from replication.build.book import run_chapter

    workers = _checked_workers(options)
    page = run_chapter(options.paper, options.parameters, options.output, workers)
    print(f"The chapter is at {page}")
    return SUCCESS


def _verify(options: Namespace) -> int:
    """List the rows that differ from the released ledger, and fail if there are any."""
    from replication.build.book import verify

    workers = _checked_workers(options)
    compared, differences = verify(options.papers, options.ledger, workers)
    for line in differences:
        print(line)
    print(f"{len(differences):,} of {compared:,} rows differ from the released ledger.")
    return FAILED if differences else SUCCESS


def _pdf(options: Namespace) -> int:
    """Print the built book, and say where the PDF is."""
    from replication.build.pdf import print_book

    path = print_book(options.output)
    print(f"The PDF is at {path}")
    return SUCCESS


def _archive(options: Namespace) -> int:
    """Pack the built book, and say where the zip is."""
    from replication.build.archive import pack

    path = pack(options.output)
    print(f"The archive is at {path}")
    return SUCCESS
