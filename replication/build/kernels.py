"""Kernels that run this interpreter and this package, whichever kernels are installed."""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

from replication.build.sources import PACKAGE

# Windows cannot fork, and macOS cannot do so safely once its system libraries are loaded.
CAN_FORK = sys.platform == "linux"
KERNEL_OPTIONS = ("-f", "{connection_file}", "--InteractiveShellApp.ignore_cwd=True")


def _python_calling(module: str, function: str) -> list[str]:
    """A command that finds this package, and no module of the working folder."""
    code = f"import sys; sys.path.append({str(PACKAGE.parent)!r}); "
    code += f"from {module} import {function}; {function}()"
    return [sys.executable, "-P", "-c", code]


class OwnKernel(AsyncKernelManager):
    """Each kernel is a new Python process."""

    @property
    def kernel_spec(self) -> KernelSpec:
        launch = _python_calling("ipykernel.kernelapp", "launch_new_instance")
        return KernelSpec(argv=[*launch, *KERNEL_OPTIONS], language="python")


class _ForkedProcess(psutil.Process):
    """A kernel that is not our own child, with as much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        return None if self.is_running() else 0


class _Forker:
    """Our end of a running `kernel_server`."""

    def __init__(self, server: subprocess.Popen[str]) -> None:
        self.server = server
        self.lock = Lock()

    def fork(self, arguments: list[str]) -> _ForkedProcess:
        assert self.server.stdin is not None
        assert self.server.stdout is not None
        with self.lock:
            print(json.dumps(arguments), file=self.server.stdin, flush=True)
            answer = self.server.stdout.readline()
        if not answer:
            raise RuntimeError("the process that starts the kernels has ended.")
        return _ForkedProcess(int(answer))


class _ForkingProvisioner(LocalProvisioner):
    forker: _Forker

    async def launch_kernel(self, cmd: list[str], **_: Any) -> Any:
        process: Any = self.forker.fork(cmd[cmd.index(KERNEL_OPTIONS[0]) :])
        self.process = process
        self.pid = self.pgid = process.pid
        return self.connection_info


@contextmanager
def kernel_manager(notebooks: int) -> Iterator[type[AsyncKernelManager]]:
    """The class that starts the kernels of so many notebooks in the least time."""
    if notebooks < 2 or not CAN_FORK:
        yield OwnKernel
        return
    command = _python_calling("replication.build.kernel_server", "serve")
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    # In a session of its own, the server does not get the terminal's Ctrl-C.
    with subprocess.Popen(command, start_new_session=True, **pipes) as server:
        forker = _Forker(server)

        class ForkedKernel(OwnKernel):
            def __init__(self, **options: Any) -> None:
                super().__init__(**options)
                provisioner = _ForkingProvisioner(kernel_spec=self.kernel_spec, parent=self)
                provisioner.forker = forker
                self.provisioner = provisioner

        try:
            yield ForkedKernel
        finally:
            server.kill()
