"""Read a notebook's parameters, and execute notebooks with papermill."""

import ast
import logging
import sys
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import papermill
import psutil
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from replication import settings_text
from replication.build.kernels import OwnKernel, kernel_manager
from replication.build.layout import tags_of
from replication.build.processes import descendants, stop_children
from replication.build.signals import uninterrupted
from replication.build.sources import notebook_path
from replication.build.waiting import wait_for_futures
from replication.errors import InputError, RunFailed, unknown

# What a cell keeps besides its tags: how the page, and JupyterLab, fold it.
DISPLAY_METADATA = ("mystnb", "jupyter", "jp-MarkdownHeadingCollapsed")
# These say where a run happens, and have no effect on its results.
LOCAL_PARAMETERS = ("output", "jobs", "scheduler")
# The time that the threads get to notice their kernels' ends, before kernels are stopped again.
STOP_AGAIN_SECONDS = 0.1


class Run(NamedTuple):
    """A notebook that is to be executed."""

    name: str
    target: Path  # where the executed copy is written
    parameters: Mapping[str, Any]  # those that are set, in place of the notebook's own


def parameters_cell(notebook: NotebookNode) -> NotebookNode:
    """Return the one cell that is tagged ``parameters``."""
    (cell,) = (cell for cell in notebook.cells if "parameters" in tags_of(cell))
    return cell


def defaults(name: str) -> dict[str, Any]:
    """Return the values in the notebook's ``parameters`` cell, without running it."""
    notebook = nbformat.read(notebook_path(name), as_version=4)
    values = {}
    for statement in ast.parse(parameters_cell(notebook).source).body:
        if isinstance(statement, ast.Assign):
            key = ast.unparse(statement.targets[0])
            values[key] = ast.literal_eval(statement.value)
    return values


def parse_parameters(name: str, given: Sequence[Sequence[str]]) -> dict[str, Any]:
    """Return the values of the command line's pairs of a parameter's name and its text.

    A parameter whose default is text stays text. A name that the notebook lacks is refused,
    because papermill itself only warns about one.
    """
    known = defaults(name)
    parsed = {}
    for key, text in given:
        if key not in known:
            raise unknown(f"{name} parameter", key, known)
        default = known[key]
        value = text if isinstance(default, str) else settings_text.parse(key, text)
        # A float passes, because 1e3 is one. The notebook refuses a fraction.
        if type(default) is int and type(value) not in (int, float):
            raise InputError(f"{key} must be a whole number, not {settings_text.quoted(text)}.")
        parsed[key] = value
    return parsed


def execute_in_threads(runs: Sequence[Run], at_once: int = 1) -> list[float]:
    """Execute the ``runs``, ``at_once`` at a time, and return the seconds that each took.

    A failure or an interrupt stops them all. Even one notebook gets a thread, because in the main
    thread nbclient would take over the signal handlers.
    """
    earlier_processes = descendants()
    # An interrupt within ``submit`` loses that notebook's future, without which it could not be
    # stopped. So no notebook starts until all are queued.
    all_queued: Future[None] = Future()

    def execute_once_all_are_queued(run: Run, manager: type[AsyncKernelManager]) -> float:
        """Execute ``run`` and return its seconds, unless the queuing was interrupted."""
        all_queued.result()
        return execute(run.name, run.target, run.parameters, manager)

    futures = []
    with kernel_manager(len(runs)) as manager, ThreadPoolExecutor(at_once) as pool:
        try:
            for run in runs:
                futures.append(pool.submit(execute_once_all_are_queued, run, manager))
            all_queued.set_result(None)
            wait_for_futures(futures)
        except BaseException:
            all_queued.cancel()
            _abandon(pool, futures, earlier_processes)
            raise
    return [future.result() for future in futures]


def _abandon(
    pool: ThreadPoolExecutor, futures: Sequence[Future[float]], spared: set[psutil.Process]
) -> None:
    """Cancel the notebooks that wait, and end those that run by stopping their kernels.

    A thread may be just about to start its kernel, so this repeats until every thread has ended.
    """
    with uninterrupted():
        logging.disable(logging.CRITICAL)  # Each kernel's death would be logged.
        pool.shutdown(wait=False, cancel_futures=True)
        while any(future.running() for future in futures):
            stop_children(spared)
            time.sleep(STOP_AGAIN_SECONDS)
        logging.disable(logging.NOTSET)


def execute(
    name: str,
    target: Path,
    parameters: Mapping[str, Any],
    manager: type[AsyncKernelManager] = OwnKernel,
) -> float:
    """Write the executed notebook to ``target``, and return the seconds that it took.

    An `InputError` or an interrupt in a cell is raised again here. Any other error in a cell, or
    the kernel's death, is a `RunFailed`.
    """
    # One write, so that two threads' lines do not mix.
    print(f"Executing {name}\n", end="", file=sys.stderr, flush=True)
    logging.getLogger("papermill").setLevel(logging.ERROR)
    start = time.perf_counter()
    try:
        papermill.execute_notebook(
            _escape_braces(notebook_path(name)),
            _escape_braces(target),
            dict(parameters),
            kernel_name="python3",
            kernel_manager_class=manager,
            progress_bar=False,
            request_save_on_cell_execute=False,
            extra_arguments=["--log-level=CRITICAL"],
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        if error.ename == "KeyboardInterrupt":
            raise KeyboardInterrupt from None
        raise RunFailed(
            f"{name} failed in cell {error.exec_count}: {error.ename}: {error.evalue}"
        ) from error
    except (RuntimeError, BrokenPipeError) as error:
        raise RunFailed(f"The kernel of {name} stopped: {error}") from error
    seconds = time.perf_counter() - start
    _tidy(name, target, parameters)
    return seconds


def _escape_braces(path: Path) -> str:
    """Return ``path`` with its braces doubled, because papermill reads it as a format string."""
    return str(path).replace("{", "{{").replace("}", "}}")


def _tidy(name: str, path: Path, parameters: Mapping[str, Any]) -> None:
    """Drop the clock times and local paths, so that equal results make equal files."""
    notebook = nbformat.read(path, as_version=4)
    code_cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    # papermill returns normally from an interrupted run.
    if any(cell.execution_count is None for cell in code_cells):
        raise KeyboardInterrupt

    shown = {key: value for key, value in parameters.items() if key not in LOCAL_PARAMETERS}
    injected_cells = [cell for cell in notebook.cells if "injected-parameters" in tags_of(cell)]
    for cell in injected_cells:
        if shown:
            _rewrite_injected_cell(cell, shown)
        else:
            notebook.cells.remove(cell)

    kept_keys = ("tags", *DISPLAY_METADATA)
    for cell in notebook.cells:
        cell.metadata = {key: cell.metadata[key] for key in kept_keys if cell.metadata.get(key)}
    notebook.metadata = nbformat.read(notebook_path(name), as_version=4).metadata
    nbformat.write(notebook, path)


def _rewrite_injected_cell(cell: NotebookNode, shown: Mapping[str, Any]) -> None:
    """Have the cell that papermill added set only the parameters ``shown``, and fold it."""
    assignments = [f"{key} = {value!r}" for key, value in shown.items()]
    cell.source = "\n".join(["# This run's parameters", *assignments])
    cell.id = "injected"  # papermill's is random
    cell.metadata["tags"] = [*tags_of(cell), "hide-input"]
    cell.metadata["mystnb"] = {"code_prompt_show": "Show what this run changed"}
