"""A Dask worker's allocator is changed only while one of our tasks runs."""

import ctypes
import platform

import pytest
from distributed import LocalCluster
from support import ON_FREE_PORT

import replication as rp
from replication.simulation import workers

pytestmark = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="mallopt is glibc's")


@pytest.fixture
def settings_made(monkeypatch):
    """Record the thresholds that would be set, in the environment that Dask gives a worker."""
    made = []
    monkeypatch.setattr(workers, "_set_thresholds", made.append)
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")
    monkeypatch.delenv("MALLOC_MMAP_THRESHOLD_", raising=False)
    monkeypatch.delenv("GLIBC_TUNABLES", raising=False)
    return made


def test_a_real_worker_is_left_as_it_was_found():
    def maps_a_large_block(*_):
        """Tell whether large blocks are mapped, and so return to the system when freed."""

        class Usage(ctypes.Structure):
            _fields_ = [("counts", ctypes.c_int * 10)]

        mapped_blocks = 3  # the place of ``hblks`` in malloc.h
        libc = ctypes.CDLL(None)
        libc.mallinfo.restype = Usage
        before = libc.mallinfo().counts[mapped_blocks]
        blocks = [bytes(24 << 20) for _ in range(4)]  # more than the heap has free
        after = libc.mallinfo().counts[mapped_blocks]
        del blocks
        return after > before

    with (
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", **ON_FREE_PORT
        ) as cluster,
        cluster.get_client() as client,
    ):
        before = client.submit(maps_a_large_block, pure=False).result()
        runner = rp.Runner(seed=1, scheduler=cluster.scheduler_address)
        during = runner.each("probe", {"only": None}, maps_a_large_block)["only"]
        after = client.submit(maps_a_large_block, pure=False).result()
    assert (before, during, after) == (True, False, True)


def test_the_thresholds_return_when_the_last_task_ends_even_in_an_error(settings_made):
    def outer_task():
        workers._on_dask_worker(int)
        assert set(settings_made) == {workers.KEEPING_THRESHOLDS}
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        workers._on_dask_worker(outer_task)
    assert settings_made[-1] == (65_536, 131_072)


def test_thresholds_that_glibc_adapts_are_left_alone(settings_made, monkeypatch):
    monkeypatch.delenv("MALLOC_TRIM_THRESHOLD_")
    assert workers._on_dask_worker(int) == 0
    assert not settings_made
