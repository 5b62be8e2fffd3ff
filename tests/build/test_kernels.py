"""Several notebooks in one run, whose kernels are forked from one process on Linux."""

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from replication.build import kernels, notebooks
from replication.build.processes import contained
from replication.errors import RunFailed


@pytest.fixture
def execute(tmp_path, monkeypatch):
    monkeypatch.setattr(notebooks, "notebook_path", lambda name: tmp_path / f"{name}.ipynb")
    language = {"kernelspec": {"name": "python3", "language": "python", "display_name": ""}}

    def execute(**sources):
        for name, source in sources.items():
            notebook = new_notebook(cells=[new_code_cell(source)], metadata=language)
            nbformat.write(notebook, tmp_path / f"{name}.ipynb")
        runs = [notebooks.Run(name, tmp_path / f"{name}.done.ipynb", {}) for name in sources]
        with contained():
            notebooks.execute_in_threads(runs)
        return [nbformat.read(run.target, 4).cells[0].outputs[0].text for run in runs]

    return execute


@pytest.mark.parametrize("can_fork", sorted({False, kernels.CAN_FORK}))
def test_a_notebook_leaves_nothing_behind_for_the_next(execute, monkeypatch, can_fork):
    monkeypatch.setattr(kernels, "CAN_FORK", can_fork)
    earlier = set(psutil.Process().children(recursive=True))
    printed = execute(
        first="import numpy; numpy.mark = 1; print(hasattr(numpy, 'mark'))",
        second="import numpy; print(hasattr(numpy, 'mark'))",
        third="import subprocess; print(subprocess.run('exit 3', shell=True).returncode)",
    )
    assert printed == ["True\n", "False\n", "3\n"]
    assert set(psutil.Process().children(recursive=True)) <= earlier


def test_a_kernel_that_dies_fails_the_run(execute):
    with pytest.raises(RunFailed, match="The kernel of first stopped"):
        execute(first="import os; os._exit(1)", second="print(1)")


def test_an_interrupt_while_the_notebooks_are_queued_lets_none_run(monkeypatch, tmp_path):
    class InterruptedPool(notebooks.ThreadPoolExecutor):
        def submit(self, *arguments):
            super().submit(*arguments)
            raise KeyboardInterrupt

    executed = []
    monkeypatch.setattr(notebooks, "ThreadPoolExecutor", InterruptedPool)
    monkeypatch.setattr(notebooks, "execute", lambda name, *_: executed.append(name))
    with pytest.raises(KeyboardInterrupt):
        notebooks.execute_in_threads([notebooks.Run("first", tmp_path / "first.ipynb", {})])
    assert executed == []
