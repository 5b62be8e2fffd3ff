"""The ``replication`` command."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from replication import __version__
from replication.cli import book_commands, fit_command, plan_command
from replication.errors import InputError, RunFailed
from replication.estimators.summary import printable

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help).")


def parser() -> Parser:
    # Abbreviated flags would stop working whenever a similar flag is added.
    root = Parser(
        prog="replication",
        description="Fit life-test data, plan a test, or re-execute the book.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=__version__)
    commands = root.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    fit_command.add_arguments(command("fit", "Fit a distribution to a file of lifetimes."))
    plan_command.add_arguments(command("plan", "Find the best removals for a life test."))
    book_commands.add_commands(command)
    return root


def main(arguments: Sequence[str] | None = None) -> int:
    # Each of these cleans up as Ctrl-C does, unless it is being ignored, as under nohup.
    numbers = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
    previous = {n: old for n in numbers if (old := signal.getsignal(n)) != signal.SIG_IGN}

    def interrupt(*_: object) -> NoReturn:
        for number in previous:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in previous:
        signal.signal(number, interrupt)
    try:
        options = parser().parse_args(arguments)
        return options.run(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except (InputError, OSError) as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except RunFailed as error:
        print(f"error: {error}", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        with suppress(OSError):  # After a hang-up there is no terminal.
            print("Interrupted. Earlier results are untouched.", file=sys.stderr)
        return INTERRUPTED
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
