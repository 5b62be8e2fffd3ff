"""One notebook through papermill."""

import ast
import logging
import sys
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
from jupyter_client.manager import AsyncKernelManager

from replication import settings_text
from replication.build.kernels import OwnKernel, kernel_manager
from replication.build.processes import stop_children, uninterrupted
from replication.build.sources import notebook_path
from replication.build.waiting import wait_for_futures
from replication.errors import InputError, RunFailed, unknown

# What a cell keeps besides its tags: how the page, and JupyterLab, fold it.
DISPLAY_METADATA = ("mystnb", "jupyter", "jp-MarkdownHeadingCollapsed")


def defaults(name: str) -> dict[str, Any]:
    """The values in the notebook's ``parameters`` cell."""
    cells = nbformat.read(notebook_path(name), as_version=4).cells
    (cell,) = (cell for cell in cells if "parameters" in cell.metadata.get("tags", ()))
    lines = [line for line in ast.parse(cell.source).body if isinstance(line, ast.Assign)]
    return {ast.unparse(line.targets[0]): ast.literal_eval(line.value) for line in lines}


def parse_parameters(name: str, given: Sequence[Sequence[str]]) -> dict[str, Any]:
    """Command-line pairs as values. papermill itself only warns about a name it does not know."""
    known = defaults(name)
    parsed = {}
    for key, text in given:
        if key not in known:
            raise unknown(f"{name} parameter", key, known)
        parsed[key] = text if isinstance(known[key], str) else settings_text.parse(key, text)
        if type(known[key]) is int and type(parsed[key]) not in (int, float):
            raise InputError(f"{key} must be a whole number, not {settings_text.quoted(text)}.")
    return parsed


def _literal(path: Path) -> str:
    """papermill reads a path as a format string."""
    return str(path).replace("{", "{{").replace("}", "}}")


def execute_in_threads(
    runs: Sequence[tuple[str, Path, Mapping[str, Any]]], at_once: int = 1
) -> list[float]:
    """`execute` for each. In the main thread, nbclient would take over the signal handlers."""
    earlier = set(psutil.Process().children(recursive=True))
    with kernel_manager(len(runs)) as kernel, ThreadPoolExecutor(at_once) as pool:
        started = [pool.submit(execute, *run, kernel) for run in runs]
        try:
            wait_for_futures(started)
        except BaseException:
            with uninterrupted():
                logging.disable(logging.CRITICAL)  # of the kernels' deaths
                pool.shutdown(wait=False, cancel_futures=True)
                while any(run.running() for run in started):
                    stop_children(earlier)
                    time.sleep(0.1)
                logging.disable(logging.NOTSET)
            raise
    return [run.result() for run in started]


def execute(
    name: str,
    target: Path,
    parameters: Mapping[str, Any],
    kernel: type[AsyncKernelManager] = OwnKernel,
) -> float:
    """Write the executed notebook to ``target``, and return the seconds that it took."""
    # One write, so that two threads' lines do not mix.
    print(f"Executing {name}\n", end="", file=sys.stderr, flush=True)
    logging.getLogger("papermill").setLevel(logging.ERROR)
    start = time.perf_counter()
    try:
        papermill.execute_notebook(
            _literal(notebook_path(name)),
            _literal(target),
            dict(parameters),
            kernel_name="python3",
            kernel_manager_class=kernel,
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


def _tidy(name: str, path: Path, parameters: Mapping[str, Any]) -> None:
    """Drop the clock times and local paths, so that equal results make equal files."""
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    # papermill returns normally from an interrupted run.
    if any(cell.execution_count is None for cell in code):
        raise KeyboardInterrupt
    where = ("output", "jobs", "scheduler")
    shown = {key: value for key, value in parameters.items() if key not in where}
    for cell in list(notebook.cells):
        tags = cell.metadata.get("tags", [])
        if "injected-parameters" in tags:
            cell.source = "\n".join(
                ["# This run's parameters", *(f"{k} = {v!r}" for k, v in shown.items())]
            )
            cell.id = "injected"
            tags = [*tags, "hide-input"]
            cell.metadata["mystnb"] = {"code_prompt_show": "Show what this run changed"}
            if not shown:
                notebook.cells.remove(cell)
        kept = {"tags": tags} | {key: cell.metadata.get(key) for key in DISPLAY_METADATA}
        cell.metadata = {key: value for key, value in kept.items() if value}
    notebook.metadata = nbformat.read(notebook_path(name), as_version=4).metadata
    nbformat.write(notebook, path)
