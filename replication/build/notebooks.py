"""One notebook through papermill."""

import ast
import logging
import os
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
import papermill
import yaml

from replication.build.sources import notebook_path
from replication.errors import InputError, RunFailed, unknown


def defaults(name: str) -> dict[str, Any]:
    """The values in the notebook's ``parameters`` cell."""
    cells = nbformat.read(notebook_path(name), as_version=4).cells
    (cell,) = (cell for cell in cells if "parameters" in cell.metadata.get("tags", ()))
    lines = [line for line in ast.parse(cell.source).body if isinstance(line, ast.Assign)]
    return {ast.unparse(line.targets[0]): ast.literal_eval(line.value) for line in lines}


def parse_parameters(name: str, given: Sequence[Sequence[str]]) -> dict[str, Any]:
    """Command-line pairs as values. papermill itself only warns about a name it does not know."""
    known, parsed = defaults(name), {}
    for key, text in given:
        if key not in known:
            raise unknown(f"{name} parameter", key, known)
        parsed[key] = text if isinstance(known[key], str) else _value(text)
        if type(known[key]) is int and type(parsed[key]) not in (int, float):
            raise InputError(f"{key} must be a whole number, not {text!r}.")
    return parsed


def _value(text: str) -> Any:
    for parse in (int, float):
        try:
            return parse(text)
        except ValueError:
            continue
    if not text.lstrip().startswith(("[", "{")):
        return text
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError:
        raise InputError(f"{text!r} is not a well-formed list or mapping.") from None


def execute(name: str, target: Path, parameters: Mapping[str, Any]) -> float:
    """Write the executed notebook to ``target``, and return the seconds that it took."""
    print(f"Executing {name}", file=sys.stderr, flush=True)
    logging.getLogger("papermill").setLevel(logging.ERROR)
    # Frozen modules make the kernel's debugger warn at every start.
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")
    start = time.perf_counter()
    try:
        papermill.execute_notebook(
            notebook_path(name),
            target,
            dict(parameters),
            kernel_name="python3",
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
    except RuntimeError as error:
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
    shown = {key: value for key, value in parameters.items() if key not in ("output", "scheduler")}
    for cell in list(notebook.cells):
        tags = cell.metadata.get("tags", [])
        if "injected-parameters" in tags:
            cell.source = "\n".join(
                ["# This run's parameters", *(f"{k} = {v!r}" for k, v in shown.items())]
            )
            cell.id, tags = "injected", [*tags, "hide-input"]
            cell.metadata["mystnb"] = {"code_prompt_show": "Show what this run changed"}
            if not shown:
                notebook.cells.remove(cell)
        kept = {"tags": tags} | {key: cell.metadata.get(key) for key in ("mystnb", "jupyter")}
        cell.metadata = {key: value for key, value in kept.items() if value}
    notebook.metadata = nbformat.read(notebook_path(name), as_version=4).metadata
    nbformat.write(notebook, path)
