"""Run tasks on local processes or on a Dask cluster, and give their results back in order."""

import ctypes
import os
import platform
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple, TypeVar

from threadpoolctl import ThreadpoolController

from replication.errors import InputError

Result = TypeVar("Result")

CONNECT_SECONDS = 5
WORKER_WAIT_SECONDS = 20
# Tasks sent to a cluster ahead of the result that is awaited.
PENDING_TASKS_PER_THREAD = 8


class Thresholds(NamedTuple):
    """The sizes, in bytes, from which glibc hands freed memory back to the system."""

    trim: int  # of the free space at the top of the heap
    mmap: int  # of a single allocation


KEEPING_THRESHOLDS = Thresholds(trim=64 << 20, mmap=32 << 20)
DEFAULT_MMAP_THRESHOLD = 128 << 10
# The numbers of the two options in malloc.h.
M_TRIM_THRESHOLD = -1
M_MMAP_THRESHOLD = -3

# A Dask worker may run several of our tasks at once, on threads that share the allocator.
_allocator_lock = threading.Lock()
_running_tasks = 0


def in_order(
    function: Callable[..., Result], tasks: Iterable[tuple], jobs: int, scheduler: str = ""
) -> Iterator[Result]:
    """Yield ``function(*task)`` for each task in turn, computed by the workers.

    They are those of the Dask ``scheduler`` if one is named, and otherwise ``jobs`` local
    processes. Only a few tasks are in flight at once, so memory does not grow with their number.
    """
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
    """Return the controller of this process's BLAS and OpenMP threads, made only once."""
    return ThreadpoolController()


def _on_one_thread(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call the function with one BLAS thread.

    More would compete with the other workers, and could reorder a sum.
    """
    with _thread_pools().limit(limits=1):
        return function(*arguments)


def _on_dask_worker(function: Callable[..., Result], *arguments: Any) -> Result:
    """Run one task in a process that other people's tasks may use afterwards."""
    with _freed_memory_kept_for_a_task():
        return _on_one_thread(function, *arguments)


def keep_freed_memory() -> None:
    """Have glibc keep freed memory for the next array, for the rest of this process's life."""
    if _has_glibc():
        _set_thresholds(KEEPING_THRESHOLDS)


@contextmanager
def _freed_memory_kept_for_a_task() -> Iterator[None]:
    """Have glibc keep freed memory while any thread is in this block, and then undo that.

    Dask starts its workers with the opposite setting, under which page faults would double a
    study's time.
    """
    global _running_tasks
    original = _thresholds_at_start()
    if original is None:
        yield
        return
    with _allocator_lock:
        _running_tasks += 1
        _set_thresholds(KEEPING_THRESHOLDS)
    try:
        yield
    finally:
        with _allocator_lock:
            _running_tasks -= 1
            if _running_tasks == 0:
                _set_thresholds(original)
                ctypes.CDLL(None).malloc_trim(0)


def _thresholds_at_start() -> Thresholds | None:
    """Return the thresholds that the environment fixed, or None if they could not be restored.

    glibc has no call that reads them. If the environment fixes none, glibc adapts them to the
    program, as in a local worker, and any call of ``mallopt`` would end that for good.
    """
    if not _has_glibc() or "glibc.malloc" in os.environ.get("GLIBC_TUNABLES", ""):
        return None
    try:
        trim = int(os.environ["MALLOC_TRIM_THRESHOLD_"])
        mmap = int(os.environ.get("MALLOC_MMAP_THRESHOLD_", DEFAULT_MMAP_THRESHOLD))
    except (KeyError, ValueError):
        return None
    if 0 <= trim <= KEEPING_THRESHOLDS.trim and 0 <= mmap <= KEEPING_THRESHOLDS.mmap:
        return Thresholds(trim, mmap)
    return None


@cache
def _has_glibc() -> bool:
    """Tell whether the C library is glibc, whose allocator the thresholds belong to."""
    return platform.libc_ver()[0] == "glibc"


def _set_thresholds(thresholds: Thresholds) -> None:
    """Pass the thresholds to glibc's ``mallopt``, which applies them to the whole process."""
    libc = ctypes.CDLL(None)
    libc.mallopt(M_TRIM_THRESHOLD, thresholds.trim)
    libc.mallopt(M_MMAP_THRESHOLD, thresholds.mmap)


@contextmanager
def connect(scheduler: str) -> Iterator[Any]:
    """Yield a client of the Dask scheduler at this address, once it has at least one worker."""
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
    """Yield the tasks' results in order, from a Dask cluster.

    If a worker dies, Dask runs its tasks again; their seeds make the results the same.
    """
    with connect(scheduler) as client:
        most_pending = PENDING_TASKS_PER_THREAD * sum(client.nthreads().values())
        pending = deque[Any]()
        for task in tasks:
            pending.append(client.submit(_on_dask_worker, function, *task, pure=False))
            if len(pending) > most_pending:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
