"""A process that imports the libraries once, and then forks a fresh kernel for each notebook.

Those imports would otherwise take about a sixth of a quick build. This process runs no cell
itself, so no notebook can leave anything behind for the next.

It reads a kernel's arguments as a line of JSON, and answers with the kernel's process number.
"""

import gc
import json
import os
import signal
import sys
from importlib import import_module

from ipykernel.kernelapp import launch_new_instance

from replication.report.figures import Picture, canvas
from replication.simulation.workers import keep_freed_memory

SHARED_IMPORTS = (
    "ipykernel.debugger",
    "joblib",
    "pandas",
    "scipy.stats",
    "sympy",
    "sympy.physics.units",  # which sympy.simplify imports at its first call
    "replication.analysis.report",
    "replication.papers.chapter",
    "replication.papers.evidence",
)
# Python's default of 700 has it search all the time while a figure or an audit is made.
OBJECTS_BETWEEN_COLLECTIONS = 50_000


def warm_up() -> None:
    """Do the slow work that every kernel would otherwise repeat."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    for name in SHARED_IMPORTS:
        import_module(name)
    # The first figure loads the fonts and the parser of formulas.
    figure, axis = canvas(height=1)
    axis.set_xlabel("$x$")
    Picture(figure, "", "").png()
    # The garbage collector need never look at these objects again.
    gc.freeze()
    keep_freed_memory()


def serve() -> None:
    """Fork a kernel for each line of standard input, until that input ends."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w", buffering=1)
    # Nothing else may write among the answers.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    warm_up()
    # A kernel that ends is then removed at once, without being waited for.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for request in sys.stdin:
        kernel_pid = os.fork()
        if kernel_pid == 0:  # This process is the new kernel.
            answers.close()
            become_kernel(json.loads(request))
            return
        print(kernel_pid, file=answers)


def become_kernel(arguments: list[str]) -> None:
    """Set this process up as Jupyter's own launcher would, and run it until it is shut down."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.setsid()
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    launch_new_instance([*arguments, f"--IPKernelApp.parent_handle={os.getppid()}"])
