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
# The server saves time only if its imports serve more than one kernel.
LEAST_NOTEBOOKS_FOR_SERVER = 2
KERNEL_OPTIONS = ("-f", "{connection_file}", "--InteractiveShellApp.ignore_cwd=True")


def _python_calling(module: str, function: str) -> list[str]:
    """Return the command that calls ``function`` of ``module`` in a new Python process.

    That process finds this package, but no module of the working folder.
    """
    statements = [
        "import sys",
        f"sys.path.append({str(PACKAGE.parent)!r})",
        f"from {module} import {function}",
        f"{function}()",
    ]
    return [sys.executable, "-P", "-c", "; ".join(statements)]


class OwnKernel(AsyncKernelManager):
    """A manager that starts its kernel as a new process of this interpreter."""

    @property
    def kernel_spec(self) -> KernelSpec:
        """Return how the kernel is started, in place of what an installed kernel would say."""
        launch = _python_calling("ipykernel.kernelapp", "launch_new_instance")
        return KernelSpec(argv=[*launch, *KERNEL_OPTIONS], language="python")


class _ForkedProcess(psutil.Process):
    """A kernel that is not our own child, with as much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        """Return None while the kernel runs, and then 0: only a parent learns the true status."""
        return None if self.is_running() else 0


class _ServerConnection:
    """Our end of the pipes to a running `kernel_server`, which several threads may share."""

    def __init__(self, server: subprocess.Popen[str]) -> None:
        self.server = server
        self.lock = Lock()

    def fork(self, arguments: list[str]) -> _ForkedProcess:
        """Ask the server for a kernel with these command-line ``arguments``, and return it."""
        assert self.server.stdin is not None
        assert self.server.stdout is not None
        with self.lock:
            print(json.dumps(arguments), file=self.server.stdin, flush=True)
            answer = self.server.stdout.readline()
        if not answer:
            raise RuntimeError("the process that starts the kernels has ended.")
        return _ForkedProcess(int(answer))


class _ForkingProvisioner(LocalProvisioner):
    """The part of Jupyter's manager that launches a kernel, changed to ask the server for one."""

    server_connection: _ServerConnection

    async def launch_kernel(self, cmd: list[str], **_: Any) -> Any:
        """Fork a kernel with the options of the command ``cmd``, and return how to reach it."""
        first_option = cmd.index(KERNEL_OPTIONS[0])
        process: Any = self.server_connection.fork(cmd[first_option:])
        self.process = process
        self.pid = process.pid
        # The kernel starts a session of its own, so it leads its process group.
        self.pgid = process.pid
        return self.connection_info


@contextmanager
def kernel_manager(notebooks: int) -> Iterator[type[AsyncKernelManager]]:
    """Yield the class that starts the kernels of so many ``notebooks`` in the least time.

    Where it can, that class forks them from a `kernel_server`, which ends with the block.
    """
    if notebooks < LEAST_NOTEBOOKS_FOR_SERVER or not CAN_FORK:
        yield OwnKernel
        return
    command = _python_calling("replication.build.kernel_server", "serve")
    # In a session of its own, the server does not get the terminal's Ctrl-C.
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as server:
        server_connection = _ServerConnection(server)

        # papermill takes a class and not an instance, so the class must carry the connection.
        class ForkedKernel(OwnKernel):
            """A manager that has this server fork its kernel."""

            def __init__(self, **options: Any) -> None:
                super().__init__(**options)
                provisioner = _ForkingProvisioner(kernel_spec=self.kernel_spec, parent=self)
                provisioner.server_connection = server_connection
                self.provisioner = provisioner

        try:
            yield ForkedKernel
        finally:
            server.kill()
