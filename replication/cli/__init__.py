"""The ``replication`` command.

Each command's module adds its flags to the parser, and sets ``run`` to the function that takes
the parsed options and returns the exit status.
"""

import argparse
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NoReturn

from replication import __version__
from replication.build.signals import STOP_SIGNALS
from replication.cli import book_commands, fit_command, plan_command
from replication.cli.exit_status import BAD_INPUT, FAILED, INTERRUPTED
from replication.errors import InputError, RunFailed
from replication.estimators.summary import printable


class Parser(argparse.ArgumentParser):
    """A parser that reports a bad flag as any other bad input is reported, in one line."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help).")


def parser() -> Parser:
    """Return the parser of all the commands."""
    # Abbreviated flags would stop working whenever a similar flag is added.
    root = Parser(
        prog="replication",
        description="Fit life-test data, plan a test, or re-execute the book.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=__version__)
    commands = root.add_subparsers(metavar="COMMAND", required=True)

    def new_command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    fit_command.add_arguments(new_command("fit", "Fit a distribution to a file of lifetimes."))
    plan_command.add_arguments(new_command("plan", "Find the best removals for a life test."))
    book_commands.add_commands(new_command)
    return root


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in ``arguments``, by default the process's own, and return its status."""
    with _stop_signals_as_interrupts():
        try:
            options = parser().parse_args(arguments)
            return options.run(options)
        except BrokenPipeError:
            # The reader has gone, as after ``| head``. Python's last flush must not fail again.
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


@contextmanager
def _stop_signals_as_interrupts() -> Iterator[None]:
    """Have each signal to stop raise KeyboardInterrupt, so that it cleans up as Ctrl-C does.

    A signal that is being ignored, as under nohup, stays ignored. After the first signal all are
    ignored, so that the cleaning can finish.
    """
    previous_handlers = {}
    for number in STOP_SIGNALS:
        handler = signal.getsignal(number)
        if handler != signal.SIG_IGN:
            previous_handlers[number] = handler

    def interrupt(*_: object) -> NoReturn:
        for number in previous_handlers:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in previous_handlers:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)
