"""Run tasks on local processes or on a Dask cluster, and give their results back in order."""

import ctypes
import platform
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from replication.errors import InputError

Result = TypeVar("Result")

CONNECT_SECONDS = 5
WORKER_WAIT_SECONDS = 20


def in_order(
    function: Callable[..., Result], tasks: Iterable[tuple], jobs: int, scheduler: str = ""
) -> Iterator[Result]:
    """Only a few tasks are in flight at once, so memory does not grow with their number."""
    # Imported here, because a program that only fits should not wait for it.
    from joblib import Parallel, delayed, effective_n_jobs

    if scheduler:
        return _on_cluster(function, tasks, scheduler)
    if effective_n_jobs(jobs) == 1:
        return (_on_one_thread(function, *task) for task in tasks)
    calls = (delayed(_on_one_thread)(function, *task) for task in tasks)
    return Parallel(n_jobs=jobs, return_as="generator", pre_dispatch="4*n_jobs")(calls)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _on_one_thread(function: Callable[..., Result], *arguments: Any) -> Result:
    """BLAS threads would compete with the other workers, and could reorder a sum."""
    with _thread_pools().limit(limits=1):
        return function(*arguments)


def _on_dask_worker(function: Callable[..., Result], *arguments: Any) -> Result:
    keep_freed_memory()
    return _on_one_thread(function, *arguments)


@cache
def keep_freed_memory() -> None:
    """Have glibc keep memory for the next array, and not hand it back to the system at once.

    Under Dask, which asks for the opposite, page faults would double a study's time.
    """
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3  # from malloc.h
        for option, size in ((trim_threshold, 64 << 20), (mmap_threshold, 32 << 20)):
            ctypes.CDLL(None).mallopt(option, size)


@contextmanager
def connect(scheduler: str) -> Iterator[Any]:
    """A client of a Dask scheduler that has at least one worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs the dask extra: pip install ".[dask]".') from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"No Dask scheduler answers at {scheduler!r}: give an address such as "
            "tcp://127.0.0.1:8786, and check that it is running."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {scheduler!r} has no workers.") from None
        yield client


def _on_cluster(
    function: Callable[..., Result], tasks: Iterable[tuple], scheduler: str
) -> Iterator[Result]:
    """If a worker dies, Dask runs its tasks again; their seeds make the results the same."""
    with connect(scheduler) as client:
        window = 8 * sum(client.nthreads().values())
        pending = deque[Any]()
        for task in tasks:
            pending.append(client.submit(_on_dask_worker, function, *task, pure=False))
            if len(pending) > window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
